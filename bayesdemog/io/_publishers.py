"""What the downloads of the large databases leave unsaid. Each is known by its columns or its title."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from operator import itemgetter

from ._choice import Choice
from ._dates import readings
from ._figures import values_of
from ._notes import row_list
from ._sheet import Row
from ._table import Table
from ._words import fold, key

WPP, WPP_SHEET, PORTAL, IDB, HMD = "WPP", "WPP sheet", "Data Portal", "IDB", "HMD"
_COLUMNS = {
    WPP: [{"locid", "time"}, {"agegrp", "time", "location"}],
    WPP_SHEET: [{"index", "variant"}],
    PORTAL: [{"indicatorid", "locationid"}, {"indicatorname", "location", "variant"}],
    IDB: [{"genc", "yr"}, {"geoid", "yr"}],
}
_WPP_UNITS = {"population": 3, "asfr": -3, "q5": -3}
_IDB_SEXES = {"0": "both", "1": "male", "2": "female"}


def recognised(table: Table) -> Table:
    names = {key(heading.title) for heading in table.headings}
    found = [name for name, signs in _COLUMNS.items() if any(sign <= names for sign in signs)]
    if any("methods protocol" in fold(title) for title in table.titles):
        found.append(HMD)
    return replace(table, publisher=found[0] if found else None)


def thinned(table: Table, rows: Iterable[Row]) -> Iterable[Row]:
    """WPP's bulk files have millions of rows. A place or a year not asked for keeps one, to be listed."""
    places, time = table.columns("place"), table.named("Time") if table.publisher == WPP else None
    return rows if time is None or not places else _thinned(table.choice, rows, places, time)


def _thinned(choice: Choice, rows: Iterable[Row], places: list[int], time: int) -> Iterator[Row]:
    every_place = choice.place is None and bool(choice.by or choice.where)
    asked = "\0" if choice.place is None else fold(choice.place)
    labels, last = itemgetter(time, *places), max(time, *places)
    wanted_places: dict[tuple[str, ...], bool] = {}
    wanted: dict[tuple[str, ...], bool] = {}
    for row in rows:
        if len(row.cells) <= last or wanted.get(own := labels(row.cells)):
            yield row
        elif own not in wanted:
            year, place = own[0], own[1:]
            if new := place not in wanted_places:
                # The first place is read too: it may be the only one.
                wanted_places[place] = (
                    every_place or not wanted_places or any(asked in fold(name) for name in place)
                )
            in_time = choice.date is None or all(map(choice.date.agrees, readings(year)))
            wanted[own] = wanted_places[place] and in_time
            if new or wanted_places[place]:
                yield row


def amended(table: Table) -> Table:
    if table.publisher == WPP:
        return _wpp(table)
    if table.publisher == WPP_SHEET and (kind := table.named("Type")) is not None:
        return replace(table, rows=[row for row in table.rows if fold(row.cells[kind]) != "label/separator"])
    if table.publisher == PORTAL:
        return _without_repeats(table)
    if table.publisher == IDB and (sex := table.find("sex")) is not None:
        for row in table.rows:
            row.cells[sex] = _IDB_SEXES.get(row.cells[sex], row.cells[sex])
    if table.publisher == HMD and any("population size" in fold(title) for title in table.titles):
        return replace(table, new_year=True)
    return table


def _wpp(table: Table) -> Table:
    numbers = table.columns("number")
    figures = (values_of(row.cells[at]).values() for row in table.rows for at in numbers)
    # Without decimals anywhere, someone has converted the figures already.
    if any(value % 1 for readings in figures for value in readings):
        names = {at: table.headings[at] for at in numbers}
        units = {at: name.unit or _WPP_UNITS.get(str(name.measure), 0) for at, name in names.items()}
        table = table.with_headings({at: replace(name, unit=units[at]) for at, name in names.items()})
    if table.measures("deaths"):
        table.note("the file does not give the unit of its deaths, and they were read as written.")
    if table.delimiter == "," and table.choice.mark is None:
        table = replace(table, choice=replace(table.choice, mark="."))
    # The files for 1 January differ from those for 1 July in this column alone.
    middle = table.named("MidPeriod")
    whole_years = middle is not None and all(
        cell.removesuffix(".0").isdigit() for cell in table.values(middle)
    )
    return replace(table, new_year=whole_years and bool(table.measures("population")))


def _without_repeats(table: Table) -> Table:
    """The Data Portal lists an age group once for each set of ages that it belongs to."""
    first: dict[tuple[str, ...], Row] = {}
    repeats = [row.number for row in table.rows if first.setdefault(tuple(row.cells), row) is not row]
    if repeats:
        table.note(f"left out {row_list(repeats)}, which the download repeats exactly.")
    return replace(table, rows=list(first.values()))

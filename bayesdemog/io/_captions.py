"""What the text round a table says of its numbers: what they are, in what unit, and of which sex."""

import re
from collections.abc import Sequence
from dataclasses import replace

from ..core.population import Sex
from ._figures import values_of
from ._headings import Heading, unit_in, words
from ._notes import quoted
from ._table import Table
from ._words import BOTH_SEXES, COUNTS, FEMALE, HOLDS, HOMBRES, MALE, MEASURES, fold, phrase

# These mention population whatever the table holds.
_NAMES = phrase(
    "population (division|prospects|and housing|census|statistics)|census of population|pop(?=/)"
    r"|(recensement|censo)[a-z\s]{0,30}(population|poblacion|populacao)"
)
_NOT_A_UNIT = re.compile(
    r"round|nearest|arrondi|redonde|arredond|\d (thousands|milliers|milhares)|\bof thousands"
)
_NEW_YEAR = phrase(r"(?<!\d)1(st|er|o|\u00ba)? (de )?(jan|january|janvier|enero|janeiro)|january 1(?!\d)")
_UNITS = {6: "in millions", 3: "in thousands", -2: "per cent", -3: "per 1,000", -5: "per 100,000"}
# A rate above this cannot be in plain units.
_HIGHEST = {"mx": 20, "qx": 1, "q5": 1, "asfr": 1}


def sex_in(text: str) -> Sex | None:
    """The one sex that a title names."""
    found = {word for word in words(text) if len(word) > 2 and word != "man"}
    female, male = bool(found & FEMALE), bool(found & (MALE | HOMBRES))
    return None if female == male or BOTH_SEXES.search(fold(text)) else "female" if female else "male"


def apply_captions(table: Table, footnotes: Sequence[str]) -> Table:
    indicators = [table.values(at) for at in table.columns("indicator")]
    captions = [*table.titles, *(values[0] for values in indicators if len(values) == 1)]
    table = _with_unit(_with_measure(table, captions), [*captions, *footnotes])
    if any(_NEW_YEAR.search(fold(text)) for text in captions):
        table = replace(table, new_year=True)
    if table.choice.subject.nameless == "asfr" or any(h.sex or h.role == "sex" for h in table.headings):
        return table
    named = {sex: text for text in captions if (sex := sex_in(text))}
    if len(named) != 1 or any(BOTH_SEXES.search(fold(text)) for text in captions):
        return table
    ((sex, text),) = named.items()
    table.note(f"read as {sex}s, from {quoted(text)}.")
    return table.with_column(Heading("sex", "sex"), [sex] * len(table.rows))


def _first_measure(text: str) -> str | None:
    text = _NAMES.sub(" ", unit_in(fold(text))[1])
    found = [(match.start(), name) for name in HOLDS if (match := MEASURES[name].search(text))]
    # "Death rates" and "deaths" start alike, and the rates come first in MEASURES.
    order = list(MEASURES)
    return min(found, key=lambda one: (one[0], order.index(one[1])))[1] if found else None


def _with_measure(table: Table, captions: Sequence[str]) -> Table:
    """Columns named only "Male" or "Value" hold what the titles say, which may be the wrong thing."""
    subject, numbers = table.choice.subject, table.columns("number")
    nameless = [at for at in numbers if table.headings[at].measure in (None, "value")]
    own = [table.headings[at].measure for at in numbers if at not in nameless]
    measure = next((name for name in own if name != "log_sd"), None)
    if nameless and measure is None:
        beside = [name.title for name in table.headings if name.measure == "deaths" and not name.role]
        said = {found: text for text in (*captions, *beside) if (found := _first_measure(text))}
        for found, text in said.items():
            if found not in subject.measures:
                raise table.error(
                    table.header,
                    f"by {quoted(text)}, the table holds {HOLDS[found]}, not {subject.name}. "
                    f"If that is wrong, put {subject.measures[0]!r} in the names of its columns.",
                )
        measure = next(iter(said), subject.nameless)
        if measure is None:
            raise table.missing(subject.wanted)
        if measure == "asfr" and (
            shares := [text for text in captions if MEASURES["share"].search(fold(text))]
        ):
            raise table.error(table.header, f"by {quoted(shares[0])}, these are shares. Give the rates.")
    if measure == "exposure":
        table.note("the exposures, in person-years, were taken as the population.")
    return table.with_headings({at: replace(table.headings[at], measure=measure) for at in nameless})


def _with_unit(table: Table, captions: Sequence[str]) -> Table:
    stated = [unit_in(fold(text))[0] for text in captions if not _NOT_A_UNIT.search(fold(text))]
    changed: dict[int, Heading] = {}
    for measure in dict.fromkeys(str(table.headings[at].measure) for at in table.columns("number")):
        columns, counts = table.measures(measure), measure in COUNTS
        units = {unit for at in columns if (unit := table.headings[at].unit) and (unit > 0) == counts}
        # A title's "per 1,000" may be about another column.
        if not units and (counts or (any(stated) and exceeds(table, columns, _HIGHEST.get(measure)))):
            units = {unit for unit in stated if unit and (unit > 0) == counts}
        if len(units) > 1:
            raise table.error(
                table.header, f"the table is {' and '.join(map(_UNITS.__getitem__, units))}. Say which."
            )
        unit = units.pop() if units and (counts or measure in _HIGHEST) else 0
        if unit:
            table.note(f"the {'counts are' if counts else f'{measure} is'} {_UNITS[unit]}, and read as such.")
        changed |= {at: replace(table.headings[at], unit=unit) for at in columns}
    return table.with_headings(changed)


def exceeds(table: Table, columns: Sequence[int], highest: float | None) -> bool:
    figures = (min(values_of(row.cells[at]).values(), default=0) for row in table.rows for at in columns)
    return highest is not None and any(figure > highest for figure in figures)

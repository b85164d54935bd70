"""Deaths and exposure by year and age, in one file or in two."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple, Unpack

import numpy as np

from ..core import AgeGroups, InputError
from ..core._arrays import Floats
from ..core._shown import who
from ..core.population import SEXES, Sex
from ._ages import age_or_none, parse_age
from ._census import CENSUS, DEATHS
from ._choice import Choice, ReadOptions
from ._counts import read_counts
from ._dates import Date, parse_date
from ._figures import DASHES, is_missing
from ._grid import row_at
from ._headings import words
from ._notes import note, some
from ._numbers import decimal_mark
from ._picking import several, varied_places
from ._populations import narrowed
from ._reading import read_table
from ._sheet import Row
from ._source import Source
from ._table import Table
from ._words import YEARLY

_DEATHS = replace(DEATHS, prefix="", late_start=True, whole_run=True)
_EXPOSURE = replace(
    CENSUS,
    name="exposure",
    measures=("exposure", "population"),
    wanted="'exposure' or 'population'",
    nameless="exposure",
    batch=None,
    late_start=True,
    whole_run=True,
)
# A single year of age below this is far from standing for all above.
_NEARLY_ALL = 100


class DeathSeries(NamedTuple):
    """The first four arguments of `lee_carter`.

    The counts are (year, age), with NaN where unknown. If the file names sexes, they are in a dict by sex.
    """

    deaths: Floats | Mapping[Sex, Floats]
    exposure: Floats | Mapping[Sex, Floats]
    ages: AgeGroups
    years: Floats


class _Year(NamedTuple):
    ages: list[int]
    counts: dict[Sex, Floats]
    # That of the last age.
    row: Row
    marked_open: bool


def read_death_series(
    source: Source,
    exposure: "Source | None" = None,
    *,
    since: float | None = None,
    until: float | None = None,
    **options: Unpack[ReadOptions],
) -> DeathSeries:
    """One population's deaths and exposure by year and age, as in `lee_carter(*read_death_series(path))`.

    The plainest columns are `year, age, deaths, exposure`, and optionally `sex`. Or `exposure` is a second
    file, as with the Human Mortality Database. A year has any layout that a census may have, and a blank is
    unknown. A period such as 2000-2004 goes by its middle year. `since` and `until` are the first and the
    last year to keep. The options of `ReadOptions` apply to both files.
    """
    return read_series(source, exposure, since, until, options, options)


def read_series(
    source: Source,
    exposure: "Source | None",
    since: float | None,
    until: float | None,
    options: ReadOptions,
    exposure_options: ReadOptions,
) -> DeathSeries:
    if "date" in options:
        raise InputError("A series takes its years from the file. Pick among them with `since` and `until`.")
    of_deaths = read_table(source, Choice.of(_DEATHS, None, options))
    if exposure is not None:
        of_people = read_table(
            exposure, Choice.of(replace(_EXPOSURE, prefix="exposure:"), None, exposure_options)
        )
    elif any(heading.measure in _EXPOSURE.measures for heading in of_deaths.headings):
        of_people = read_table(source, Choice.of(_EXPOSURE, None, options))
    else:
        raise of_deaths.error(
            of_deaths.header,
            f"there is no column {_EXPOSURE.wanted}. Add one, or give a second file with --exposure.",
        )
    if of_people.new_year:
        raise of_people.error(
            None, "these are the people on 1 January. Give the exposure, or those of mid-year."
        )
    died, lived = (_by_year(table, since, until) for table in (of_deaths, of_people))

    dates = sorted(died.keys() & lived.keys())
    if not dates:
        raise InputError(
            f"{of_deaths.name} is for {some(map(str, died))}, and {of_people.name} for "
            f"{some(map(str, lived))}. Give both for the same years."
        )
    if lone := sorted(died.keys() ^ lived.keys()):
        note(f"{of_deaths.name}: left out {some(map(str, lone))}, which only one file has.")
    for date in (date for date in dates if date.years != dates[len(dates) // 2].years):
        raise of_deaths.error(
            died[date].row,
            f"{date} is not as long a period as {dates[len(dates) // 2]}. Remove its rows, or leave it "
            "out with --since or --from (in Python, since= or until=).",
        )
    for earlier, date in pairwise(dates):
        if date.value - earlier.value < date.years - 0.5:
            raise of_deaths.error(
                died[date].row,
                f"{date} overlaps {earlier}, so the same deaths would count more than once. Give single "
                "years, or keep only periods that do not overlap.",
            )
    tables = [
        (table, found[date]) for table, found in ((of_deaths, died), (of_people, lived)) for date in dates
    ]
    ages, sexes = _shared_ages(tables), tuple(tables[0][1].counts)
    for table, year in tables:
        if tuple(year.counts) != sexes:
            raise table.error(
                year.row,
                f"this year is for {who(year.counts)}, but the deaths of {dates[0]} are for {who(sexes)}. "
                "Give every year the same sexes.",
            )

    def counts(found: Mapping[Date, _Year], times: int) -> Floats | dict[Sex, Floats]:
        years = [(AgeGroups(found[date].ages), found[date].counts) for date in dates]
        stacked = {
            sex: times * np.array([own.regroup(by_sex[sex], ages) for own, by_sex in years]) for sex in sexes
        }
        return stacked if of_deaths.has_sexes else stacked["both"]

    length = max(dates[0].years, 1)
    years = np.floor([date.value for date in dates])
    return DeathSeries(
        counts(died, _times(of_deaths, length)), counts(lived, _times(of_people, length)), ages, years
    )


def _times(table: Table, length: int) -> int:
    """What makes the counts those of a whole period."""
    column = table.columns("number")[0]
    title = table.title(column, table.rows[0])
    if length > 1 and (
        table.headings[column].measure == "population" or YEARLY.search(" ".join(words(title)))
    ):
        table.note(f"{title!r} was read as a mean, and multiplied by the {length} years of a period.")
        return length
    return 1


def _by_year(table: Table, since: float | None, until: float | None) -> dict[Date, _Year]:
    table.check_rows()
    for column in varied_places(table):
        raise several(table, column)
    if (at := table.find("date", "year")) is None:
        raise table.missing("'year'")
    dates, rows = table.dates(at), dict[Date, list[Row]]()
    for row in table.rows:
        rows.setdefault(dates.get(row.cells[at]) or table.parse(row, at, parse_date), []).append(row)
    kept = [
        date
        for date in sorted(rows)
        if (since is None or int(date.value) >= since) and (until is None or int(date.value) <= until)
    ]
    if not kept:
        raise table.error(None, f"none of its years, {min(rows)} to {max(rows)}, is among those asked for.")
    # One year's cells may not show the decimal mark.
    mark = decimal_mark(table, table.columns("number"))
    table = replace(table, choice=replace(table.choice, mark=mark))
    # With the year as an id, the command folds the notes that every year repeats.
    found = {date: _year(narrowed(replace(table.only(rows[date], str(date)), id=str(date)))) for date in kept}
    _check_last_ages(table, found)
    return found


def _year(table: Table) -> _Year:
    """Blanks pass the checks of a census as zeros, and are then marked as unknown."""
    (column,), age, sex = table.columns("number"), table.require("age"), table.find("sex")
    rows, blanks = list(table.rows), []
    for at, row in enumerate(rows):
        cell, group = row.cells[column], age_or_none(row.cells[age])
        if is_missing(cell) and cell not in DASHES and group and group.is_group:
            blanks.append((table.sex(row, sex), group.first))
            rows[at] = row._replace(cells=[*row.cells[:column], "0", *row.cells[column + 1 :]])
    if blanks:  # then no total can be checked
        apart = len({table.sex(row, sex) for row in rows}) == len(SEXES)
        rows = [
            row
            for row in rows
            if not (apart and table.sex(row, sex) == "both")
            and getattr(age_or_none(row.cells[age]), "kind", None) != "total"
        ]
    things = "deaths" if blanks or table.headings[column].measure == "deaths" else "person-years"
    ages, counts = read_counts(replace(table, rows=rows), things)
    for own, first in blanks:
        if own in counts and first in ages:
            counts[own][ages.index(first)] = np.nan
    last = row_at(table, ages[-1], "both") or rows[-1]
    return _Year(ages, counts, last, parse_age(last.cells[age]).kind == "open")


def _check_last_ages(table: Table, years: Mapping[Date, _Year]) -> None:
    """A last age without a plus counts as open, which would hide a year that was cut short."""
    oldest = max(year.ages[-1] for year in years.values())
    unmarked = {date: year for date, year in years.items() if not year.marked_open}
    for date, year in unmarked.items():
        if (last := year.ages[-1]) < oldest:
            raise table.error(
                year.row,
                f"{date} ends at age {last}, and other years at {oldest}. Add its other rows, or write "
                f"{last}+ if this one is for all above.",
            )
    if oldest < _NEARLY_ALL and any(year.ages[-2] == oldest - 1 for year in unmarked.values()):
        table.note(
            f"the last age was read as {oldest}+. If it is one year alone, life expectancy is too high."
        )


def _shared_ages(years: list[tuple[Table, _Year]]) -> AgeGroups:
    (table, first), every = years[0], {tuple(year.ages) for _, year in years}
    shared = sorted(set.intersection(*map(set, every)))
    for other, year in years:
        if year.ages[0] != first.ages[0] or len(shared) < 2:
            raise other.error(
                year.row,
                f"the ages start at {year.ages[0]} here, and elsewhere at {first.ages[0]}. "
                "Give every year the same ages.",
            )
    ages = AgeGroups(shared)
    if len(every) > 1:
        table.note(
            f"the age groups differ between years or files, and were added up into {some(ages.labels)}."
        )
    return ages

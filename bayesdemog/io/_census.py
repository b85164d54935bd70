"""Censuses by age and sex."""

from dataclasses import dataclass

from ..core.errors import InputError
from ..core.population import SEXES, Census, Sex
from ._counts import Count, to_census
from ._dates import Date, DateLike, date_column, parse_date, to_date
from ._labels import Age, parse_age, parse_sex
from ._notes import some
from ._numbers import decimal_mark, is_missing, number
from ._source import Source, read_table, stem
from ._table import Row, Table, read_each


def read_census(source: Source, *, date: DateLike | None = None) -> Census:
    """One census from a CSV file or a DataFrame.

    The columns are `sex, age, population`, or `age, female, male`, and optionally `date`. Without a sex,
    the counts are of both together. Totals are checked and never added in; unknown ages are spread pro rata.

    `date` is a decimal year, a day, or a bare year, which means its middle. It must agree with the file's
    own date, and picks one where the file has several.
    """
    given = None if date is None else to_date(date)
    table = read_table(source)
    layout = _Layout.of(table)
    table.check_rows()
    layout.check_one_place(table)
    return _read(table, layout, given, latest=False)


def read_censuses(
    source: Source, *, by: str | None = None, date: DateLike | None = None
) -> dict[str, Census | InputError]:
    """The census of each id in the column `by`, in file order. Layouts are those of `read_census`.

    A fault in one population's rows is that id's value; a fault of the whole file raises. Without `by`, the
    one key is the file's stem, or "census" for a DataFrame. An id with several dates gives its latest census.
    """
    given = None if date is None else to_date(date)
    table = read_table(source)
    layout = _Layout.of(table)
    if by is None:
        layout.check_one_place(table)
        parts = {stem(source): table}
    elif (column := table.named(by)) is None:
        raise table.missing(f"{by!r} to tell the populations apart")
    else:
        parts = table.split(column)

    def read(part: Table) -> Census:
        if part is not table:
            layout.check_one_place(part)
        return _read(part, layout, given, latest=True)

    return read_each(parts, read)


@dataclass(frozen=True)
class _Layout:
    """Which column holds what. With a `sex` column, `counts` has one entry, whose key is not used."""

    age: int
    sex: int | None
    date: int | None
    counts: dict[Sex, int]
    extra: list[int]

    @classmethod
    def of(cls, table: Table) -> "_Layout":
        age, sex, date = table.require("age"), table.find("sex"), date_column(table)
        counts = {name: at for name in SEXES if (at := table.find(name)) is not None}
        if (population := table.find("population")) is not None:
            if sex is None and "both" in counts and len(counts) == 1:
                raise table.error(
                    table.header,
                    f"{table.title(population)!r} and {table.title(counts['both'])!r} may each be the "
                    "population. Keep one of them.",
                )
            if sex is not None or "both" not in counts:
                counts["both"] = population
        if not counts:
            raise table.missing("'population', nor 'female' and 'male'")
        if sex is not None and list(counts) != ["both"]:
            raise table.error(
                table.header,
                f"the sex is given both by the column {table.title(sex)!r} and by "
                f"{table.title(next(iter(counts.values())))!r}. Keep one of the two layouts.",
            )
        return cls(age, sex, date, counts, table.others([age, sex, date, *counts.values()]))

    def check_one_place(self, table: Table) -> None:
        table.check_one_population([self.age, self.sex, self.date], self.extra, "read_censuses")


def _read(table: Table, layout: _Layout, given: Date | None, *, latest: bool) -> Census:
    date = given
    if layout.date is not None and not all(map(is_missing, table.values(layout.date))):
        table, date = _one_date(table, layout.date, given, latest)
    mark = decimal_mark(table, list(layout.counts.values()))
    counts: dict[Sex, list[Count]] = {}
    for row in table.rows:
        age, row_sex = _labels(table, layout, row)
        for sex, column in layout.counts.items():
            counts.setdefault(row_sex or sex, []).append(Count(age, row, number(table, row, column, mark)))
    census = to_census(table, counts, None if date is None else date.value)
    # The other sex may be there under a name that is not known.
    lone_column = layout.sex is None and census.sexes in (("female",), ("male",))
    if lone_column and (unused := [table.title(at) for at in layout.extra if len(table.values(at)) > 1]):
        table.note(f"only {census.sexes[0]}s were found. These columns were not used: {some(unused)}.")
    return census


def _labels(table: Table, layout: _Layout, row: Row) -> tuple[Age, Sex | None]:
    if layout.sex is None:
        return table.parse(row, layout.age, parse_age), None
    # A grand total often says so in only one of its two cells.
    if sorted((row.cells[layout.age].casefold(), row.cells[layout.sex].casefold())) == ["", "total"]:
        return Age("total"), "both"
    return table.parse(row, layout.age, parse_age), table.parse(row, layout.sex, parse_sex)


def _one_date(table: Table, column: int, given: Date | None, latest: bool) -> tuple[Table, Date]:
    """The rows of the census to use, and its date."""
    rows: dict[Date, list[Row]] = {}
    for row in table.rows:
        rows.setdefault(table.parse(row, column, parse_date), []).append(row)
    dates = sorted(rows)
    spelling = {date: rows[date][0].cells[column] for date in dates}
    listed = some(spelling.values())
    fitting = [date for date in dates if given is None or given.agrees(date)]
    if not fitting:
        raise table.error(
            table.rows[0], f"the date is {listed}, but {given} was asked for. Correct one, or leave one out."
        )
    if len(fitting) > 1 and not latest:
        raise table.error(
            rows[fitting[1]][0],
            f"there are censuses of several dates: {listed}. Pick one with --date, or read them all with "
            f"--by {table.title(column)} (in Python, `date` or read_censuses).",
        )
    date = fitting[-1]
    if len(dates) > 1:
        for lone in dates:
            if len(rows[lone]) == 1:  # a slip in one row, or a column that a spreadsheet counted upwards
                raise table.error(
                    rows[lone][0], f"no other row has the date {spelling[lone]}. Give a census one date."
                )
        unused = some(spelling[other] for other in dates if other != date)
        table.note(f"the census of {spelling[date]!r} was used, and not that of {unused}.")
    return table.only(rows[date]), date if given is None or given.bare else given

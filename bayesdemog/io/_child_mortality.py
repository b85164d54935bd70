"""Estimates of the probability of dying before age five."""

from typing import Unpack

from ..bayes.evidence import ChildMortality
from ..core.errors import InputError
from ._choice import Choice, ReadOptions, Subject
from ._dates import Date
from ._figures import is_missing
from ._notes import quoted
from ._numbers import number
from ._populations import read_each, read_one
from ._reading import read_table
from ._sheet import Row
from ._source import Source
from ._table import Table
from ._words import key

_CHILD_MORTALITY = Subject(
    "child mortality",
    ("q5", "log_sd"),
    "'q5'",
    batch="read_child_mortalities",
    prefix="child-mortality:",
    by_age=False,
)
_OTHER_ERRORS = frozenset({"sd", "se", "stderr", "standarderror", "cv", "logse", "q5sd", "q5se"})


def read_child_mortality(source: Source, **options: Unpack[ReadOptions]) -> list[ChildMortality]:
    """One population's estimates, one to a row: `q5` for both sexes, and optionally `date` and `log_sd`.

    The options are those of `ReadOptions`.
    """
    return read_one(source, _CHILD_MORTALITY, options, _read)


def read_child_mortalities(
    source: Source, *, by: str | None = None, **options: Unpack[ReadOptions]
) -> dict[str | None, list[ChildMortality] | InputError]:
    """The estimates of each id in the column `by`, in file order. See `read_child_mortality`.

    Without `by`, or if the file has no such column, the one key is None. A fault in one population's rows
    is that id's value; a fault of the whole file raises.
    """
    return read_each(read_table(source, Choice.of(_CHILD_MORTALITY, by, options)), _read)


def _read(table: Table) -> list[ChildMortality]:
    for at in () if table.measures("log_sd") else table.columns(None):
        if key(table.title(at)) in _OTHER_ERRORS:
            table.note(f"{table.title(at)!r} was not used. Give the standard error of log q5 as 'log_sd'.")
    sex = table.find("sex")
    rows = [row for row in table.rows if table.sex(row, sex) == "both"]
    if not rows and sex is not None:
        row = table.rows[0]
        raise table.error(
            row, f"this q5 is for one sex, {quoted(row.cells[sex])}. Give q5 for both sexes together."
        )
    if len(rows) < len(table.rows):
        table.note("only the q5 of both sexes together was used.")
    column = table.find("date", "year")
    dates = {} if column is None else table.dates(column)
    estimates = [
        _estimate(table, row, None if column is None else dates.get(row.cells[column])) for row in rows
    ]
    first: dict[tuple[str, ...], Row] = {}
    for row in rows:
        if (twin := first.setdefault(tuple(row.cells), row)) is not row:
            table.note(f"row {row.number} repeats row {twin.number}, and counts as a second estimate.")
    return estimates


def _estimate(table: Table, row: Row, date: Date | None) -> ChildMortality:
    given = {"q5": number(table, row, table.measures("q5")[0])}
    for log_sd in table.measures("log_sd"):
        if not is_missing(row.cells[log_sd]):
            given["log_sd"] = number(table, row, log_sd)
    try:
        return ChildMortality(**given, date=date and date.value)
    except InputError as error:
        raise table.error(row, str(error)) from None

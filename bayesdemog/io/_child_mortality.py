"""Estimates of the probability of dying before age five."""

from ..bayes.evidence import ChildMortality
from ..core.errors import InputError
from ._dates import date_column, parse_date
from ._labels import key, parse_sex
from ._notes import quoted
from ._numbers import is_missing, number
from ._source import Source, read_table
from ._table import Row, Table, or_raise, read_each

_OTHER_ERRORS = frozenset({"sd", "se", "stderr", "standarderror", "cv", "logse", "q5sd", "q5se"})


def read_child_mortality(source: Source) -> list[ChildMortality]:
    """One population's estimates, one to a row: `q5` for both sexes, and optionally `date` and `log_sd`."""
    return or_raise(read_child_mortalities(source)[None])


def read_child_mortalities(
    source: Source, *, by: str | None = None
) -> dict[str | None, list[ChildMortality] | InputError]:
    """The estimates of each id in the column `by`, in file order. See `read_child_mortality`.

    Without `by`, or if the file has no such column, the one key is None. A fault in one population's rows
    is that id's value; a fault of the whole file raises.
    """
    table = read_table(source)
    q5, date, log_sd, sex = table.require("q5"), date_column(table), table.find("log_sd"), table.find("sex")
    column = None if by is None else table.named(by)
    extra = table.others([q5, date, log_sd, sex, column])
    parts: dict[str | None, Table] = {None: table}
    if column is not None:
        parts = dict(table.split(column).items())
    # Rows of different places would otherwise pass for several estimates of one.
    elif places := table.place_columns(extra):
        raise table.several(places[0], "read_child_mortalities")
    for at in extra:
        if log_sd is None and key(table.title(at)) in _OTHER_ERRORS:
            table.note(f"{table.title(at)!r} was not used. Give the standard error of log q5 as 'log_sd'.")

    def estimate(part: Table, row: Row) -> ChildMortality:
        if sex is not None and part.parse(row, sex, parse_sex) != "both":
            raise part.error(
                row,
                f"this q5 is for one sex, {quoted(row.cells[sex])}. Give only q5 for both sexes together.",
            )
        given = {"q5": number(part, row, q5)}
        if date is not None and not is_missing(row.cells[date]):
            given["date"] = part.parse(row, date, parse_date).value
        if log_sd is not None and not is_missing(row.cells[log_sd]):
            given["log_sd"] = number(part, row, log_sd)
        try:
            return ChildMortality(**given)
        except InputError as error:
            raise part.error(row, str(error)) from None

    def read(part: Table) -> list[ChildMortality]:
        estimates = [estimate(part, row) for row in part.rows]
        first: dict[tuple[str, ...], Row] = {}
        for row in part.rows:
            if (twin := first.setdefault(tuple(row.cells), row)) is not row:
                part.note(f"row {row.number} repeats row {twin.number}, and counts as a second estimate.")
        return estimates

    return read_each(parts, read)

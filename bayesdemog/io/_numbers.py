"""Numbers, with a decimal point or a decimal comma and any thousands separator."""

import math
import re
from collections.abc import Iterator, Sequence
from functools import lru_cache

from ._notes import quoted
from ._table import Row, Table, Typed

# How spreadsheets, R and pandas write an empty cell.
_MISSING = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "..", "...", "\u2026"})


def _pattern(mark: str, other: str) -> re.Pattern[str]:
    # The last form is the Indian 12,34,567.
    grouped = rf"[1-9]\d{{0,2}}(?:[{other} ]\d{{3}})+|[1-9]\d?(?:[{other}]\d\d)+[{other}]\d{{3}}"
    return re.compile(rf"[+-]?(?:(?:\d+|{grouped})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?", re.ASCII)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_PLAIN = str.maketrans("'\u2019\u2212", "  -")


def is_missing(cell: str) -> bool:
    return cell.casefold() in _MISSING


@lru_cache(maxsize=1024, typed=True)
def _readings(cell: str) -> dict[str, float]:
    """The cell's value under each decimal mark that makes it a number."""
    text, values = cell.translate(_PLAIN), {}
    for mark, other in (".,", ",."):
        if _PATTERNS[mark].fullmatch(text):
            value = float(text.replace(other, "").replace(" ", "").replace(mark, "."))
            if math.isfinite(value):
                values[mark] = value
    return dict.fromkeys(".,", values["."]) if values and isinstance(cell, Typed) else values


def _is_doubtful(cell: str) -> bool:
    """Whether the cell is like 1.234, which is one thing in London and another in Madrid."""
    return len(set(_readings(cell).values())) > 1


def _cells(table: Table, columns: Sequence[int]) -> Iterator[tuple[Row, str]]:
    return ((row, row.cells[at]) for row in table.rows for at in columns)


def _evidence(table: Table, columns: Sequence[int]) -> dict[str, list[tuple[Row, str]]]:
    """The cells that are numbers under only one decimal mark, by that mark."""
    found: dict[str, list[tuple[Row, str]]] = {}
    for row, cell in _cells(table, columns):
        if len(readings := _readings(cell)) == 1:
            found.setdefault(next(iter(readings)), []).append((row, cell))
    return found


def decimal_mark(table: Table, columns: Sequence[int]) -> str:
    """The decimal mark of these columns, from their own cells if it can be, or else from the delimiter."""
    evidence = _evidence(table, columns)
    if len(evidence) > 1:
        (row, cell), (other_row, other) = (cells[0] for cells in sorted(evidence.values(), key=len))
        raise table.error(
            row,
            f"{quoted(cell)} and {quoted(other)} in row {other_row.number} do not use points and commas "
            "in the same way. Write all numbers with one decimal mark.",
        )
    doubtful = [(row, cell) for row, cell in _cells(table, columns) if _is_doubtful(cell)]
    if not evidence:
        return _settle(table, columns, doubtful) if doubtful else table.usual_mark
    ((mark, shown),) = evidence.items()
    # One mistyped 12,34 must not turn a column of thousands into decimals.
    decimals = [(row, cell) for row, cell in shown if mark in cell]
    if mark != table.usual_mark and len(shown) == len(decimals) == 1 and len(doubtful) > 1:
        row, cell = decimals[0]
        raise table.error(
            row,
            f"{quoted(cell)} has decimals, but {quoted(doubtful[0][1])} in row {doubtful[0][0].number} looks "
            "like thousands. Correct it, or write the numbers without thousands separators.",
        )
    return mark


def _settle(table: Table, columns: Sequence[int], doubtful: list[tuple[Row, str]]) -> str:
    """The decimal mark where every point or comma has three digits after it."""
    if table.whole:
        known = tuple(columns)
        if known not in table.marks:
            table.marks[known] = set(_evidence(table.whole, columns))
        if len(table.marks[known]) == 1:
            return next(iter(table.marks[known]))
    mark = table.usual_mark
    fractions = [(row, cell) for row, cell in doubtful if mark in cell]
    if not fractions:
        return mark
    row, cell = fractions[0]
    if len(fractions) < sum(any(_readings(cell).values()) for _, cell in _cells(table, columns)):
        raise table.error(
            row,
            f"{quoted(cell)} may have decimals or a thousands separator. "
            f"Write {re.sub('[.,]', '', cell)} if it is whole, or {cell}0 if it is not.",
        )
    # Every number is like this, so the two readings differ in scale alone.
    table.note(f"{quoted(cell)} in row {row.number} and the numbers like it were read as having decimals.")
    return mark


def number(table: Table, row: Row, column: int, mark: str | None = None) -> float:
    """A cell as a number that is not negative. Without `mark`, it is too small to have thousands."""
    cell, title = row.cells[column], table.title(column)
    readings = _readings(cell)
    if not readings:
        cause = f"is {quoted(cell)}, not a number" if cell else "is blank"
        raise table.error(row, f"{title} {cause}. Give its value in digits.")
    value = readings[mark] if mark else min(readings.values(), key=abs)
    if value < 0:
        raise table.error(row, f"{title} is negative ({cell}). Correct it: it may be a missing-value code.")
    return value

"""Rows with age labels, put in order and checked to cover every age once."""

from collections import Counter
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from ._labels import Age
from ._table import Row, Table


class AgeRow(NamedTuple):
    age: Age
    row: Row


def in_order(table: Table, rows: Iterable[AgeRow]) -> list[AgeRow]:
    """Youngest first, with no gap or overlap. If the labels are first ages, the last one stays "bare"."""
    rows = sorted(rows, key=lambda entry: (entry.age.first, entry.row.number))
    if len(rows) < 2:
        raise table.error(rows[0].row, "this is the only age group. Give a row for each age group.")
    if not any(age.kind == "range" for age, _ in rows):
        rows = _from_first_ages(table, rows)
    else:
        rows = [AgeRow(age._replace(kind="range") if age.kind == "bare" else age, row) for age, row in rows]
    for (age, row), (later, later_row) in pairwise(rows):
        if str(age) == str(later) or (age.kind == "bare" and age.first == later.first):
            raise table.error(
                later_row, f"age {age} is also in row {row.number}. Keep one row for each age and sex."
            )
        if age.kind == "open" or later.first <= age.last:
            mend = "Keep one of the two rows."
            if age.first < age.last == later.first and later.first % 5 == 0:
                mend = f"Give ages at last birthday, as in {age.first}-{age.last - 1}."
            raise table.error(row, f"ages {age} overlap {later} in row {later_row.number}. {mend}")
        if later.first > age.last + 1:
            gap = Age("range", age.last + 1, later.first - 1)
            raise table.error(
                later_row,
                f"age {gap} is missing, between {age} in row {row.number} and {later}. Add its row.",
            )
    return rows


def _from_first_ages(table: Table, rows: list[AgeRow]) -> list[AgeRow]:
    """Give each bare age its last year. Widths must be regular, or a lost row would pass for a wide group."""
    starts = sorted({age.first for age, _ in rows})
    pairs = list(pairwise(starts))
    widths = Counter([b - a for a, b in pairs if a >= 5] or [b - a for a, b in pairs[-1:]] or [1])
    step = min(widths, key=lambda width: (-widths[width], width))
    if starts == [0, 1, 5]:
        step = 5
    spans = []
    for at, (age, row) in enumerate(rows[:-1]):
        later, later_row = rows[at + 1]
        if age.kind == "bare" and later.first > age.first:
            allowed = _usual_widths(age.first, step)
            if later.first - age.first not in allowed:
                skipped = [width for width in allowed if age.first + width < later.first]
                cause = (
                    f"age {age.first + max(skipped)} is missing, after {age} in row {row.number}"
                    if skipped
                    else f"age {later} follows {age} in row {row.number}, but other groups span {step} years"
                )
                raise table.error(
                    later_row, f"{cause}. Give every group a row, or write ranges such as 5-14."
                )
            age = Age("range", age.first, later.first - 1)
        spans.append(AgeRow(age, row))
    return [*spans, rows[-1]]


def _usual_widths(first: int, step: int) -> set[int]:
    """Childhood may be cut finer than the rest: 0, 1, 5 or 0, 1, 2, 3, 4, 5."""
    if step == 1 or first > 5:
        return {step}
    return {0: {1, 5, step}, 1: {1, 4}, 5: {5, step}}.get(first, {1})


def require_open(table: Table, rows: list[AgeRow]) -> None:
    age, row = rows[-1]
    if age.kind not in ("open", "bare"):
        raise table.error(
            row,
            f"the oldest group, {age}, is not open. Add a row for {age.last + 1}+, "
            f"or write {age.first}+ if this row covers all older ages.",
        )

"""Which column of a life table is which. Only letter case parts lx from Lx, and programs change case."""

import math
import re
from collections.abc import Sequence

from ._grid import AgeRow
from ._numbers import decimal_mark, number
from ._table import Table

_MEASURES = {"mx": "mx", "qx": "qx", "lx": "survivors", "Lx": "nLx"}
_RENAME = "Name the column 'survivors' if it is lx, or 'nLx' if it is person-years."


def find_columns(table: Table) -> tuple[dict[str, int], list[int]]:
    """The columns whose names settle what they are, and those that may be lx or Lx."""
    known = {name: at for name, measure in _MEASURES.items() for at in table.measures(measure)}
    unsure = table.measures("lx")
    free = [name for name in ("lx", "Lx") if name not in known]
    if len(unsure) > len(free):
        raise table.error(table.header, "lx or Lx is given twice. Keep one column of each.")
    spelt = [_spelling(table, at) for at in unsure]
    # Where both are there and are written differently, the file has kept its case.
    if len(free) == len(unsure) and sorted(spelt) == sorted(free):
        return known | dict(zip(spelt, unsure, strict=True)), []
    return known, unsure


def settle(table: Table, rows: Sequence[AgeRow], known: dict[str, int], unsure: list[int]) -> dict[str, int]:
    """`known`, with each `unsure` column told by its name and its values."""
    if not unsure:
        return known
    mark = decimal_mark(table, unsure)
    shown = [_shown(rows, [number(table, row, at, mark) for _, row in rows[:2]]) for at in unsure]
    if len(unsure) == 2:
        names = ["lx", "Lx"] if shown[0] == "lx" or shown[1] == "Lx" else ["Lx", "lx"]
        if shown[0] == shown[1]:
            raise table.error(table.header, f"two columns may each be lx or Lx. {_RENAME}")
    else:
        names = [shown[0] or _spelling(table, unsure[0])]
        doubt = (
            not shown[0]
            and names == ["lx"]
            and _may_be_years(rows, number(table, rows[0].row, unsure[0], mark))
        )
        if doubt or names[0] not in ("lx", "Lx") or names[0] in known:
            raise table.error(table.header, f"{table.title(unsure[0])!r} may be lx or Lx. {_RENAME}")
    for name, at in zip(names, unsure, strict=True):
        if name != _spelling(table, at):
            meaning = "survivors" if name == "lx" else "person-years"
            table.note(
                f"column {at + 1}, {table.title(at)!r}, was read as {name} ({meaning}), by its values."
            )
    return known | dict(zip(names, unsure, strict=True))


def _spelling(table: Table, column: int) -> str:
    spelt = re.search(r"(?<![a-z])(l)[ _.(-]*(x)", table.title(column), re.IGNORECASE)
    return "".join(spelt.groups()) if spelt else ""


def _shown(rows: Sequence[AgeRow], values: list[float]) -> str | None:
    """What the first two values prove the column to be, if they do."""
    first, second = values
    if [age.first for age, _ in rows[:3]] == [0, 1, 5]:
        # Ages 1-4 hold more years than age 0, but never more survivors.
        return "Lx" if second > 1.5 * first else "lx"
    # A radix. Person-years could match it only if no child died.
    return "lx" if first > 0 and f"{first:.9e}"[:11] in ("1.000000000", "5.000000000") else None


def _may_be_years(rows: Sequence[AgeRow], first: float) -> bool:
    """Whether `first` is no round radix, and fits the years lived by a power of ten of births."""
    if rows[0].age.first > 0 or float(f"{first:.1e}") == first:
        return False
    alive = first / rows[1].age.first
    return alive / 10 ** math.ceil(math.log10(alive)) > 0.6

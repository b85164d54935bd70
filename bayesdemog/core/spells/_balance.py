"""The demographic equation (Feeney 1990, section 6)."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from .._arrays import Array, Floats
from ._cells import Cells
from ._rows import Rows

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class NetChange:
    """Sets of ids for which (start | entries) - exits = end (Feeney 1990, section 6).

    A net entry is absent at the start and present at the end. A net exit was a member at the start or
    entered later, and is absent at the end. So someone who comes and goes is an exit but no entry, and the
    sizes of the sets need not balance.
    """

    start: "pd.Index[Any]"
    entries: "pd.Index[Any]"
    exits: "pd.Index[Any]"
    end: "pd.Index[Any]"


def net_change(rows: Rows, period: Any) -> NetChange:
    source = rows.source
    start, end = source.censuses(source.interval(period, "period"))

    def people(spells: Array) -> Array:
        return np.bincount(rows.person[spells], minlength=len(source.ids)) > 0

    before, after = people(rows.present(start)), people(rows.present(end))
    ever = people((rows.entry <= end) & (rows.exit > start))
    return NetChange(*(source.ids[own] for own in (before, after & ~before, ever & ~after, after)))


def balance(rows: Rows, period: Any, by: Any) -> "pd.DataFrame":
    import pandas as pd

    cells = Cells(rows, by, period=() if period is None else period)
    times = rows.source.censuses(cells.axes["period"].edges)

    def flow(spells: Array, when: Floats) -> Array:
        found = cells.locate(np.flatnonzero(spells), when[spells])
        return np.bincount(found[found >= 0], minlength=cells.size)

    def passed(when: Floats) -> Array:
        """In each group, how many of these times are at or before each census."""
        width = times.size + 1
        counts = np.bincount(cells.group * width + np.searchsorted(times, when), None, cells.groups * width)
        return counts.reshape(-1, width).cumsum(axis=1)[:, :-1]

    present = passed(rows.entry) - passed(rows.exit)
    moved = rows.joined & (cells.group != np.roll(cells.group, 1))
    columns = {
        "start": present[:, :-1].ravel(),
        "entries": flow(rows.proper_entry, rows.entry),
        "in_migrants": flow(~rows.proper_entry & ~rows.joined, rows.entry),
        "moves_in": flow(moved, rows.entry),
        "exits": flow(rows.proper_exit, rows.exit),
        "out_migrants": flow(~rows.proper_exit & ~rows.continued, rows.exit),
        "moves_out": flow(np.roll(moved, -1), rows.exit),
        "end": present[:, 1:].ravel(),
    }
    if by is None:
        del columns["moves_in"], columns["moves_out"]
    return pd.DataFrame(columns, index=cells.index(np.arange(cells.size)))

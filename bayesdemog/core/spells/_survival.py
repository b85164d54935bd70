"""Life tables from lifetimes, with late entry and censoring (Feeney 1990, sections 9, 10 and 14)."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np

from .._arrays import Array, Floats, one_of
from ..ages import AgeGroups, refuse
from ..errors import InputError
from ..mortality.life_table import Closing, LifeTable
from ..population import Sex
from ._cells import Axis, Cells, ages_at
from ._rows import runs

if TYPE_CHECKING:
    import pandas as pd

Ties: TypeAlias = Literal["feeney", "kaplan-meier"]
Gaps: TypeAlias = Literal["refuse", "bridge", "unknown"]


@dataclass(frozen=True)
class Risks:
    """The experience of one group along age or duration. All is sorted."""

    entries: Floats
    exits: Floats
    times: Floats  # the distinct times of events
    events: Array
    at_risk: Array
    whose: str  # for messages

    def gaps(self) -> tuple[Floats, Floats]:
        """The starts and the ends of the stretches with nobody at risk, the two endless ones included."""
        starts, ends = np.append(-np.inf, self.exits), np.append(self.entries, np.inf)
        return starts[starts < ends], ends[starts < ends]

    def refuse_gap(self, along: str, start: float, end: float, mend: str = "") -> None:
        raise InputError(
            f"Nobody{self.whose} is at risk from {along} {start:.6g} to {end:.6g}, so survival beyond is "
            f"unknown. {mend}Use gaps='bridge' to assume no exits there, or gaps='unknown' for NaN."
        )


def risks(cells: Cells, along: str, event: Array, period: Any, ties: Ties) -> Iterator[Risks]:
    """The experience of each group in turn."""
    one_of(ties, ("feeney", "kaplan-meier"), "ties")
    rows, source, origin = cells.rows, cells.rows.source, cells.rows.origin(along)
    start, end = (-np.inf, np.inf) if period is None else source.interval(period, "period")
    opening, closing = source.closing(np.array([start, end]))
    closing, end = min(closing, source.until), rows.last_seen(end)

    # Spells that carry on one another are one, or a tie could count the person twice.
    unbroken = rows.joined & (cells.group == np.roll(cells.group, 1)) & (origin == np.roll(origin, 1))
    first, last = runs(unbroken & ~np.roll(event, 1))
    seen = (cells.group[first] >= 0) & (rows.exit[last] > opening) & (rows.entry[first] <= closing)
    seen &= opening < closing
    order = np.flatnonzero(seen)[np.argsort(cells.group[first[seen]], kind="stable")]
    first, last = first[order], last[order]

    early, late = rows.entry[first] <= opening, rows.exit[last] > closing
    entries = ages_at(rows, origin[first], np.maximum(rows.entry[first], start))
    exits = ages_at(rows, origin[first], np.minimum(rows.exit[last], end))
    ended = event[last] & ~late
    # At the ends of the period a person is at risk just if an exit at that instant would have counted.
    may_start = np.where(early, source.later, ~unbroken[first])
    at_exit = ended | np.where(late, closing == end, ties == "kaplan-meier")

    bounds = np.searchsorted(cells.group[first], np.arange(cells.groups + 1))
    names = cells.index(np.arange(cells.groups))
    for name, (low, high) in zip(names.tolist(), pairwise(bounds), strict=True):
        own = slice(low, high)
        come, go, at_entry = entries[own], exits[own], may_start[own]
        if ties == "kaplan-meier":
            at_entry = at_entry & (early[own] | (come == come.min(initial=np.inf)))
        at_entry = at_entry | (ended[own] & (come == go))
        since = np.where(at_entry, come, np.nextafter(come, np.inf))
        till = np.maximum(np.where(at_exit[own], np.nextafter(go, np.inf), go), since)
        times, events = np.unique(go[ended[own]], return_counts=True)
        at_risk = np.sort(since).searchsorted(times, "right") - np.sort(till).searchsorted(times, "right")
        whose = "" if names.names == [None] else f" in {name!r}"
        yield Risks(np.sort(come), np.sort(go), times, events, at_risk, whose)


def curves(cells: Cells, groups: Iterator[Risks], along: str, gaps: Gaps) -> "pd.DataFrame":
    """Complete data: one row for each time of an event (section 9, eq. 6, with its product over z < x)."""
    import pandas as pd

    one_of(gaps, ("refuse", "bridge", "unknown"), "gaps")
    parts = [np.empty((7, 0))]
    for group, own in enumerate(groups):
        qx = own.events / own.at_risk
        alive = np.cumprod(np.append(1, 1 - qx))
        lx, beyond = alive[:-1], alive[1:]
        starts, ends = (side[1:-1] for side in own.gaps())
        if gaps != "bridge" and starts.size:
            after = own.times > starts[0]
            if after.any() and lx[after][0] > 0:
                if gaps == "refuse":
                    own.refuse_gap(along, starts[0], ends[0])
                lx, beyond = np.where(after, np.nan, lx), np.where(after, np.nan, beyond)
        parts.append(np.array([np.full(qx.size, group), own.times, own.at_risk, own.events, qx, lx, beyond]))
    numbers, times, at_risk, events, qx, lx, beyond = np.hstack(parts)
    columns = {"at_risk": at_risk.astype(int), "events": events.astype(int), "qx": qx, "lx": lx}
    index = cells.index(numbers.astype(int), pd.Index(times, name=along))
    return pd.DataFrame({**columns, "beyond": beyond}, index=index)


def tables(cells: Cells, groups: Iterator[Risks], axis: Axis, gaps: Gaps) -> "pd.DataFrame":
    import pandas as pd

    one_of(gaps, ("refuse", "bridge", "unknown"), "gaps")
    names = ["events", "exposure", "qx", "ax", "lx", "dx", "Lx", "Tx", "ex"]
    values = np.hstack([np.empty((len(names), 0)), *(_table(own, axis, gaps) for own in groups)])
    group, step = np.divmod(np.arange(values.shape[1]), axis.edges.size)
    table = pd.DataFrame(values.T, index=cells.index(group, axis.labels.take(step)), columns=names)
    return table.astype({"events": int})


def _table(own: Risks, axis: Axis, gaps: Gaps) -> Floats:
    """Each group is followed from its own start, so that a gap or an extinction spoils no other's qx."""
    size, edges = axis.edges.size, np.append(axis.edges, np.inf)
    timed, come, gone = (np.searchsorted(times, edges) for times in (own.times, own.entries, own.exits))
    gap_starts, gap_ends = own.gaps()
    if gaps == "bridge":
        gap_starts, gap_ends = gap_starts[-1:], gap_ends[-1:]
    events, exposure, kept, years, ax = np.zeros((5, size))
    lx = np.ones(size + 1)
    for k, (start, end) in enumerate(pairwise(edges)):
        within, width = slice(timed[k], timed[k + 1]), end - start if k + 1 < size else 0
        waits, events[k] = own.times[within] - start, own.events[within].sum()
        exposure[k] = (
            (own.exits[gone[k] : gone[k + 1]] - start).sum()
            - (own.entries[come[k] : come[k + 1]] - start).sum()
            + width * (come[k + 1] - gone[k + 1])
        )
        alive = np.cumprod(np.append(1, 1 - own.events[within] / own.at_risk[within]))
        kept[k], lost = alive[-1], -np.diff(alive) @ waits
        ax[k] = lost / (1 - kept[k]) if kept[k] < 1 else width / 2

        gap = np.searchsorted(gap_ends, start, side="right")
        if gap_starts[gap] < end and alive[np.searchsorted(own.times[within], gap_starts[gap], "right")] > 0:
            if k + 1 == size:
                # The last lifetimes were not seen to end, so the open group's own rate holds for ever.
                kept[k], ax[k] = 0, exposure[k] / events[k] if events[k] else np.nan
            elif gaps == "refuse" and lx[k] > 0 and gap_ends[gap] < np.inf:
                mend = "Start or end the table there. "
                own.refuse_gap(str(axis.labels.name), max(gap_starts[gap], start), gap_ends[gap], mend)
            else:
                kept[k] = ax[k] = np.nan
        years[k] = ax[k] * (1 - kept[k]) + width * kept[k]
        lx[k + 1] = lx[k] * kept[k] if lx[k] else 0

    ex = years.copy()
    for k in reversed(range(size - 1)):
        ex[k] += kept[k] * ex[k + 1] if kept[k] else 0
    dx, Lx, Tx = (np.where(lx[:-1] == 0, 0, lx[:-1] * each) for each in (1 - kept, years, ex))
    return np.array([events, exposure, 1 - kept, ax, lx[:-1], dx, Lx, Tx, ex])


def to_life_table(table: "pd.DataFrame", sex: Sex = "both", *, close: Closing | None = None) -> LifeTable:
    """One table of `Spells.life_table` as the package's LifeTable, with the same lx, Lx and ex.

    Its groups must start at whole years, and some people must survive each closed one. `close` replaces the
    open group as in `LifeTable.from_mx`: "constant", "kannisto", "gompertz" or the life expectancy there.
    """
    import pandas as pd

    if not isinstance(table, pd.DataFrame) or not {"qx", "ax"} <= set(table.columns):
        raise InputError("Give the frame that Spells.life_table returns, with its columns qx and ax.")
    if table.index.nlevels > 1:
        raise InputError("This frame holds a table for each group. Pick one, as in table.loc['female'].")
    ages, qx, ax = AgeGroups(table.index), table["qx"].to_numpy(), table["ax"].to_numpy()
    refuse(qx[:-1] == 1, ages, "Nobody survives the group", "Start the table later or open it there.")
    refuse(np.isnan(qx[:-1]), ages, "Nobody is at risk for a time", "Start the table later or open it there.")
    if close is None or (isinstance(close, str) and close == "constant"):
        if not ax[-1] > 0:
            raise InputError(
                f"The open group, {ages.labels[-1]}, has no exits or no exposure to close the table with. "
                "Open it earlier, use close='kannisto', or give the life expectancy there, as in close=5.2."
            )
        close = ax[-1] if close is None else table["exposure"].iloc[-1] / table["events"].iloc[-1]
    return LifeTable.from_qx(qx, ages, sex, ax=ax[:-1], close=close)

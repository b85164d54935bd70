"""Survival and moves between the states of a partitioned population (Feeney 1990, sections 12 and 13)."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from .._arrays import Array, Floats, one_of
from ..errors import InputError
from ._cells import Cells, age_axis
from ._projection import project
from ._rows import runs

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Transitions:
    """What became of the people of each state over one interval: end = M S start + M_E S_E entries.

    `survival` is the diagonal of S, the retention ratios, and is NaN for a state that began empty.
    `moves[i, j]` is the share of the survivors of state j found in state i; a state without survivors has
    a 1 on the diagonal. Entries are classed by their state at entry, and have an S and an M of their own.
    """

    states: "pd.Index[Any]"
    start: Array
    survival: Floats
    moves: Floats
    entries: Array
    entry_survival: Floats
    entry_moves: Floats
    end: Array

    def project(self, steps: int = 1) -> "pd.DataFrame":
        """From the closing census, step 0, with the same proportions and numbers of entries in every step."""
        import pandas as pd

        path = project(
            self.end,
            self.survival,
            self.moves,
            entries=self.entries,
            entry_survival=self.entry_survival,
            entry_moves=self.entry_moves,
            steps=steps,
        )
        return pd.DataFrame(path, index=pd.RangeIndex(steps + 1, name="step"), columns=self.states)


def transitions(cells: Cells, start: Any, end: Any, along: str) -> Transitions:
    one_of(along, ("period", "age", "duration"), "along")
    rows, source = cells.rows, cells.rows.source
    opens: Floats
    closes: Floats
    if along == "period":
        times = source.interval((start, end), "period")
        opens, closes = (np.full(len(rows), time) for time in times)
        opening, closing = (np.full(len(rows), time) for time in source.censuses(times))
        joined, followed = rows.joined, np.ones(len(rows), dtype=bool)
    else:
        ages, origin = age_axis(rows, (start, end), along).edges, rows.origin(along)
        if ages.size < 2:
            raise InputError(f"The interval of {along} must end. Give a finite number.")
        opens, closes = (source.timeline.clock.reaches(origin, age) for age in ages)
        # Exits and moves at exactly x belong to [x, x + n), so people are counted an instant before.
        opening, closing = np.nextafter(opens, -np.inf), np.nextafter(closes, -np.inf)
        joined = rows.joined & (origin == np.roll(origin, 1))
        followed = closes <= rows.last_seen()

    # The spells of each stay that touch the interval: the first gives the state before, the last that after.
    inside = followed & (rows.exit > opening) & (rows.entry <= closing)
    first, last = (np.flatnonzero(inside)[own] for own in runs((joined & np.roll(inside, 1))[inside]))
    present, stays = rows.entry[first] <= opening[first], rows.exit[last] > closing[last]
    if along != "period" and ages[0] == 0:
        present = rows.entry[first] == opens[first]
    before = cells.locate(first, np.maximum(rows.entry[first], opens[first]))
    after = np.full(first.size, -1)
    after[stays] = cells.locate(last[stays], closes[last[stays]])
    crossed = (before < 0) & (after >= 0)
    if crossed.any():
        raise InputError(
            f"{source.name(rows.row[first[np.argmax(crossed)]])}: the person begins in no state but ends in "
            "one. Start the groups of age or duration at 0, or take a subpopulation with `aged`."
        )

    states = np.union1d(before[before >= 0], after[after >= 0])
    size = states.size

    def measured(who: Array) -> tuple[Array, Floats, Floats]:
        who = who & (before >= 0)
        old, new = np.searchsorted(states, before[who]), np.searchsorted(states, after[who])
        flows = np.bincount((new * size + old)[after[who] >= 0], minlength=size * size).reshape(size, size)
        people, survivors = np.bincount(old, minlength=size), flows.sum(axis=0)
        survival = np.divide(survivors, people, out=np.full(size, np.nan), where=people > 0)
        return people, survival, np.divide(flows, survivors, out=np.eye(size), where=survivors > 0)

    ends = np.bincount(np.searchsorted(states, after[after >= 0]), minlength=size)
    return Transitions(cells.index(states), *measured(present), *measured(~present), ends)

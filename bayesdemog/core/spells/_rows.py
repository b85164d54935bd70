"""Checked spells as arrays, and the cuts that make one population from another."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from .._arrays import Array, Floats, one_of
from ..errors import InputError
from ._table import Table
from ._times import Time, Timeline

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Source(Table):
    """What a population shares with its subpopulations."""

    ids: "pd.Index[Any]"
    timeline: Timeline
    until: float
    # Whether an event on the boundary of two periods belongs to the later.
    later: bool
    reasons: Mapping[str, Hashable | None]
    # Whether those left at `until` all have it as their exit, which hides them from a census then.
    closed_out: bool

    def time(self, time: Time, option: str) -> float:
        return float(self.timeline.given([time], option)[0])

    def boundaries(self, times: Any, option: str) -> Floats:
        if isinstance(times, str) or not np.iterable(times) or len(listed := list(times)) < 2:
            raise InputError(f"`{option}` takes two boundaries or more, as in {option}=[2000, 2005].")
        ticks = self.timeline.given(listed, option)
        if (ticks[1:] <= ticks[:-1]).any():
            raise InputError(f"The boundaries of `{option}` must rise. List each once, earliest first.")
        return ticks

    def interval(self, times: Any, option: str) -> Floats:
        ticks = self.boundaries(times, option)
        if ticks.size != 2:
            raise InputError(f"`{option}` takes a start and an end here, not {ticks.size} times.")
        return ticks

    def closing(self, boundaries: Floats) -> Floats:
        """The last instant of the period that ends at each boundary."""
        return np.nextafter(boundaries, -np.inf) if self.later else boundaries

    def censuses(self, boundaries: Floats) -> Floats:
        """When people are counted at the boundaries of periods."""
        times = self.closing(boundaries)
        for time in boundaries[[0, -1]]:
            self._check_known(time)
        self.check_census(times[-1])
        return times

    def check_census(self, time: float) -> None:
        self._check_known(time)
        if self.closed_out and time == self.until:
            raise InputError(
                "Everyone who is left is censored at `until`, so a census then would find nobody. Leave "
                "the exit blank for those still present, or give an earlier time."
            )

    def _check_known(self, time: float) -> None:
        if not np.isfinite(time):
            raise InputError("A census needs a finite time. Give a date or a number.")
        if time > self.until:
            raise InputError("Nothing is known after `until`, when observation ended. Give an earlier time.")


@dataclass(frozen=True)
class Rows:
    """One value to a spell. Each person's spells lie together, in order of time."""

    source: Source
    row: Array  # the position in the frame
    person: Array
    entry: Floats
    exit: Floats
    birth: Floats | None
    since: Floats  # where duration starts
    proper_entry: Array
    proper_exit: Array
    joined: Array  # carries on the stay of the spell before
    open: Array  # the frame gives no exit
    # The frame's reason for entry or exit applies only to an end that has not been cut.
    cut_entry: Array
    cut_exit: Array
    # An event at the instant where two spells meet belongs to just one of them.
    owns_entry: Array
    owns_exit: Array
    added: Mapping[Hashable, Array] = field(default_factory=dict)

    def __len__(self) -> int:
        return self.row.size

    @property
    def continued(self) -> Array:
        """The next spell carries on this stay."""
        return np.roll(self.joined, -1)

    def take(self, at: Array) -> Self:
        values = {own.name: getattr(self, own.name) for own in fields(self)}
        taken: dict[str, Any] = {name: own[at] for name, own in values.items() if isinstance(own, np.ndarray)}
        return replace(self, **taken, added={name: own[at] for name, own in self.added.items()})

    def keep(self, kept: Array) -> Self:
        """A move to or from a spell that is left out becomes a migration."""
        return replace(self, joined=self.joined & np.roll(kept, 1)).take(kept)

    def origin(self, along: str) -> Floats:
        one_of(along, ("age", "duration"), "along")
        if along == "duration":
            return self.since
        if self.birth is None:
            raise InputError("Ages and birth cohorts need times of birth. Name their column with `birth`.")
        return self.birth

    def column(self, label: Hashable) -> "pd.Series[Any]":
        import pandas as pd

        if isinstance(label, Hashable) and label in self.added:
            return pd.Series(self.added[label])
        return self.source.column(label).iloc[self.row]

    def present(self, time: float) -> Array:
        self.source.check_census(time)
        return (self.entry <= time) & (time < self.exit)

    def ending(self, end: str, reasons: Any) -> Array:
        """The spells whose "entry" or "exit" has one of these reasons. None means the proper ones."""
        if reasons is None:
            return self.proper_entry if end == "entry" else self.proper_exit
        label = self.source.reasons[end]
        if label is None:
            raise InputError(f"To choose among reasons, name their column with `{end}_reason`.")
        whole = ~self.cut_entry if end == "entry" else ~self.cut_exit & ~self.open
        return self.source.having(label, reasons)[self.row] & whole

    def last_seen(self, end: float = np.inf) -> float:
        """The earlier of `end` and the end of observation, which open spells need to be finite."""
        end = min(end, self.source.until)
        if end == np.inf and self.open.any():
            raise InputError(
                f"{self.source.name(self.row[self.open].min())}: the spell is open, so its length is "
                "unknown. Say when observation ended, as in Spells(..., until=), or give a `period`."
            )
        return end

    def aged(self, first: float, last: float) -> Self:
        """The parts of the spells at ages [first, last)."""
        clock, birth = self.source.timeline.clock, self.origin("age")
        start = clock.reaches(birth, first)
        end = clock.reaches(birth, last) if last < np.inf else np.full(len(self), np.inf)
        early, late = self.entry < start, (self.exit >= end) & (last < np.inf)
        return replace(
            self,
            entry=np.maximum(self.entry, start),
            exit=np.minimum(self.exit, end),
            proper_entry=self.proper_entry & ~early,
            proper_exit=self.proper_exit & ~late,
            cut_entry=self.cut_entry | early,
            cut_exit=self.cut_exit | late,
            owns_entry=self.owns_entry | early,
            owns_exit=self.owns_exit & ~late,
        ).keep((self.entry < end) & (self.exit >= start))


def runs(joined: Array) -> tuple[Array, Array]:
    """The first and the last spell of each run of joined ones."""
    return np.flatnonzero(~joined), np.flatnonzero(~np.roll(joined, -1))

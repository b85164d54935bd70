"""Checked spells as arrays, and the cuts that make one population from another."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from .._arrays import Array, Floats, one_of
from ..errors import InputError
from ._times import Time, Timeline

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Table:
    """A user's frame, whose rows messages name."""

    frame: "pd.DataFrame"
    id: Hashable | None

    def name(self, at: int) -> str:
        """The row's index label, and its id."""
        label = self.frame.index[at : at + 1].tolist()[0]
        if self.id is None:
            return f"Row {label!r}"
        return f"Row {label!r} ({self.id} {self.frame[self.id].iloc[at : at + 1].tolist()[0]!r})"

    def column(self, label: Hashable) -> "pd.Series[Any]":
        found = sum(own == label for own in self.frame.columns) if isinstance(label, Hashable) else 0
        if found > 1:
            raise InputError(f"{found} columns are called {label!r}. Rename all but one.")
        if not found:
            wanted = repr(label) if isinstance(label, Hashable) else f"named by a {type(label).__name__}"
            names = ", ".join(map(repr, self.frame.columns))
            raise InputError(f"There is no column {wanted}. Name one of {names}.")
        return self.frame[label]

    def refuse(self, wrong: Array, cause: str, mend: str, *shown: Hashable) -> None:
        """Raise for the first row where `wrong` holds, with its values of the `shown` columns in `cause`."""
        if wrong.any():
            at, count = int(np.argmax(wrong)), int(wrong.sum())
            if shown:
                cause = cause.format(*(f"{own} {self.frame[own].iloc[at]}" for own in shown))
            others = f" {count:,} rows have this fault." if count > 1 else ""
            raise InputError(f"{self.name(at)}: {cause}. {mend}{others}")

    def having(self, label: Hashable, values: Any) -> Array:
        """Which rows have one of `values`. One that no row has is refused, as it is likely misspelt."""
        import pandas as pd

        column = self.column(label)
        wanted = list(values) if pd.api.types.is_list_like(values) else [values]
        codes, distinct = pd.factorize(column)
        seen = distinct.tolist()
        known = column.cat.categories.tolist() if isinstance(column.dtype, pd.CategoricalDtype) else seen
        allowed = {0, 1} if set(known) <= {0, 1} else set(known)
        for value in wanted:
            if not isinstance(value, Hashable) or value not in allowed:
                raise InputError(
                    f"No row has {label} {value!r}. Choose among {', '.join(map(repr, known[:20]))}, "
                    "or make the column a pandas Categorical that lists it."
                )
        chosen = set(wanted)
        return np.array([*(value in chosen for value in seen), False])[codes]


@dataclass(frozen=True)
class Source(Table):
    """What a population shares with its subpopulations."""

    ids: "pd.Index[Any]"
    timeline: Timeline
    until: float
    # Whether an event on the boundary of two periods belongs to the later.
    later: bool
    reasons: Mapping[str, Hashable | None]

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

    def check_observed(self, time: float) -> None:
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
        self.source.check_observed(time)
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

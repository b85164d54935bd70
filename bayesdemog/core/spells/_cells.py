"""The cells of a table: groups of spells, crossed with period, age and duration."""

from collections.abc import Hashable
from dataclasses import dataclass
from math import prod
from typing import TYPE_CHECKING, Any

import numpy as np

from .._arrays import Array, Floats, floats
from ..ages import AgeGroups
from ..errors import InputError
from ._clock import YEAR
from ._rows import Rows

if TYPE_CHECKING:
    import pandas as pd

# Spells handled at once, so that the work stays in the cache and memory stays small.
CHUNK = 1 << 16
# The most cells that are held in full. Of more, only those in use are kept.
DENSE = 1 << 22


@dataclass(frozen=True)
class Axis:
    """`edges` are the boundaries of periods in ticks, or the first ages of groups."""

    labels: "pd.Index[Any]"
    edges: Floats


def age_axis(rows: Rows, starts: Any, name: str) -> Axis:
    import pandas as pd

    rows.origin(name)
    starts = starts.starts if isinstance(starts, AgeGroups) else starts
    if isinstance(starts, str) or not np.iterable(starts):
        raise InputError(f"`{name}` takes the start of each group, as in {name}=range(0, 90, 5).")
    listed = list(starts)
    if listed and isinstance(listed[-1], float) and listed[-1] == np.inf:
        listed.pop()  # the last group is open in any case
    timeline, given = rows.source.timeline, floats(listed, f"`{name}`")
    if timeline.dated and (np.abs(given) > 10_000 * YEAR / timeline.clock.unit).any():
        raise InputError(f"`{name}` goes beyond 10,000 years. Leave that out: the last group is open.")
    edges = timeline.clock.snap(given)
    if edges.ndim != 1 or not edges.size or edges[0] < 0 or (np.diff(edges) <= 0).any():
        raise InputError(f"The groups of `{name}` must start from 0 up and rise. List each start once.")
    return Axis(pd.Index(listed, name=name), edges)


def time_axis(rows: Rows, boundaries: Any, name: str) -> Axis:
    import pandas as pd

    if np.iterable(boundaries) and not isinstance(boundaries, str):
        boundaries = list(boundaries)
    edges = rows.source.boundaries(boundaries, name)
    return Axis(pd.Index(boundaries[:-1], name=name), edges)


def period_of(rows: Rows, axis: Axis, times: Floats) -> Array:
    """The period of each time, or -1."""
    at = np.searchsorted(rows.source.closing(axis.edges), times) - 1
    return np.where(at < len(axis.labels), at, -1)


def ages_at(rows: Rows, origin: Floats, times: Floats) -> Floats:
    ages = np.empty(times.size)
    for start in range(0, times.size, CHUNK):
        part = slice(start, start + CHUNK)
        ages[part] = rows.source.timeline.clock.age(origin[part], times[part])
    return ages


class Cells:
    """Numbers the cells. A spell stays in one `group`, -1 if in none, and moves along the `axes`."""

    def __init__(
        self,
        rows: Rows,
        by: Any = None,
        *,
        period: Any = None,
        age: Any = None,
        duration: Any = None,
        cohort: Any = None,
        entry_cohort: Any = None,
    ) -> None:
        self.rows = rows
        self.group = np.zeros(len(rows), dtype=np.int64)
        self._levels: list[pd.Index[Any]] = []
        self._codes = np.zeros((1, 0), dtype=np.int64)  # of each group, on each level
        for label in [] if by is None else by if isinstance(by, list | tuple) else [by]:
            self._divide(*_categories(rows, label))
        for name, along, edges in (("cohort", "age", cohort), ("entry_cohort", "duration", entry_cohort)):
            if edges is not None:
                axis = time_axis(rows, edges, name)
                self._divide(period_of(rows, axis, rows.origin(along)), axis.labels)
        self.axes = {} if period is None else {"period": time_axis(rows, period, "period")}
        for name, starts in (("age", age), ("duration", duration)):
            if starts is not None:
                self.axes[name] = age_axis(rows, starts, name)
        names = [*(level.name for level in self._levels), *self.axes]
        if len(set(names)) < len(names):
            raise InputError(f"The table would be by {names}, with one name twice. Rename that column.")
        self.groups = len(self._codes)
        self.shape = (self.groups, *(len(axis.labels) for axis in self.axes.values()))
        self.size = prod(self.shape)
        # What one step along each axis adds to the number of a cell.
        self.strides = {name: prod(self.shape[k + 1 :]) for k, name in enumerate(("group", *self.axes))}

    def _divide(self, codes: Array, labels: "pd.Index[Any]") -> None:
        """Split the groups further, keeping the combinations that occur."""
        import pandas as pd

        inside = (self.group >= 0) & (codes >= 0)
        numbers, used = pd.factorize((self.group * len(labels) + codes)[inside], sort=True)
        self.group = np.full(codes.size, -1)
        self.group[inside] = numbers
        old, new = np.divmod(used, max(len(labels), 1))
        self._codes = np.column_stack([self._codes[old], new])
        self._levels.append(labels)

    def locate(self, spells: Array, times: Floats | float) -> Array:
        """The cell in which each of these spells is at its time, or -1."""
        times = np.broadcast_to(times, spells.shape)
        cell = self.group[spells]
        inside = cell >= 0
        for name, axis in self.axes.items():
            if name == "period":
                at = period_of(self.rows, axis, times)
            else:
                ages = ages_at(self.rows, self.rows.origin(name)[spells], times)
                at = np.searchsorted(axis.edges, ages, side="right") - 1
            cell, inside = cell * len(axis.labels) + at, inside & (at >= 0)
        return np.where(inside, cell, -1)

    def count(self, spells: Array, times: Floats | float) -> tuple[Array, Array]:
        """The cells that hold any of these points, and how many."""
        cells = self.locate(spells, times)
        return np.unique(cells[cells >= 0], return_counts=True)

    def index(self, cells: Array, *more: "pd.Index[Any]") -> "pd.Index[Any]":
        """The labels of these cells, followed by `more` levels."""
        import pandas as pd

        group, *steps = np.unravel_index(cells, self.shape) if cells.size else [cells] * len(self.shape)
        levels = [level.take(self._codes[group, k]) for k, level in enumerate(self._levels)]
        levels += [axis.labels.take(at) for axis, at in zip(self.axes.values(), steps, strict=True)]
        levels += more
        if len(levels) > 1:
            return pd.MultiIndex.from_arrays(levels)
        return levels[0] if levels else pd.Index(["all"] * cells.size)

    def or_zero(self, totals: "pd.Series[Any]") -> "pd.Series[Any]":
        """Empty cells are left out, but a total that is not divided is there even when it is 0."""
        return totals if self._levels or self.axes else totals.reindex(["all"], fill_value=0)


def _categories(rows: Rows, label: Hashable) -> tuple[Array, "pd.Index[Any]"]:
    """A missing value is a category too, so that nobody is lost."""
    import pandas as pd

    column = rows.column(label)
    try:
        codes, labels = pd.factorize(column, sort=True, use_na_sentinel=False)
    except TypeError:
        raise InputError(
            f"The values of {label} cannot be put in order, as when a spreadsheet has made dates of some. "
            "Give them one type, as with astype('string')."
        ) from None
    return codes, pd.Index(labels).rename(label)


class Totals:
    """Sums by cell."""

    def __init__(self, size: int) -> None:
        self._dense = np.zeros(size) if size <= DENSE else None
        self._parts: list[tuple[Array, Floats]] = [(np.empty(0, dtype=np.int64), np.empty(0))]

    def add(self, cells: Array, values: Floats) -> None:
        used = (cells >= 0) & (values > 0)
        if self._dense is not None:
            np.add.at(self._dense, cells[used], values[used])
        else:
            self._parts.append(_summed(cells[used], values[used]))

    def result(self) -> tuple[Array, Floats]:
        if self._dense is not None:
            return np.flatnonzero(self._dense), self._dense[self._dense > 0]
        return _summed(*map(np.concatenate, zip(*self._parts, strict=True)))


def _summed(cells: Array, values: Floats) -> tuple[Array, Floats]:
    distinct, at = np.unique(cells, return_inverse=True)
    return distinct, np.bincount(at, values, distinct.size).astype(np.float64)

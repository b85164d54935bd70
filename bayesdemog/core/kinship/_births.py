"""When a woman's kin are born, counted in years from her own birth.

A generation up takes a mother's age off the date and a generation down adds one, so each is a convolution.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from .._arrays import Floats, between, together
from ..ages import by_age
from ..mortality import LifeTable
from ..mortality._checks import life_table
from ..stable.reproduction import _net_maternity, intrinsic_rate
from ._inputs import OLDEST
from ._survival import Survival


def _padded(values: Floats, before: int, after: int) -> Floats:
    return np.pad(values, [*[(0, 0)] * (values.ndim - 1), (before, after)])


@dataclass(frozen=True)
class Births:
    """Expected births in each year from `first`, spread evenly within it."""

    first: int
    counts: Floats

    @property
    def end(self) -> int:
        return self.first + self.counts.shape[-1]

    @property
    def years(self) -> Floats:
        return np.arange(self.first, self.end, dtype=np.float64)

    def backwards(self) -> "Births":
        return Births(-self.end, self.counts[..., ::-1])

    def then(self, step: "Births") -> "Births":
        """Each of these births, moved by the dates of `step` and multiplied by its counts."""
        # Two dates, each even over a year, add up to a triangle that lies half in each of two years.
        halves = (_padded(step.counts, 0, 1) + _padded(step.counts, 1, 0))[..., ::-1] / 2
        size = halves.shape[-1]
        windows = sliding_window_view(_padded(self.counts, size - 1, size - 1), size, axis=-1)
        return Births(self.first + step.first, np.einsum("...ij,...j->...i", windows, halves))

    def within(self, first: int, end: int) -> "Births":
        """Only the years from `first` up to `end`, with zeros where there were none."""
        wide = _padded(self.counts, max(self.first - first, 0), max(end - self.end, 0))
        start = max(first - self.first, 0)
        return Births(first, wide[..., start : start + end - first])

    def born_by(self, age: Floats) -> Floats:
        return np.vecdot(self.counts, np.clip(age[..., None] - self.years, 0, 1))


class Regime:
    """Fixed rates by single year of age."""

    def __init__(self, table: LifeTable, maternity: ArrayLike, growth: ArrayLike | None = None) -> None:
        self.table = life_table(table)
        self.maternity = by_age(maternity, table.ages, "maternity")
        self._growth = None if growth is None else between(growth, -1, 1, "growth")
        self.shape = together(
            table=table.shape,
            maternity=self.maternity.shape[:-1],
            growth=np.shape(0 if self._growth is None else self._growth),
        )
        _net_maternity(table, self.maternity)
        # The open group's rate, which is nearly always 0, holds up to the oldest age.
        widths = np.diff(table.ages.starts, append=max(OLDEST, table.ages.open_age + 1))
        yearly = np.repeat(self.maternity, widths, axis=-1)
        bearing = np.flatnonzero(yearly.reshape(-1, yearly.shape[-1]).any(axis=0))
        self.gross = Births(0, yearly).within(int(bearing[0]), int(bearing[-1]) + 1)
        self.survival = Survival(table)
        self._lived = self.survival.between(np.append(self.gross.years, self.gross.end))
        self.net = Births(self.gross.first, self.gross.counts * self._lived)

    @cached_property
    def growth(self) -> Floats:
        return intrinsic_rate(self.table, self.maternity) if self._growth is None else self._growth

    def mothers(self, growth: Floats) -> tuple[Births, Births]:
        """When a girl's mother was born; and the same over l at her age then, which she is known to reach."""
        births = np.exp(-growth[..., None] * self.gross.years) * self.gross.counts
        births /= np.vecdot(births, self._lived)[..., None]
        first = self.gross.first
        return Births(first, births * self._lived).backwards(), Births(first, births).backwards()

    def sisters(self, growth: Floats, line: str) -> Births:
        """The integrands of eqs. 15.3.1-2. The mother is alive before the birth, and at risk after it."""
        mothers, reaching = self.mothers(growth)
        span = self.gross.end - self.gross.first
        older = mothers.then(self.gross).within(-span, 0)
        younger = reaching.then(self.net).within(0, span)
        if line == "both":
            return Births(-span, np.concatenate([older.counts, younger.counts], axis=-1))
        return older if line == "older" else younger

    def kin(self, up: int, down: int, line: str = "both", prospective: bool = False) -> tuple[Births, Births]:
        """The births of kin; and the weights that l turns into living kin, which differ for ancestors."""
        if up == 0:
            births = self.net if prospective else self.gross
        else:
            mothers, reaching = self.mothers(self.growth)
            if down == 0:
                return _repeat(mothers, mothers, up - 1), _repeat(reaching, mothers, up - 1)
            births = _repeat(self.sisters(self.growth, line), mothers, up - 1)
        births = _repeat(births, self.net, down - 1)
        return births, births


def _repeat(births: Births, step: Births, times: int) -> Births:
    for _ in range(times):
        births = births.then(step)
    return births


def census(cohorts: list[Births], ages: Floats, survival: Survival | None, moments: int = 1) -> Floats:
    """The sums of age^0, age^1, ... over those of each cohort who are alive at each of the dates `ages`.

    The axes are cohort, power, draws and `ages`. Without `survival` nobody dies.
    """
    whole, fraction = np.floor(ages).astype(int).ravel(), (ages % 1).ravel()
    # A table of adults serves for parents, who are never younger than its first age.
    table, youngest = ((), 0) if survival is None else (survival.table.shape, survival.table.ages.starts[0])
    draws = np.broadcast_shapes(table, *(births.counts.shape[:-1] for births in cohorts))
    sums = np.zeros((len(cohorts), moments, *draws, ages.size))
    earliest = min(births.first for births in cohorts)
    for part in np.unique(fraction):
        chosen = np.flatnonzero(fraction == part)
        size = max(whole[chosen].max() - earliest + 1, 1)
        # The ages of those born in each year, oldest first. The last year is cut short by the count.
        edges = np.maximum(np.arange(-1, size) + part, 0)
        width, middle = np.diff(edges)[::-1], (edges[:-1] + edges[1:])[::-1] / 2
        alive = width if survival is None else survival.between(np.maximum(edges, youngest))[..., ::-1]
        for power, factor in enumerate([1, middle, middle**2 + width**2 / 12][:moments]):
            weights = alive * factor
            for (cohort, births), at in ((each, at) for each in enumerate(cohorts) for at in chosen):
                years = max(whole[at] - births.first + 1, 0)
                born = births.counts[..., :years]
                sums[cohort, power, ..., at] = np.vecdot(
                    born, weights[..., size - years :][..., : born.shape[-1]]
                )
    return sums.reshape(*sums.shape[:-1], *ages.shape)

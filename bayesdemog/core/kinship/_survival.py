"""A life table as a curve over exact age."""

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, sum_above, with_last
from ..errors import InputError
from ..mortality import LifeTable
from ..mortality._within import exp_remainder, mean_exp, tilt_for

# Deaths cannot all fall on the very edge of a group. At these shares of its width, exp does not overflow.
_EARLIEST, _LATEST = 1e-6, 0.998


class Survival:
    """l(x), through the table's lx and Lx.

    The deaths of a closed group follow an exponential curve with mean nax, so that a constant hazard and
    evenly spread deaths are both exact. The open group has a constant hazard.
    """

    def __init__(self, table: LifeTable) -> None:
        self.table, self._starts = table, np.array(table.ages.starts)
        widths, self._deaths = table.ages.widths, table.dx[..., :-1]
        mean = np.clip(table.ax[..., :-1] / widths, _EARLIEST, _LATEST)
        self._tilt = tilt_for(mean)
        self._density = self._deaths / mean_exp(self._tilt)
        lived = widths * (table.lx[..., 1:] + self._deaths * mean)
        self._Tx = sum_above(with_last(lived, table.Lx[..., -1]))

    def _place(self, ages: Floats) -> tuple[Floats, Floats, Floats, list[Floats]]:
        """Each age's share of its closed group, that group's width, years past the open age, and columns."""
        first, last = self._starts[0], self._starts[-1]
        if (ages < first).any():
            raise InputError(
                f"Age {ages.min():g} is needed, but the life table starts at {first}. Give a longer table."
            )
        group = np.searchsorted(self._starts[:-1], ages, side="right") - 1
        width = self.table.ages.widths[group]
        columns = [self.table.lx, self._Tx, self._density, self._tilt]
        if ages.ndim == 1:
            picked = [column[..., group] for column in columns]
        else:
            draws = np.broadcast_shapes(self.table.shape, ages.shape[:-1])
            at = np.broadcast_to(group, (*draws, group.shape[-1]))
            whole = (np.broadcast_to(column, (*draws, column.shape[-1])) for column in columns)
            picked = [np.take_along_axis(column, at, axis=-1) for column in whole]
        return (np.minimum(ages, last) - self._starts[group]) / width, width, ages - last, picked

    def _in_open_group(self, years: Floats) -> Floats:
        return self.table.lx[..., -1:] * np.exp(-np.maximum(years, 0) / self.table.ax[..., -1:])

    def alive(self, ages: Floats) -> Floats:
        """l at `ages`, which lie along the last axis."""
        share, _, beyond, (lx, _, density, tilt) = self._place(ages)
        closed = np.maximum(lx - density * share * mean_exp(tilt * share), 0)
        return np.where(beyond < 0, closed, self._in_open_group(beyond))

    def above(self, ages: Floats) -> Floats:
        """T at `ages`: the integral of l from each to the end of life."""
        share, width, beyond, (lx, Tx, density, tilt) = self._place(ages)
        closed = Tx - width * share * (lx - density * share * exp_remainder(tilt * share))
        return np.where(beyond < 0, closed, self._in_open_group(beyond) * self.table.ax[..., -1:])

    def between(self, edges: Floats) -> Floats:
        """L between each of the ages `edges` and the next."""
        return np.maximum(-np.diff(self.above(edges)), 0)  # rounding can leave -1e-16 where nobody lives

    def reaching(self, ages: ArrayLike, name: str) -> Floats:
        """l at ages that someone is said to have reached."""
        alive = self.alive(np.asarray(ages, dtype=np.float64))
        if (alive == 0).any():
            age = np.broadcast_to(ages, alive.shape)[alive == 0][0]
            raise InputError(f"{name} is {age:g}, which nobody in the life table reaches. Give a lower age.")
        return alive

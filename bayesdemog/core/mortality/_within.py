"""When deaths fall within a closed age group.

They follow an exponential curve whose mean is nax. That keeps the table's lx and Lx, and is exact both for a
constant hazard and for evenly spread deaths.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from math import factorial
from typing import Self

import numpy as np

from .._arrays import Floats
from .life_table import LifeTable

_NODES = 14
# Deaths beyond this many e-folds are too few to count, so no node is spent on them.
_FOLDS = 25.0
_SERIES = [1 / factorial(power + 2) for power in range(9)]


def mean_exp(z: Floats) -> Floats:
    """The mean of exp between 0 and z."""
    return np.divide(np.expm1(z), z, out=np.ones(np.shape(z)), where=z != 0)


def exp_remainder(z: Floats) -> Floats:
    """(exp(z) - 1 - z) / z^2, which cancels badly near 0."""
    near = np.abs(z) < 0.1
    far, series = np.where(near, 1, z), np.zeros_like(z)
    for coefficient in reversed(_SERIES):
        series *= z
        series += coefficient
    return np.where(near, series, (np.expm1(far) - far) / far**2)


def mean_time(tilt: Floats) -> Floats:
    """The mean of a density proportional to exp(tilt t) on 0-1."""
    return 1 - exp_remainder(tilt) / mean_exp(tilt)


def group_hazards(table: LifeTable) -> Floats:
    """The hazard added up over each closed group: huge, but finite, where nobody survives it."""
    qx = table.qx[..., :-1]
    return np.where(qx < 1, -np.log1p(-np.where(qx < 1, qx, 0)), 700.0)


@cache
def _gauss() -> list[tuple[float, float]]:
    nodes, weights = np.polynomial.legendre.leggauss(_NODES)
    return list(zip((nodes + 1) / 2, weights, strict=True))


def tilt_for(mean: Floats) -> Floats:
    """The k for which a density proportional to exp(k t) on 0-1 has this `mean`."""
    skew = np.clip(2 * mean - 1, -1 + 1e-9, 1 - 1e-9)  # deaths on the very edge would need an infinite k
    half = skew * (3 - skew**2) / (1 - skew**2)  # within 5% of the root of coth(x) - 1/x = skew
    for _ in range(4):
        near, square = np.abs(half) < 0.05, half**2
        far = np.where(near, 1, half)
        coth = 1 / np.tanh(far)
        series = half * (1 / 3 - square * (1 / 45 - square * (2 / 945 - square / 4725)))
        slope = np.where(near, 1 / 3 - square / 15, 1 / far**2 - (coth**2 - 1))
        half = half + (skew - np.where(near, series, coth - 1 / far)) / slope
    return 2 * half


@dataclass(frozen=True)
class Deaths:
    """The deaths of each closed group."""

    widths: Floats
    qx: Floats
    tilt: Floats

    @classmethod
    def of(cls, table: LifeTable) -> Self:
        return cls(table.ages.widths, table.qx[..., :-1], tilt_for(table.ax[..., :-1] / table.ages.widths))

    def _nodes(self) -> Iterator[tuple[Floats, Floats]]:
        """Quadrature: a share of the width, and the weight of the deaths there."""
        span = _FOLDS / np.maximum(np.abs(self.tilt), _FOLDS)
        late, fall = self.tilt > 0, np.abs(self.tilt) * span
        for node, weight in _gauss():
            yield np.where(late, 1 - node * span, node * span), weight * np.exp(-fall * node)

    def mean(self, function: Callable[[Floats], Floats]) -> Floats:
        """The mean of a function of the years lived in the group, among those who die in it."""
        total = count = np.zeros(())
        for share, weight in self._nodes():
            total, count = total + weight * function(share * self.widths), count + weight
        return total / count

    def _hazard(self, share: Floats) -> Floats:
        """The hazard added up over the first `share` of the group."""
        steep, left = np.maximum(np.abs(self.tilt), 1e-30), 1 - share
        later = np.exp(np.minimum(self.tilt, 0) * share) * np.expm1(-steep * left) / np.expm1(-steep)
        return -np.log(1 - self.qx + self.qx * later)

    def _until(self, hazard: Floats) -> "Deaths":
        """The part of each group in which the hazard adds up to `hazard`, or else all of it."""
        qx = np.minimum(-np.expm1(-hazard), self.qx)
        cut = qx < self.qx
        if not cut.any():
            return self
        part, tilt = np.where(cut, qx, 0.5) / np.where(cut, self.qx, 1), np.where(self.tilt, self.tilt, 1e-30)
        gentle = np.log1p(part * np.expm1(np.minimum(tilt, 1)))
        steep = np.logaddexp(np.log1p(-part), np.log(part) + tilt)
        share = np.where(cut, np.where(tilt < 1, gentle, steep) / tilt, 1)
        return Deaths(self.widths * share, qx, self.tilt * share)

    def ax_under(self, factor: Floats, bend: Floats | float = 0.0) -> Floats:
        """nax if the hazard is multiplied, by `factor` at the start of the group.

        The log of that multiple then grows by `bend` for each unit of the original hazard that has passed.
        """
        # All but a few have died by the time that the new hazard adds up to _FOLDS.
        reach = _FOLDS / np.maximum(factor, 1e-9)
        turn = np.maximum(bend * reach, -1 + 1e-12)
        stretch = np.divide(np.log1p(turn), turn, out=np.ones(turn.shape), where=turn != 0)
        part = self._until(np.where(turn > -1 + 1e-9, reach * stretch, np.inf))
        total = count = np.zeros(())
        for share, weight in part._nodes():
            old = part._hazard(share)
            new = factor * old * mean_exp(bend * old) if np.any(bend) else factor * old
            weight = weight * np.exp((1 + bend) * old - new)
            total, count = total + weight * share, count + weight
        return part.widths * total / count

    def discounted(self, rate: Floats) -> Floats:
        """Years lived in each group per person who enters it, discounted at `rate` to its start."""
        by_the_dead = self.mean(lambda years: years * mean_exp(-rate * years))
        return (1 - self.qx) * self.widths * mean_exp(-rate * self.widths) + self.qx * by_the_dead

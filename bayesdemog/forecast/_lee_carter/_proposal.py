"""A skewed proposal for the scales' standard normal variables.

The data may rule out a large scale and say nothing against a small one, so the posterior is steep on one side
and as wide as the prior on the other. Each axis has a Student's t of its own, with a width for each side:
under a multivariate t, one scale would seldom stray unless all did.
"""

from collections.abc import Callable
from itertools import combinations
from typing import NamedTuple, TypeAlias

import numpy as np

from ...core._arrays import Floats

Density: TypeAlias = Callable[[Floats], float]

_FREEDOM = 8
# In prior standard deviations.
_NUDGE = 0.1
# In those of the peak: where the widths are measured, and their limits.
_PROBES, _WIDTHS = (2.0, 4.0), (0.5, 3.0)
# What a refitted proposal keeps of the last, so that a few heavy draws cannot collapse it.
_KEPT = 0.25


class Proposal(NamedTuple):
    centre: Floats
    # The symmetric root of a covariance, whose rows lie nearest to the scales' own axes.
    axes: Floats
    # As (below or above, axis).
    widths: Floats
    # Of the posterior near it, less a constant.
    log_mass: float

    def standard(self, raw: Floats) -> Floats:
        return np.asarray(np.linalg.solve(self.axes, (raw - self.centre).T).T, np.float64)

    def draws(self, count: int, rng: np.random.Generator) -> Floats:
        (below, above), shape = self.widths, (count, len(self.centre))
        sides = np.where(rng.random(shape) < below / (below + above), -below, above)
        return self.centre + (sides * np.abs(rng.standard_t(_FREEDOM, shape))) @ self.axes

    def log_density(self, raw: Floats) -> Floats:
        from scipy.stats import t as student  # slow to import

        standard = self.standard(raw)
        each = student.logpdf(standard / np.where(standard < 0, *self.widths), _FREEDOM)
        return each.sum(axis=1) - _log_volume(self.axes, self.widths)

    def refitted(self, raw: Floats, weights: Floats) -> "Proposal":
        """To draws whose `weights` add up to their share of the posterior."""
        spread = _KEPT * self.axes @ self.axes + (1 - _KEPT) * np.cov(raw.T, aweights=weights, ddof=0)
        values, vectors = np.linalg.eigh(spread)
        moved = self._replace(
            centre=np.average(raw, 0, weights), axes=(vectors * np.sqrt(values)) @ vectors.T
        )
        standard = moved.standard(raw)
        sides = np.array([standard < 0, standard >= 0])
        squares = (weights @ (sides * standard**2)) / np.maximum(weights @ sides, 1e-300)
        return moved._replace(widths=np.sqrt(_KEPT + (1 - _KEPT) * squares), log_mass=np.log(weights.sum()))


def at_a_peak(density: Density, centre: Floats) -> Proposal:
    """On each side, as wide as a normal curve that falls no faster than the density does."""
    axes, peak = _axes(density, centre), density(centre)
    steps = np.multiply.outer([-1, 1], _PROBES)[..., None]
    falls = peak - np.apply_along_axis(density, -1, centre + steps[..., None] * axes)
    widths = np.clip((np.abs(steps) / np.sqrt(2 * np.maximum(falls, 1e-6))).max(axis=1), *_WIDTHS)
    return Proposal(centre, axes, widths, peak + _log_volume(axes, widths))


def _log_volume(axes: Floats, widths: Floats) -> float:
    return float(np.linalg.slogdet(axes)[1] + np.log(widths.mean(axis=0)).sum())


def _axes(density: Density, centre: Floats) -> Floats:
    """From the inverse of the curvature, and no wider than the prior."""
    nudges, peak = _NUDGE * np.eye(len(centre)), density(centre)
    up, down = (np.array([density(centre + sign * own) for own in nudges]) for sign in (1, -1))
    curvature = np.diag(2 * peak - up - down)
    for i, j in combinations(range(len(centre)), 2):
        curvature[i, j] = curvature[j, i] = up[i] + up[j] - peak - density(centre + nudges[i] + nudges[j])
    values, vectors = np.linalg.eigh(curvature / _NUDGE**2)
    return (vectors / np.sqrt(np.maximum(values, 1))) @ vectors.T

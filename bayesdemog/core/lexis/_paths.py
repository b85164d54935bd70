"""Line integrals over a surface."""

from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, floats, together
from ..ages import Ages
from ..errors import InputError
from ._grid import ExactAges, axis_of, corners, locate, nodes, rising
from ._inputs import cells, first_cell

# Years within which a leg runs along an axis or a cohort.
_STRAIGHT = 1e-9


def travel(
    path: ArrayLike,
    ages: Ages | ExactAges,
    times: ArrayLike,
    *,
    growth: ArrayLike | None = None,
    age_intensity: ArrayLike | None = None,
    cohort_intensity: ArrayLike | None = None,
) -> Floats:
    """The density at the end of `path` over that at its start (eqs. 9-12).

    `path` lists (time, age) points, which straight legs join in any direction, and all draws share it. The
    intensities are (..., time, age), and are interpolated linearly. A leg along time, age or a cohort uses
    the intensity of that direction if it is given. Any other leg needs two of the three.
    """
    axis, dates, points = axis_of(ages), rising(times, "times"), floats(path, "path")
    knots = nodes(axis)
    if points.ndim != 2 or points.shape[1] != 2 or len(points) < 2:
        raise InputError("Give the path as two (time, age) points or more, as in [(1950, 20), (1960, 30)].")
    if len(knots) < 2:
        raise InputError("A path needs two closed age groups or more.")
    for time, age in points[np.isnan(locate(dates, points[:, 0])[2] + locate(knots, points[:, 1])[2])][:1]:
        raise InputError(
            f"The path leaves the surface at time {time:g} and age {age:g}. Keep to the times "
            f"{dates[0]:g}-{dates[-1]:g} and the ages {knots[0]:g}-{knots[-1]:g}, and give the time first."
        )
    given = {"growth": growth, "age_intensity": age_intensity, "cohort_intensity": cohort_intensity}
    fields = {name: cells(own, axis, dates, name, True) for name, own in given.items() if own is not None}
    change = np.zeros(together(**{name: own.shape[:-2] for name, own in fields.items()}))
    for start, end in pairwise(points):
        weights = _mean_along(dates, knots, start, end)
        rows, columns = np.nonzero(weights)
        for name, years in _terms(start, end, set(fields)).items():
            met = fields[name][..., rows, columns]
            if np.isnan(met).any():
                unknown = np.isnan(fields[name][..., : len(knots)]) & (weights > 0)
                raise InputError(
                    f"The path needs {name} {first_cell(unknown, axis, dates)}, where it is not known. "
                    "Keep away from empty cells."
                )
            change = change + years * (met @ weights[rows, columns])
    if (change > 700).any():
        raise InputError("The intensities add up to an absurd factor. Give rates a year, as in 0.025.")
    return np.exp(change)


def _terms(start: Floats, end: Floats, known: set[str]) -> dict[str, float]:
    """What multiplies each intensity on this leg. By eq. 4, any two of them span every direction."""
    time, age = end - start
    ways = [
        {name: years for name, years in way.items() if abs(years) > _STRAIGHT}
        for way in (
            {"growth": time, "age_intensity": -age},
            {"cohort_intensity": -age, "growth": time - age},
            {"cohort_intensity": -time, "age_intensity": time - age},
        )
    ]
    for way in sorted(ways, key=len):
        if way.keys() <= known:
            return way
    shortest = min(ways, key=len)
    raise InputError(
        f"The leg from ({start[0]:g}, {start[1]:g}) to ({end[0]:g}, {end[1]:g}) needs "
        + (
            f"{next(iter(shortest))}, or the other two intensities."
            if len(shortest) == 1
            else "two intensities."
        )
    )


def _mean_along(times: Floats, ages: Floats, start: Floats, end: Floats) -> Floats:
    """The weight of each cell in the mean along a leg.

    Between grid lines the interpolant is a parabola, for which Simpson's rule is exact.
    """
    crossings = [
        (knots - first) / (last - first)
        for knots, first, last in zip((times, ages), start, end, strict=True)
        if abs(last - first) > _STRAIGHT
    ]
    cuts = np.unique(np.clip(np.concatenate([[0, 1], *crossings]), 0, 1))
    shares = np.concatenate([cuts[:-1], (cuts[:-1] + cuts[1:]) / 2, cuts[1:]])
    simpson = np.outer([1, 4, 1], np.diff(cuts)).ravel() / 6
    time, age = (start + shares[:, None] * (end - start)).T
    weights = np.zeros((len(times), len(ages)))
    for row, column, weight in corners(times, ages, time, age):
        np.add.at(weights, (row, column), weight * simpson)
    return weights

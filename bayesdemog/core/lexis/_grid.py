"""The axes of a surface, and calculus on them. What an empty or unknown cell leaves undefined is NaN."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array, Floats, floats, read_only, with_last
from ..ages import AgeGroups, Ages
from ..errors import InputError

# The share of a step within which a point is on the grid: dates such as 1990.1 are not exact floats.
_ON_GRID = 1e-8


@dataclass(frozen=True, init=False, eq=False)
class ExactAges:
    """An axis of points, in place of age groups: values are then densities, per year of age.

    The ages need not be whole or evenly spaced. Nobody is older than the last.
    """

    points: Floats

    def __init__(self, points: ArrayLike) -> None:
        object.__setattr__(self, "points", rising(points, "ages"))
        if self.points[0] < 0:
            raise InputError(f"Ages start from 0 up, not at {self.points[0]:g}.")

    def __len__(self) -> int:
        return len(self.points)

    def __repr__(self) -> str:
        return f"ExactAges({len(self)} from {self.points[0]:g} to {self.points[-1]:g})"


Axis: TypeAlias = AgeGroups | ExactAges


def rising(values: ArrayLike, name: str) -> Floats:
    # As floats, dates would be days or nanoseconds, and every rate would be in that unit.
    if _dated(values):
        raise InputError(f"Give the {name} as numbers of years, such as 1990.5, and not as dates.")
    array = floats(values, name)
    if array.ndim != 1 or array.size < 2:
        raise InputError(f"Give two {name} or more, in one list.")
    for at in np.flatnonzero(np.diff(array) <= 0)[:1]:
        raise InputError(
            f"Among the {name}, {array[at + 1]:g} follows {array[at]:g}. List each once, in rising order."
        )
    return read_only(array)


def _dated(values: ArrayLike) -> bool:
    each = values if isinstance(values, list | tuple) else [values]
    return any(getattr(getattr(own, "dtype", None), "kind", None) in ("M", "m") for own in each)


def axis_of(ages: Ages | ExactAges) -> Axis:
    if isinstance(ages, ExactAges):
        return ages
    try:
        return AgeGroups(ages)
    except (InputError, TypeError) as error:
        raise InputError(f"{error} For densities at points, give lexis.ExactAges(ages).") from None


def edges(ages: Axis) -> Floats:
    """The exact ages of the axis."""
    return ages.points if isinstance(ages, ExactAges) else np.array(ages.starts, dtype=float)


def nodes(ages: Axis) -> Floats:
    """The ages that have a density: the points, or the middles of the closed groups."""
    return ages.points if isinstance(ages, ExactAges) else ages.midpoints


def widths(ages: Axis) -> Floats:
    """What divides each value to give a density. The open group stays a count."""
    return np.ones(len(ages)) if isinstance(ages, ExactAges) else np.append(ages.widths, 1)


def padded(at_nodes: Floats, ages: Axis) -> Floats:
    """With NaN for the open group."""
    return at_nodes if isinstance(ages, ExactAges) else with_last(at_nodes, np.nan)


def total(values: Floats, ages: Axis, part: slice = slice(None)) -> Floats:
    """The sum of counts, or the integral of densities by the trapezoidal rule."""
    if isinstance(ages, ExactAges):
        return np.asarray(np.trapezoid(values[..., part], ages.points[part]))
    return values[..., part].sum(axis=-1)


def steps(rates: Floats, ages: Axis, open_years: ArrayLike) -> Floats:
    """The integral of `rates` over age, up to each node from the one before or from the first exact age.

    A rate is constant within its group, and the open group's node is `open_years` into it.
    """
    if isinstance(ages, ExactAges):
        between = np.diff(ages.points) * (rates[..., :-1] + rates[..., 1:]) / 2
        return np.concatenate([np.zeros_like(rates[..., :1]), between], axis=-1)
    halves = rates[..., :-1] * (ages.widths / 2)
    into = with_last(halves, rates[..., -1] * np.asarray(open_years))
    into[..., 1:] += halves
    return into


def cumulated(rates: Floats, ages: Axis, open_years: ArrayLike) -> Floats:
    """The integral of `rates` from the first exact age to each node: the exponent of eqs. 16 and 29."""
    return steps(rates, ages, open_years).cumsum(axis=-1)


def rates_of(integral: Floats, ages: Axis, open_years: ArrayLike) -> Floats:
    """The inverse of `cumulated`, to second order. The exact inverse would zigzag."""
    if isinstance(ages, ExactAges):
        return slope(integral, ages.points)
    from_birth = np.concatenate([np.zeros_like(integral[..., :1]), integral[..., :-1]], axis=-1)
    closed = slope(from_birth, np.append(ages.starts[0], ages.midpoints))[..., 1:]
    left = integral[..., -1] - integral[..., -2] - closed[..., -1] * ages.widths[-1] / 2
    return with_last(closed, left / np.asarray(open_years))


def slope(values: Floats, knots: Floats, axis: int = -1) -> Floats:
    """The derivative at each knot: of the parabola through the nearest three, or the line through two."""
    found = np.gradient(values, knots, axis=axis, edge_order=2 if len(knots) > 2 else 1)
    # A central difference skips its own cell.
    return np.where(np.isnan(values), np.nan, found)


def log(values: Floats) -> Floats:
    return np.log(np.where(values > 0, values, np.nan))


def locate(knots: Floats, at: Floats) -> tuple[Array, Array, Floats]:
    """The knots on either side of each point, and the share of the way between them: NaN outside them all.

    A point on a knot has it on both sides, so that an empty neighbour does not spoil it.
    """
    low = np.clip(np.searchsorted(knots, at) - 1, 0, len(knots) - 2)
    share = (at - knots[low]) / (knots[low + 1] - knots[low])
    inside = (share > -_ON_GRID) & (share < 1 + _ON_GRID)
    return low + (share > 1 - _ON_GRID), low + (share > _ON_GRID), np.where(inside, share, np.nan)


def at_times(series: Floats, times: Floats, at: Floats) -> Floats:
    """`series`, with time last, interpolated at times that all the draws share."""
    low, high, share = locate(times, at)
    return series[..., low] * (1 - share) + series[..., high] * share


def at_own_times(series: Floats, times: Floats, at: Floats) -> Floats:
    """The same, where `at` has the shape of `series`."""
    low, high, share = locate(times, at)
    return np.take_along_axis(series, low, -1) * (1 - share) + np.take_along_axis(series, high, -1) * share


def corners(times: Floats, ages: Floats, time: Floats, age: Floats) -> list[tuple[Array, Array, Floats]]:
    """The four rows, columns and weights that interpolate each point."""
    (earlier, later, along), (younger, older, up) = locate(times, time), locate(ages, age)
    return [
        (row, column, of_row * of_column)
        for row, of_row in ((earlier, 1 - along), (later, along))
        for column, of_column in ((younger, 1 - up), (older, up))
    ]

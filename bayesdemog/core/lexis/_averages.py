"""The crude rates of a segment of ages."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from .._arrays import Floats, one_between, ratio, sum_above
from ..errors import InputError
from ._grid import Axis, ExactAges, edges, locate, log, slope, total

if TYPE_CHECKING:
    from ._surface import Surface


@dataclass(frozen=True, eq=False)
class Averages:
    """A segment's `size`, and its rates per person-year. Each is (..., time).

    birth_rate
        Those who reach its first age, less those who age out of it: the mean of nu (eqs. 49 and 52).
    growth
        The mean of r (eqs. 48 and 53).
    migration_rate
        The net migrants that were given, and zero without them (eq. 60).
    death_rate
        What those three imply (eqs. 50 and 59). It uses no deaths.
    recorded_death_rate
        From the deaths that were given, to compare with it (eq. 51), and None without them.
    """

    size: Floats
    birth_rate: Floats
    growth: Floats
    migration_rate: Floats
    death_rate: Floats
    recorded_death_rate: Floats | None


def averages(surface: "Surface", start: float | None, end: float | None) -> Averages:
    ages = surface.ages
    first = 0 if start is None else _index(ages, start, "start")
    last = None if end is None else _index(ages, end, "end")
    points = isinstance(ages, ExactAges)
    if (len(ages) - points if last is None else last) <= first:
        raise InputError("The segment has no ages. Give an end above its start.")
    part = slice(first, None if last is None else last + points)
    size = total(surface.population, ages, part)

    def rate(events: Floats) -> Floats:
        return ratio(total(events, ages, part), size)

    reaching = surface.population if points else _birthdays(surface.population, edges(ages))
    entering = surface.births if first == 0 and surface.births is not None else reaching[..., first]
    # Those at the last exact age leave the surface, but nobody ages out of an open group.
    leaving = reaching[..., last] if last is not None else reaching[..., -1] if points else 0
    births, growth = ratio(entering - leaving, size), slope(log(size), surface.times)
    moves = np.zeros_like(size) if surface.migrants is None else rate(surface.migrants)
    recorded = None if surface.deaths is None else rate(surface.deaths)
    return Averages(size, births, growth, moves, births - growth + moves, recorded)


def _index(ages: Axis, age: float, name: str) -> int:
    known = edges(ages)
    low, high, share = locate(known, np.asarray(one_between(age, 0, np.inf, name)))
    if low != high or np.isnan(share):
        raise InputError(
            f"A segment cannot {name} at exact age {age:g}, which is not on the grid. The nearest is "
            f"{known[np.abs(known - age).argmin()]:g}."
        )
    return int(low)


def _birthdays(counts: Floats, starts: Floats) -> Floats:
    """People who reach each group's first age in a year: the slope of the number above that age.

    That number is known at the open age too, and its log is nearly a parabola among the old.
    """
    above = sum_above(counts)
    smooth = -above * slope(log(above), starts)
    # Beside an age that nobody has passed, there is no log.
    return np.where(np.isnan(smooth), np.maximum(-slope(above, starts), 0), smooth)

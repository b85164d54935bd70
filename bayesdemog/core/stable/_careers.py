"""Pensions and promotion (Keyfitz and Caswell 2005, sections 5.7.2, 5.8, 14.7 and 14.10).

People work from the exact age of `entry` to that of `retirement`.
"""

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, positive, together
from .._roots import solve
from ..ages import AgeGroups
from ..errors import InputError
from ..mortality import LifeTable
from ..mortality._checks import draws_of
from ..population import Population
from ._checks import exact_age, yearly
from ._within import Above

_NO_WORKERS = "Nobody is of working age. Check entry and retirement."


def _career(
    ages: AgeGroups, entry: ArrayLike, retirement: ArrayLike, **others: tuple[int, ...]
) -> tuple[Floats, Floats]:
    start, end = exact_age(entry, ages, "entry"), exact_age(retirement, ages, "retirement")
    together(**others, entry=start.shape, retirement=end.shape)
    if (end <= start).any():
        raise InputError("retirement must come after entry. Check the two ages.")
    return start, end


def _workers(above: Above, start: Floats, end: Floats) -> Floats:
    workers = above(start) - above(end)
    if (workers <= 0).any():
        raise InputError(_NO_WORKERS)
    return workers


def _observed(
    population: Population, entry: ArrayLike, retirement: ArrayLike, **others: tuple[int, ...]
) -> tuple[Floats, Floats]:
    """The workers in each group, and all the retired."""
    if not isinstance(population, Population):
        raise InputError(
            f"Give a Population, such as census['both'] or Population(counts, ages), not a "
            f"{type(population).__name__}."
        )
    start, end = _career(population.ages, entry, retirement, population=population.total.shape, **others)
    starts = np.array(population.ages.starts)
    if (inside := np.setdiff1d(np.append(start, end), starts)).size:
        raise InputError(
            f"Age {inside[0]:g} falls inside a group of {population.ages}. Choose the first age of a group, "
            "or split the population into single years."
        )
    retired = starts >= end[..., None]
    workers = population.counts * ((starts >= start[..., None]) & ~retired)
    if (workers.sum(axis=-1) == 0).any():
        raise InputError(_NO_WORKERS)
    return workers, (population.counts * retired).sum(axis=-1)


def pension_premium(
    table: LifeTable, growth: ArrayLike, *, entry: ArrayLike = 20, retirement: ArrayLike = 65
) -> Floats:
    """The share of a level salary that buys a pension equal to it: the retired per worker.

    Under pay-as-you-go, `growth` is the stable population's (eqs. 5.7.2 and 14.7.3). For a funded scheme,
    give the real force of interest in its place (eq. 14.7.4).
    """
    draws, rate = draws_of(table), yearly(growth)
    start, end = _career(table.ages, entry, retirement, table=draws, growth=rate.shape)
    above = Above(table, rate)
    return above(end) / _workers(above, start, end)


def pension_cost(population: Population, *, entry: ArrayLike = 20, retirement: ArrayLike = 65) -> Floats:
    """The pay-as-you-go premium of a counted or projected population: the retired per worker (table 14.4).

    Both ages must start a group.
    """
    workers, retired = _observed(population, entry, retirement)
    return retired / workers.sum(axis=-1)


def promotion_age(
    table: LifeTable,
    growth: ArrayLike,
    ratio: ArrayLike,
    *,
    entry: ArrayLike = 20,
    retirement: ArrayLike = 65,
) -> Floats:
    """The age of reaching, by seniority, the rank with `ratio` people above for each one below (eq. 5.8.1).

    The staff is a stable population that leaves only by the life table and by retirement.
    """
    rate, seniors = yearly(growth), positive(ratio, "ratio")
    shapes = {"table": draws_of(table), "growth": rate.shape, "ratio": seniors.shape}
    start, end = _career(table.ages, entry, retirement, **shapes)
    above = Above(table, rate)
    workers, retired = _workers(above, start, end), above(end)

    def excess(age: Floats) -> Floats:
        return (above(age) - retired) / workers - seniors / (1 + seniors)

    return solve(excess, start, end, "No working age has this ratio. Check the life table.")[()]


def observed_promotion_age(
    population: Population, ratio: ArrayLike, *, entry: ArrayLike = 20, retirement: ArrayLike = 65
) -> Floats:
    """As `promotion_age`, in a counted or projected population that need not be stable (section 14.10).

    Both ages must start a group, and people are spread evenly within each.
    """
    seniors = positive(ratio, "ratio")
    workers, _ = _observed(population, entry, retirement, ratio=seniors.shape)
    workers = workers[..., :-1]
    juniors = workers.sum(axis=-1) / (1 + seniors)
    left = juniors[..., None] - (workers.cumsum(axis=-1) - workers)
    passed = np.where(workers > 0, np.clip(left, 0, workers) / np.where(workers > 0, workers, 1), left > 0)
    # Groups below entry hold no workers, so they count as passed.
    return population.ages.starts[0] + passed @ population.ages.widths

"""Growth from a census and deaths that are both incomplete."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..core import InputError, NoRootError, Population
from ..core._arrays import Floats, floats, sum_above
from ..core._roots import how_many
from ..core.ages import by_age, refuse
from ._comparison import check_population, common_shape
from ._estimate import StableEstimate


def brass_incomplete_deaths(
    population: Population,
    deaths: ArrayLike,
    ages: Sequence[int] | None = None,
    *,
    first_age: int | None = None,
    reaching: ArrayLike | None = None,
) -> StableEstimate:
    """Brass's balance at exact ages x: c(x) = r N(x+)/N + d D(x+)/D, solved for r and d (eq. 5.6.5).

    It needs no life table. It assumes stability, and that the census and the `deaths`, which are in the
    census's age groups, each miss the same share at every age. Two `ages` are solved exactly and more by
    least squares. The default is every age from 10 that lies between two closed groups.

    `reaching` is the number of people who reach each of `ages` in a year, as complete as the census; at
    age 0, the births. Without it, that number is interpolated from the groups on either side.

    Everyone below `first_age` is left out. The death rate is then that of the ages from `first_age` up, and
    the birth rate is the rate of entry to them.
    """
    check_population(population)
    groups = population.ages
    dead = by_age(deaths, groups, "The number of deaths")
    first_age = groups.starts[0] if first_age is None else first_age
    first = groups.index(first_age)
    if ages is None and reaching is not None:
        raise InputError("`reaching` has one value for each of `ages`. Give those ages too.")
    # Below 10, survival curves too sharply to interpolate.
    ages = [age for age in groups.starts[1:-1] if age >= max(first_age, 10)] if ages is None else list(ages)
    if len(set(ages)) < max(len(ages), 2) or min(ages) < first_age:
        raise InputError(f"Give two or more different ages, from {first_age} up, not {ages}.")
    at = [groups.index(age) for age in ages]

    older, older_dead = sum_above(population.counts), sum_above(dead)
    people, total_dead = older[..., first, None], older_dead[..., first, None]
    if (people == 0).any() or (total_dead == 0).any():
        raise InputError(f"There are no people, or no deaths, from age {first_age} up. Check both columns.")
    entries = _interpolated(population, at) if reaching is None else _given(reaching, ages)
    common_shape(people.shape[:-1], dead.shape[:-1], entries.shape[:-1])
    growth, death_rate = _least_squares(
        entries / people, older[..., at] / people, older_dead[..., at] / total_dead
    )
    return StableEstimate._from_births(growth, growth + death_rate)


def _given(reaching: ArrayLike, ages: list[int]) -> Floats:
    entries = floats(reaching, "reaching")
    if entries.shape[-1:] != (len(ages),) or (entries <= 0).any():
        raise InputError(f"reaching needs one number above 0 for each of the ages {ages}, as its last axis.")
    return entries


def _interpolated(population: Population, at: list[int]) -> Floats:
    """People per year of age at the start of the groups `at`, on an exponential through two midpoints."""
    groups = population.ages
    for group in (0, len(groups) - 1):
        if group in at:
            raise InputError(
                f"Age {groups.starts[group]} does not lie between two closed groups, so the census does not "
                "show how many reach it. Leave it out of `ages`, or give those numbers as `reaching`."
            )
    after = np.array(at)
    used = np.isin(np.arange(len(groups)), [after - 1, after])
    refuse(
        used & (population.counts == 0), groups, "Nobody is counted", "Choose other ages, or wider groups."
    )
    density = population.counts[..., :-1] / groups.widths
    weight = groups.widths[after] / (groups.widths[after - 1] + groups.widths[after])
    return density[..., after - 1] ** weight * density[..., after] ** (1 - weight)


def _least_squares(entries: Floats, older: Floats, older_dead: Floats) -> tuple[Floats, Floats]:
    """r and d in entries = r older + d older_dead."""
    size = np.vecdot(older, older)
    if (size == 0).any():
        raise InputError("Nobody is counted at or above any of these ages. Choose younger ones.")
    overlap = np.vecdot(older, older_dead) / size
    apart = older_dead - overlap[..., None] * older
    spread = np.vecdot(apart, apart)
    if (alike := spread <= 1e-20 * np.vecdot(older_dead, older_dead)).any():
        raise NoRootError(
            "At these ages the deaths are spread like the population, so growth cannot be told from "
            "mortality. Check that the deaths are not the counts again, or add other ages." + how_many(alike)
        )
    death_rate = np.vecdot(apart, entries) / spread
    return np.vecdot(older, entries) / size - overlap * death_rate, death_rate

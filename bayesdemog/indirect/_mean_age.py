"""Growth from the mean age of the population."""

from functools import partial
from typing import Literal

import numpy as np

from ..core import LifeTable, NoRootError, Population, stable
from ..core._arrays import Floats, one_of
from ..core._roots import how_many, newton
from ..core.ages import refuse
from ..core.stable._moments import cumulants
from ..core.stable.structure import group_ages
from ._comparison import PLAUSIBLE_GROWTH, Comparison
from ._estimate import StableEstimate

_MOST_CYCLES = 500


def mean_age(
    population: Population, table: LifeTable, *, method: Literal["exact", "linear", "cubic"] = "exact"
) -> StableEstimate:
    """The stable population with the observed mean age (section 5.3.1). It assumes all ages well stated.

    "exact" is the root. "linear" is eq. 5.3.4: the gap between the stationary and the observed mean age, over
    the stationary variance. "cubic" is eq. 5.3.5, which adds the third and fourth cumulants.

    A census does not show the mean age within its open group, or within one wider than five years. "exact"
    takes that of the stable population sought, and the two approximations take the life table's.
    """
    one_of(method, ("exact", "linear", "cubic"), "method")
    data = Comparison(population, table)
    years, shares = group_ages(data.table), data.population.shares
    by_group = partial(data.table.ages.regroup, into=data.ages)
    refuse(by_group(data.table.Lx) == 0, data.ages, "Nobody in the life table is alive", "Check its rates.")

    def excess(growth: Floats) -> tuple[Floats, Floats]:
        """The stable mean age less the observed, and its slope, from the variances (eq. 5.7.1)."""
        people = stable.people_per_birth(data.table, growth)
        mean, variance, *_ = cumulants(people, years)
        means, squares = (by_group(people * years**power) / by_group(people) for power in (1, 2))
        return mean - (shares * means).sum(axis=-1), (shares * (squares - means**2)).sum(axis=-1) - variance

    if method == "exact":
        low, high = PLAUSIBLE_GROWTH
        no_root = (
            f"No stable population of this life table, growing at {low:g} to {high:g} a year, has the "
            "observed mean age. Check the counts and the table."
        )
        return data.at(newton(excess, low, high, no_root))
    gap = excess(np.zeros(()))[0]
    _, variance, third, fourth = cumulants(data.table.Lx, years)
    return data.at(gap / variance if method == "linear" else cubic_root(gap, variance, third, fourth))


def cubic_root(gap: Floats, variance: Floats, third: Floats, fourth: Floats) -> Floats:
    """Iterate eq. 5.3.5. Of the cubic's roots, only the one on the branch through r = 0 attracts."""
    growth = gap / variance
    done = np.zeros(np.shape(growth), dtype=bool)
    for _ in range(_MOST_CYCLES):
        improved = gap / (variance - third * growth / 2 + fourth * growth**2 / 6)
        growth, done = np.where(done, growth, improved), done | (np.abs(improved - growth) < 1e-13)
        if done.all():
            return growth
    raise NoRootError(
        "The mean age is too far from the life table's for the series of eq. 5.3.5 to reach it. "
        "Use method='exact'." + how_many(~done)
    )

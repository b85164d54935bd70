"""Joint life and widowhood (Keyfitz and Caswell 2005, section 18.2.2)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, between, together, with_last
from ..ages import AgeGroups, Ages, by_age
from ..errors import InputError
from ..mortality import LifeTable
from ..mortality._within import mean_exp, mean_time
from ._inputs import OLDEST, both_sexes
from ._survival import Survival

# Years over which each hazard is held constant. The error in a span of years is then about 0.003 for adults.
_STEP = 0.5
# l has a kink at each group's edge. Reading it this far to either side keeps results smooth at whole ages.
_ASIDE = 0.01
# Stands for l where nobody is left, so that hazards stay finite.
_NOBODY = 1e-300


@dataclass(frozen=True, eq=False)
class Widowhood:
    """How a marriage ends, and the years that it and its aftermath last.

    `widow`, `widower` and `divorce` are the chances that it ends by the husband's death, by the wife's or
    by divorce, and add up to 1. The years are means over all couples: `widow_years / widow` is the mean
    for those who are widowed.
    """

    years_together: Floats
    widow: Floats
    widower: Floats
    divorce: Floats
    widow_years: Floats
    widower_years: Floats


def _spouse(table: LifeTable, age: Floats, times: Floats, name: str) -> tuple[Floats, Floats]:
    """The hazard from each of the `times` to the next, or for ever, and the life expectancy at each."""
    survival = Survival(table)
    survival.reaching(age[..., None], name)
    reached, aside = age[..., None] + times, _ASIDE * (times > 0)
    alive = np.maximum(np.sqrt(survival.alive(reached - aside) * survival.alive(reached + aside)), _NOBODY)
    left, last = survival.above(reached) / alive, table.ax[..., -1]
    left = np.where(alive > _NOBODY, left, 0)
    hazard = np.maximum(-np.diff(np.log(alive)), 0) / _STEP
    return with_last(hazard, 1 / last), left


def widowhood(
    table: LifeTable,
    male_table: LifeTable,
    wife_age: ArrayLike,
    husband_age: ArrayLike,
    *,
    divorce: ArrayLike = 0.0,
    durations: Ages | None = None,
) -> Widowhood:
    """The future of a couple of these exact ages, who die independently and never remarry (eqs. 18.2.3-6).

    `table` is the wife's. The ages broadcast with the tables' leading axes. `divorce` is a yearly hazard,
    constant unless `durations` is given. Then its last axis has one hazard for each of those groups of
    years from now, as in 0, 5, 10, 20, and the last holds for ever.
    """
    tables = both_sexes(table, male_table)
    names = "wife_age", "husband_age"
    ages = between(wife_age, 0, OLDEST, names[0]), between(husband_age, 0, OLDEST, names[1])
    rates = between(divorce, 0, np.inf, "divorce")
    starts: tuple[int, ...] = (0,)
    if durations is None:
        rates = rates[..., None]
    elif (groups := AgeGroups(durations)).starts[0] > 0 or groups.open_age > OLDEST:
        raise InputError(f"durations must start at 0 and stay within {OLDEST} years, not {groups.starts}.")
    else:
        rates, starts = by_age(rates, groups, "divorce"), groups.starts
    if (rates > 1).any():
        raise InputError("divorce is above 1. Give a yearly rate per couple, not per 1,000.")
    together(
        table=table.shape,
        male_table=male_table.shape,
        wife_age=ages[0].shape,
        husband_age=ages[1].shape,
        divorce=rates.shape[:-1],
    )
    # After the horizon every hazard is constant, and one last interval runs to the end of life.
    waits = (own.ages.open_age - age.min(initial=OLDEST) for own, age in zip(tables, ages, strict=True))
    times = np.arange(0, max(starts[-1], *waits) + 2 * _STEP, _STEP)
    (hers, her_years), (his, his_years) = map(_spouse, tables, ages, (times, times), names)
    parting = rates[..., np.searchsorted(starts, times, side="right") - 1]

    hazard = hers + his + parting
    lost = _STEP * hazard[..., :-1]
    years = with_last(_STEP * mean_exp(-lost), 1 / hazard[..., -1])
    years[..., 1:] *= np.exp(-lost.cumsum(axis=-1))
    # The survivor's life expectancy is that at the mean moment at which marriages end in the step.
    moment = with_last(mean_time(-lost), 0)
    her_years, his_years = (own + moment * with_last(np.diff(own), 0) for own in (her_years, his_years))
    rates_of = (his, hers, parting, his * her_years, hers * his_years)
    return Widowhood(years.sum(axis=-1), *(np.vecdot(years, rate) for rate in rates_of))

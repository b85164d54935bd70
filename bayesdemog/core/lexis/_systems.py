"""The two generalisations of Lotka's equations, at one time, and their duality.

Survival is a `LifeTable`, or an array with its `ages`: person-years per birth (Lx) in age groups, and the
share still alive at `ExactAges`. Rates are per year, and a closed group stands at its middle. The open group
stands `open_expectancy` years above its first age, which a life table supplies itself.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, positive, together
from ..ages import Ages
from ..errors import InputError
from ..mortality import LifeTable
from ..population import Population
from ._grid import Axis, ExactAges, axis_of, cumulated, rates_of, total, widths
from ._inputs import amounts, label, relative_births, schedule, yearly


@dataclass(frozen=True, eq=False)
class AgeStructure:
    """What either system implies. `people_per_birth` is N(a, t) / B(t), for each group or year of age."""

    ages: Axis
    people_per_birth: Floats

    @property
    def birth_rate(self) -> Floats:
        """b(t) (eqs. 20 and 30)."""
        return 1 / total(self.people_per_birth, self.ages)

    @property
    def age_distribution(self) -> Floats:
        """c(a, t) (eqs. 21 and 31)."""
        return self.people_per_birth * self.birth_rate[..., None]

    def renewal(self, maternity: ArrayLike) -> Floats:
        """The births that `maternity` yields over those that there are: 1 if it is right (eqs. 22, 32)."""
        rates = amounts(maternity, self.ages, "maternity")
        if (rates > 1).any():
            raise InputError("maternity is above 1. Give rates per woman, not per 1,000.")
        together(the_structure=self.people_per_birth.shape[:-1], maternity=rates.shape[:-1])
        # The ages past childbearing need not be known.
        return total(np.where(rates > 0, self.people_per_birth * rates, 0), self.ages)


@dataclass(frozen=True, eq=False)
class Duality:
    """The terms of eq. 33, given or deduced, each (..., age).

    `birth_growth` is g, that of births when each cohort was born, and `past_births` is B(t - a) / B(t).
    `gap` is the log of the period side over the cohort side, and is zero unless all four were given.
    """

    growth: Floats
    period_survival: Floats
    birth_growth: Floats
    past_births: Floats
    cohort_survival: Floats
    gap: Floats


def variable_r(
    survival: LifeTable | ArrayLike,
    growth: ArrayLike,
    *,
    ages: Ages | ExactAges | None = None,
    migration: ArrayLike = 0.0,
    open_expectancy: ArrayLike | None = None,
) -> AgeStructure:
    """Preston and Coale's system, from period survival and the growth rate at each age (eqs. 29-32).

    `migration` is the net rate at each age (eq. 58). Given cohort survival and the past growth of births
    instead, this is the other system (eq. 16), which has the same form.
    """
    axis = _axis(ages, survival)
    lived, years = _survival(survival, axis, "survival"), _open_years(axis, open_expectancy, survival)
    rates, moves = yearly(growth, axis, "growth"), yearly(migration, axis, "migration")
    _leading(years, survival=lived, growth=rates, migration=moves)
    return AgeStructure(axis, lived * _exp(cumulated(moves - rates, axis, years)))


def birth_series(
    survival: LifeTable | ArrayLike,
    past_births: ArrayLike,
    *,
    ages: Ages | ExactAges | None = None,
    cohort_migration: ArrayLike = 0.0,
) -> AgeStructure:
    """Arthur and Vaupel's system, from each cohort's births and its own survival (eqs. 20-22 and 26).

    `past_births` is B(t - a) / B(t): births a year when each group was born, over those now.
    `cohort_migration` is the integral of the net rate over each cohort's life so far (eq. 57).
    """
    axis = _axis(ages, survival)
    lived, born = _survival(survival, axis, "survival"), relative_births(past_births, axis)
    moved = schedule(cohort_migration, axis, "cohort_migration")
    _leading(np.zeros(()), survival=lived, past_births=born, cohort_migration=moved)
    people = lived * born * _exp(moved)
    if not people.any(axis=-1).all():
        raise InputError("Nobody is alive at any age. Check past_births and survival.")
    return AgeStructure(axis, people)


def period_survival(
    population: Population | ArrayLike,
    growth: ArrayLike,
    births: ArrayLike,
    *,
    ages: Ages | ExactAges | None = None,
    migration: ArrayLike = 0.0,
    open_expectancy: ArrayLike | None = None,
) -> Floats:
    """The inverse of `variable_r`: survival from a population, its growth by age and its `births` a year.

    Errors in the data can make it rise with age. For two censuses without births, see `indirect.variable_r`.
    """
    axis = _axis(ages, population)
    counts = population.counts if isinstance(population, Population) else population
    people, years = amounts(counts, axis, "population"), _open_years(axis, open_expectancy)
    rates, moves = yearly(growth, axis, "growth"), yearly(migration, axis, "migration")
    born = positive(births, "births")[..., None]
    _leading(years, population=people, growth=rates, births=born, migration=moves)
    return people / born * _exp(cumulated(rates - moves, axis, years))


def duality(
    *,
    growth: ArrayLike | None = None,
    period_survival: LifeTable | ArrayLike | None = None,
    birth_growth: ArrayLike | None = None,
    past_births: ArrayLike | None = None,
    cohort_survival: LifeTable | ArrayLike | None = None,
    ages: Ages | ExactAges | None = None,
    migration: ArrayLike = 0.0,
    cohort_migration: ArrayLike = 0.0,
    open_expectancy: ArrayLike | None = None,
) -> Duality:
    """Any three of r, period survival, births and cohort survival give the fourth, and four a check (eq. 33).

    Births are either `birth_growth` or `past_births`. A growth rate that is deduced is a derivative over
    age, and so magnifies noise. The arguments are those of `variable_r` and `birth_series`.
    """
    if birth_growth is not None and past_births is not None:
        raise InputError("Give births as birth_growth or as past_births, not both.")
    given = {
        "growth": growth,
        "period_survival": period_survival,
        "birth_growth or past_births": past_births if birth_growth is None else birth_growth,
        "cohort_survival": cohort_survival,
    }
    if len(lacking := [name for name, own in given.items() if own is None]) > 1:
        raise InputError(f"The duality needs three of its four terms, and lacks {'; '.join(lacking)}.")
    axis = _axis(ages, period_survival, cohort_survival)
    years = _open_years(axis, open_expectancy, period_survival, cohort_survival)
    # A term that is lacking starts as a factor of 1, and then takes up the whole gap.
    r = yearly(0 if growth is None else growth, axis, "growth")
    g = yearly(0 if birth_growth is None else birth_growth, axis, "birth_growth")
    born = relative_births(1 if past_births is None else past_births, axis, zero=False)
    period, cohort = (
        np.ones(len(axis)) if own is None else _survival(own, axis, name, zero=False)
        for name, own in (("period_survival", period_survival), ("cohort_survival", cohort_survival))
    )
    moves, moved = yearly(migration, axis, "migration"), schedule(cohort_migration, axis, "cohort_migration")
    terms = {"growth": r, "birth_growth": g, "past_births": born, "migration": moves}
    shape = _leading(years, **terms, period_survival=period, cohort_survival=cohort, cohort_migration=moved)

    born = born * _exp(-cumulated(g, axis, years))
    gap = np.log(period) - np.log(cohort) - np.log(born) + cumulated(moves - r, axis, years) - moved
    if growth is None:
        r = rates_of(gap, axis, years)
    elif period_survival is None:
        period = _exp(-gap)
    elif cohort_survival is None:
        cohort = _exp(gap)
    elif lacking:
        born = _exp(gap)
    if birth_growth is None:
        g = rates_of(-np.log(born), axis, years)
    parts = r, period, g, born, cohort, np.zeros(()) if lacking else gap
    return Duality(*(np.broadcast_to(own, (*shape, len(axis))) for own in parts))


def _axis(ages: Ages | ExactAges | None, *given: object) -> Axis:
    axes: list[Axis] = [own.ages for own in given if isinstance(own, LifeTable | Population)]
    axes += [] if ages is None else [axis_of(ages)]
    if not axes:
        raise InputError("An array, unlike a LifeTable or a Population, needs its `ages`.")
    for other in axes[1:]:
        if other != axes[0]:
            raise InputError(f"The ages differ: {axes[0]} and {other}. Regroup one.")
    return axes[0]


def _survival(survival: LifeTable | ArrayLike, ages: Axis, name: str, zero: bool = True) -> Floats:
    lived = amounts(survival.Lx if isinstance(survival, LifeTable) else survival, ages, name, zero)
    # Survival that was deduced from data may pass 1 by a little, but not by a radix.
    for *_, at in np.argwhere((lived / widths(ages))[..., :-1] > 10)[:1]:
        raise InputError(f"{name} is far above 1 a year at age {label(ages, at)}. Divide it by its radix.")
    if not lived.any(axis=-1).all():
        raise InputError(f"{name} is zero at every age. Check the column.")
    return lived


def _open_years(ages: Axis, given: ArrayLike | None, *survivals: object) -> Floats:
    if isinstance(ages, ExactAges):
        if given is not None:
            raise InputError("Exact ages have no open group. Leave out open_expectancy.")
        return np.zeros(())
    if given is not None:
        return positive(given, "open_expectancy")
    for table in survivals:
        if isinstance(table, LifeTable):
            return table.ax[..., -1]
    raise InputError(
        f"Give open_expectancy, the years of life left at {ages.open_age}. It places the open group, and "
        "affects no other."
    )


def _leading(open_years: Floats, **by_age: Floats) -> tuple[int, ...]:
    return together(**{name: own.shape[:-1] for name, own in by_age.items()}, the_open_group=open_years.shape)


def _exp(exponent: Floats) -> Floats:
    if (np.abs(exponent) > 500).any():
        raise InputError("Growth and migration add up to an absurd factor. Give rates a year, as in 0.025.")
    return np.exp(exponent)

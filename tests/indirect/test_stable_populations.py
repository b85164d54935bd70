"""On an exactly stable population, every estimator returns that population's rates."""

from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from bayesdemog import indirect
from bayesdemog.core import AgeGroups, LifeTable, Population, model_life_table, stable

ESTIMATORS = {
    "pair_of_ages": partial(indirect.pair_of_ages, younger=(5, 9), older=(25, 29)),
    "two_age_birth_rate": partial(indirect.two_age_birth_rate, younger=(5, 9), older=(25, 29)),
    "bourgeois_pichat": indirect.bourgeois_pichat,
    "share_under": partial(indirect.share_under, age=15),
    "thompson": indirect.thompson,
    "wide_ranges": partial(indirect.wide_ranges, ages=(5, 29), over=(10, None)),
    "mean_age": indirect.mean_age,
}
every_estimator = pytest.mark.parametrize("estimator", ESTIMATORS.values(), ids=ESTIMATORS)
GROWTH = np.array([-0.015, 0, 0.02, 0.04])
WEST = model_life_table("west", "female", e0=55).regroup(AgeGroups.five_year(100))


def stable_population(table, growth):
    return Population(1e6 * stable.age_distribution(table, growth), table.ages)


@pytest.fixture(scope="module")
def single_years():
    age = np.arange(121)
    mx = 0.09 * np.exp(-1.3 * age) + 0.003 + np.minimum(6e-5 * np.exp(0.093 * age), 0.8)
    return LifeTable.from_mx(mx, age, "female")


@every_estimator
@given(growth=st.floats(-0.04, 0.06), open_age=st.sampled_from(range(50, 101, 5)))
def test_any_growth_and_any_open_age(estimator, growth, open_age):
    estimate = estimator(stable_population(WEST, growth).regroup(AgeGroups.five_year(open_age)), WEST)
    assert estimate.growth == pytest.approx(growth, abs=1e-12)
    assert estimate.birth_rate == pytest.approx(stable.birth_rate(WEST, growth))
    assert estimate.death_rate == pytest.approx(stable.death_rate(WEST, growth))


@every_estimator
@pytest.mark.parametrize(
    "counted",
    [AgeGroups.five_year(50), AgeGroups.abridged(85), AgeGroups.single_year(98), AgeGroups.five_year(120)],
    ids=repr,
)
@pytest.mark.parametrize("tabled", [AgeGroups.abridged(80), AgeGroups.single_year(110)], ids=repr)
def test_differing_grids_cost_only_the_error_of_midpoints(estimator, counted, tabled, single_years):
    estimate = estimator(
        stable_population(single_years, GROWTH).regroup(counted), single_years.regroup(tabled)
    )
    assert_allclose(estimate.growth, GROWTH, atol=1e-4)
    assert_allclose(estimate.birth_rate, stable.birth_rate(single_years, GROWTH), atol=2e-4)


def test_single_years_are_exact_too(single_years):
    women = stable_population(single_years, GROWTH)
    for estimate in (
        indirect.bourgeois_pichat(women, single_years, width=1),
        indirect.pair_of_ages(women, single_years, (20, 20), (45, 45)),
        indirect.share_under(women, single_years, 18),
        indirect.thompson(women, single_years),
        indirect.mean_age(women, single_years),
    ):
        assert_allclose(estimate.growth, GROWTH, atol=1e-12)


def test_wide_census_groups_cost_the_exact_roots_nothing():
    women = stable_population(WEST, GROWTH).regroup([0, 5, 15, 25, 45, 65])
    for name in ("share_under", "thompson", "mean_age"):
        assert_allclose(ESTIMATORS[name](women, WEST).growth, GROWTH, atol=1e-12)


def test_from_a_later_first_age():
    adults = WEST.regroup(range(15, 105, 5))
    women = stable_population(adults, GROWTH)
    for estimate in (
        indirect.bourgeois_pichat(women, adults, (15, 44)),
        indirect.share_under(women, adults, 35),
        indirect.mean_age(women, adults),
    ):
        assert_allclose(estimate.growth, GROWTH, atol=1e-12)
        assert_allclose(estimate.birth_rate, stable.birth_rate(adults, GROWTH))


def test_the_series_for_mean_age_gains_with_each_term():
    """The linear form errs by about r squared, and the cubic by r to the fourth."""
    women = stable_population(WEST, [0.001, 0.002])
    linear, cubic = (
        indirect.mean_age(women, WEST, method=method).growth - [0.001, 0.002]
        for method in ("linear", "cubic")
    )
    assert linear[1] / linear[0] == pytest.approx(4, rel=0.15)
    assert (np.abs(cubic) < np.abs(linear) / 100).all()


@every_estimator
def test_populations_broadcast_against_draws(estimator, women):
    draws = model_life_table("north", "female", e0=[45, 55, 65])
    counts = women.counts * np.exp(np.outer([0, 0.01], women.ages.starts))
    batch = estimator(Population(counts[:, None, :], women.ages), draws)
    assert batch.growth.shape == batch.birth_rate.shape == batch.death_rate.shape == (2, 3)
    for place, draw in np.ndindex(2, 3):
        alone = estimator(Population(counts[place], women.ages), draws[draw])
        assert_array_equal(batch[place, draw].summary().estimate, alone.summary().estimate)


def test_brass_is_exact_whatever_is_missed():
    """People who enter an age group leave it, die in it or add to it."""
    people = stable.people_per_birth(WEST, GROWTH)
    entering = np.exp(-np.outer(GROWTH, WEST.ages.starts)) * WEST.lx
    deaths = -np.diff(entering, append=0) - GROWTH[:, None] * people
    for first in (0, 3):
        estimate = indirect.brass_incomplete_deaths(
            Population(0.9 * people, WEST.ages),
            0.4 * deaths,
            WEST.ages.starts[first:14],
            first_age=5 * first,
            reaching=0.9 * entering[:, first:14],
        )
        assert_allclose(estimate.growth, GROWTH, atol=1e-12)
        assert_allclose(estimate.birth_rate, entering[:, first] / people[:, first:].sum(axis=-1))


@pytest.mark.parametrize(
    ("ages", "tolerance"), [(AgeGroups.single_year(100), 2e-5), (AgeGroups.five_year(85), 5e-4)]
)
def test_brass_with_entries_interpolated(single_years, ages, tolerance):
    women = stable_population(single_years, GROWTH)
    deaths = single_years.ages.regroup(women.counts * single_years.mx, ages)
    estimate = indirect.brass_incomplete_deaths(women.regroup(ages), deaths / 2)
    assert_allclose(estimate.growth, GROWTH, atol=tolerance)
    assert_allclose(estimate.death_rate, deaths.sum(axis=-1) / women.total, rtol=0.02)

"""Stable theory against Keyfitz and Caswell (2005) and against projection."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from bayesdemog.core import AgeGroups, InputError, LifeTable, Population, model_life_table, stable

# Table 5.1, after Coale and Demeny (1966): per cent in each age group, West females with e0 = 65.
GROWTH = np.array([-0.01, 0, 0.01, 0.02, 0.03, 0.04])
TABLE_5_1 = np.array(
    [
        [5.01, 7.26, 9.98, 13.11, 16.49, 20.02],
        [5.18, 7.14, 9.35, 11.67, 13.97, 16.12],
        [5.42, 7.10, 8.84, 10.50, 11.95, 13.12],
        [5.66, 7.05, 8.35, 9.44, 10.22, 10.67],
        [5.89, 6.98, 7.87, 8.46, 8.71, 8.65],
        [6.12, 6.90, 7.40, 7.56, 7.41, 7.00],
        [6.34, 6.80, 6.94, 6.74, 6.28, 5.65],
        [6.55, 6.69, 6.49, 6.00, 5.32, 4.55],
        [6.75, 6.55, 6.04, 5.32, 4.48, 3.65],
        [6.91, 6.38, 5.60, 4.68, 3.76, 2.91],
        [6.99, 6.15, 5.13, 4.08, 3.12, 2.29],
        [6.97, 5.83, 4.63, 3.50, 2.54, 1.78],
        [6.76, 5.38, 4.06, 2.92, 2.02, 1.34],
        [6.27, 4.74, 3.40, 2.33, 1.53, 0.97],
        [5.37, 3.87, 2.64, 1.72, 1.08, 0.65],
        [4.06, 2.78, 1.81, 1.12, 0.66, 0.38],
        [3.76, 2.41, 1.46, 0.85, 0.47, 0.25],
    ]
).T
FERTILITY = [0.08, 0.24, 0.26, 0.2, 0.13, 0.06, 0.01]


@pytest.fixture(scope="module")
def west():
    return model_life_table("west", "female", e0=65).regroup(AgeGroups.five_year(100))


@pytest.fixture(scope="module")
def maternity(west):
    return stable.maternity_schedule(west, FERTILITY, range(15, 55, 5))


@pytest.fixture(scope="module")
def mauritius():
    """Table 8.1: the table, from exp(-rx) lx, and the rates that give the printed net maternity."""
    discounted = [1, 0.78463, 0.66822, 0.57152, 0.487, 0.41212, 0.34841, 0.29392, 0.24719, 0.20816, 0.17341]
    lx = np.array(discounted) * np.exp(0.0305371 * np.arange(0, 55, 5))
    table = LifeTable.from_lx([*lx, 0.7], range(0, 60, 5), "female", close=20)
    net = np.array([0, 0, 0.0014, 0.1858, 0.6236, 0.6061, 0.473, 0.3239, 0.1201, 0.0146, 0.0008, 0])
    return table, net / table.Lx


def test_table_5_1(west):
    """The 1966 tables close at 80 by another rule, which leaves up to 4% fewer people above that age."""
    percent = 100 * west.ages.regroup(stable.age_distribution(west, GROWTH), AgeGroups.five_year(80))
    assert_allclose(percent[:, :-1], TABLE_5_1[:, :-1], atol=0.025)
    assert_allclose(percent[:, -1], TABLE_5_1[:, -1], rtol=0.04)
    assert_allclose(stable.mean_age(west, GROWTH), [42.20, 36.96, 31.97, 27.46, 23.54, 20.25], atol=0.1)


def test_table_5_1_dependency_is_for_ages_15_to_59(west):
    """The book labels the row 15-64, but its own columns give the printed values for 15-59."""
    printed = [0.719, 0.685, 0.711, 0.793, 0.929, 1.121]
    assert_allclose(100 / TABLE_5_1[:, 3:12].sum(axis=1) - 1, printed, atol=0.001)
    assert_allclose(stable.dependency_ratio(west, GROWTH, (15, 59)), printed, atol=0.003)
    assert_allclose(stable.dependency_ratio(west, GROWTH), 100 / TABLE_5_1[:, 3:13].sum(1) - 1, atol=0.003)


def test_table_5_7(west):
    over_65 = 100 * stable.age_distribution(west, GROWTH)[:, west.ages.span(65)].sum(axis=-1)
    assert_allclose(over_65, [19.46, 13.80, 9.31, 6.02, 3.74, 2.25], rtol=0.01)


def test_mexico_1970_per_100_000_births():
    """Section 5.1.1: 5L60 = 328,488 at r = 0.03395."""
    lx = np.array([1, 0.68745, 0.62304])
    table = LifeTable.from_lx(lx, [0, 60, 65], ax=[25, (3.28488 - 5 * lx[2]) / (lx[1] - lx[2])], close=13)
    assert 1e5 * stable.people_per_birth(table, 0.03395)[1] == pytest.approx(39_355, abs=1)


def test_mauritius_1966(mauritius):
    growth = stable.intrinsic_rate(*mauritius)
    assert growth == pytest.approx(0.0305371, abs=2e-6)
    assert stable.mean_age_of_childbearing(*mauritius, growth) == pytest.approx(27.30, abs=0.005)
    printed = [1, 1.2745, 1.4965, 1.7481, 1.8279, 1.3988, 0.9034, 0.4744, 0.1472, 0.0172, 0.0009, 0]
    assert_allclose(stable.reproductive_value(*mauritius), printed, atol=1e-4)


def test_the_worth_of_one_woman(mauritius):
    """Q b kappa is her reproductive value: eq. 8.1.7, with the width of the group that it leaves out.

    Table 8.2 came from a matrix instead, which times births within the mother's own group differently.
    The two agree for girls.
    """
    table, rates = mauritius
    value = np.zeros(12)
    for x in reversed(range(11)):
        surviving = np.exp(-5 * 0.0305371) * table.Lx[x + 1] / table.Lx[x]
        value[x] = 2.5 * rates[x] + surviving * (2.5 * rates[x + 1] + value[x + 1])
    size = stable.stable_equivalent(Population(np.eye(12), table.ages), table, rates)
    worth = size * stable.birth_rate(table, 0.0305371) * 27.30
    assert_allclose(worth, value, rtol=3e-4)
    assert_allclose(worth[:3], [1.159, 1.381, 1.618], rtol=0.003)


def test_without_growth_it_is_the_life_table(west):
    assert stable.birth_rate(west, 0) == pytest.approx(1 / 65)
    assert stable.death_rate(west, 0) == pytest.approx(1 / 65)
    assert stable.mean_age_at_death(west, 0) == pytest.approx(65)


def test_closed_forms_under_a_constant_hazard():
    table = LifeTable.from_mx(np.full(400, 0.03), range(15, 415), ax="constant-hazard")
    assert stable.birth_rate(table, 0.02) == pytest.approx(0.05, rel=1e-3)
    assert stable.mean_age(table, 0.02) == pytest.approx(15 + 20, rel=1e-3)
    assert stable.mean_age_at_death(table, 0.02) == pytest.approx(15 + 20, rel=1e-3)


@given(st.floats(0, 0.03))
def test_a_hazard_added_at_all_ages_comes_off_r_and_leaves_the_ages(added):
    """Section 6.5, to the accuracy of midpoints in single years."""
    mx = 0.002 + 5e-5 * np.exp(0.09 * np.arange(110))
    ages = range(111)
    ax = np.full(110, 0.5)
    tables = LifeTable.from_qx(np.c_[-np.expm1(-np.array([mx, mx + added])), [1, 1]], ages, ax=ax, close=1)
    growth = stable.intrinsic_rate(tables, stable.maternity_schedule(tables, FERTILITY, range(15, 55, 5)))
    assert growth[0] - growth[1] == pytest.approx(added, abs=1e-5)
    assert_allclose(*stable.age_distribution(tables, growth), atol=1e-5)


@pytest.mark.parametrize("nrr", [0.5, 1, 1 + 1e-9, 1.0001, 3])
def test_a_generation_multiplies_by_the_nrr(west, maternity, nrr):
    rates = maternity * nrr / (maternity * west.Lx).sum()
    length = stable.generation_length(west, rates)
    assert stable.net_reproduction_rate(west, rates) == pytest.approx(nrr)
    assert np.exp(stable.intrinsic_rate(west, rates) * length) == pytest.approx(nrr)
    assert length == pytest.approx(stable.mean_age_of_childbearing(west, rates), abs=1)


def test_maternity_counts_daughters(maternity):
    assert 5 * maternity.sum() == pytest.approx(5 * sum(FERTILITY) / 2.05)


def test_a_stable_population_is_its_own_equivalent(west, maternity):
    rates = maternity * np.array([[0.3], [1], [1.5]])
    women = Population(1000 * stable.age_distribution(west, stable.intrinsic_rate(west, rates)), west.ages)
    assert_allclose(stable.stable_equivalent(women, west, rates), 1000)


def test_momentum_is_the_end_of_a_projection_at_replacement(west, maternity):
    start = np.random.default_rng(1).uniform(0.7, 1.3, 21) * stable.age_distribution(west, 0.03)
    rates, women = maternity / (maternity * west.Lx).sum(), start
    for _ in range(400):
        aged = np.r_[0, women[:-1] * west.Lx[1:] / west.Lx[:-1]]
        women = np.r_[west.Lx[0] * (rates * (women + aged) / 2).sum(), aged[1:]]
    assert stable.momentum(Population(start, west.ages), west, maternity) == pytest.approx(
        women.sum() / start.sum()
    )


def test_draws_of_the_table_broadcast_against_schedules(maternity):
    tables = model_life_table("west", "female", e0=[[40], [60]]).regroup(AgeGroups.five_year(100))
    rates = maternity * np.array([[0.5], [1], [1.2]])
    growth = stable.intrinsic_rate(tables, rates)
    assert growth.shape == (2, 3)
    assert growth[1, 2] == pytest.approx(stable.intrinsic_rate(tables[1, 0], rates[2]))


def test_bad_maternity(west, maternity):
    with pytest.raises(InputError, match="not per 1,000"):
        stable.intrinsic_rate(west, 1000 * maternity)
    with pytest.raises(InputError, match="No daughters"):
        stable.intrinsic_rate(west, 0 * maternity)
    with pytest.raises(InputError, match="end of childbearing"):
        stable.maternity_schedule(west, FERTILITY, range(15, 50, 5))
    with pytest.raises(InputError, match="Regroup one of them"):
        stable.momentum(Population([1, 1], [0, 15]), west, maternity)

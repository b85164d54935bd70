"""The intrinsic rate, reproductive value and policy against Keyfitz and Caswell (2005), chapters 6 and 8."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats
from scipy.optimize import brentq

from bayesdemog import robustness
from bayesdemog.core import Census, InputError, LifeTable, NoRootError, Population, model_life_table, stable

FERTILITY = [0.08, 0.24, 0.26, 0.2, 0.13, 0.06, 0.01]
ABRIDGED = model_life_table("west", "female", e0=60)
WEST = ABRIDGED.regroup(range(0, 105, 5))
MATERNITY = stable.maternity_schedule(WEST, FERTILITY, range(15, 55, 5))
GROWTH = stable.intrinsic_rate(WEST, MATERNITY)
STARTS = np.array(WEST.ages.starts)

# Table 8.1: net maternity from age 0, and exp(-rx) lx.
NET = np.array([0, 0, 0.0014, 0.1858, 0.6236, 0.6061, 0.473, 0.3239, 0.1201, 0.0146, 0.0008, 0])
ALIVE = np.array([1, 0.78463, 0.66822, 0.57152, 0.487, 0.41212, 0.34841, 0.29392, 0.24719, 0.20816, 0.17341])
ISLAND = LifeTable.from_lx([*ALIVE * np.exp(0.0305371 * STARTS[:11]), 0.7], STARTS[:12], "female", close=20)
MAURITIUS = ISLAND, NET / ISLAND.Lx


def project(women, rates, steps):
    for _ in range(steps):
        aged = np.r_[0, women[:-1] * WEST.Lx[1:] / WEST.Lx[:-1]]
        women = np.r_[WEST.Lx[0] * (rates * (women + aged) / 2).sum(), aged[1:]]
    return women


def test_r_from_a_printed_column():
    assert stable.intrinsic_rate_from_ages(STARTS[:12] + 2.5, NET) == pytest.approx(0.0305371, abs=2e-6)


def test_table_6_1():
    """The book stops at its second iterate, 0.00587, which is short of the root."""
    net = 0.487 * np.array([0.327, 0.812, 0.678, 0.360, 0.170, 0.048])
    ages = np.arange(17.5, 45, 5)
    first = stable.intrinsic_rate_from_cumulants(net.sum(), 27.5)
    assert first == pytest.approx(0.00560, abs=5e-6)
    root = brentq(lambda r: net @ np.exp(-r * ages) - 1, 0, 0.1)
    assert stable.intrinsic_rate_from_ages(ages, net) == pytest.approx(root)
    assert root == pytest.approx(0.00590, abs=5e-6)


def test_the_derivatives_of_eq_6_3_6():
    def rate(moments):
        return stable.intrinsic_rate_from_cumulants(moments[..., 0], moments[..., 1:])

    found = robustness.derivative(rate, {"moments": [2, 27, 40]})
    assert_allclose(found, [0.01927, -0.001009, 0.0000132], rtol=5e-4)


def test_a_teacher_and_her_three_successors():
    """Section 14.8."""
    assert stable.intrinsic_rate_from_ages([15, 25, 35]) == pytest.approx(0.0468, abs=5e-5)
    assert stable.intrinsic_rate_from_ages(25, 3) == pytest.approx(np.log(3) / 25)


def test_the_series_for_r():
    """Sections 6.2 and 6.3.1."""
    united_states = stable.intrinsic_rate_from_cumulants(1.205, [26.28, 34.98, 127.5, -120.7])
    assert united_states == pytest.approx(0.00713, abs=5e-6)
    assert stable.intrinsic_rate_from_cumulants(2, [27, 40]) == pytest.approx(0.02618, abs=5e-6)


def test_three_years_later_is_as_good_as_5_9_per_cent_fewer():
    """Section 6.3.1."""
    later = stable.intrinsic_rate_from_cumulants(1.77, 28)
    assert 100 * (1 - np.exp(25 * later) / 1.77) == pytest.approx(5.9, abs=0.05)


@given(st.floats(0.3, 3.5))
def test_the_series_closes_in_on_lotkas_root(nrr):
    rates = MATERNITY * nrr / (MATERNITY @ WEST.Lx)
    found = stable.intrinsic_rate_from_cumulants(nrr, stable.maternity_cumulants(WEST, rates, order=10))
    assert found == pytest.approx(stable.intrinsic_rate(WEST, rates), abs=1e-9)


def test_the_cumulants_of_a_poisson_curve_are_all_alike():
    table = LifeTable.from_mx(np.full(81, 0.01), range(81))
    rates = np.r_[stats.poisson(9, loc=15).pmf(np.arange(80)), 0] / table.Lx
    assert_allclose(stable.maternity_cumulants(table, rates, order=6), [24.5, 9, 9, 9, 9, 9])
    tilted = 9 * np.exp(-0.03)
    assert_allclose(stable.maternity_cumulants(table, rates, 0.03, order=2), [15.5 + tilted, tilted])


def test_the_births_that_would_offset_the_end_of_death_in_mexico():
    """Section 6.5.1: G0 = 3.17 and R0 = 2.71."""
    table = LifeTable.from_qx([1 - 2.71 / 3.17, 0, 1], [0, 15, 50], ax=[1, 17], close=20)
    rates = [0, 3.17 / 35, 0]
    assert stable.gross_reproduction_rate(table, rates) == pytest.approx(3.17)
    cut = robustness.offsetting_cut(table, rates, keep="nrr")
    assert 43.96 * (1 - cut) == pytest.approx(37.58, abs=0.005)


def test_reproductive_value_by_group_is_eq_8_1_7_with_the_width():
    table, rates = MAURITIUS
    value = np.zeros(12)
    for x in reversed(range(11)):
        surviving = np.exp(-5 * 0.0305371) * table.Lx[x + 1] / table.Lx[x]
        value[x] = 2.5 * rates[x] + surviving * (2.5 * rates[x + 1] + value[x + 1])
    assert_allclose(stable.group_reproductive_value(table, rates), value, rtol=1e-4)


def test_table_8_2():
    """It came from a matrix, on Lx that the book does not print. Deaths above 50 are set to give b."""
    printed = np.array([1.159, 1.381, 1.618, 1.783, 1.611, 1.151, 0.690, 0.312, 0.083, 0.009])
    per_woman = [1.092, 1.301, 1.524, 1.679, 1.517, 1.084, 0.650, 0.294, 0.078, 0.008]
    assert_allclose(stable.group_reproductive_value(*MAURITIUS)[:3], printed[:3], rtol=0.003)

    def aged(q):
        return LifeTable(
            range(0, 105, 5), np.r_[ISLAND.qx[:10], [q] * 10, 1], np.r_[ISLAND.ax[:10], [2.5] * 11]
        )

    table = aged(brentq(lambda q: stable.birth_rate(aged(q), 0.0305371) - 0.03889, 0, 0.9))
    effect = stable.lasting_effect(np.eye(21)[3], table, np.r_[NET, np.zeros(9)] / table.Lx)
    per_newborn = effect.population / effect.reproductive_value
    assert per_newborn == pytest.approx(0.942, abs=1e-3)
    assert_allclose(printed * per_newborn, per_woman, atol=1e-3)


def test_malaria_and_heart_disease():
    """Table 8.4 prints values without rates. Those of Mauritius, a like population, rank the causes alike."""
    deaths = np.array([[251, 156, 133, 186, 138 + 45], [12, 7, 37, 198, 322 + 333]])
    assert_allclose(deaths @ [1.21, 1.64, 2.00, 0.76, 0], [967, 250], atol=0.5)
    lost = stable.lasting_effect(-deaths, *MAURITIUS, ages=[0, 5, 15, 25, 45]).reproductive_value
    assert lost[0] / lost[1] == pytest.approx(967 / 250, rel=0.2)
    assert (lost < 0).all()


def test_table_8_10_prints_a_ratio_that_its_counts_do_not_give():
    """0.272 is printed for 18,863 over 63,395. A stable population is its own equivalent."""
    women = np.outer([18_863, 63_395], stable.age_distribution(WEST, GROWTH))
    mexico, united_states = stable.lasting_effect(women, WEST, MATERNITY).population
    assert mexico / united_states == pytest.approx(0.298, abs=5e-4)


def test_the_lasting_effect_is_the_end_of_a_projection():
    rates = MATERNITY / (MATERNITY @ WEST.Lx)
    migrants = np.random.default_rng(1).normal(50, 100, 21)
    effect, end = stable.lasting_effect(migrants, WEST, rates), project(migrants, rates, 400)
    assert effect.population == pytest.approx(end.sum())
    assert effect.births == pytest.approx(end[0] / WEST.Lx[0])


def test_total_reproductive_value_grows_at_r_from_the_start():
    """Section 8.1.2, to the accuracy of five-year steps."""
    women = np.random.default_rng(2).uniform(0, 100, 21)
    now, later = stable.lasting_effect([women, project(women, MATERNITY, 1)], WEST, MATERNITY).births
    assert np.log(later / now) / 5 == pytest.approx(GROWTH, abs=1e-4)


def test_a_census_needs_no_regrouped_table():
    rates = stable.maternity_schedule(ABRIDGED, FERTILITY, range(15, 55, 5))
    women = Population(
        stable.age_distribution(ABRIDGED, stable.intrinsic_rate(ABRIDGED, rates)), ABRIDGED.ages
    )
    assert stable.lasting_effect(women.regroup(range(0, 85, 5)), ABRIDGED, rates).population == pytest.approx(
        1
    )


@pytest.mark.parametrize("function", [stable.momentum, stable.stable_equivalent])
def test_five_year_groups_serve_with_an_abridged_table(function):
    women = Population(np.random.default_rng(3).uniform(50, 100, (4, 17)), range(0, 85, 5))
    found, expected = (
        function(women, table, stable.maternity_schedule(table, FERTILITY, range(15, 55, 5)))
        for table in (ABRIDGED, ABRIDGED.regroup(women.ages))
    )
    # Growth discounts the young and the open group at slightly other ages in the two tables.
    assert_allclose(found, expected, rtol=1e-12 if function is stable.momentum else 1e-3)


@pytest.mark.parametrize("nrr", [0.6, 1, 2])
def test_births_in_the_open_group_have_their_value(nrr):
    table = WEST.regroup(range(0, 50, 5))
    rates = np.r_[MATERNITY[:9], 0.002]
    rates *= nrr / (rates @ table.Lx)
    women = Population(stable.age_distribution(table, stable.intrinsic_rate(table, rates)), table.ages)
    assert stable.stable_equivalent(women, table, rates) == pytest.approx(1)
    assert stable.momentum(Population(table.Lx, table.ages), table, rates) == pytest.approx(1)


@pytest.mark.parametrize(
    "function",
    [
        lambda rates: stable.cut_for_growth(WEST, rates, from_age=22),
        lambda rates: stable.lasting_effect(np.ones(21), WEST, rates).population,
        lambda rates: stable.daughters_to_come(WEST, rates, 0.01)[..., 4],
        lambda rates: stable.group_reproductive_value(WEST, rates)[..., 4],
        lambda rates: stable.maternity_cumulants(WEST, rates)[..., 1],
    ],
)
def test_the_general_derivative_in_maternity(function):
    change = 1e-5 * MATERNITY * np.cos(STARTS)
    slopes = robustness.derivative(function, {"rates": MATERNITY})
    assert 2 * slopes @ change == pytest.approx(
        function(MATERNITY + change) - function(MATERNITY - change), rel=1e-5
    )


def test_the_tail_of_a_wide_prior_on_the_sex_ratio_is_accepted():
    rates = stable.maternity_schedule(WEST, [0.3], [15, 50], [0.5, 1, 3])
    assert_allclose(rates[:, 5], [0.2, 0.15, 0.075])


def test_one_result_is_a_number():
    for found in (WEST.e0, GROWTH, stable.generation_length(WEST, MATERNITY)):
        assert isinstance(found, float)


def test_emigration_from_mauritius():
    """Section 8.5, and eq. 8.5.1 from the generalised reproductive value."""
    cut = stable.cut_for_growth(*MAURITIUS, 0.02, from_age=[20, 25])
    assert_allclose(cut, [0.279, 0.417], atol=5e-4)
    value = stable.daughters_to_come(*MAURITIUS, 0.02)
    assert_allclose((value[0] - 1) / (np.exp(-0.02 * STARTS[:12]) * ISLAND.lx * value)[4:6], cut)
    assert stable.daughters_to_come(*MAURITIUS)[0] == pytest.approx(NET.sum())


def test_no_cut_above_30_stops_colombias_growth():
    """Section 8.4."""
    table = WEST.regroup([0, 15, 30, 50])
    rates = np.array([0, 2.267 - 1.001, 1.001, 0]) / table.Lx
    assert stable.cut_for_growth(table, rates, from_age=30) == pytest.approx(1.266, abs=5e-4)


@given(st.floats(0.015, 0.04), st.sampled_from([0, 15, 20, 25]))
def test_the_cut_reaches_its_target(target, age):
    cut = stable.cut_for_growth(WEST, MATERNITY, target, from_age=age)
    assert stable.intrinsic_rate(WEST, MATERNITY * (1 - cut * (age <= STARTS))) == pytest.approx(target)


def test_a_cut_from_within_a_group_is_that_of_single_years():
    single = LifeTable.from_mx(np.full(81, 0.01), range(81), ax="constant-hazard")
    cuts = [
        stable.cut_for_growth(
            table, stable.maternity_schedule(table, FERTILITY, range(15, 55, 5)), 0.01, from_age=[22, 28]
        )
        for table in (single, single.regroup(range(0, 85, 5)))
    ]
    assert_allclose(*cuts, rtol=1e-3)


def test_a_small_cut_lowers_r_by_its_share_of_births_over_kappa():
    """Eq. 8.3.2. So more births raise r, and the minus sign of eq. 8.3.1 is a misprint."""
    births = stable.people_per_birth(WEST, GROWTH) * MATERNITY
    kappa = stable.mean_age_of_childbearing(WEST, MATERNITY, GROWTH)
    cut = stable.cut_for_growth(WEST, MATERNITY, GROWTH - 1e-8, from_age=30)
    assert cut * births[6:].sum() / kappa == pytest.approx(1e-8, rel=1e-5)
    gain = stable.intrinsic_rate(WEST, MATERNITY + 1e-7 * (STARTS == 25)) - GROWTH
    assert gain == pytest.approx(1e-7 * stable.people_per_birth(WEST, GROWTH)[5] / kappa, rel=1e-4)


def test_table_8_3():
    printed = [[1.47, 1.84, 2.20], [1.27, 1.59, 1.91], [1.14, 1.42, 1.71]]
    assert_allclose(stable.stable_momentum(0.045, [40, 50, 60], [[1.5], [2], [2.5]]), printed, atol=0.005)


def test_the_momentum_of_ecuador():
    """Section 8.6."""
    found = stable.stable_momentum(0.04482, 60.16, 2.59, growth=0.03331, mean_age=29.41)
    assert found == pytest.approx(1.69, abs=0.005)
    assert stable.stable_momentum(0.04482, 60.16, 2.59) == pytest.approx(1.68, abs=0.005)


@pytest.mark.parametrize("nrr", [0.6, 1, 1 + 1e-10, 1 + 1e-7, 2.5])
def test_stable_momentum_is_that_of_the_stable_ages(nrr):
    """In single years, as the formula is continuous. The printed eq. 8.6.3 is too large by the mean age."""
    table = LifeTable.from_mx(0.004 + 5e-5 * np.exp(0.09 * np.arange(101)), range(101))
    rates = stable.maternity_schedule(table, FERTILITY, range(15, 55, 5))
    rates *= nrr / (rates @ table.Lx)
    growth, age = stable.intrinsic_rate(table, rates), stable.mean_age_of_childbearing(table, rates)
    found = stable.stable_momentum(
        stable.birth_rate(table, growth), table.e0, nrr, growth=growth, mean_age=age
    )
    women = Population(stable.age_distribution(table, growth), table.ages)
    assert found == pytest.approx(stable.momentum(women, table, rates), rel=2e-4)


def test_frauenthals_series_has_1920_for_the_printed_960():
    x = 0.1
    given = 0.03, 50, np.exp(x)
    ratio = stable.stable_momentum(*given, growth=x / 28, mean_age=28) / stable.stable_momentum(*given)
    assert x**4 / (ratio - 1 - x**2 / 24) == pytest.approx(1920, abs=0.5)


@pytest.mark.parametrize("cumulants", [[27, 400], [0.1], [27, 40, -1e5]])
def test_a_series_without_a_root(cumulants):
    with pytest.raises(NoRootError, match="solves the series"):
        stable.intrinsic_rate_from_cumulants(3, cumulants)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: stable.maternity_cumulants(WEST, MATERNITY, order=0), "order is a whole number"),
        (lambda: stable.gross_reproduction_rate(WEST, MATERNITY + 0.01), "births in the open group"),
        (lambda: stable.maternity_cumulants(WEST.Lx, MATERNITY), "must be a LifeTable"),
        (lambda: stable.maternity_cumulants(WEST, [MATERNITY] * 2, [0, 0, 0]), r"maternity \(2,\), growth"),
        (lambda: stable.intrinsic_rate_from_cumulants(0, [27]), "nrr must be above 0"),
        (lambda: stable.intrinsic_rate_from_cumulants(2, [27, -1]), "variance"),
        (lambda: stable.intrinsic_rate_from_cumulants(2, np.full(50, 27)), "on the last axis"),
        (lambda: stable.intrinsic_rate_from_ages([20, 30], [1, 1, 1]), "one for each of 2 ages"),
        (lambda: stable.intrinsic_rate_from_ages([20, 30], 0), "No daughters"),
        (lambda: stable.intrinsic_rate_from_ages([]), "No daughters"),
        (lambda: stable.group_reproductive_value(WEST, MATERNITY, ages=[0, 18]), "not whole groups"),
        (lambda: stable.lasting_effect([1, 2], WEST, MATERNITY), "one number for each group"),
        (lambda: stable.lasting_effect(Population([1, 2], [0, 5]), WEST, MATERNITY, ages=[0, 5]), "its own"),
        (lambda: stable.cut_for_growth(WEST, MATERNITY, 2), "such as 0.02"),
        (lambda: stable.cut_for_growth(WEST, MATERNITY, from_age=50), "No daughters are born after"),
        (lambda: stable.cut_for_growth(WEST, MATERNITY, from_age=np.nan), "missing"),
        (lambda: stable.lasting_effect(Census([0, 5], female=[1, 2]), WEST, MATERNITY), "one sex"),
        (lambda: stable.birth_rate(WEST, 2), "For 2%, give 0.02"),
        (lambda: stable.mean_age_at_death(WEST, -1), "For -1%, give -0.01"),
        (lambda: stable.mean_age_of_childbearing(WEST, MATERNITY, 2.5), "give 0.025"),
        (lambda: stable.mean_age_of_childbearing(WEST, [MATERNITY] * 2, [0, 0, 0]), "do not broadcast"),
        (lambda: stable.age_distribution(WEST.Lx, 0), "must be a LifeTable"),
        (lambda: stable.intrinsic_rate(MATERNITY, WEST), "must be a LifeTable"),
        (lambda: stable.intrinsic_rate(WEST, FERTILITY), "maternity_schedule"),
        (lambda: stable.maternity_schedule(WEST, [0.1], [15, 50], 105), "boys per girl"),
        (lambda: stable.maternity_schedule(WEST, [0.1], [15, 50], 0.512), "boys per girl"),
        (lambda: stable.maternity_schedule(WEST, [-9], [15, 50]), "0 or more"),
        (lambda: stable.maternity_schedule(WEST, [0.1] * 35, range(15, 51)), "starts or ends at 16"),
        (lambda: stable.momentum(WEST.Lx, WEST, MATERNITY), "must be a Population"),
        (lambda: stable.momentum(Population(np.ones(14), range(15, 85, 5)), WEST, MATERNITY), "from birth"),
        (lambda: stable.dependency_ratio(WEST.regroup(range(15, 85, 5)), 0), "children would be left out"),
        (lambda: stable.stable_momentum(45, 60, 2), "per person"),
        (lambda: stable.stable_momentum(0.04, 60, 2, growth=0.02), "both growth and mean_age"),
        (lambda: stable.stable_momentum(0.04, 60, 2, growth=0, mean_age=28), "disagree"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()

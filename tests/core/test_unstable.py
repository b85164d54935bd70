"""Renewal, the roots of Lotka's equation, translation and Easterlin's cycles (Keyfitz and Caswell 2005)."""

from math import factorial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.optimize import newton

import bayesdemog as bd
from bayesdemog import robustness, stable
from bayesdemog.core import unstable

ABRIDGED = bd.model_life_table("west", "female", e0=60)
FIVES = ABRIDGED.regroup(range(0, 85, 5))
SINGLE = bd.LifeTable.from_mx(np.full(71, 0.004), range(71), ax="constant-hazard")
FERTILITY = np.array([0.08, 0.24, 0.26, 0.20, 0.13, 0.06, 0.01])
schedules = st.lists(st.floats(0.005, 0.4), min_size=7, max_size=7)


def maternity(table, fertility=FERTILITY):
    return stable.maternity_schedule(table, fertility, range(15, 55, 5))


def bell(age, peak=27, spread=0.22):
    return 0.11 * np.exp(-((np.log(age / peak) / spread) ** 2) / 2) * (age > 10) * (age < 55)


def all_roots(table, rates):
    """Every wave longer than two groups, from NumPy's polynomial in exp(-root * width / 2)."""
    width, net = table.ages.widths[-1], (table.Lx * rates)[:-1]
    powers = np.rint(2 * table.ages.midpoints / width).astype(int)
    polynomial = np.bincount(powers, net) - (np.arange(powers[-1] + 1) == 0)
    roots = -np.log(np.roots(polynomial[::-1]).astype(complex)) * 2 / width
    roots = roots[(roots.imag >= 0) & (roots.imag < np.pi / width)]
    return roots[np.argsort(-roots.real)]


@given(schedules)
def test_the_roots_solve_the_equation_and_lead(fertility):
    rates = maternity(ABRIDGED, fertility)
    roots = unstable.lotka_roots(ABRIDGED, rates, waves=3)
    assert_allclose(np.exp(-roots[:, None] * ABRIDGED.ages.midpoints) @ (ABRIDGED.Lx * rates)[:-1], 1)
    assert_allclose(roots, all_roots(ABRIDGED, rates)[:4], atol=1e-10)
    assert roots[0] == stable.intrinsic_rate(ABRIDGED, rates)


@pytest.mark.parametrize("waves", [1, 4])
@pytest.mark.parametrize("kind", ["smooth", "steps", "rough"])
def test_no_root_is_missed_in_a_batch_of_single_years(kind, waves):
    rng, age = np.random.default_rng(3), np.arange(71) + 0.5
    rates = {
        "smooth": bell(age, rng.uniform(22, 33, (25, 1)), rng.uniform(0.15, 0.3, (25, 1))),
        "steps": maternity(SINGLE, FERTILITY * rng.uniform(0.7, 1.3, (25, 7))),
        "rough": rng.uniform(0, 0.5, (25, 71)) ** 2 * (age > 12) * (age < rng.uniform(30, 50, (25, 1))),
    }[kind]
    expected = [all_roots(SINGLE, own)[: 1 + waves] for own in rates]
    assert_allclose(unstable.lotka_roots(SINGLE, rates, waves=waves), expected, atol=1e-8)


def test_the_roots_of_grouped_rates_are_near_those_of_the_curve():
    age = np.arange(10.005, 55, 0.01)
    net = 0.01 * bell(age) * np.exp(-0.004 * age)
    exact = newton(lambda z: np.exp(-z * age) @ net - 1, 0.22j)
    for ages, tolerance in (
        (range(71), 1e-4),
        (range(0, 75, 5), 3e-3),
        ([0, 10, 15, 18, *range(20, 75, 5)], 4e-3),
    ):
        table = SINGLE.regroup(ages)
        rates = np.histogram(age, [*ages, 99], weights=net)[0] / table.Lx
        assert unstable.lotka_roots(table, rates)[1] == pytest.approx(exact, abs=tolerance)


def test_births_at_one_age_echo_for_ever():
    rates = maternity(FIVES, [0, 0, 0.9, 0, 0, 0, 0])
    growth = np.log(FIVES.Lx @ rates) / 27.5
    assert_allclose(unstable.lotka_roots(FIVES, rates, waves=2), growth + 2j * np.pi * np.arange(3) / 27.5)
    assert unstable.wave_period(FIVES, rates) == pytest.approx(27.5)
    assert unstable.time_to_stability(FIVES, rates) == np.inf


def test_the_wave_fades_in_the_time_to_stability():
    rates = maternity(FIVES)
    growth, wave = all_roots(FIVES, rates)[:2]
    years = unstable.time_to_stability(FIVES, rates, remaining=[0.5, 0.01])
    assert_allclose(np.abs(np.exp((wave - growth) * years)), [0.5, 0.01])
    assert unstable.wave_period(FIVES, rates) == pytest.approx(2 * np.pi / wave.imag)


@pytest.mark.parametrize("cumulant", range(5))
def test_root_derivative(cumulant):
    """Against the root of eq. 14.6.2, summed in full, after a small change in that cumulant alone."""
    rates = maternity(FIVES)

    def moved(root, by):
        def equation(z):
            total = np.exp(-z * FIVES.ages.midpoints) @ (FIVES.Lx * rates)[:-1]
            return np.log(total) + by * (-z) ** cumulant / factorial(cumulant)

        return newton(equation, root + 1e-5, tol=1e-14)

    expected = [(moved(root, 1e-4) - moved(root, -1e-4)) / 2e-4 for root in all_roots(FIVES, rates)[:3]]
    assert_allclose(unstable.root_derivative(FIVES, rates, cumulant, waves=2), expected, rtol=1e-4)


def test_a_later_schedule_and_the_general_derivative_agree_with_root_derivative():
    rates = maternity(FIVES)
    general = robustness.differential(
        lambda m: unstable.lotka_roots(FIVES, rates * m)[..., 1].real, {"m": [1.0]}, {"m": 1.0}
    )
    assert unstable.root_derivative(FIVES, rates, 0)[1].real == pytest.approx(general, rel=1e-6)
    net = SINGLE.Lx * bell(np.arange(71) + 0.5)
    earlier, later = (unstable.lotka_roots(SINGLE, np.roll(net, by) / SINGLE.Lx) for by in (-1, 1))
    assert_allclose(unstable.root_derivative(SINGLE, net / SINGLE.Lx, 1), (later - earlier) / 2, rtol=0.01)


def test_the_ratio_of_section_14_6_3():
    found = unstable.moment_effects(0.03, -0.03 + 0.22j, 27, 1.3 * 27)
    assert found.wave_by_variance / found.wave_by_skewness == pytest.approx(18.09, abs=0.005)


def test_the_effects_of_section_14_6_5():
    """x2, x3 and r3 are printed without their minus signs, so the printed ratio of 17.8 is 18.6."""
    found = unstable.moment_effects(0.03, -0.03 + 0.22j, 27, 35)
    x2, x3 = found.wave_by_variance, found.wave_by_skewness
    r2, r3 = found.growth_by_variance, found.growth_by_skewness
    assert_allclose([-x2, r2], [0.000764, 0.000017], atol=5e-7)
    assert_allclose([-x3, -r3], [0.0000422, 0.0000002], atol=5e-8)
    assert x2 / x3 == pytest.approx(18.1, abs=0.05)
    # With the signs as printed; with that of r3 alone mended; with all three.
    ratios = [(-x2 - r2) / (-x3 + r3), (-x2 - r2) / (-x3 - r3), (x2 - r2) / (x3 - r3)]
    assert_allclose(ratios, [17.8, 17.65, 18.6], atol=0.05)


def test_the_signs_of_the_approximate_effects():
    """Against eq. 14.6.2 for a normal curve, and against the exact derivatives of a real schedule."""

    def root(start, variance=35.0, third=0.0):
        return newton(
            lambda z: 27 * z - variance * z**2 / 2 + third * z**3 / 6 - 0.8 - start, start / 27 + 0.01
        )

    growth, wave = root(0), root(2j * np.pi)
    found = unstable.moment_effects(growth, wave, 27, 35)
    expected = [
        (root(start, **change) - root(start)).real
        for start in (2j * np.pi, 0)
        for change in ({"variance": 36.0}, {"third": 1.0})
    ]
    assert_allclose(list(vars(found).values()), expected, rtol=0.1)

    rates = maternity(FIVES)
    shares, age = (FIVES.Lx * rates)[:-1] / (FIVES.Lx @ rates), FIVES.ages.midpoints
    growth, wave = unstable.lotka_roots(FIVES, rates)
    found = unstable.moment_effects(growth.real, wave, shares @ age, shares @ (age - shares @ age) ** 2)
    exact = np.array([unstable.root_derivative(FIVES, rates, own).real for own in (2, 3)]).T[::-1]
    assert_allclose(list(vars(found).values()), exact.ravel(), rtol=0.35)


@pytest.mark.parametrize("table", [ABRIDGED, FIVES, SINGLE], ids=["abridged", "fives", "single"])
@pytest.mark.parametrize("ages", [range(0, 75, 5), [0, 15, 50]], ids=["fives", "wide"])
def test_a_stable_population_stays_on_its_trend(table, ages):
    rates = maternity(table)
    growth = stable.intrinsic_rate(table, rates)
    women = bd.Population(1000 * stable.people_per_birth(table, growth), table.ages).regroup(ages)
    found = unstable.renewal(women, table, rates, years=73)
    assert found.time[-1] + found.time[0] == (73 if table is SINGLE else 75)
    assert_allclose([found.births, found.trend], [1000 * np.exp(growth * found.time)] * 2)


@given(schedules, st.lists(st.floats(1, 1000), min_size=17, max_size=17))
def test_births_settle_on_the_stable_equivalent(fertility, counts):
    women, rates = bd.Population(counts, FIVES.ages), maternity(FIVES, fertility)
    found = unstable.renewal(women, FIVES, rates, years=300)
    births = stable.stable_equivalent(women, FIVES, rates) * stable.birth_rate(FIVES, found.roots[0].real)
    assert found.coefficients[0] == pytest.approx(births)
    assert (found.births >= found.first_generation * (1 - 1e-12)).all()
    assert_allclose(found.first_generation[:3], found.births[:3])
    assert not found.first_generation[10:].any()


def boom(age):
    return 1000 * np.exp(-0.02 * age) * (1 + 0.5 * np.exp(-(((age - 12) / 6) ** 2)))


@pytest.mark.parametrize(("width", "tolerance", "wave_tolerance"), [(1, 5e-4, 0.01), (5, 0.01, 0.15)])
def test_renewal_against_a_simulation_in_small_steps(width, tolerance, wave_tolerance):
    """Eqs. 7.5.8-9 along cohorts, in twentieths of a year, and eq. 7.5.3 by quadrature."""
    age = np.arange(0.05, 70, 0.05)
    people, first, births, firsts = boom(age), boom(age), [], []
    for _ in range(2000):
        births.append(0.05 * people @ bell(age))
        firsts.append(0.05 * first @ bell(age))
        people = np.append(births[-1], people[:-1]) * np.exp(-0.004 * 0.05)
        first = np.append(0, first[:-1]) * np.exp(-0.004 * 0.05)

    table, middles = SINGLE.regroup(range(0, 71, width)), age - 0.025

    def grouped(density):
        return np.histogram(middles, [*table.ages.starts, 99], weights=0.05 * density)[0]

    net = bell(middles) * np.exp(-0.004 * middles)
    women = bd.Population(grouped(boom(middles)), table.ages)
    found = unstable.renewal(women, table, grouped(net) / table.Lx)
    time = 0.05 * np.arange(2000)
    for own, simulated in ((found.births, births), (found.first_generation, firsts)):
        by_step = np.reshape(simulated, (-1, 20 * width)).mean(axis=-1)
        error = np.abs(own - by_step) / np.reshape(births, (-1, 20 * width)).mean(axis=-1)
        assert error.max() < 0.001 * width**2 + 0.001
    for start, own, close in zip((0.02, 0.22j), found.coefficients, (tolerance, wave_tolerance), strict=True):
        root = newton(lambda z: 0.05 * np.exp(-z * middles) @ net - 1, start)
        mean_age = 0.05 * (middles * np.exp(-root * middles)) @ net
        assert own == pytest.approx(0.05 * np.exp(-root * time) @ firsts / mean_age, rel=close)


def test_the_terms_add_up_to_the_births():
    age = np.arange(71) + 0.5
    found = unstable.renewal(bd.Population(boom(age), SINGLE.ages), SINGLE, bell(age), years=150, waves=4)
    waves = 2 * (found.coefficients[1:] @ np.exp(found.roots[1:, None] * found.time)).real
    assert np.abs(waves[50:] / found.trend[50:]).max() > 0.02
    assert_allclose((found.trend + waves)[50:], found.births[50:], rtol=3e-4)


def test_the_descendants_of_one_girl():
    """Eq. 7.5.6 at s = 1: a line that dies out has R0 / (1 - R0) births in all, however they are timed."""
    rates = maternity(FIVES, FERTILITY / 5)
    nrr, growth = FIVES.Lx @ rates, stable.intrinsic_rate(FIVES, rates)
    girl = bd.Population(np.eye(17)[0] * FIVES.Lx / 5, FIVES.ages)
    found = unstable.renewal(girl, FIVES, rates, years=1000)
    assert 5 * found.births.sum() == pytest.approx(nrr / (1 - nrr), rel=(5 * growth) ** 2 / 4)


TABLE_14_2 = (
    np.array(
        [
            [95, 1512, 3876, 3656, 1926, 710, 208, 66],
            [88, 1462, 3846, 3685, 1960, 727, 213, 68],
            [82, 1413, 3814, 3714, 1995, 744, 219, 71],
            [76, 1365, 3781, 3742, 2030, 761, 224, 73],
            [70, 1318, 3746, 3769, 2065, 778, 230, 74],
            [65, 1271, 3711, 3795, 2100, 796, 236, 76],
            [60, 1226, 3674, 3821, 2136, 814, 242, 79],
            [55, 1182, 3636, 3845, 2171, 833, 248, 80],
            [51, 1138, 3597, 3869, 2207, 851, 255, 82],
            [47, 1095, 3557, 3891, 2244, 871, 261, 85],
        ]
    )
    / 1e4
)


def test_table_14_2():
    assert_allclose(unstable.cohort_rates(TABLE_14_2).sum(axis=-1), [1.230] * 3, atol=5e-4)
    assert_allclose(unstable.translate(TABLE_14_2, np.arange(12.5, 50, 5), 27.5), 1.229, atol=1e-3)


@given(st.floats(-0.1, 0.1))
def test_period_totals_are_one_less_the_shift_times_those_of_cohorts(shift):
    """Feeney's section 17, which has cohorts' mean age rise by `shift` a year."""
    age = np.arange(0.5, 70)
    cohorts = 2.5 * np.exp(-(((age - 30 - shift * np.arange(9)[:, None]) / 5) ** 2) / 2) / np.sqrt(50 * np.pi)
    assert_allclose(unstable.translate(cohorts, age, 30, width=1, to="period"), 2.5 * (1 - shift), rtol=1e-6)


def test_dates_are_as_far_apart_as_ages_unless_told():
    for gap in (1, 5):
        ages = np.arange(7) * gap + 20.0
        periods = FERTILITY * (1 + 0.02 * np.arange(7)[:, None])
        cohort = unstable.cohort_rates(periods).sum()
        assert unstable.translate(periods, ages, 20)[0] == pytest.approx(cohort)
    yearly = FERTILITY * (1 + 0.004 * np.arange(7)[:, None])
    assert unstable.translate(yearly, ages, 20, width=1)[0] == pytest.approx(cohort)


def test_the_roots_of_the_united_states_in_1967():
    """Section 14.5.1 has the roots of Leslie's matrix for the observed rates, which Table 14.2 graduates."""
    net = np.pad(TABLE_14_2[0], (2, 7))
    roots = unstable.lotka_roots(FIVES, net / FIVES.Lx)
    printed = np.log([1.0376, 0.3098 + 0.7374j]) / 5
    assert roots[0].real == pytest.approx(printed[0].real, abs=3e-4)
    assert roots[1].imag == pytest.approx(printed[1].imag, rel=0.03)
    # The matrix shares each group's births between two steps, which damps the wave.
    leslie = np.roots([1, *-(net[:-1] + net[1:]) / 2])
    damping = np.diff(np.log(np.sort(np.abs(leslie))[-2:]))[0] / 5
    years = [unstable.time_to_stability(FIVES, net / FIVES.Lx), np.log(100) / damping]
    assert_allclose(years, [114, 99], atol=0.5)


def test_the_roots_go_straight_into_moment_effects():
    roots = unstable.lotka_roots(FIVES, maternity(FIVES))
    found = unstable.moment_effects(*roots, 27, 35)
    assert found.growth_by_variance == pytest.approx(roots[0].real ** 2 / 54)


def test_translation_is_exact_for_straight_trends():
    ages = np.arange(17.5, 50, 5)
    periods = FERTILITY * (1 + 0.02 * np.arange(9)[:, None] * np.cos(ages))
    cohorts = unstable.cohort_rates(periods)
    for moment in range(3):
        found = unstable.translate(periods, ages, [17.5, 27.5], moment=moment)
        assert_allclose(found[0, :3], cohorts @ (ages - 17.5) ** moment)
        assert_allclose(found[1, 2:5], cohorts @ (ages - 27.5) ** moment)


@given(st.floats(0.7, 2.5), st.floats(0, 1), st.floats(0.5, 1.5))
def test_easterlin_cycles_follow_their_recurrence(ratio, share, surprise):
    gamma, births = share * ratio, [100, 100 * ratio * surprise]
    while len(births) < 10:
        births.append(ratio * births[-1] + gamma * (ratio * births[-2] - births[-1]))
    found = unstable.easterlin_cycle(births[:2], ratio, gamma)
    assert_allclose(found.births, births)
    assert_allclose(found.trend[1:], ratio * found.trend[:-1])
    assert_allclose(found.cycle[1:], -gamma * found.cycle[:-1], atol=1e-12)


RATES, WOMEN = maternity(FIVES), bd.Population(np.ones(17), FIVES.ages)
DRAWS = np.tile(RATES, (3, 1))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: unstable.lotka_roots(FIVES, RATES, waves=9), "show only 4 waves"),
        (lambda: unstable.lotka_roots(FIVES, RATES, waves=1.5), "whole number"),
        (lambda: unstable.lotka_roots(FIVES, FERTILITY), "17 age groups"),
        (lambda: unstable.lotka_roots(FIVES, 0 * RATES), "No daughters"),
        (lambda: unstable.lotka_roots(FIVES, DRAWS[:0]), "no draws"),
        (lambda: unstable.lotka_roots(FIVES, RATES + 0.01), "open group, 80+"),
        (lambda: unstable.lotka_roots(FIVES.Lx, RATES), "must be a LifeTable"),
        (lambda: unstable.wave_period(FIVES, RATES * np.nan), "missing"),
        (lambda: unstable.time_to_stability(FIVES, RATES, remaining=5), "a share"),
        (lambda: unstable.time_to_stability(FIVES, DRAWS, remaining=[0.1, 0.2]), "do not broadcast"),
        (lambda: unstable.root_derivative(FIVES, RATES, 35), "not its size"),
        (lambda: unstable.moment_effects(0.2j, 0.2j, 27, 35), "must be real"),
        (lambda: unstable.translate(np.ones((2, 3)), [20, 25, 35], 25), "not evenly spaced"),
        (lambda: unstable.translate(np.ones((2, 2)), [20, 25], 25, moment=np.arange(2)), "whole numbers"),
        (lambda: unstable.moment_effects(0.03, -0.03, 27, 35), "must be complex"),
        (lambda: unstable.moment_effects(0.03, 0.2j, 27, -35), "The variance"),
        (lambda: unstable.renewal(WOMEN.counts, FIVES, RATES), "must be a Population"),
        (lambda: unstable.renewal(WOMEN.regroup([0, 15, 40]), FIVES, RATES), "Childbearing ends at 50"),
        (lambda: unstable.renewal(WOMEN.regroup([15, 50]), FIVES, RATES), "from age 0"),
        (lambda: unstable.renewal(bd.Population(np.ones((2, 17)), FIVES.ages), FIVES, DRAWS), "broadcast"),
        (lambda: unstable.renewal(WOMEN, FIVES, RATES, years=-5), "years"),
        (lambda: unstable.renewal(WOMEN, FIVES, 7 * RATES, years=10_000), "outgrow"),
        (lambda: unstable.cohort_rates(TABLE_14_2[:5]), "as many periods"),
        (lambda: unstable.translate(np.ones((2, 3, 2)), [20, 25], [20, 21, 22]), "do not broadcast"),
        (lambda: unstable.easterlin_cycle([1, 2, 3], 1, 0.5), "two successive"),
        (lambda: unstable.easterlin_cycle([1, 2], 1, -0.5), "response"),
        (lambda: unstable.easterlin_cycle([100, 50], 1, 2), "negative in generation 3"),
        (lambda: unstable.easterlin_cycle([100, 50], 3, 1, generations=1000), "outgrow"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(bd.InputError, match=message):
        call()

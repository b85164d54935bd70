"""Family building, against Keyfitz and Caswell (2005), chapter 16, and independent computations."""

from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

from bayesdemog import robustness
from bayesdemog.core import InputError, family
from bayesdemog.core.family import BetaFecundability, ConceptionTable, ParityProgression

DAILY = [0.13, 0.20, 0.17, 0.30, 0.14, 0.07]
US_1967 = {"sex_ratio": 0.512 / 0.488}


def printed(found, expected, within):
    assert_allclose(found, expected, rtol=0, atol=within)


def test_monthly_birth_rates_of_table_16_1():
    efficiency = [0, 0.01, 0.05, 0.5, 0.75, 0.9, 0.94, 0.95, 0.96, 0.97, 0.98, 0.99, 1]
    rates = np.array([4545, 4535, 4492, 3704, 2703, 1493, 997, 855, 704, 544, 375, 193, 0]) / 1e5
    printed(1 / family.birth_interval(0.2, 17, efficiency=efficiency), rates, 6e-6)
    printed(family.marital_fertility(0.2, 17, efficiency=efficiency) / 12, rates, 6e-6)


def test_births_to_a_thousand_women():
    births = 1000 * family.marital_fertility(0.2, 17, efficiency=[0, 0.9, 0.95, 0.97])
    printed(births, [545, 179, 103, 65], 0.5)
    averted = family.births_averted(0.2, 17, efficiency=[0.5, 0.97, 0.97], fallback=[0, 0, 0.9])
    printed(averted, [0.19, 0.88, 0.64], 0.005)


def test_the_misprinted_cycles():
    natural, half, tenth = family.birth_interval(0.2, 17, efficiency=[0, 0.5, 0.9])
    assert half == pytest.approx(2 / 0.2 + 17)  # printed as p/2 + s
    assert (natural, tenth) == pytest.approx((22, 67))
    # The ratio of the birth rates is printed as their product.
    assert 1 - family.births_averted(0.2, 17, efficiency=0.9) == pytest.approx(22 / 67)


def test_the_marginal_effect_of_efficiency():
    efficiency, gain = np.array([0, 0.9, 0.95, 0.97]), 1e-8
    averted = family.births_averted(0.2, 17, efficiency=efficiency + gain, fallback=efficiency)
    printed(averted / gain, [0.23, 7.46, 17.09, 30.25], 0.005)


def test_discontinuation():
    use = {"efficiency": 0.95, "dropout": 0.03, "fallback": [0, 0.9]}
    printed(family.birth_interval(0.2, 0, **use), [28.75, 62.5], 0.005)
    printed(family.births_averted(0.2, 17, **use), [0.52, 0.16], 0.005)


def test_perfect_contraception():
    waits = family.birth_interval(
        0.2, 0, efficiency=[1, 1, 0.5, 0.5], dropout=[0, 0.1, 0, 0.1], fallback=[1, 0, 1, 1]
    )
    assert_allclose(waits, [np.inf, 10 + 5, 10, np.inf])
    assert family.births_averted(0.2, 17, efficiency=1) == 1


def test_abortions():
    printed(family.abortions_per_birth_averted(0.2, 17, 3, efficiency=[0, 0.95, 1]), [22 / 8, 1.14, 1], 0.005)


def test_conception_by_day():
    printed(family.conception_by_day(DAILY, every=[1, 2, 3, 4]), [0.68, 0.43, 0.31, 0.24], 0.005)
    assert family.conception_by_day(DAILY, intercourse=[1, 0, 0, 1, 0, 0]) == pytest.approx(1 - 0.87 * 0.7)
    assert family.conception_by_day(DAILY, every=10) == pytest.approx(sum(DAILY) / 10)


@pytest.mark.parametrize(("acts", "fertile"), [(0, 2), (3, 0), (1, 3), (4, 2), (4, 4), (5, 4), (6, 7)])
def test_conception_by_frequency_against_every_calendar(acts, fertile):
    for once, calendars in [(True, combinations(range(8), acts)), (False, product(range(8), repeat=acts))]:
        hits = np.mean([min(days, default=8) < fertile for days in calendars])
        assert family.conception_by_frequency(acts, fertile, days=8, once_a_day=once) == pytest.approx(hits)


def test_the_books_chance_for_separate_days_is_an_approximation():
    book = family.conception_by_day([1, 1, 1], intercourse=8 / 25)
    assert book == pytest.approx(1 - (1 - 8 / 25) ** 3)
    exact = family.conception_by_frequency(8, 3, once_a_day=True)
    assert exact == pytest.approx(stats.hypergeom(25, 3, 8).sf(0))
    assert exact - book > 0.01


def test_selection_in_table_16_2():
    table = ConceptionTable.from_mixture([0.2, 0.3], 50)
    # Some cells are halves rounded up, such as 0.4275.
    half = 5e-4 + 1e-12
    printed(table.conceiving[:10], np.array([250, 185, 138, 103, 77, 58, 44, 33, 25, 19]) / 1e3, half)
    printed(table.waiting[:10], np.array([1000, 750, 565, 428, 325, 248, 190, 146, 113, 87]) / 1e3, half)
    printed(table.hazard[:10], np.array([250, 247, 243, 240, 237, 234, 231, 228, 226, 223]) / 1e3, half)
    printed(table.hazard[[14, 19]], [0.213, 0.207], half)
    printed(table.hazard[49], 0.20014, 5e-6)
    # Eq. 16.2.4 is right to first order.
    assert table.hazard[1] == pytest.approx(0.25 - 0.0025 / 0.75)


def test_the_late_months_of_table_16_2():
    table, months = ConceptionTable.from_mixture([0.2, 0.3], 50), [14, 19, 29, 49]
    last_digit = np.array([1e-4, 1e-4, 1e-5, 1e-7])
    printed(table.conceiving[months] / last_digit, [54, 16, 16, 18], 0.5)
    printed(table.waiting[months] / last_digit / [10, 1, 1, 1], [25, 78, 79, 89], 0.5)


def test_an_accident_in_twenty_years():
    """Section 16.2.10."""
    printed(ConceptionTable.from_mixture(0.003, 240).conceiving.sum(), 0.514, 5e-4)
    printed(20 * family.marital_fertility(0.01, 0), 2.4, 1e-12)


def test_a_mixture_outlasts_its_women():
    assert ConceptionTable.from_mixture([0.9, 0.95], 2000).hazard[-1] == pytest.approx(0.9)
    assert_allclose(ConceptionTable.from_mixture(1, 3).conceiving, [1, 0, 0])
    assert ConceptionTable.from_mixture([0, 0.3], 200, weights=[1, 9]).waiting[-1] == pytest.approx(0.1)


@pytest.mark.parametrize(
    ("chances", "arithmetic", "harmonic"), [([1 / 6, 1 / 4, 1 / 2], 0.306, 0.25), ([0.2, 0.3], 0.25, 0.24)]
)
def test_gini_and_pearl_are_the_arithmetic_and_harmonic_means(chances, arithmetic, harmonic):
    conceptions = ConceptionTable.from_mixture(chances, 200).conceiving
    printed(family.gini_index(conceptions), arithmetic, 5e-4)
    printed(family.pearl_index(conceptions), harmonic, 5e-4)


def test_the_identities_among_means_hold_for_two_values_only():
    def gap(chances):
        conceptions = ConceptionTable.from_mixture(chances, 400).conceiving
        return (
            family.gini_index(conceptions) * family.pearl_index(conceptions) / stats.gmean(chances) ** 2 - 1
        )

    assert gap([0.1, 0.4]) == pytest.approx(0, abs=1e-12)
    assert abs(gap([0.1, 0.15, 0.6])) > 0.05


def test_indices_from_a_short_study():
    conceptions = [30, 14, 7]
    assert family.pearl_index(conceptions, women=100) == pytest.approx(51 / (100 + 70 + 56))
    assert family.pearl_index(conceptions, exposed=[100, 60, 40]) == pytest.approx(51 / 200)
    assert family.gini_index(pd.Series(conceptions, index=[1, 2, 3])) == pytest.approx(23 / 44)
    assert_allclose(ConceptionTable.from_counts(conceptions, women=100).conceiving, [0.3, 0.14, 0.07])
    assert_allclose(ConceptionTable.from_counts(conceptions, exposed=[100, 56, 35]).waiting, [1, 0.7, 0.525])


def test_potter_and_parkers_fit():
    fit = BetaFecundability.from_waits(5.47, 89.98)
    printed([fit.a, fit.b, fit.mean, fit.sd], [2.746, 7.806, 0.260, 0.129], 5e-4)


@given(st.floats(2.5, 20), st.floats(0.5, 40))
def test_the_beta_geometric_against_scipy(a, b):
    failures = stats.betanbinom(1, a, b)
    fit = BetaFecundability.from_waits(failures.mean() + 1, failures.var())
    assert_allclose([fit.a, fit.b, fit.sd], [a, b, stats.beta(a, b).std()])
    assert_allclose(fit.conception_table(12).conceiving, failures.pmf(range(12)))


def test_replacement():
    printed(family.replacement_family_size(0.9665, fertile=[0.9, 1], **US_1967), [2.36, 2.12], 0.005)
    growth = family.growth_from_family_size([3, 2], 0.9665, 26.14, fertile=0.9, **US_1967)
    printed(growth, [0.0093, -0.0062], 1e-4)


def test_doubling_and_halving_in_section_16_3():
    growth = family.growth_from_family_size([3, 2], 0.9665, 26.14, fertile=0.9, **US_1967)
    printed(np.log(2) / growth, [75, -111], 0.5)


def test_the_survey_of_table_16_5():
    wanted, couples = ([1, 2, 2], [1, 1, 2]), [45.7, 15.4, 12.6]
    born = family.stopping_rule(*wanted, [[1], [0.5], [0.8]], girl_chance=[[1], [0.5], [0.7]]).children
    printed(np.average(born, axis=-1, weights=couples), [2.55, 3.74, 2.88], 0.005)


def test_extinction():
    printed(family.extinction_probability([0.25] * 4), 0.414, 5e-4)
    assert family.extinction_probability([7, 7, 7, 7]) == pytest.approx(np.sqrt(2) - 1, abs=1e-14)
    six_or_none = [0.5, 0, 0, 0, 0, 0, 0.5]
    printed(family.extinction_probability(six_or_none), 0.50866, 5e-6)
    iterates = [family.extinction_probability(six_or_none, generations=n) for n in (1, 2, 3)]
    printed(iterates, [0.5, 0.508, 0.509], 5e-4)


@pytest.mark.parametrize(
    ("offspring", "expected"),
    [([0, 1], 0), ([1], 1), ([0.01, 0.99], 1), ([0.25, 0.5, 0.25], 1), ([0, 0.2, 0.8], 0), ([5, 3, 2], 1)],
)
def test_certain_fates(offspring, expected):
    assert family.extinction_probability(offspring) == expected


@given(st.floats(0.01, 1), st.floats(0, 1), st.floats(0.01, 1))
def test_extinction_with_two_sons_at_most(none, one, two):
    assert family.extinction_probability([none, one, two]) == pytest.approx(min(none / two, 1), abs=1e-12)


def test_extinction_has_a_derivative():
    slopes = robustness.derivative(family.extinction_probability, {"offspring": [0.2, 0.3, 0.5]})
    assert_allclose(slopes, [1 / 0.5, 0, -0.2 / 0.5**2], atol=1e-6)


def test_stopping_at_a_boy_lowers_the_share_of_boys_among_couples_who_differ():
    chances = np.array([0.25, 0.5, 0.75])
    families = family.stopping_rule(1, 0, chances)
    # The thirds are weights, though printed as powers.
    printed(families.boys.mean() / families.children.mean(), 0.4091, 5e-5)
    printed(chances.mean() - chances.var() / chances.mean(), 0.4167, 5e-5)


def test_sex_control_in_tables_16_4_and_16_5():
    controlled = family.stopping_rule([1, 2, 2], [1, 1, 2], 0.8, girl_chance=0.7)
    printed(controlled.children, [2.304, 3.343, 4.381], 5e-4)
    assert not controlled.boy_first[0]
    assert family.stopping_rule(1, 1, 0.7, girl_chance=0.8).boy_first
    printed(family.stopping_rule([1, 2, 2], [1, 1, 2], 0.5).children, [3.0, 4.5, 5.5], 5e-4)
    sure = [0.5, 0.6, 0.7, 0.8, 0.9, 1]
    table = family.stopping_rule(1, [[0], [1]], sure, girl_chance=sure).children
    printed(table, [[2, 1.67, 1.43, 1.25, 1.11, 1], [3, 2.67, 2.43, 2.25, 2.11, 2]], 0.005)


@given(st.integers(0, 4), st.integers(0, 4), st.floats(0.2, 0.8))
def test_without_control_against_the_binomial(boys, girls, chance):
    born = np.arange(400)
    done = stats.binom.cdf(born - girls, born, chance) - stats.binom.cdf(boys - 1, born, chance)
    children = (1 - np.maximum(done, 0)).sum()
    found = family.stopping_rule(boys, girls, chance)
    assert_allclose([found.boys, found.girls], [children * chance, children * (1 - chance)], atol=1e-9)


@pytest.mark.parametrize(("b", "g"), [(0.8, 0.7), (0.55, 0.95), (0.3, 0.9)])
def test_control_finds_the_best_of_all_strategies(b, g):
    points = list(product(range(1, 4), range(1, 3)))

    def children(strategy, i, j):
        if not (i and j):
            return i / b + j / g
        boy = strategy[points.index((i, j))]
        return 1 + boy * children(strategy, i - 1, j) + (1 - boy) * children(strategy, i, j - 1)

    best = min(children(strategy, 3, 2) for strategy in product([b, 1 - g], repeat=len(points)))
    assert family.stopping_rule(3, 2, b, girl_chance=g).children == pytest.approx(best)


def test_family_size_from_birth_orders():
    # Only the first births and the totals, 74 and 115, are printed, and only they matter.
    orders = [[24, 20, 15, 10, 5], [33, 30, 25, 17, 10]]
    printed(ParityProgression.from_births(orders).children_per_mother, [3.1, 3.5], 0.05)
    cohort = ParityProgression.from_births([80, 60, 15, 0, 0], women=100)
    assert_allclose(cohort.ratios, [0.8, 0.75, 0.25, 0, 0])
    assert_allclose(cohort.distribution, [0.2, 0.2, 0.45, 0.15, 0, 0])
    assert_allclose([cohort.children_per_woman, cohort.children_per_mother], [1.55, 155 / 80])


def ryder(h, k):
    ratios = np.stack(np.broadcast_arrays(h, h, k), axis=-1)
    return ParityProgression(ratios, repeat_last=True).net_reproduction_rate(sex_ratio=1.05)


def test_parity_progression_in_table_16_6():
    table = [
        [0.59, 0.61, 0.64, 0.68, 0.73, 0.79, 0.88],
        [0.66, 0.69, 0.73, 0.78, 0.83, 0.91, 1.00],
        [0.74, 0.78, 0.82, 0.87, 0.94, 1.02, 1.14],
        [0.82, 0.86, 0.91, 0.98, 1.05, 1.15, 1.28],
        [0.91, 0.96, 1.01, 1.08, 1.17, 1.28, 1.43],
        [1.00, 1.06, 1.12, 1.20, 1.30, 1.42, 1.59],
    ]
    printed(ryder(np.linspace(0.6, 0.85, 6)[:, None], np.linspace(0.4, 0.7, 7)), table, 0.005)
    printed(robustness.derivative(lambda k: ryder(0.8, k[..., 0]), {"k": [0.65]}), 2.55, 0.005)


@given(st.lists(st.floats(0, 0.9), min_size=1, max_size=5))
def test_a_repeated_ratio_is_the_long_list(ratios):
    short, long = ParityProgression(ratios, repeat_last=True), ParityProgression(ratios + ratios[-1:] * 300)
    mean = long.distribution @ np.arange(len(ratios) + 301)
    assert_allclose([short.children_per_woman, short.children_per_mother * ratios[0]], mean, atol=1e-9)
    assert short.distribution.sum() == pytest.approx(1)


def test_a_surviving_son_in_table_16_7():
    survival, assurance = np.array([0.5, 0.6, 0.7, 0.8, 0.9]), np.array([[0.8], [0.9]])
    table = [[0.0050, 0.0017, -0.0022, -0.0074, -0.0155], [0.0169, 0.0137, 0.0097, 0.0045, -0.0035]]
    printed(family.growth_from_sons_needed(survival, assurance), table, 6e-5)
    assert family.sons_needed(0.5, 0.875) == pytest.approx(3)
    assert family.growth_from_sons_needed(0.5, 0.875, age=25) == pytest.approx(np.log(1.5) / 25)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: family.birth_interval(0, 17), "fecundability must be above 0"),
        (lambda: family.birth_interval(0.2, -1), "sterile_months must be 0 or more"),
        (lambda: family.birth_interval(0.2, 17, efficiency=95), "efficiency, a proportion"),
        (lambda: family.birth_interval(np.nan, 17), "missing"),
        (lambda: family.birth_interval([0.2] * 3, [17] * 2), r"fecundability \(3,\), sterile_months \(2,\)"),
        (lambda: family.birth_interval(0.2, 17, dropout=0.9), "for one month"),
        (lambda: family.births_averted(0.2, 17, efficiency=0.9, fallback=1), "no births to avert"),
        (lambda: family.conception_by_day(DAILY, intercourse=[1, 0]), "the same days"),
        (lambda: family.extinction_probability(pd.Series([0, 0, 0, 3, 3, 1]).value_counts()), "by position"),
        (lambda: family.extinction_probability(pd.DataFrame({1: [5], 2: [3]})), "from 0"),
        (lambda: family.pearl_index(pd.Series([5, 3, 1], index=[1, 2, 9])), "by position"),
        (lambda: ParityProgression.from_births(pd.Series([5, 3], index=[1, 3])), "by position"),
        (lambda: family.conception_by_day(0.2), "each day"),
        (lambda: family.conception_by_day(DAILY, every=1.5), "whole number"),
        (lambda: family.conception_by_frequency(3, 30), "more fertile_days"),
        (lambda: family.conception_by_frequency(30, 3, once_a_day=True), "more acts"),
        (lambda: family.pearl_index([5, 6], women=10), "more conceptions than women"),
        (lambda: family.pearl_index([5, 6], exposed=[10, 5]), "than are exposed"),
        (lambda: family.pearl_index([5, 6], exposed=100), "each of the 2 months"),
        (lambda: family.pearl_index([5, 6], women=20, exposed=[20, 15]), "not both"),
        (lambda: family.pearl_index([0, 0]), "No woman"),
        (lambda: family.gini_index([5]), "two months"),
        (lambda: family.gini_index([5, 3, 20]), "open group"),
        (lambda: ConceptionTable.from_counts([5, 3, 0]), "month 3"),
        (lambda: ConceptionTable.from_mixture([0.2, 0.3], 0), "months must lie"),
        (lambda: ConceptionTable.from_mixture([0.2, 0.3], 5, weights=[1, 2, 3]), "do not broadcast"),
        (lambda: BetaFecundability.from_waits(5, 20), "variance of 20"),
        (lambda: BetaFecundability.from_waits(1, 20), "at once"),
        (lambda: family.replacement_family_size(0.9, sex_ratio=105), "boys per girl"),
        (lambda: family.extinction_probability([0, 0]), "zero throughout"),
        (lambda: family.extinction_probability([0.5, -0.1]), "must be 0 or more"),
        (lambda: family.sons_needed(1, 0.9), "below 1"),
        (lambda: family.stopping_rule(1.5, 1, 0.5), "whole number"),
        (lambda: family.stopping_rule(1, 1, 1), "never stop"),
        (lambda: family.stopping_rule(1, 1, 0.4, girl_chance=0.4), "less likely"),
        (lambda: ParityProgression([0.8, 1], repeat_last=True), "endless"),
        (lambda: ParityProgression.from_births([24, 20, 30]), "order 3 than of order 2"),
        (lambda: ParityProgression.from_births([24, 20], women=10), "than women"),
        (lambda: ParityProgression.from_births([0, 0]), "first births must be above 0"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()

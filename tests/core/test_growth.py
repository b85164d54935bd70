"""Growth without age. Printed values are from Keyfitz and Caswell (2005), chapters 1 and 12."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.optimize import curve_fit

from bayesdemog.core import InputError, growth


def test_equivalent_rates():
    found = growth.equivalent_rate(0.032, into=[2, 4, 12, 52, 365])
    assert 100 * found == pytest.approx([3.1748, 3.1623, 3.1540, 3.1508, 3.1500], abs=1e-4)
    assert 100 * growth.equivalent_rate(0.032) == pytest.approx(3.1499, abs=1e-4)
    assert growth.equivalent_rate(0.03, compounded=None, into=1) == pytest.approx(np.exp(0.03) - 1)


def test_years_from_one_couple():
    rates = [0.0082, growth.equivalent_rate(0.0082)]
    assert growth.doubling_time(rates, factor=2438e6 / 2) == pytest.approx([2551, 2562], abs=0.5)


def test_doubling_without_growth_and_in_decline():
    assert growth.doubling_time([0, -0.01]) == pytest.approx([np.inf, -69.3], abs=0.05)
    assert growth.doubling_time(-0.01, factor=0.5) == pytest.approx(69.3, abs=0.05)
    assert growth.doubling_time(0, factor=1) == 0


def test_people_ever_born():
    born = growth.person_years([1, 250_000, 25e6, 110e6], [-600_000, -6000, 1650, 1962]) / 1e9
    assert born == pytest.approx([11.9, 41.1, 17.9], abs=0.1)
    assert born.sum() == pytest.approx(70.9, abs=0.1)
    assert growth.person_years([5, 5], [0, 10]) == pytest.approx([50])


def test_united_states_and_mexico():
    both = growth.mixture([200_000, 50_000], [0.0075, 0.035], 50)
    assert [*both.sizes, both.total, both.pooled] == pytest.approx(
        [290_998, 287_730, 578_728, 478_885], abs=1
    )
    assert both.variance == pytest.approx(0.000189, abs=1e-6)  # once misprinted as 0.00189


@settings(derandomize=True, max_examples=25, deadline=None)
@given(st.lists(st.floats(-0.05, 0.05), min_size=3, max_size=3), st.floats(0, 200))
def test_a_mixture_speeds_up_by_its_variance(rates, years):
    around = growth.mixture([5, 1, 2], rates, years + np.array([-0.01, 0, 0.01]))
    assert around.rate[1] == pytest.approx(np.log(around.total[2] / around.total[0]) / 0.02, abs=1e-8)
    assert around.variance[1] == pytest.approx((around.rate[2] - around.rate[0]) / 0.02, abs=1e-8)
    assert around.total[1] >= around.pooled[1] * (1 - 1e-12)


def test_table_1_1():
    both = [200_000, 50_000], [0.0075, 0.035]
    totals = growth.mixture(*both, [49, 50, 51, 52]).total
    assert totals == pytest.approx([566_658, 578_728, 591_168, 603_989], abs=0.5)


def test_ecuador_and_mexico_multiply():
    ecuador = growth.project(5109, growth.equivalent_rate(0.032), [22, 44])
    assert ecuador == pytest.approx([10_216, 20_429], abs=0.5)
    assert growth.doubling_time(0.035, factor=32) == pytest.approx(99.02, abs=0.005)


def test_changing_rates():
    assert growth.trajectory(1, [0.02, 0.03, 0.025, 0.027, 0.023])[-1] == pytest.approx(1.133, abs=5e-4)
    # Eq. 1.6.4, in periods of unequal length.
    falling = 0.02 / 60 * (2030 - np.array([1975, 1990]))
    assert growth.trajectory(7, falling, [10, 20])[[0, 2]] == pytest.approx([7, 7 * np.exp(22.5 * 0.02)])


def test_transition_multiplier():
    found = growth.transition_multiplier(0.03, [15, 30, 45, 60, 75])
    assert found == pytest.approx([1.57, 2.46, 3.86, 6.05, 9.49], abs=0.005)


def test_spread_of_birth_rates_takes_the_size_of_the_slope():
    """Eq. 1.9.3 lacks the absolute value: a falling birth rate would give a negative spread."""
    slope, lags = -0.001, np.array([-10, 0, 4, 12])
    rates = 0.03 - slope * lags
    assert np.sqrt(growth.mixture(np.ones(4), rates, 0).variance) == pytest.approx(abs(slope) * lags.std())


# Table 12.3: the population, 1,000 r, its projections without and with age, and the count 15 years later.
TABLE_12_3 = [
    (106630, 10.93, 125627, 123665, 127252),
    (131976, 11.64, 157153, 150910, 179990),
    (84260, 15.71, 106651, 106607, 98859),
    (8279, 3.01, 8661, 8346, 8646),
    (36824, 3.54, 38832, 38447, 38139),
    (9423, 8.76, 10746, 10427, 10179),
    (8387, 11.70, 9996, 9889, 10114),
    (3296, 10.08, 3834, 3674, 3753),
    (2104, 8.59, 2393, 2381, 2274),
    (2418, 6.39, 2661, 2666, 2573),
    (2876, 6.70, 3180, 3216, 3296),
    (3625, 9.23, 4163, 4144, 4164),
    (4572, 11.96, 5470, 5485, 4896),
    (5278, 10.68, 6195, 6265, 5876),
    (6131, 3.18, 6431, 6409, 6630),
    (6636, 9.12, 7609, 7287, 7499),
    (4749, 7.39, 5306, 5118, 5917),
    (38743, 1.41, 39571, 38259, 44667),
    (40595, 7.36, 45333, 43273, 46166),
    (8422, 13.61, 10329, 9887, 11550),
]


def test_projection_without_age():
    size, rate, plain, by_age, seen = np.array(TABLE_12_3).T
    found = growth.project(size, rate / 1000, 15)
    assert found == pytest.approx(plain, abs=1)
    assert (np.abs(found - seen) < np.abs(by_age - seen)).sum() == 14
    assert growth.rate(48_593, 54_869, 25) == pytest.approx(0.0049, abs=5e-5)


def test_united_states_has_a_ceiling_or_explodes():
    counts, dates = np.array([40, 106, 203]), [1870, 1920, 1970]
    curve = growth.fit_logistic(counts, dates)
    a, b, c = 1 / counts
    assert curve.ceiling == pytest.approx(324, abs=0.5)
    assert curve.ceiling == pytest.approx((a + c - 2 * b) / (a * c - b**2), rel=1e-10)
    assert curve.at(dates) == pytest.approx(counts, rel=1e-10)
    hyperbola = growth.fit_hyperbola([40, 203], [1870, 1970])
    assert hyperbola.explosion == pytest.approx(1995, abs=0.5)
    assert hyperbola.at([1870, 1970]) == pytest.approx([40, 203])


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.floats(0.005, 0.08), st.floats(1880, 2000), st.sampled_from([1, -1]), st.integers(3, 9))
def test_a_logistic_is_recovered_from_uneven_dates(rate, midpoint, sign, count):
    dates = 1900 + 80 * np.linspace(0, 1, count) ** 1.5
    curve = growth.fit_logistic(5e6 / (1 + np.exp(-sign * rate * (dates - midpoint))), dates)
    assert [curve.ceiling, curve.rate, curve.midpoint] == pytest.approx(
        [5e6, sign * rate, midpoint], rel=1e-5
    )


def test_counts_that_have_all_but_reached_the_ceiling():
    a, b, c = 1 / np.array([54.13, 97.70, 97.757])
    assert growth.fit_logistic([54.13, 97.70, 97.757], [0, 1, 2]).ceiling == pytest.approx(
        (a + c - 2 * b) / (a * c - b**2)
    )


def test_noisy_counts_are_fitted_by_least_squares():
    def logistic(dates, ceiling, rate, midpoint):
        return ceiling / (1 + np.exp(-rate * (dates - midpoint)))

    dates, truth = np.arange(1800, 1970, 10), (250, 0.03, 1930)
    counts = logistic(dates, *truth) * np.random.default_rng(1).lognormal(0, 0.05, (20, dates.size))
    curve = growth.fit_logistic(counts, dates)
    expected = [curve_fit(logistic, dates, own, truth, ftol=1e-14, xtol=1e-14)[0] for own in counts]
    assert np.stack([curve.ceiling, curve.rate, curve.midpoint], -1) == pytest.approx(
        np.array(expected), rel=1e-5
    )
    assert curve.at(2000).shape == (20,)
    assert curve.at([2000, 2050]).shape == (20, 2)


def test_a_hyperbola_is_recovered_from_many_counts():
    dates = np.array([1650, 1800, 1900, 1960])
    curve = growth.fit_hyperbola(2e11 / (2027 - dates), dates)
    assert [curve.scale, curve.explosion] == pytest.approx([2e11, 2027])


def test_person_years_are_the_area_under_the_projection():
    area = quad(lambda years: growth.project(90, growth.rate(90, 40, 12), years), 0, 12)[0]
    assert growth.person_years([90, 40], [2000, 2012]) == pytest.approx([area])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: growth.rate(0, 5, 10), "first must be above 0"),
        (lambda: growth.rate([1, 2], [1, 2, 3], 10), "do not broadcast"),
        (lambda: growth.project(1, np.nan, 10), "rate has a missing"),
        (lambda: growth.project(1, 3, 500), "0.02, not 2"),
        (lambda: growth.equivalent_rate(-2), "takes everybody away"),
        (lambda: growth.equivalent_rate(0.02, into=0), "None for continuous"),
        (lambda: growth.person_years([1, 2], [1990, 1980]), "dates must rise"),
        (lambda: growth.person_years([1, 2], np.array(["1960", "1975"], "datetime64[D]")), "in years"),
        (lambda: growth.rate(1, 2, np.timedelta64(3650, "D")), "in years"),
        (lambda: growth.trajectory(1, [0.1, 0.2], [1, 2, 3]), "each period"),
        (lambda: growth.mixture([0, 0], [0.1, 0.2], 1), "Every value of sizes is 0"),
        (lambda: growth.fit_logistic([1, 2], [0, 1]), "3 dates or more"),
        (lambda: growth.fit_logistic([1, 2, 4], [0, 1, 2]), "No logistic"),
        (lambda: growth.fit_logistic([1, 2, 9], [0, 1, 2]), "No logistic"),
        (lambda: growth.fit_logistic([3, 3, 3], [0, 1, 2]), "No logistic"),
        (lambda: growth.fit_logistic([[1, 3, 2], [1, 2, 3]], [0, 1, 2]), "1 of 2 cases"),
        (lambda: growth.fit_hyperbola([2, 1], [0, 1]), "must rise"),
        (lambda: growth.Hyperbola(1, 1995).at(2000), "infinite in 1995"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()

"""Marriage against Keyfitz and Caswell (2005), section 10.3, Feeney (1990), quadrature and simulation."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats
from scipy.integrate import quad

from bayesdemog import robustness
from bayesdemog.core import InputError, marriage

YEARS = np.r_[-3, 0, 1e-30, 1e-6, np.linspace(0.25, 60, 40)]


def test_coales_risk():
    printed = [0.0021, 0.0068, 0.0161, 0.0304, 0.0483, 0.0679, 0.1424, 0.1724]
    years = np.array([0, 1, 2, 3, 4, 5, 10, 20])
    assert_allclose(marriage.first_marriage_risk(years), printed, atol=5e-5)
    assert_allclose(
        marriage.first_marriage_risk(13 + years / 2, origin=13, scale=0.5) / 2, printed, atol=5e-5
    )
    assert marriage.first_marriage_risk(12.9, origin=13) == 0


@pytest.mark.parametrize("age", [10, 13, 15.5, 22, 50, 5000])
def test_the_ever_married_have_run_the_risk(age):
    risk = quad(lambda x: marriage.first_marriage_risk(x, origin=13, scale=0.7), 13, age)[0]
    found = marriage.ever_married(age, origin=13, scale=0.7, ultimately=0.9)
    assert found == pytest.approx(0.9 * -np.expm1(-risk))


def test_two_unequal_delays():
    """Eq. 10.3.3."""
    fast, slow = 1 / 1.53, 1 / 4.02
    exact = (YEARS > 0) * fast * slow / (fast - slow) * (np.exp(-slow * YEARS) - np.exp(-fast * YEARS))
    assert_allclose(marriage.age_at_marriage(YEARS, [1.53, 4.02]).density, exact, atol=1e-12)


@pytest.mark.parametrize("count", [1, 2, 3, 12])
@pytest.mark.parametrize("gap", [0, 1e-13])
def test_equal_and_nearly_equal_delays_make_a_gamma(count, gap):
    found, gamma = marriage.age_at_marriage(YEARS, 2 + gap * np.arange(count)), stats.gamma(count, scale=2)
    assert_allclose([found.density, found.married], [gamma.pdf(YEARS), gamma.cdf(YEARS)], atol=1e-11)


@given(st.floats(0.05, 30), st.floats(0.05, 5))
def test_a_normal_entry_and_one_delay(delay, sd):
    found = marriage.age_at_marriage(YEARS, [delay, 0], entry=16, entry_sd=sd)
    exact = stats.exponnorm(delay / sd, 16, sd)
    assert_allclose([found.density, found.married], [exact.pdf(YEARS), exact.cdf(YEARS)], atol=1e-10)


def test_french_couples_against_simulation():
    rng, delays = np.random.default_rng(1), [4.02, 1.53, 0.93]
    ages = rng.normal(16.6, 1.8, 400_000) + rng.exponential(delays, (400_000, 3)).sum(axis=1)
    found = marriage.age_at_marriage(YEARS, delays, entry=16.6, entry_sd=1.8)
    assert_allclose(found.married, np.searchsorted(np.sort(ages), YEARS) / ages.size, atol=0.003)
    assert_allclose([found.mean, found.variance], [ages.mean(), ages.var()], rtol=0.01)


def test_the_derivative_where_two_delays_meet():
    """Each delay has half the effect of the scale of their gamma."""
    found = robustness.derivative(lambda d: marriage.age_at_marriage(5, d).married, {"d": [2, 2]})
    assert_allclose(found, -stats.gamma(2, scale=2).pdf(5) * 5 / 2 / 2, rtol=1e-5)


def test_table_10_3():
    size = np.array([*range(2, 22, 2), 40, 80, 120, 160, 200])
    exact = "5 375 3125 2734 2461 2256 2095 1964 1855 1762 1254 08893 07268 06298 05635"
    rough = "5642 3989 3257 2821 2523 2303 2132 1995 1881 1784 1262 08921 07284 06308 05642"
    better = "4937 3740 3122 2733 2460 2255 2094 1964 1855 1762 1254 08893 07268 06298 05635"
    stirling = 1 / np.sqrt(np.pi * size / 2)
    printed = [[float(f"0.{digits}") for digits in column.split()] for column in (exact, rough, better)]
    assert_allclose(
        [marriage.unmatched_share(size), stirling, stirling * (1 - 1 / (4 * size))], printed, atol=6e-5
    )


@given(st.integers(1, 300), st.floats(0, 1).map(lambda share: round(share, 6)))
def test_any_circle_against_the_binomial_sum(size, male):
    men = np.arange(size + 1)
    exact = stats.binom.pmf(men, size, male) @ np.abs(2 * men - size) / size
    assert marriage.unmatched_share(size, male_share=male) == pytest.approx(exact)


@pytest.mark.parametrize("voters", [6, 1000, 100_000, 10**8])
def test_the_chance_of_a_deciding_vote(voters):
    """Section 10.6.1."""
    assert marriage.unmatched_share(voters) == pytest.approx(stats.binom.pmf(voters // 2, voters, 0.5))


@given(st.integers(1, 10**6), st.integers(1, 10**6), st.floats(1e-4, 0.01))
def test_both_sexes_count_the_same_marriages_and_the_scarcer_marry_faster(men, women, rate):
    found = marriage.two_sex_marriages(men, women, rate)
    assert_allclose([found.male_rate * men, found.female_rate * women], found.marriages)
    assert np.sign(found.male_rate - found.female_rate) == np.sign(women - men)
    if min(men, women) >= 0.2 * (men + women):
        assert found.marriages == pytest.approx(rate * (men + women))


def test_marriages_fall_smoothly_to_none_without_one_sex():
    men = np.linspace(0, 1, 10_001)
    found = marriage.two_sex_marriages(men, 1 - men, 0.01).marriages
    assert found[0] == found[-1] == 0
    assert (np.diff(found[:2000]) > 0).all()
    assert np.abs(np.diff(found, 2)).max() < 1e-8
    nobody = marriage.two_sex_marriages(0, 0, 0.01)
    assert nobody.marriages == nobody.male_rate == nobody.female_rate == 0


def test_marriage_survival_against_quadrature():
    starts, ends = [0, 2.5, 10, 12, 40], [2.5, 10, 12, 40, 1000]
    risks = np.array(
        [[0.01, 0.04, 1e-5, 0.01, 0], [0.002, 0.003, 0, 0.02, 0.1], [0.001, 0.002, 0, 0.01, 0.07]]
    )

    def intact(time):
        return np.exp(-risks.sum(axis=0) @ np.clip(time - np.array(starts), 0, np.subtract(ends, starts)))

    def years(weight):
        return np.array(
            [quad(lambda t: weight(t) * intact(t), *pair)[0] for pair in zip(starts, ends, strict=True)]
        )

    found = marriage.marriage_survival(*risks, starts, growth=0.02)
    assert_allclose(found.surviving, [intact(time) for time in starts])
    assert_allclose([found.divorced, found.husband_dies, found.wife_dies], risks @ years(np.ones_like))
    assert found.mean_duration == pytest.approx(years(np.ones_like).sum())
    assert found.duration_at_divorce == pytest.approx(risks[0] @ years(lambda t: t) / found.divorced)
    assert found.divorce_ratio == pytest.approx(risks[0] @ years(lambda t: np.exp(-0.02 * t)))


def test_constant_hazards_and_no_divorce():
    found = marriage.marriage_survival(0.01, 0.02, 0.01, growth=0.01)
    assert_allclose([found.divorced, found.duration_at_divorce, found.divorce_ratio], [0.25, 25, 0.2])
    faithful = marriage.marriage_survival(0, [0, 0.03], [0, 0.01], [0, 20])
    assert_allclose([faithful.divorced, faithful.husband_dies, faithful.mean_duration], [0, 0.75, 45])
    assert np.isnan(faithful.duration_at_divorce)


def test_prestons_factor_is_for_growth_of_1_per_cent():
    """Eq. 10.3.20 prints the exponent as (0.001)(7)."""
    assert marriage.divorce_probability(0.4, 0.01, 7) / 0.4 == pytest.approx(1.073, abs=5e-4)


def test_prestons_correction_recovers_the_cohort():
    cohort = marriage.marriage_survival([0.04, 0.01, 0], 0.01, 0.005, [0, 10, 20], growth=0.01)
    found = marriage.divorce_probability(cohort.divorce_ratio, 0.01, cohort.duration_at_divorce)
    assert found == pytest.approx(cohort.divorced, rel=0.002)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: marriage.first_marriage_risk(20, scale=0), "scale must be above 0"),
        (lambda: marriage.first_marriage_risk(20, origin=[1, 2], scale=[1, 2, 3]), "do not broadcast"),
        (lambda: marriage.ever_married(20, ultimately=95), "ultimately must lie"),
        (lambda: marriage.ever_married(np.nan), "missing"),
        (lambda: marriage.age_at_marriage(20, [-1, 2]), "mean years"),
        (lambda: marriage.age_at_marriage(20, np.ones(4000)), "waits on the last axis"),
        (lambda: marriage.age_at_marriage(20, 0), "no density"),
        (lambda: marriage.unmatched_share(2.5), "whole number"),
        (lambda: marriage.unmatched_share(0), "size must lie"),
        (lambda: marriage.two_sex_marriages(-1, 1, 0.01), "men must lie"),
        (lambda: marriage.two_sex_marriages(1, 1, 8), "per person and year"),
        (lambda: marriage.marriage_survival([0.1, 0.1], 0.01, 0.01), "one value for each"),
        (lambda: marriage.marriage_survival(0.1, 0.01, 0.01, [5, 10]), "rising from 0"),
        (lambda: marriage.marriage_survival([0.1, 0], 0, 0, [0, 10]), "never end"),
        (lambda: marriage.marriage_survival(0, 0.01, 0, growth=-0.02), "no limit"),
        (lambda: marriage.divorce_probability(0.4, 1, 7), "such as 0.02"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()

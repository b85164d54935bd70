"""Markov chains, sensitivities and response experiments. Printed values are Keyfitz and Caswell's (2005)."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from bayesdemog.core import InputError, matrix

NAN = np.nan
WHALE_T = np.array([[0, 0, 0, 0], [0.9775, 0.9111, 0, 0], [0, 0.0736, 0.9534, 0], [0, 0, 0.0452, 0.9804]])
WHALE_F = np.outer([1, 0, 0, 0], [0, 0.0043, 0.1132, 0])
WHALE = WHALE_T + WHALE_F
TEASEL_T = np.array(
    [
        [0, 0, 0, 0, 0, 0],
        [0.966, 0, 0, 0, 0, 0],
        [0.013, 0.010, 0.125, 0, 0, 0],
        [0.007, 0, 0.125, 0.238, 0, 0],
        [0.008, 0, 0.038, 0.245, 0.167, 0],
        [0, 0, 0, 0.023, 0.750, 0],
    ]
)
TEASEL_F = np.outer([322.388, 0, 3.448, 30.170, 0.862, 0], np.eye(6)[5])
TEASEL = TEASEL_T + TEASEL_F
US_F = np.array([0, 0.00102, 0.08515, 0.30574, 0.40002, 0.28061, 0.15260, 0.06420, 0.01483, 0.00089])
US_P = np.array([0.99670, 0.99837, 0.99780, 0.99672, 0.99607, 0.99472, 0.99240, 0.98867, 0.98274])
US = matrix.leslie(US_F, US_P)
LOOPING = np.array([[0.3, 0.2, 0.1], [0.4, 0.3, 0.2], [0.1, 0.3, 0.4]])


def close(found, expected, tolerance):
    assert_allclose(found, expected, rtol=0, atol=tolerance)


def largest_root(rates):
    return np.linalg.eigvals(rates).real.max(axis=-1)


def test_the_whale_s_time_in_each_stage():
    steps = [[1, 0, 0, 0], [10.99, 11.25, 0, 0], [17.37, 17.77, 21.46, 0], [40.05, 40.97, 49.49, 51.02]]
    close(matrix.fundamental_matrix(WHALE_T), steps, 0.01)
    found = matrix.visits(WHALE_T)
    variance = [[0] * 4, [115.5, 115.3, 0, 0], [426.4, 429.1, 439.0, 0], [2442.7, 2461.1, 2551.2, 2552.1]]
    close(found.variance, variance, 0.05)
    lower = np.tril_indices(4)
    variation = [0, 0.98, 0.95, 1.19, 1.17, 0.98, 1.23, 1.21, 1.02, 0.99]
    close(np.sqrt(found.variance[lower]) / found.mean[lower], variation, 0.005)
    close(matrix.markov_chain(WHALE_T)[-1], [0.0225, 0.0153, 0.0014, 0.0196, 1], 1e-12)


def test_the_whale_s_longevity():
    found = matrix.longevity(WHALE_T)
    close(found.mean, [69.411, 69.985, 70.947, 51.02], 5e-4)
    close(found.variance, [3341.4, 3308.1, 2990.3, 2552.1], 0.05)
    dying, ages = -np.diff(matrix.survivorship(WHALE_T, 2000)), np.arange(1, 2001)
    assert_allclose([dying @ ages, dying @ ages**2], [found.mean, found.variance + found.mean**2])


def test_fertility_by_age():
    whale = matrix.fertility_at_age(WHALE_T, WHALE_F, [1, 20])
    close(whale[:, 0], [[0.0043, 0.0124, 0.1081, 0], [0.0573, 0.0569, 0.0503, 0]], 1e-4)
    teasel = [
        [107.95, 75.43, 158.62, 204.02, 263.68, NAN],
        [0, 0, 0, 0, 0, NAN],
        [1.15, 0.81, 1.70, 2.18, 2.82, NAN],
        [10.10, 7.06, 14.84, 19.09, 24.68, NAN],
        [0.29, 0.20, 0.42, 0.55, 0.71, NAN],
        [0, 0, 0, 0, 0, NAN],
    ]
    close(matrix.fertility_at_age(TEASEL_T, TEASEL_F, 3), teasel, 0.01)
    assert_allclose(matrix.fertility_at_age(TEASEL_T, TEASEL_F, 0), TEASEL_F)
    assert_allclose(matrix.fertility_at_age([[0.1]], [[2]], 5000), 2)


def test_the_whale_s_maturity():
    found = matrix.first_passage(WHALE_T, [2])
    close(found.probability, [0.8093, 0.8279, 1, 0], 1e-4)
    close(found.time.mean, [13.25, 12.25, 1, NAN], 0.005)
    close(found.transitions, [[0, 0, 0, NAN], [1, 0.9111, 0, NAN], [0, 0.0889, 0, NAN], [0, 0, 0, NAN]], 1e-4)
    assert_allclose(found.time.variance[0], 0.9111 / 0.0889**2)  # a geometric wait


def test_net_reproduction():
    close(matrix.lifetime_offspring(WHALE_T, WHALE_F)[0], [2.0131, 2.0595, 2.4292, 0], 1e-4)
    close([matrix.net_reproduction_rate(WHALE_T, WHALE_F), matrix.growth_rate(WHALE)], [2.0131, 1.0254], 1e-4)
    teasel = [
        [3.66, 0.27, 27.33, 103.06, 290.26, 322.39],
        [0] * 6,
        [0.04, 0.00, 0.29, 1.10, 3.10, 3.45],
        [0.34, 0.03, 2.56, 9.64, 27.16, 30.17],
        [0.01, 0.00, 0.07, 0.28, 0.78, 0.86],
        [0] * 6,
    ]
    close(matrix.lifetime_offspring(TEASEL_T, TEASEL_F), teasel, 0.01)
    close(matrix.net_reproduction_rate(TEASEL_T, TEASEL_F), 14.376, 5e-4)
    assert matrix.net_reproduction_rate(WHALE_T, 0 * WHALE_F) == 0


def test_the_whale_s_generations():
    found = matrix.generation_time(WHALE_T, WHALE_F)
    close(found.growth, 27.85, 0.005)
    # The book has 23.67 and 32.18, which seem to count age from different origins.
    close([found.stable, found.cohort], [23.69, 33.20], 0.01)


@pytest.mark.parametrize("level", [0.5, 1, 1 + 1e-9, 1 + 5e-6, 2])
def test_generation_times_of_ages_through_replacement(level):
    alive, ages = np.cumprod([1, *US_P]), np.arange(1, 11)
    rates = matrix.leslie(level * US_F / (alive @ US_F), US_P)
    net, growth = alive * rates[0], largest_root(rates)
    found = matrix.generation_time(*matrix.split(rates))
    assert_allclose([found.cohort, found.stable], [ages @ net / level, ages @ (net / growth**ages)])
    expected = np.log(level) / np.log(growth) if abs(level - 1) > 1e-6 else ages @ net
    assert_allclose(found.growth, expected)


def test_the_whale_s_ages_within_stages():
    found = matrix.age_within_stage(WHALE_T, WHALE_F, 900)
    people = [[379, 0, 0, 0, 0], [0, 361, 321, 285, 253], [0, 0, 26, 47, 64], [0, 0, 0, 1, 3]]
    shares = [[10000, 0, 0, 0, 0], [0, 1115, 991, 880, 782], [0, 0, 78, 143, 195], [0, 0, 0, 4, 10]]
    close([found.people[:, :5], found.age_shares[:, :5]], np.array([people, shares]) / 1e4, 1e-4)
    assert_allclose(found.age_shares.sum(axis=-1), 1)
    assert_allclose(found.stage_shares[:, 2], np.array([0, 0.9111, 0.0736, 0]) / 0.9847)
    close(matrix.reproductive_value(WHALE, scale="stable"), [1.142, 1.198, 1.794, 0], 5e-4)


def test_simulated_lives():
    """Of 200,000 who start in the first stage, and may emigrate, die or meet an event on the way."""
    rng, count = np.random.default_rng(1), 200_000
    leaving, risk = np.array([0.05, 0.1, 0.25]), np.array([0.1, 0, 0.3])
    thresholds = np.vstack([LOOPING, leaving]).cumsum(axis=0).T
    state, spent, struck = np.zeros(count, int), np.zeros((count, 3)), np.zeros(count, bool)
    while (alive := np.flatnonzero(state < 3)).size:
        spent[alive, state[alive]] += 1
        struck[alive] |= rng.random(alive.size) < risk[state[alive]]
        state[alive] = (rng.random((alive.size, 1)) > thresholds[state[alive]]).sum(axis=-1)
    visits, left, gone = matrix.visits(LOOPING), matrix.conditional_chain(LOOPING, leaving), spent[state == 3]
    assert_allclose([visits.mean[:, 0], visits.variance[:, 0]], [spent.mean(0), spent.var(0)], rtol=0.025)
    close([left.probability[0], matrix.absorption(LOOPING, [leaving])[0, 0]], len(gone) / count, 0.004)
    assert_allclose(left.fundamental_matrix[:, 0], gone.mean(axis=0), rtol=0.015)
    assert_allclose([left.time.mean[0], left.time.variance[0]], [gone.sum(1).mean(), gone.sum(1).var()], 0.03)
    close(matrix.lifetime_risk(LOOPING, risk)[0], struck.mean(), 0.004)
    close(matrix.first_passage(LOOPING, 2).probability[0], (spent[:, 2] > 0).mean(), 0.004)


@given(st.integers(0, 2**32))
def test_absorption_is_the_limit_of_the_chain(seed):
    columns = np.random.default_rng(seed).dirichlet(np.ones(7), 4).T
    moving, exits = columns[:4], columns[4:6]
    limit = np.linalg.matrix_power(matrix.markov_chain(moving, exits=exits), 2**14)
    assert_allclose(matrix.absorption(moving, exits), limit[4:6, :4])
    assert_allclose(limit.sum(axis=0), 1)
    given_exit = matrix.conditional_chain(moving, exits[0])
    assert_allclose(matrix.fundamental_matrix(given_exit.transitions), given_exit.fundamental_matrix)
    assert_allclose(matrix.longevity(given_exit.transitions).variance, given_exit.time.variance)


def test_stocks_from_flows():
    lived = np.array([0.97, 0.9, 0.7, 0.3])
    survival = np.diag(lived[1:] / lived[:-1], -1)
    assert_allclose(matrix.stocks(survival, [0.97, 0, 0, 0]), lived)
    assert_allclose(matrix.fundamental_matrix(survival), np.tril(lived[:, None] / lived))  # eq. 10.5.4
    limit = matrix.project(LOOPING, [9, 9, 9], 200, entrants=[1, 0, 2])[-1]
    assert_allclose(matrix.stocks(LOOPING, [1, 0, 2]), limit)


def test_sensitivities_of_teasel():
    printed = [
        [0.067, 0.028, 0.001, 0.007, 0.001, 0.001],
        [0.002, 0.001, 0.000, 0.000, 0.000, 0.000],
        [0.421, 0.174, 0.008, 0.046, 0.008, 0.003],
        [2.442, 1.011, 0.046, 0.265, 0.047, 0.018],
        [16.432, 6.801, 0.313, 1.786, 0.315, 0.119],
        [47.475, 19.650, 0.905, 5.160, 0.911, 0.344],
    ]
    close(matrix.sensitivities(TEASEL), printed, 1e-3)
    close(matrix.growth_rate(TEASEL), 2.3339, 1e-4)
    percent = 100 * matrix.elasticities(TEASEL)
    # The book has 73 and 13.
    close([percent[3, 5] + percent[4, 3] + percent[5, 4], percent[0, 5] + percent[4, 0]], [70.9, 12.3], 0.1)


def test_sensitivities_by_age():
    close(matrix.elasticities(US)[2, 1], 0.19, 0.005)
    value = matrix.reproductive_value(US)
    plain, relative = np.diag(matrix.sensitivities(US), -1), np.diag(matrix.elasticities(US), -1)
    # Eqs. 13.1.19 and 13.2.7, each without the growth rate that the book has in its first term.
    assert_allclose(plain[:-1] / plain[1:], US_P[1:] / US_P[:-1] + US_F[1:-1] / (US_P[:-1] * value[2:]))
    assert_allclose(relative[:-1] / relative[1:], 1 + US_F[1:-1] / (US_P[1:] * value[2:]))


@pytest.mark.parametrize("rates", [US, WHALE, TEASEL, matrix.leslie([0, 2, 0, 0, 0], [0.9] * 4)])
def test_perturbation_agrees_with_differences(rates):
    change = rates * np.random.default_rng(1).normal(size=rates.shape)
    found = matrix.perturbation(rates, change)
    for name in ("growth_rate", "stable_structure", "reproductive_value"):
        above, below = getattr(matrix, name)([rates + 1e-6 * change, rates - 1e-6 * change])
        assert_allclose(getattr(found, name), (above - below) / 2e-6, rtol=1e-5, atol=1e-8)


def test_unscaled_eigenvectors_follow_the_sum_over_roots():
    roots, change = matrix.spectrum(US), np.outer(np.eye(10)[3], np.eye(10)[2])
    found, gaps = matrix.perturbation(US, change, scaled=False), roots.values[0] - roots.values[1:]
    close(found.stable_structure, roots.right[0, 2] * (roots.left[1:, 3] / gaps) @ roots.right[1:], 1e-12)
    close(found.reproductive_value, roots.left[0, 3] * (roots.right[1:, 2] / gaps) @ roots.left[1:], 1e-11)


def staged(parameters):
    return matrix.stage_matrix([0, 0.1, 2], parameters[..., :3], parameters[..., 3:])


def test_sensitivity_to_survival_and_growth():
    parameters = np.array([0.7, 0.8, 0, 1, 0.2])  # at both ends of the range
    rates, survival, advance = staged(parameters), parameters[:3], np.array([1, 0.2, 0])
    structure, value = matrix.stable_structure(rates), matrix.reproductive_value(rates, scale="stable")
    rise = np.diff(value, append=0)
    expected = [*structure * (value + advance * rise), *(survival * structure * rise)[:2]]  # 13.1.31, 13.1.34
    found = matrix.parameter_sensitivities(staged, parameters)
    assert_allclose(found.sensitivities, expected, rtol=1e-8)
    by_column = (matrix.elasticities(rates) * (matrix.split(rates)[0] > 0)).sum(axis=0)
    close(found.elasticities[:3], by_column, 1e-9)  # eq. 13.2.14


@pytest.mark.parametrize("mortality", [0, 0.05])
def test_delay_agrees_with_the_characteristic_equation(mortality):
    from scipy.optimize import brentq

    def growth(delay):
        ages = np.arange(1, 11)
        net, late = np.cumprod([1, *US_P]) * US_F, delay * (ages > 4)
        return brentq(
            lambda root: net @ (np.exp(-mortality * late) * root ** -(ages + late)) - 1, 0.5, 2, xtol=1e-15
        )

    found = matrix.delay_sensitivities(US, mortality=mortality)[4, 3]
    assert_allclose(found, (growth(1e-4) - growth(-1e-4)) / 2e-4, rtol=1e-6)


def test_fixed_design():
    treated = matrix.leslie(0.9 * US_F, US_P * np.where(np.arange(9) == 0, 0.95, 1))
    found = matrix.ltre_fixed(treated, US)
    assert_allclose(found.sum(), largest_root(treated) - largest_root(US), rtol=1e-3)
    assert_allclose(found[0].sum() / found[1, 0], np.log(0.9) / np.log(0.95), rtol=0.002)
    assert ((found != 0) == (treated != US)).all()


def test_random_design():
    rng = np.random.default_rng(1)
    pods = WHALE * (1 + 0.002 * rng.normal(size=(18, 4, 4)) + 0.002 * rng.normal(size=(18, 1, 1)))
    found = matrix.ltre_random(pods)
    assert_allclose(found.total, largest_root(pods).var(), rtol=0.01)
    covariance = np.cov([pod.ravel("F") for pod in pods], rowvar=False, ddof=0)
    gain = matrix.sensitivities(pods.mean(axis=0)).ravel("F")
    for result in (found, matrix.ltre_random(pods.mean(axis=0), covariance=covariance)):
        close(result.pairs, covariance * np.outer(gain, gain), 1e-17)
        close(result.contributions.ravel("F"), gain * (covariance @ gain), 1e-17)


def test_random_design_in_parameters():
    cases = np.random.default_rng(1).normal([0.7, 0.8, 0.5, 0.6, 0.2], 0.001, (30, 5))
    found = matrix.ltre_random(cases, build=staged)
    assert_allclose([found.total, found.pairs.sum()], largest_root(staged(cases)).var(), rtol=0.01)
    given_spread = matrix.ltre_random(cases.mean(axis=0), build=staged, covariance=np.cov(cases.T, ddof=0))
    assert_allclose(given_spread.contributions, found.contributions)


def test_regression_design():
    def dosed(year):
        dose = (year[..., None] - 2000) / 10
        return matrix.leslie(US_F * (1 - 0.1 * dose**2), US_P - 0.02 * dose)

    years = np.array([2001.0, 2003, 2010, 2020])
    slopes = (largest_root(dosed(years + 1e-3)) - largest_root(dosed(years - 1e-3))) / 2e-3
    fitted = matrix.ltre_regression(dosed(years), years, degree=2)
    assert_allclose(fitted.sum(axis=(1, 2)), slopes, rtol=1e-6)
    assert_allclose(matrix.ltre_regression(dosed, years), fitted, rtol=1e-7)
    line = np.polyfit(years, dosed(years)[:, 0, 4], 1)[0] * matrix.sensitivities(dosed(years))[:, 0, 4]
    assert_allclose(matrix.ltre_regression(dosed(years), years)[:, 0, 4], line)


BAD = {
    "transitions has a column sum above 1, 1.1118, at class 2": lambda: matrix.longevity(WHALE),
    "transitions is not square": lambda: matrix.visits([[0.1, 0.2]]),
    "nobody in stage 1 in draw 1": lambda: matrix.visits([[[0, 0], [0.5, 0.9]], [[0, 0], [0.5, 1]]]),
    "fertility has a negative entry": lambda: matrix.generation_time(WHALE_T, -WHALE_F),
    "must end in (4, 4)": lambda: matrix.net_reproduction_rate(WHALE_T, TEASEL_F),
    "No offspring live": lambda: matrix.generation_time(WHALE_T, 0 * WHALE_F),
    "has no births": lambda: matrix.age_within_stage(WHALE_T, WHALE_F / 100, 5),
    "transitions and exits": lambda: matrix.absorption(WHALE_T, [[0.5] * 4]),
    "a row for each way out": lambda: matrix.absorption(WHALE_T, [0] * 4),
    "risk has an entry above 1": lambda: matrix.lifetime_risk(WHALE_T, [0, 0, 15, 0]),
    "positions from 0 to 3": lambda: matrix.first_passage(WHALE_T, [4]),
    "whole steps, not 1.5": lambda: matrix.fertility_at_age(WHALE_T, WHALE_F, 1.5),
    "reference has a negative entry": lambda: matrix.ltre_fixed(US, -US),
    "two or more": lambda: matrix.ltre_random(US),
    "not symmetric": lambda: matrix.ltre_random(np.ones((2, 2)), covariance=np.tri(4)),
    "fewer than 2 distinct": lambda: matrix.ltre_regression([US, US], [1, 1]),
    "Keep their leading axes": lambda: matrix.parameter_sensitivities(lambda _: US, np.ones((3, 2))),
}


@pytest.mark.parametrize("message", BAD)
def test_bad_input(message):
    with pytest.raises(InputError, match=re.escape(message)):
        BAD[message]()

"""The canonical/lognormal model of Smith (2003)."""

from dataclasses import astuple

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.integrate import quad
from scipy.optimize import minimize

import bayesdemog as bd
from bayesdemog import robustness, stable
from bayesdemog.core import canonical
from bayesdemog.core.canonical import Childbearing, Model

DATES, CLASSES, SEVEN = np.arange(1970, 1990, 5), range(10, 60, 5), range(15, 55, 5)
# R_-1, r, s, t and u, at the four dates and as forecast for the last. The second R_-1 is printed as 0.0602.
TABLE_1 = np.array(
    [
        [0.0781, 0.0369, -0.0718, 27.09, 0.2361],
        [0.0692, 0.0415, -0.0225, 27.04, 0.2331],
        [0.0642, 0.0400, 0.0256, 27.24, 0.2220],
        [0.0642, 0.0343, 0.0733, 27.81, 0.2150],
        [0.0630, 0.0322, 0.0725, 27.69, 0.2022],
    ]
)
# log Z, r1, M, T and H.
TABLE_2 = np.array(
    [
        [-0.2164, 0.0268, 0.9166, 27.83, 1.6622],
        [-0.5069, 0.0223, 1.0062, 27.55, 1.6216],
        [-0.5859, 0.0198, 1.0193, 27.75, 1.5687],
        [-0.4710, 0.0203, 0.9719, 28.48, 1.5498],
        [-0.4245, 0.0196, 0.9283, 28.30, 1.4819],
    ]
)
MALAYSIA = Model(*TABLE_1[:4].T)
NET = np.array([0.06, 0.37, 0.55, 0.44, 0.26, 0.10, 0.01])
seven = st.lists(st.floats(0.01, 1), min_size=7, max_size=7)


def dependent(found, model):
    """The columns of table 2."""
    summaries = found.approximate_intrinsic_rate, found.log_maternity, found.generation_time, found.entropy
    return np.stack([found.log_partition(model.malthusian, model.perturbation), *summaries], axis=-1)


def within(found, expected, tolerances):
    assert (np.abs(np.asarray(found) - expected) <= tolerances).all(), np.asarray(found) - expected


def with_summaries(row):
    """A canonical schedule with a row's r, s, M, T and H. The paper does not print the true ones."""
    _, r, s, *_ = TABLE_1[row]

    def schedule(x):
        return Model(x[0] / 100, r, s, x[1], x[2] / 10).childbearing(CLASSES)

    def misfit(x):
        own = schedule(x)
        return (
            (np.array([own.log_maternity, own.generation_time, own.entropy]) - TABLE_2[row, 2:]) ** 2
        ).sum()

    return schedule(minimize(misfit, TABLE_1[row, [0, 3, 4]] * [100, 1, 10], tol=1e-8).x)


@pytest.mark.parametrize("row", range(5))
def test_the_lotka_rate_and_log_z_follow_from_the_printed_summaries(row):
    found = with_summaries(row)
    within(dependent(found, Model(*TABLE_1[row])), TABLE_2[row], [0.002, 5e-5, 1e-5, 1e-5, 1e-5])
    if row < 4:
        printed = [0.0597, 0.0589, 0.0565, 0.0544][row]
        assert found.entropy / found.generation_time == pytest.approx(printed, abs=5e-5)


def test_the_forecast_of_table_1():
    """The printed u of 0.2022 is 0.2028 from the printed inputs."""
    found = astuple(canonical.interpolate(MALAYSIA[:3], DATES[:3], 1985))
    assert_allclose(found[:4], TABLE_1[4, :4], atol=4e-4)
    assert found[4] == pytest.approx(0.2028, abs=1e-9)
    direct = canonical.interpolate(Model(1, TABLE_2[:3, 1], 0, 27, 0.2), DATES[:3], 1985).malthusian
    assert direct / TABLE_2[3, 1] - 1 == pytest.approx(-0.05, abs=0.005)


def test_the_misprinted_level_of_1975():
    printed = Model([0.0781, 0.0602, 0.0642], *TABLE_1[:3, 1:].T)
    assert canonical.interpolate(printed, DATES[:3], 1985).level == pytest.approx(0.0901)
    assert printed[1].childbearing(CLASSES).log_maternity == pytest.approx(1.141, abs=1e-3)
    assert MALAYSIA[1].childbearing(CLASSES).log_maternity == pytest.approx(TABLE_2[1, 2], abs=0.005)


def test_the_forecast_of_table_2():
    model = Model(*TABLE_1[4])
    within(dependent(model.childbearing(CLASSES), model), TABLE_2[4], [0.004, 1e-4, 0.004, 0.004, 0.004])


def test_narrow_classes_give_the_integrals():
    model, width = Model(*TABLE_1[3]), 0.1
    level, r, s, t, u = TABLE_1[3]

    def net(age):
        return level / (u * np.sqrt(2 * np.pi)) * np.exp(-(np.log(age / t) ** 2) / (2 * u**2))

    def integral(function):
        return quad(function, 1, 150, points=[27])[0]

    z = integral(lambda age: np.exp(-r * age) * net(age) ** (1 + s))

    def q(age):
        return np.exp(-r * age) * net(age) ** (1 + s) / z

    found = model.childbearing(np.arange(1, 150, width))
    assert_allclose([found.nrr, model.nrr], integral(net))
    assert found.generation_time == pytest.approx(integral(lambda age: age * q(age)))
    assert found.entropy + np.log(width) == pytest.approx(-integral(lambda age: q(age) * np.log(q(age))))
    assert found.log_maternity + np.log(width) == pytest.approx(-integral(lambda a: q(a) * np.log(net(a))))
    assert found.log_partition(r, s) - s * np.log(width) == pytest.approx(np.log(z))


@given(
    st.floats(0.02, 0.12), st.floats(-0.05, 0.08), st.floats(-0.5, 1), st.floats(22, 33), st.floats(0.15, 0.3)
)
def test_the_five_parameters_are_recovered(level, r, s, t, u):
    model = Model(level, r, s, t, u)
    observed = model.childbearing(range(250))
    assert_allclose(astuple(canonical.fit(observed)), astuple(model), atol=1e-8)
    assert_allclose(astuple(canonical.anomalies(observed)), 0, atol=1e-8)


def test_recovery_from_five_year_classes_and_sampled_births():
    """The classes end at 55, which costs R_-1, t and u a little. r and s are maximum likelihood estimates."""
    exact = MALAYSIA[3].childbearing(CLASSES)
    assert_allclose(astuple(canonical.fit(exact)), TABLE_1[3], rtol=0.005)
    births = np.random.default_rng(0).multinomial(100_000, exact.births, 500)
    found = canonical.fit(Childbearing(births, exact.net_maternity, CLASSES))
    for own, true in ((found.malthusian, 0.0343), (found.perturbation, 0.0733)):
        assert abs(own.mean() - true) < 3 * own.std() / np.sqrt(500) < 0.001


@given(seven, st.floats(-0.3, 0.3), st.floats(-3, 4))
def test_r_and_s_are_recovered_far_from_stability(noise, r, s):
    net, age = NET * noise, np.arange(17.5, 50, 5)
    found = canonical.fit(Childbearing(np.exp(-r * age) * net ** (1 + s / 3), net, SEVEN))
    assert_allclose([found.malthusian, found.perturbation], [r, s / 3], atol=1e-7)


@given(seven)
def test_the_canonical_distribution_keeps_t_and_m_and_has_the_most_entropy(births):
    observed = Childbearing(births, NET, SEVEN)
    _, r, s, *_ = astuple(canonical.fit(observed))
    found = observed.canonical(r, s)
    t, m = observed.generation_time, observed.log_maternity
    assert_allclose([found.generation_time, found.log_maternity], [t, m])
    assert found.entropy == pytest.approx(observed.log_partition(r, s) + r * t + (1 + s) * m)  # eq. 3.13
    assert found.entropy >= observed.entropy - 1e-12
    assert observed.approximate_intrinsic_rate < observed.intrinsic_rate


def test_empty_classes_change_nothing():
    births = [0, 5, 9, 6, 3, 1, 0.1]
    padded = canonical.fit(Childbearing([0, *births, 0], [0, *NET, 0], CLASSES))
    assert_allclose(astuple(padded), astuple(canonical.fit(Childbearing(pd.Series(births), NET, SEVEN))))


TABLE = bd.model_life_table("west", "female", e0=60)
MATERNITY = stable.maternity_schedule(TABLE, NET / 2, SEVEN)
WOMEN = bd.Population(stable.age_distribution(TABLE, 0.02), TABLE.ages).regroup(range(0, 85, 5))


@pytest.mark.parametrize("table", [TABLE, bd.LifeTable.from_mx(np.full(81, 0.01), range(81))])
def test_a_stable_population_is_unperturbed(table):
    rates = stable.maternity_schedule(table, NET / 2, SEVEN)
    growth = stable.intrinsic_rate(table, rates)
    women = bd.Population(stable.age_distribution(table, growth), table.ages)
    observed = canonical.observe(women, table, rates)
    model = canonical.fit(observed)
    assert (observed.ages[0], observed.ages[-1]) == (15, 50)
    assert_allclose([model.malthusian, observed.approximate_intrinsic_rate, observed.intrinsic_rate], growth)
    assert model.perturbation == pytest.approx(0, abs=1e-9)
    assert observed.generation_time == pytest.approx(stable.mean_age_of_childbearing(table, rates, growth))
    grouped = canonical.observe(women.regroup(WOMEN.ages), table, rates)
    assert grouped.ages == tuple(SEVEN)
    assert grouped.nrr == pytest.approx(stable.net_reproduction_rate(table, rates))


def test_a_small_cohort_is_an_anomaly():
    few = bd.Population(WOMEN.counts * np.where(np.arange(17) == 6, 0.8, 1), WOMEN.ages)
    found = canonical.anomalies(canonical.observe(few, TABLE, MATERNITY))
    assert np.abs(found.canonical_births).argmax() == found.canonical_births.argmin() == 3
    usual = canonical.anomalies(canonical.observe(WOMEN, TABLE, MATERNITY))
    assert_allclose(usual.canonical_births, 0, atol=1e-12)
    assert_allclose(found.model_net_maternity, usual.model_net_maternity)


def test_postponed_births_are_an_anomaly():
    smooth = MALAYSIA[3].childbearing(CLASSES)
    net = smooth.net_maternity + 0.08 * (np.eye(9)[4] - np.eye(9)[2])
    found = canonical.anomalies(Childbearing(net, net, CLASSES).canonical(0.01, 0))
    for own in (found.model_births, found.model_net_maternity):
        assert (own.argmin(), own.argmax()) == (2, 4)


def test_the_fit_is_smooth():
    """Births tilted by exp(k age) lower r by k. If s is 0, net maternity tilted alike restores it."""
    age = np.arange(17.5, 50, 5)
    schedules = {"births": NET * np.exp(-0.02 * age), "net": NET}

    def malthusian(births, net):
        return canonical.fit(Childbearing(births, net, SEVEN)).malthusian

    tilt = {name: own * age for name, own in schedules.items()}
    assert robustness.differential(malthusian, schedules, {"births": tilt["births"] / 100}) == pytest.approx(
        -0.01
    )
    assert robustness.differential(malthusian, schedules, tilt) == pytest.approx(0, abs=1e-7)


@pytest.mark.parametrize("degree", range(4))
def test_interpolation(degree):
    dates, wanted = np.array([0, 4, 10, 13, 20.0]), np.array([[-1, 2, 4], [11, 20, 23]])

    def path(time):
        return Model(*(TABLE_1[0, :, None] * (1 + (time.ravel() / 50) ** degree)).reshape(5, *time.shape))

    found = canonical.interpolate(path(dates), dates, wanted, degree=degree)
    assert_allclose(astuple(found), astuple(path(wanted)))
    assert_allclose(astuple(canonical.interpolate(MALAYSIA, DATES, DATES, degree=degree)), TABLE_1[:4].T)


def test_a_forecast_takes_the_last_dates_and_a_line_the_two_around():
    assert_allclose(astuple(canonical.interpolate(MALAYSIA, DATES, 1990)), [1, -3, 3] @ TABLE_1[1:4])
    assert_allclose(
        astuple(canonical.interpolate(MALAYSIA, DATES, 1976, degree=1)), [0.8, 0.2] @ TABLE_1[1:3]
    )


def test_malaysia_in_world_population_prospects(data_dir):
    """Smith's data are registered births on the peninsula, and these are the UN's for the whole country.

    The rates of a date are the mean of the two periods around it. The limits are the gaps found, rounded up.
    """

    def read(name, time, column):
        rows = pd.read_csv(data_dir / "wpp2019" / f"{name}.csv.gz").query("code == 458")
        rows = rows[rows.sex == "female"] if "sex" in rows else rows
        wide = rows.pivot(index=time, columns="age", values=column)
        return (
            wide.loc[DATES].values
            if time == "year"
            else (wide.loc[DATES - 5].values + wide.loc[DATES].values) / 2
        )

    table = bd.LifeTable.from_mx(
        read("mortality", "period_start", "mx"), bd.AgeGroups.abridged(100), "female"
    )
    rates = stable.maternity_schedule(table, read("fertility", "period_start", "asfr"), SEVEN, 1.06)
    women = bd.Population(read("population", "year", "population"), range(0, 105, 5))
    observed = canonical.observe(women, table, rates)
    model = canonical.fit(observed)
    within(np.transpose(astuple(model)), TABLE_1[:4], [0.0031, 0.0012, 0.011, 0.17, 0.0045])
    within(dependent(observed, model), TABLE_2[:4], [0.07, 0.0018, 0.07, 0.19, 0.018])
    # The women born in the war, for whom he finds about a tenth too few births in 1970.
    short = canonical.anomalies(observed).canonical_births / observed.births
    assert short.argmin(axis=-1).tolist() == [2, 3, 4, 5]
    assert short[0, 2] == pytest.approx(-0.1, abs=0.01)
    forecast = canonical.interpolate(model[:3], DATES[:3], 1985)
    assert_allclose(astuple(forecast), astuple(model[3]), rtol=0.06)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Childbearing(NET, NET, range(15, 50, 5)), "end of childbearing"),
        (lambda: Childbearing(NET, NET, SEVEN[::-1]), "must rise"),
        (lambda: Childbearing(NET, NET, [12, *SEVEN[1:]]), "one width"),
        (lambda: Childbearing(-NET, NET, SEVEN), "births must lie between"),
        (lambda: Childbearing(NET, NET * np.nan, SEVEN), "missing"),
        (lambda: Childbearing(NET, 1000 * NET, SEVEN), "radix of 1"),
        (lambda: Childbearing(0 * NET, NET, SEVEN), "zero at every age"),
        (lambda: Childbearing(NET, NET * (NET < 0.5), SEVEN), "class from age 25"),
        (lambda: Childbearing([NET] * 2, [NET] * 3, SEVEN), "do not broadcast"),
        (lambda: Childbearing([NET] * 2, NET, SEVEN).canonical([0, 0, 0], 0), "do not broadcast"),
        (lambda: canonical.fit(NET), "Give a Childbearing"),
        (lambda: canonical.fit(Childbearing([1, 2], [1, 1], [20, 25, 30])), "cannot be told apart"),
        (lambda: canonical.fit(Childbearing(NET, np.ones(7), SEVEN)), "cannot be told apart"),
        (lambda: canonical.fit(Childbearing(np.eye(7)[2], NET, SEVEN)), "No finite r and s"),
        (lambda: canonical.fit(Childbearing([0, 1, 1, 0, 0, 0, 0], NET, SEVEN)), "No finite r and s"),
        (lambda: canonical.observe(WOMEN.regroup([20, 30, 40, 50]), TABLE, MATERNITY), "start at age 20"),
        (lambda: canonical.observe(WOMEN.regroup([0, 15, 25, 50]), TABLE, MATERNITY), "one width"),
        (lambda: Model(0.06, 0.03, 0, 27, 0), "deviation must be above 0"),
        (lambda: Model([1, 2], [1, 2, 3], 0, 27, 0.2), "do not broadcast"),
        (lambda: Model(0.06, 0.03, 0, 27, 1e-4).childbearing(SEVEN), "no births at ages 15 to 50"),
        (lambda: canonical.interpolate(MALAYSIA, DATES[:3], 1990), "one date for each"),
        (lambda: canonical.interpolate(MALAYSIA, DATES[::-1], 1990), "must rise"),
        (lambda: canonical.interpolate(MALAYSIA[:2], DATES[:2], 1990), "needs 3 dates"),
        (lambda: canonical.interpolate(MALAYSIA[:3], DATES[:3], 2050), "deviation is below 0 at 2050"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(bd.InputError, match=message):
        call()

from dataclasses import replace

import made_up_world
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import bayesdemog as bd
from bayesdemog.forecast import _start, best_estimate, quality

pytestmark = pytest.mark.filterwarnings("ignore::bayesdemog.ForecastWarning")
LIMITS = ["lower95", "lower80", "estimate", "upper80", "upper95"]


@pytest.fixture(scope="module")
def forecast(fit):
    return bd.project(fit, 2050)


def shares(forecast):
    return forecast.variance_split().pivot(index="year", columns="source", values="share")


def test_the_rows_and_the_balancing_equation(forecast):
    rows, draws = forecast.summary(), forecast.draws
    assert list(rows.columns[:3]) == ["year", "quantity", "estimate"]
    assert (np.diff(rows[LIMITS]) > 0).all()
    assert_allclose(
        np.diff(draws["population"]), 5 * (draws["births"] - draws["deaths"] + draws["net_migration"])[:, 1:]
    )
    assert_allclose(forecast.population(year=2000).counts.sum(axis=1), draws["population"][:, 7])
    assert len(forecast.summary("ages")) == 17 * 2 * 21
    assert_allclose(forecast.trajectories().query("trajectory == 3").tfr, draws["tfr"][3])
    assert np.median(draws["e0_female"] - draws["e0_male"], axis=0).min() > 2
    assert np.corrcoef(draws["e0_female"][:, -1], draws["e0_male"][:, -1])[0, 1] > 0.7


def test_each_trajectory_starts_from_a_posterior_draw(fit):
    draws = bd.project(fit, 1970, coverage=bd.Completeness(0.8)).draws
    order, theirs = np.argsort(draws["tfr"][:, 0]), np.argsort(fit.draws["tfr"])
    for name in ("tfr", "e0_female", "e0_male"):
        assert_allclose(draws[name][order, 0], fit.draws[name][theirs])
    assert_allclose(0.8 * draws["population"][order, 0], fit.draws["population"].sum(axis=(1, 2))[theirs])
    assert_allclose(draws["birth_rate"][order, 0], fit.draws["birth_rate"][theirs], rtol=0.02)
    assert np.corrcoef(draws["tfr"].T)[0, 1] > 0.5


def test_a_census_shows_the_recent_trend():
    """The pace of a fall in fertility comes from the ages alone."""
    history = made_up_world.history([6.5, 6.5, 6.4, 5.6, 4.6, 3.7], [52, 55, 58, 61, 64, 66])
    people = dict(zip(("female", "male"), history.population[-1], strict=True))
    fit = bd.estimate(
        bd.Census(range(0, 105, 5), date=2000.5, **people), q5=history.life_table("both").q5[-1], seed=1
    )
    low, high = np.exp(np.quantile(_start.of_fit(fit).series["tfr"], [0.025, 0.975], axis=0))
    assert (low < history.tfr[-4:]).all()
    assert (high > history.tfr[-4:]).all()
    assert high[-1] < low[0]


def test_doubt_about_coverage_carries_forward(fit):
    known, doubted = (bd.project(fit, 1975, coverage=bd.Completeness(1, sd)) for sd in (0, 0.1))
    variances = [np.log(own.draws["population"][:, -1]).var() for own in (known, doubted)]
    assert variances[1] - variances[0] == pytest.approx(0.01, rel=0.15)
    assert np.log(bd.project(fit, 1970).draws["population"][:, 0]).std() > 0.03


def test_dates_are_kept(fit):
    census = bd.Census(fit.census.ages, female=fit.census["female"].counts, date=2009.64)
    fit = bd.estimate(census, q5=0.1, draws=100, seed=1)
    for to, years in (
        (2019, [2014.64, 2019.64]),
        (2016, [2014.64, 2016.5]),
        (2015.0, [2014.64, 2015]),
        (2010, [2010.5]),
    ):
        assert_allclose(bd.project(fit, to, trajectories=10).years, [2009.64, *years])
    assert_allclose(
        bd.project(fit, 2012, every=1, trajectories=10).years, [2009.64, 2010.64, 2011.64, 2012.64]
    )


def test_a_whole_year_names_its_own_date_first(history):
    found = bd.project(history, 2010.5, trajectories=10)
    assert_allclose(found.population("male", 2010).counts, found.people[:, 2, 1])


def test_seeds(history, fit):
    one, again, other = (bd.project(history, 2020, seed=seed).summary() for seed in (1, 1, 2))
    assert one.equals(again)
    assert not one.equals(other)
    assert bd.project(fit, 1970).summary().equals(bd.project(fit, 1970).summary())


def test_a_saved_fit_gives_the_same_forecast(fit, forecast, tmp_path):
    bd.save(fit, tmp_path / "fit.nc")
    assert_allclose(
        bd.project(bd.load(tmp_path / "fit.nc"), 2050).draws["population"], forecast.draws["population"]
    )


def test_a_setback_is_mostly_made_up():
    steady, struck = (made_up_world.history(e0=e0) for e0 in ([52, 55, 58, 60, 62], [52, 55, 58, 53, 46]))
    usual, e0 = (bd.project(one, 2025, seed=1).draws["e0_female"] for one in (steady, struck))
    assert 58 < np.median(e0[:, -1]) < np.median(usual[:, -1])
    assert e0[:, 1].std() > 2 * usual[:, 1].std()


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.floats(0.8, 9), st.floats(25, 76), st.floats(-0.6, 0.9), st.floats(1, 9))
def test_no_count_is_ever_negative(tfr, e0, migration, digits):
    history = made_up_world.history([5, 5, tfr], [55, 55, e0], np.array([0, 0, migration]), 10**digits)
    found = bd.project(history, 2150, trajectories=100, seed=1)
    assert (found.people >= 0).all()
    for name in ("population", "births", "deaths", "tfr", "e0_male"):
        assert (found.draws[name] >= 0).all(), name


def test_the_variance_moves_from_the_start_to_fertility(forecast):
    found = shares(forecast)
    assert_allclose(found.sum(axis=1), 1)
    assert found.iloc[0].idxmax() == "start"
    assert found.start.iloc[-1] < found.start.iloc[0] / 1.5
    assert found.fertility.iloc[-1] > 3 * found.fertility.iloc[0]
    assert found.chance.max() < 0.001
    # Before they interact, the parts add up to the whole.
    total = forecast.variance_split().groupby("year").variance.sum().iloc[:3]
    assert_allclose(total, forecast.draws["population"][:, 1:4].var(axis=0), rtol=0.15)
    of_e0 = forecast.variance_split("e0_female")
    assert not of_e0[of_e0.source.isin(["fertility", "migration", "chance"])].share.any()


def test_chance_is_that_of_poisson_births_and_binomial_deaths():
    history = made_up_world.history([4] * 4, [60] * 4, people=3000)
    found = bd.project(history, 2005, trajectories=20_000, seed=1)
    matrix, people = (
        made_up_world.leslie(history.mx[-1], history.fertility[-1]),
        history.population[-1].ravel(),
    )
    alive = np.delete(matrix, [0, 21], axis=0).sum(axis=0)
    expected = (matrix[[0, 21]] @ people).sum() + people @ (alive * (1 - alive))
    assert found.variance_split().set_index("source").variance.chance == pytest.approx(expected, rel=0.1)
    assert shares(found).start.item() == 0
    assert shares(bd.project(made_up_world.history(people=100), 2005, seed=1)).chance.item() > 0.5


def test_probabilities(forecast):
    population, tfr = forecast.draws["population"], forecast.draws["tfr"]
    middle = np.median(population[:, 7])
    assert forecast.probability(f"population > {middle} in 2000") == 0.5
    assert forecast.probability("TFR < 3 by 2000") == (tfr[:, 1:8].min(axis=1) < 3).mean()
    peaked = population[:, :15].max(axis=1) > population[:, 15:].max(axis=1)
    assert 0 < forecast.probability("peak before 2040") == peaked.mean()
    assert forecast.probability("births peak before 2040") > peaked.mean()
    assert forecast.probability(lambda own: own.draws["tfr"][:, -1] < 2) == (tfr[:, -1] < 2).mean()


def test_the_loss_function_of_section_12_8_1():
    def loss(error):
        return np.interp(error, [-2e4, -1e4, 0, 1e4, 2e4], [2e6, 5e5, 0, 1e5, 2e5])

    outcomes = [5e4, 6e4, 6e4, 7e4]
    assert [bd.forecast.expected_loss(outcomes, loss, plan) for plan in (5e4, 6e4, 7e4)] == [75e4, 15e4, 10e4]
    assert best_estimate(outcomes, loss) == (70_000, 100_000)


def test_usual_losses_give_the_mean_and_quantiles(forecast):
    draws = forecast.draws["tfr"][:, 7]
    assert forecast.best_estimate(np.square, "tfr", 2000) == pytest.approx((draws.mean(), draws.var()))
    by_costs = forecast.best_estimate((3, 1), "tfr", 2000)
    assert by_costs.estimate == pytest.approx(np.quantile(draws, 0.75), rel=0.002)
    one_at_a_time = best_estimate(draws, lambda error: error if error > 0 else -3 * error)
    assert one_at_a_time == pytest.approx(by_costs, rel=0.002)


def test_the_quality_of_the_scripps_forecast():
    """Eqs. 12.7.2-4."""
    assert_allclose(quality(155, 203, [0, 127, 148]), [0.76, 0.37, 0.13], atol=0.005)
    assert np.isnan(quality(155, 203, 203))


def test_lee_carter_can_supply_the_mortality(history):
    ages, years, rng = made_up_world.TABLE_AGES[:19], np.arange(1981, 2001), np.random.default_rng(1)
    exposure = np.full((20, 19), 1e5)
    deaths = {
        sex: rng.poisson(
            exposure * np.outer(0.98 ** (years - 2000), history.life_table(sex).regroup(ages).mx[-1])
        )
        for sex in ("female", "male")
    }
    both = bd.lee_carter(deaths, dict.fromkeys(deaths, exposure), ages, years, draws=200, seed=1)
    found = bd.project(history, 2020, mortality=both, trajectories=200, seed=1)
    assert_allclose(np.sort(found.draws["e0_male"][:, -1]), np.sort(both.life_table(2017.5, "male").e0))
    with pytest.raises(bd.InputError, match="needs both sexes"):
        bd.project(history, 2020, mortality=replace(both, sexes=("female",)))


def test_small_and_early_populations_get_a_warning():
    with pytest.warns(bd.ForecastWarning) as said:
        bd.project(made_up_world.history(people=500, last=1900), 1910, trajectories=10)
    assert ["under 10,000" in str(said[0].message), "from 1950" in str(said[1].message)] == [True, True]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda own: bd.project(own.start, 1960), "not after its start in 1965.5"),
        (lambda own: bd.project(own.start, 1965), "not after its start"),
        (lambda own: bd.project(own.start, 2400), "over 300 years"),
        (lambda own: bd.project(own.start, 50), "last year must lie between"),
        (lambda own: bd.project(own.start.census, 2000), "must be a Fit or a History, not a Census"),
        (lambda own: bd.project(own.start, 2000, every=2), "every is 1 or 5"),
        (lambda own: bd.project(own.start, 2000, coverage=0.9), "must be a Completeness"),
        (lambda own: bd.project(made_up_world.history(), 2020, coverage=bd.Completeness()), "for a census"),
        (lambda own: own.probability("it peaks"), "Write an event as in"),
        (lambda own: own.probability("peak before 2050"), "runs on five years"),
        (lambda own: own.probability("tfr < 2 in 2001"), "no date in 2001"),
        (lambda own: own.probability("tfr < 2 by 2100"), "dates are 1970.5 to 2050.5"),
        (lambda own: own.probability("birth_rate < 20 in 2000"), "plain units, as in 0.02"),
        (lambda own: own.probability("people > 1 in 2000"), "must be one of population"),
        (lambda own: own.probability(lambda _: True), "each of the 2,000"),
        (lambda own: own.best_estimate((1, -1)), "two costs above 0"),
        (lambda own: own.best_estimate(lambda error: 1), "one number for each error"),
    ],
)
def test_bad_input(forecast, call, message):
    with pytest.raises(bd.InputError, match=message):
        call(forecast)


def test_a_census_needs_a_date(fit):
    undated = bd.estimate(bd.Census(fit.census.ages, female=fit.census["female"].counts), draws=100, seed=1)
    with pytest.raises(bd.InputError, match="needs the date of the census"):
        bd.project(undated, 2000)

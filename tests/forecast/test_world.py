"""The world's parameters, and back-tests."""

from dataclasses import replace
from pathlib import Path

import made_up_world
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import bayesdemog as bd
from bayesdemog.forecast import WorldParameters, _future, _start, fit_world
from bayesdemog.forecast._models import TFR, TRENDS
from bayesdemog.forecast._trend import Traits
from bayesdemog.forecast.world import shipped

WORLD = made_up_world.world(30)


def test_the_shipped_parameters_passed_their_checks():
    rows = shipped().summary()
    assert (shipped().countries, shipped().until, shipped().warnings) == (201, 2020, ())
    assert rows.r_hat.max() < 1.01
    assert rows.effective_draws.min() >= 400
    assert replace(shipped(), divergences=3).warnings[0].startswith("The world's parameters failed")


def test_saving(history, tmp_path):
    shipped().save(tmp_path / "world.npz")
    again = WorldParameters.load(tmp_path / "world.npz")
    assert (
        bd.project(history, 2020, world=again, seed=1)
        .summary()
        .equals(bd.project(history, 2020, seed=1).summary())
    )
    (tmp_path / "bad.npz").write_text("no")
    for name in ("bad.npz", "missing.npz"):
        with pytest.raises(bd.InputError, match="cannot be read as world parameters"):
            WorldParameters.load(tmp_path / name)


def test_format_1_still_opens(history):
    world = WorldParameters.load(Path(__file__).parent / "saved" / "world-format-1.npz")
    assert (world.countries, world.until, len(world.summary())) == (201, 2020, 56)
    assert 2 < np.median(bd.project(history, 2020, world=world, seed=1).draws["tfr"][:, -1]) < 4


@pytest.mark.parametrize("trend", TRENDS, ids=lambda trend: trend.name)
def test_what_pymc_fits_is_what_is_simulated(trend):
    """The likelihood, from the record as it stood at each date. So nothing later reaches a period's."""
    from pytensor import config

    from bayesdemog.forecast._pymc_model import build

    histories = [WORLD["1"], WORLD["2"].until(1995)]
    model = build(trend, [_start.of_history(one) for one in histories])
    point = model.initial_point() | {"pace": np.array([0.5, -1.0])}
    point |= {"volatility": np.array([1.0, 0.3])} if "volatility" in point else {}
    world, expected = dict(zip(trend.priors, point["world"], strict=True)), 0.0
    for at, start in enumerate(map(_start.of_history, histories)):
        values, traits = (
            start.series[trend.name],
            Traits(point["pace"][at], point.get("volatility", [0, 0])[at]),
        )
        for period in range(1, values.shape[1]):
            known = _future.steps_of(trend, values[:, :period], start.circumstances())
            centre, scale = trend.expected(
                world, traits, *({name: own[..., -1] for name, own in one.items()} for one in known)
            )
            expected += stats.t.logpdf(values[0, period], 1 + np.exp(world["tails"]), centre, scale).item()
    with config.change_flags(cxx=""):
        found = model.compile_fn(
            model.logp(model.observed_RVs), inputs=model.value_vars, mode="FAST_COMPILE"
        )(point)
    assert found == pytest.approx(expected)


def test_a_countrys_record_shows_its_traits():
    def traits(tfr):
        start = _start.of_history(made_up_world.history(tfr, [62] * len(tfr)))
        chance = np.random.default_rng(1).random(len(shipped()._draws["tfr"]["tails"]))
        return _future._traits(
            TFR, shipped()._draws["tfr"], start.series["tfr"], start.circumstances(), chance
        )

    falls = np.arange(7)
    fast, slow = traits(8 * 0.86**falls), traits(8 * 0.96**falls)
    rough = traits(8 * 0.91**falls * (1 + 0.1 * (-1) ** falls))
    assert fast.pace.mean() > 0 > slow.pace.mean()
    assert rough.volatility.mean() > 1 + slow.volatility.mean()


@pytest.fixture(scope="module")
def tested():
    with pytest.warns(bd.ForecastWarning, match="have seen what followed 2000"):
        return bd.backtest(WORLD, 2000, world=shipped(), trajectories=200)


def test_scores_are_those_of_the_definitions(tested):
    rows = tested.rows.query("year == 2010 and quantity == 'population'")
    assert_allclose(rows.outcome, [one.population[-1].sum() for one in WORLD.values()])
    fixed = [
        (
            np.linalg.matrix_power(made_up_world.leslie(one.mx[5], one.fertility[5]), 2)
            @ one.population[6].ravel()
        ).sum()
        for one in WORLD.values()
    ]
    assert_allclose(rows.fixed_rates, fixed)
    assert_allclose(
        tested.rows.query("year == 2005 and quantity == 'tfr'").outcome,
        [one.tfr[6] for one in WORLD.values()],
    )

    found = tested.summary().set_index(["quantity", "year"]).loc["population", 2010]
    # The interval score is ten times the two limits' pinball losses.
    pinball = sum(
        np.maximum(level * (rows.outcome - limit), (level - 1) * (rows.outcome - limit))
        for level, limit in ((0.1, rows.lower80), (0.9, rows.upper80))
    )
    assert found.interval_score == pytest.approx(10 * (pinball / rows.outcome).mean())
    assert found.error == pytest.approx((rows.estimate / rows.outcome - 1).abs().mean())
    assert found.cover80 == np.mean([row.lower80 <= row.outcome <= row.upper80 for row in rows.itertuples()])
    assert found.quality == pytest.approx(np.median((rows.estimate - fixed) / (rows.outcome - fixed)))
    assert found.populations == 30
    assert tested.summary(smallest=1e9).empty


@pytest.mark.filterwarnings("ignore::bayesdemog.ForecastWarning")
def test_later_years_and_other_countries_change_no_forecast(tested):
    one = WORLD["7"]
    later = np.where(np.arange(8) > 5, 0.5, 1)
    other = bd.History(
        one.years,
        one.population * np.append(1, later)[:, None, None],
        one.mx * later[:, None, None],
        one.fertility * later[:, None],
    )
    rows, usual = (
        bd.backtest({"7": other}, 2000, world=shipped(), trajectories=200).rows,
        tested.rows.query("id == '7'"),
    )
    assert_allclose(
        rows[["estimate", "upper95", "fixed_rates"]], usual[["estimate", "upper95", "fixed_rates"]], rtol=0
    )
    assert (rows.outcome.to_numpy() != usual.outcome.to_numpy()).any()


@pytest.mark.nuts
def test_a_refit_learns_a_made_up_world():
    """There e0 gains 2 years a period at any level, with a standard deviation of 0.76 and no momentum."""
    found = bd.backtest(WORLD, 2000, trajectories=500)
    assert (found.world.until, found.world.countries, found.world.warnings) == (2000, 30, ())
    # With heavy tails, the standard deviation of 2,000 draws is itself off by some 5%.
    draws = bd.project(WORLD["1"].until(2000), 2005, world=found.world, trajectories=20_000, seed=1).draws
    assert np.diff(draws["e0_female"]).mean() == pytest.approx(2, abs=0.4)
    assert np.diff(draws["e0_female"]).std() == pytest.approx(0.76, rel=0.3)
    assert np.diff(np.log(draws["tfr"])).mean() == pytest.approx(-0.08, abs=0.025)
    scores = found.summary().groupby("quantity")[["cover80", "error", "fixed_rates_error"]].mean()
    assert 0.7 < scores.cover80.mean() < 0.92
    assert (scores.error < scores.fixed_rates_error)[["tfr", "e0_female", "e0_male", "births"]].all()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fit_world([WORLD["1"]]), "5 countries or more"),
        (lambda: fit_world(WORLD, 1975), "Land 1: The history is too short"),
        (lambda: fit_world([made_up_world.history([5] * 3, [60] * 3)] * 5), "too alike"),
        (lambda: fit_world("wpp"), "Give histories"),
        (lambda: bd.backtest(WORLD, 2010), "no outcome"),
        (lambda: bd.backtest(WORLD, 2001), "no population in 2001"),
        (lambda: bd.backtest(WORLD, 2000, 1990), "first outcome is in 2005"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(bd.InputError, match=message):
        call()

import io
import logging
import shutil
from pathlib import Path

import made_up_world
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import bayesdemog as bd

CONTRACT = ["id", "year", "quantity", "estimate", "lower80", "upper80", "lower95", "upper95"]
EXAMPLE = "--example colombia-1965 --draws 200"


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    return made_up_world.write(made_up_world.world(12), tmp_path_factory.mktemp("histories") / "world")


@pytest.fixture
def forecast(run, written, tmp_path):
    """With the histories in the folder h."""
    shutil.copytree(written, tmp_path / "h")
    return lambda arguments, **files: run(arguments, "forecast", **files)


def edit(name, change):
    exact = dict.fromkeys(["asfr", "mx", "population"], float)  # pandas 2 would alter the last digit
    change(pd.read_csv(f"h/{name}.csv", converters=exact)).to_csv(f"h/{name}.csv", index=False)


def test_a_census_keeps_the_contract_and_equals_python(forecast):
    asked = "--event 'peak before 2000' --event 'tfr < 4 in 1990' --loss 3,1 --coverage 0.95,0.02"
    files = "--csv out.csv --ages a.csv --trajectories t.csv --variance v.csv --report r.html"
    done = forecast(f"{EXAMPLE} --to 2010 {asked} {files}")
    assert (done.status, done.err) == (0, "")
    assert list(done.table.columns[:8]) == CONTRACT
    example = bd.example("colombia-1965")
    fit = bd.estimate(example.census, life_table=example.life_table, draws=200, seed=1)
    own = bd.project(fit, 2010, trajectories=200, coverage=bd.Completeness(0.95, 0.02))
    rows, events = done.table.iloc[:-2], done.table.iloc[-2:]
    assert_allclose(rows[CONTRACT[3:]], own.summary()[CONTRACT[3:]])
    assert list(rows.year.unique()) == list(np.arange(1970.5, 2011, 5))
    assert list(events.estimate) == [own.probability(text) for text in events.event]
    assert rows.best.between(rows.estimate, rows.upper80).all()
    assert_allclose(pd.read_csv("a.csv").upper95, own.summary("ages").upper95)
    assert_allclose(pd.read_csv("t.csv").population, own.draws["population"].ravel())
    assert_allclose(
        pd.read_csv("v.csv").query("quantity == 'births'").share, own.variance_split("births").share
    )
    assert max(map(len, done.out.splitlines()[1:])) <= 80
    page = Path("r.html").read_text(encoding="utf-8")
    for text in ("What the intervals leave out", "plan for", "--to 2010", "The probability of"):
        assert text in page


def test_the_date_of_a_census_is_kept(forecast, census):
    done = forecast("c.csv --date 2009-08-24 --to 2022 --draws 100 --csv out.csv", c=census())
    assert_allclose(done.table.year.unique(), [2014.645, 2019.645, 2022.5], atol=0.002)
    assert "interpolated" in done.out
    assert "needs the date of the census" in forecast("c.csv --to 2022 --draws 100").err


def test_a_batch_of_censuses(forecast, census):
    rows = pd.concat(
        [census(name, 0.002 * at).assign(date=2000 + 10 * at) for at, name in enumerate("abcde")]
    )
    one = forecast("c.csv --by id --to 2035 --draws 100 --csv out.csv --report r.html", c=rows)
    assert one.status == 1
    assert "e: The forecast would end in 2035" in one.err
    assert one.table.groupby("id").year.min().to_dict() == {
        "a": 2005.5,
        "b": 2015.5,
        "c": 2025.5,
        "d": 2035.5,
    }
    assert "The future" in Path("r.html").read_text(encoding="utf-8")
    pd.testing.assert_frame_equal(
        one.table, forecast("c.csv --by id --to 2035 --draws 100 --csv out.csv --jobs 2").table
    )


@pytest.mark.parametrize(
    "options", ["--fixed-rates", "--scenario tfr=1975:5,2000:2.5 --scenario e0-female=70"]
)
def test_projections_have_no_limits(forecast, options):
    done = forecast(f"{EXAMPLE} --to 2000 {options} --csv out.csv --report r.html")
    assert set(done.table.kind) == {"projection"}
    assert done.table[CONTRACT[4:]].isna().all(axis=None)
    assert "has no probability" in " ".join(done.out.split())
    assert "has no probability" in Path("r.html").read_text(encoding="utf-8")
    tfr = done.table.query("quantity == 'tfr'").estimate
    assert tfr.iloc[-1] == pytest.approx(tfr.iloc[0] if "fixed" in options else 2.5)


@pytest.mark.filterwarnings("ignore::bayesdemog.ForecastWarning")
def test_a_history_is_scored_where_it_runs_on(forecast):
    done = forecast(
        "--history h --from 2000 --to 2010 --draws 100 --csv out.csv --scores s.csv --report r.html"
    )
    assert done.status == 0
    assert "have seen what followed 2000" in done.err
    assert list(done.table.columns[:8]) == CONTRACT
    assert list(done.table.id.unique()) == list(range(1, 13))
    assert Path("out.csv").read_text().splitlines()[1].startswith("1,2005,population,")
    own = bd.backtest(
        bd.read_history("h"), 2000, world=bd.forecast.world.shipped(), trajectories=100
    ).summary()
    scores = pd.read_csv("s.csv")
    pd.testing.assert_frame_equal(scores, own)
    assert "Back-test in 2010, of 12 populations" in done.out
    assert max(map(len, done.out.splitlines())) <= 80
    assert "How the forecasts fared" in Path("r.html").read_text(encoding="utf-8")

    alone = forecast("--history h --from 2000 --to 2010 --draws 100 --csv - --place 'land 7' --jobs 2")
    assert_allclose(pd.read_csv(io.StringIO(alone.out)).estimate, done.table.query("id == 7").estimate)


def test_by_default_a_history_starts_at_its_end(forecast):
    for _ in range(2):
        done = forecast("--history h --place 3 --to 2023 --draws 100 --csv h/out.csv --report r.html")
        assert done.status == 0
        assert "Warning" not in done.err
    assert list(pd.read_csv("h/out.csv").year.unique()) == [2015, 2020, 2023]
    assert "<title>Forecast: Land 3</title>" in Path("r.html").read_text(encoding="utf-8")


def test_a_gap_costs_one_country_its_result(forecast):
    edit("mortality", lambda rows: rows[~((rows.code == 4) & (rows.period_start == 1985))])
    done = forecast("--history h --to 2020 --draws 50 --csv out.csv")
    assert (done.status, done.table.id.nunique()) == (1, 11)
    assert "1985" in done.err
    assert forecast("--history h --to 2020 --place 4").status == 2


@pytest.mark.nuts
def test_nothing_after_the_origin_reaches_a_refit(forecast):
    options = "--history h --from 1990 --to 2010 --draws 100 --csv out.csv"
    one = forecast(f"{options} --refit --save-world w.npz")
    assert one.status == 0
    assert "(4 of 4)" in one.err
    assert "rest on 12 countries" in one.err
    assert "have seen" not in one.err
    edit("fertility", lambda rows: rows.assign(asfr=rows.asfr.where(rows.period_start < 1990, 0.01)))
    edit("mortality", lambda rows: rows.assign(mx=rows.mx.where(rows.period_start < 1990, 2 * rows.mx)))
    edit("population", lambda rows: rows.assign(population=rows.population.where(rows.year <= 1990, 1000)))
    for how in ("--refit", "--world w.npz"):
        pd.testing.assert_frame_equal(forecast(f"{options} {how}").table, one.table)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (EXAMPLE, "Give the last year"),
        (f"{EXAMPLE} --to soon", "give a year"),
        (f"{EXAMPLE} --to 1960", "not after its start"),
        (f"{EXAMPLE} --to 2000 --refit", "--refit is for --history"),
        (f"{EXAMPLE} --to 2000 --from 1970", "--from is for --history"),
        (f"{EXAMPLE} --to 2000 --history h", "Leave out that or --example"),
        (f"{EXAMPLE} --to 2000 --fixed-rates --event 'peak before 1990'", "needs probabilities"),
        (f"{EXAMPLE} --to 2000 --scenario births=3", "must be one of tfr"),
        (f"{EXAMPLE} --to 2000 --scenario tfr=2000:3,2", "values by year"),
        (f"{EXAMPLE} --to 2000 --scenario tfr=2000:3,2000:2", "twice"),
        (f"{EXAMPLE} --to 2000 --loss 3", "two costs"),
        (f"{EXAMPLE} --to 2000 --every 2", "1 or 5"),
        (f"{EXAMPLE} --to 2000 --ages out.csv", "both name"),
        (f"{EXAMPLE} --to 2000 --world h/locations.csv", "world parameters"),
        ("--history nowhere --to 2020", "nowhere"),
        ("--history h --from 2000 --to 1990 --refit", "not after its start"),
        ("--history h --from 2002 --to 2020", "2002"),
        ("--history h --from 1975 --to 2020", "too short"),
        ("--history h --to 2020 --place Atlantis", "no place 'Atlantis'"),
        ("--history h --to 2020 --q5 0.1", "Leave out that or --q5"),
        ("--history h --to 2020 --coverage 1,0", "for a census"),
        ("--history h --to 2020 --save-world w.npz", "Add that"),
        ("--history h --to 2020 --scores s.csv", "runs on after the start"),
        ("--history h --to 2020 --ages h/population.csv", "overwrite the input"),
    ],
)
def test_bad_input(forecast, options, message):
    done = forecast(f"{options} --csv out.csv")
    assert (done.status, done.table) == (2, None)
    assert message in done.err
    assert len(done.err.splitlines()) <= 4


def test_a_command_leaves_the_callers_log_handlers_as_they_were(run, monkeypatch):
    log, own = logging.getLogger("bayesdemog"), logging.NullHandler()
    monkeypatch.setattr(log, "handlers", [own])
    assert run("--help", "forecast").status == 0
    assert log.handlers == [own]

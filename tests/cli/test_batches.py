import os
import socket
import sys

import joblib
import pandas as pd
import pytest
from distributed import Client, LocalCluster

import bayesdemog as bd
from bayesdemog.bayes._learned import SHIPPED
from bayesdemog.cli import _batch

BATCH = f"c.csv --by id --child-mortality q.csv --draws 200 --prior 'learned={SHIPPED}' --csv out.csv"


@pytest.fixture
def alone(run, census):
    """A batch with one fault in reading and one in estimating, run in this process."""
    places = [census(f"p{at}", at / 1000 - 0.003) for at in range(6)]
    places[1], places[4] = places[1][1:], places[4].assign(population=2.5)
    surveys = pd.DataFrame({"id": [f"p{at}" for at in range(6)], "q5": [0.05, 0.2, 0.08, 0.12, 0.1, 0.15]})
    done = run(BATCH, c=pd.concat(places), q=surveys)
    assert (done.status, list(done.table.id.unique())) == (1, ["p0", "p2", "p3", "p5"])
    os.remove("out.csv")
    return done


def assert_same(done, alone):
    assert (done.status, done.out) == (alone.status, alone.out)
    assert set(alone.err.splitlines()) <= set(done.err.splitlines())
    pd.testing.assert_frame_equal(done.table, alone.table, check_exact=True)


def test_two_jobs_give_the_results_of_one(run, alone):
    assert_same(run(f"{BATCH} --jobs 2"), alone)


@pytest.mark.parametrize("threads", [1, 2])
def test_a_dask_cluster_gives_them_too(run, alone, threads):
    options = {"n_workers": 3 - threads, "threads_per_worker": threads, "dashboard_address": None}
    with (
        LocalCluster(host="127.0.0.1", **options) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        assert_same(run(f"{BATCH} --scheduler {cluster.scheduler_address}"), alone)
        assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) > 0


def test_a_scheduler_that_is_not_there(run, census, monkeypatch):
    monkeypatch.setattr("bayesdemog.cli._batch._CONNECT_SECONDS", 0.2)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held, so that nothing else can answer
        done = run(f"c.csv --scheduler tcp://127.0.0.1:{ours.getsockname()[1]}", c=census())
    assert done.status == 2
    assert "no Dask scheduler answers" in done.err
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "[dask]" in run("c.csv --scheduler anywhere").err


def test_a_population_that_kills_its_worker_costs_no_other(run, census, monkeypatch):
    def deadly(name, case, settings):
        return os._exit(1) if name == "b" else real(name, case, settings)

    real = _batch.estimate_one
    monkeypatch.setattr(joblib, "delayed", lambda _: lambda *arguments: (deadly, arguments, {}))
    done = run("c.csv --by id --draws 100 --jobs 2 --csv out.csv", c=pd.concat(map(census, "abcd")))
    assert (done.status, list(done.table.id.unique())) == (1, ["a", "c", "d"])
    assert "Error: b: its worker stopped" in done.err


def test_results_outlive_the_loss_of_every_worker(run, census, monkeypatch):
    def dying(_, tasks):
        function, arguments, _ = tasks[0]
        if arguments[0] == "a":
            yield function(*arguments)
        raise MemoryError

    monkeypatch.setattr(joblib.Parallel, "__call__", dying)
    done = run("c.csv --by id --jobs 2 --csv out.csv", c=pd.concat(map(census, "abcdefg")))
    assert (done.status, set(done.table.id)) == (1, {"a"})
    assert "6 of 7 populations" in done.err


@pytest.mark.parametrize("size", [2, 12])
def test_a_batch_is_saved_and_reported(run, census, size, monkeypatch, tmp_path):
    monkeypatch.setattr("bayesdemog.cli._batch._MOST_FITS_WAITING", 5)
    names = [f"<p{at}>" for at in range(size)]
    rows = pd.concat([census("bad")[1:], *(census(name, at / 2000) for at, name in enumerate(names))])
    done = run("c.csv --by id --draws 100 --jobs 2 --csv out.csv --save f.nc --report r.html", c=rows)
    fits, page = bd.load_all("f.nc"), (tmp_path / "r.html").read_text(encoding="utf-8")
    assert (done.status, list(fits)) == (1, names)
    rates = done.table.query("method == 'bayes' and quantity == 'birth_rate'").estimate
    assert [fit.summary().estimate[0] for fit in fits.values()] == pytest.approx(rates.tolist())
    assert all(f"&lt;p{at}&gt;" in page and f"{1000 * rate:.1f}" in page for at, rate in enumerate(rates))
    assert "id bad, row 2: age 0-4 is missing" in page
    assert page.count("Population pyramid.") == (size if size <= 10 else 0)
    assert sorted(os.listdir()) == ["c.csv", "f.nc", "out.csv", "r.html"]


def test_notes_that_repeat_are_told_once(run, census):
    rows = pd.concat(map(census, "abcd"))
    unknown = rows[rows.age == "0-4"].assign(age="unknown", population=range(10, 18))
    done = run("c.csv --by id --draws 100", c=pd.concat([rows, unknown]))
    (note,) = (line for line in done.err.splitlines() if line.startswith("Note"))
    assert "id a: 21 people of unknown age" in note
    assert "3 more populations" in note
    assert done.out.startswith("Read c.csv: 4 populations, ")


def test_the_progress_bar_is_for_terminals_alone(run, census, monkeypatch):
    plain = run("c.csv --by id --draws 100 --csv -", c=pd.concat(map(census, "ab")))
    assert "Estimating" not in plain.err
    for name, value in {"FORCE_COLOR": "1", "TTY_COMPATIBLE": "1", "TERM": "xterm"}.items():
        monkeypatch.setenv(name, value)
    drawn = run("c.csv --by id --draws 100 --csv -")
    assert "Estimating" in drawn.err
    assert "2/2" in drawn.err
    assert drawn.out == plain.out

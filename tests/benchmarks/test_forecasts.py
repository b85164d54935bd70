"""The figures of docs/forecast-validation.md. Each refit takes minutes, and is kept in build/."""

import json
import resource
import subprocess
import sys
import time
import timeit
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from benchmarks.test_cross_validation import held_out_priors

import bayesdemog as bd
from bayesdemog.forecast import WorldParameters

BUILD = Path(__file__).parents[2] / "build"
FOLDS = 2
NOT_REACHED = pytest.mark.xfail(strict=True, reason="docs/forecast-validation.md has the figure reached")


def made(name, *command):
    """The file in build/ that this command writes. Delete it after a change to the models."""
    BUILD.mkdir(exist_ok=True)
    if not (BUILD / name).exists():
        began = time.monotonic()
        subprocess.run(
            [sys.executable, "-m", *map(str, command)], cwd=BUILD, check=True, stdout=subprocess.DEVNULL
        )
        print(f"\n{name}: {time.monotonic() - began:.0f} s")
    return BUILD / name


def scores(rows):
    """As the back-test's, but computed apart from it, against the UN's own published figures."""
    unit = np.where(rows.quantity == "population", rows.truth / 100, 1)
    missed = np.maximum(rows.lower80 - rows.truth, 0) + np.maximum(rows.truth - rows.upper80, 0)
    return (
        rows.assign(
            error=(rows.estimate - rows.truth).abs() / unit,
            score=(rows.upper80 - rows.lower80 + 10 * missed) / unit,
            cover80=100 * rows.truth.between(rows.lower80, rows.upper80),
            cover95=100 * rows.truth.between(rows.lower95, rows.upper95),
        )
        .groupby("quantity")[["error", "score", "cover80", "cover95"]]
        .mean()
        .assign(n=rows.groupby("quantity").size())
    )


@pytest.fixture(scope="module")
def truth(data_dir):
    rates = pd.read_csv(data_dir / "wpp2019/period_rates.csv.gz").rename(
        columns={"code": "id", "total": "population"}
    )
    rates = rates.assign(year=rates.date.astype(int))
    rates = rates[rates.id.isin(rates.id[(rates.year == 2000) & (rates.population > 1e6)])]
    return rates.melt(["id", "year"], ["population", "tfr", "e0_female", "e0_male"], "quantity", "truth")


def refitted(data_dir, origin):
    options = (
        f"--from {origin} --to {origin + 20} --refit --csv from-{origin}.csv --save-world world-{origin}.npz"
    )
    command = ["bayesdemog", "forecast", "--history", data_dir / "wpp2019", *options.split()]
    rows = pd.read_csv(made(f"from-{origin}.csv", *command))
    return rows, WorldParameters.load(BUILD / f"world-{origin}.npz")


@pytest.mark.parametrize("origin", [2000, 1990, 1980])
def test_twenty_years_ahead(data_dir, truth, origin):
    rows, world = refitted(data_dir, origin)
    rows = rows.merge(truth)
    found = scores(rows[rows.year == origin + 20])
    print(f"\n{world}\n{found.round(3)}\nfive years ahead\n{scores(rows[rows.year == origin + 5]).round(3)}")
    assert not world.warnings
    if origin == 2000:
        for name in ("bayestfr", "bayeslife"):
            peer = (
                pd.read_csv(data_dir / f"peer-backtests/{name}_2000.csv").query("year == 2020").merge(truth)
            )
            ours, theirs = scores(rows.merge(peer[["id", "year", "quantity"]])), scores(peer)
            print(f"{name}, and ours on its countries\n{pd.concat([theirs, ours]).round(3)}")
            assert (ours[["error", "score"]] < theirs[["error", "score"]]).all(axis=None)
        assert found.error.population <= 8
        assert found.error.tfr <= 0.35
        assert (found.cover95 >= 90).all()


@pytest.mark.parametrize(
    ("quantity", "score", "low", "high"),
    [
        ("population", "cover80", 73, 87),
        ("tfr", "cover80", 73, 87),
        ("e0_female", "cover80", 73, 87),
        pytest.param("e0_female", "error", 0, 2.3, marks=NOT_REACHED),
    ],
)
def test_aims_for_2020(data_dir, truth, quantity, score, low, high):
    rows = refitted(data_dir, 2000)[0].query("year == 2020").merge(truth)
    assert low <= scores(rows)[score][quantity] <= high


def test_from_raw_censuses(data_dir):
    """The census's priors have not seen its country, and the world's parameters nothing after 2000."""
    listed = pd.read_csv(data_dir / "benchmark/truth.csv")
    rates = pd.read_csv(data_dir / "wpp2019/period_rates.csv.gz").set_index("code")
    censuses = bd.read_censuses(data_dir / "benchmark/one_census.csv", by="id")
    surveys = bd.read_child_mortalities(data_dir / "benchmark/child_mortality.csv", by="id")
    countries, tables = sorted(set(listed.code)), []
    world = refitted(data_dir, 2000)[1]
    for fold in range(FOLDS):
        left_out = tuple(countries[fold::FOLDS])
        priors = held_out_priors(data_dir, left_out)
        for row in listed[listed.code.isin(left_out) & (listed.date <= 2000.5)].itertuples():
            own = rates.loc[row.code]
            later = {key: np.interp(row.date + 20, own.date, own[key]) for key in ("tfr", "e0_female")}
            later["population"] = np.exp(np.interp(row.date + 20, own.date, np.log(own.total)))
            for case, survey in {"with q5": surveys[row.id], "alone": None}.items():
                with warnings.catch_warnings(action="ignore"):
                    fit = bd.estimate(
                        censuses[row.id], child_mortality=survey, priors=priors, draws=500, seed=1
                    )
                end = fit.census.date + 20
                rows = bd.project(fit, end, world=world, trajectories=500).summary().tail(13)
                fixed = bd.project(fit, end, scenario=bd.Scenario()).draws["population"][0, -1]
                error = 100 * abs(fixed / later["population"] - 1)
                tables.append(rows.assign(case=case, truth=rows.quantity.map(later), fixed=error).dropna())
    cases = pd.concat(tables).groupby("case")
    for case, rows in cases:
        print(f"\n{case}: fixed rates {rows.fixed.mean():.1f}%\n{scores(rows).round(2)}")
    assert all(73 <= scores(rows).cover80.population <= 87 for _, rows in cases)


def test_all_countries_to_2100_beside_the_uns(data_dir):
    command = [
        "bayesdemog",
        "forecast",
        "--history",
        data_dir / "wpp2019",
        "--to",
        2100,
        "--csv",
        "to-2100.csv",
    ]
    rows = pd.read_csv(made("to-2100.csv", *command))
    megabytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
    print(f"the largest command so far took {megabytes:,.0f} MB")
    assert megabytes < 4000
    assert (rows[rows.quantity.isin(["population", "births", "deaths"])].lower95 >= 0).all()

    un = pd.read_csv(data_dir / "wpp2019/un_projections.csv.gz").rename(
        columns={"code": "id", "indicator": "quantity"}
    )
    un["year"] += 5 * (un.quantity != "population")  # the UN dates a rate by its period's start
    large = rows.query("year == 2025 and quantity == 'population' and estimate > 1e6").id
    both = rows[rows.id.isin(large)].merge(un, on=["id", "year", "quantity"], suffixes=("", "_un"))
    for (year, quantity), own in both[both.year.isin([2050, 2100])].groupby(["year", "quantity"]):
        gap = (
            100 * (own.estimate / own["median"] - 1)
            if quantity == "population"
            else own.estimate - own["median"]
        )
        figures = {
            "countries": len(own),
            "median gap": gap.median(),
            "mean absolute gap": gap.abs().mean(),
            "UN's within our 80%": own["median"].between(own.lower80, own.upper80).mean(),
            "width over the UN's": ((own.upper80 - own.lower80) / (own.upper80_un - own.lower80_un)).median(),
            "sum over the UN's": own.estimate.sum() / own["median"].sum(),
        }
        print(year, quantity, json.dumps({name: round(value, 2) for name, value in figures.items()}))


def test_speed_of_one_country(data_dir):
    history = bd.read_history(data_dir / "wpp2019")["404"]
    census = bd.Census(
        range(0, 105, 5), female=history.population[-1, 0], male=history.population[-1, 1], date=2020.5
    )
    for start in (history, bd.estimate(census, q5=0.047, seed=1)):
        seconds = min(timeit.repeat(lambda start=start: bd.project(start, 2100, seed=1), number=1, repeat=3))
        print(f"\n{type(start).__name__}: {seconds:.2f} s")
        assert bd.project(start, 2100).draws["population"].shape == (2000, 17)

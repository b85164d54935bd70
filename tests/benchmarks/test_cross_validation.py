"""Accuracy and coverage on real censuses, each estimated with priors that never saw its country.

Prints the tables of docs/validation.md, and leaves the results in build/ in the layout of `--csv`.
"""

import warnings
from pathlib import Path

import pandas as pd
import pytest

import bayesdemog as bd
from bayesdemog.bayes.learning import learn_priors

FOLDS = 10
SCALE = {"natural_increase": 1000, "birth_rate": 1000, "death_rate": 1000, "tfr": 1, "e0_female": 1}
MORE = {"e0_male": 1, "q5": 1000, "nrr": 1}
LARGEST_ERROR = {
    "with-q5": {"natural_increase": 2.0, "birth_rate": 1.7, "death_rate": 1.5, "tfr": 0.30, "e0_female": 2.8},
    "alone": {"natural_increase": 2.4, "birth_rate": 2.0},
}


def held_out_results(data_dir, truth, case):
    censuses = bd.read_censuses(data_dir / "benchmark/one_census.csv", by="id")
    surveys = bd.read_child_mortalities(data_dir / "benchmark/child_mortality.csv", by="id")
    countries, tables = sorted(set(truth.code)), []
    for fold in range(FOLDS):
        left_out = countries[fold::FOLDS]
        priors = bd.Priors(learned=learn_priors(data_dir, without=left_out))
        for name in truth.id[truth.code.isin(left_out)]:
            with warnings.catch_warnings(action="ignore", category=bd.FitWarning):
                survey = surveys[name] if case == "with-q5" else None
                fit = bd.estimate(censuses[name], child_mortality=survey, priors=priors, seed=1)
            assert fit.diagnostics.sampling_ok
            said = " ".join(fit.diagnostics.warnings)
            flag = "more men" if "more men" in said else "fewer men" if "fewer men" in said else "neither"
            table = pd.concat([fit.summary().assign(method="bayes"), fit.classical()])
            tables.append(table.assign(id=name, warning=flag))
    return pd.concat(tables)


def scored(results, truth, places):
    reference = truth.melt(["id", "code", "date"], var_name="quantity", value_name="truth")
    rows = results.merge(reference).merge(places[["code", "region"]])
    return rows.assign(
        error=(rows.estimate - rows.truth).abs() * rows.quantity.map(SCALE | MORE),
        cover80=100.0 * rows.truth.between(rows.lower80, rows.upper80),
        cover95=100.0 * rows.truth.between(rows.lower95, rows.upper95),
        decade=(rows.date // 10 * 10).clip(upper=2010).astype(int),
    )


def print_coverage(rows, by):
    means = rows.groupby([by, "quantity"])[["cover80", "cover95"]].mean()
    print(f"\n| {by} | censuses | countries | {' | '.join(SCALE)} |")
    for group, own in rows.groupby(by):
        cells = ["{:.0f} / {:.0f}".format(*means.loc[group, quantity]) for quantity in SCALE]
        print(f"| {group} | {own.id.nunique()} | {own.code.nunique()} | {' | '.join(cells)} |")


@pytest.mark.parametrize("case", LARGEST_ERROR)
def test_held_out_countries(data_dir, case):
    truth = pd.read_csv(data_dir / "benchmark/truth.csv")
    results = held_out_results(data_dir, truth, case)
    build = Path(__file__).parents[2] / "build"
    build.mkdir(exist_ok=True)
    results.to_csv(build / f"cross-validation-{case}.csv", index=False)

    rows = scored(results, truth, pd.read_csv(data_dir / "wpp2019/locations.csv"))
    scores = rows.groupby(["method", "quantity"])[["error", "cover80", "cover95"]].mean()
    print(f"\n{case}\n{scores.round(3)}")
    own = rows[rows.method == "bayes"]
    # A country's censuses err alike, so countries are the units of the standard errors.
    apart = own[["error", "cover80"]] - own.groupby("quantity")[["error", "cover80"]].transform("mean")
    squares = (apart.groupby([own.quantity, own.code]).sum() ** 2).groupby("quantity").sum()
    print(f"Standard errors\n{(squares**0.5 / len(truth)).round(3)}")
    for by in ("region", "decade", "warning"):
        print_coverage(own, by)

    scores = scores.loc["bayes"]
    for quantity, largest in LARGEST_ERROR[case].items():
        assert scores.error[quantity] <= largest, quantity
    assert scores.cover80[list(SCALE)].between(75, 85).all()
    assert scores.cover95[list(SCALE)].between(91, 98).all()

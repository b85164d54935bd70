"""The estimators on real censuses, against an independent implementation."""

import numpy as np
import pandas as pd
import pytest

from bayesdemog import indirect
from bayesdemog.core import AgeGroups, LifeTable, Population, combine_sexes


@pytest.fixture(scope="module")
def female_table(data_dir):
    """The baseline's tables: female log mx, quadratic in the log q5 of both sexes, fitted to WPP 2019."""
    rates = pd.read_csv(data_dir / "wpp2019" / "mortality.csv.gz")
    mx = rates.pivot(index=["sex", "code", "period_start"], columns="age", values="mx")
    ages = AgeGroups(mx.columns)
    q5 = combine_sexes(*(LifeTable.from_mx(mx.loc[sex], ages, sex) for sex in ("female", "male"))).q5
    curves = np.polyfit(np.log(q5), np.log(mx.loc["female"]), 2)
    return lambda q5: LifeTable.from_mx(np.exp(np.polyval(curves, np.log(q5))), ages, "female")


def test_the_baseline_on_417_censuses(data_dir, female_table):
    folder = data_dir / "benchmark"
    q5 = pd.read_csv(folder / "child_mortality.csv", index_col="id").q5
    baseline = pd.read_csv(folder / "classical.csv", index_col=["id", "method", "quantity"]).estimate
    ours = {}
    for name, rows in pd.read_csv(folder / "one_census.csv").query("sex == 'female'").groupby("id"):
        women = Population(rows.population, rows.age.str.extract(r"(\d+)")[0].astype(int))
        table = female_table(q5[name])
        for method, estimate in {
            "bourgeois_pichat": indirect.bourgeois_pichat(women, table),
            "thompson": indirect.thompson(women, table),
            "under_15": indirect.share_under(women, table, 15),
            "under_25": indirect.share_under(women, table, 25),
        }.items():
            ours[name, method, "natural_increase"] = float(estimate.growth)
            ours[name, method, "birth_rate"] = float(estimate.birth_rate)
    # The baseline's rules for nax are not known, which leaves this much.
    gap = np.abs([ours[row] - value for row, value in baseline.items()])
    assert gap.size == 417 * 8
    assert gap.mean() < 2e-5
    assert gap.max() < 2e-4

"""What `estimate` returns, checked against identities and populations whose rates are known."""

import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import bayesdemog as bd

AGES = bd.AgeGroups.five_year(80)
EXACT = bd.Priors(census_error=0.02)


def median(fit, name):
    return np.median(fit.draws[name], axis=0)


def limits(fit, name, level=95):
    row = fit.summary().set_index("quantity").loc[name]
    return row[f"lower{level}"], row[f"upper{level}"]


@pytest.mark.parametrize("growth", [0.0, 0.015, 0.03])
def test_stable_model_recovers_a_stable_population(stable_census, tables, growth):
    evidence = bd.LifeTableEvidence(tables, log_sd=0.02)
    fit = bd.estimate(stable_census(growth), life_table=evidence, model="stable", priors=EXACT, seed=1)
    births = bd.stable.birth_rate(bd.combine_sexes(*tables.values()), growth)
    # The model spreads those over 80 as under 2.5% growth, which costs a stationary population 2% of deaths.
    assert median(fit, "natural_increase") == pytest.approx(growth, abs=3e-4 if growth else 0.03 * births)
    assert median(fit, "intrinsic_rate") == pytest.approx(growth, abs=3e-4)
    assert median(fit, "birth_rate") == pytest.approx(births, rel=0.01)
    assert median(fit, "e0_female") == pytest.approx(tables["female"].e0, abs=0.3)
    # Births of the last five years, from 200,000 a year at the census.
    assert median(fit, "births")[0] == pytest.approx(200_000 * np.exp(-2.5 * growth), rel=0.01)


def test_stable_model_has_exponential_births(colombia):
    growth = np.diff(np.log(bd.estimate(colombia.census, model="stable", seed=1).draws["births"]))
    assert np.ptp(growth, axis=1).max() < 1e-10


def test_default_model_covers_a_stable_population(stable_census):
    low, high = limits(bd.estimate(stable_census(0.025), q5=0.12, seed=1), "natural_increase")
    assert low < 0.025 < high < low + 0.015


@pytest.mark.filterwarnings("ignore::bayesdemog.FitWarning")
def test_a_fall_in_births_is_followed_where_the_stable_model_misses_it(stable_census, tables):
    fewer = np.append([0.6, 0.75, 0.9], np.ones(14))
    census = stable_census(0.025, female=fewer, male=fewer)
    # Births of the last five years over the mean of the two populations, counted directly.
    before = stable_census(
        0.025, births=200_000 * np.exp(-0.125), female=np.append(fewer[1:], 1), male=np.append(fewer[1:], 1)
    )
    truth = 0.6 * 200_000 * np.exp(-0.0625) / ((census.total + before.total) / 2)
    drift, stable = (
        bd.estimate(census, life_table=tables, model=model, seed=1) for model in ("drift", "stable")
    )
    assert limits(drift, "birth_rate")[0] < truth < limits(drift, "birth_rate")[1]
    assert abs(median(drift, "birth_rate") - truth) < abs(median(stable, "birth_rate") - truth)


def test_quantities_agree_with_each_other(fit):
    draws, women = fit.draws, fit.life_table("female")
    assert_allclose(draws["natural_increase"], draws["birth_rate"] - draws["death_rate"])
    assert_allclose(draws["tfr"], 5 * draws["fertility"].sum(axis=1))
    assert_allclose(draws["e0_female"], women.e0)
    assert_allclose(draws["e0_male"], fit.life_table("male").e0)
    assert_allclose(draws["q5"], fit.life_table("both").q5)
    daughters = draws["fertility"] / (1 + draws["sex_ratio_at_birth"][:, None]) * women.Lx[:, 4:11]
    assert_allclose(draws["nrr"], daughters.sum(axis=1))
    lotka = daughters * np.exp(-draws["intrinsic_rate"][:, None] * np.arange(17.5, 50, 5))
    assert_allclose(lotka.sum(axis=1), 1, atol=1e-8)
    assert_allclose(np.exp(draws["intrinsic_rate"] * draws["generation_length"]), draws["nrr"])
    assert_allclose(fit.population("female").total, fit.census.total)
    assert_allclose(fit.population("both").counts, draws["population"].sum(axis=1))


def test_summaries_are_labelled_quantiles(fit):
    tfr = fit.summary().set_index("quantity").loc["tfr"]
    assert list(tfr.index) == ["estimate", "lower80", "upper80", "lower95", "upper95"]
    assert_allclose(tfr, np.quantile(fit.draws["tfr"], [0.5, 0.1, 0.9, 0.025, 0.975]))
    assert (
        fit.summary("population").set_index(["sex", "age"]).estimate["male", 10]
        == median(fit, "population")[1, 2]
    )
    assert fit.summary("mx").set_index(["sex", "age"]).estimate["female", 1] == median(fit, "mx")[0, 1]
    assert fit.summary("fertility").set_index("age").estimate[20] == median(fit, "fertility")[1]
    assert fit.summary("births").set_index("years_before").estimate[5] == median(fit, "births")[1]
    assert "natural_increase" in repr(fit)


def test_heaping_is_corrected_and_widens_the_intervals(stable_census):
    # Ages ending in 0 draw people from their neighbours, more so among the old.
    heaping = np.ones(17)
    heaping[6:16] += np.resize([1, -1], 10) * np.linspace(0.05, 0.25, 10)
    censuses = stable_census(), stable_census(female=heaping, male=heaping)
    smooth, rough = (bd.estimate(census, q5=0.12, seed=1) for census in censuses)
    left = np.log(median(rough, "population") / censuses[0].counts)[:, 6:16]
    assert np.abs(left).mean() < np.abs(np.log(heaping[6:16])).mean() / 3
    assert rough.draws["birth_rate"].std() > 1.15 * smooth.draws["birth_rate"].std()


def test_evidence_narrows_and_moves_mortality(colombia):
    alone, low, high = (bd.estimate(colombia.census, q5=q5, seed=1) for q5 in (None, 0.08, 0.2))
    assert np.ptp(limits(low, "e0_female")) < np.ptp(limits(alone, "e0_female")) / 2
    assert median(low, "q5") == pytest.approx(0.08, rel=0.15)
    assert median(high, "q5") == pytest.approx(0.2, rel=0.15)
    assert median(high, "birth_rate") > median(low, "birth_rate")


def test_an_old_q5_is_carried_forward_and_several_combine(colombia):
    def fitted(*estimates):
        return bd.estimate(colombia.census, child_mortality=estimates, seed=1).draws["q5"]

    now = bd.ChildMortality(0.15, 1963.0)
    assert_array_equal(fitted(now), bd.estimate(colombia.census, q5=0.15, seed=1).draws["q5"])
    assert np.median(fitted(bd.ChildMortality(0.15, 1950.0))) < 0.9 * np.median(fitted(now))
    assert np.log(fitted(*[now] * 4)).std() == pytest.approx(0.15 / 2, rel=0.1)


@pytest.mark.parametrize("family", ["north", "south", "far-eastern"])
def test_a_trusted_life_table_is_returned(colombia, family):
    table = bd.model_life_table(family, "female", e0=55)
    fit = bd.estimate(colombia.census, life_table=bd.LifeTableEvidence(table, log_sd=0.01), seed=1)
    assert median(fit, "e0_female") == pytest.approx(55, abs=0.3)
    assert np.median(fit.life_table("female").q45_15) == pytest.approx(table.q45_15, rel=0.03)


@pytest.mark.parametrize("sexes", [("female",), ("male",), ("both",), ("female", "male")])
@pytest.mark.parametrize(("open_age", "date"), [(65, None), (70, 1980.0), (80, None)])
def test_any_sexes_open_age_and_date(stable_census, sexes, open_age, date):
    ages = bd.AgeGroups.five_year(open_age)
    census = bd.Census(ages, date=date, **{sex: stable_census()[sex].regroup(ages).counts for sex in sexes})
    low, high = limits(bd.estimate(census, q5=0.12, seed=1, draws=500), "natural_increase")
    assert low < 0.025 < high < low + 0.02


def test_single_ages_and_high_open_ages_are_added_up(stable_census):
    census = stable_census()
    single = np.append(
        np.repeat(census["female"].counts[:-1] / 4, 5).reshape(-1, 5) * [1, 1, 1, 0.5, 0.5], [0] * 21
    )
    single[80:82] = census["female"].counts[-1] / 2
    grouped = bd.estimate(bd.Census(AGES, female=census["female"].counts), seed=1)
    assert_array_equal(
        bd.estimate(bd.Census(range(101), female=single), seed=1).draws["tfr"], grouped.draws["tfr"]
    )


def test_seeds(colombia):
    first = bd.estimate(colombia.census)
    bd.estimate(colombia.census, q5=0.2, model="stable")
    again, other = (bd.estimate(colombia.census, seed=seed) for seed in (first.seed, first.seed + 1))
    for name, draws in first.draws.items():
        assert_array_equal(draws, again.draws[name])
        assert not np.array_equal(draws, other.draws[name])
    assert_array_equal(first.posterior_predictive().counts, again.posterior_predictive().counts)


def test_classical_rows_are_the_published_values(fit):
    rows = fit.classical().set_index(["method", "quantity"])
    # The exact root for table 5.6 of Keyfitz and Caswell.
    assert rows.estimate["thompson", "natural_increase"] == pytest.approx(0.03201, abs=1e-5)
    assert rows.index.unique("method").tolist() == ["bourgeois_pichat", "thompson", "under_15", "under_25"]
    assert (np.diff(rows[["lower95", "lower80", "estimate", "upper80", "upper95"]]) > 0).all()


def test_a_classical_method_that_cannot_apply_says_why(stable_census):
    women = stable_census()["female"].regroup(range(0, 80, 10))
    fit = bd.estimate(bd.Census(women.ages, female=women.counts), seed=1)
    with pytest.warns(bd.FitWarning, match="There is no (thompson|under_15|under_25) estimate"):
        assert set(fit.classical().method) == {"bourgeois_pichat"}


def test_predictive_censuses(fit):
    prior, posterior = fit.prior_predictive(500), fit.posterior_predictive()
    observed = fit.census["female"].regroup(AGES).counts
    low, high = np.quantile(posterior.counts[:, 0], [0.005, 0.995], axis=0)
    assert ((low < observed) & (observed < high)).all()
    # Fresh errors: not the census over again, yet far closer to it than the prior's censuses are.
    assert 0.01 < np.log(posterior.counts[:, 0, 0]).std() < np.log(prior.counts[:, 0, 0]).std() / 2
    assert prior.census(3).total == pytest.approx(fit.census.total, rel=0.01)
    assert prior.draws["tfr"].std() > 2 * fit.draws["tfr"].std()


def test_the_prior_knows_the_date(stable_census):
    early, late = (bd.estimate(stable_census(date=date), seed=1).prior_predictive() for date in (1960, 2015))
    assert np.median(early.draws["e0_female"]) + 10 < np.median(late.draws["e0_female"])


def test_the_default_route_imports_neither_pymc_nor_arviz():
    script = (
        "import sys, bayesdemog as bd; bd.estimate(bd.example('colombia-1965').census, seed=1).summary(); "
        "print(*{'pymc', 'pytensor', 'arviz', 'xarray'} & set(sys.modules))"
    )
    assert (
        subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout.strip() == b""
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"q5": 74}, "per 1,000, give 0.074"),
        ({"q5": [0.1, 0.2]}, "one number"),
        ({"q5": 0.1, "child_mortality": bd.ChildMortality(0.1)}, "not both"),
        ({"child_mortality": 0.1}, "ChildMortality"),
        ({"child_mortality": bd.ChildMortality(0.1, 1850)}, "too far"),
        ({"life_table": "west"}, "LifeTable"),
        ({"priors": {"migration": 0}}, "Priors"),
        ({"model": "quasi"}, "drift, stable"),
        ({"sampler": "gibbs"}, "auto, direct, nuts"),
        ({"draws": 10}, "100 or more"),
        ({"seed": -1}, "seed"),
        ({"seed": 1.5}, "whole number"),
    ],
)
def test_bad_arguments(colombia, arguments, message):
    with pytest.raises(bd.InputError, match=message):
        bd.estimate(colombia.census, **arguments)


def test_censuses_that_cannot_be_used(stable_census):
    women = stable_census()["female"]
    for census, message in [
        (women, "must be a Census"),
        (bd.Census(AGES, female=women.shares * 100), "percentages"),
        (bd.Census(AGES.starts[1:], female=women.counts[1:]), "starts at age 5"),
        (bd.Census([0, 15, 65], female=women.regroup([0, 15, 65]).counts), "too few age groups"),
        (stable_census(male=np.arange(17) != 3), "15-19 have a count of zero"),
        (stable_census(male=1000), "No population with possible rates"),
    ]:
        with pytest.raises(bd.InputError, match=message):
            bd.estimate(census, seed=1)


def test_a_dated_q5_with_an_undated_census(stable_census):
    census = stable_census(date=None)
    with pytest.warns(bd.FitWarning, match="census has no date"):
        dated = bd.estimate(census, child_mortality=bd.ChildMortality(0.1, 1975), seed=1)
    assert_array_equal(dated.draws["q5"], bd.estimate(census, q5=0.1, seed=1).draws["q5"])

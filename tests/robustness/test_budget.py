"""The budget of a census: against populations with known violations, and against fitting again."""

import pickle
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from countries import Country
from numpy.testing import assert_allclose
from violations import Violated

import bayesdemog as bd
from bayesdemog.bayes import _reweighting
from bayesdemog.robustness import DEFAULT_SIZES

pytestmark = pytest.mark.filterwarnings("ignore::bayesdemog.FitWarning")
ASSUMPTIONS = list(DEFAULT_SIZES)[:7]
CLASSICAL = ["bourgeois_pichat", "thompson", "under_15", "under_25"]
COLOMBIA = bd.example("colombia-1965")


@pytest.fixture(scope="module")
def budget():
    return bd.error_budget(bd.estimate(COLOMBIA.census, life_table=COLOMBIA.life_table, seed=1))


def by(table, *keys):
    return table.set_index(list(keys)).sort_index(kind="stable")


@cache
def actual_errors(years=20, **violation):
    """Every row of the budget of that population's census, with the error that its estimate truly has."""
    world = Violated(years=years, **violation)
    fit = bd.estimate(world.census(), life_table=world.table, draws=8000, seed=1)
    rows = bd.error_budget(fit, violation, years=years).summary()
    rows = rows.assign(error=rows.estimate - rows.quantity.map(world.rates)).dropna(subset="error")
    return by(rows, "assumption", "method", "quantity")


@pytest.mark.parametrize(
    ("name", "size", "years"),
    [("fertility_decline", 0.015, 20), ("fertility_decline", 0.03, 20), ("child_undercount", 0.1, 20)],
)
def test_actual_errors_in_growth_are_within_a_tenth_of_the_exact_effect(name, size, years):
    rows = actual_errors(years, **{name: size}).loc[name].loc[CLASSICAL].xs("natural_increase", level=1)
    print(f"\n{name} {size}\n{1000 * rows[['error', 'effect_exact', 'effect_first_order']]}")
    assert_allclose(rows.error, rows.effect_exact, rtol=0.1)


@pytest.mark.parametrize(
    ("name", "size", "years"),
    [*((name, DEFAULT_SIZES[name], 20) for name in ASSUMPTIONS), ("fertility_decline", -0.01, 12.5)],
)
def test_budgets_predict_what_each_violation_adds_to_the_error(name, size, years):
    """Five-year groups alone cause errors of up to 0.09 per 1,000, so small effects are held to that."""
    rows = actual_errors(years, **{name: size}).loc[name]
    added = 1000 * (rows.error - actual_errors().loc[name].error)
    assert_allclose(added.loc[CLASSICAL], 1000 * rows.effect_exact.loc[CLASSICAL], rtol=0.1, atol=0.06)
    print(name, (added.bayes - 1000 * rows.effect_exact.bayes).abs().max())
    # The posterior's own standard deviation is 2 per 1,000.
    assert_allclose(added.bayes, 1000 * rows.effect_exact.bayes, atol=0.35)


def test_a_change_longer_than_a_generation_is_less_well_predicted():
    """Its echo depends on the ages of fertility, which a census does not show. The docs state this limit."""
    rows = actual_errors(32.5, fertility_decline=-0.01).loc["fertility_decline"]
    added = 1000 * (rows.error - actual_errors().loc["fertility_decline"].error)
    assert_allclose(added.loc[CLASSICAL], 1000 * rows.effect_exact.loc[CLASSICAL], atol=0.35)


def test_the_rows(budget):
    rows = budget.summary()
    assert list(rows.columns[:6]) == [
        "quantity",
        "method",
        "assumption",
        "size",
        "effect_first_order",
        "effect_exact",
    ]
    assert len(rows) == 7 * (14 + 4 * 3)
    assert rows.drop(columns="age").notna().all(axis=None)
    estimates = by(rows, "assumption", "method", "quantity").loc["migration"].estimate
    assert_allclose(estimates.loc[CLASSICAL], by(budget.fit.classical(), "method", "quantity").estimate)
    assert_allclose(estimates.bayes, by(budget.fit.summary(), "quantity").estimate)
    limits = rows[["effect_lower95", "effect_lower80", "effect_exact", "effect_upper80", "effect_upper95"]]
    assert (np.diff(limits) >= -1e-15).all()


def test_effects_are_less_sure_where_the_life_table_is():
    def width(log_sd):
        fit = bd.estimate(
            COLOMBIA.census, life_table=bd.LifeTableEvidence(COLOMBIA.life_table, log_sd), seed=1
        )
        row = by(bd.error_budget(fit).summary(), "assumption", "method", "quantity").loc[
            "mortality_level", "under_15", "death_rate"
        ]
        return row.effect_upper80 - row.effect_lower80

    assert width(0.2) > 3 * width(0.02) > 0


def test_first_order_error_shrinks_with_the_square(budget):
    def errors(share):
        rows = budget.resized(**{name: share * DEFAULT_SIZES[name] for name in ASSUMPTIONS}).summary()
        rows = rows[rows.quantity == "natural_increase"]
        rows = by(rows, "method", "assumption")
        return rows.effect_exact - rows.effect_first_order

    ratios = errors(0.16) / errors(0.08)
    assert_allclose(ratios.loc[CLASSICAL], 4, rtol=0.1)
    # The posterior is so nearly linear in some that the cube shows.
    assert ratios.bayes.between(3.6, 8).all()


def with_more_children(census, missed):
    counts = {
        sex: census[sex].counts / (1 - missed * (np.array(census.ages.starts) < 5)) for sex in census.sexes
    }
    return bd.Census(census.ages, date=census.date, **counts)


def test_an_undercount_is_undone_as_one_would_by_hand(budget):
    rows = by(budget.summary(), "assumption", "quantity", "method").loc[
        "child_undercount", "natural_increase"
    ]
    whole = with_more_children(COLOMBIA.census, 0.1)
    truth = rows.estimate - rows.effect_exact
    assert truth.thompson == pytest.approx(bd.indirect.thompson(whole["female"], COLOMBIA.life_table).growth)
    # Bourgeois-Pichat's slope gains the log of the factor, times the first point's leverage.
    assert rows.effect_exact.bourgeois_pichat == pytest.approx(np.log(0.9) * 12.5 / 437.5)
    assert rows.effect_first_order.bourgeois_pichat == pytest.approx(-0.1 * 12.5 / 437.5, rel=1e-5)


def gain(fit, other):
    """In the mean of each main rate, in standard deviations."""
    names = ("birth_rate", "death_rate", "tfr", "e0_female", "q5")
    return {
        name: (other.draws[name].mean() - fit.draws[name].mean()) / fit.draws[name].std() for name in names
    }


def assert_gains(found, fit, other, within=0.12):
    expected = gain(fit, other)
    assert_allclose(
        [found[name] / fit.draws[name].std() for name in expected], list(expected.values()), atol=within
    )


@pytest.mark.parametrize("model", ["drift", "stable"])
def test_the_posteriors_effects_are_those_of_fitting_again(model):
    options = {"model": model, "draws": 10_000, "seed": 1}
    fit = bd.estimate(COLOMBIA.census, q5=0.12, **options)
    rows = by(bd.error_budget(fit).summary(), "method", "assumption", "quantity").effect_exact.bayes
    assert_gains(
        -rows.child_undercount, fit, bd.estimate(with_more_children(COLOMBIA.census, 0.1), q5=0.12, **options)
    )
    # Most of what is known of children's mortality is the q5 that was given.
    higher = bd.estimate(COLOMBIA.census, q5=1 - 0.88**1.15, **options).draws["q5"].mean()
    assert rows.mortality_level.q5 == pytest.approx(fit.draws["q5"].mean() - higher, rel=0.1)
    assert rows.mortality_decline.birth_rate < 0


def test_sensitivity_is_that_of_fitting_again():
    def fitted(q5=0.12, **priors):
        priors = bd.Priors(**{"sex_ratio_at_birth": (1.05, 0.2)} | priors)
        return bd.estimate(COLOMBIA.census, q5=q5, priors=priors, draws=10_000, seed=1)

    fit = fitted()
    rows = by(bd.error_budget(fit).sensitivity(), "name", "change", "quantity")
    assert set(rows.how) == {"reweighted", "refitted"}
    assert (rows.effective_draws >= 200).all()
    assert len(rows) == 14 * (2 * 6 + 1)
    changed = {
        ("q5", "left out"): fitted(None),
        ("birth_drift", "halved"): fitted(birth_drift=0.5),
        ("census_error", "halved"): fitted(census_error=0.5),
        ("migration", "doubled"): fitted(migration=2),
    }
    for key, other in changed.items():
        assert_gains(rows.loc[key]["shift"], fit, other, 0.25 if key[0] == "q5" else 0.12)
        widths = [np.ptp(np.quantile(own.draws["tfr"], [0.1, 0.9])) for own in (other, fit)]
        assert rows.width_ratio[*key, "tfr"] == pytest.approx(widths[0] / widths[1], rel=0.12)
    assert rows.width_ratio["sex_ratio_at_birth", "halved", "sex_ratio_at_birth"] == pytest.approx(
        0.5, abs=0.05
    )


def test_weights_that_fail_lead_to_a_refit_and_a_failed_refit_is_said(budget, monkeypatch):
    monkeypatch.setattr(_reweighting, "_FEWEST", 10**6)
    with pytest.warns(bd.BudgetWarning, match="may be off"):
        rows = bd.error_budget(budget.fit).sensitivity()
    assert set(rows.how) == {"failed"}
    assert rows["shift"].isna().all()


def test_a_fit_with_other_sources():
    country = Country(1)
    data = {
        "children": country.children(),
        "deaths": country.deaths(),
        "orphanhood": country.parents("mother"),
    }
    fit = bd.estimate(country.censuses[1:], **data, draws=4000, seed=1)
    budget = bd.error_budget(fit)
    rows = budget.summary()
    assert set(rows.method) == {
        "bayes",
        *CLASSICAL,
        "trussell",
        "timaeus",
        "ggb",
        "bennett_horiuchi",
        "combined",
    }
    assert set(rows.assumption) == set(DEFAULT_SIZES)
    # The other sources show what the level of mortality is, so a wrong prior costs little.
    level = by(rows, "method", "assumption", "quantity").effect_exact.bayes.mortality_level.q5
    assert abs(level) < 0.04 * np.median(fit.draws["q5"])

    shifts = by(budget.sensitivity(), "name", "change", "quantity")["shift"]
    without = bd.estimate(country.censuses[1:], **data | {"children": None}, draws=4000, seed=1)
    assert_gains(shifts.loc["children", "left out"], fit, without, 0.4)
    assert abs(gain(fit, without)["q5"]) > 1
    assert shifts["deaths_biases", "doubled"].notna().all()


def test_tipping_points_put_the_estimate_on_the_threshold(budget):
    found = by(budget.tipping_points("growth > 3.3%"), "assumption", "method")
    assert list(found.loc["migration"].holds) == [True, True, False, True, True]
    assert set(found.conclusion) == {"natural_increase > 0.033"}
    for method in ("bayes", "thompson", "under_25"):
        sizes = found.xs(method, level=1).tipping_point.dropna()
        assert len(sizes) >= 6
        rows = budget.resized(**sizes).summary().query("method == @method and quantity == 'natural_increase'")
        assert_allclose(
            (rows.estimate - rows.effect_exact)[rows.assumption.isin(sizes.index)], 0.033, rtol=1e-4
        )
    gap = found.estimate["child_undercount", "bourgeois_pichat"] - 0.033
    assert found.tipping_point["child_undercount", "bourgeois_pichat"] == pytest.approx(
        -np.expm1(gap * 35), rel=1e-3
    )
    assert_allclose(found.times_size["migration"], found.tipping_point["migration"].abs() / 0.003)


def test_a_safe_conclusion_has_no_tipping_point(budget):
    found = budget.tipping_points("sex_ratio_at_birth < 1.5")
    assert found.holds.all()
    assert found.tipping_point.isna().all()


def test_the_ranking_follows_the_sizes(budget):
    ranking = budget.ranking()
    assert list(ranking.method) == ["under_15", "under_25", "bourgeois_pichat", "thompson", "bayes"]
    assert ranking["rank"].isna().tolist() == [False] * 4 + [True]
    rows = budget.summary().query("quantity == 'natural_increase'")
    assert_allclose(by(ranking, "method").total ** 2, (rows.effect_exact**2).groupby(rows.method).sum())
    steady = budget.resized(fertility_decline=0, child_undercount=0.25).ranking()
    assert (steady.method[0], steady.main_risk[0]) == ("under_25", "child_undercount")


def test_sentences(budget):
    assert budget.risks(method="thompson")[0] == (
        "If 10% of children under five were missed, natural increase is 36.3 per 1,000, "
        "and not 32.0 (Thompson)."
    )
    assert (
        budget.resized(migration=-0.025)
        .risks(method="under_25")[0]
        .startswith("If net emigration was 2.5% of the population a year,")
    )
    assert "Child undercount" in repr(budget)
    assert "Bourgeois-Pichat" in budget._repr_html_()


def test_curves_by_age_add_up_to_the_first_order_effects(budget):
    effects = by(budget.summary(), "assumption", "quantity", "method").effect_first_order
    people, deaths = (
        by(budget.by_age(own), "quantity", "method", "age").derivative.natural_increase
        for own in ("population", "mx")
    )
    assert_allclose(-0.1 * people.xs(0, level=1), effects.child_undercount.natural_increase, rtol=1e-3)
    assert_allclose(people.groupby("method").sum(), 0, atol=1e-6)
    assert_allclose(
        -0.15 * deaths.groupby("method").sum(), effects.mortality_level.natural_increase, rtol=1e-3
    )


def test_estimates_across_tables(budget):
    rows = budget.across_tables().query("method == 'thompson' and quantity == 'natural_increase'")
    assert rows.family.nunique() == 9
    row = rows[rows.family == "north"].iloc[3]
    table = bd.model_life_table("north", "female", e0=row.e0)
    assert row.estimate == pytest.approx(
        bd.indirect.thompson(COLOMBIA.census["female"], table).growth, rel=1e-4
    )


def test_a_users_estimator_need_not_take_draws(budget):
    def one_at_a_time(population, table):
        first = bd.Population([float(own) for own in population.counts], population.ages)
        return bd.indirect.share_under(first, table, 15 + 0 * int(table.e0.item()))

    mine = {"mine": one_at_a_time, "mean_age": bd.indirect.mean_age}
    fit = bd.estimate(COLOMBIA.census, q5=0.12, draws=100, seed=1)
    rows = by(
        bd.error_budget(fit, dict.fromkeys(["migration", "mortality_decline"], 0), estimators=mine).summary(),
        "method",
    )
    assert_allclose(
        rows.loc["mine"].filter(like="effect"),
        rows.loc["under_15"].filter(like="effect"),
        rtol=1e-4,
        atol=1e-9,
    )
    assert rows.loc["mean_age"].effect_exact.notna().all()


def test_coarse_and_fine_censuses(budget):
    women = COLOMBIA.census["female"]
    coarse = women.regroup(range(0, 70, 10))
    with pytest.warns(bd.BudgetWarning) as said:
        rows = bd.error_budget(bd.estimate(bd.Census(coarse.ages, both=coarse.counts), seed=1)).summary()
    assert "no thompson estimate" in str(said[0].message)
    assert set(rows.method) == {"bayes", "bourgeois_pichat"}
    assert rows.effect_exact.notna().all()

    single = bd.Census(range(86), male=np.append(np.repeat(women.counts[:-1] / 5, 5), women.counts[-1]))
    table = replace(COLOMBIA.life_table, sex="male")
    rows = bd.error_budget(bd.estimate(single, life_table=table, seed=1)).summary()
    ours, theirs = (own.query("method == 'under_15'").effect_exact for own in (rows, budget.summary()))
    assert_allclose(ours, theirs, rtol=0.1, atol=2e-5)


def test_a_saved_fit_and_a_pickled_budget_give_the_same(budget, tmp_path):
    bd.save(budget.fit, tmp_path / "fit.nc")
    assert_allclose(
        bd.error_budget(bd.load(tmp_path / "fit.nc")).summary().effect_exact,
        budget.summary().effect_exact,
        atol=1e-9,
    )
    again = pickle.loads(pickle.dumps(budget)).resized(migration=0.01)
    assert again.summary().equals(budget.resized(migration=0.01).summary())


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda own: own.resized(mortality_level=-1.5), "would make death rates negative"),
        (lambda own: own.resized(child_undercount=10), "If that is a percentage, give 0.1"),
        (lambda own: own.resized(undercount=0.1), "no assumption 'undercount'"),
        (lambda own: own.resized(omitted_deaths=0.1), "No method here is tested for omitted_deaths"),
        (lambda own: own.resized(migration=[0.1, 0.2]), "one number"),
        (lambda own: own.ranking("completeness"), "no quantity 'completeness'"),
        (lambda own: own.risks("tfr", "thompson"), "only by bayes"),
        (lambda own: own.tipping_points("growth is high"), "Write a conclusion as in"),
        (lambda own: own.tipping_points("birth_rate > 40"), "in plain units"),
        (lambda own: bd.error_budget(own.fit, years=0), "years of change"),
        (lambda own: bd.error_budget(own.fit.census), "not a Census"),
        (lambda own: bd.error_budget(own.fit, estimators={"bayes": print}), "the posterior's"),
    ],
)
def test_bad_input(budget, call, message):
    with pytest.raises(bd.InputError, match=message):
        call(budget)

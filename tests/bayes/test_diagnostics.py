import re

import numpy as np
import pytest

import bayesdemog as bd
from bayesdemog.bayes._sample import Sample
from bayesdemog.bayes.diagnostics import sampling_faults


def at(ages, factor):
    return np.where(np.isin(np.arange(0, 85, 5), ages), factor, 1)


def said(census, **arguments):
    with pytest.warns(bd.FitWarning) as caught:
        fit = bd.estimate(census, sampler="direct", seed=1, **arguments)
    assert tuple(str(warning.message) for warning in caught) == fit.diagnostics.warnings
    return " ".join(fit.diagnostics.warnings)


def test_ordinary_censuses_pass_in_silence(fit, stable_census):
    for checks in (fit.diagnostics, bd.estimate(stable_census(), seed=1).diagnostics):
        assert (checks.sampler, checks.sampling_ok, checks.warnings) == ("direct", True, ())
        assert checks.effective_draws > 1000


def test_labour_migration(stable_census):
    text = said(stable_census(male=at([25, 30, 35], 2)))
    assert "ages 25-39" in text
    assert "more men per woman" in text
    assert "labour migration" in text


def test_war(stable_census):
    text = said(stable_census(male=at([40, 45, 50], 0.65)))
    assert re.search(r"ages 40-54 there are 3\d% fewer men", text)
    assert "war" in text


def test_migration_shows_in_one_sex_too(stable_census):
    men = stable_census(male=at([20, 25, 30, 35], 2.5))["male"]
    assert "labour migration" in said(bd.Census(men.ages, male=men.counts), q5=0.12)


def test_a_slipped_digit(stable_census):
    assert "does not fit this census" in said(stable_census(female=at([10], 0.1)))


def test_evidence_at_odds(colombia):
    assert "The q5 of 0.02 is" in said(colombia.census, q5=0.02, life_table=colombia.life_table)
    assert "out of its depth" in said(colombia.census, q5=0.8)


def test_what_was_interpreted_is_said(stable_census):
    assert "those of 1950 are used" in said(stable_census(date=1900))
    assert "taken as people" in said(stable_census(births=50))
    assert "taken as open" in said(stable_census(female=at([80], 0), male=at([80], 0)))
    assert "half a person" in said(stable_census(births=100, male=at([80], 0)))


def test_failed_sampling_is_said(colombia):
    # Knowing q5 to 0.1% leaves a thin, curved ridge, which no Gaussian proposal follows.
    text = said(colombia.census, child_mortality=bd.ChildMortality(0.12, log_sd=0.001))
    assert "sampling failed" in text
    assert "Use the sampler nuts" in text


@pytest.mark.parametrize(
    ("figures", "message"),
    [
        ({"effective": 50}, "only 50 effective"),
        ({"r_hat": 1.05}, "chains disagree"),
        ({"r_hat": np.nan}, "chains disagree"),
        ({"divergences": 3}, "3 divergent"),
        ({"pareto_k": 0.9}, "Pareto k = 0.90"),
    ],
)
def test_each_sampling_check(figures, message):
    sound = {"effective": 900, "r_hat": 1.0, "divergences": 0, "pareto_k": 0.2}
    draws = "nuts", np.zeros((1000, 1)), np.zeros(1000, int)
    assert sampling_faults(Sample(*draws, **sound)) == ""
    assert message in sampling_faults(Sample(*draws, **sound | figures))

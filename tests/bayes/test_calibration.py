"""Simulation-based calibration: among posterior draws, a truth drawn from the prior ranks uniformly.

The simulation counts people and adds up groups exactly, so it also tests the likelihood's approximations.
Set BAYESDEMOG_REPLICATES for a longer run.
"""

import os

import numpy as np
import pytest
from scipy.stats import kstest

import bayesdemog as bd

pytestmark = pytest.mark.filterwarnings("ignore::bayesdemog.FitWarning")
REPLICATES = int(os.environ.get("BAYESDEMOG_REPLICATES", "200"))
QUANTITIES = ("birth_rate", "death_rate", "natural_increase", "tfr", "nrr", "e0_female", "e0_male", "q5")


def uniformity(template, *, with_q5, model="drift", fitted_with=None, replicates=REPLICATES):
    """The p-value of each quantity's ranks, and of their distance from the middle, which shows width."""
    world = bd.estimate(template, model=model, sampler="direct", seed=1).prior_predictive(replicates)
    rng, ranks = np.random.default_rng(1), []
    for draw in range(replicates):
        q5 = world.draws["q5"][draw] * np.exp(0.15 * rng.standard_normal()) if with_q5 else None
        try:
            fit = bd.estimate(
                world.census(draw),
                q5=q5,
                model=model,
                priors=fitted_with,
                sampler="direct",
                draws=200,
                seed=draw,
            )
        except bd.InputError:  # a choice made on the data alone, such as a q5 above 1, keeps ranks uniform
            continue
        below = [(fit.draws[name] < world.draws[name][draw]).sum() for name in QUANTITIES]
        ranks.append((below + rng.random(len(below))) / 201)
    assert len(ranks) > 0.98 * replicates
    ranks = np.array(ranks)
    p_values = kstest(np.hstack([ranks, 2 * np.abs(ranks - 0.5)]), "uniform").pvalue
    print(f"{len(ranks)} fits, lowest p {p_values.min():.3f}, cover80", (abs(ranks - 0.5) < 0.4).mean(axis=0))
    return p_values


def assert_uniform(p_values):
    assert p_values.min() > 0.01 / len(p_values)


def test_both_sexes_with_date_and_q5(stable_census):
    assert_uniform(uniformity(stable_census(), with_q5=True))


def test_females_alone_open_at_65_without_date(stable_census):
    women = stable_census()["female"].regroup(bd.AgeGroups.five_year(65))
    assert_uniform(uniformity(bd.Census(women.ages, female=women.counts), with_q5=False))


def test_small_stable_population(stable_census):
    assert_uniform(uniformity(stable_census(births=2000), with_q5=True, model="stable"))


def test_a_wrong_model_fails(stable_census):
    trusting = bd.Priors(child_undercount=(0, 0), migration=0.3)
    assert uniformity(stable_census(), with_q5=True, fitted_with=trusting, replicates=100).min() < 0.01 / 16

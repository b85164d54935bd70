import matplotlib
import pytest

import bayesdemog as bd

matplotlib.use("agg")


@pytest.fixture(scope="session")
def fit():
    example = bd.example("colombia-1965")
    evidence = {"life_table": example.life_table, "child_mortality": bd.ChildMortality(0.12, 1963)}
    return bd.estimate(example.census, **evidence, priors=bd.Priors(migration=0.5), draws=400, seed=1)


@pytest.fixture(scope="session")
def coarse_fit(fit):
    """Both sexes together, in ten-year groups, with no date or evidence."""
    people = fit.census["female"].regroup(range(0, 70, 10))
    return bd.estimate(bd.Census(people.ages, both=people.counts), draws=200, seed=1)

import numpy as np
import pytest

import bayesdemog as bd

FIVE_YEAR = bd.AgeGroups.five_year(80)


@pytest.fixture(scope="session")
def colombia():
    return bd.example("colombia-1965")


@pytest.fixture(scope="session")
def fit(colombia):
    return bd.estimate(colombia.census, life_table=colombia.life_table, seed=1)


@pytest.fixture(scope="session")
def tables():
    """Life tables from outside the model's own family."""
    return {sex: bd.model_life_table("log-quadratic", sex, q5=0.12) for sex in ("female", "male")}


@pytest.fixture(scope="session")
def stable_census(tables):
    """Makes the census of an exactly stable population, with counts multiplied at will."""

    def make(growth=0.025, *, female=1.0, male=1.0, births=200_000, date=1980.0):
        counts = {}
        for sex, share, factor in (("female", 1 / 2.05, female), ("male", 1.05 / 2.05, male)):
            people = tables[sex].ages.regroup(bd.stable.people_per_birth(tables[sex], growth), FIVE_YEAR)
            counts[sex] = np.round(births * share * people * factor)
        return bd.Census(FIVE_YEAR, date=date, **counts)

    return make

"""Surfaces from pandas tables, and inputs in the wrong units."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from bayesdemog.core import InputError, Population, lexis, model_life_table
from bayesdemog.core.lexis import Surface

AGES, TIMES = [0, 5, 10], [1990, 1995, 2000]
PEOPLE = pd.DataFrame(1e6 * np.arange(1, 10).reshape(3, 3), index=TIMES, columns=["0-4", "5-9", "10+"])
TABLE = model_life_table("west", "female", e0=60)


def test_a_nullable_table_may_have_gaps():
    people = PEOPLE.astype("Int64").mask(PEOPLE == 5e6)
    expected = 1e6 * np.array([[1, 2, 3], [4, np.nan, 6], [7, 8, 9]])
    assert_allclose(Surface(people, AGES, TIMES).population, expected)


def test_labels_that_are_not_the_times_are_ignored():
    assert_allclose(Surface(PEOPLE.set_axis([2, 0, 1]), AGES, TIMES).population, PEOPLE)


def test_a_population_brings_its_ages():
    stationary = Population(1000 * TABLE.Lx, TABLE.ages)
    assert_allclose(lexis.period_survival(stationary, 0, 1000, open_expectancy=2), TABLE.Lx)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Surface(PEOPLE.sort_index(axis=1), AGES, TIMES), "ages .* 10 stands where 5 belongs"),
        (lambda: Surface(PEOPLE, AGES, TIMES, deaths=PEOPLE[::-1] / 50), "times of deaths are out of order"),
        (lambda: Surface(PEOPLE, AGES, TIMES, births=PEOPLE["0-4"][::-1]), "times of births"),
        (lambda: Surface.from_deaths(PEOPLE / 50, PEOPLE, AGES, TIMES, migrants=PEOPLE[::-1]), "of migrants"),
        (lambda: Surface(PEOPLE.T, AGES, TIMES), "Transpose it"),
        (lambda: Surface(PEOPLE, AGES, pd.to_datetime(["1990", "1995", "2000"])), "not as dates"),
        (lambda: Surface(PEOPLE, AGES, [np.datetime64(f"{year}-07-01") for year in TIMES]), "not as dates"),
        (lambda: Surface(PEOPLE, AGES, TIMES, deaths=np.full((3, 3), 0.02)), "not rates"),
        (lambda: lexis.variable_r(TABLE, pd.Series(0.01, TABLE.ages.labels).sort_index()), "out of order"),
        (lambda: lexis.variable_r(TABLE, 2.5), r"For 2\.5%, give 0\.025"),
        (lambda: lexis.birth_series(TABLE, 80_000), "Divide it by the births"),
        (
            lambda: lexis.duality(growth=0, period_survival=TABLE, past_births=80_000),
            "Divide it by the births",
        ),
    ],
)
def test_what_would_be_misread_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()

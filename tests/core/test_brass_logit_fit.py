"""Brass's two parameters from a life table."""

import numpy as np
import pytest

from bayesdemog import InputError, LifeTable, brass_logit, model_life_table, mortality

WEST, NORTH = (model_life_table(family, "female", level=13) for family in ("west", "north"))


@pytest.mark.parametrize("standard", [None, WEST])
def test_the_fit_undoes_the_transform(standard):
    found = mortality.fit_brass_logit(brass_logit([-0.6, 0.4], [0.8, 1.3], standard), standard)
    np.testing.assert_allclose([found.alpha, found.beta], [[-0.6, 0.4], [0.8, 1.3]])


def test_it_is_least_squares_at_the_ages_chosen():
    x, y = (np.log(1 / table.lx[2:15] - 1) / 2 for table in (WEST, NORTH))
    found = mortality.fit_brass_logit(NORTH, WEST, ages=range(5, 70, 5))
    assert [found.beta, found.alpha] == pytest.approx(np.polyfit(x, y, 1))


@pytest.mark.parametrize(
    ("standard", "ages", "message"),
    [
        (WEST.lx, None, "standard must be a LifeTable"),
        (WEST.regroup(range(15, 90, 5)), None, "start at age 0"),
        (WEST, [5, 5], "two exact ages"),
        (WEST, [0, 5], "0 or 1 at age 0"),
        (WEST, [5, 7], "No age group starts at 7"),
        (LifeTable.from_mx([0.02, 0, 0.1], [0, 5, 10]), None, "nobody dies from age 5 to 10"),
    ],
)
def test_bad_input(standard, ages, message):
    with pytest.raises(InputError, match=message):
        mortality.fit_brass_logit(NORTH, standard, ages=ages)

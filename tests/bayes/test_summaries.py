"""Intervals for quantities of the user's own."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import bayesdemog as bd

EVEN = np.linspace(0, 100, 201)


def test_rows_are_labelled_quantiles():
    by_age = EVEN[:, None, None] * np.array([[1, 2, 3], [4, 5, 6]])
    rows = bd.summarise({"up": by_age, "down": -by_age}, sex=["female", "male"], age=range(0, 60, 20))
    assert " ".join(rows) == "quantity sex age estimate lower80 upper80 lower95 upper95"
    assert rows.iloc[3].tolist() == pytest.approx(["up", "male", 0, 200, 40, 360, 10, 390])
    assert rows.iloc[7].tolist() == pytest.approx(["down", "female", 20, -100, -180, -20, -195, -5])


@pytest.mark.parametrize(
    ("draws", "axes", "message"),
    [
        (EVEN, {}, "under its name"),
        ({"x": 3.0}, {}, "x has under two draws"),
        ({"x": [1, np.nan]}, {}, "x has a missing"),
        ({"x": np.ones((9, 3))}, {}, r"x has shape \(9, 3\)"),
        ({"x": np.ones((9, 3))}, {"age": 3}, "age must list"),
        ({"x": np.ones((9, 1))}, {"quantity": [1]}, "another name"),
    ],
)
def test_bad_input(draws, axes, message):
    with pytest.raises(bd.InputError, match=message):
        bd.summarise(draws, **axes)


def test_a_fits_maternity_gives_back_its_own_rates(fit):
    table, women = fit.life_table("female"), fit.population("female")
    assert_allclose(bd.stable.net_reproduction_rate(table, fit.maternity()), fit.draws["nrr"])
    momentum = bd.stable.momentum(women, table.regroup(women.ages), fit.maternity(women.ages))
    assert_allclose(momentum, fit.draws["momentum"])

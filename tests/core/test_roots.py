import numpy as np
import pytest
from numpy.testing import assert_allclose

from bayesdemog.core import NoRootError
from bayesdemog.core._roots import bisect, newton, solve

CUBES = np.array([[0.001, 8.0], [27.0, 999.0]])


def test_each_finder_takes_a_batch_of_cube_roots():
    for roots in (
        solve(lambda x: x**3 - CUBES, 0, 10, ""),
        newton(lambda x: (x**3 - CUBES, 3 * x**2), 0, 10, ""),
        bisect(lambda x: x**3 < CUBES, 0, 10, CUBES.shape),
    ):
        assert_allclose(roots, np.cbrt(CUBES), rtol=1e-12)


def test_newton_holds_where_its_plain_steps_diverge():
    root = newton(lambda x: (np.arctan(x - 1), 1 / (1 + (x - 1) ** 2)), -3, 100, "")
    assert root == pytest.approx(1, abs=1e-12)


def test_a_missing_root_is_counted():
    with pytest.raises(NoRootError, match=r"^Too big\. \(1 of 4 cases"):
        solve(lambda x: x**3 - CUBES, 0, 5, "Too big.")
    with pytest.raises(NoRootError, match=r"^Too big\. \(1 of 4 cases"):
        newton(lambda x: (x**3 - CUBES, 3 * x**2), 0, 5, "Too big.")

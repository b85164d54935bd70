"""Leslie matrices a second, in one batch. Run with: pytest tests/benchmarks/test_matrix_speed.py -s"""

import time
from timeit import repeat

import numpy as np
import pytest

from bayesdemog.core import matrix

MATRICES = 10_000
FERTILE = [0, 0.001, 0.085, 0.306, 0.400, 0.281, 0.153, 0.064, 0.015, 0.001, 0.0001]
# The last fertile age, and whether the last class is open.
KINDS = {"all ages fertile": (11, False), "post-reproductive ages": (8, False), "and an open one": (8, True)}


@pytest.mark.parametrize("kind", KINDS)
def test_40_000_leslie_matrices_a_second(kind):
    fertile, is_open = KINDS[kind]
    rng = np.random.default_rng(1)
    fertility = FERTILE * rng.lognormal(0, 0.3, (MATRICES, 11)) * (np.arange(11) < fertile)
    survival = rng.uniform(0.85, 1, (MATRICES, 11)) * [*[1] * 10, 0.6 * is_open]
    matrices = matrix.leslie(fertility, survival)

    def all_three():
        return matrix.growth_rate(matrices), matrix.stable_structure(matrices), matrix.sensitivities(matrices)

    # Processor time, so that other work on the machine does not count.
    rate = MATRICES / min(repeat(all_three, timer=time.process_time, number=1, repeat=5))
    print(f"\n{rate:,.0f} matrices a second, {kind}: growth rates, stable structures and sensitivities")
    assert rate >= 40_000
    np.testing.assert_allclose(all_three()[0], np.abs(np.linalg.eigvals(matrices)).max(axis=-1), rtol=1e-12)

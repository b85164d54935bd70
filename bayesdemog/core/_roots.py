"""Root finding on a whole batch at once."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import Floats
from .errors import NoRootError


def solve(equation: Callable[[Floats], Floats], low: ArrayLike, high: ArrayLike, no_root: str) -> Floats:
    """The root of `equation` between `low` and `high`, for each element of the batch that it returns.

    Raises NoRootError with the message `no_root` if any element has none.
    """
    from scipy.optimize.elementwise import find_root  # slow to import

    shape = np.shape(equation(np.asarray(low, dtype=np.float64)))
    trial = np.broadcast_to(low, shape).astype(np.float64).ravel()

    def unsolved(x: Floats, index: NDArray[np.intp]) -> Floats:
        # SciPy passes only the elements still unsolved, but `equation` holds arrays of the whole batch.
        trial[index] = x
        return np.ravel(equation(trial.reshape(shape)))[index]

    bracket = (trial.copy(), np.broadcast_to(high, shape).astype(np.float64).ravel())
    result = find_root(unsolved, bracket, args=(np.arange(trial.size),), tolerances={"xatol": 1e-14})
    failures = int((~result.success).sum())
    if failures:
        raise NoRootError(no_root + (f" ({failures} of {trial.size} cases.)" if trial.size > 1 else ""))
    return result.x.reshape(shape)

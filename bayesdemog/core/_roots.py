"""Root finding on a whole batch at once."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import Floats
from .errors import NoRootError

_MOST_STEPS = 100
_HALVINGS = 52  # the bits of a float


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
    if not result.success.all():
        raise NoRootError(no_root + how_many(~result.success))
    return result.x.reshape(shape)


def newton(
    equation: Callable[[Floats], tuple[Floats, Floats]], low: ArrayLike, high: ArrayLike, no_root: str
) -> Floats:
    """As `solve`, but faster and without SciPy, for an `equation` that returns its value and its slope."""
    ends = np.asarray(low, dtype=np.float64), np.asarray(high, dtype=np.float64)
    at_low, at_high = equation(ends[0])[0], equation(ends[1])[0]
    unbracketed = ~(at_low * at_high <= 0) | (at_low == at_high)
    if unbracketed.any():
        raise NoRootError(no_root + how_many(unbracketed))
    below, above = ends
    x = below + (above - below) * at_low / (at_low - at_high)
    done = np.zeros(x.shape, dtype=bool)
    for _ in range(_MOST_STEPS):
        value, slope = equation(x)
        short = value * at_low > 0
        below, above = np.where(short, x, below), np.where(short, above, x)
        with np.errstate(divide="ignore", invalid="ignore"):  # a flat slope fails the test of the bracket
            step = x - value / slope
        step = np.where((below <= step) & (step <= above), step, (below + above) / 2)
        # A finished element stays put, so that its root does not depend on the rest of the batch.
        x, done = np.where(done, x, step), done | (np.abs(step - x) < 1e-12)
        if done.all():
            return x
    raise NoRootError(no_root + how_many(~done))


def bisect(
    too_low: Callable[[Floats], NDArray[np.bool_]], low: float, high: float, shape: tuple[int, ...]
) -> Floats:
    """Where `too_low` turns false between `low` and `high`; the nearer end if it never turns."""
    middle, step = np.full(shape, (low + high) / 2), (high - low) / 4
    for _ in range(_HALVINGS):
        middle, step = middle + np.where(too_low(middle), step, -step), step / 2
    return middle


def how_many(failed: NDArray[np.bool_]) -> str:
    """The end of an error message about a batch."""
    return f" ({failed.sum()} of {failed.size} cases.)" if failed.size > 1 else ""

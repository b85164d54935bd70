"""The best single number for one user: Keyfitz and Caswell (2005), eq. 12.8.1."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ..core import InputError
from ..core._arrays import Floats, floats, one_between

Loss: TypeAlias = Callable[[Any], Any] | tuple[float, float]
_CANDIDATES = 201


class BestEstimate(NamedTuple):
    estimate: float
    expected_loss: float


def checked_costs(costs: object) -> Floats:
    both = floats(costs, "The costs")  # type: ignore[arg-type]
    if both.shape != (2,) or (both <= 0).any():
        raise InputError("Give two costs above 0, of a unit too few and of a unit too many, as in 3 and 1.")
    return both


def _outcomes(draws: ArrayLike) -> Floats:
    outcomes = floats(draws, "The draws")
    if outcomes.ndim != 1 or not outcomes.size:
        raise InputError(f"Give the draws of one quantity at one date, and not the shape {outcomes.shape}.")
    return outcomes


def expected_loss(draws: ArrayLike, loss: Loss, estimate: float) -> float:
    """The mean loss from planning on `estimate`. `draws` and `loss` are those of `best_estimate`."""
    errors = one_between(estimate, -np.inf, np.inf, "The estimate") - _outcomes(draws)
    if not callable(loss):
        low, high = checked_costs(loss)
        return float(np.maximum(-low * errors, high * errors).mean())
    try:
        losses = np.asarray(loss(errors), float)
    except (TypeError, ValueError):  # it takes one error at a time
        losses = np.array([loss(error) for error in errors], float)
    if losses.shape != errors.shape or np.isnan(losses).any():
        raise InputError("The loss function must give one number for each error.")
    return float(losses.mean())


def best_estimate(draws: ArrayLike, loss: Loss) -> BestEstimate:
    """The number within the range of the equally likely `draws` whose expected loss is least.

    loss
        A function of the error, which is the forecast less the truth. Or two costs: of each unit by which
        the forecast is too low, and too high.
    """
    from scipy.optimize import minimize_scalar  # slow to import

    outcomes = _outcomes(draws)

    def expected(guess: float) -> float:
        return expected_loss(outcomes, loss, guess)

    if not callable(loss):
        low, high = checked_costs(loss)
        best = float(np.quantile(outcomes, low / (low + high), method="inverted_cdf"))
        return BestEstimate(best, expected(best))

    # A loss need not be convex, so the whole range is tried first.
    guesses = np.unique(np.quantile(outcomes, np.linspace(0, 1, _CANDIDATES), method="inverted_cdf"))
    tried = [BestEstimate(float(guess), expected(guess)) for guess in guesses]
    at = int(np.argmin([one.expected_loss for one in tried]))
    low, high = guesses[max(at - 1, 0)], guesses[min(at + 1, len(guesses) - 1)]
    between = minimize_scalar(expected, bounds=(low, high), options={"xatol": 1e-9 * (high - low)})
    return min(
        tried[at], BestEstimate(float(between.x), float(between.fun)), key=lambda one: one.expected_loss
    )

"""How growth and structure respond to the vital rates (Keyfitz and Caswell 2005, sections 13.1-13.3)."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, between, floats, together
from ..errors import InputError
from ._checks import inverse, square, times
from ._dominant import Dominant

Builder: TypeAlias = Callable[[Floats], ArrayLike]
BUILT = "The built matrix"


@dataclass(frozen=True, eq=False)
class Perturbation:
    """The changes, to first order, in what the functions of these names return."""

    growth_rate: Floats
    stable_structure: Floats
    reproductive_value: Floats


@dataclass(frozen=True, eq=False)
class ParameterSensitivities:
    """The derivatives of the growth rate, as (..., parameter): plain, and of logarithm by logarithm."""

    sensitivities: Floats
    elasticities: Floats


def sensitivities(matrix: ArrayLike) -> Floats:
    """The derivative of the growth rate in each entry, those that are zero included (eq. 13.1.10).

    Raises InputError if the dominant root is repeated, for then it has none.
    """
    return Dominant(square(matrix)).sensitivities()


def _elasticities(dominant: Dominant) -> Floats:
    result = dominant.sensitivities()
    result *= dominant.matrix
    result /= dominant.growth[..., None, None]
    return result


def elasticities(matrix: ArrayLike) -> Floats:
    """The proportional change in the growth rate per proportional change in each entry (eq. 13.2.4).

    They sum to 1.
    """
    return _elasticities(Dominant(square(matrix)))


def delay_sensitivities(matrix: ArrayLike, *, mortality: ArrayLike = 0.0) -> Floats:
    """The derivative of the growth rate in the number of steps that each transition takes (eq. 13.1.43).

    `mortality` is the hazard per step during the delay. Without it, this is eq. 13.1.41.
    """
    dominant, hazard = Dominant(square(matrix)), between(mortality, 0, np.inf, "mortality")
    together(matrix=dominant.growth.shape, mortality=hazard.shape)
    # An entry's elasticity is the book's share of loops through it, over the mean age of parents.
    shares = _elasticities(dominant)
    return -(dominant.growth * (np.log(dominant.growth) + hazard))[..., None, None] * shares


def perturbation(matrix: ArrayLike, change: ArrayLike, *, scaled: bool = True) -> Perturbation:
    """The first-order effects of adding `change` to the matrix (eqs. 13.1.46, 13.3.11-15).

    A `change` with a single 1 gives the derivatives in that entry, and the derivative of the matrix in a
    parameter gives those in the parameter. Only the dominant root must be simple; the others may repeat.

    If `scaled`, the structure keeps a sum of 1 and the first reproductive value stays 1. If not, the vectors
    start as for scale="stable", and neither changes along itself (eqs. 13.3.11-12).
    """
    rates = square(matrix)
    added = square(change, "change", rates.shape[-1], signed=True)
    together(matrix=rates.shape[:-2], change=added.shape[:-2])
    dominant = Dominant(rates)
    value, stable, growth = dominant.value, dominant.right, dominant.growth[..., None, None]
    pushed, pulled = times(added, stable), times(added.mT, value)
    gain = np.vecdot(value, pushed)
    # This inverse sums over the other roots without needing their vectors.
    others = inverse(growth * (np.eye(rates.shape[-1]) + dominant.sensitivities().mT) - rates)
    structure = times(others, pushed - gain[..., None] * stable)
    worth = times(others.mT, pulled - gain[..., None] * value)
    if scaled:
        structure = structure - stable * structure.sum(axis=-1, keepdims=True)
        worth = (worth - dominant.first_value("Use scaled=False.") * worth[..., :1]) / value[..., :1]
    return Perturbation(gain, structure, worth)


def built(build: Builder, values: Floats, draws: tuple[int, ...]) -> Floats:
    """The checked matrices that `build` makes of `values`, whose leading axes are `draws`."""
    if not callable(build):
        raise InputError("build must be a function from the parameters to the matrix.")
    matrix = square(build(values.copy()), BUILT)
    if together(parameters=draws, matrix=matrix.shape[:-2]) != matrix.shape[:-2]:
        raise InputError(
            f"{BUILT} has shape {matrix.shape}, for parameters of shape {values.shape}. "
            "Keep their leading axes."
        )
    return matrix


def slope(
    build: Builder, values: Floats, matrix: Floats, along: Floats | float = 1.0
) -> tuple[Floats, Floats]:
    """The derivative of the built `matrix` in the `values` that `along` marks, as a run and a rise.

    The steps go one way, towards 1/2, so that a probability of 0 or 1 stays in range.
    """
    step = 1e-5 * np.maximum(np.abs(values), 1e-2) * np.where(values < 0.5, 1, -1)
    near, far = (square(build(values + count * step * along), BUILT, matrix.shape[-1]) for count in (1, 2))
    return 2 * step, 4 * (near - matrix) - (far - matrix)


def parameter_sensitivities(build: Builder, parameters: ArrayLike) -> ParameterSensitivities:
    """The response of the growth rate to the parameters that the entries are made of (eqs. 13.1.26, 13.2.12).

    `build` takes `parameters`, as (..., parameter), and returns the matrices. It is differentiated
    numerically, to about eight digits.
    """
    values = floats(parameters, "parameters")
    if not values.ndim or not values.shape[-1]:
        raise InputError(f"parameters has shape {values.shape}. Give one or more, as the last axis.")
    matrix = built(build, values, values.shape[:-1])
    dominant = Dominant(matrix, BUILT)
    gains = []
    for place, along in enumerate(np.eye(values.shape[-1])):
        step, change = slope(build, values, matrix, along)
        gains.append(np.vecdot(dominant.value, times(change, dominant.right)) / step[..., place])
    gain = np.stack(gains, axis=-1)
    return ParameterSensitivities(gain, gain * values / dominant.growth[..., None])

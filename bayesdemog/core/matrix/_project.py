"""Projection forward and backward (Keyfitz and Caswell 2005, sections 3.1-3.2, 10.4-10.5 and 14.5)."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, together, whole_number
from ..errors import InputError
from ._checks import by_class, refuse_draws, refuse_entries, square, times, with_population
from ._dominant import Dominant
from ._leslie import is_leslie
from ._spectrum import APART, eigenvalues


def _stepped(matrix: Floats, people: Floats, entrants: Floats | float = 0.0) -> Floats:
    with np.errstate(over="ignore", invalid="ignore"):
        later = times(matrix, people) + entrants
    refuse_draws(~np.isfinite(later).all(axis=-1), "The population overflows", "Take fewer steps.")
    return later


def project(
    matrix: ArrayLike | Callable[[int, Floats], ArrayLike],
    population: ArrayLike,
    steps: int,
    *,
    varying: bool = False,
    entrants: ArrayLike | None = None,
) -> Floats:
    """The population at the start and after each of `steps` steps, as (..., date, class) (eqs. 3.1.4-7).

    matrix
        One for all steps; or with `varying`, one for each, as (..., step, n, n). Or a function of the step,
        from 0, and of the population then, for rates that depend on time or density.
    entrants
        (..., class): people added at the end of every step (section 10.5).
    """
    count = whole_number(steps, 0, "steps")
    if callable(matrix):
        people = by_class(population, "population")
    else:
        rates = square(matrix)
        if varying and rates.shape[-3:-2] != (count,):
            raise InputError(
                f"matrix has shape {rates.shape}. With varying, give (..., {count}, n, n): one a step."
            )
        people = by_class(population, "population", rates.shape[-1])
        shape = together(matrix=rates.shape[: -3 if varying else -2], population=people.shape[:-1])
        people = np.broadcast_to(people, (*shape, rates.shape[-1]))
    size = people.shape[-1]
    added = np.zeros(size) if entrants is None else by_class(entrants, "entrants", size)
    together(population=people.shape[:-1], entrants=added.shape[:-1])
    path = [people + np.zeros_like(added)]
    for step in range(count):
        if callable(matrix):
            now = square(matrix(step, path[-1].copy()), f"The matrix of step {step}", size)
            together(matrix=now.shape[:-2], population=path[-1].shape[:-1])
        else:
            now = rates[..., step, :, :] if varying else rates
        path.append(_stepped(now, path[-1], added))
    return np.stack(np.broadcast_arrays(*path), axis=-2)


def backward_matrix(matrix: ArrayLike, *, roots: int = 1) -> Floats:
    """A generalised inverse of a Leslie matrix: reverse survival, and a rule for the oldest class (14.5).

    The rule is exact for a population made of the terms of the first `roots` roots. With 0 the oldest class
    comes out empty (the book's X0), with 1 it has grown at the growth rate, and with 3 it follows the main
    wave too (X1, eq. 14.5.4). An open last class is shared between itself and the class before.
    """
    rates = square(matrix)
    size = rates.shape[-1]
    if whole_number(roots, 0, "roots") not in (0, 1, 3):
        raise InputError(f"roots must be 0, 1 or 3, not {roots}.")
    if size <= max(roots, 1):
        raise InputError(f"With roots={roots}, matrix needs {max(roots, 1) + 1} classes or more, not {size}.")
    survival, staying = np.diagonal(rates, -1, -2, -1), rates[..., -1, -1]
    refuse_draws(~is_leslie(rates), "matrix is not a Leslie matrix", "Reverse survival needs age classes.")
    mend = "Nobody is left to trace that class back from: end the matrix there."
    refuse_entries(survival == 0, survival, 1, "matrix has a survival ratio", mend)

    inverse, classes = np.zeros(rates.shape), np.arange(size)
    inverse[..., classes[:-1], classes[1:]] = 1 / survival
    if roots == 0:
        refuse_draws(staying > 0, "matrix has an open last class", "Use roots=1 or roots=3 to share it out.")
    elif roots == 1:
        dominant = Dominant(rates)
        dominant.check_growing()
        inverse[..., -1, -1] = 1 / dominant.growth
    else:
        c0, c1, c2 = _cubic(rates)
        # Eq. 14.5.4, with terms for an open class, where the last entry of an eigenvector is larger.
        middle = -c1 - c0 * staying
        inverse[..., -1, -3] = -c0 * survival[..., -1] * survival[..., -2]
        inverse[..., -1, -2] = middle * survival[..., -1]
        inverse[..., -1, -1] = -c2 + middle * staying
    inverse[..., -2, :] -= (staying / survival[..., -1])[..., None] * inverse[..., -1, :]
    return inverse


def _cubic(matrix: Floats) -> tuple[Floats, Floats, Floats]:
    """The coefficients of eq. 14.5.3, whose zeros are the reciprocals of the real root and the main pair."""
    values = eigenvalues(matrix)
    growth = values[..., 0].real
    waves = values.imag > APART * growth[..., None]
    refuse_draws(~waves.any(axis=-1), "matrix has no complex roots", "Use roots=1.")
    wave = np.take_along_axis(values, waves.argmax(axis=-1, keepdims=True), axis=-1)[..., 0]
    squared = np.abs(wave) ** 2
    product = growth * squared
    return -1 / product, (growth + 2 * wave.real) / product, -(2 * growth * wave.real + squared) / product


def project_backward(matrix: ArrayLike, population: ArrayLike, steps: int, *, roots: int = 1) -> Floats:
    """The population now and at each of `steps` earlier dates, as (..., date, class), by `backward_matrix`.

    Errors grow with every step, the faster with three roots. A negative count raises InputError.
    """
    rates, people = with_population(matrix, population)
    inverse, path = backward_matrix(rates, roots=roots), [people]
    for step in range(whole_number(steps, 0, "steps")):
        path.append(_stepped(inverse, path[-1]))
        cause = f"Step {step + 1} back gives a negative count"
        refuse_entries(path[-1] < 0, path[-1], 1, cause, "Take fewer steps or fewer roots.")
    return np.stack(np.broadcast_arrays(*path, np.empty(rates.shape[:-1]))[:-1], axis=-2)

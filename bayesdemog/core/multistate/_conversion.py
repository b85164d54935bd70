"""Between rates of moving and the probabilities of being elsewhere some years later (section 17.5)."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._arrays import Floats, between
from .._roots import how_many
from ..errors import InputError, MultipleRootsError, NoRootError
from ._inputs import ByState, Moves, common_shape, generator, transition_matrix
from ._linear import exponential, logarithm
from ._states import StateMatrix, States

_INSTEAD = "MultistateTable.from_probabilities needs no rates."


@dataclass(frozen=True, eq=False)
class Transitions:
    """Rates or probabilities of `moves[origin, destination]` and of `deaths[origin]`."""

    moves: StateMatrix
    deaths: Mapping[str, Floats]


def _transitions(states: States, moving: Floats, dying: Floats) -> Transitions:
    deaths = dict(zip(states, np.moveaxis(dying, -1, 0), strict=True))
    return Transitions(StateMatrix(moving, states, origin="row"), deaths)


def _years(years: ArrayLike, matrices: Floats) -> Floats:
    length = between(years, 0, 1e6, "years")
    if (length == 0).any():
        raise InputError("years is the length of the interval, and must be above 0.")
    common_shape({"moves and deaths": matrices.shape[:-2], "years": length.shape})
    return length[..., None, None]


def probabilities_from_rates(
    moves: Moves, deaths: ByState | None = None, *, years: ArrayLike = 1.0
) -> Transitions:
    """Where people are after so many `years` at constant rates, however often they move (eq. 17.5.2).

    All the values broadcast. Without `deaths` nobody dies.
    """
    states, rates, dying = generator(moves, deaths, None)
    length = _years(years, rates)
    later, mean = exponential(rates * length)
    dead = np.vecdot(mean * length, dying[..., None, :])
    return _transitions(states, np.minimum(later, 1), np.minimum(dead, 1))  # 1 can round up


def rates_from_probabilities(
    moves: Moves, deaths: ByState | None = None, *, years: ArrayLike = 1.0
) -> Transitions:
    """The constant rates a year that give these probabilities over so many `years` (eq. 17.5.2).

    Staying is what the other probabilities leave. Raises NoRootError if no rates give them, and
    MultipleRootsError if people move so often that several sets of rates may.
    """
    states, later = transition_matrix(moves, deaths, None)
    length = _years(years, later)
    smallest = _check_logarithm(later)
    rates = logarithm(later)
    dying = -rates.sum(axis=-1)
    moving = rates * (1 - np.eye(len(states)))
    # Rounding leaves a rate of 0 a little to either side, the more so the nearer the matrix is to singular.
    exits = np.concatenate([moving, dying[..., None]], axis=-1)
    negative = exits < -1e-13 / smallest[..., None, None]
    if negative.any():
        *_, origin, destination = np.argwhere(negative)[0]
        raise NoRootError(
            f"No constant rates give these probabilities: that from {states[origin]} to "
            f"{(*states, 'death')[destination]} would be negative, since other routes already take more "
            f"people there than were seen. {_INSTEAD}{how_many(np.asarray(negative.any(axis=(-2, -1))))}"
        )
    exits = np.maximum(exits, 0) / length
    return _transitions(states, exits[..., :-1], exits[..., -1])


def _check_logarithm(later: Floats) -> Floats:
    """Refuse unless only the principal logarithm can hold rates. Returns the least modulus of a root."""
    roots = np.linalg.eigvals(later).astype(np.complex128)
    size, staying = np.abs(roots), np.diagonal(later, axis1=-2, axis2=-1)
    _refuse_mixing((size.min(axis=-1) < 1e-9) | (roots.prod(axis=-1).real <= 0) | (staying == 0).any(axis=-1))

    # Another real logarithm adds a multiple of 2 pi i to the logarithm of a complex or a repeated root.
    repeated = (np.abs(roots[..., None] - roots[..., None, :]) < 1e-6 * size[..., None]).sum(axis=-1) > 1
    turn, decay = 2 * np.pi - np.abs(np.angle(roots)), -np.log(size)
    # The rates of leaving add up to -log det, and each is at least -log of the chance of staying.
    least = -np.log(staying)
    fastest = decay.sum(axis=-1) - least.sum(axis=-1) + least.max(axis=-1)
    # The roots of a matrix of rates lie in Gershgorin's disc, and in a wedge about the negative axis.
    possible = turn**2 <= decay * (2 * fastest[..., None] - decay)
    possible &= turn * np.tan(np.pi / max(later.shape[-1], 2)) <= decay
    doubtful = (possible & (repeated | (roots.imag != 0))).any(axis=-1)
    if doubtful.any():
        raise MultipleRootsError(
            "People move so often within the interval that several sets of rates may give these "
            f"probabilities. Use a shorter interval. {_INSTEAD}{how_many(doubtful)}"
        )
    _refuse_mixing(turn.min(axis=-1) < np.pi + 1e-6)  # a negative root
    return size.min(axis=-1)


def _refuse_mixing(wrong: NDArray[np.bool_]) -> None:
    if wrong.any():
        raise NoRootError(
            "No finite constant rates give these probabilities: too few people are found in the state where "
            f"they began. Use a shorter interval, or leave out the open age group. {_INSTEAD}"
            + how_many(wrong)
        )

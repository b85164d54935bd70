"""Mappings by state, checked and stacked. Within this package the origin of a matrix is its row."""

from collections.abc import Mapping
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, between, together
from ..errors import InputError
from ..mortality import LifeTable
from ._states import States, named, position

Moves: TypeAlias = Mapping[tuple[str, str], ArrayLike]
ByState: TypeAlias = Mapping[str, ArrayLike]

_HIGHEST_RATE = 1e6  # a year; the rounding error of the exponential grows with the rate
_ROUNDING = 0.005  # of a row of printed probabilities


def common_shape(shapes: Mapping[str, tuple[int, ...]]) -> tuple[int, ...]:
    # One name for each shape, since there may be hundreds of pairs of states.
    names = {shape: name for name, shape in shapes.items()}
    return together(**{name: shape for shape, name in names.items()})


def _values(values: ArrayLike, name: str, groups: int | None, high: float) -> Floats:
    """With `groups`, by age on the last axis; one number then holds at every age."""
    if isinstance(values, LifeTable):
        raise InputError(f"{name} is a LifeTable. Give one of its columns, such as `mx` for rates of dying.")
    array = between(values, 0, high, name)
    if groups is None:
        return array
    if array.shape[-1:] not in ((), (1,), (groups,)):
        raise InputError(
            f"{name} has shape {array.shape}, but needs {groups} age groups on its last axis, "
            "or one value there for all ages."
        )
    return np.broadcast_to(array, (*array.shape[:-1], groups))


def _require_mapping(values: object, name: str, example: str) -> None:
    if not isinstance(values, Mapping):
        hint = " Wrap it in dict()." if hasattr(values, "keys") else ""
        raise InputError(f"{name} must be a mapping, as in {example}, not {type(values).__name__}.{hint}")


def by_state(values: ByState, states: States, name: str, groups: int | None, high: float = np.inf) -> Floats:
    """As (..., age, state), or without age if `groups` is None. States that are left out have 0."""
    _require_mapping(values, name, "{'rural': ..., 'urban': ...}")
    arrays = {
        position(state, states, f"Each state in {name}"): _values(own, f"{name}[{state!r}]", groups, high)
        for state, own in values.items()
    }
    shape = common_shape({f"{name}[{states[at]!r}]": own.shape for at, own in arrays.items()})
    stacked = np.zeros((*(shape if arrays or groups is None else (groups,)), len(states)))
    for at, own in arrays.items():
        stacked[..., at] = own
    return stacked


def _flows(
    moves: Moves, deaths: ByState | None, groups: int | None, high: float
) -> tuple[States, Floats, Floats]:
    """The states, the moves as (..., origin, destination) and the deaths as (..., origin)."""
    _require_mapping(moves, "moves", "{('rural', 'urban'): ...} or StateMatrix(matrix, states, origin='row')")
    for pair in moves:
        if not isinstance(pair, tuple) or len(pair) != 2:
            raise InputError(f"Each key of moves is a pair (origin, destination), not {pair!r}.")
    if deaths is None:
        deaths = {state: 0.0 for pair in moves for state in pair}
    _require_mapping(deaths, "deaths", "{'rural': ..., 'urban': ...}")
    states = named(list(deaths))
    dying = by_state(deaths, states, "deaths", groups, high)
    arrays = {pair: _values(own, f"moves[{pair!r}]", groups, high) for pair, own in moves.items()}
    shape = common_shape({"deaths": dying.shape[:-1]} | {f"moves[{k!r}]": v.shape for k, v in arrays.items()})
    moving = np.zeros((*shape, len(states), len(states)))
    for pair, own in arrays.items():
        origin, destination = (
            position(state, states, "Each state in moves, as in deaths,") for state in pair
        )
        moving[..., origin, destination] = own
    return states, moving, np.broadcast_to(dying, moving.shape[:-1])


def generator(moves: Moves, deaths: ByState | None, groups: int | None) -> tuple[States, Floats, Floats]:
    """The states, the rates with minus all exits on the diagonal, and the death rates.

    The matrix is minus the transpose of the book's (table 17.1).
    """
    states, moving, dying = _flows(moves, deaths, groups, _HIGHEST_RATE)
    for at, state in enumerate(states):
        if moving[..., at, at].any():
            raise InputError(
                f"moves has a rate from {state} to itself. Leave it out, or set the diagonal to 0: "
                "the rate of leaving follows from the others."
            )
        moving[..., at, at] = -moving[..., at, :].sum(axis=-1) - dying[..., at]
    return states, moving, dying


def transition_matrix(moves: Moves, deaths: ByState | None, groups: int | None) -> tuple[States, Floats]:
    """The states and the probabilities. Staying is what is left, and if given serves as a check."""
    states, moving, dying = _flows(moves, deaths, groups, 1)
    for at, state in enumerate(states):
        total = moving[..., at, :].sum(axis=-1) + dying[..., at]
        staying = moving[..., at, at] + 1 - total
        wrong = staying < -1e-12
        if (state, state) in moves and moving[..., at, at].any():
            wrong |= np.abs(total - 1) > _ROUNDING
        if wrong.any():
            raise InputError(
                f"The probabilities from {state}, with that of dying, add up to {total[wrong].flat[0]:.4g}, "
                "not 1. Check that origins and destinations are not swapped, and that deaths are given."
            )
        moving[..., at, at] = np.maximum(staying, 0)
    return states, moving

"""Projection of a partitioned population (Feeney 1990, section 13)."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, between, floats, together
from ..errors import InputError


def project(
    population: ArrayLike,
    survival: ArrayLike,
    moves: ArrayLike,
    *,
    entries: ArrayLike = 0,
    entry_rates: ArrayLike | None = None,
    entry_survival: ArrayLike = 1,
    entry_moves: ArrayLike | None = None,
    steps: int = 1,
    changing: bool = False,
) -> Floats:
    """P' = M S P + M_E S_E E, step after step (Feeney 1990, section 13, eq. 3). Survival acts first.

    States are the last axis, or the last two of a matrix, and leading axes broadcast. The result has shape
    (..., steps + 1, states) and begins with `population`.

    survival, moves
        The diagonal of S, and M: `moves[i, j]` is the share of the survivors of state j found in state i.
        Survival may be NaN, as when it could not be measured, for a state that stays empty.
    entries, entry_rates
        E is `entries` plus `entry_rates[i, j]` entries to state i for each person in j at the step's start.
    entry_survival, entry_moves
        S_E and M_E, from entry to the end of the step. By default all survive and none move.
    changing
        Every array but `population` has an axis of steps before its states, of length `steps` or 1.
    """
    if isinstance(steps, bool) or not isinstance(steps, int | np.integer) or steps < 0:
        raise InputError(f"steps must be a whole number from 0 up, not {steps!r}.")
    now = _counts(population, "population")
    if not now.ndim:
        raise InputError("population needs a count for each state, on its last axis.")
    size, leading = now.shape[-1], {"population": now.shape[:-1]}

    def by_step(array: Floats, name: str, axes: int) -> Floats:
        """With steps as the first axis."""
        if array.ndim == 0 and axes == 1:
            return np.broadcast_to(array, (steps, size))
        if array.shape[-axes:] != (size,) * axes:
            each = "a value for each" if axes == 1 else "a square matrix with a row and a column for each"
            raise InputError(f"{name} has shape {array.shape}, but there are {size} states. Give {each}.")
        if not changing:
            array = array[None]
        elif array.ndim > axes and array.shape[-axes - 1] in (1, steps):
            array = np.moveaxis(array, -axes - 1, 0)
        else:
            raise InputError(
                f"{name} has shape {array.shape}. Put an axis of {steps} steps, or 1, before the states."
            )
        leading[name] = array.shape[1:-axes]
        return np.broadcast_to(array, (steps, *array.shape[1:]))

    def matrices(values: Any, name: str, shares: bool) -> Floats | None:
        if values is None and name != "moves":
            return None
        array = _counts(values, name)
        stepped = by_step(array, name, 2)
        if shares and (wrong := np.abs(array.sum(axis=-2) - 1) > 1e-6).any():
            raise InputError(
                f"Column {np.argwhere(wrong)[0, -1]} of {name} sums to {array.sum(axis=-2)[wrong][0]:g}, "
                "not 1. A column shares out the survivors of one state: transpose the matrix, or put the "
                "losses in survival."
            )
        return stepped

    kept = by_step(_shares(survival, "survival"), "survival", 1)
    entry_kept = by_step(_shares(entry_survival, "entry_survival"), "entry_survival", 1)
    given = by_step(_counts(entries, "entries"), "entries", 1)
    moved, entry_moved = matrices(moves, "moves", True), matrices(entry_moves, "entry_moves", True)
    rates = matrices(entry_rates, "entry_rates", False)
    shape = together(**leading)
    path = np.empty((*shape, steps + 1, size))
    path[..., 0, :] = now
    for step in range(steps):
        with np.errstate(over="ignore", invalid="ignore"):
            come = given[step] if rates is None else given[step] + _times(rates, step, now)
            now = _times(moved, step, _survivors(now, kept[step], "survival"))
            now = now + _times(entry_moved, step, _survivors(come, entry_kept[step], "entry_survival"))
        if not np.isfinite(now).all():
            raise InputError(
                f"The population overflows in step {step + 1}. Check entry_rates, or take fewer steps."
            )
        path[..., step + 1, :] = now
    return path


def _times(matrices: Floats | None, step: int, people: Floats) -> Floats:
    return people if matrices is None else (matrices[step] @ people[..., None])[..., 0]


def _survivors(people: Floats, share: Floats, name: str) -> Floats:
    unknown = np.isnan(share) & (people > 0)
    if unknown.any():
        state = np.argwhere(unknown)[0, -1]
        raise InputError(f"{name} is missing for state {state}, which has people in it. Give it a value.")
    return np.nan_to_num(share) * people


def _counts(values: ArrayLike, name: str) -> Floats:
    array = floats(values, name)
    if (array < 0).any():
        raise InputError(f"{name} has a negative value, {array.min():g}. Give values from 0 up.")
    return array


def _shares(values: ArrayLike, name: str) -> Floats:
    try:
        array = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError):
        return floats(values, name)
    between(array[~np.isnan(array)], 0, 1, name)
    return array

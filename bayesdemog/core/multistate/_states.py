"""Values for each pair of named states."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import product
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, floats, one_of, read_only
from ..errors import InputError

States: TypeAlias = tuple[str, ...]
Origin: TypeAlias = Literal["row", "column"]


def named(states: Iterable[str]) -> States:
    names = tuple(states) if isinstance(states, Iterable) and not isinstance(states, str) else ()
    if not names or not all(isinstance(name, str) for name in names) or len(set(names)) < len(names):
        raise InputError(f"Give each state a name of its own, as in ['rural', 'urban'], not {states!r}.")
    return tuple(map(str, names))


def position(state: object, states: States, name: str) -> int:
    one_of(state, states, name)
    return states.index(state)


class StateMatrix(Mapping[tuple[str, str], Floats]):
    """A read-only mapping from `(origin, destination)` to an array: `table.ex["rural", "urban"]`.

    Books differ on whether origins are rows or columns, so every way in from a matrix, or out to one, asks.
    In Keyfitz and Caswell, and in `bayesdemog.core.matrix`, the origin is the column.
    """

    def __init__(self, matrix: ArrayLike, states: Iterable[str], *, origin: Origin) -> None:
        """The last two axes of `matrix` are the states. A stack (..., age, n, n) gives values by age."""
        one_of(origin, ("row", "column"), "origin")
        self._states, values = named(states), floats(matrix, "The matrix")
        if values.shape[-2:] != (len(self._states),) * 2:
            raise InputError(
                f"The matrix has shape {values.shape}, for {len(self._states)} states. "
                "Give it square, with the states as its last two axes."
            )
        for axis in ("index", "columns") if hasattr(matrix, "columns") else ():
            labels = tuple(getattr(matrix, axis))
            if labels != self._states and set(labels) & set(self._states):
                raise InputError(
                    f"The DataFrame has {axis} {labels}, but the states are {self._states}. "
                    "Put it in their order, with frame.loc[states, states]."
                )
        self._rows = read_only(values if origin == "row" else values.mT)

    @property
    def states(self) -> States:
        return self._states

    def to_array(self, *, origin: Origin) -> Floats:
        """With the states as the last two axes, after age if there is one."""
        one_of(origin, ("row", "column"), "origin")
        return np.array(self._rows if origin == "row" else self._rows.mT)

    def total(self, origin: str) -> Floats:
        """The sum over all destinations."""
        return self._rows[..., position(origin, self._states, "The origin"), :].sum(axis=-1)

    def __getitem__(self, pair: tuple[str, str]) -> Floats:
        if not (isinstance(pair, tuple) and len(pair) == 2 and all(own in self._states for own in pair)):
            raise KeyError(f"Index by [origin, destination], among {', '.join(self._states)}, not {pair!r}.")
        return self._rows[..., self._states.index(pair[0]), self._states.index(pair[1])][()]

    def __iter__(self) -> Iterator[tuple[str, str]]:
        return product(self._states, self._states)

    def __len__(self) -> int:
        return len(self._states) ** 2

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, StateMatrix):
            return NotImplemented
        return self._states == other._states and np.array_equal(self._rows, other._rows)

    def __repr__(self) -> str:
        if self._rows.ndim > 2:
            return f"StateMatrix({', '.join(self._states)}; each pair has shape {self._rows.shape[:-2]})"
        lines = [["", *(f"to {state}" for state in self._states)]]
        for state, row in zip(self._states, self._rows, strict=True):
            lines.append([f"from {state}", *(f"{value:.4f}" for value in row)])
        first, *widths = (max(map(len, column)) for column in zip(*lines, strict=True))
        return "\n".join("  ".join([own[0].ljust(first), *map(str.rjust, own[1:], widths)]) for own in lines)

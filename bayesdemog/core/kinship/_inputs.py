"""Checks that the kinship functions share."""

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, between, floats
from ..errors import InputError
from ..mortality import LifeTable

OLDEST = 150
_MOST_GENERATIONS = 10


def draws_of(**leading: tuple[int, ...]) -> tuple[int, ...]:
    """The shape of the batch, from each input's leading axes."""
    try:
        return np.broadcast_shapes(*leading.values())
    except ValueError:
        shapes = ", ".join(f"{name} {shape}" for name, shape in leading.items() if shape)
        raise InputError(
            f"The draws do not broadcast: {shapes}. Give each input the same leading axes, or none."
        ) from None


def life_table(table: object, name: str = "table") -> LifeTable:
    if not isinstance(table, LifeTable):
        raise InputError(f"{name} must be a LifeTable, not a {type(table).__name__}. See LifeTable.from_mx.")
    return table


def age_axis(ages: ArrayLike) -> Floats:
    """The exact ages at which kin are counted."""
    exact = between(ages, 0, OLDEST, "ages")
    if exact.ndim > 1 or exact.size == 0:
        raise InputError(f"ages has shape {exact.shape}. Give one age or one list, which all draws share.")
    return exact


def generations(count: object, least: int, name: str) -> int:
    if not isinstance(count, int | np.integer) or not least <= count <= _MOST_GENERATIONS:
        raise InputError(f"{name} must be a whole number from {least} to {_MOST_GENERATIONS}, not {count!r}.")
    return int(count)


def positive(values: ArrayLike, name: str) -> Floats:
    array = floats(values, name)
    if (array <= 0).any():
        raise InputError(f"{name} must be above 0, not {array.min():g}.")
    return array

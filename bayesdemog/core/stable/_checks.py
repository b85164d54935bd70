"""Input checks that the applications of stable theory share."""

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, between, floats
from ..ages import AgeGroups
from ..errors import InputError
from ..mortality import LifeTable


def together(**shapes: tuple[int, ...]) -> tuple[int, ...]:
    """The shape to which the leading axes of the named inputs broadcast."""
    try:
        return np.broadcast_shapes(*shapes.values())
    except ValueError:
        listed = ", ".join(f"{name} {shape}" for name, shape in shapes.items() if shape)
        raise InputError(
            f"The leading axes do not broadcast: {listed}. Give each the same draws, or an axis of its own."
        ) from None


def positive(values: ArrayLike, name: str) -> Floats:
    array = floats(values, name)
    if (array <= 0).any():
        raise InputError(f"{name} must be above 0, not {array.min():g}.")
    return array


def yearly(rate: ArrayLike, name: str = "growth") -> Floats:
    """A rate of growth or interest. The bounds catch one given in per cent."""
    return between(rate, -0.5, 0.5, f"{name}, a rate per year such as 0.02,")


def draws_of(table: LifeTable, name: str = "table") -> tuple[int, ...]:
    if not isinstance(table, LifeTable):
        raise InputError(f"{name} must be a LifeTable, not a {type(table).__name__}.")
    return table.shape


def exact_age(values: ArrayLike, ages: AgeGroups, name: str) -> Floats:
    """Ages that the closed groups reach."""
    age = floats(values, name)
    if (age < ages.starts[0]).any():
        raise InputError(
            f"{name} is {age.min():g}, but the groups start at {ages.starts[0]}. Give a later age."
        )
    if (age > ages.open_age).any():
        raise InputError(
            f"{name} is {age.max():g}, inside the open group {ages.labels[-1]}. Open it at a later age."
        )
    return age

"""Input checks that the applications of stable theory share."""

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, between, floats, together
from ..ages import AgeGroups
from ..errors import InputError
from ..mortality import LifeTable
from ..mortality._checks import draws_of


def yearly(rate: ArrayLike, name: str = "growth") -> Floats:
    """A rate of growth or interest. The bounds catch one given in per cent."""
    return between(rate, -0.5, 0.5, f"{name}, a rate per year such as 0.02,")


def growth_of(table: LifeTable, growth: ArrayLike, **others: tuple[int, ...]) -> Floats:
    """`growth` that broadcasts with the table. It may be any root of Lotka's equation, but no per cent."""
    rate = floats(growth, "growth")
    together(table=draws_of(table), growth=rate.shape, **others)
    if (wrong := np.abs(rate) >= 1).any():
        first = rate[wrong].flat[0]
        raise InputError(f"growth is a rate per year, not {first:g}. For {first:g}%, give {first / 100:g}.")
    return rate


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

"""Checks that the kinship functions share."""

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, between
from ..errors import InputError
from ..mortality import LifeTable
from ..mortality._checks import life_table

OLDEST = 150
_MOST_GENERATIONS = 10


def age_axis(ages: ArrayLike) -> Floats:
    """The exact ages at which kin are counted."""
    exact = between(ages, 0, OLDEST, "ages")
    if exact.ndim > 1 or exact.size == 0:
        raise InputError(f"ages has shape {exact.shape}. Give one age or one list, which all draws share.")
    return exact


def both_sexes(table: LifeTable, male_table: LifeTable) -> tuple[LifeTable, LifeTable]:
    """One sex's table may serve for both, to take their difference in mortality away."""
    if (life_table(table).sex, life_table(male_table, "male_table").sex) == ("male", "female"):
        raise InputError("table is male and male_table is female. Give the women's first.")
    return table, male_table


def generations(count: object, least: int, name: str) -> int:
    if not isinstance(count, int | np.integer) or not least <= count <= _MOST_GENERATIONS:
        raise InputError(f"{name} must be a whole number from {least} to {_MOST_GENERATIONS}, not {count!r}.")
    return int(count)

"""What accounts for the ages and sexes of a population (Keyfitz and Caswell 2005, sections 10.1-10.2)."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, between, floats, together
from ..errors import InputError
from ..mortality import LifeTable
from ..mortality._checks import draws_of
from ..population import SEX_RATIO_AT_BIRTH
from ._checks import yearly
from ._within import Band, people_aged
from .structure import birth_rate, people_per_birth


def age_share(table: LifeTable, growth: ArrayLike, ages: Band) -> Floats:
    """The share of the stable population in a band of `ages`, such as (0, 14) or (65, None) (eq. 10.1.1).

    The band may cut through the table's closed groups.
    """
    rate = yearly(growth)
    together(table=draws_of(table), growth=rate.shape)
    return people_aged(table, rate, ages) * birth_rate(table, rate)


def dependency_ratio(table: LifeTable, growth: ArrayLike, working: Band = (15, 64)) -> Floats:
    """People outside the `working` ages per person within them."""
    share = age_share(table, growth, working)
    if table.ages.starts[0]:
        raise InputError(
            f"The table starts at age {table.ages.starts[0]}, so the children would be left out. Give one "
            "that starts at birth, or use pension_premium for the old alone."
        )
    if (share <= 0).any():
        raise InputError("Nobody is of working age. Check `working` and the life table.")
    return 1 / share - 1


def sex_ratio(
    female: LifeTable,
    male: LifeTable,
    growth: ArrayLike = 0.0,
    *,
    ages: Band | None = None,
    at_birth: ArrayLike = SEX_RATIO_AT_BIRTH,
) -> Floats:
    """Males per female in each age group or in one band of `ages`, when both sexes grow alike (section 10.2).

    In a closed group it is `at_birth` times the ratio of the two Lx, whatever the growth.
    """
    rate, boys = yearly(growth), between(at_birth, 0.5, 2, "The sex ratio at birth, in boys per girl,")
    tables = {"female": draws_of(female, "female"), "male": draws_of(male, "male")}
    together(**tables, growth=rate.shape, at_birth=boys.shape)
    if female.sex == "male" or male.sex == "female":
        raise InputError(f"The tables are {female.sex} and {male.sex}. Give the female first, then the male.")
    if female.ages.starts[0] or male.ages.starts[0]:
        raise InputError("The sex ratio needs life tables that start at birth.")
    if ages is not None:
        men, women = boys * people_aged(male, rate, ages), people_aged(female, rate, ages)
    elif female.ages == male.ages:
        men, women = boys[..., None] * people_per_birth(male, rate), people_per_birth(female, rate)
    else:
        raise InputError(f"The female table has {female.ages} and the male {male.ages}. Regroup one of them.")
    if (women <= 0).any():
        raise InputError("No woman lives to some of these ages. Open the last group at a lower age.")
    return men / women


@dataclass(frozen=True, eq=False)
class SwapDecomposition:
    """The gain in an index from the second regime's `mortality` alone, and from its `fertility` alone.

    With the `interaction` they add up to the `total`. Measured from the second regime instead, each effect
    is larger by the interaction.
    """

    mortality: Floats
    fertility: Floats
    interaction: Floats
    total: Floats


def swap_decomposition(
    index: Callable[[Any, Any], ArrayLike], first: tuple[Any, Any], second: tuple[Any, Any]
) -> SwapDecomposition:
    """Split the difference in any `index(table, maternity)` between two regimes (table 10.2).

    Each regime is a life table and a maternity schedule, or any other two inputs that `index` takes.
    """
    if not callable(index) or any(
        not isinstance(own, tuple | list) or len(own) != 2 for own in (first, second)
    ):
        raise InputError("Give a function of a table and a maternity schedule, then two such pairs.")
    tables = [own[0] for own in (first, second) if isinstance(own[0], LifeTable)]
    if len(tables) == 2 and tables[0].ages != tables[1].ages:
        raise InputError(f"The tables have {tables[0].ages} and {tables[1].ages}. Regroup one of them.")
    together(**{name: table.shape for name, table in zip(("first", "second"), tables, strict=False)})
    values = {
        "first": floats(index(*first), "The index"),
        "mortality": floats(index(second[0], first[1]), "The index"),
        "fertility": floats(index(first[0], second[1]), "The index"),
        "second": floats(index(*second), "The index"),
    }
    together(**{name: own.shape for name, own in values.items()})
    base, dying, bearing, both = np.broadcast_arrays(*values.values())
    return SwapDecomposition(dying - base, bearing - base, both - dying - bearing + base, both - base)

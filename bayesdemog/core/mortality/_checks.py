"""Input checks that the analyses of a life table share."""

from typing import Any

import numpy as np

from .._arrays import Floats, together
from ..ages import AgeGroups
from ..errors import InputError
from .life_table import LifeTable


def aligned(of: str, **arrays: Floats) -> None:
    """Check that each array has one value for each `of` on its last axis, and that the others broadcast."""
    if len({own.shape[-1:] for own in arrays.values()}) > 1 or any(
        own.shape[-1:] in ((), (0,)) for own in arrays.values()
    ):
        listed = ", ".join(f"{name} {own.shape}" for name, own in arrays.items())
        raise InputError(f"The shapes are {listed}. Give one value for each {of}, on the last axis.")
    together(**{name: own.shape[:-1] for name, own in arrays.items()})


def shares_of(weights: Floats, name: str) -> Floats:
    """`weights` scaled to add up to 1 along the last axis."""
    total = weights.sum(axis=-1, keepdims=True)
    if (total == 0).any():
        raise InputError(f"Every value of {name} is 0. Give some weight to one group or more.")
    return weights / total


def life_table(table: object, name: str = "table") -> LifeTable:
    if not isinstance(table, LifeTable):
        raise InputError(f"{name} must be a LifeTable, not a {type(table).__name__}. See LifeTable.from_mx.")
    return table


def draws_of(table: LifeTable, name: str = "table") -> tuple[int, ...]:
    return life_table(table, name).shape


def one_or_by_age(values: Floats, ages: AgeGroups, name: str) -> Floats:
    """`values` for each age group, from one for all or one for each."""
    if values.shape[-1:] not in ((), (1,), (len(ages),)):
        raise InputError(
            f"{name} has shape {values.shape}, but there are {len(ages)} age groups. Give one number, or one "
            f"for each group on the last axis. For one in each draw, give {name}[..., None]."
        )
    return values + np.zeros(len(ages))


def stacked(tables: Any, name: str) -> LifeTable:
    """Several tables as one, listed along its last leading axis, unless they come so already."""
    if isinstance(tables, LifeTable) and tables.shape:
        return tables
    if not isinstance(tables, list | tuple) or not tables:
        raise InputError(
            f"{name} must be a list of life tables, or a LifeTable whose last leading axis is one."
        )
    together(**{f"{name}[{i}]": draws_of(table, f"{name}[{i}]") for i, table in enumerate(tables)})
    ages, sexes = tables[0].ages, {table.sex for table in tables}
    for table in tables:
        if table.ages != ages:
            raise InputError(f"One of the {name} has {ages} and another {table.ages}. Regroup one of them.")
    qx = np.stack(np.broadcast_arrays(*(table.qx for table in tables)), axis=-2)
    ax = np.stack(np.broadcast_arrays(*(table.ax for table in tables)), axis=-2)
    return LifeTable(ages, qx, ax, sexes.pop() if len(sexes) == 1 else "both")

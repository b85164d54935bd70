"""Women, their life table and their maternity, checked and brought to the same age groups."""

from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Floats
from .ages import AgeGroups, by_age
from .errors import InputError
from .mortality import LifeTable
from .population import Population
from .stable.reproduction import _net_maternity


def common_shape(**shapes: tuple[int, ...]) -> tuple[int, ...]:
    """The leading axes of several inputs together."""
    try:
        return np.broadcast_shapes(*shapes.values())
    except ValueError:
        listed = ", ".join(f"{name} {shape}" for name, shape in shapes.items() if shape)
        raise InputError(
            f"The leading axes do not broadcast: {listed}. Give each the same draws, or none."
        ) from None


def whole_number(value: object, least: int, name: str) -> int:
    if not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number, {least} or more, not {value!r}.")
    return int(value)


def closed_net_maternity(table: LifeTable, maternity: ArrayLike) -> Floats:
    """Daughters per newborn girl in each group, where childbearing ends before the open one."""
    if not isinstance(table, LifeTable):
        raise InputError(
            f"The table must be a LifeTable, not a {type(table).__name__}. See LifeTable.from_mx."
        )
    common_shape(table=table.shape, maternity=by_age(maternity, table.ages, "maternity").shape[:-1])
    net = _net_maternity(table, maternity)
    if not net.size:
        raise InputError("There are no draws. Give one life table and schedule, or more.")
    if net[..., -1].any():
        raise InputError(
            f"Women bear children in the open group, {table.ages.labels[-1]}. End maternity before it."
        )
    return net


def bearing_groups(net: Floats) -> slice:
    """From the first group in which any draw has births to the last."""
    bearing = np.flatnonzero(net.reshape(-1, net.shape[-1]).any(axis=0))
    return slice(bearing[0], bearing[-1] + 1)


def shared_groups(women: Population, table: LifeTable, net: Floats) -> AgeGroups:
    """The finest groups that both the population and the table can be added up into."""
    if not isinstance(women, Population):
        raise InputError(
            f"The women must be a Population, not a {type(women).__name__}. "
            'Give census["female"], or Population(counts, ages).'
        )
    common_shape(women=women.counts.shape[:-1], rates=net.shape[:-1])
    shared = sorted(set(women.ages.starts) & set(table.ages.starts))
    end = table.ages.starts[bearing_groups(net).stop]
    if not shared or shared[-1] < end:
        raise InputError(
            f"Childbearing ends at {end}, but the women, in {women.ages}, and the table, in {table.ages}, "
            "share no boundary from that age up. Give both in closed groups up to it."
        )
    return AgeGroups(shared)

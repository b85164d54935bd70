"""Women, their life table and their maternity, checked and brought to the same age groups."""

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Floats, together
from .ages import AgeGroups
from .errors import InputError
from .mortality import LifeTable
from .population import Population
from .stable._moments import checked_maternity


def closed_net_maternity(table: LifeTable, maternity: ArrayLike) -> Floats:
    """Daughters per newborn girl in each group, where childbearing ends before the open one."""
    net = checked_maternity(table, maternity) * table.Lx
    if not net.size:
        raise InputError("There are no draws. Give one life table and schedule, or more.")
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
    together(women=women.counts.shape[:-1], rates=net.shape[:-1])
    shared = sorted(set(women.ages.starts) & set(table.ages.starts))
    end = table.ages.starts[bearing_groups(net).stop]
    if not shared or shared[-1] < end:
        raise InputError(
            f"Childbearing ends at {end}, but the women, in {women.ages}, and the table, in {table.ages}, "
            "share no boundary from that age up. Give both in closed groups up to it."
        )
    return AgeGroups(shared)

"""Women, their life table and their maternity, checked and brought to the same age groups."""

from numpy.typing import ArrayLike

from ._arrays import Floats
from .ages import AgeGroups
from .errors import InputError
from .mortality import LifeTable
from .population import Population
from .stable._moments import checked_maternity
from .stable.reproduction import bearing_groups, check_population


def closed_net_maternity(table: LifeTable, maternity: ArrayLike) -> Floats:
    """Daughters per newborn girl in each group, where childbearing ends before the open one."""
    net = checked_maternity(table, maternity) * table.Lx
    if not net.size:
        raise InputError("There are no draws. Give one life table and schedule, or more.")
    return net


def shared_groups(women: Population, table: LifeTable, net: Floats) -> AgeGroups:
    """The finest groups that both the population and the table can be added up into."""
    check_population(women, net)
    shared = sorted(set(women.ages.starts) & set(table.ages.starts))
    end = table.ages.starts[bearing_groups(net).stop]
    if not shared or shared[-1] < end:
        raise InputError(
            f"Childbearing ends at {end}, but the women, in {women.ages}, and the table, in {table.ages}, "
            "share no boundary from that age up. Give both in closed groups up to it."
        )
    return AgeGroups(shared)

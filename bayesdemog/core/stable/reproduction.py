"""What fixed fertility and mortality imply in the long run (Keyfitz and Caswell 2005, chapters 6 and 8).

`maternity` is daughters per woman per year, for every age group of the female life `table`.
"""

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, floats, sum_above
from .._roots import newton
from ..ages import AgeGroups, Ages, by_age, refuse
from ..errors import InputError
from ..mortality import LifeTable
from ..population import SEX_RATIO_AT_BIRTH, Population
from .structure import birth_rate, group_ages, people_per_birth


def maternity_schedule(
    table: LifeTable, fertility: ArrayLike, ages: Ages, sex_ratio: ArrayLike = SEX_RATIO_AT_BIRTH
) -> Floats:
    """Daughters per woman-year in the table's age groups, from birth rates of both sexes.

    `ages` has each group's first age and then the end of childbearing: 15, 20, ..., 45, 50.
    """
    edges = AgeGroups(ages).starts
    rates = floats(fertility, "fertility")
    if rates.shape[-1:] != (len(edges) - 1,):
        raise InputError(
            f"fertility has shape {rates.shape}, for {len(edges)} ages. "
            "Give the first age of each group and then the end of childbearing, as in 15, 20, ..., 50."
        )
    daughters = rates / (1 + floats(sex_ratio, "sex_ratio")[..., None])
    schedule = np.zeros((*daughters.shape[:-1], len(table.ages)))
    for group in range(len(edges) - 1):
        schedule[..., table.ages.span(edges[group], edges[group + 1] - 1)] = daughters[..., group, None]
    return schedule


def _net_maternity(table: LifeTable, maternity: ArrayLike) -> Floats:
    if table.ages.starts[0] > 0:
        raise InputError("Reproduction needs a life table that starts at birth.")
    rates = by_age(maternity, table.ages, "maternity")
    refuse(rates > 1, table.ages, "maternity is above 1", "Give rates per woman, not per 1,000.")
    net = table.Lx * rates
    if (net.sum(axis=-1) == 0).any():
        raise InputError("No daughters are born at any age, so there is no stable population.")
    return net


def _discounted(table: LifeTable, net: Floats, growth: Floats) -> Floats:
    return np.exp(-growth[..., None] * np.where(net > 0, group_ages(table), 0)) * net


def net_reproduction_rate(table: LifeTable, maternity: ArrayLike) -> Floats:
    """Daughters that a newborn girl can expect to bear."""
    return _net_maternity(table, maternity).sum(axis=-1)


def intrinsic_rate(table: LifeTable, maternity: ArrayLike) -> Floats:
    """Lotka's r: the real root of the characteristic equation (eq. 6.1.2)."""
    return _lotka_root(table, _net_maternity(table, maternity))


def _lotka_root(table: LifeTable, net: Floats) -> Floats:
    bearing = np.flatnonzero(net.any(axis=tuple(range(net.ndim - 1))))
    groups = slice(bearing[0], bearing[-1] + 1) if bearing.size else slice(None)
    return _root_at_ages(group_ages(table)[..., groups], net[..., groups])


def _root_at_ages(ages: Floats, net: Floats) -> Floats:
    # An open group with few deaths can stand at an age that would overflow.
    ages = np.where(net > 0, ages, 0)

    def misfit(growth: Floats) -> tuple[Floats, Floats]:
        births = np.exp(-growth[..., None] * ages) * net
        total = births.sum(axis=-1)
        return np.log(total), -np.vecdot(births, ages) / total

    no_root = (
        "No growth rate between -100% and 100% a year solves Lotka's equation. Check the maternity rates."
    )
    return newton(misfit, -1.0, 1.0, no_root)


def mean_age_of_childbearing(table: LifeTable, maternity: ArrayLike, growth: ArrayLike = 0.0) -> Floats:
    """Mean age of mothers: a cohort's (mu) or, at the intrinsic `growth`, the stable one (kappa)."""
    return _mothers_age(table, _net_maternity(table, maternity), floats(growth, "growth"))


def _mothers_age(table: LifeTable, net: Floats, growth: Floats) -> Floats:
    births = _discounted(table, net, growth)
    return (births * group_ages(table)).sum(axis=-1) / births.sum(axis=-1)


def generation_length(table: LifeTable, maternity: ArrayLike) -> Floats:
    """Years in which the stable population grows by the net reproduction rate: log(NRR) / r."""
    net = _net_maternity(table, maternity)
    return _generation(table, net, _lotka_root(table, net))


def _generation(table: LifeTable, net: Floats, growth: Floats) -> Floats:
    # At replacement the ratio is 0/0. Near it, the mean age at half the growth is the same to second order.
    near_zero = np.abs(growth) < 1e-6
    ratio = np.log(net.sum(axis=-1)) / np.where(near_zero, 1, growth)
    return np.where(near_zero, _mothers_age(table, net, growth / 2), ratio)


def reproductive_value(table: LifeTable, maternity: ArrayLike) -> Floats:
    """Fisher's reproductive value at each group's first exact age, with 1 at birth (eq. 8.1.1)."""
    net = _net_maternity(table, maternity)
    return _reproductive_value(table, net, _lotka_root(table, net))


def _reproductive_value(table: LifeTable, net: Floats, growth: Floats) -> Floats:
    to_come = sum_above(_discounted(table, net, growth))
    alive = np.exp(-growth[..., None] * np.array(table.ages.starts)) * table.lx
    return to_come / np.where(to_come > 0, alive, 1)


def _group_value(table: LifeTable, births: Floats, growth: Floats) -> Floats:
    """The mean reproductive value in each group, from the discounted `births` (eq. 8.1.7)."""
    # Women are on average halfway through their group, so half of its births are still to come.
    to_come = np.append(table.ages.widths, 0) * (sum_above(births) - births / 2)
    return to_come / np.where(to_come > 0, people_per_birth(table, growth), 1)


def _ultimate_births(women: Population, table: LifeTable, net: Floats, growth: Floats) -> Floats:
    """Today's annual births on the exponential path that the population settles on (eqs. 8.1.4, 8.6.2)."""
    if women.ages != table.ages:
        raise InputError(f"The population has {women.ages} and the table {table.ages}. Regroup one of them.")
    births = _discounted(table, net, growth)
    value = _group_value(table, births, growth)
    return (women.counts * value).sum(axis=-1) / (births * group_ages(table)).sum(axis=-1)


def stable_equivalent(women: Population, table: LifeTable, maternity: ArrayLike) -> Floats:
    """The size of the stable population that would end on the same path as `women` (section 8.8)."""
    growth = intrinsic_rate(table, maternity)
    return _ultimate_births(women, table, _net_maternity(table, maternity), growth) / birth_rate(
        table, growth
    )


def momentum(women: Population, table: LifeTable, maternity: ArrayLike) -> Floats:
    """Ultimate size over present size, if fertility fell at once to replacement at all ages (eq. 8.6.2)."""
    return _momentum(women, table, _net_maternity(table, maternity))


def _momentum(women: Population, table: LifeTable, net: Floats) -> Floats:
    replacement = net / net.sum(axis=-1, keepdims=True)
    return _ultimate_births(women, table, replacement, np.zeros(())) * table.e0 / women.total

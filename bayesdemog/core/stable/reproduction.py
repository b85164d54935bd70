"""What fixed fertility and mortality imply in the long run (Keyfitz and Caswell 2005, chapters 6 and 8).

`maternity` is daughters per woman per year, for every age group of the female life `table`.
"""

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, floats, not_negative, sum_above, together, with_last
from .._roots import newton
from ..ages import AgeGroups, Ages, by_age, refuse
from ..errors import InputError
from ..mortality import LifeTable
from ..mortality._checks import draws_of, life_table
from ..population import SEX_RATIO_AT_BIRTH, Population
from ._checks import growth_of
from .structure import birth_rate, group_ages, people_per_birth


def maternity_schedule(
    table: LifeTable, fertility: ArrayLike, ages: Ages, sex_ratio: ArrayLike = SEX_RATIO_AT_BIRTH
) -> Floats:
    """Daughters per woman-year in the table's age groups, from birth rates of both sexes.

    `ages` has each group's first age and then the end of childbearing: 15, 20, ..., 45, 50.
    `sex_ratio` is boys per girl, or 0 if the rates count daughters already.
    """
    groups, edges = life_table(table).ages, AgeGroups(ages).starts
    rates, boys = not_negative(fertility, "fertility"), not_negative(sex_ratio, "sex_ratio")
    if rates.shape[-1:] != (len(edges) - 1,):
        raise InputError(
            f"fertility has shape {rates.shape}, for {len(edges)} ages. "
            "Give the first age of each group and then the end of childbearing, as in 15, 20, ..., 50."
        )
    # This catches boys per 100 girls, and a sex's share of the births. A few draws may lie far out.
    if boys.size and ((boys > 0) & (boys < 0.6) | (boys > 2)).all():
        raise InputError(
            f"sex_ratio is boys per girl, such as 1.05, not {boys.flat[0]:g}. Give 0 if the rates "
            "count daughters already."
        )
    together(fertility=rates.shape[:-1], sex_ratio=boys.shape)
    if missing := [age for age in edges if age not in groups.starts]:
        raise InputError(
            f"A group of fertility starts or ends at {missing[0]}, but none of the table's {groups} starts "
            "there. Average the rates over the table's groups, or give a finer or longer table."
        )
    daughters = rates / (1 + boys[..., None])
    schedule = np.zeros((*daughters.shape[:-1], len(table.ages)))
    for group in range(len(edges) - 1):
        schedule[..., table.ages.span(edges[group], edges[group + 1] - 1)] = daughters[..., group, None]
    return schedule


def _maternity(table: LifeTable, maternity: ArrayLike, **others: tuple[int, ...]) -> Floats:
    """Rates that fit the table, and broadcast with it and with `others`."""
    draws, rates = draws_of(table), floats(maternity, "maternity")
    if table.ages.starts[0] > 0:
        raise InputError("Reproduction needs a life table that starts at birth.")
    if rates.shape[-1:] != (len(table.ages),):
        raise InputError(
            f"maternity has shape {rates.shape}, but there are {len(table.ages)} age groups. Give one value "
            "for each group, with age as the last axis, as stable.maternity_schedule does."
        )
    together(table=draws, maternity=rates.shape[:-1], **others)
    refuse(rates > 1, table.ages, "maternity is above 1", "Give rates per woman, not per 1,000.")
    return by_age(rates, table.ages, "maternity")


def _net_maternity(table: LifeTable, maternity: ArrayLike, **others: tuple[int, ...]) -> Floats:
    return _net(table, _maternity(table, maternity, **others))


def _net(table: LifeTable, rates: Floats) -> Floats:
    """Net maternity, of rates that are checked already."""
    net = rates * table.Lx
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


def bearing_groups(net: Floats) -> slice:
    """From the first group in which any draw has births to the last."""
    bearing = np.flatnonzero(net.any(axis=tuple(range(net.ndim - 1))))
    return slice(bearing[0], bearing[-1] + 1) if bearing.size else slice(None)


def _lotka_root(table: LifeTable, net: Floats) -> Floats:
    groups = bearing_groups(net)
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
    return newton(misfit, -1.0, 1.0, no_root)[()]


def mean_age_of_childbearing(table: LifeTable, maternity: ArrayLike, growth: ArrayLike = 0.0) -> Floats:
    """Mean age of mothers: a cohort's (mu) or, at the intrinsic `growth`, the stable one (kappa)."""
    net = _net_maternity(table, maternity)
    return _mothers_age(table, net, growth_of(table, growth, maternity=net.shape[:-1]))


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
    return np.where(near_zero, _mothers_age(table, net, growth / 2), ratio)[()]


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
    closed = table.ages.widths * (sum_above(births) - births / 2)[..., :-1]
    to_come = with_last(closed, table.ax[..., -1] * births[..., -1])
    return to_come / np.where(to_come > 0, people_per_birth(table, growth), 1)


def _value_in(groups: AgeGroups, table: LifeTable, net: Floats, growth: Floats) -> Floats:
    if not set(groups.starts) <= set(table.ages.starts):
        raise InputError(f"{groups} are not whole groups of the table's {table.ages}. Regroup them.")
    people = people_per_birth(table, growth)
    worth = table.ages.regroup(people * _group_value(table, _discounted(table, net, growth), growth), groups)
    return worth / np.where(worth > 0, table.ages.regroup(people, groups), 1)


def check_population(women: Population, net: Floats) -> None:
    if not isinstance(women, Population):
        raise InputError(
            f"The women must be a Population, not a {type(women).__name__}. "
            'Give census["female"], or Population(counts, ages).'
        )
    together(women=women.counts.shape[:-1], rates=net.shape[:-1])


def _check_women(women: Population, table: LifeTable, net: Floats) -> None:
    check_population(women, net)
    groups = women.ages
    # In broader groups, the unknown ages within them would decide the answer.
    fine = groups.starts[0] == 0 and groups.widths.max() <= 5 and groups.open_age >= 50
    if groups != table.ages and not (fine and set(groups.starts) <= set(table.ages.starts)):
        raise InputError(
            f"The population has {groups} and the table {table.ages}. Regroup one of them: the population "
            "needs whole groups of the table, at most five years wide, from birth to age 50 or beyond."
        )


def _ultimate_births(women: Population, table: LifeTable, net: Floats, growth: Floats) -> Floats:
    """Today's annual births on the exponential path that the population settles on (eqs. 8.1.4, 8.6.2)."""
    _check_women(women, table, net)
    value = _value_in(women.ages, table, net, growth)
    return np.vecdot(women.counts, value) / _mothers_age(table, net, growth)


def stable_equivalent(women: Population, table: LifeTable, maternity: ArrayLike) -> Floats:
    """The size of the stable population that would end on the same path as `women` (section 8.8)."""
    net = _net_maternity(table, maternity)
    growth = _lotka_root(table, net)
    return _ultimate_births(women, table, net, growth) / birth_rate(table, growth)


def momentum(women: Population, table: LifeTable, maternity: ArrayLike) -> Floats:
    """Ultimate size over present size, if fertility fell at once to replacement at all ages (eq. 8.6.2)."""
    return _momentum(women, table, _net_maternity(table, maternity))


def _momentum(women: Population, table: LifeTable, net: Floats) -> Floats:
    replacement = net / net.sum(axis=-1, keepdims=True)
    return _ultimate_births(women, table, replacement, np.zeros(())) * table.e0 / women.total

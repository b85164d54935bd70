"""The stable population that a life table and a growth rate imply (Keyfitz and Caswell 2005, chapter 5)."""

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, with_last
from ..mortality import LifeTable
from ._checks import growth_of


def group_ages(table: LifeTable) -> Floats:
    """The age that stands for each group: its midpoint, or for the open group its mean age at death.

    Under the constant hazard of the open group, that is also the mean age of those living in it.
    """
    return with_last(table.ages.midpoints, table.ages.open_age + table.ax[..., -1])


def people_per_birth(table: LifeTable, growth: ArrayLike) -> Floats:
    """People in each age group per annual birth, when births grow at `growth` a year (eq. 5.1.4).

    For a table that starts above age 0, a birth is a person who reaches its first age.
    """
    rate = growth_of(table, growth)
    return np.exp(-rate[..., None] * (group_ages(table) - table.ages.starts[0])) * table.Lx


def age_distribution(table: LifeTable, growth: ArrayLike) -> Floats:
    """The share of the stable population in each age group (eq. 5.1.1)."""
    people = people_per_birth(table, growth)
    return people / people.sum(axis=-1, keepdims=True)


def birth_rate(table: LifeTable, growth: ArrayLike) -> Floats:
    """Crude birth rate of the stable population (eq. 5.1.2)."""
    return 1 / people_per_birth(table, growth).sum(axis=-1)


def death_rate(table: LifeTable, growth: ArrayLike) -> Floats:
    """Crude death rate of the stable population: b - r."""
    return birth_rate(table, growth) - growth_of(table, growth)


def mean_age(table: LifeTable, growth: ArrayLike) -> Floats:
    """Mean age of the living (section 5.3)."""
    return (age_distribution(table, growth) * group_ages(table)).sum(axis=-1)


def mean_age_at_death(table: LifeTable, growth: ArrayLike) -> Floats:
    """Mean age of those who die in a year. Without growth it is the life table's."""
    rate = growth_of(table, growth)
    ages = np.array(table.ages.starts) + table.ax
    deaths = np.exp(-rate[..., None] * ages) * table.dx
    return (deaths * ages).sum(axis=-1) / deaths.sum(axis=-1)

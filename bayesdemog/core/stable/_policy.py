"""What people of each age add to future numbers (Keyfitz and Caswell 2005, chapter 8)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, between, floats, positive, together
from ..ages import AgeGroups, Ages
from ..errors import InputError
from ..mortality import LifeTable
from ..population import Census, Population
from ._checks import exact_age, yearly
from ._within import Above
from .reproduction import (
    _lotka_root,
    _maternity,
    _mothers_age,
    _net_maternity,
    _reproductive_value,
    _value_in,
)
from .structure import birth_rate


def daughters_to_come(table: LifeTable, maternity: ArrayLike, discount: ArrayLike = 0.0) -> Floats:
    """Daughters that a woman at each group's first exact age can still expect, at a yearly `discount`.

    This is the generalised reproductive value of section 8.5. At the intrinsic rate it is Fisher's.
    """
    rate = yearly(discount, "discount")
    return _reproductive_value(table, _net_maternity(table, maternity, discount=rate.shape), rate)


def group_reproductive_value(table: LifeTable, maternity: ArrayLike, *, ages: Ages | None = None) -> Floats:
    """The mean reproductive value of the women in each group, with 1 for a newborn (eq. 8.1.7).

    In wider groups than the table's, given as `ages`, women are spread as in the stable population.
    As printed, the equation's fertility terms lack the width of the group.
    """
    net = _net_maternity(table, maternity)
    return _value_in(table.ages if ages is None else AgeGroups(ages), table, net, _lotka_root(table, net))


@dataclass(frozen=True, eq=False)
class LastingEffect:
    """What some women add in the long run.

    `reproductive_value` is V, the number of newborn girls who would add as much. In t years, for large t,
    they add exp(rt) times `births` to the girls born in a year, and exp(rt) times `population` to females.
    """

    reproductive_value: Floats
    births: Floats
    population: Floats


def lasting_effect(
    women: Population | ArrayLike, table: LifeTable, maternity: ArrayLike, *, ages: Ages | None = None
) -> LastingEffect:
    """The ultimate effect of one year's migrants or deaths, or of a whole population (sections 8.2, 8.7-8).

    `women` is a Population, or numbers by age that are negative for those who leave or die. Their `ages` are
    the table's, or wider groups. Migrants take on the rates of the place.
    """
    if isinstance(women, Census):
        raise InputError('Give one sex of the census, as in census["female"].')
    if isinstance(women, Population):
        if ages is not None:
            raise InputError("A Population has its own ages. Leave `ages` out.")
        ages, women = women.ages, women.counts
    counts = floats(women, "women")
    net = _net_maternity(table, maternity, women=counts.shape[:-1])
    groups = table.ages if ages is None else AgeGroups(ages)
    if counts.shape[-1:] != (len(groups),):
        raise InputError(
            f"women has shape {counts.shape}, for {groups}. Give one number for each group, or other `ages`."
        )
    growth = _lotka_root(table, net)
    value = np.vecdot(counts, _value_in(groups, table, net, growth))
    births = value / _mothers_age(table, net, growth)
    return LastingEffect(value, births, births / birth_rate(table, growth))


def cut_for_growth(
    table: LifeTable, maternity: ArrayLike, target: ArrayLike = 0.0, *, from_age: ArrayLike = 0.0
) -> Floats:
    """The share of births `from_age` on that must be lost for the intrinsic rate to be `target` (eq. 8.4.2).

    It is also the share of every cohort that must emigrate at that exact age (eq. 8.5.1). Above 1, the target
    cannot be reached from that age. Below 0, it takes more births, or immigrants.
    """
    rate, age = yearly(target, "target"), floats(from_age, "from_age")
    rates = _maternity(table, maternity, target=rate.shape, from_age=age.shape)
    births = Above(table, rate, rates)
    later = births(exact_age(age, table.ages, "from_age"))
    if (later <= 0).any():
        raise InputError("No daughters are born after from_age, so no cut there has an effect. Lower it.")
    return (births(np.zeros(())) - 1) / later


def stable_momentum(
    birth_rate: ArrayLike,
    e0: ArrayLike,
    nrr: ArrayLike,
    *,
    growth: ArrayLike | None = None,
    mean_age: ArrayLike | None = None,
) -> Floats:
    """Ultimate over present size if a stable population's fertility fell at once to replacement (eq. 8.6.4).

    All figures are those before the fall, and `mean_age` is a cohort's mean age of childbearing. Without it
    and `growth`, this is Frauenthal's b e0 / sqrt(NRR).
    """
    births = between(positive(birth_rate, "birth_rate"), 0, 1, "birth_rate, per person,")
    years, daughters = positive(e0, "e0"), positive(nrr, "nrr")
    shapes = {"birth_rate": births.shape, "e0": years.shape, "nrr": daughters.shape}
    if growth is None and mean_age is None:
        together(**shapes)
        return births * years / np.sqrt(daughters)
    if growth is None or mean_age is None:
        raise InputError("Give both growth and mean_age, or neither for Frauenthal's approximation.")
    rate, age = yearly(growth), positive(mean_age, "mean_age")
    together(**shapes, growth=rate.shape, mean_age=age.shape)
    # At replacement the formula is 0/0, and Frauenthal's is its limit.
    level = (np.abs(rate) < 1e-9) & (np.abs(daughters - 1) < 1e-6)
    if (~level & (rate * (daughters - 1) <= 0)).any():
        raise InputError("growth and nrr disagree: a stable population grows just when its nrr is above 1.")
    ratio = (1 - 1 / daughters) / np.where(level, 1, rate * age)
    return births * years * np.where(level, daughters**-0.5, ratio)

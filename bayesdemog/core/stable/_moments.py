"""Growth from the ages of childbearing (Keyfitz and Caswell 2005, sections 6.1-6.2)."""

from math import factorial
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, between, floats, positive, together
from .._roots import how_many
from ..errors import InputError, NoRootError
from ..mortality import LifeTable
from ..mortality._moments import cumulants_of
from ._checks import yearly
from .reproduction import _discounted, _maternity, _net, _net_maternity, _root_at_ages
from .structure import group_ages

_MOST_CUMULANTS = 10
_MOST_STEPS = 100


def checked_maternity(table: LifeTable, maternity: ArrayLike, **others: tuple[int, ...]) -> Floats:
    """`maternity` that fits the table, ends before its open group and broadcasts with `others`."""
    rates = _maternity(table, maternity, **others)
    if rates[..., -1].any():
        raise InputError(
            f"There are births in the open group, {table.ages.labels[-1]}. Open it after childbearing ends."
        )
    _net(table, rates)
    return rates


def cumulants(people: Floats, years: Floats, order: int = 4) -> list[Floats]:
    """The first cumulants of age: the mean, the variance, and on to `order`."""
    shares = people / people.sum(axis=-1, keepdims=True)
    mean = (shares * years).sum(axis=-1)
    distance, moments = years - mean[..., None], []
    for _ in range(order):
        shares = shares * distance
        moments.append(shares.sum(axis=-1))
    # About the mean, where the moments do not cancel.
    return [mean, *np.moveaxis(cumulants_of(moments), -1, 0)[1:]]


def gross_reproduction_rate(table: LifeTable, maternity: ArrayLike) -> Floats:
    """Daughters of a woman who lives through childbearing (eq. 6.5.7). The table gives only the groups."""
    return checked_maternity(table, maternity)[..., :-1] @ table.ages.widths


def maternity_cumulants(
    table: LifeTable, maternity: ArrayLike, growth: ArrayLike = 0.0, *, order: int = 4
) -> Floats:
    """The mean, variance and further cumulants of net maternity, on the last axis (eq. 6.2.1).

    They are a cohort's or, at the intrinsic `growth`, those of mothers in the stable population. Each group
    stands at its midpoint, without Sheppard's correction.
    """
    if not isinstance(order, Integral) or not 1 <= order <= _MOST_CUMULANTS:
        raise InputError(f"order is a whole number from 1 to {_MOST_CUMULANTS}, not {order!r}.")
    rate = yearly(growth)
    net = _net_maternity(table, maternity, growth=rate.shape)
    return np.stack(cumulants(_discounted(table, net, rate), group_ages(table), order), axis=-1)


def intrinsic_rate_from_cumulants(nrr: ArrayLike, cumulants: ArrayLike) -> Floats:
    """Lotka's r from the NRR and as many cumulants of net maternity as the last axis holds (eq. 6.2.2).

    The mean alone gives log(NRR) / mean, and with the variance net maternity is taken as a normal curve.
    """
    target, given = np.log(positive(nrr, "nrr")), np.atleast_1d(floats(cumulants, "cumulants"))
    if not 1 <= given.shape[-1] <= _MOST_CUMULANTS:
        raise InputError(
            f"cumulants has shape {given.shape}. Put the mean, the variance and so on, {_MOST_CUMULANTS} at "
            "most, on the last axis."
        )
    shape = together(nrr=target.shape, cumulants=given.shape[:-1])
    positive(given[..., 0], "The mean age of childbearing")
    between(given[..., 1:2], 0, np.inf, "The variance")
    powers = np.arange(given.shape[-1])
    scaled = given / [factorial(power) for power in powers]
    # A polynomial has other roots. Newton's steps from r = 0 must keep to the branch on which it rises.
    growth, lost = np.zeros(shape), np.zeros(shape, dtype=bool)
    for _ in range(_MOST_STEPS):
        terms = scaled * (-growth[..., None]) ** powers
        slope = terms.sum(axis=-1)
        lost |= slope <= 0
        step = (target - growth * (terms / (powers + 1)).sum(axis=-1)) / np.where(lost, np.inf, slope)
        lost |= np.abs(growth + step) > 1
        growth = np.where(lost, 0, growth + step)
        if (np.abs(step) < 1e-14).all():
            break
    if (failed := lost | (np.abs(step) > 1e-10)).any():
        raise NoRootError(
            "No growth rate between -100% and 100% a year solves the series. Check the nrr and the order of "
            "the cumulants, the mean first." + how_many(failed)
        )
    return growth[()]


def intrinsic_rate_from_ages(ages: ArrayLike, daughters: ArrayLike = 1.0) -> Floats:
    """Lotka's r if a newborn girl can expect so many `daughters` at each of these exact `ages` (eq. 6.1.6).

    That serves one family, a teacher and her successors (section 14.8), or a printed column of net maternity
    at its midpoints.
    """
    years = np.atleast_1d(between(ages, 0, 200, "ages"))
    births = between(daughters, 0, 1e9, "daughters")
    if births.shape[-1:] not in ((), (1,), years.shape[-1:]):
        raise InputError(f"daughters has shape {births.shape}. Give one for each of {years.shape[-1]} ages.")
    together(ages=years.shape[:-1], daughters=births.shape[:-1])
    years, births = np.broadcast_arrays(years, births)
    if (births.sum(axis=-1) == 0).any():
        raise InputError("No daughters are born at any age, so there is no stable population.")
    return _root_at_ages(years, births)

"""From death rates to a life table, with corrections from the neighbouring age groups.

Equation numbers are those of Keyfitz and Caswell (2005). `LifeTable.from_mx` has the rules that need none.
"""

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array, Floats, between, together, with_last
from ..ages import AgeGroups, Ages, by_age, refuse
from ..errors import InputError
from ..population import Sex
from ._separation import InfantRule
from ._within import group_hazards
from .life_table import Closing, LifeTable


def flanked(ages: AgeGroups) -> Array:
    """Which groups lie between two closed ones of their own width.

    The group that starts at birth is no neighbour, since its rate says nothing of the slope beside it.
    """
    widths, found = ages.widths, np.zeros(len(ages), dtype=bool)
    found[1:-2] = (
        (widths[:-2] == widths[1:-1]) & (widths[2:] == widths[1:-1]) & (np.array(ages.starts[:-3]) > 0)
    )
    if not found.any():
        raise InputError(
            f"This correction needs three closed groups of one width after the first, not {ages}."
        )
    return found


def across(values: Floats) -> Floats:
    """The next group's value less the previous one's. It means something only where `flanked`."""
    return np.roll(values, -1, axis=-1) - np.roll(values, 1, axis=-1)


def relative_change(exposure: ArrayLike, ages: AgeGroups) -> Floats:
    """`across` the population of each flanked group, over its own; 0 in the others."""
    people, inner = by_age(exposure, ages, "exposure"), flanked(ages)
    refuse(inner & (people == 0), ages, "Exposure is zero", "Open the last group at a lower age.")
    return np.where(inner, across(people) / np.where(inner, people, 1), 0)


def _corrected(plain: LifeTable, where: Array, mean_hazard: Floats, a0: InfantRule) -> LifeTable:
    ages = plain.ages
    mend = "The data are too rough for it: smooth them, or use LifeTable.from_mx."
    refuse(where & (mean_hazard < 0), ages, "The correction makes the death rate negative", mend)
    qx = np.where(where, -np.expm1(-np.append(ages.widths, 0) * np.where(where, mean_hazard, 0)), plain.qx)
    return LifeTable.from_qx(qx, ages, plain.sex, a0=a0, close=plain.ax[..., -1])


def keyfitz_frauenthal(
    mx: ArrayLike,
    exposure: ArrayLike,
    ages: Ages,
    sex: Sex = "both",
    *,
    second_pass: bool = False,
    a0: InfantRule = "andreev-kingkade",
    close: Closing = "constant",
) -> LifeTable:
    """The table of observed rates, corrected for the slope of the population within each group (eq. 2.2.12).

    npx = exp(-n (M + C)), where C = (N before - N after) (M after - M before) / 48 N. A `second_pass` takes
    the slope of mortality from the first pass's table. Groups without deaths, or without two closed
    neighbours of their own width, are left to `LifeTable.from_mx`, whose `a0` and `close` these are.
    """
    groups = AgeGroups(ages)
    rates, weight = by_age(mx, groups, "mx"), -relative_change(exposure, groups) / 48
    together(mx=rates.shape[:-1], exposure=weight.shape[:-1])
    plain, where = LifeTable.from_mx(rates, groups, sex, a0=a0, close=close), flanked(groups) & (rates > 0)
    table = _corrected(plain, where, rates + weight * across(rates), a0)
    if second_pass:
        unweighted = with_last(group_hazards(table) / groups.widths, 0)
        table = _corrected(plain, where, rates + weight * across(unweighted), a0)
    return table


def greville(
    mx: ArrayLike,
    ages: Ages,
    sex: Sex = "both",
    *,
    slope: ArrayLike | None = None,
    a0: InfantRule = "andreev-kingkade",
    close: Closing = "constant",
) -> LifeTable:
    """The table of a stationary population's rates: -log npx = n m + n^3 m^2 slope / 12 (eq. 2.2.13).

    The `slope` of log mortality over age is one for all ages from 5 up. Without it, each group takes its own
    from its two neighbours, and those that lack them are left to `LifeTable.from_mx`. That has Reed and
    Merrell's slope, 0.096 (eq. 2.2.14).
    """
    groups = AgeGroups(ages)
    rates, widths = by_age(mx, groups, "mx"), np.append(groups.widths, 1)
    if slope is None:
        where = flanked(groups)
        needed = np.roll(where, 1) | np.roll(where, -1)
        refuse(needed & (rates == 0), groups, "mx is zero, and has no log,", "Give `slope`, such as 0.096.")
        rise = across(np.log(np.where(needed, rates, 1))) / (2 * widths)
    else:
        where = np.append(np.array(groups.starts[:-1]) >= 5, False)
        rise = between(slope, -1, 1, "slope, per year of age,")[..., None]
        together(mx=rates.shape[:-1], slope=rise.shape[:-1])
    plain = LifeTable.from_mx(rates, groups, sex, a0=a0, close=close)
    return _corrected(plain, where, rates + (widths * rates) ** 2 * rise / 12, a0)

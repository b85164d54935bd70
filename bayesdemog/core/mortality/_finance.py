"""Present values on one life (Keyfitz and Caswell 2005, section 2.5).

Payments are continuous, and `interest` is a force of interest: log(1.03) for 3% a year. Ages are those at
which a group starts. A contract runs for life, or `until` an age.
"""

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, between, together, with_last
from ..errors import InputError
from ._checks import draws_of
from ._within import Deaths
from .life_table import LifeTable


def _values(table: LifeTable, interest: ArrayLike, age: int, until: int | None) -> tuple[Floats, Floats]:
    """The annuity and the assurance."""
    draws, ages = draws_of(table), table.ages
    rate = between(interest, -0.5, 0.5, "interest, a rate per year such as 0.03,")
    together(table=draws, interest=rate.shape)
    if np.ndim(age) or (until is not None and np.ndim(until)):
        raise InputError("Give one age at a time.")
    first, end = ages.index(age), len(ages) if until is None else ages.index(until)
    if end < first:
        raise InputError(f"The contract ends at {until}, before age {age}. Give a later `until`.")
    deaths, force = Deaths.of(table), rate[..., None]
    open_years = np.zeros(())
    if until is None:
        leaving = 1 / table.ax[..., -1] + rate
        if (leaving <= 0).any():
            raise InputError(
                f"At this negative interest the open group, {ages.labels[-1]}, has no finite value. Give a "
                "higher rate, or an age `until` which the contract runs."
            )
        open_years = 1 / leaving
    years = with_last(deaths.discounted(force), open_years)
    claims = with_last(
        deaths.qx * deaths.mean(lambda lived: np.exp(-force * lived)), open_years / table.ax[..., -1]
    )
    carried = with_last((1 - deaths.qx) * np.exp(-force * ages.widths), 0)
    paid = assured = np.zeros(years.shape[:-1])[()]
    for group in reversed(range(first, end)):
        paid = years[..., group] + carried[..., group] * paid
        assured = claims[..., group] + carried[..., group] * assured
    return paid, assured


def annuity(table: LifeTable, interest: ArrayLike, age: int, *, until: int | None = None) -> Floats:
    """The value at `age` of 1 a year while alive (eq. 2.5.1). Without interest it is the life expectancy."""
    return _values(table, interest, age, until)[0]


def assurance(table: LifeTable, interest: ArrayLike, age: int, *, until: int | None = None) -> Floats:
    """The value at `age` of 1 paid at death (eq. 2.5.2)."""
    return _values(table, interest, age, until)[1]


def premium(table: LifeTable, interest: ArrayLike, age: int, *, until: int | None = None) -> Floats:
    """The level yearly payment from `age` that buys an assurance of 1 (eq. 2.5.3)."""
    paid, assured = _values(table, interest, age, until)
    if until == age:
        raise InputError(f"The contract starts and ends at {age}, so nothing is paid. Give a later `until`.")
    return assured / paid


def reserve(
    table: LifeTable, interest: ArrayLike, age: int, later_age: int, *, until: int | None = None
) -> Floats:
    """Claims less premiums still to come at `later_age`, on 1 assured at `age` (section 2.5.2)."""
    yearly, (paid, assured) = (
        premium(table, interest, age, until=until),
        _values(table, interest, later_age, until),
    )
    if later_age < age:
        raise InputError(f"later_age is {later_age}, before the policy is bought at {age}. Swap the two.")
    return assured - yearly * paid

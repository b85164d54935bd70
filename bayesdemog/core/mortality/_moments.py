"""The ages of the living and of the dying in a life table (Keyfitz and Caswell 2005, sections 4.4.1 and 6.6).

Cumulants lie along the last axis: the mean, the variance, and so on.
"""

from math import comb, factorial
from numbers import Integral
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, between, floats, not_negative, one_of, positive, together
from ..errors import InputError
from ._checks import draws_of
from ._within import Deaths
from .life_table import LifeTable

_MOST = 8


def _carried(cumulants: list[Floats], moments: list[Floats], order: int) -> Floats | int:
    """The moment of this order about zero, less its cumulant. Both lists start at order 1."""
    return sum(comb(order - 1, k - 1) * cumulants[k - 1] * moments[order - k - 1] for k in range(1, order))


def cumulants_of(moments: list[Floats]) -> Floats:
    found: list[Floats] = []
    for order, moment in enumerate(moments, 1):
        found.append(moment - _carried(found, moments, order))
    return np.stack(np.broadcast_arrays(*found), axis=-1)


def _moments(cumulants: Floats) -> list[Floats]:
    given, found = list(np.moveaxis(cumulants, -1, 0)), list[Floats]()
    for order, cumulant in enumerate(given, 1):
        found.append(cumulant + _carried(given, found, order))
    return found


def _checked(cumulants: ArrayLike, name: str, fewest: int = 1) -> Floats:
    given = np.atleast_1d(floats(cumulants, name))
    if not fewest <= given.shape[-1] <= _MOST + 1:
        raise InputError(
            f"{name} has shape {given.shape}. Put the mean, the variance and so on, from {fewest} to "
            f"{_MOST + 1} of them, on the last axis."
        )
    positive(given[..., 0], f"The mean age of the {name}")
    not_negative(given[..., 1:2], f"The variance of the {name}")
    return given


def _of_living(dying: list[Floats]) -> list[Floats]:
    """Moments of the living from those of the dying, by parts (eq. 6.6.2)."""
    return [moment / (order * dying[0]) for order, moment in enumerate(dying[1:], 2)]


def _ages_at_death(table: LifeTable, orders: int) -> list[Floats]:
    """Moments of the years from the first age to death."""
    deaths, dx, starts = Deaths.of(table), table.dx, np.array(table.ages.starts) - table.ages.starts[0]
    moments = []
    for order in range(1, orders + 1):
        closed = deaths.mean(lambda years, order=order: (starts[:-1] + years) ** order)  # type: ignore[misc]
        last = sum(
            comb(order, k) * factorial(k) * table.ax[..., -1] ** k * float(starts[-1]) ** (order - k)
            for k in range(order + 1)
        )
        moments.append(np.vecdot(dx[..., :-1], closed) + dx[..., -1] * last)
    return moments


def age_cumulants(table: LifeTable, of: Literal["living", "dying"], *, order: int = 4) -> Floats:
    """The mean, variance and further cumulants of age in the stationary population, or of age at death."""
    draws_of(table)
    one_of(of, ("living", "dying"), "of")
    if not isinstance(order, Integral) or not 1 <= order <= _MOST:
        raise InputError(f"order is a whole number from 1 to {_MOST}, not {order!r}.")
    moments = _ages_at_death(table, order) if of == "dying" else _of_living(_ages_at_death(table, order + 1))
    found = cumulants_of(moments)
    found[..., 0] += table.ages.starts[0]
    return found


def mean_remaining_life(table: LifeTable) -> Floats:
    """Life expectancy averaged over the stationary population (section 4.4.1).

    It equals the mean of the years that they have lived since the first age.
    """
    draws_of(table)
    return _of_living(_ages_at_death(table, 2))[0]


def dying_from_living(e0: ArrayLike, living: ArrayLike) -> Floats:
    """The cumulants of age at death, one more than are given of the `living` (eq. 6.6.2).

    Ages count from birth. For a table that starts later, take its first age off the mean beforehand.
    """
    mean, given = positive(e0, "e0"), _checked(living, "living")
    together(e0=mean.shape, living=given.shape[:-1])
    if (2 * given[..., 0] < mean).any():
        raise InputError("The mean age of the living is below half of e0, as in no life table. Check both.")
    return cumulants_of([mean, *(order * mean * moment for order, moment in enumerate(_moments(given), 2))])


def living_from_dying(dying: ArrayLike) -> Floats:
    """The cumulants of the age of the living, one fewer than are given of the `dying` (eq. 6.6.2).

    Ages count from birth, as in `dying_from_living`.
    """
    return cumulants_of(_of_living(_moments(_checked(dying, "dying", 2))))


def e0_from_crude_rates(
    birth_rate: ArrayLike,
    death_rate: ArrayLike,
    *,
    dying: ArrayLike | None = None,
    living: ArrayLike | None = None,
    growth: ArrayLike | None = None,
) -> Floats:
    """Life expectancy in a stable population, with the cumulants of a life table thought to be like its own.

    Give those of the `dying` (eq. 6.6.3), whose mean is not used, or of the `living` (eq. 6.6.4). The series
    has a term for each. `growth` is the birth rate less the death rate, unless it is known more exactly.
    """
    births, deaths = (
        between(positive(rate, name), 0, 1, f"{name}, a rate per person such as 0.03,")
        for rate, name in [(birth_rate, "birth_rate"), (death_rate, "death_rate")]
    )
    cumulants = living if dying is None else dying
    if cumulants is None or (dying is not None and living is not None):
        raise InputError("Give the cumulants of the `dying` or of the `living`: one of the two.")
    given = _checked(cumulants, "living" if dying is None else "dying")
    known = np.zeros(()) if growth is None else floats(growth, "growth")
    together(birth_rate=births.shape, death_rate=deaths.shape, growth=known.shape, cumulants=given.shape[:-1])
    gap = births - deaths
    rate = gap if growth is None else known
    if (np.abs(rate - gap) > 0.05 * np.abs(gap)).any():
        raise InputError("growth is over 5% away from the birth rate less the death rate. Leave it out.")
    powers = np.arange(given.shape[-1])
    terms = given * (-rate[..., None]) ** powers / [factorial(power + 1) for power in powers]
    if dying is None:
        with np.errstate(over="ignore"):
            e0 = np.exp(rate * terms.sum(axis=-1)) / births
    else:
        still = rate == 0
        first = np.where(still, 1 / deaths, np.log1p(gap / deaths) / np.where(still, 1, rate))
        e0 = first - terms[..., 1:].sum(axis=-1)
    if not (np.isfinite(e0) & (e0 > 0)).all():
        raise InputError(
            "The series does not converge at this growth. Check the rates, or give fewer cumulants."
        )
    return e0

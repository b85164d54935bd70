"""Populations that are not stable: Arthur (1981), sections 5-6, and Keyfitz and Caswell (2005), 14.3-4."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ..core import InputError, LifeTable, Population
from ..core._arrays import Floats, between, broadcast, floats, one_between
from ..indirect._comparison import AgeRange, Comparison, checked_range, common_shape, label
from ..indirect._lines import _log_births, _midpoint


@dataclass(frozen=True, eq=False)
class TransientResponse:
    """First-order changes, each as a share of the thing itself.

    `births` and `total` are (..., time). Each cohort's `survival` from birth, and its share of the
    `age_distribution`, are (..., time, age).
    """

    births: Floats
    survival: Floats
    total: Floats
    age_distribution: Floats


def transient_response(
    population: ArrayLike,
    maternity: ArrayLike | None = None,
    *,
    births_change: ArrayLike = 0.0,
    maternity_change: ArrayLike = 0.0,
    mx_change: ArrayLike = 0.0,
    width: float = 1,
) -> TransientResponse:
    """How births and the age composition respond over time to changes that begin at the first date.

    Arthur's eqs. 54-63. Being of first order, it is good for two or three generations.

    population
        (..., time, age) people without the change, in groups as wide as the steps of time, `width` years.
    maternity
        (..., time, age) rates. The youngest group at each date is in proportion to these times the people.
        Without them, changes have no echo: births do not depend on the number of mothers.
    births_change
        (..., time) further births, as a share of each date's own.
    maternity_change, mx_change
        (..., time, age). A death rate is the one in the step that brings a cohort to that date and age.
    """
    people = between(population, 0, np.inf, "The population")
    if people.ndim < 2 or not people.sum(axis=-1).all():
        raise InputError("Give the population as (..., time, age), with some people at every date.")
    people, rates, bearing, dying, further = broadcast(
        population=people,
        maternity=between(0 if maternity is None else maternity, 0, np.inf, "Maternity"),
        maternity_change=floats(maternity_change, "The change in maternity"),
        mx_change=floats(mx_change, "The change in mx"),
        births_change=between(births_change, -1, np.inf, "The change in births, as a share,")[..., None],
    )
    if maternity is None and bearing.any():
        raise InputError("A change in maternity needs the maternity that it changes.")
    if (wrong := rates + bearing < -1e-12 * rates).any():
        *_, date, age = np.argwhere(wrong)[0]
        raise InputError(f"The change makes maternity negative at date {date}, age group {age}.")
    born = (people * rates).sum(axis=-1, keepdims=True)
    if maternity is not None and (not born.all() or rates[..., 0].any()):
        raise InputError("Maternity must give some births at every date, and none in the youngest group.")
    mothers = people / np.where(born > 0, born, 1)

    survival = -one_between(width, 0.01, 50, "The width of a step") * dying
    cohorts = np.zeros(people.shape)
    for date in range(people.shape[-2]):
        if date:
            survival[..., date, 1:] += survival[..., date - 1, :-1]
            cohorts[..., date, 1:] = cohorts[..., date - 1, :-1]
        echo = rates[..., date, :] * (cohorts[..., date, :] + survival[..., date, :])
        gained = (mothers[..., date, :] * (echo + bearing[..., date, :])).sum(axis=-1)
        cohorts[..., date, 0] = gained + further[..., date, 0]
    total = np.average(cohorts + survival, axis=-1, weights=people)
    return TransientResponse(cohorts[..., 0], survival, total, cohorts + survival - total[..., None])


def composition_bias(rates: ArrayLike, population: ArrayLike, change: ArrayLike) -> Floats:
    """The part of a crude rate's change that comes from the ages of the population (eqs. 67-69).

    `rates` and `population` are by age at the first date, and `change` is in people. Take the result from the
    measured change to leave that of the rates themselves. As printed, eq. 69 lacks a factor d.
    """
    by_age, people, moves = broadcast(
        rates=floats(rates, "The rates"),
        population=between(population, 0, np.inf, "The population"),
        change=floats(change, "The change"),
    )
    if not people.ndim or not people.sum(axis=-1).all() or (people + moves < -1e-12 * people).any():
        raise InputError("Give people by age, and a change that makes none of their numbers negative.")
    crude = np.average(by_age, axis=-1, weights=people, keepdims=True)
    return ((by_age - crude) * moves).sum(axis=-1) / people.sum(axis=-1)


def birth_pulse_bias(table: LifeTable, size: ArrayLike) -> Floats:
    """The bias in a stationary crude death rate while one year's further births are in each age group.

    They are a share `size` of the usual number, and have no echo (eq. 70). The open group is left out.
    """
    closed = len(table.ages) - 1
    pulse = np.eye(closed, closed + 1) * (table.Lx[..., :-1] / table.ages.widths)[..., None]
    share = between(size, -1, np.inf, "The size of the pulse")[..., None, None]
    return composition_bias(table.mx[..., None, :], table.Lx[..., None, :], share * pulse)


@dataclass(frozen=True, eq=False)
class QuasiStable:
    """Fertility at time t from the census is exp(k1 t + k2 t (t - A)) times today's, where A is a generation.

    `growth` is the intrinsic rate of today's fertility, and not the natural increase. `age_distribution`
    is the fit's share of the whole population in each group of the fitted ages, to set against the census.
    """

    birth_rate: Floats
    growth: Floats
    k1: Floats
    k2: Floats
    age_distribution: Floats


def quasi_stable(
    population: Population,
    table: LifeTable,
    mean_age: ArrayLike,
    ages: AgeRange = (5, 74),
    *,
    terms: Literal[0, 1, 2] = 2,
) -> QuasiStable:
    """Birth and growth rates from one census when fertility has been changing (K&C eq. 14.3.4).

    `mean_age` is that of mothers. With one of the `terms` it is Coale and Zelnik's model, and with none
    Bourgeois-Pichat's. It assumes a closed population whose mortality has not changed.
    """
    if terms not in (0, 1, 2):
        raise InputError(f"terms is 0, 1 or 2, not {terms!r}.")
    data, generation = Comparison(population, table), between(mean_age, 15, 50, "The mean age of mothers")
    common_shape(data.shape, generation.shape)
    _midpoint(data, checked_range(ages))
    span = data.ages.span(*ages)
    groups = [(data.ages.starts[at], data.ages.starts[at + 1] - 1) for at in range(span.start, span.stop)]
    if len(groups) < terms + 2:
        raise InputError(f"Ages {label(ages)} make {len(groups)} groups, and this fit needs {terms + 2}.")
    age = np.array([_midpoint(data, own) for own in groups])
    mothers = generation[..., None]
    bends = age * (age - mothers) / (2 * mothers), -age * (age**2 - mothers**2) / (3 * mothers)
    design = np.stack(np.broadcast_arrays(1.0, -age, *bends), axis=-1)[..., : terms + 2]
    observed = np.stack([_log_births(data, own) for own in groups], axis=-1)
    fitted = np.vecdot(np.linalg.pinv(design), observed[..., None, :])
    shares = data.population.shares[..., span] * np.exp(np.vecdot(design, fitted[..., None, :]) - observed)
    log_births, growth, k1, k2 = np.moveaxis(fitted @ np.eye(terms + 2, 4), -1, 0)
    return QuasiStable(np.exp(log_births), growth, k1, k2, shares)

"""Closed forms for a heterogeneous cohort or population. `ages` is one age, or several on the last axis."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, floats, not_negative, together
from ..errors import InputError
from ..growth._curves import over_time
from ..growth._exponential import selected
from ..mortality._checks import aligned, shares_of
from ..mortality._within import mean_exp


@dataclass(frozen=True, eq=False)
class Curve:
    """A cohort's observed `hazard`, and its `survival` from age 0."""

    hazard: Floats
    survival: Floats


def gamma_makeham(
    ages: ArrayLike, level: ArrayLike, slope: ArrayLike, variance: ArrayLike, *, constant: ArrayLike = 0.0
) -> Curve:
    """A cohort whose members have the hazard z level exp(slope age) + constant (eq. 19.4.7).

    Frailty z has a gamma distribution with mean 1 and this `variance`. The observed hazard levels off at
    slope / variance + constant.
    """
    x = not_negative(ages, "ages")
    a, b, v, c = over_time(
        x,
        level=not_negative(level, "level"),
        slope=floats(slope, "slope"),
        variance=not_negative(variance, "variance"),
        constant=not_negative(constant, "constant"),
    )
    if (b * x > 500).any():
        raise InputError("The individual hazard outgrows any number. Give the slope per year, such as 0.1.")
    cumulative = a * x * mean_exp(b * x)
    cohort = cumulative / mean_exp(np.log1p(v * cumulative))
    return Curve(a * np.exp(b * x) / (1 + v * cumulative) + c, np.exp(-cohort - c * x))


def changing_frailty(
    ages: ArrayLike, *, hazard: ArrayLike, hazard_step: ArrayLike, decline: ArrayLike, decline_step: ArrayLike
) -> Curve:
    """A cohort born alike, whose members pass through ever frailer states 0, 1, 2, ... (eqs. 19.4.12-15).

    In state z they die at the rate hazard + z hazard_step, and move on at decline + z decline_step.
    """
    x = not_negative(ages, "ages")
    given = {"hazard": hazard, "hazard_step": hazard_step, "decline": decline, "decline_step": decline_step}
    base, mu, first, gamma = over_time(x, **{name: not_negative(own, name) for name, own in given.items()})
    both = np.where(mu > 0, mu + gamma, 1)  # where frailty does no harm, any rate gives no excess
    passed, harm = -np.expm1(-both * x), mu / both
    left = np.where(mu > 0, harm + (1 - harm) * np.exp(-both * x), 1)
    # The integral of the excess hazard, in a form that keeps its limit when decline_step is 0.
    integral = np.where(mu > 0, x - passed / both / mean_exp(np.log(left)), 0)
    return Curve(base + first * harm * passed / left, np.exp(-base * x - first * integral))


def crude_rate_after_improvement(
    death_rates: ArrayLike, fall: ArrayLike, years: ArrayLike, *, shares: ArrayLike | None = None
) -> Floats:
    """The crude death rate, so many `years` after a `fall` in each subpopulation's hazard (section 19.5).

    The subpopulations, on the last axis, are stable and grew alike, with these crude `death_rates` and
    `shares` (equal by default). A fall at all ages leaves their birth rates alone and speeds their growth.
    Of two equal ones, a fall in the frailer raises the crude rate in the end if it is under half the gap
    between them (eq. 19.5.1).
    """
    rates, gain, span = (
        not_negative(death_rates, "death_rates"),
        floats(fall, "fall"),
        not_negative(years, "years"),
    )
    weights = np.ones(rates.shape[-1:]) if shares is None else not_negative(shares, "shares")
    aligned("subpopulation", death_rates=rates, fall=gain, shares=weights)
    together(death_rates=rates.shape[:-1], fall=gain.shape[:-1], shares=weights.shape[:-1], years=span.shape)
    if (gain > rates).any():
        raise InputError(
            "A fall is larger than its death rate. Give both per person, such as 0.002 and 0.02."
        )
    return np.vecdot(selected(shares_of(weights, "shares"), gain, span)[1], rates - gain)

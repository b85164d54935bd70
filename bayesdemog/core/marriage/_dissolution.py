"""How marriages end (Keyfitz and Caswell 2005, section 10.3.6, after Preston)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, between, floats, together, with_last
from ..errors import InputError
from ..mortality._within import mean_exp, mean_time
from ..stable._checks import yearly


@dataclass(frozen=True, eq=False)
class MarriageSurvival:
    """The fate of a cohort of marriages.

    surviving
        The share intact at the start of each group of durations, on the last axis.
    divorced, husband_dies, wife_dies
        The shares that end in each way. They add up to 1.
    mean_duration, duration_at_divorce
        The mean years that all marriages last, and those that end in divorce: NaN if none does.
    divorce_ratio
        A year's divorces over its marriages, when marriages have long grown at the given rate.
    """

    surviving: Floats
    divorced: Floats
    husband_dies: Floats
    wife_dies: Floats
    mean_duration: Floats
    duration_at_divorce: Floats
    divorce_ratio: Floats


def _years_married(hazard: Floats, widths: Floats) -> tuple[Floats, Floats]:
    """The share that reaches each group, and the years spent in it per marriage."""
    fall = hazard[..., :-1] * widths
    reaching = np.exp(-np.concatenate([np.zeros_like(hazard[..., :1]), fall.cumsum(axis=-1)], axis=-1))
    return reaching, reaching * with_last(widths * mean_exp(-fall), 1 / hazard[..., -1])


def _mean_wait(hazard: Floats, widths: Floats) -> Floats:
    """Mean years into each group at which the marriages that end in it do so."""
    return with_last(widths * mean_time(-hazard[..., :-1] * widths), 1 / hazard[..., -1])


def marriage_survival(
    divorce: ArrayLike,
    husband_mortality: ArrayLike,
    wife_mortality: ArrayLike,
    durations: ArrayLike = (0,),
    *,
    growth: ArrayLike = 0.0,
) -> MarriageSurvival:
    """Follow marriages through three independent risks, each a yearly hazard (eqs. 10.3.13 and 10.3.17).

    `durations` has the first year of each group, from 0, and the last group is open. A hazard is one number,
    or one for each group on the last axis, and is constant within a group. `growth` is that of the yearly
    number of marriages, and affects only `divorce_ratio`.
    """
    starts, rate = floats(durations, "durations"), yearly(growth)
    if starts.ndim != 1 or not starts.size or starts[0] or starts[-1] > 200 or (np.diff(starts) <= 0).any():
        raise InputError("Give durations as the first year of each group, rising from 0, as in 0, 5, 10.")
    given = {"divorce": divorce, "husband_mortality": husband_mortality, "wife_mortality": wife_mortality}
    risks = {name: between(own, 0, 10, f"{name}, a rate per year,") for name, own in given.items()}
    for name, own in risks.items():
        if own.shape[-1:] not in ((), (1,), starts.shape):
            raise InputError(
                f"{name} has shape {own.shape}, for {starts.size} group(s) of durations. Give one value for "
                "each, with duration as the last axis and draws before it."
            )
    together(growth=rate.shape, **{name: own.shape[:-1] for name, own in risks.items()})
    parting, husband, wife, _ = np.broadcast_arrays(*risks.values(), starts)
    hazard, widths = parting + husband + wife, np.diff(starts)
    if (hazard[..., -1] == 0).any():
        raise InputError("Marriages in the open group never end. Give the spouses a death rate there.")
    if (hazard[..., -1] + rate <= 0).any():
        raise InputError(
            "New marriages decline faster than the oldest ones end, so the ratio has no limit. Check growth."
        )
    surviving, years = _years_married(hazard, widths)
    divorced = np.vecdot(years, parting)
    waited = np.vecdot(years * parting, starts + _mean_wait(hazard, widths))
    return MarriageSurvival(
        surviving,
        divorced,
        np.vecdot(years, husband),
        np.vecdot(years, wife),
        years.sum(axis=-1),
        waited / np.where(divorced > 0, divorced, np.nan),
        np.vecdot(_years_married(hazard + rate[..., None], widths)[1], parting),
    )


def divorce_probability(divorce_ratio: ArrayLike, growth: ArrayLike, duration: ArrayLike) -> Floats:
    """Preston's chance that a marriage ends in divorce, from a year's divorces over its marriages (10.3.20).

    Marriages have grown steadily at `growth`, and `duration` is the mean of those that end in divorce. It is
    of first order in the growth. A result above 1 shows that the rates have not been steady.
    """
    ratio, rate = between(divorce_ratio, 0, 10, "divorce_ratio, per marriage,"), yearly(growth)
    years = between(duration, 0, 100, "duration")
    together(divorce_ratio=ratio.shape, growth=rate.shape, duration=years.shape)
    return ratio * np.exp(rate * years)

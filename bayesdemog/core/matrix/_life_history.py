"""Traits by age from a model by stage (Keyfitz and Caswell 2005, section 11.3).

The projection matrix is `transitions` plus `fertility`, which holds at [..., i, j] the offspring in stage i
of one parent in stage j, in one step.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, between, ratio, together, whole_number
from ..errors import InputError
from ._chains import checked, fundamental, life_cycle
from ._checks import refuse_draws, times
from ._dominant import Dominant

_WHOLE = "transitions + fertility"


@dataclass(frozen=True, eq=False)
class GenerationTime:
    """In steps. `growth` is the time to grow by the net reproduction rate (eq. 11.3.41). The others are the
    mean age of parents in a `cohort` (eq. 11.3.43) and in the `stable` population (eq. 11.3.45).
    """

    growth: Floats
    cohort: Floats
    stable: Floats


@dataclass(frozen=True, eq=False)
class AgeWithinStage:
    """The stable population, each part as (..., stage, age), where age 0 is the newborn.

    `people` is the book's X: those alive a step after the population numbered 1. `age_shares` sums to 1 over
    all the ages of a stage, those not shown included, and `stage_shares` over the stages of an age. A share
    of nobody is NaN.
    """

    people: Floats
    age_shares: Floats
    stage_shares: Floats


def fertility_at_age(transitions: ArrayLike, fertility: ArrayLike, age: ArrayLike) -> Floats:
    """Offspring in stage i per survivor, `age` steps after a start in stage j, at [..., i, j] (eq. 11.3.9).

    `age` broadcasts with the leading axes. A starting stage that has no survivors by then gives NaN.
    """
    moving, bearing = life_cycle(transitions, fertility)
    ages = between(age, 0, 1e9, "age")
    if (ages % 1).any():
        raise InputError(f"age must be whole steps, not {ages[ages % 1 > 0].flat[0]:g}.")
    together(transitions=moving.shape[:-2], fertility=bearing.shape[:-2], age=ages.shape)
    left = ages.astype(np.int64)[..., None, None]
    mix = np.eye(moving.shape[-1]) + np.zeros_like(moving)
    # Powers by repeated squaring, rescaled so that a rare survivor does not underflow to none.
    for _ in range(max(int(left.max(initial=0)).bit_length(), 1)):
        mix = np.where(left % 2, moving @ mix, mix)
        mix = ratio(mix, mix.sum(axis=-2, keepdims=True), 0)
        moving, left = moving @ moving, left // 2
        moving = ratio(moving, moving.max(axis=(-2, -1), keepdims=True), 0)
    return ratio(bearing @ mix, mix.sum(axis=-2, keepdims=True))


def lifetime_offspring(transitions: ArrayLike, fertility: ArrayLike) -> Floats:
    """Offspring in stage i over the life of one who starts in stage j, at [..., i, j] (eq. 11.3.32)."""
    moving, bearing = life_cycle(transitions, fertility)
    return bearing @ fundamental(moving)


def _per_generation(moving: Floats, bearing: Floats, name: str) -> Floats:
    # Only the stages that some are born into matter, and mostly there is one.
    born = np.asarray(bearing.any(axis=(*range(bearing.ndim - 2), -1)))
    born[0] = True
    return Dominant(bearing[..., born, :] @ fundamental(moving, name)[..., born]).growth


def net_reproduction_rate(transitions: ArrayLike, fertility: ArrayLike) -> Floats:
    """The growth in a generation: the dominant eigenvalue of `lifetime_offspring` (eq. 11.3.40)."""
    return _per_generation(*life_cycle(transitions, fertility), "transitions")


def at_replacement(moving: Floats, bearing: Floats, name: str = "transitions") -> tuple[Floats, Floats]:
    """The stationary matrix that scaling all fertility gives, and the net reproduction rate before it."""
    rate = _per_generation(checked(moving, name), bearing, name)
    refuse_draws(rate == 0, "No offspring live to have their own", "Check fertility.")
    return moving + bearing / rate[..., None, None], rate


def _births(dominant: Dominant, bearing: Floats) -> Floats:
    born = times(bearing, dominant.right)
    refuse_draws(
        ~born.any(axis=-1),
        f"The stable population of {_WHOLE} has no births",
        "A stage without offspring outlasts the rest. Leave it out of both matrices.",
    )
    return born


def generation_time(transitions: ArrayLike, fertility: ArrayLike) -> GenerationTime:
    """Three measures of the length of a generation. A parent in its first step of life has age 1.

    Where offspring are born into several stages, the mean ages weigh each by its reproductive value.
    """
    moving, bearing = life_cycle(transitions, fertility)
    stationary, rate = at_replacement(moving, bearing)

    def parents_age(dominant: Dominant) -> Floats:
        # The sum over ages in closed form: the reciprocal of the newborn's share of reproductive value.
        return dominant.growth / np.vecdot(dominant.value, _births(dominant, bearing))

    actual = Dominant(moving + bearing, _WHOLE)
    stable, cohort = parents_age(actual), rate * parents_age(Dominant(stationary, _WHOLE))
    # At replacement the ratio is 0/0. Near it, the mean of the two ages is the same to second order.
    log_growth = np.log(actual.growth)
    near_zero = np.abs(log_growth) < 1e-6
    growth = np.where(near_zero, (cohort + stable) / 2, np.log(rate) / np.where(near_zero, 1, log_growth))
    return GenerationTime(growth[()], cohort, stable)


def age_within_stage(transitions: ArrayLike, fertility: ArrayLike, steps: int) -> AgeWithinStage:
    """The stable population by stage and by age, from 0 to `steps` (section 11.3.6)."""
    moving, bearing = life_cycle(transitions, fertility)
    dominant = Dominant(moving + bearing, _WHOLE)
    growth = dominant.growth[..., None]
    cohorts = [_births(dominant, bearing)]
    for _ in range(whole_number(steps, 0, "steps")):
        cohorts.append(times(moving, cohorts[-1]) / growth)
    people = np.stack(cohorts, axis=-1)
    in_stage = (growth * dominant.right)[..., None]
    return AgeWithinStage(people, ratio(people, in_stage), ratio(people, people.sum(axis=-2, keepdims=True)))

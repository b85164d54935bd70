"""Lotka's renewal equation (Keyfitz and Caswell 2005, section 7.5.1)."""

from dataclasses import dataclass
from math import ceil

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, one_between, whole_number
from .._mothers import shared_groups
from ..ages import refuse
from ..errors import InputError
from ..mortality import LifeTable
from ..population import Population
from ..stable import people_per_birth
from ._spectrum import Complexes, Mothers


@dataclass(frozen=True, eq=False)
class Renewal:
    """Girls born a year, as (..., time), in steps whose middles are `time` years from the start.

    `births` is B(t), and `first_generation` is G(t), the part born to women who were alive at the start.
    `roots` are those of `lotka_roots`, and `coefficients` their Q of eq. 7.5.3. A complex root adds
    2 Re(Q exp(root t)) to the births at the instant t.
    """

    time: Floats
    births: Floats
    first_generation: Floats
    roots: Complexes
    coefficients: Complexes

    @property
    def trend(self) -> Floats:
        """The exponential that births settle on (eq. 7.5.4)."""
        return self.coefficients[..., :1].real * np.exp(self.roots[..., :1].real * self.time)


def renewal(
    women: Population, table: LifeTable, maternity: ArrayLike, *, years: float = 100, waves: int = 1
) -> Renewal:
    """The births that follow from `women` under fixed rates and no migration (eqs. 7.5.1-4).

    Steps are as wide as the groups of childbearing, and cover at least `years`. Within each of their groups
    the women are spread as in the stable population, so a stable population stays exactly on its trend.
    """
    mothers = Mothers.of(table, maternity)
    offsets = mothers.offsets(whole_number(waves, 0, "waves"))
    steps = ceil(one_between(years, 1, 10_000, "years") / mothers.step)
    if (mothers.growth * steps * mothers.step > 600).any():
        raise InputError(f"In {years:g} years these births outgrow any number. Ask for fewer years.")

    # From here on births are divided by exp(r t), and time runs in half steps.
    past, lags, half = _past_births(women, table, mothers), mothers.lags, mothers.step / 2
    first = np.zeros((*past.shape[:-1], max(2 * steps, lags[-1]) + 1))
    for group, lag in enumerate(lags):
        first[..., : lag + 1] += mothers.shares[..., group, None] * past[..., lag::-1]

    # The trapezoid rule gives half weight to time 0, where the new births begin.
    begun = first * np.where(np.arange(first.shape[-1]), 1, 0.5)
    born = np.zeros((*first.shape[:-1], lags[-1] + 2 * steps + 1))
    for at in range(2 * steps + 1):
        now = lags[-1] + at
        born[..., now] = begun[..., at] + np.vecdot(born[..., now - lags], mothers.shares)
    born[..., lags[-1]] *= 2

    discount = np.exp(-offsets[..., None] * half * np.arange(lags[-1] + 1))
    coefficients = half * (discount @ begun[..., : lags[-1] + 1, None])[..., 0] / mothers.mean_age(offsets)
    time = mothers.step * (np.arange(steps) + 0.5)
    rise = np.exp(mothers.growth[..., None] * time)
    return Renewal(
        time,
        rise * _by_step(born[..., lags[-1] :]),
        rise * _by_step(first[..., : 2 * steps + 1]),
        mothers.growth[..., None] + offsets + np.zeros(coefficients.shape),
        coefficients,
    )


def _past_births(women: Population, table: LifeTable, mothers: Mothers) -> Floats:
    """The births that the women survive from, over exp(r t), at each half step back from the start."""
    ages = shared_groups(women, table, mothers.net)
    if ages.starts[0]:
        raise InputError(f"The women start at age {women.ages.starts[0]}. Give the girls too, from age 0.")
    used = np.searchsorted(ages.starts, mothers.ages[-1])
    with np.errstate(over="ignore", invalid="ignore"):  # only in an open group, which is not used
        stable = table.ages.regroup(people_per_birth(table, mothers.growth), ages)[..., :used]
    counts = women.ages.regroup(women.counts, ages)[..., :used]
    refuse((stable == 0) & (counts > 0), ages, "There are women but no survivors", "Check the life table.")
    # Each point takes the mean over the half step around it, in which time to come counts as no births.
    half, edges = mothers.step / 2, np.array(ages.starts[: used + 1])[:, None]
    points = half * np.arange(mothers.lags[-1] + 1)
    overlap = np.diff(np.clip(edges, points - half / 2, points + half / 2), axis=0) / half
    return counts / np.where(stable > 0, stable, 1) @ overlap


def _by_step(values: Floats) -> Floats:
    """The mean over each step, by the trapezoid rule. It also cancels the zigzag that midpoints leave."""
    return (values[..., :-2:2] + 2 * values[..., 1::2] + values[..., 2::2]) / 4

"""The waves about the stable path, and how soon they fade (Keyfitz and Caswell 2005, 7.5.1 and 14.6).

`maternity` is daughters per woman per year, for every age group of the female life `table`.
"""

from dataclasses import dataclass
from math import factorial

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, between, floats, together, whole_number
from ..errors import InputError
from ..mortality import LifeTable
from ._spectrum import Complexes, Mothers


def lotka_roots(table: LifeTable, maternity: ArrayLike, *, waves: int = 1) -> Complexes:
    """The leading roots of Lotka's equation (eq. 6.1.2), as (..., 1 + waves), by falling real part.

    The first is the intrinsic rate. Each other, x + iy with y above 0, stands for itself and its conjugate:
    a wave of 2 pi / y years that grows at x a year. Births are at the midpoints of their groups, so waves
    shorter than two groups are left out.
    """
    mothers = Mothers.of(table, maternity)
    return mothers.growth[..., None] + mothers.offsets(whole_number(waves, 0, "waves"))


def wave_period(table: LifeTable, maternity: ArrayLike) -> Floats:
    """Years from a baby boom to its echo: the length of the wave that is slowest to fade."""
    return 2 * np.pi / lotka_roots(table, maternity)[..., 1].imag


def time_to_stability(table: LifeTable, maternity: ArrayLike, *, remaining: ArrayLike = 0.01) -> Floats:
    """Years until the slowest wave, relative to the trend, has only a share `remaining` of its first size.

    Eq. 14.6.1. It is infinite if all births fall in one age group, since the wave then never fades.
    """
    share = floats(remaining, "remaining")
    if (wrong := (share <= 0) | (share >= 1)).any():
        raise InputError(f"remaining is a share, above 0 and below 1, not {share[wrong].flat[0]:g}.")
    damping = -Mothers.of(table, maternity).offsets(1)[..., 1].real
    together(rates=damping.shape, remaining=share.shape)
    fades = damping > 1e-12
    return np.where(fades, -np.log(share) / np.where(fades, damping, 1), np.inf)[()]


def root_derivative(table: LifeTable, maternity: ArrayLike, cumulant: int, *, waves: int = 1) -> Complexes:
    """The derivative of each of `lotka_roots` in one cumulant of net maternity, with all the others fixed.

    `cumulant` is 1 for the mean, 2 for the variance, 3 for the third moment (the book's skewness), and so
    on; 0 is the log of the NRR. This solves eqs. 14.6.5-8 with no term of the series dropped.
    """
    order = whole_number(cumulant, 0, "cumulant")
    if order > 20:
        raise InputError(f"cumulant is the order of one, such as 2 for the variance, not its size, {order}.")
    mothers = Mothers.of(table, maternity)
    offsets = mothers.offsets(whole_number(waves, 0, "waves"))
    return (-mothers.growth[..., None] - offsets) ** order / factorial(order) / mothers.mean_age(offsets)


@dataclass(frozen=True, eq=False)
class MomentEffects:
    """Derivatives in the variance and the third moment of net maternity.

    Those of the `wave` are of the real part of its root, x2 and x3 in the book, and those of `growth` are of
    the intrinsic rate, r2 and r3.
    """

    wave_by_variance: Floats
    wave_by_skewness: Floats
    growth_by_variance: Floats
    growth_by_skewness: Floats


def moment_effects(growth: ArrayLike, root: ArrayLike, mean: ArrayLike, variance: ArrayLike) -> MomentEffects:
    """Approximations to `root_derivative` from the complex `root` and two moments (eqs. 14.6.14-17).

    As printed, x2, x3 and r3 each lack a minus sign: a wider spread of ages makes the wave fade sooner.
    """
    try:
        first, wave = (np.asarray(own, dtype=np.complex128) for own in (growth, root))
    except (TypeError, ValueError) as error:
        raise InputError(f"growth and root must be numbers ({error}).") from None
    x, y = floats(wave.real, "root"), floats(wave.imag, "root")
    if (y == 0).any():
        raise InputError("root must be complex, as in -0.03 + 0.22j. Take the second of `lotka_roots`.")
    if (first.imag != 0).any():
        raise InputError("growth must be real. Take the first of `lotka_roots`.")
    rate, age = between(first.real, -1, 1, "growth"), between(mean, 0.5, 100, "The mean age")
    spread = between(variance, 0, np.inf, "The variance")
    zero = np.zeros(together(growth=rate.shape, root=x.shape, mean=age.shape, variance=spread.shape))
    scale = age / y**2 + spread**2 / age
    return MomentEffects(
        zero - (spread * x / age + 1 / 2) / scale,
        zero - (spread * y**2 / (6 * age) - x / 2) / scale,
        zero + rate**2 / (2 * age),
        zero - rate**3 / (6 * age),
    )

"""Age at first marriage (Keyfitz and Caswell 2005, section 10.3.1).

`age` is one exact age, or several on the last axis. The axes of the parameters come before it.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, between, floats, positive, together
from ..errors import InputError

# Coale's standard risk, eq. 10.3.1.
_PLATEAU, _DEPTH, _PACE = 0.174, 4.411, 0.309

# The path of the Laplace inversion: a hyperbola that leans left by _LEAN, so that exp(st) dies away along
# it. It must lean by less than 45 degrees, or the normal curve's exp(s^2) would grow.
_LEAN, _STEP, _NODES, _REACH = np.pi / 8, 0.08, 52, 3.0


def _before_age(age: Floats, **parameters: Floats) -> list[Floats]:
    together(age=age.shape[:-1], **{name: own.shape for name, own in parameters.items()})
    return [own[..., None] if age.ndim else own for own in parameters.values()]


def first_marriage_risk(age: ArrayLike, *, origin: ArrayLike = 0.0, scale: ArrayLike = 1.0) -> Floats:
    """Coale's yearly rate of first marriage, among the single who will ever marry (eq. 10.3.1).

    Nobody marries before the age `origin`. A year of the standard takes `scale` years.
    """
    years = floats(age, "age")
    start, pace = _before_age(years, origin=floats(origin, "origin"), scale=positive(scale, "scale"))
    standard = np.maximum(years - start, 0) / pace
    return (years >= start) * _PLATEAU / pace * np.exp(-_DEPTH * np.exp(-_PACE * standard))


def ever_married(
    age: ArrayLike, *, origin: ArrayLike = 0.0, scale: ArrayLike = 1.0, ultimately: ArrayLike = 1.0
) -> Floats:
    """The share married by each age under `first_marriage_risk`, if a share `ultimately` marries at all."""
    from scipy.special import exp1  # slow to import

    years = floats(age, "age")
    start, pace, share = _before_age(
        years,
        origin=floats(origin, "origin"),
        scale=positive(scale, "scale"),
        ultimately=between(ultimately, 0, 1, "ultimately"),
    )
    # The risk integrates to an exponential integral, which is infinite where its argument underflows.
    reached = exp1(_DEPTH * np.exp(-_PACE * np.maximum(years - start, 0) / pace))
    return -share * np.expm1(-_PLATEAU / _PACE * (reached - exp1(_DEPTH)))


@dataclass(frozen=True, eq=False)
class AgeAtMarriage:
    """Among those who marry: the `density` and the share `married` by age, and the `mean` and `variance`."""

    density: Floats
    married: Floats
    mean: Floats
    variance: Floats


def _convolve(time: Floats, spread: Floats, waits: list[Floats]) -> tuple[Floats, Floats]:
    """The density and distribution of a centred normal plus exponentials, from their Laplace transform.

    Sums of exponentials such as eq. 10.3.3 divide by the differences of the rates, and so fail as two rates
    meet. The transform is a plain product.
    """
    begun = time > -10 * spread
    time = np.where(begun, time, 1)
    size = _REACH / (np.maximum(time, 0) + spread)
    # Before the mean entry, the path goes through the normal curve's saddle point, where nothing cancels.
    saddle = np.maximum(-time, 0) / np.where(spread > 0, spread, 1) ** 2
    density, married = np.zeros(()), np.zeros(())
    for along in (np.arange(_NODES) + 0.5) * _STEP:
        s = saddle + size * (1 + np.sin(1j * along - _LEAN))
        term = np.exp(s * (time + spread**2 / 2 * s)) * np.cos(1j * along - _LEAN)
        below = s
        for wait in waits:
            below = below * (1 + wait * s)
        term = term / below
        density, married = density + (term * s).real, married + term.real
    weight = begun * size * _STEP / np.pi
    # Rounding can leave a tail just outside its bounds.
    return np.maximum(weight * density, 0), np.clip(weight * married, 0, 1)


def age_at_marriage(
    age: ArrayLike, delays: ArrayLike, *, entry: ArrayLike = 0.0, entry_sd: ArrayLike = 0.0
) -> AgeAtMarriage:
    """Coale and McNeil's age at marriage: a normal age of `entry`, then exponential waits (eqs. 10.3.2-3).

    `delays` has the mean years of each independent wait on its last axis. They may be equal.
    """
    years, means = floats(age, "age"), np.atleast_1d(between(delays, 0, 100, "delays, in mean years,"))
    centre, sd = floats(entry, "entry"), between(entry_sd, 0, 100, "entry_sd")
    if not 1 <= means.shape[-1] <= 12:
        raise InputError(f"delays has shape {means.shape}. Give from 1 to 12 waits on the last axis.")
    total, start, spread = _before_age(years, delays=means.sum(axis=-1), entry=centre, entry_sd=sd)
    shape = np.broadcast_shapes(means.shape[:-1], centre.shape, sd.shape)
    if (total + spread == 0).any():
        raise InputError("All marry at one age, which has no density. Give a delay or an entry_sd above 0.")
    waits = [wait.reshape(total.shape) for wait in np.moveaxis(means, -1, 0)]
    # The transform overflows for times so short that they can only be rounding.
    time, spread = (np.where(np.abs(own) < 1e-18, 0, own) for own in (years - start, spread))
    density, married = _convolve(time, spread, waits)
    # A lone exponential starts at its peak.
    lone = (time == 0) & (spread == 0) & (np.count_nonzero(waits, axis=0) == 1)
    return AgeAtMarriage(
        density + lone / np.where(lone, total, 1),
        married,
        centre + means.sum(axis=-1) + np.zeros(shape),
        sd**2 + (means**2).sum(axis=-1) + np.zeros(shape),
    )

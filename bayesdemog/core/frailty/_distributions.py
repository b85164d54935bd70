"""How frailty, a fixed multiple of the hazard, is spread over a cohort at its first age.

Each distribution turns the cumulative hazard of an individual of frailty 1 into the cohort's, and back.
Those hazards have age as the last axis.
"""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, not_negative
from .._roots import newton
from ..errors import InputError
from ..growth._exponential import selected
from ..mortality._checks import aligned, shares_of
from ..mortality._within import mean_exp


@dataclass(frozen=True, init=False, eq=False)
class Gamma:
    """Gamma-distributed frailty with a mean of 1 (eq. 19.4.5). A `variance` of 0 makes all alike."""

    variance: Floats

    def __init__(self, variance: ArrayLike) -> None:
        object.__setattr__(self, "variance", not_negative(variance, "variance"))

    @property
    def _shape(self) -> tuple[int, ...]:
        return self.variance.shape

    def _selected(self, hazard: Floats) -> tuple[Floats, Floats, Floats]:
        """The cohort's cumulative hazard, and the mean and variance of its survivors' frailty."""
        variance = self.variance[..., None]
        mean = 1 / (1 + variance * hazard)
        return hazard / mean_exp(np.log1p(variance * hazard)), mean, variance * mean**2

    def _individual(self, observed: Floats) -> Floats:
        exponent = self.variance[..., None] * observed
        if (exponent > 200).any():
            raise InputError(
                "At this variance the individual hazard outgrows any number. Give a smaller one."
            )
        return observed * mean_exp(exponent)


@dataclass(frozen=True, init=False, eq=False)
class Discrete:
    """Classes with these `frailties`, on the last axis (eq. 19.4.11). `shares` may be counts, or equal."""

    frailties: Floats
    shares: Floats

    def __init__(self, frailties: ArrayLike, shares: ArrayLike | None = None) -> None:
        levels = not_negative(frailties, "frailties")
        weights = np.ones(levels.shape[-1:]) if shares is None else not_negative(shares, "shares")
        aligned("class", frailties=levels, shares=weights)
        object.__setattr__(self, "frailties", levels)
        object.__setattr__(self, "shares", shares_of(weights, "shares"))
        if (np.vecdot(levels, weights) == 0).any():
            raise InputError("Everybody's frailty is 0, so nobody dies. Give some class a frailty above 0.")

    @property
    def _shape(self) -> tuple[int, ...]:
        return np.broadcast_shapes(self.frailties.shape, self.shares.shape)[:-1]

    def _selected(self, hazard: Floats) -> tuple[Floats, Floats, Floats]:
        log_alive, _, mean, variance = selected(
            self.shares[..., None, :], self.frailties[..., None, :], -hazard
        )
        return -log_alive, mean, variance

    def _individual(self, observed: Floats) -> Floats:
        immune = np.vecdot(self.shares, self.frailties == 0)[..., None]
        mortal_left = 1 - np.exp(np.where(immune > 0, np.minimum(observed, 700), 0)) * immune
        if (mortal_left <= 0).any():
            raise InputError(
                "The table has fewer survivors than the class of frailty 0. Give it a smaller share."
            )
        # Even the sturdiest of the mortal classes are down to the survivors by then.
        least = np.where(self.frailties > 0, self.frailties, np.inf).min(axis=-1, keepdims=True)
        high = (observed - np.log(mortal_left) + 1) / least

        def misfit(hazard: Floats) -> tuple[Floats, Floats]:
            # Scaled, so that one tolerance suits hazards of any size.
            cohort, mean, _ = self._selected(np.sinh(hazard))
            return cohort - observed, mean * np.cosh(hazard)

        no_root = "No individual hazard gives this table. Bring the frailties closer together."
        return np.sinh(newton(misfit, np.full(high.shape, -1e-3), np.arcsinh(high), no_root))


Frailty: TypeAlias = Gamma | Discrete

"""Fecundability from waits to conception, and selection among women who differ (sections 16.2.2-16.2.8).

The month is the last axis, and a wait counts the month of conception.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, between, broadcast, not_negative, positive, sum_above
from ..errors import InputError
from ._checks import as_shares, in_order, one_whole, series, share

_MOST_MONTHS = 10_000


def _conceptions(conceptions: ArrayLike) -> Floats:
    return series(not_negative(in_order(conceptions, "conceptions"), "conceptions"), "conceptions", "month")


def _followed(
    conceptions: ArrayLike, women: ArrayLike | None, exposed: ArrayLike | None
) -> tuple[Floats, ...]:
    """Each month's conceptions, and the women at risk in it."""
    events = _conceptions(conceptions)
    if women is not None and exposed is not None:
        raise InputError("Give the women at the start or those exposed in each month, not both.")
    if exposed is not None:
        at_risk = not_negative(exposed, "exposed")
        if at_risk.shape[-1:] != events.shape[-1:]:
            raise InputError(
                f"exposed needs a value for each of the {events.shape[-1]} months, on the last axis. "
                "Give the number at the start as `women`."
            )
        events, at_risk = broadcast(conceptions=events, exposed=at_risk)
        if (events > at_risk).any():
            raise InputError("More women conceive in a month than are exposed in it. Check the two columns.")
        return events, at_risk
    if women is None:
        return events, sum_above(events)
    events, entering = broadcast(conceptions=events, women=not_negative(women, "women")[..., None])
    never = entering - events.sum(axis=-1, keepdims=True)
    if (never < -1e-12 * entering).any():
        raise InputError("There are more conceptions than women. Count each woman's first only.")
    return events, sum_above(events) + np.maximum(never, 0)


def pearl_index(
    conceptions: ArrayLike, *, women: ArrayLike | None = None, exposed: ArrayLike | None = None
) -> Floats:
    """Conceptions per woman-month of exposure (eq. 16.2.1). Times 1,200 it is per 100 woman-years.

    Give the `women` at the start if all are followed to the last month, or those `exposed` in each month if
    some are lost. With neither, only those who conceived are counted, and over a long study the index is the
    harmonic mean of their fecundability (eq. 16.2.5).
    """
    events, at_risk = _followed(conceptions, women, exposed)
    months = at_risk.sum(axis=-1)
    if (months == 0).any():
        raise InputError("No woman is exposed in any month. Give the number of `women`.")
    return events.sum(axis=-1) / months


def gini_index(conceptions: ArrayLike) -> Floats:
    """Gini's estimate of the arithmetic mean of fecundability (eq. 16.2.6).

    `conceptions` are those of months 1 to m + 1, with no woman lost. Each woman counts by her chance of
    conceiving within m months (eq. 16.2.7), so the sterile do not count.
    """
    events = _conceptions(conceptions)
    proven = events[..., :-1].sum(axis=-1)
    if (proven == 0).any():
        raise InputError("Gini's index needs two months or more, with conceptions before the last.")
    if (events[..., -1] > events[..., 0]).any():
        raise InputError(
            "More women conceive in the last month than in the first, so Gini's index is negative. "
            "Give single months, without an open group at the end."
        )
    return (events[..., 0] - events[..., -1]) / proven


@dataclass(frozen=True, init=False, eq=False)
class ConceptionTable:
    """A life table of conception. `hazard` is each month's chance, for women who have not yet conceived."""

    hazard: Floats

    def __init__(self, hazard: ArrayLike) -> None:
        object.__setattr__(self, "hazard", series(share(hazard, "hazard"), "hazard", "month"))

    @classmethod
    def from_counts(
        cls, conceptions: ArrayLike, *, women: ArrayLike | None = None, exposed: ArrayLike | None = None
    ) -> Self:
        """From women followed month by month (section 16.2.8). The arguments are those of `pearl_index`."""
        events, at_risk = _followed(conceptions, women, exposed)
        if (at_risk == 0).any():
            month = np.argwhere(at_risk == 0)[0, -1] + 1
            raise InputError(f"No woman is exposed in month {month}. End the table before it.")
        return cls(events / at_risk)

    @classmethod
    def from_mixture(cls, fecundability: ArrayLike, months: int, *, weights: ArrayLike | None = None) -> Self:
        """For groups of women, on the last axis, who each keep one `fecundability` (eqs. 16.2.2 and 16.2.3).

        `weights` are the groups' counts or shares, and equal if left out.
        """
        chances = np.atleast_1d(share(fecundability, "fecundability"))
        sizes = as_shares(np.ones_like(chances) if weights is None else weights, "weights", "group")
        chances, left = broadcast(fecundability=chances, weights=sizes)
        hazard = np.empty((*chances.shape[:-1], one_whole(months, _MOST_MONTHS, "months")))
        for month in range(hazard.shape[-1]):
            hazard[..., month] = (left * chances).sum(axis=-1) / left.sum(axis=-1)
            # Kept as shares, which cannot underflow. Once all have conceived, the last mixture stands.
            later = left * (1 - chances)
            total = later.sum(axis=-1, keepdims=True)
            left = np.divide(later, total, out=left.copy(), where=total > 0)
        return cls(hazard)

    @property
    def waiting(self) -> Floats:
        """The share who have not conceived by the start of each month."""
        left = (1 - self.hazard).cumprod(axis=-1)
        return np.concatenate([np.ones_like(left[..., :1]), left[..., :-1]], axis=-1)

    @property
    def conceiving(self) -> Floats:
        """The share of all the women who conceive in each month."""
        return self.waiting * self.hazard


@dataclass(frozen=True, init=False, eq=False)
class BetaFecundability:
    """Fecundability that is fixed for each woman, and beta(a, b) among women (eq. 16.2.8)."""

    a: Floats
    b: Floats

    def __init__(self, a: ArrayLike, b: ArrayLike) -> None:
        first, second = broadcast(a=positive(a, "a"), b=positive(b, "b"))
        object.__setattr__(self, "a", first[()])
        object.__setattr__(self, "b", second[()])

    @classmethod
    def from_waits(cls, mean: ArrayLike, variance: ArrayLike) -> Self:
        """Potter and Parker's fit to the mean and variance of complete waits, in months (eq. 16.2.9)."""
        wait, spread = broadcast(
            mean=between(mean, 1, np.inf, "The mean wait, which counts the month of conception,"),
            variance=not_negative(variance, "variance"),
        )
        if (wait == 1).any():
            raise InputError("With a mean wait of 1 all conceive at once, and no beta distribution fits.")
        alike = wait * (wait - 1)
        if (spread <= alike).any():
            raise InputError(
                f"The waits vary too little for a beta distribution: women who were all alike would have a "
                f"variance of {alike[spread <= alike].flat[0]:g}. Give them one fecundability, 1 / mean."
            )
        a = 2 * spread / (spread - alike)
        return cls(a, (wait - 1) * (a - 1))

    @property
    def mean(self) -> Floats:
        return self.a / (self.a + self.b)

    @property
    def sd(self) -> Floats:
        """The standard deviation among women."""
        return np.sqrt(self.mean * (1 - self.mean) / (self.a + self.b + 1))

    def conception_table(self, months: int) -> ConceptionTable:
        """The beta-geometric waits: eq. 16.2.3 gives a / (a + b + i - 1) in month i."""
        earlier = np.arange(one_whole(months, _MOST_MONTHS, "months"))
        return ConceptionTable(self.a[..., None] / ((self.a + self.b)[..., None] + earlier))

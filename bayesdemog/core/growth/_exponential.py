"""Exponential growth, at one rate, at rates that change, and in a mixture of populations."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, floats, not_negative, positive, together
from ..errors import InputError
from ..mortality._checks import aligned, shares_of
from ..mortality._within import mean_exp


def _grown(size: Floats | float, exponent: Floats) -> Floats:
    with np.errstate(over="ignore", invalid="ignore"):
        grown = size * np.exp(exponent)
    if not np.isfinite(grown).all():
        raise InputError("The population outgrows any number. Give rates as 0.02, not 2, or fewer years.")
    return grown


def series(counts: ArrayLike, dates: ArrayLike, fewest: int) -> tuple[Floats, Floats]:
    """Counts and their dates, in one shape with time last."""
    sizes, times = positive(counts, "counts"), floats(dates, "dates")
    aligned("date", counts=sizes, dates=times)
    if sizes.shape[-1] < fewest:
        raise InputError(f"This needs counts at {fewest} dates or more, not {sizes.shape[-1]}.")
    if (np.diff(times) <= 0).any():
        raise InputError("The dates must rise. List each once, earliest first.")
    sizes, times = np.broadcast_arrays(sizes, times)
    return sizes, times


def rate(first: ArrayLike, last: ArrayLike, years: ArrayLike) -> Floats:
    """The rate at which a count grows from `first` to `last` in so many `years` (eq. 1.4.1)."""
    start, end, span = (
        positive(first, "first"),
        positive(last, "last"),
        positive(years, "years"),
    )
    together(first=start.shape, last=end.shape, years=span.shape)
    return np.log(end / start) / span


def project(size: ArrayLike, rate: ArrayLike, years: ArrayLike) -> Floats:
    """The size after so many `years` at a fixed `rate`. Negative years go back in time."""
    start, growth, span = not_negative(size, "size"), floats(rate, "rate"), floats(years, "years")
    together(size=start.shape, rate=growth.shape, years=span.shape)
    return _grown(start, growth * span)


def doubling_time(rate: ArrayLike, *, factor: ArrayLike = 2.0) -> Floats:
    """The years in which a population doubles, or is multiplied by another `factor` (section 1.2).

    A factor of 0.5 gives the half-life. The time is negative if that size lies in the past, and infinite
    without growth.
    """
    growth, wanted = floats(rate, "rate"), np.log(positive(factor, "factor"))
    together(rate=growth.shape, factor=wanted.shape)
    still = growth == 0
    return np.where(still & (wanted != 0), np.inf, wanted / np.where(still, 1, growth))[()]


def _period(times: ArrayLike | None, name: str) -> Floats:
    """The years between compoundings."""
    if times is None:
        return np.zeros(())
    return 1 / positive(times, f"{name}, the compoundings in a year (None for continuous),")


def equivalent_rate(
    rate: ArrayLike, *, compounded: ArrayLike | None = 1, into: ArrayLike | None = None
) -> Floats:
    """A yearly `rate` that is `compounded` so many times a year, turned `into` one of another frequency.

    None is continuous, so by default an annual rate becomes the kind that all other functions take.
    """
    given, old, new = floats(rate, "rate"), _period(compounded, "compounded"), _period(into, "into")
    together(rate=given.shape, compounded=old.shape, into=new.shape)
    if (given * old <= -1).any():
        raise InputError("At that rate one period takes everybody away. Give -0.02 for a fall of 2%.")
    force = np.where(old > 0, np.log1p(given * old) / np.where(old > 0, old, 1), given)
    _grown(1.0, force * new)
    return force * mean_exp(force * new)


def person_years(counts: ArrayLike, dates: ArrayLike) -> Floats:
    """Years lived between each date and the next, if growth is exponential between them (eq. 1.4.3).

    Where the `counts` are yearly births, it is the number of people born.
    """
    sizes, times = series(counts, dates, 2)
    return np.diff(times) * sizes[..., :-1] * mean_exp(np.diff(np.log(sizes)))


def trajectory(size: ArrayLike, rates: ArrayLike, years: ArrayLike = 1.0) -> Floats:
    """The size at the start, and after each of the periods on the last axis (eq. 1.6.1).

    `rates` are each period's mean, and `years` the length of all periods or of each. Hazards with their
    sign changed give survivors (eq. 1.6.5).
    """
    start, growth, spans = (
        not_negative(size, "size"),
        floats(rates, "rates"),
        positive(years, "years"),
    )
    if spans.shape[-1:] in ((), (1,)):
        spans = spans + np.zeros(growth.shape[-1:])
    aligned("period", rates=growth, years=spans)
    together(size=start.shape, rates=growth.shape[:-1], years=spans.shape[:-1])
    return _grown(start[..., None], np.insert((growth * spans).cumsum(axis=-1), 0, 0, axis=-1))


def transition_multiplier(fall: ArrayLike, lag: ArrayLike) -> Floats:
    """Final over first size, if births repeat the death rate's `fall` after a `lag` (section 1.8)."""
    drop, years = floats(fall, "fall"), floats(lag, "lag")
    together(fall=drop.shape, lag=years.shape)
    return _grown(1.0, drop * years)


@dataclass(frozen=True, eq=False)
class Mixture:
    """Subpopulations at one date.

    `sizes` and `shares` have them on the last axis. `rate` is the growth of their total, and the `variance`
    of their rates is its yearly rise (eq. 1.5.3). `pooled` is the total at the first mean rate.
    """

    sizes: Floats
    shares: Floats
    rate: Floats
    variance: Floats
    pooled: Floats

    @property
    def total(self) -> Floats:
        return self.sizes.sum(axis=-1)


def selected(shares: Floats, rates: Floats, years: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """After `years`: the log of the total, the shares, and the mean and variance of the rates."""
    exponents = np.where(shares > 0, rates * years[..., None], -np.inf)
    most = exponents.max(axis=-1)
    weights = shares * np.exp(exponents - most[..., None])
    total = weights.sum(axis=-1)
    later = weights / total[..., None]
    mean = np.vecdot(later, rates)
    return most + np.log(total), later, mean, np.vecdot(later, (rates - mean[..., None]) ** 2)


def mixture(sizes: ArrayLike, rates: ArrayLike, years: ArrayLike) -> Mixture:
    """Subpopulations, on the last axis, after so many `years` at their own fixed `rates` (section 1.5)."""
    start, growth, span = not_negative(sizes, "sizes"), floats(rates, "rates"), floats(years, "years")
    aligned("subpopulation", sizes=start, rates=growth)
    together(sizes=start.shape[:-1], rates=growth.shape[:-1], years=span.shape)
    shares = shares_of(start, "sizes")
    pooled = _grown(start.sum(axis=-1), np.vecdot(shares, growth) * span)
    _, later, mean, variance = selected(shares, growth, span)
    return Mixture(_grown(start, growth * span[..., None]), later, mean, variance, pooled)

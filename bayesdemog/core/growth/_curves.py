"""Growth to a ceiling, and to an explosion (Keyfitz and Caswell 2005, section 1.7)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, floats, positive, together
from .._lines import least_squares
from .._roots import how_many
from ..errors import InputError, NoRootError
from ._exponential import series

_MOST_STEPS = 300
# Rates to start from, in e-folds over the span of the dates.
_TRIALS = (0.1, 0.5, 1.0, 2.0, 3.0, 5.0, 8.0, 13.0, 21.0, 34.0)


def over_time(dates: Floats, **parameters: Floats) -> list[Floats]:
    """A curve's parameters, ready to meet one date or several along the last axis."""
    together(**{name: own.shape for name, own in parameters.items()}, times=dates.shape[:-1])
    return [own[..., None] if dates.ndim else own for own in parameters.values()]


@dataclass(frozen=True, init=False, eq=False)
class Logistic:
    """N(t) = ceiling / (1 + exp(-rate (t - midpoint))) (eq. 1.7.1)."""

    ceiling: Floats
    rate: Floats
    midpoint: Floats

    def __init__(self, ceiling: ArrayLike, rate: ArrayLike, midpoint: ArrayLike) -> None:
        object.__setattr__(self, "ceiling", positive(ceiling, "ceiling")[()])
        object.__setattr__(self, "rate", floats(rate, "rate")[()])
        object.__setattr__(self, "midpoint", floats(midpoint, "midpoint")[()])
        together(ceiling=self.ceiling.shape, rate=self.rate.shape, midpoint=self.midpoint.shape)

    def at(self, dates: ArrayLike) -> Floats:
        """The size at one date, or at several on the last axis."""
        times = floats(dates, "dates")
        ceiling, rate, midpoint = over_time(
            times, ceiling=self.ceiling, rate=self.rate, midpoint=self.midpoint
        )
        return ceiling * np.exp(-np.logaddexp(0, rate * (midpoint - times)))


@dataclass(frozen=True, init=False, eq=False)
class Hyperbola:
    """N(t) = scale / (explosion - t), which becomes infinite at the date of the `explosion`."""

    scale: Floats
    explosion: Floats

    def __init__(self, scale: ArrayLike, explosion: ArrayLike) -> None:
        object.__setattr__(self, "scale", positive(scale, "scale")[()])
        object.__setattr__(self, "explosion", floats(explosion, "explosion")[()])
        together(scale=self.scale.shape, explosion=self.explosion.shape)

    def at(self, dates: ArrayLike) -> Floats:
        """The size at one date, or at several on the last axis."""
        times = floats(dates, "dates")
        scale, explosion = over_time(times, scale=self.scale, explosion=self.explosion)
        if (times >= explosion).any():
            raise InputError(f"The curve becomes infinite in {explosion.min():g}. Give an earlier date.")
        return scale / (explosion - times)


def fit_hyperbola(counts: ArrayLike, dates: ArrayLike) -> Hyperbola:
    """The hyperbola through two counts (eq. 1.7.3). With more, count / curve is as near 1 as can be."""
    sizes, times = series(counts, dates, 2)
    intercept, slope = least_squares(times - times[..., -1:], 1 / sizes, sizes**2)
    if (failed := (slope >= 0) | (intercept <= 0) | (np.ptp(sizes, axis=-1) == 0)).any():
        raise NoRootError(
            "No hyperbola that explodes after the last date fits these counts. They must rise."
            + how_many(failed)
        )
    return Hyperbola(-1 / slope, times[..., -1] - intercept / slope)


def _misfit(guess: Floats, x: Floats, y: Floats) -> tuple[Floats, Floats, Floats]:
    """For 1/y = c + d exp(-r x), with (c, d, r) on the last axis: the cost, curve and exponential."""
    decay = np.exp(-guess[:, 2:] * x)
    curve = 1 / (guess[:, :1] + guess[:, 1:2] * decay)
    cost = ((y - curve) ** 2).sum(axis=-1)
    return np.where((curve > 0).all(axis=-1) & np.isfinite(cost), cost, np.inf), curve, decay


def _start(x: Floats, y: Floats) -> Floats:
    """The best of the trial rates. Given one, the reciprocals are linear in the other two constants."""
    best, least = np.tile([1.0, 1.0, 1.0], (len(y), 1)), np.full(len(y), np.inf)
    # For three equally spaced dates, the slopes of the reciprocals give the rate exactly.
    three = [0, x.shape[-1] // 2, -1]
    slopes = np.diff(1 / y[:, three]) / np.diff(x[:, three])
    for rate in [2 * np.log(slopes[:, :1] / slopes[:, 1:]), *np.outer([1, -1], _TRIALS).ravel()]:
        for weights in (y**4, y**2):
            line = least_squares(np.exp(-rate * x), 1 / y, weights)
            trial = np.column_stack([*line, np.full((len(y), 1), rate)])
            cost = _misfit(trial, x, y)[0]
            best, least = np.where((cost < least)[:, None], trial, best), np.minimum(cost, least)
    return best


def _least_squares(x: Floats, y: Floats) -> Floats:
    """Gauss-Newton steps on each row, halved where they overshoot. A row that does not settle ends as NaN."""
    guess, stride, active = _start(x, y), np.ones(len(y)), np.arange(len(y))
    for _ in range(_MOST_STEPS):
        own, times, sizes = guess[active], x[active], y[active]
        cost, curve, decay = _misfit(own, times, sizes)
        slopes = -(curve**2)[..., None] * np.stack(
            [np.ones_like(decay), decay, -own[:, 1:2] * times * decay], -1
        )
        scale = np.linalg.norm(slopes, axis=1) + 1e-300
        slopes = np.nan_to_num(slopes / scale[:, None])
        normal = slopes.mT @ slopes + 1e-14 * np.eye(3)
        step = np.linalg.solve(normal, slopes.mT @ (sizes - curve)[..., None])[..., 0]
        trial = own + stride[active, None] * step / scale
        # Near the optimum the cost no longer tells good steps from bad, so rounding must not refuse them.
        better = _misfit(trial, times, sizes)[0] <= cost * (1 + 1e-11) + 1e-28
        guess[active] = np.where(better[:, None], trial, own)
        stride[active] = np.where(better, np.minimum(2 * stride[active], 1), stride[active] / 2)
        active = active[~(np.abs(step).max(axis=-1) < 1e-10)]
        if not active.size:
            break
    guess[active] = np.nan
    return guess


def fit_logistic(counts: ArrayLike, dates: ArrayLike) -> Logistic:
    """The logistic curve through three counts, or by least squares on more.

    For three equally spaced dates its ceiling is that of eq. 1.7.2. Counts that fall ever faster have a
    negative rate.
    """
    sizes, times = series(counts, dates, 3)
    unit, span = sizes.max(axis=-1), np.ptp(times, axis=-1)
    centre = times[..., 0] + span / 2
    x, y = (times - centre[..., None]) / span[..., None], sizes / unit[..., None]
    with np.errstate(all="ignore"):  # a wild trial has an infinite cost, and is refused
        found = _least_squares(x.reshape(-1, x.shape[-1]), y.reshape(-1, y.shape[-1]))
    lowest, excess, rate = np.moveaxis(found.reshape(*unit.shape, 3), -1, 0)
    # Exponential counts leave only rounding error in the reciprocal of the ceiling.
    if (failed := ~((lowest > 1e-8) & (excess > 0) & (np.ptp(y, axis=-1) > 0))).any():
        raise NoRootError(
            "No logistic curve fits these counts. Their rate of growth must fall over time, without changing "
            "sign." + how_many(failed)
        )
    return Logistic(unit / lowest, rate / span, centre + span * np.log(excess / lowest) / rate)

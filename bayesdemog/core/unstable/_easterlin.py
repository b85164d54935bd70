"""Fertility that rises when parents are few (Keyfitz and Caswell 2005, section 14.11)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, between, together, whole_number
from ..errors import InputError


@dataclass(frozen=True, eq=False)
class EasterlinCycle:
    """The two terms of eq. 14.11.3, as (..., generation): a geometric `trend`, and a `cycle` about it."""

    trend: Floats
    cycle: Floats

    @property
    def births(self) -> Floats:
        return self.trend + self.cycle


def easterlin_cycle(
    births: ArrayLike, ratio: ArrayLike, response: ArrayLike, *, generations: int = 10
) -> EasterlinCycle:
    """Births by generation, when B(t) = ratio B(t-1) + response (ratio B(t-2) - B(t-1)) (eq. 14.11.1).

    `births` is (..., 2): the first two of the `generations`. `ratio` is the normal growth in a generation,
    R0, and `response` is gamma, the further births for each parent short of the normal number. The cycle is
    two generations long. It fades relative to the trend if the response is below the ratio.
    """
    start = between(births, 0, np.inf, "births")
    if start.shape[-1:] != (2,):
        raise InputError(f"births has shape {start.shape}. Give two successive generations on the last axis.")
    normal, gamma = between(ratio, 1e-6, np.inf, "ratio"), between(response, 0, np.inf, "response")
    together(births=start.shape[:-1], ratio=normal.shape, response=gamma.shape)
    time = np.arange(whole_number(generations, 2, "generations"))
    on_trend = (start[..., 1] + gamma * start[..., 0]) / (normal + gamma)
    with np.errstate(over="ignore", invalid="ignore"):  # refused below
        trend = on_trend[..., None] * normal[..., None] ** time
        path = EasterlinCycle(trend, (start[..., 0] - on_trend)[..., None] * (-gamma[..., None]) ** time)
        if not np.isfinite(path.births).all():
            raise InputError(f"In {generations} generations these births outgrow any number. Ask for fewer.")
    if (negative := path.births < -1e-12 * trend).any():
        raise InputError(
            f"Births turn negative in generation {np.argwhere(negative)[:, -1].min()}, counting from 0, "
            "since the response is above the ratio. Ask for fewer generations, or lower the response."
        )
    return path

"""The chance of conceiving in one cycle, from the timing of intercourse (section 16.2.1)."""

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, broadcast, not_negative, positive
from ..errors import InputError
from ._checks import series, share, whole


def conception_by_day(daily: ArrayLike, *, intercourse: ArrayLike = 1.0, every: ArrayLike = 1) -> Floats:
    """The chance of conceiving in a cycle whose days act independently, as Barrett and Marshall assume.

    daily
        (..., day): the chance that intercourse on each of a run of days leads to conception.
    intercourse
        (..., day): 1 on the days with intercourse and 0 on the others, or its chance on each.
    every
        Intercourse is only on every so many days, and the result is averaged over the day it starts.
    """
    chances, calendar = series(share(daily, "daily"), "daily", "day"), share(intercourse, "intercourse")
    if calendar.shape[-1:] not in ((), (1,), chances.shape[-1:]) and chances.shape[-1] > 1:
        raise InputError(
            f"daily has {chances.shape[-1]} days and intercourse {calendar.shape[-1]}. "
            "Give both for the same days."
        )
    fertile, acts, gap = broadcast(
        daily=chances,
        intercourse=calendar,
        every=whole(every, 1, 366, "every")[..., None],
    )
    days = np.arange(fertile.shape[-1])
    total = np.zeros(fertile.shape[:-1])
    # A start after the last fertile day adds nothing.
    for start in range(min(int(gap.max(initial=1)), days.size)):
        total = total + 1 - (1 - fertile * acts * (days % gap == start)).prod(axis=-1)
    return total / gap[..., 0]


def conception_by_frequency(
    acts: ArrayLike, fertile_days: ArrayLike, *, days: ArrayLike = 25, once_a_day: bool = False
) -> Floats:
    """The chance that one or more of a cycle's `acts` of intercourse fall on its fertile days.

    The acts fall at random among the `days` without menstruation, independently as Glass and Grebenik
    assume, or with `once_a_day` on different days. For that case the book's 1 - (1 - n/25)^f is an
    approximation, and this is the exact 1 - C(25 - f, n) / C(25, n).
    """
    n, fertile, length = broadcast(
        acts=not_negative(acts, "acts"),
        fertile_days=not_negative(fertile_days, "fertile_days"),
        days=positive(days, "days"),
    )
    if (fertile > length).any():
        raise InputError("There are more fertile_days than days. Give both for one cycle.")
    if not once_a_day:
        return 1 - (1 - fertile / length) ** n
    if (n > length).any():
        raise InputError("There are more acts than days. Give acts for one cycle, or leave once_a_day out.")
    from scipy.special import gammaln  # slow to import

    # Where the acts cannot all miss, this is 0 and its log-gamma infinite.
    spare = np.maximum(length - fertile - n + 1, 0)
    missing = gammaln(length - fertile + 1) - gammaln(length + 1) + (gammaln(length - n + 1) - gammaln(spare))
    return np.abs(np.expm1(missing))

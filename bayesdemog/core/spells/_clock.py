"""Ages and anniversaries.

Every time is a whole number of ticks held in a float, so that ties are exact and an open spell can end at
infinity. With dates a tick is a microsecond, counted from 1970.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array, Floats

DAY = 86_400e6
YEAR = 365.25 * DAY
# The Gregorian calendar repeats every 400 years.
_MONTHS = 4800
_STARTS = np.arange(_MONTHS + 1).astype("datetime64[M]").astype("datetime64[us]").astype(np.float64)


@dataclass(frozen=True)
class Clock:
    """Time in equal units of `unit` ticks."""

    unit: float

    @classmethod
    def for_numbers(cls, columns: list[Floats]) -> Self:
        """Keeps about 13 digits, so that 4.1 - 0.1 is 4. The factor of 3 makes twelfths exact too."""
        sizes = np.abs(np.concatenate([own[:: 1 + own.size // 10_000] for own in columns]))
        sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
        # Not the largest, which may be a code for "never".
        size = np.quantile(sizes, 0.9, method="lower") if sizes.size else 1.0
        return cls(3 * 10.0 ** max(np.floor(13 - np.log10(size)), 0))

    def snap(self, ages: Floats) -> Floats:
        """`ages` without the rounding error that would put them beside an equal result of `age`."""
        return np.round(ages * self.unit) / self.unit

    def reaches(self, origin: Floats, age: ArrayLike) -> Floats:
        """When those born at `origin` reach `age`. It never falls as `origin` rises."""
        return origin + np.round(np.multiply(age, self.unit))

    def age(self, origin: Floats, time: Floats | float) -> Floats:
        return (time - origin) / self.unit

    def kinks(self, first: float, last: float) -> Floats:
        """The origins within this range between which `reaches` is linear."""
        return np.empty(0)


@dataclass(frozen=True)
class Calendar(Clock):
    """Ages that step up every so many calendar `months`, and run evenly between anniversaries.

    An anniversary on a day that its month lacks falls at the start of the next month.
    """

    months: int

    def snap(self, ages: Floats) -> Floats:
        return np.round(ages, 12)

    def reaches(self, origin: Floats, age: ArrayLike) -> Floats:
        month, into = _split(origin)
        whole = np.floor(age)
        month = month + self.months * whole.astype(np.int64)
        last = _day_of(month, into)
        if np.all(whole == age):
            return last
        return last + np.round((age - whole) * (_day_of(month + self.months, into) - last))

    def age(self, origin: Floats, time: Floats | float) -> Floats:
        month, into = _split(origin)
        whole = (_split(np.asarray(time))[0] - month) // self.months
        whole -= _day_of(month + self.months * whole, into) > time
        month = month + self.months * whole
        last = _day_of(month, into)
        return whole + (time - last) / (_day_of(month + self.months, into) - last)

    def kinks(self, first: float, last: float) -> Floats:
        low, high = _split(np.array([first, last]))[0]
        months = np.arange(low, high + 1)
        if self.months == 12:
            months = months[months % 12 == 1]  # only February changes its length
        return _day_of(months[:, None], DAY * np.arange(28.0, 32.0)).ravel()


YEARS = Calendar(YEAR, 12)
UNITS = {"years": YEARS, "months": Calendar(YEAR / 12, 1), "days": Clock(DAY)}


def _bounds(month: Array) -> tuple[Floats, Floats]:
    """The start and the end of each month, counted from January 1970."""
    cycles = month // _MONTHS
    within, shift = month - cycles * _MONTHS, cycles * _STARTS[-1]
    return _STARTS[within] + shift, _STARTS[within + 1] + shift


def _split(time: Floats) -> tuple[Array, Floats]:
    """The month of each time, and the ticks since it began."""
    month = np.floor(time * (_MONTHS / _STARTS[-1])).astype(np.int64)
    start, end = _bounds(month)
    month = month + (time >= end) - (time < start)
    return month, time - _bounds(month)[0]


def _day_of(month: Array, into: Floats) -> Floats:
    start, end = _bounds(month)
    return np.minimum(start + into, end)

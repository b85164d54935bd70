"""Dates and numbers, in whatever form they come, as ticks."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from numbers import Real
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from .._arrays import Array, Floats
from ..errors import InputError
from ._clock import YEARS, Clock

if TYPE_CHECKING:
    import pandas as pd

Time: TypeAlias = float | str | date | np.datetime64
# From a position to the words that name it in a message.
Namer: TypeAlias = Callable[[int], str]

_BLANK, _NUMBER, _DATE, _INSTANT, _OTHER = range(5)
_EPOCH, _UTC_EPOCH, _TICK = datetime(1970, 1, 1), datetime(1970, 1, 1, tzinfo=UTC), timedelta(microseconds=1)


@dataclass(frozen=True)
class Parsed:
    """Numbers as they are, and dates as microseconds, in UTC where they have a zone. NaN is missing."""

    values: Floats
    kinds: Array
    zone: Any = None

    @property
    def numbers(self) -> Array:
        return self.kinds == _NUMBER

    @property
    def dates(self) -> Array:
        return self.kinds >= _DATE


def parse(column: "pd.Series[Any]", label: Hashable, name: Namer) -> Parsed:
    import pandas as pd

    zoned = isinstance(column.dtype, pd.DatetimeTZDtype)
    if zoned or (isinstance(column.dtype, np.dtype) and column.dtype.kind == "M"):
        dates = (column.dt.tz_convert(None) if zoned else column).to_numpy().astype("datetime64[us]")
        values = np.where(np.isnat(dates), np.nan, dates.astype(np.float64))
        kinds = ~np.isnan(values) * np.int8(_INSTANT if zoned else _DATE)
        return Parsed(values, kinds, column.dt.tz if zoned else None)
    if column.dtype.kind in "iuf":
        values = column.to_numpy(dtype=np.float64, na_value=np.nan)
        return Parsed(values, ~np.isnan(values) * np.int8(_NUMBER))

    # Each distinct value is read once, and not by pandas, whose range of years depends on its version.
    codes, distinct = pd.factorize(column)
    zones: dict[str, Any] = {}
    read = np.array([*(_read(value, zones) for value in distinct.tolist()), (np.nan, _BLANK)])
    values, kinds = read[codes, 0], read[:, 1].astype(np.int8)[codes]
    if (kinds == _OTHER).any():
        at = int(np.argmax(kinds == _OTHER))
        raise InputError(
            f"{name(at)}: {label} is {column.iloc[at]!r}, which is neither a number nor a date. Write dates "
            "as 2001-12-31, or convert them with their format, as in pandas.to_datetime(column, "
            "format='%d/%m/%Y'): without it day and month may be swapped. For numbers, use pandas.to_numeric."
        )
    return Parsed(values, kinds, UTC if len(zones) > 1 else next(iter(zones.values()), None))


def _read(value: Any, zones: dict[str, Any]) -> tuple[float, int]:
    if isinstance(value, str):
        if not value.strip():
            return np.nan, _BLANK
        try:
            value = datetime.fromisoformat(value.strip())
        except ValueError:
            return np.nan, _OTHER
    if isinstance(value, datetime):
        # The plain class's subtraction, since a Timestamp's overflows beyond 292 years.
        if value.tzinfo is None:
            return datetime.__sub__(value, _EPOCH) // _TICK, _DATE
        zones[str(value.tzinfo)] = value.tzinfo
        return datetime.__sub__(value, _UTC_EPOCH) // _TICK, _INSTANT
    if isinstance(value, date | np.datetime64):
        return float(np.datetime64(value).astype("datetime64[us]").astype(np.float64)), _DATE
    if isinstance(value, Real | Decimal) and not isinstance(value, bool | np.timedelta64):
        return float(value), _NUMBER
    return np.nan, _OTHER


@dataclass(frozen=True)
class Timeline:
    """The time axis of one population."""

    clock: Clock
    dated: bool
    zone: Any

    def ticks(self, parsed: Parsed, label: Hashable, name: Namer) -> Floats:
        """A column, which must be of this axis's kind."""
        wrong = parsed.numbers if self.dated else parsed.dates
        if wrong.any():
            found, wanted = ("number", "dates") if self.dated else ("date", "numbers")
            raise InputError(
                f"{name(int(np.argmax(wrong)))}: {label} is a {found}, but the spells begin with {wanted}. "
                "Give every time as a date, or every time as a number."
            )
        return self._local(parsed) if self.dated else np.round(parsed.values * self.clock.unit)

    def given(self, times: list[Any], option: str) -> Floats:
        """The times of an option. Beside dates, a number is a calendar year: 2000 is its first instant."""
        import pandas as pd

        def name(_: int) -> str:
            return f"In `{option}`"

        if any(np.ndim(time) for time in times):
            raise InputError(f"`{option}` has a list where one time belongs. Give a date or a number.")
        parsed = parse(pd.Series(times, dtype=object), "a time", name)
        if np.isnan(parsed.values).any():
            raise InputError(f"`{option}` has a missing time. Give a date or a number in its place.")
        if not self.dated:
            return self.ticks(parsed, "a time", name)
        ticks, years = self._local(parsed), parsed.numbers & np.isfinite(parsed.values)
        if (np.abs(parsed.values[years]) > 10_000).any():
            raise InputError(f"In `{option}`, a number is a calendar year. Write a date as '2001-12-31'.")
        ticks[years] = YEARS.reaches(np.zeros(1), parsed.values[years] - 1970)
        return ticks

    def shown(self, ticks: Floats) -> Array:
        """Ticks as numbers, or as local dates. An open end is missing."""
        known = np.isfinite(ticks)
        if not self.dated:
            return np.where(known, ticks / self.clock.unit, np.nan)
        dates = np.where(known, ticks, 0).astype(np.int64).astype("datetime64[us]")
        return np.where(known, dates, np.datetime64("NaT", "us"))

    def _local(self, parsed: Parsed) -> Floats:
        """Dates on the wall clock of the zone, where birthdays and new years fall."""
        import pandas as pd

        ticks, zoned = parsed.values.copy(), parsed.kinds == _INSTANT
        if not zoned.any():
            return ticks
        zone = self.zone or parsed.zone

        def offset(instants: Floats) -> Floats:
            utc = pd.DatetimeIndex(instants.astype(np.int64).astype("datetime64[us]"), tz="UTC")
            local = utc.tz_convert(zone).tz_localize(None).to_numpy()
            return local.astype("datetime64[us]").astype(np.float64) - instants

        # When clocks go back an hour is lived twice. Each pass takes half of it, so that order is kept.
        hour, instants = 3600e6, ticks[zoned]
        now = offset(instants)
        first, second = offset(instants + hour) == now - hour, offset(instants - hour) == now + hour
        wall = instants + now
        ticks[zoned] = wall - (first | second) * np.ceil(wall % hour / 2) + second * hour / 2
        return ticks

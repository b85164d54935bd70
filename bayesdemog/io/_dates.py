"""Dates, as decimal years."""

import calendar
import datetime as dt
import numbers
import re
from functools import lru_cache
from typing import NamedTuple, TypeAlias

import numpy as np

from ..core.errors import InputError
from ..core.population import decimal_year
from ._notes import quoted
from ._table import Table

DateLike: TypeAlias = float | str | dt.date | np.datetime64

# The calendar module's names follow the locale.
_MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_TIME = re.compile(r"[t ]\s*\d{1,2}:\d\d(:\d\d([.,]\d+)?)?\s*([ap]m)?\s*(z|utc|[+-]\d\d(:?\d\d)?)?$")
# Decimal years are usually rounded to two places.
_SAME = 0.011


class Date(NamedTuple):
    value: float
    # Only the year was given, and `value` is its middle.
    bare: bool = False

    def __str__(self) -> str:
        return f"{int(self.value)}" if self.bare else f"{self.value:.2f}"

    def agrees(self, other: "Date") -> bool:
        if self.bare or other.bare:
            return int(self.value) == int(other.value)
        return abs(self.value - other.value) <= _SAME


def date_column(table: Table) -> int | None:
    column = table.find("date")
    return table.find("year") if column is None else column


def to_date(date: DateLike) -> Date:
    """A `date` argument. As in a file, 2009 is the middle of that year and 2009.0 its start."""
    if not isinstance(date, str | numbers.Real | dt.date | np.datetime64):
        raise InputError(f"A date is a decimal year, a year, or a day as in 2009-08-24, not {date!r}.")
    try:
        return parse_date(str(date).strip())
    except InputError as error:
        raise InputError(f"T{str(error)[1:]}") from None


@lru_cache(maxsize=4096)
def parse_date(cell: str) -> Date:
    try:
        date = _parse(_TIME.sub("", cell.casefold()).strip())
        decimal_year(date.value)
    except _DayOrMonthError:
        raise InputError(
            f"the date {quoted(cell)} may have its day or its month first. Write it as in 2009-08-24."
        ) from None
    except (ValueError, OverflowError):
        cause = f"the date {quoted(cell)} is not understood" if cell else "the date is blank"
        raise InputError(f"{cause}. Write a day (2009-08-24), a decimal year (2009.64) or a year.") from None
    return date


class _DayOrMonthError(Exception):
    pass


def _parse(text: str) -> Date:
    if re.fullmatch(r"\d{4}", text):
        return Date(int(text) + 0.5, bare=True)
    if re.fullmatch(r"\d{4}[.,]\d+", text):
        return Date(float(text.replace(",", ".")))
    if re.fullmatch(r"\d{8}", text):
        return _day(int(text[:4]), int(text[4:6]), int(text[6:]))
    parts = re.split(r"[-/.,\s]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text))
    words = [part for part in parts if not part.isdigit()]
    (year,) = (part for part in parts if part.isdigit() and len(part) == 4)
    rest = [int(part) for part in parts if part.isdigit() and part != year]
    if words:
        (word,) = words
        (month,) = (n for n, name in enumerate(_MONTHS, 1) if len(word) >= 3 and name.startswith(word))
        rest.insert(0, month)
    elif parts[0] != year and len(rest) == 2:
        if max(rest) <= 12 and rest[0] != rest[1]:
            raise _DayOrMonthError
        rest.sort()
    month, day = rest if len(rest) != 1 else (rest[0], 15)
    return _day(int(year), month, day)


def _day(year: int, month: int, day: int) -> Date:
    """The start of the day, so that 1 January is a whole number."""
    elapsed = dt.date(year, month, day) - dt.date(year, 1, 1)
    return Date(year + elapsed.days / (365 + calendar.isleap(year)))

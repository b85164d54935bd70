"""Dates, as decimal years."""

import calendar
import datetime as dt
import numbers
import re
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple, TypeAlias

import numpy as np

from ..core.errors import InputError
from ..core.population import decimal_year
from ._notes import quoted
from ._words import fold

DateLike: TypeAlias = float | str | dt.date | np.datetime64

# The calendar module's names follow the locale.
_MONTHS = (
    "january janvier enero janeiro",
    "february fevrier febrero fevereiro",
    "march mars marzo marco",
    "april avril abril",
    "may mai mayo maio",
    "june juin junio junho",
    "july juillet julio julho",
    "august aout agosto",
    "september septembre septiembre setiembre setembro",
    "october octobre octubre outubro",
    "november novembre noviembre novembro",
    "december decembre diciembre dezembro",
)
TIME = re.compile(r"[t ]\s*\d{1,2}:\d\d(:\d\d([.,]\d+)?)?\s*([ap]m)?\s*(z|utc|[+-]\d\d(:?\d\d)?)?$")
_ASIDES = re.compile(
    r"(?<=\d)(st|nd|rd|th|er|o|\u00ba|\u00b0)(?![a-z])|\b(of|del?|le|the)\b"
    r"|^((mon|tues|wednes|thurs|fri|satur|sun)day|mon|tue|wed|thu|fri|sat|sun)\b"
)
# Decimal years are usually rounded to two places.
_SAME = 0.011


class Date(NamedTuple):
    value: float
    # How many whole years were named: 0 for a day or a decimal year, 1 for 2009 and 5 for 2005-2010.
    years: int = 0

    def __str__(self) -> str:
        if self.years > 1:
            return f"{self.value - self.years / 2:.0f}-{self.value + self.years / 2:.0f}"
        return f"{int(self.value)}" if self.years else f"{self.value:.2f}"

    def agrees(self, other: "Date") -> bool:
        """Whether the finer of the two lies within the coarser."""
        fine, coarse = sorted((self, other), key=lambda date: date.years)
        if coarse.years == 1:
            return int(fine.value) == int(coarse.value)
        if coarse.years:
            return -coarse.years / 2 <= fine.value - coarse.value < coarse.years / 2
        return abs(self.value - other.value) <= _SAME


def month_number(word: str) -> int:
    """The month that a folded word of three letters or more begins, or 0."""
    found = [n for n, names in enumerate(_MONTHS, 1) if len(word) >= 3 and f" {word}" in f" {names}"]
    return found[0] if len(found) == 1 else 0


def serial_day(cell: str) -> dt.date | None:
    """The day, from 1927 to 2064, whose number a spreadsheet shows once its format is lost."""
    return dt.date(1899, 12, 30) + dt.timedelta(int(cell)) if re.fullmatch("[1-5][0-9]{4}", cell) else None


def to_date(date: DateLike) -> Date:
    """A `date` argument. As in a file, 2009 is the middle of that year and 2009.0 its start."""
    if not isinstance(date, str | numbers.Real | dt.date | np.datetime64):
        raise InputError(f"A date is a decimal year, a year, or a day as in 2009-08-24, not {date!r}.")
    try:
        return parse_date(str(date).strip())
    except InputError as error:
        raise InputError(f"T{str(error)[1:]}") from None


def parse_date(cell: str, given: Date | None = None) -> Date:
    """The date in a cell. `given` may settle which of several it is."""
    found = readings(cell)
    agreeing = [date for date in found if given is not None and given.agrees(date)]
    if len(found) == 1 or len(agreeing) == 1:
        return (agreeing or found)[0]
    if found:
        same_year = len({int(date.value) for date in found}) == 1
        cause = "may have its day or its month first" if same_year else "does not say its century"
        raise InputError(f"the date {quoted(cell)} {cause}. Write it as in 2009-08-24.")
    cause = f"the date {quoted(cell)} is not understood" if cell else "the date is blank"
    raise InputError(f"{cause}. Write a day (2009-08-24), a decimal year (2009.64) or a year.")


@lru_cache(maxsize=4096)
def readings(cell: str) -> tuple[Date, ...]:
    """Every date that the cell may be."""
    text = TIME.sub("", fold(cell[:80])).strip().lstrip("'")
    # The Human Mortality Database signs a year in which a territory changed.
    if year := re.fullmatch(r"(?:mid[- ]?)?([0-9]{4})[+-]?", text):
        dates = [Date(int(year[1]) + 0.5, 1)]
    elif re.fullmatch(r"[0-9]{4}[.,][0-9]+", text):
        dates = [Date(float(text.replace(",", ".")))]
    elif period := re.fullmatch(r"([0-9]{4}) ?[-/] ?([0-9]{4})", text):
        # The UN writes five years as 2005-2010, and others as 2005-2009.
        years = int(period[2]) - int(period[1])
        years += years % 5 != 0
        dates = [Date(int(period[1]) + years / 2, years)] if years > 1 else []
    else:
        dates = []
        for day in _days(text):
            with suppress(ValueError):
                dates.append(_start_of(dt.date(*day)))
    return tuple(dict.fromkeys(filter(_is_possible, dates)))


def _is_possible(date: Date) -> bool:
    try:
        decimal_year(date.value)
    except InputError:
        return False
    return True


def _days(text: str) -> list[tuple[int, int, int]]:
    """Each year, month and day that the text may name."""
    if re.fullmatch(r"[0-9]{8}", text):
        return [(int(text[:4]), int(text[4:6]), int(text[6:]))]
    parts = re.findall(r"[0-9]{1,5}|[^-/.,\s0-9]+", _ASIDES.sub(" ", text))
    figures = [part for part in parts if part.isascii() and part.isdigit()]
    months = [month_number(part) for part in parts if part not in figures]
    full = [at for at, figure in enumerate(figures) if len(figure) == 4]
    if len(months) > 1 or len(full) > 1 or len(parts) not in (3, 2 if full else 3):
        return []
    year = int(figures.pop(full[0] if full else -1))
    rest = [*months, *map(int, figures)]
    if len(rest) == 1:
        orders = [(rest[0], 15)]
    elif months or full == [0]:
        orders = [(rest[0], rest[1])]
    else:
        # Those who write dates with points put the day first.
        orders = [(rest[1], rest[0]), (rest[0], rest[1])][: 1 if "." in text and rest[1] <= 12 else 2]
    years = [year] if full else [1900 + year, 2000 + year] if year < 100 else []
    return [(year, month, day) for year in years for month, day in orders]


def _start_of(day: dt.date) -> Date:
    """The start of the day, so that 1 January is a whole number."""
    elapsed = day - dt.date(day.year, 1, 1)
    return Date(day.year + elapsed.days / (365 + calendar.isleap(day.year)))

"""The words in people's tables: column names, sexes and age groups."""

import re
from functools import lru_cache
from typing import Literal, NamedTuple

from ..core.errors import InputError
from ..core.population import Sex
from ._notes import quoted

OLDEST = 130


@lru_cache(maxsize=4096)
def key(text: str) -> str:
    """A name without case, spaces or punctuation, so that `Age group` is `age_group`."""
    return re.sub(r"[\s_.:()*'-]", "", text.casefold())


def _keys(names: str) -> frozenset[str]:
    return frozenset(map(key, names.split(",")))


_SEXES: dict[Sex, frozenset[str]] = {
    "female": _keys("female, females, f, women, woman, w"),
    "male": _keys("male, males, m, men, man"),
    "both": _keys("both, both sexes, total, all, all sexes, t, persons"),
}


def _counts_of(sex: Sex) -> frozenset[str]:
    affixes = ("", "pop", "population")
    return frozenset(name for s in _SEXES[sex] for affix in affixes for name in (s + affix, affix + s))


COLUMNS: dict[str, frozenset[str]] = {
    "age": _keys("age, ages, age group, age groups, age grp, age (years), age group (years), age (x), x"),
    "sex": _keys("sex, gender"),
    "date": _keys("date, census date, reference date"),
    "year": _keys("year, census year, reference year"),
    "population": _keys("population, pop, count, counts, people, number, value"),
    "female": _counts_of("female"),
    "male": _counts_of("male"),
    "both": _counts_of("both"),
    "q5": _keys("q5, 5q0, u5mr"),
    "log_sd": _keys("log_sd, sd_log"),
    "mx": _keys("mx, nmx, 5mx, 1mx"),
    "qx": _keys("qx, nqx, 5qx, 1qx"),
    # Plain lx and Lx have one key, and the life-table reader tells them apart.
    "survivors": _keys("survivors"),
    "nLx": _keys("nLx, 5Lx, 1Lx, person-years"),
}
KNOWN_COLUMNS = frozenset({"lx"}).union(*COLUMNS.values())
PLACE_COLUMNS = frozenset(
    place + suffix
    for place in _keys(
        "id, place, location, loc, area, country, iso, iso2, iso3, region, province, state, district, "
        "county, municipality, city, town, village"
    )
    for suffix in ("", "id", "code", "name")
)


def parse_sex(cell: str) -> Sex:
    for sex, names in _SEXES.items():
        if key(cell) in names:
            return sex
    cause = f"the sex {quoted(cell)} is not known" if cell else "the sex is blank"
    raise InputError(f"{cause}. Write female, male or both on every row.")


class Age(NamedTuple):
    """An age label. A "bare" number is a single year or a group's first age, as its neighbours decide."""

    kind: Literal["bare", "under", "range", "open", "total", "unknown"]
    first: int = 0
    last: int = 0

    def __str__(self) -> str:
        if self.kind in ("total", "unknown"):
            return self.kind
        if self.kind == "open":
            return f"{self.first}+"
        return f"{self.first}" if self.first == self.last else f"{self.first}-{self.last}"


_TOTAL = _keys("total, totals, all, all ages, total all ages, grand total, sum")
_UNKNOWN = _keys("unknown, unk, not stated, not known, not reported, unspecified, age unknown, ns, n/s")
_UNITS = re.compile(r"\b(aged?|ages)\b|(?<![a-z])(years?|yrs?|y)\b\.?( old| of age)?")
_DASHES = re.compile("[\u2010-\u2015\u2212]")
_N = r"([0-9]{1,4})"
_BARE = re.compile(r"[0-9]{1,4}(?:[.,]0+)?|[0-9](?:[.,][0-9]+)?e\+0?[0-2]")
_RANGE = re.compile(rf"{_N}(?:-+|to|_){_N}")
_UNDER = re.compile(rf"(?:<|under|lessthan|below){_N}")
_OPEN = re.compile(rf"{_N}(?:\+|plus|(?:and|or|&)(?:over|older|above|more|up))|(?:>=|\u2265){_N}")
_MONTH = re.compile(r"jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|\d[-/.]\d+[-/.]\d")


@lru_cache(maxsize=4096)
def parse_age(cell: str) -> Age:
    if key(cell) in _TOTAL:
        return Age("total")
    if key(cell) in _UNKNOWN:
        return Age("unknown")
    # An apostrophe or ="..." is how people keep a spreadsheet from making 5-9 a date.
    text = _UNITS.sub(" ", _DASHES.sub("-", cell.casefold())).lstrip("'=").strip('"')
    age = None if re.search(r"\d\s+\d", text) else _match_age("".join(text.split()))
    if age is None or age.last < age.first:
        if not cell:
            raise InputError("the age is blank. Give the group, or write 'unknown' or 'total'.")
        if _MONTH.search(text):
            raise InputError(
                f"the age {quoted(cell)} looks like a group that a spreadsheet turned into a date. "
                "Format the column as text and type it again, as in 5-9."
            )
        raise InputError(f"the age {quoted(cell)} is not understood. Write ages as in 0, 1-4, 5-9 or 85+.")
    if age.last > OLDEST:
        raise InputError(
            f"the age {quoted(cell)} is above {OLDEST}. If it is a code, write 'unknown', 'total' "
            "or an open group such as 85+."
        )
    return age


def _match_age(text: str) -> Age | None:
    if _BARE.fullmatch(text):
        years = float(text.replace(",", "."))
        return Age("bare", int(years), int(years)) if years.is_integer() else None
    if match := _RANGE.fullmatch(text):
        return Age("range", int(match[1]), int(match[2]))
    if match := _UNDER.fullmatch(text):
        return Age("under", 0, int(match[1]) - 1)
    if match := _OPEN.fullmatch(text):
        first = int(match[1] or match[2])
        return Age("open", first, first)
    return None

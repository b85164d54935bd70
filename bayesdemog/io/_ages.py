"""Age labels, as people type them and as spreadsheets spoil them."""

import re
from functools import lru_cache
from typing import Literal, NamedTuple

from ..core.errors import InputError
from ._dates import TIME, month_number, serial_day
from ._notes import quoted
from ._words import PEOPLE, TOTAL, fold, key, keys, phrase

OLDEST = 130


class Age(NamedTuple):
    """An age label. A "bare" number is a single year or a group's first age, as its neighbours decide."""

    kind: Literal["bare", "under", "range", "open", "total", "unknown"]
    first: int = 0
    last: int = 0
    # A spreadsheet had made a date of it.
    recovered: bool = False

    def __str__(self) -> str:
        if not self.is_group:
            return self.kind
        if self.kind == "open":
            return f"{self.first}+"
        return f"{self.first}" if self.first == self.last else f"{self.first}-{self.last}"

    @property
    def is_group(self) -> bool:
        return self.kind not in ("total", "unknown")


_ALL_AGES = keys(
    "all ages, total all ages, grand total, total general, total geral, tous ages, tous les ages, "
    "todas las edades, todas as idades, total population, population totale, poblacion total, populacao total"
).union(TOTAL, (total + people for total in TOTAL for people in PEOPLE))
_UNKNOWN = re.compile(
    r"(age|edad|idade)?((unknown|unk|unspecified|undeclared|n/?[sd]|dk|don'?tknow|missing|nsp|naosabe|ign"
    r"|not(stated|known|reported|specified|declared|given)"
    r"|inconnue?s?|indeterminee?s?|non(declare|precise|determine|renseigne|specifie)e?s?"
    r"|(desconocid|desconhecid|ignorad|indeterminad|(no|nao)(especificad|declarad|informad))[oa]s?"
    r"|s(in|em)(especificar|informacion|informacao|declaracao|datos?)|nosabe)/?){1,2}(age)?"
)
_UNITS = phrase(
    "aged?|ages|edad|idade|(sub )?total|(years?|yrs?)( old| of age)?|ans?|anos?|y(?! m)|^(de|from|entre)"
)
_N = r"([0-9]{1,4})"
_BARE = re.compile(r"[0-9]{1,4}(?:[.,]0+)?|[0-9](?:[.,][0-9]+)?e\+0?[0-2]")
_RANGE = re.compile(rf"{_N}(?:-+|to?|_|a|ate|al|~|\.\.){_N}|\[{_N}[,;-]{_N}\]")
_HALF_OPEN = re.compile(rf"\[{_N}[,;-]{_N}[)\[]|{_N}(?:to(?:under|<|lessthan)|-<|amoinsde|amenosde){_N}")
_UNDER = re.compile(rf"(?:<|under|lessthan|below|_?lt|moinsd[e']|meno(?:s|r|res)(?:de|que)?)-?{_N}")
_UP_TO = re.compile(rf"(1[1-4])-|{_N}(?:and|or)(?:under|less|younger)|(?:<=|\u2264){_N}")
_OVER = re.compile(rf"(?:>|over|above|(?:plus|mas|mais|mayor(?:es)?)de){_N}")
_AND_OVER = (
    "(?:and|or|&|et|ou|y|o|e)?(?:\\+|plus|over|older|above|more|upwards|up|mas|mais|mayores|enadelante)"
)
_OPEN = re.compile(rf"{_N}_?{_AND_OVER}|(?:>=|\u2265|_?ge|\+){_N}|\[{_N}[,;](?:inf|\+)[)\[\]]")


@lru_cache(maxsize=65536)
def age_or_none(cell: str) -> Age | None:
    """The age that a cell would be wherever it stood."""
    if len(cell) > 60:
        return None
    if key(cell) in _ALL_AGES:
        return Age("total")
    if _UNKNOWN.fullmatch(key(cell)):
        return Age("unknown")
    # An apostrophe or ="..." is how people keep a spreadsheet from making 5-9 a date.
    text = fold(cell).lstrip("'=*").strip('"')
    bare = re.sub(r"(?<![a-z])(one|une?|um)(?![a-z])", "1", _UNITS.sub(" ", text))
    age = (
        None if re.search(r"\d\s+\d", bare) else _match("".join(bare.split()).strip("_.:").replace("()", ""))
    )
    return age if age is not None and age.first <= age.last <= OLDEST else _from_date(text)


def parse_age(cell: str) -> Age:
    """The age in a cell that must hold one."""
    age = age_or_none(cell)
    if age is None and (day := serial_day(cell)):
        age = _from_date(str(day))
    if age is not None:
        return age
    if not cell:
        raise InputError("the age is blank. Give the group, or write 'unknown' or 'total'.")
    if serial_day(cell) or _date_parts(fold(cell)):
        raise InputError(
            f"the age {quoted(cell)} looks like a group that a spreadsheet turned into a date. "
            "Format the column as text and type it again, as in 5-9."
        )
    if any(int(years) > OLDEST for years in re.findall(r"\d{1,9}", cell)):
        raise InputError(
            f"the age {quoted(cell)} is above {OLDEST}. If it is a code, write 'unknown', 'total' "
            "or an open group such as 85+."
        )
    raise InputError(f"the age {quoted(cell)} is not understood. Write ages as in 0, 1-4, 5-9 or 85+.")


def _match(text: str) -> Age | None:
    def numbers(pattern: re.Pattern[str]) -> list[int]:
        match = pattern.fullmatch(text)
        return [int(group) for group in match.groups() if group] if match else []

    if _BARE.fullmatch(text):
        years = float(text.replace(",", "."))
        return Age("bare", int(years), int(years)) if years.is_integer() else None
    text = re.sub(r"\.0(?=[,)\]])", "", text)
    if ends := numbers(_RANGE):
        return Age("range", ends[0], ends[1])
    if ends := numbers(_HALF_OPEN):
        return Age("range", ends[0], ends[1] - 1)
    if ends := numbers(_UNDER):
        return Age("under", 0, ends[0] - 1)
    if ends := numbers(_UP_TO):
        return Age("under", 0, ends[0])
    if ends := numbers(_OVER):
        # People write "over 84" and "over 85" for one group. A wrong guess leaves a gap or an overlap.
        first = ends[0] + (ends[0] % 5 != 0)
        return Age("open", first, first)
    if first_age := re.fullmatch("([0-9]{1,3})-", text):  # as Stata prints groups
        return Age("bare", int(first_age[1]), int(first_age[1]))
    if ends := numbers(_OPEN):
        return Age("open", ends[0], ends[0])
    return None


def _date_parts(text: str) -> list[int]:
    """The numbers of what looks like a date, with a month's name as its number."""
    parts = re.split(r"[-/., ]+(?:de )?", TIME.sub("", text).strip(". "))
    named = sum(not part.isdigit() for part in parts)
    numbers = [int(part) if re.fullmatch("[0-9]{1,4}", part) else month_number(part) for part in parts]
    return numbers if (len(parts), named) in ((2, 1), (3, 1), (3, 0)) and all(numbers) else []


def _from_date(text: str) -> Age | None:
    """A spreadsheet takes 5-9 for a day of this year, and 10-14 for that or for October 2014."""
    parts = _date_parts(text)
    if len(parts) == 2:
        pairs = [sorted(part % 100 for part in parts)]
    elif len(parts) == 3:
        year, *day = parts if parts[0] > 31 else parts[::-1]
        pairs = [sorted(day), [max(day), year % 100]] if 1 in day else [sorted(day)]
    else:
        return None
    for first, last in pairs:
        if first in (1, 5, 10) and last % 5 == 4 and first < last < 30:
            return Age("range", first, last, recovered=True)
    return None

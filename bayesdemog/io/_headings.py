"""What the name of a column says. It may stand on several rows, and may name a sex, an age or a year."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from . import _words
from ._ages import Age, age_or_none
from ._dates import readings
from ._sexes import ONE_SEX
from ._units import unit_in
from ._words import (
    AGE,
    BOTH_SEXES,
    COUNTS,
    FILLER,
    IDENTIFIER,
    MEASURES,
    PEOPLE,
    PLACE,
    SEX,
    TOTAL,
    VALUE,
    fold,
    key,
)

_ROLES = {"age": AGE, "sex": SEX, "date": _words.DATE, "year": _words.YEAR}
_WORD = re.compile(r"[^\W\d_]+|\d+")
_YEAR = re.compile(r"(?<!\d)(?:1[89]|2[01])\d\d(?:-\d{4})?(?!\d)")
_FIRST_AGE = _words.keys("age start, age grp start, age group start, start age, age from, age lower, age min")
_NOT_OF_AN_AGE = ONE_SEX | TOTAL | PEOPLE | VALUE | {"x"}
_IDLE = FILLER | VALUE | PEOPLE | TOTAL | AGE | SEX | ONE_SEX
_KNOWN = _IDLE | PLACE | IDENTIFIER | {"pop", "population", "death", "deaths"}
_PART = "|".join(sorted(word for word in _KNOWN if len(word) > 2 or word == "id"))
# As in PopMale and LocID, which must be read in any letter case.
_GLUED = re.compile(f"({_PART})({_PART})")
_GROUP = _words.phrase("groups?|groupes?|grupos?")
_LONGEST = 200


@dataclass(frozen=True)
class Heading:
    title: str
    # "age", "sex", "date", "year", "place" or "indicator"; or "number", once a column is chosen to be read.
    role: str | None = None
    # 0 for the role's own name, and higher the less sure a name is. The lowest is used.
    rank: int = 0
    # For a column of numbers: a key of MEASURES, or "value".
    measure: str | None = None
    sex: str | None = None
    age: str | None = None
    year: str | None = None
    total: bool = False
    unit: int = 0
    # What is left, such as "Rural".
    label: str = ""

    @property
    def group(self) -> Age | None:
        return age_or_none(self.age) if self.age else None

    @property
    def is_known(self) -> bool:
        return bool(self.role or self.measure or self.sex or self.age or self.year or self.total)


def words(text: str) -> list[str]:
    return _WORD.findall(_unglued(fold(text)))


def _unglued(text: str) -> str:
    def parted(word: re.Match[str]) -> str:
        parts = None if word[0] in _KNOWN else _GLUED.fullmatch(word[0])
        return " ".join(parts.groups()) if parts else word[0]

    return re.sub("[a-z]+", parted, text)


@lru_cache(maxsize=65536)
def heading(*levels: str) -> Heading:
    """The meaning of a column's name, from its cells in each row of the header."""
    levels = tuple(dict.fromkeys(filter(None, levels)))
    title = " ".join(levels)
    if not title or len(title) > _LONGEST * len(levels):
        return Heading(title, label=title)
    parts = [_level(level) for level in _joined(levels)]
    merged = Heading(title, label=" ".join(part.label for part in parts if part.label))
    for name in ("sex", "age", "year", "total", "unit"):
        found = [getattr(part, name) for part in parts if getattr(part, name)]
        merged = replace(merged, **{name: found[-1]}) if found else merged
    order = [*MEASURES, "value"]
    measure = min((part.measure for part in parts if part.measure), key=order.index, default=None)
    measure = as_rate(measure, merged.unit)
    if not (merged.sex or merged.age or merged.year) and (role := _role(title)):
        return Heading(title, *role)
    # A name that spans many columns may stand above that of a column of labels, too.
    if not (merged.age or parts[-1].sex or parts[-1].year) and (role := _role(levels[-1])):
        return Heading(title, *role)
    return replace(merged, measure=measure)


def as_rate(measure: str | None, unit: int) -> str | None:
    """Deaths per 1,000 are a death rate, and births per 1,000 a fertility rate."""
    return {"deaths": "mx", "births": "asfr"}.get(str(measure), measure) if unit < -2 else measure


def _joined(levels: Sequence[str]) -> list[str]:
    """With an age label made whole, if it was typed over two rows."""
    for at in range(len(levels) - 1):
        upper, both = age_or_none(levels[at]), age_or_none(f"{levels[at]} {levels[at + 1]}")
        if both and both.is_group and (upper is None or upper.kind == "bare"):
            return [*levels[:at], f"{levels[at]} {levels[at + 1]}", *levels[at + 2 :]]
    return list(levels)


def _role(title: str) -> tuple[str, int] | None:
    name, every = key(title), set(words(title))
    telling = {word for word in every - FILLER if not word.isdigit()}
    if name in _ROLES:
        return name, 0
    if name in _words.INDICATOR:
        return "indicator", 1
    if name == "x" or (every & AGE and telling <= AGE | _words.YEAR | _words.keys("ano, an")):
        return "age", 1
    if name.startswith(("referencedateasof", "midperiod")):  # the UN's names
        return "year", 2
    for role, names in _ROLES.items():
        if telling and telling <= names:
            return role, 1
    if name in _FIRST_AGE:
        return "age", 2
    measured = any(pattern.search(" ".join(words(title))) for pattern in MEASURES.values())
    if measured or every & (TOTAL | {"parent", "type", "km", "median", "mean"}):
        return None
    if every & AGE:
        return ("age", 3) if telling <= AGE | SEX | PLACE | _words.URBAN | _words.RURAL else None
    return ("place", 1) if every & PLACE or (telling and telling <= IDENTIFIER - VALUE) else None


def _level(level: str) -> Heading:
    """One cell of a header. What is recognised is taken out of the text, until only a label is left."""
    if age := age_or_none(level):
        measure = "population" if MEASURES["population"].search(fold(level)) else None
        return (
            Heading(level, total=True, measure=measure) if age.kind == "total" else Heading(level, age=level)
        )
    if readings(level):
        return Heading(level, year=level)
    unit, text = unit_in(_unglued(fold(level)))
    measure = next((name for name, pattern in MEASURES.items() if pattern.search(text)), None)
    if measure in COUNTS and _GROUP.search(text) and not AGE.intersection(words(level)):
        return Heading(level, label=level)  # "Population group" is a kind of people
    if measure:
        text = MEASURES[measure].sub(" ", text)
    if unit == -2 and (measure is None or measure in COUNTS):
        measure = "share"
    if unit < -2:  # as in "per 1,000 population"
        text = re.sub("live births", " ", MEASURES["population"].sub(" ", text))
    year = _YEAR.search(text)
    text, both = BOTH_SEXES.subn(" ", _YEAR.sub(" ", text))
    every = _WORD.findall(text)
    sexes = [word for word in every if word in ONE_SEX]
    if len(set(sexes)) > 1:  # as in "males per 100 females"
        return Heading(level, label=level, measure="share")
    if measure is None and VALUE.intersection(every):
        measure = "value"
    found = Heading(
        level,
        measure=measure,
        sex=sexes[0] if sexes else "both" if both else None,
        year=year and year[0],
        total=bool((TOTAL | PEOPLE).intersection(every)),
        unit=unit,
    )
    rest = _WORD.sub(lambda word: " " if word[0] in _NOT_OF_AN_AGE else word[0], text).strip(" _.,:;/()-")
    if (age := age_or_none(rest)) and age.kind != "total":
        return replace(found, age=rest)
    left = [word for word in every if word not in _IDLE]
    if not left or left == ["5"]:  # as in "5-year age groups"
        return found
    typed = [word for word in _WORD.findall(level) if fold(word) in left]
    return replace(found, label=" ".join(typed or left) if found.is_known else _words.unmarked(level))

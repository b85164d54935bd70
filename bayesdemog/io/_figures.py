"""One cell as a number, with a decimal point or a decimal comma and any thousands separator."""

import math
import re
from decimal import Decimal
from functools import lru_cache

from ._sheet import Typed
from ._words import unmarked

# Statistical tables mean none by a dash, and spreadsheets may mean nothing known.
DASHES = frozenset({"-", "--", "\u2013", "\u2014", "\u2212"})
_MISSING = DASHES | {"", "na", "n/a", "#n/a", "nan", "null", "none", ".", "..", "...", "\u2026", "nd", "n.d."}


def _pattern(mark: str, other: str) -> re.Pattern[str]:
    # The last form is the Indian 12,34,567.
    grouped = rf"[1-9]\d{{0,2}}(?:[{other} ]\d{{3}})+|[1-9]\d?(?:[{other}]\d\d)+[{other}]\d{{3}}"
    return re.compile(rf"[+-]?(?:(?:\d+|{grouped})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?", re.ASCII)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_PLAIN = str.maketrans("'\u2019\u2212", "  -")


def is_missing(cell: str) -> bool:
    return cell.casefold() in _MISSING


def is_number(cell: str) -> bool:
    return bool(values_of(cell))


@lru_cache(maxsize=4096, typed=True)
def values_of(cell: str) -> dict[str, float]:
    """The cell's value under each decimal mark that makes it a number."""
    text, values = unmarked(cell).translate(_PLAIN).strip(), {}
    for mark, other in (".,", ",."):
        if _PATTERNS[mark].fullmatch(text):
            value = float(text.replace(other, "").replace(" ", "").replace(mark, "."))
            if math.isfinite(value):
                values[mark] = value
    return dict.fromkeys(".,", values["."]) if values and isinstance(cell, Typed) else values


def scaled(value: float, power: int) -> float:
    """`value` times a power of ten, as it would have been typed."""
    return float(Decimal(repr(value)).scaleb(power)) if power else value


def last_digit(values: list[float]) -> float:
    """The size of the last decimal place that any of these were printed with."""
    return 10.0 ** -next((n for n in range(12) if all(round(value, n) == value for value in values)), 12)

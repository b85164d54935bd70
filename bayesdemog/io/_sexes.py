"""Sexes, as tables name them."""

import re
from collections.abc import Iterable

from ..core.errors import InputError
from ..core.population import Sex
from ._ages import age_or_none
from ._notes import quoted
from ._words import BOTH_SEXES, FEMALE, HOMBRES, MALE, PEOPLE, TOTAL, fold, key

ONE_SEX = FEMALE | MALE | HOMBRES | {"m"}
_BOTH = TOTAL | PEOPLE | {total + people for total in TOTAL for people in PEOPLE}


def is_both(cell: str) -> bool:
    return key(cell) in _BOTH or BOTH_SEXES.fullmatch(fold(cell).rstrip(":")) is not None


def is_total(cell: str) -> bool:
    """Whether a label stands for both sexes or for all ages."""
    return is_both(cell) or str(age_or_none(cell)) == "total"


def is_sex(cell: str) -> bool:
    return key(cell) in ONE_SEX or is_both(cell)


def sex_in(text: str) -> Sex | None:
    """The one sex that a title mentions."""
    found = {word for word in re.findall("[a-z]{3,}", fold(text)) if word != "man"}
    female, male = bool(found & FEMALE), bool(found & (MALE | HOMBRES))
    return None if female == male or BOTH_SEXES.search(fold(text)) else "female" if female else "male"


def sex_of_m(labels: Iterable[str], iberian: bool) -> Sex | None:
    """M is male beside F, and female beside H. Alone, it is unsure in Spanish and Portuguese."""
    found = set(map(key, labels))
    if found & HOMBRES:
        # In Dutch, V is the women.
        return None if found & FEMALE or (found & HOMBRES == {"v"} and not iberian) else "female"
    return "male" if found & FEMALE or not iberian else None


def parse_sex(cell: str, m: Sex | None) -> Sex:
    name = key(cell)
    if name == "m" and m is None:
        raise InputError("'M' may be male (masculino) or female (mujeres, mulheres). Write the word in full.")
    if name in ONE_SEX:
        return m if name == "m" and m else "female" if name in FEMALE else "male"
    if is_both(cell):
        return "both"
    cause = f"the sex {quoted(cell)} is not known" if cell else "the sex is blank"
    raise InputError(f"{cause}. Write female, male or both on every row.")

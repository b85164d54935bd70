"""Units: thousands of people, and rates per 1,000."""

import re
from collections.abc import Sequence

from ._words import fold

NAMES = {
    6: "in millions",
    3: "in thousands",
    -2: "per cent",
    -3: "per 1,000",
    -4: "per 10,000",
    -5: "per 100,000",
}

_PER = r"\b(?:per|pour|por)(?: cada)? "
_IN = r"(?:\b(?:in|en|em) |[(\[:=,] ?|^)(?:in |en |em )?"
_PEOPLE = r"(?:of |de |d')?(?:persons|people|inhabitants|personnes|habitants|personas|habitantes|pessoas)\b"
# A word that has other uses is a unit only where nothing follows it but people.
_ALONE = rf"(?= ?$| ?[)\],;.]| {_PEOPLE})"
_NO_FIGURE = r"(?<![\d,.] )(?<![\d,.a-z])"
# By power of ten.
_PATTERNS = {
    -5: rf"{_PER}100[,. ]?000",
    -4: rf"{_PER}10[,. ]?000",
    -3: rf"\u2030|{_PER}(?:1[,. ]?000|(?:thousand|mille|mil)\b)",
    6: rf"{_IN}(?:millions?|millones|milhoes){_ALONE}",
    3: rf"(?:\b(?:in|en|em) )?{_NO_FIGURE}(?<!of )"
    rf"(?:thousands|milliers|milhares|millares|'000s?|000'?s)\b(?: of\b)?"
    rf"|{_IN}(?:x ?)?(?:thousand|millier|miles|mil|ths|000|1[,. ]?000'?s?){_ALONE}"
    rf"|\bx ?1[,. ]?000\b|_1?000s?$",
}
_UNITS = {power: re.compile(pattern) for power, pattern in _PATTERNS.items()}
_ROUNDING = re.compile(r"\b(?:round|nearest|arrondi|redonde|arredond)[^,;()]*")
_PER_CENT = re.compile(r"%|\bper ?cent\b")
# A footnote gives the table's unit only if it says little else.
_UNIT_NOTE = re.compile(
    r"(?:\W|\d|\b(?:notes?|notas?|all|the|are|is|given|expressed|shown|figures?|numbers?|data|values?|counts?|units?"
    r"|populations?|les|sont|chiffres|effectifs|donnees|unite|las|los|cifras|datos|valores|dados|unidade?s?|poblacion"
    rf"|populacao|[a-z])\b|{_PEOPLE})*"
)


def unit_in(text: str) -> tuple[int, str]:
    """The power of ten that folded text gives as its unit, and the text without it."""
    unrounded = _ROUNDING.sub(" ", text)
    for power, pattern in _UNITS.items():
        if pattern.search(unrounded):
            return power, pattern.sub(" ", unrounded)
    return 0, text


def is_only_a_unit(text: str) -> bool:
    power, rest = unit_in(fold(text[:200]))
    return bool(power) and not _UNIT_NOTE.sub("", rest)


def stated_units(captions: Sequence[str], footnotes: Sequence[str]) -> set[int]:
    texts = list(map(fold, [*captions, *filter(is_only_a_unit, footnotes)]))
    units = {unit_in(text)[0] or -2 * bool(_PER_CENT.search(text)) for text in texts}
    return units - {0}

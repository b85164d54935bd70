"""Units: thousands of people, and rates per 1,000."""

import re
from collections.abc import Sequence

from ._words import fold

NAMES = {
    6: "in millions",
    3: "in thousands",
    2: "in hundreds",
    -2: "per cent",
    -3: "per 1,000",
    -4: "per 10,000",
    -5: "per 100,000",
}

_PER = r"\b(?:per|pour|por)(?: cada)? "
_IN = r"\b(?:in|en|em) "
_AFTER_A_MARK = r"(?:(?<!\d)[(\[:=,] ?)(?:x ?)?"
_PEOPLE = r"(?:of |de |d')?(?:persons|people|inhabitants|personnes|habitants|personas|habitantes|pessoas)\b"
# A word that has other uses is a unit only where little follows it.
_ALONE = rf"(?= ?$| ?[)\],;.]| {_PEOPLE})"
_BY = r"(?= (?:by|at|and|as|par|au|et|por|segun|al|de|y|e|em)\b)"
_THOUSAND = r"(?:thousand|millier|miles|mil|ths|000|1[,. ]?000'?s?)"
_MILLION = r"(?:millions?|millones|milhoes)"
_NO_FIGURE = r"(?<![\d,.] )(?<![\d,.a-z])(?<!of )"
# By power of ten.
_PATTERNS = {
    -5: [rf"{_PER}100[,. ]?000"],
    -4: [rf"{_PER}10[,. ]?000"],
    -3: ["\u2030", rf"{_PER}(?:1[,. ]?000|(?:thousand|mille|mil)\b)", "^1000 ?(?=n?[mq]x)"],
    -2: [r"[(\[](?:in |en |em )?(?:%|per ?cent)[)\]]", rf"{_IN}(?:%|per ?cent\b)", r"(?<![\d ])[ _]%$"],
    6: [rf"{_IN}{_MILLION}(?:{_ALONE}|{_BY})", rf"(?:{_AFTER_A_MARK}|^){_MILLION}{_ALONE}"],
    3: [
        rf"(?:{_IN})?{_NO_FIGURE}(?:thousands|milliers|milhares|millares|'000s?|000'?s)\b(?: of\b)?",
        rf"{_IN}{_THOUSAND}(?:{_ALONE}|{_BY})",
        # Miles is a place too.
        rf"(?!,? ?(?:miles|mil)(?:,|$))(?:{_AFTER_A_MARK}|^){_THOUSAND}{_ALONE}",
        r"\bx ?1[,. ]?000\b|_1?000s?$",
    ],
    2: [rf"(?:{_IN}|\()(?:hundreds|centaines|cientos|centenas)(?:{_ALONE}|{_BY})"],
}
_UNITS = {power: re.compile("|".join(patterns)) for power, patterns in _PATTERNS.items()}
_ROUNDING = re.compile(
    r"\b(?:rounded (?:off |up )?to|nearest|(?:arrondi|redonde|arredond)\w* (?:a|au|al|aos?|para)\b)"
    r"(?:(?! (?:and|et|y|e) )[^,;()])*"
)
_MENTION = re.compile(r"(?<!\d )\b(?:thousands|milliers?|milhar|en miles|in thousand|(?:in|en|em) mil[lh])")
# A footnote gives the table's unit only in a clause that says little else.
_CLAUSE = re.compile(r"[.;:](?: |$)| (?:and|et|y|e) ")
_UNIT_NOTE = re.compile(
    r"\W|\d|\b(?:notes?|notas?|all|the|are|is|rounded|given|expressed|shown|figures?|numbers?|data|values?|counts?"
    r"|units?|populations?|les|sont|exprime\w*|chiffres|effectifs|donnees|unite|las|los|estan|expres\w+"
    rf"|cifras|datos|valores|dados|unidade?s?|poblacion|populacao|[a-z])\b|{_PEOPLE}"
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
    clauses = [clause for text in footnotes for clause in _CLAUSE.split(text) if is_only_a_unit(clause)]
    return {unit_in(fold(text))[0] for text in (*captions, *clauses)} - {0}


def mentions_a_unit(text: str) -> bool:
    return _MENTION.search(_ROUNDING.sub(" ", fold(text))) is not None

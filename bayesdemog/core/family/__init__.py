"""How couples build families, and what that means for a population (Keyfitz and Caswell 2005, chapter 16)."""

from ._conception import conception_by_day, conception_by_frequency
from ._fecundability import BetaFecundability, ConceptionTable, gini_index, pearl_index
from ._intervals import abortions_per_birth_averted, birth_interval, births_averted, marital_fertility
from ._parity import ParityProgression
from ._replacement import (
    extinction_probability,
    growth_from_family_size,
    growth_from_sons_needed,
    replacement_family_size,
    sons_needed,
)
from ._stopping import CompletedFamily, stopping_rule

__all__ = [
    "BetaFecundability",
    "CompletedFamily",
    "ConceptionTable",
    "ParityProgression",
    "abortions_per_birth_averted",
    "birth_interval",
    "births_averted",
    "conception_by_day",
    "conception_by_frequency",
    "extinction_probability",
    "gini_index",
    "growth_from_family_size",
    "growth_from_sons_needed",
    "marital_fertility",
    "pearl_index",
    "replacement_family_size",
    "sons_needed",
    "stopping_rule",
]

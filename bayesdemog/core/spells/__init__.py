"""Populations as individual spells, after Feeney (1990), "Population analysis and demography"."""

from ._balance import NetChange
from ._partition import Transitions
from ._projection import project
from ._spells import Spells
from ._survival import to_life_table

__all__ = ["NetChange", "Spells", "Transitions", "project", "to_life_table"]

"""Populations over age and time, stable or not (Arthur and Vaupel 1984). See docs/lexis.md."""

from ._averages import Averages
from ._check import Check
from ._grid import ExactAges
from ._paths import travel
from ._surface import Surface
from ._systems import AgeStructure, Duality, birth_series, duality, period_survival, variable_r

__all__ = [
    "AgeStructure",
    "Averages",
    "Check",
    "Duality",
    "ExactAges",
    "Surface",
    "birth_series",
    "duality",
    "period_survival",
    "travel",
    "variable_r",
]

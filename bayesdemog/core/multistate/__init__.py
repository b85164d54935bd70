"""Life tables and populations whose members move among states (Keyfitz and Caswell 2005, chapter 17).

States have names, and whatever concerns two of them is keyed `(origin, destination)`. Each value is an array
with age as the last axis, whose leading axes broadcast.
"""

from ._conversion import Transitions, probabilities_from_rates, rates_from_probabilities
from ._projection import project, projection_matrix
from ._reproduction import (
    StablePopulation,
    intrinsic_rate,
    net_reproduction_matrix,
    net_reproduction_rate,
    people_per_birth,
    stable_population,
)
from ._states import StateMatrix
from ._table import MultistateTable

__all__ = [
    "MultistateTable",
    "StablePopulation",
    "StateMatrix",
    "Transitions",
    "intrinsic_rate",
    "net_reproduction_matrix",
    "net_reproduction_rate",
    "people_per_birth",
    "probabilities_from_rates",
    "project",
    "projection_matrix",
    "rates_from_probabilities",
    "stable_population",
]

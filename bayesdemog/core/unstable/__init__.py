"""Populations that are not stable: renewal and its waves, periods and cohorts, and Easterlin's cycles.

Keyfitz and Caswell (2005), sections 7.5, 14.4, 14.6 and 14.11.
"""

from ._easterlin import EasterlinCycle, easterlin_cycle
from ._renewal import Renewal, renewal
from ._translation import cohort_rates, translate
from ._waves import (
    MomentEffects,
    lotka_roots,
    moment_effects,
    root_derivative,
    time_to_stability,
    wave_period,
)

__all__ = [
    "EasterlinCycle",
    "MomentEffects",
    "Renewal",
    "cohort_rates",
    "easterlin_cycle",
    "lotka_roots",
    "moment_effects",
    "renewal",
    "root_derivative",
    "time_to_stability",
    "translate",
    "wave_period",
]

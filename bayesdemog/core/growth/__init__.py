"""Growth without age (Keyfitz and Caswell 2005, chapter 1). Rates are per year, compounded continuously."""

from ._curves import Hyperbola, Logistic, fit_hyperbola, fit_logistic
from ._exponential import (
    Mixture,
    doubling_time,
    equivalent_rate,
    mixture,
    person_years,
    project,
    rate,
    trajectory,
    transition_multiplier,
)

__all__ = [
    "Hyperbola",
    "Logistic",
    "Mixture",
    "doubling_time",
    "equivalent_rate",
    "fit_hyperbola",
    "fit_logistic",
    "mixture",
    "person_years",
    "project",
    "rate",
    "trajectory",
    "transition_multiplier",
]

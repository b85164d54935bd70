"""Frailty and selection (Keyfitz and Caswell 2005, chapter 19)."""

from ._curves import Curve, changing_frailty, crude_rate_after_improvement, gamma_makeham
from ._distributions import Discrete, Gamma
from ._tables import Selection, individual_table, mixed_table, observed_table, selection

__all__ = [
    "Curve",
    "Discrete",
    "Gamma",
    "Selection",
    "changing_frailty",
    "crude_rate_after_improvement",
    "gamma_makeham",
    "individual_table",
    "mixed_table",
    "observed_table",
    "selection",
]

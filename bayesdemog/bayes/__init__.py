"""The Bayesian model of one census: its priors, its evidence, and the fit. PyMC and ArviZ load on demand."""

from ._estimate import estimate
from ._learned import LearnedPriors
from .diagnostics import Diagnostics, FitWarning
from .evidence import ChildMortality, LifeTableEvidence
from .fit import Fit
from .predictive import Predictive
from .priors import Priors

__all__ = [
    "ChildMortality",
    "Diagnostics",
    "Fit",
    "FitWarning",
    "LearnedPriors",
    "LifeTableEvidence",
    "Predictive",
    "Priors",
    "estimate",
]

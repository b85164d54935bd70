"""The Bayesian models, of vital rates, of life tables and of a run of censuses. PyMC loads on demand."""

from ._estimate import estimate
from ._learned import LearnedPriors
from ._past import Past
from ._summaries import summarise
from .diagnostics import Diagnostics, FitWarning
from .evidence import ChildMortality, LifeTableEvidence
from .fit import Fit
from .life_tables import LifeTableFit, estimate_life_table, estimate_life_tables
from .predictive import Predictive
from .priors import Priors
from .reconstruction import InitialEstimates, Reconstruction, StatedErrors, reconstruct
from .sources import (
    Bias,
    BirthsEvidence,
    ChildrenEvidence,
    DeathsEvidence,
    Evidence,
    MigrationEvidence,
    Observation,
    OrphanhoodEvidence,
    OutsideEstimate,
    Setting,
)

__all__ = [
    "Bias",
    "BirthsEvidence",
    "ChildMortality",
    "ChildrenEvidence",
    "DeathsEvidence",
    "Diagnostics",
    "Evidence",
    "Fit",
    "FitWarning",
    "InitialEstimates",
    "LearnedPriors",
    "LifeTableEvidence",
    "LifeTableFit",
    "MigrationEvidence",
    "Observation",
    "OrphanhoodEvidence",
    "OutsideEstimate",
    "Past",
    "Predictive",
    "Priors",
    "Reconstruction",
    "Setting",
    "StatedErrors",
    "estimate",
    "estimate_life_table",
    "estimate_life_tables",
    "reconstruct",
    "summarise",
]

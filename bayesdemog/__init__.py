"""Vital rates from one census, with intervals that hold."""

from . import indirect
from .bayes import (
    ChildMortality,
    Diagnostics,
    Fit,
    FitWarning,
    LearnedPriors,
    LifeTableEvidence,
    Predictive,
    Priors,
    estimate,
)
from .core import (
    MODEL_FAMILIES,
    AgeGroups,
    Census,
    InputError,
    LifeTable,
    MultipleRootsError,
    NoRootError,
    Population,
    brass_logit,
    combine_sexes,
    model_life_table,
    stable,
)
from .examples import Example, example
from .io import (
    InputNote,
    read_census,
    read_censuses,
    read_child_mortalities,
    read_child_mortality,
    read_life_table,
    read_life_tables,
)

__version__ = "0.1.0"

__all__ = [
    "MODEL_FAMILIES",
    "AgeGroups",
    "Census",
    "ChildMortality",
    "Diagnostics",
    "Example",
    "Fit",
    "FitWarning",
    "InputError",
    "InputNote",
    "LearnedPriors",
    "LifeTable",
    "LifeTableEvidence",
    "MultipleRootsError",
    "NoRootError",
    "Population",
    "Predictive",
    "Priors",
    "brass_logit",
    "combine_sexes",
    "estimate",
    "example",
    "indirect",
    "model_life_table",
    "read_census",
    "read_censuses",
    "read_child_mortalities",
    "read_child_mortality",
    "read_life_table",
    "read_life_tables",
    "stable",
]

"""Life tables, model life tables, and what can be computed from them."""

from ._causes import MultipleDecrement, multiple_decrement
from ._changes import add_hazard, cohort_table, scale_hazard
from ._comparison import (
    LifeExpectancyDifference,
    RateDifference,
    decompose_crude_rate,
    decompose_life_expectancy,
    mortality_index,
    standardised_mortality_ratio,
    standardised_rate,
)
from ._conversions import greville, keyfitz_frauenthal
from ._families import brass_logit
from ._finance import annuity, assurance, premium, reserve
from ._moments import (
    age_cumulants,
    dying_from_living,
    e0_from_crude_rates,
    living_from_dying,
    mean_remaining_life,
)
from ._relational import BrassLogit, fit_brass_logit
from .life_table import LifeTable, combine_sexes
from .models import MODEL_FAMILIES, model_life_table

__all__ = [
    "MODEL_FAMILIES",
    "BrassLogit",
    "LifeExpectancyDifference",
    "LifeTable",
    "MultipleDecrement",
    "RateDifference",
    "add_hazard",
    "age_cumulants",
    "annuity",
    "assurance",
    "brass_logit",
    "cohort_table",
    "combine_sexes",
    "decompose_crude_rate",
    "decompose_life_expectancy",
    "dying_from_living",
    "e0_from_crude_rates",
    "fit_brass_logit",
    "greville",
    "keyfitz_frauenthal",
    "living_from_dying",
    "mean_remaining_life",
    "model_life_table",
    "mortality_index",
    "multiple_decrement",
    "premium",
    "reserve",
    "scale_hazard",
    "standardised_mortality_ratio",
    "standardised_rate",
]

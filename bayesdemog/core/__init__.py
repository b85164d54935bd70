"""Deterministic demography on arrays. Age is the last axis, and every leading axis broadcasts."""

from . import stable
from .ages import AgeGroups
from .errors import InputError, MultipleRootsError, NoRootError
from .events import Deaths, Fertility
from .mortality import MODEL_FAMILIES, LifeTable, brass_logit, combine_sexes, model_life_table
from .population import Census, Population

__all__ = [
    "MODEL_FAMILIES",
    "AgeGroups",
    "Census",
    "Deaths",
    "Fertility",
    "InputError",
    "LifeTable",
    "MultipleRootsError",
    "NoRootError",
    "Population",
    "brass_logit",
    "combine_sexes",
    "model_life_table",
    "stable",
]

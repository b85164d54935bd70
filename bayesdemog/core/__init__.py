"""Deterministic demography on arrays. Age is the last axis, and every leading axis broadcasts."""

from . import (
    canonical,
    family,
    frailty,
    growth,
    kinship,
    lexis,
    marriage,
    matrix,
    mortality,
    multistate,
    projection,
    spells,
    stable,
    unstable,
)
from .ages import AgeGroups
from .answers import Births, Children, Parents
from .errors import InputError, MultipleRootsError, NoRootError
from .events import Deaths, Fertility, Migration
from .mortality import MODEL_FAMILIES, LifeTable, brass_logit, combine_sexes, model_life_table
from .population import Census, Population

__all__ = [
    "MODEL_FAMILIES",
    "AgeGroups",
    "Births",
    "Census",
    "Children",
    "Deaths",
    "Fertility",
    "InputError",
    "LifeTable",
    "Migration",
    "MultipleRootsError",
    "NoRootError",
    "Parents",
    "Population",
    "brass_logit",
    "canonical",
    "combine_sexes",
    "family",
    "frailty",
    "growth",
    "kinship",
    "lexis",
    "marriage",
    "matrix",
    "model_life_table",
    "mortality",
    "multistate",
    "projection",
    "spells",
    "stable",
    "unstable",
]

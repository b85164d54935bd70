"""Life tables and model life tables."""

from ._families import brass_logit
from .life_table import LifeTable, combine_sexes
from .models import MODEL_FAMILIES, model_life_table

__all__ = ["MODEL_FAMILIES", "LifeTable", "brass_logit", "combine_sexes", "model_life_table"]

"""Stable population theory."""

from .reproduction import (
    generation_length,
    intrinsic_rate,
    maternity_schedule,
    mean_age_of_childbearing,
    momentum,
    net_reproduction_rate,
    reproductive_value,
    stable_equivalent,
)
from .structure import (
    age_distribution,
    birth_rate,
    death_rate,
    dependency_ratio,
    mean_age,
    mean_age_at_death,
    people_per_birth,
)

__all__ = [
    "age_distribution",
    "birth_rate",
    "death_rate",
    "dependency_ratio",
    "generation_length",
    "intrinsic_rate",
    "maternity_schedule",
    "mean_age",
    "mean_age_at_death",
    "mean_age_of_childbearing",
    "momentum",
    "net_reproduction_rate",
    "people_per_birth",
    "reproductive_value",
    "stable_equivalent",
]

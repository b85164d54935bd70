"""Stable population theory."""

from ._careers import observed_promotion_age, pension_cost, pension_premium, promotion_age
from ._composition import SwapDecomposition, age_share, dependency_ratio, sex_ratio, swap_decomposition
from ._moments import (
    gross_reproduction_rate,
    intrinsic_rate_from_ages,
    intrinsic_rate_from_cumulants,
    maternity_cumulants,
)
from ._organisations import TeacherDemand, grade_shares, hierarchy_levels, teacher_demand
from ._policy import (
    LastingEffect,
    cut_for_growth,
    daughters_to_come,
    group_reproductive_value,
    lasting_effect,
    stable_momentum,
)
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
    mean_age,
    mean_age_at_death,
    people_per_birth,
)

__all__ = [
    "LastingEffect",
    "SwapDecomposition",
    "TeacherDemand",
    "age_distribution",
    "age_share",
    "birth_rate",
    "cut_for_growth",
    "daughters_to_come",
    "death_rate",
    "dependency_ratio",
    "generation_length",
    "grade_shares",
    "gross_reproduction_rate",
    "group_reproductive_value",
    "hierarchy_levels",
    "intrinsic_rate",
    "intrinsic_rate_from_ages",
    "intrinsic_rate_from_cumulants",
    "lasting_effect",
    "maternity_cumulants",
    "maternity_schedule",
    "mean_age",
    "mean_age_at_death",
    "mean_age_of_childbearing",
    "momentum",
    "net_reproduction_rate",
    "observed_promotion_age",
    "pension_cost",
    "pension_premium",
    "people_per_birth",
    "promotion_age",
    "reproductive_value",
    "sex_ratio",
    "stable_equivalent",
    "stable_momentum",
    "swap_decomposition",
    "teacher_demand",
]

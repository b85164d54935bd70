"""Which assumption matters, and by how much.

Arthur (1981), *The Analysis of Causal Linkages in Demographic Theory*: his general method, his closed forms
with those of Keyfitz and Caswell (2005), and the error budgets that are built on them.
"""

from ..core.unstable import translate
from ._assumptions import DEFAULT_SIZES
from ._child_survival import child_survival_error
from ._implicit import Implicit
from ._linkage import LineIntegral, derivative, differential, line_integral
from ._point import NotSmoothError
from ._stable import (
    GrowthDerivative,
    MomentDerivatives,
    StableResponse,
    childbearing_shift,
    cut_for_replacement,
    growth_derivative,
    growth_response,
    moment_derivatives,
    offsetting_cut,
    ratio_response,
    stable_response,
)
from ._survival import (
    drift_correction,
    life_expectancy_response,
    survival_response,
    uniform_excess,
    wrong_table_error,
)
from ._transient import (
    QuasiStable,
    TransientResponse,
    birth_pulse_bias,
    composition_bias,
    quasi_stable,
    transient_response,
)
from .budget import Budget, BudgetWarning, error_budget

__all__ = [
    "DEFAULT_SIZES",
    "Budget",
    "BudgetWarning",
    "GrowthDerivative",
    "Implicit",
    "LineIntegral",
    "MomentDerivatives",
    "NotSmoothError",
    "QuasiStable",
    "StableResponse",
    "TransientResponse",
    "birth_pulse_bias",
    "child_survival_error",
    "childbearing_shift",
    "composition_bias",
    "cut_for_replacement",
    "derivative",
    "differential",
    "drift_correction",
    "error_budget",
    "growth_derivative",
    "growth_response",
    "life_expectancy_response",
    "line_integral",
    "moment_derivatives",
    "offsetting_cut",
    "quasi_stable",
    "ratio_response",
    "stable_response",
    "survival_response",
    "transient_response",
    "translate",
    "uniform_excess",
    "wrong_table_error",
]

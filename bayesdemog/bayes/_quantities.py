"""Everything that a fit reports, from draws of the state."""

from collections.abc import Mapping

import numpy as np

from ..core import LifeTable, Population, stable
from ..core._arrays import Floats, read_only
from ..core.stable.reproduction import _generation, _lotka_root, _momentum
from . import _model, _mortality
from ._inputs import Inputs
from ._model import Problem
from ._state import AGES, FERTILE

# In the order of the summary.
RATES = (
    "birth_rate",
    "death_rate",
    "natural_increase",
    "tfr",
    "e0_female",
    "e0_male",
    "q5",
    "sex_ratio_at_birth",
    "nrr",
    "intrinsic_rate",
    "intrinsic_birth_rate",
    "intrinsic_death_rate",
    "generation_length",
    "momentum",
)
_MOTHERS = AGES.starts[FERTILE.start : FERTILE.stop + 1]


def maternity(table: LifeTable, values: Mapping[str, Floats]) -> Floats:
    return stable.maternity_schedule(table, values["fertility"], _MOTHERS, values["sex_ratio_at_birth"])


def derive(
    problem: Problem, states: Floats, inputs: Inputs, residuals: _model.Residuals | None = None
) -> dict[str, Floats]:
    values = _model.in_people(
        _model.quantities(problem, states, np, residuals), inputs.census.total, inputs.counted
    )
    table = _mortality.life_table(values["mx"], "female")
    grouped = table.regroup(AGES)
    # The public functions refuse rates that look to be per 1,000, which the prior's far tail can reach.
    net = grouped.Lx * maternity(grouped, values)
    growth = _lotka_root(grouped, net)
    values |= {
        "nrr": net.sum(axis=-1),
        "intrinsic_rate": growth,
        "intrinsic_birth_rate": stable.birth_rate(table, growth),
        "intrinsic_death_rate": stable.death_rate(table, growth),
        "generation_length": _generation(grouped, net, growth),
        "momentum": _momentum(Population(values["population"][:, 0], AGES), grouped, net),
    }
    return {name: read_only(np.ascontiguousarray(value)) for name, value in values.items()}

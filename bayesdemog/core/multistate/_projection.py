"""Projection by age and state, for one sex (section 17.4). A step is as long as the age groups are wide."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, one_between
from ..ages import refuse
from ..errors import InputError
from ..population import Population
from ._inputs import ByState, by_state, common_shape
from ._reproduction import bearing
from ._table import MultistateTable

_NARROWER = "Use narrower age groups."


def _blocks(
    table: MultistateTable, maternity: ByState, born_into: str | None, clip: bool
) -> tuple[Floats, Floats]:
    """From each group: those in the next group a step later, and their daughters in the first."""
    rates, child = bearing(table, maternity, born_into)
    if len(set(table.ages.widths)) > 1:
        raise InputError(f"A projection needs groups of one width, not {table.ages}. Regroup the table.")
    # The ratio of person-years in adjoining groups. Survival to the first of them cancels, and is left out
    # because it may have no inverse. The last two groups share one ratio, as in `survival_ratios`.
    years = table._years
    here, following = years[..., :-1, :, :].copy(), table._steps[..., :-1, :, :] @ years[..., 1:, :, :]
    here[..., -1, :, :] += following[..., -1, :, :]
    refuse(
        np.linalg.slogdet(here)[0] <= 0, table.ages, "People move too often for survival ratios", _NARROWER
    )
    survival: Floats = np.asarray(np.linalg.solve(here, following), dtype=np.float64)
    survival[(survival < 0) & (survival > -1e-12)] = 0  # rounding, where no route leads
    if clip:
        kept, total = np.maximum(survival, 0), survival.sum(axis=-1, keepdims=True)
        refuse((total <= 0).any(axis=(-2, -1)), table.ages, "A survival ratio is not above 0", _NARROWER)
        survival = kept * (total / kept.sum(axis=-1, keepdims=True))
    survival = np.concatenate([survival, survival[..., -1:, :, :]], axis=-3)
    later = np.concatenate([rates[..., 1:, :], rates[..., -1:, :]], axis=-2)
    # Births are the width times the mean of the rates at the two ends, and years / width of them survive.
    births = (rates[..., None] * np.eye(len(child)) + survival * later[..., None, :]) / 2
    return survival, births @ (child @ years[..., :1, :, :])


def _negative_share(table: MultistateTable, survival: Floats, result: str) -> InputError:
    *_, group, origin, destination = np.unravel_index(survival.argmin(), survival.shape)
    return InputError(
        f"The ratio of person-years sends a negative share, {survival.min():.2g}, from "
        f"{table.states[origin]} at age {table.ages.labels[group]} to {table.states[destination]}, "
        f"so that {result} is negative. Give clip=True to set such shares to 0 and keep the number who "
        "survive, or use narrower age groups."
    )


def projection_matrix(
    table: MultistateTable, maternity: ByState, *, born_into: str | None = None, clip: bool = False
) -> Floats:
    """The matrix S + F of eq. 17.4.2, for `bayesdemog.core.matrix`, so that here the origin is the column.

    The classes are the states of the first age group, then those of the second, and so on. A negative
    survival ratio is an error, unless `clip` mends it as in `project`.
    """
    survival, daughters = _blocks(table, maternity, born_into, clip)
    if (survival < 0).any():
        raise _negative_share(table, survival, "an entry of the matrix")
    *leading, groups, states, _ = daughters.shape
    whole = np.zeros((*leading, groups, states, groups, states))
    for group in range(groups):
        whole[..., 0, :, group, :] = daughters[..., group, :, :].mT
        whole[..., min(group + 1, groups - 1), :, group, :] = survival[..., group, :, :].mT
    return whole.reshape(*leading, groups * states, groups * states)


def project(
    population: Mapping[str, ArrayLike | Population],
    table: MultistateTable,
    maternity: ByState,
    *,
    steps: int = 1,
    born_into: str | None = None,
    clip: bool = False,
) -> Mapping[str, Floats]:
    """Each state's people as (..., date, age), from the start through so many `steps` at fixed rates.

    Eq. 17.4.2. `population` maps states to people in the table's groups, and states that are left out start
    empty. With `{}` for `maternity` nobody is born (eq. 17.4.1).

    Where rates of moving change sharply with age, the book's survival ratios can dip below 0. That is an
    error here only if it leaves a negative number of people. `clip` sets such ratios to 0 and scales down
    the others from the same state and age, so that as many survive.
    """
    count = one_between(steps, 0, 10_000, "steps")
    if count % 1:
        raise InputError(f"steps must be a whole number, not {count:g}.")
    survival, daughters = _blocks(table, maternity, born_into, clip)
    start = _start(population, table)
    shape = common_shape({"the population": start.shape[:-2], "the rates": daughters.shape[:-3]})
    people = np.zeros((int(count) + 1, *shape, *start.shape[-2:]))
    people[0] = start
    for now, later in pairwise(people):
        older = np.einsum("...ai,...aij->...aj", now, survival)
        later[..., 0, :] = np.einsum("...ai,...aij->...j", now, daughters)
        later[..., 1:, :] = older[..., :-1, :]
        later[..., -1, :] += older[..., -1, :]
    if (people < 0).any():
        raise _negative_share(table, survival, "a projected number")
    return {state: np.moveaxis(people[..., at], 0, -2) for at, state in enumerate(table.states)}


def _start(population: Mapping[str, ArrayLike | Population], table: MultistateTable) -> Floats:
    if not isinstance(population, Mapping):
        raise InputError("The population must be a mapping, as in {'rural': ..., 'urban': ...}.")
    counts: dict[str, ArrayLike] = {}
    for state, people in population.items():
        if isinstance(people, Population) and people.ages != table.ages:
            raise InputError(f"The population has {people.ages} and the table {table.ages}. Regroup one.")
        counts[state] = people.counts if isinstance(people, Population) else people
    return by_state(counts, table.states, "population", len(table.ages))

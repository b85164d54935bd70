"""What fixed rates of birth, death and moving imply in the long run (sections 17.3.1 and 17.6).

`maternity` maps states to daughters per woman-year in each age group of the female `table`, and states that
are left out have none. A child starts in its mother's state, or in `born_into` if that is given.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .. import matrix
from .._arrays import Floats, floats
from .._roots import solve
from ..errors import InputError
from ._inputs import ByState, by_state, common_shape
from ._states import StateMatrix, position
from ._table import MultistateTable


@dataclass(frozen=True, eq=False)
class StablePopulation:
    """`people[state]` is (..., age), and all add up to 1. `by_birth[state at birth, state now]` splits them.

    `births[state]` is each state's share of the births, and `birth_rate` is births a year per person.
    """

    growth: Floats
    birth_rate: Floats
    births: Mapping[str, Floats]
    people: Mapping[str, Floats]
    by_birth: StateMatrix


def _check_table(table: object) -> None:
    if not isinstance(table, MultistateTable):
        raise InputError(f"The table must be a MultistateTable, not {type(table).__name__}.")


def bearing(table: MultistateTable, maternity: ByState, born_into: str | None) -> tuple[Floats, Floats]:
    """The rates as (..., age, state), and the matrix that takes a mother's state to her child's."""
    _check_table(table)
    rates = by_state(maternity, table.states, "maternity", len(table.ages))
    if table.ages.starts[0] > 0 and rates.any():
        raise InputError("Reproduction needs a life table that starts at birth.")
    if (rates > 1).any():
        raise InputError("maternity is above 1. Give rates per woman, not per 1,000.")
    common_shape({"the table": table.shape, "the draws of maternity": rates.shape[:-2]})
    child = np.eye(len(table.states))
    if born_into is not None:
        child = child[[position(born_into, table.states, "born_into")] * len(child)]
    return rates, child


def _group_ages(table: MultistateTable) -> Floats:
    """As in the ordinary table: midpoints, and in the open group the mean age of those who live in it."""
    ages = np.empty(table._lived.shape)
    ages[..., :-1, :, :] = table.ages.midpoints[:, None, None]
    last = table._lived[..., -1, :, :]
    ages[..., -1, :, :] = table.ages.open_age + last @ table._years[..., -1, :, :] / np.where(
        last > 0, last, 1
    )
    return ages


def people_per_birth(table: MultistateTable, growth: ArrayLike) -> StateMatrix:
    """[state at birth, state now]: people in each age group per annual birth in the first (eq. 17.6.1).

    Births grow at `growth` a year, and with 0 the population is stationary.
    """
    _check_table(table)
    return StateMatrix(_people(table, floats(growth, "growth")), table.states, origin="row")


def _people(table: MultistateTable, growth: Floats) -> Floats:
    common_shape({"the table": table.shape, "growth": growth.shape})
    exponent = -growth[..., None, None, None] * (_group_ages(table) - table.ages.starts[0])
    if (exponent > 700).any():
        raise InputError(f"A growth rate of {growth.min():g} overflows. Give it per person and per year.")
    return np.exp(exponent) * table._lived


def net_reproduction_matrix(
    table: MultistateTable, maternity: ByState, *, born_into: str | None = None
) -> StateMatrix:
    """[a girl's state at birth, her daughters' state at birth]: the daughters she can expect to bear."""
    rates, child = bearing(table, maternity, born_into)
    return StateMatrix((table._lived * rates[..., None, :]).sum(axis=-3) @ child, table.states, origin="row")


def net_reproduction_rate(
    table: MultistateTable, maternity: ByState, *, born_into: str | None = None
) -> Floats:
    """The ratio of one generation to the last in the long run: that matrix's dominant root."""
    daughters = net_reproduction_matrix(table, maternity, born_into=born_into)
    return matrix.growth_rate(daughters.to_array(origin="column"))


def intrinsic_rate(table: MultistateTable, maternity: ByState, *, born_into: str | None = None) -> Floats:
    """The growth rate at which the discounted net reproduction matrix has a dominant root of 1.

    If some states cannot be reached from others, it is that of the fastest set of them.
    """
    return _lotka(table, *bearing(table, maternity, born_into))[0]


def _lotka(table: MultistateTable, rates: Floats, child: Floats) -> tuple[Floats, Floats]:
    """The intrinsic rate, and the net reproduction matrix discounted at it, with origins as columns."""
    fertile = rates.any(axis=(*range(rates.ndim - 2), -1))
    net = table._lived[..., fertile, :, :] * rates[..., fertile, None, :]
    replacement = matrix.growth_rate(net.sum(axis=-3) @ child)
    if (replacement == 0).any():
        raise InputError("No daughters are born who bear daughters, so there is no stable population.")
    ages = np.where(net > 0, _group_ages(table)[..., fertile, :, :], 0)

    def discounted(growth: Floats) -> Floats:
        # Beyond this the misfit is far above 0 in any case, and the cap keeps it finite.
        discount = np.exp(np.minimum(-growth[..., None, None, None] * ages, 100))
        return ((discount * net).sum(axis=-3) @ child).mT

    # No generation is shorter than the youngest age of childbearing, and that bounds the root.
    limit = np.log(replacement) / np.where(net > 0, ages, np.inf).min(axis=(-3, -2, -1))
    growth = solve(
        lambda r: np.log(np.maximum(matrix.growth_rate(discounted(r)), 1e-300)),
        np.minimum(limit, 0) - 1e-6,
        np.maximum(limit, 0) + 1e-6,
        "No growth rate solves Lotka's equation. Check the maternity rates.",
    )[()]
    return growth, discounted(growth)


def stable_population(
    table: MultistateTable, maternity: ByState, *, born_into: str | None = None
) -> StablePopulation:
    """The growth, and the shares by state and age, that these rates lead to (eq. 17.6.1)."""
    growth, renewal = _lotka(table, *bearing(table, maternity, born_into))
    try:
        births = matrix.stable_structure(renewal)
    except InputError as error:
        raise InputError(
            "Some states grow at the same rate with no moves between them, so the stable population depends "
            "on the starting one. Use `project`, or treat those states apart."
        ) from error
    people = _people(table, growth) * births[..., None, :, None]
    size = people.sum(axis=(-3, -2, -1))
    shares = people / size[..., None, None, None]
    return StablePopulation(
        growth,
        1 / size,
        dict(zip(table.states, np.moveaxis(births, -1, 0), strict=True)),
        dict(zip(table.states, np.moveaxis(shares.sum(axis=-2), -1, 0), strict=True)),
        StateMatrix(shares, table.states, origin="row"),
    )

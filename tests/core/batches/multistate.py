"""Multistate tables and populations."""

import numpy as np

from bayesdemog.core import multistate
from bayesdemog.core.multistate import MultistateTable, StateMatrix

FIVES = range(0, 85, 5)
PAIRS = [("a", "b"), ("b", "a"), ("b", "c"), ("c", "a")]


def rates(d):
    """The moves vary enough for the draws to need different numbers of squarings."""
    mx = d.table().regroup(FIVES).mx
    moves = {pair: d.between(0, 0.12)[..., None] * d.near(np.ones(len(FIVES))) for pair in PAIRS}
    return moves, {"a": mx, "b": 1.2 * mx, "c": d.near(np.full(len(FIVES), 0.02))}


def table(d):
    return MultistateTable.from_rates(*rates(d), FIVES)


def regime(d):
    maternity = d.maternity(d.table().regroup(FIVES))
    return table(d), {"a": maternity, "b": maternity / 2}


def later(d):
    return multistate.probabilities_from_rates(*rates(d), years=d.near([5]))


def from_probabilities(d):
    moves, deaths = {pair: d.near([0.1, 0.3]) for pair in PAIRS}, dict.fromkeys("abc", d.near([0.2, 0.1]))
    return MultistateTable.from_probabilities(
        moves, deaths, [0, 5, 15], close=dict.fromkeys("abc", d.near(40))
    )


def square(d):
    return StateMatrix(d.near([[1, 2], [3, 4]]), ["a", "b"], origin="column")


def of_regime(function):
    return lambda d: function(*regime(d))


CASES = {
    "multistate.MultistateTable.from_rates": lambda d: (
        table(d),
        MultistateTable.from_rates(*rates(d), FIVES, method="linear"),
    ),
    "multistate.MultistateTable.from_probabilities": from_probabilities,
    "multistate.MultistateTable.probabilities_between": lambda d: table(d).probabilities_between(15, 50),
    "multistate.MultistateTable.years_between": lambda d: table(d).years_between(15, 65),
    "multistate.MultistateTable.regroup": lambda d: table(d).regroup([5, 15, 65]),
    "multistate.MultistateTable.life_table": lambda d: table(d).life_table({"a": d.near(3), "c": 1}),
    "multistate.StateMatrix.to_array": lambda d: square(d).to_array(origin="row"),
    "multistate.StateMatrix.total": lambda d: square(d).total("b"),
    "multistate.probabilities_from_rates": later,
    "multistate.rates_from_probabilities": lambda d: multistate.rates_from_probabilities(
        (seen := later(d)).moves, seen.deaths, years=d.near([5])
    ),
    "multistate.people_per_birth": lambda d: multistate.people_per_birth(table(d), d.growth()),
    "multistate.net_reproduction_matrix": of_regime(multistate.net_reproduction_matrix),
    "multistate.net_reproduction_rate": of_regime(multistate.net_reproduction_rate),
    "multistate.intrinsic_rate": of_regime(multistate.intrinsic_rate),
    "multistate.stable_population": of_regime(multistate.stable_population),
    "multistate.projection_matrix": of_regime(multistate.projection_matrix),
    "multistate.project": lambda d: multistate.project(
        dict.fromkeys("abc", d.near(np.full(len(FIVES), 100))), *regime(d), steps=3
    ),
}

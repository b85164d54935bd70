"""Growth from what women say of their sisters (Keyfitz and Caswell 2005, section 18.2.1)."""

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, between, positive, sum_above, together
from .._roots import solve
from ..mortality import LifeTable
from ._births import Regime
from ._inputs import OLDEST


def _no_growth(low: float, high: float, ratio: str) -> str:
    return f"No growth rate from {low:.0%} to {high:.0%} a year gives that ratio. Check that it is {ratio}."


def growth_from_sisters(
    table: LifeTable, maternity: ArrayLike, ratio: ArrayLike, *, age: ArrayLike = OLDEST
) -> Floats:
    """The growth rate at which women have `ratio` younger sisters ever born for each older one.

    This is Goldman's Z, solved exactly with eqs. 15.3.1-2. Only the shape of `maternity` matters. Give the
    women's `age` if their mothers may still bear children.
    """
    regime, wanted, at = Regime(table, maternity), positive(ratio, "ratio"), positive(age, "age")
    together(rates=regime.shape, ratio=wanted.shape, age=at.shape)

    def misfit(growth: Floats) -> Floats:
        sisters = regime.sisters(growth, "both")
        older = sisters.born_by(np.zeros(()))
        return np.log((sisters.born_by(at) - older) / older / wanted)

    return solve(misfit, -0.1, 0.1, _no_growth(-0.1, 0.1, "younger sisters over older"))[()]


def growth_from_birth_order(
    table: LifeTable, maternity: ArrayLike, ratio: ArrayLike, *, sex_ratio: ArrayLike = 0.0
) -> Floats:
    """The growth rate at which `ratio` women are the youngest of their sisters for each who is the eldest.

    This is McDaniel and Hammel's S, for women whose mothers will bear no more. One without sisters counts
    as both. If brothers count too, give the `sex_ratio` of boys per girl at birth. Only the shape of
    `maternity` matters: its level is the one that gives the growth rate.
    """
    regime, wanted = Regime(table, maternity), positive(ratio, "ratio")
    children = 1 + between(sex_ratio, 0, np.inf, "sex_ratio")
    together(rates=regime.shape, ratio=wanted.shape, sex_ratio=children.shape)
    gross = regime.gross
    # Quarters of a year, since the chance of no other birth is far from linear when fertility is high.
    edges = np.linspace(gross.first, gross.end, 4 * gross.years.size + 1)
    middles, shape = edges[:-1] + 1 / 8, np.repeat(gross.counts, 4, axis=-1)
    alive, lived = regime.survival.alive(edges), regime.survival.between(edges)

    def misfit(growth: Floats) -> Floats:
        births = np.exp(-growth[..., None] * middles) * shape
        rates = shape * (children / np.vecdot(births, lived))[..., None] / 4
        before = rates.cumsum(axis=-1) - rates / 2
        # A mother stops when she dies or her last fertile age ends. A birth is her last if none comes first.
        dying = -np.diff(alive) * np.exp(-before)
        stopping = sum_above(dying) - dying / 2 + alive[..., -1:] * np.exp(-rates.sum(axis=-1, keepdims=True))
        youngest, eldest = stopping * np.exp(before), 4 * lived * np.exp(-before)
        return np.log(np.vecdot(births, youngest) / np.vecdot(births, eldest) / wanted)

    # In a faster decline so many are only children that the ratio turns back towards 1.
    return solve(
        misfit,
        -0.02,
        0.06,
        _no_growth(-0.02, 0.06, "the youngest over the eldest, which growth puts below 1"),
    )[()]

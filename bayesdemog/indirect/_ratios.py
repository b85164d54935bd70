"""Estimators that find the stable population with the observed ratio of two age ranges."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from ..core import InputError, LifeTable, MultipleRootsError, Population, stable
from ..core._arrays import Floats, floats
from ..core._roots import bisect, how_many, newton
from ..core.stable.structure import group_ages
from ._comparison import PLAUSIBLE_GROWTH, AgeRange, Comparison, label
from ._estimate import StableEstimate
from ._lines import pair_of_ages

Equation: TypeAlias = Callable[[Floats], tuple[Floats, Floats]]


def share_under(population: Population, table: LifeTable, age: int) -> StableEstimate:
    """The stable population with the observed share under exact `age` (eq. 5.4.1).

    Ages may be misstated on either side of `age`, so long as the errors do not cross it on balance.
    """
    data = Comparison(population, table)
    first = data.ages.starts[0]
    return _matching_ratio(data, (first, age - 1), (first, None), PLAUSIBLE_GROWTH)


def thompson(
    population: Population,
    table: LifeTable,
    children: AgeRange = (0, 4),
    mothers: AgeRange = (15, 44),
    *,
    closed_form: bool = False,
) -> StableEstimate:
    """The stable population with the observed ratio of children to mothers: Thompson's index (eq. 5.6.2).

    It assumes that children are counted as fully as women are. The default is the exact root.
    `closed_form` gives eq. 5.6.1, log(index) / 27.5 for the usual ages, which is too low under growth.
    """
    if closed_form:
        return pair_of_ages(population, table, children, mothers)
    return wide_ranges(population, table, children, mothers)


def wide_ranges(
    population: Population,
    table: LifeTable,
    ages: AgeRange,
    over: AgeRange = (0, None),
    *,
    between: tuple[float, float] = PLAUSIBLE_GROWTH,
) -> StableEstimate:
    """The stable population with the observed ratio of people of `ages` to people of the ages `over`.

    The exact root of the equation that eq. 5.6.1 approximates, sought `between` two growth rates. The ranges
    may overlap. Where one lies strictly inside the other, the ratio rises and then falls with growth, so
    there may be two roots (MultipleRootsError, which lists them) or none (NoRootError).
    """
    limits = floats(between, "between")
    if limits.shape != (2,) or not -1 < limits[0] < limits[1] < 1:
        raise InputError(f"between is a lower and a higher growth rate, as in (0, 0.05), not {between!r}.")
    return _matching_ratio(Comparison(population, table), ages, over, (limits[0], limits[1]))


def _matching_ratio(
    data: Comparison, ages: AgeRange, over: AgeRange, between: tuple[float, float]
) -> StableEstimate:
    top, bottom = data.span(ages), data.span(over)
    if top == bottom:
        raise InputError(f"Ages {label(ages)} over themselves show no growth. Give two different ranges.")
    observed, years = data.share(ages) / data.share(over), group_ages(data.table)

    def misfit(growth: Floats) -> tuple[Floats, Floats]:
        """log(stable ratio / observed ratio), and its slope: the gap between the two mean ages."""
        people = stable.people_per_birth(data.table, growth)
        lived = people * years
        above, below = people[..., top].sum(axis=-1), people[..., bottom].sum(axis=-1)
        gap = lived[..., bottom].sum(axis=-1) / below - lived[..., top].sum(axis=-1) / above
        return np.log(above / below / observed), gap

    ratio = f"the observed ratio of ages {label(ages)} to ages {label(over)}"
    no_root = (
        f"No stable population of this life table, growing at {between[0]:g} to {between[1]:g} a year, "
        f"has {ratio}. Check the counts and the table, or choose other ages."
    )
    if _inside(ages, over) or _inside(over, ages):
        return data.at(_only_root(misfit, _inside(ages, over), between, data.shape, ratio, no_root))
    return data.at(newton(misfit, *between, no_root))


def _inside(inner: AgeRange, outer: AgeRange) -> bool:
    return outer[0] < inner[0] and inner[1] is not None and (outer[1] is None or inner[1] < outer[1])


def _only_root(
    misfit: Equation,
    rises_first: bool,
    between: tuple[float, float],
    shape: tuple[int, ...],
    ratio: str,
    no_root: str,
) -> Floats:
    """The root of a `misfit` that turns once, on whichever side of the turn it lies.

    By Descartes' rule of signs, nested ranges allow two roots at most.
    """
    low, high = (np.full(shape, limit) for limit in between)
    turn = bisect(lambda growth: (misfit(growth)[1] > 0) == rises_first, *between, shape)
    at_turn = misfit(turn)[0]
    before, after = misfit(low)[0] * at_turn < 0, misfit(high)[0] * at_turn < 0
    if (both := before & after).any():
        # Report the first such case. The other elements of the batch need not have a root, hence `bisect`.
        case = np.unravel_index(both.argmax(), shape)
        peak = float(turn[case])
        lower = bisect(lambda growth: misfit(growth)[0] * at_turn < 0, between[0], peak, shape)
        upper = bisect(lambda growth: misfit(growth)[0] * at_turn > 0, peak, between[1], shape)
        roots = float(lower[case]), float(upper[case])
        raise MultipleRootsError(
            f"Two growth rates, {roots[0]:.5f} and {roots[1]:.5f}, give {ratio}. Choose ranges of which "
            "neither lies inside the other, or pass wide_ranges a `between` that holds one root."
            + how_many(both),
            roots,
        )
    return newton(misfit, np.where(before, low, turn), np.where(before, turn, high), no_root)

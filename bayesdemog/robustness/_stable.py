"""How a stable population responds to fertility and mortality: Arthur (1981), sections 2-4.

Keyfitz and Caswell (2005) have special cases in sections 5.7 and 6.3-6.5. `maternity` is daughters per
woman-year in every group of the table, and each group stands at its midpoint, as in `bayesdemog.stable`.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ..core import InputError, LifeTable, stable
from ..core._arrays import Floats, between, floats, one_of, sum_above
from ..core.ages import refuse
from ..core.stable._moments import cumulants
from ..core.stable.structure import group_ages
from ..indirect._comparison import AgeRange, checked_range
from ._survival import change_by_age, survival_response, years_lived_in


@dataclass(frozen=True, eq=False)
class StableResponse:
    """First-order changes, each in the units of the thing itself. `age_distribution` is by age group."""

    growth: Floats
    birth_rate: Floats
    age_distribution: Floats
    mean_age: Floats

    @property
    def death_rate(self) -> Floats:
        return self.birth_rate - self.growth


@dataclass(frozen=True, eq=False)
class GrowthDerivative:
    """The derivative of Lotka's r in each age group's `maternity`, its death rate `mx`, and its `Lx`."""

    maternity: Floats
    mx: Floats
    Lx: Floats


def _lotka(table: LifeTable, maternity: ArrayLike) -> tuple[Floats, GrowthDerivative]:
    growth, rates = stable.intrinsic_rate(table, maternity), floats(maternity, "maternity")
    discount = np.exp(-growth[..., None] * group_ages(table))
    weight = discount / stable.mean_age_of_childbearing(table, rates, growth)[..., None]
    births = weight * rates * table.Lx
    widths, within = years_lived_in(table)
    by_mx = -widths * (sum_above(births) - births) - within * births
    return growth, GrowthDerivative(weight * table.Lx, by_mx, weight * rates)


def growth_derivative(table: LifeTable, maternity: ArrayLike) -> GrowthDerivative:
    """The curves that turn any change of a schedule into that of r (eqs. 23 and 40; K&C eq. 6.3.8)."""
    return _lotka(table, maternity)[1]


def _response(table: LifeTable, growth: Floats, gain: Floats, surviving: Floats) -> StableResponse:
    """From the gain in r, and the relative gain in each group's Lx."""
    shares, ages = stable.age_distribution(table, growth), group_ages(table)
    own = surviving - gain[..., None] * ages
    births = -(shares * own).sum(axis=-1)
    moved = shares * (own + births[..., None])
    return StableResponse(
        gain + 0 * births, births * stable.birth_rate(table, growth), moved, (moved * ages).sum(axis=-1)
    )


def stable_response(
    table: LifeTable,
    maternity: ArrayLike,
    *,
    maternity_change: ArrayLike = 0.0,
    mx_change: ArrayLike = 0.0,
    Lx_change: ArrayLike = 0.0,
) -> StableResponse:
    """The response of r, b and c(x) to any changes of fertility and mortality (eqs. 33-35 and 40-42).

    Mortality may change through the death rates or through the person-years. As printed, eqs. 41 and 42
    lack a factor b in their second term.
    """
    growth, slopes = _lotka(table, maternity)
    bearing = change_by_age(maternity_change, floats(maternity, "maternity"), table.ages, "maternity")
    living = change_by_age(Lx_change, table.Lx, table.ages, "Lx") + survival_response(table, mx_change)
    gain = (slopes.maternity * bearing + slopes.Lx * living).sum(axis=-1)
    return _response(table, growth, gain, living / np.where(table.Lx > 0, table.Lx, 1))


def growth_response(table: LifeTable, growth: ArrayLike, change: ArrayLike = 1.0) -> StableResponse:
    """The response to a `change` of r that comes from fertility alone (eqs. 34-35 and 51).

    The ages pivot about their mean, which falls by their variance times the change (K&C eq. 5.7.1).
    """
    return _response(table, floats(growth, "growth"), floats(change, "The change"), np.zeros(1))


def ratio_response(
    table: LifeTable,
    growth: ArrayLike,
    change: ArrayLike,
    ages: AgeRange,
    over: AgeRange = (0, None),
    *,
    order: Literal[1, 2] = 1,
) -> Floats:
    """The gain in the log of the ratio of people of `ages` to those of the ages `over`, when r changes.

    It is the change times the gap between the two mean ages (K&C eqs. 5.7.3 and 5.7.6): (65, None) over
    (20, 64) is a pension's premium. The second `order` adds the variances (eq. 5.7.7).
    """
    if order not in (1, 2):
        raise InputError(f"The order is 1 or 2, not {order!r}.")
    people, years = stable.people_per_birth(table, growth), group_ages(table)
    spans = (table.ages.span(*checked_range(own)) for own in (ages, over))
    top, bottom = (cumulants(people[..., span], years[..., span]) for span in spans)
    gain = floats(change, "The change")
    return gain * (bottom[0] - top[0]) + (order - 1) * gain**2 / 2 * (top[1] - bottom[1])


def childbearing_shift(
    growth: ArrayLike,
    mean_age: ArrayLike,
    later: ArrayLike,
    *,
    hazard: ArrayLike = 0.0,
    higher: ArrayLike = 0.0,
    linear: bool = True,
) -> Floats:
    """The gain in r if births come so many years `later`, and fertility is `higher` by a share (eq. 50).

    `mean_age` is that of mothers in the stable population, and `hazard` their death rate: with 0, net
    maternity itself is shifted (eq. 46). If not `linear`, the shift's own terms are kept (eqs. 45 and 48).
    """
    rate, years, dying = floats(growth, "growth"), floats(later, "later"), between(hazard, 0, 1, "The hazard")
    shift = -years * (rate + dying) if linear else np.exp(-rate * years) * (1 - dying * years) - 1
    return (between(higher, -1, np.inf, "higher") + shift) / between(mean_age, 1, 100, "The mean age")


@dataclass(frozen=True, eq=False)
class MomentDerivatives:
    """Lotka's r, and its derivatives in the `nrr` and in the `mean` and `variance` of net maternity."""

    growth: Floats
    nrr: Floats
    mean: Floats
    variance: Floats


def moment_derivatives(nrr: ArrayLike, mean: ArrayLike, variance: ArrayLike) -> MomentDerivatives:
    """For net maternity shaped like a normal curve (K&C eqs. 6.3.4-6)."""
    daughters, age = between(nrr, 1e-6, np.inf, "The nrr"), between(mean, 1, 100, "The mean age")
    squared = age**2 - 2 * between(variance, 0, np.inf, "The variance") * np.log(daughters)
    if (squared <= 0).any():
        raise InputError("No growth rate has this nrr with so large a variance. Check the three figures.")
    stable_age = np.sqrt(squared)
    growth = 2 * np.log(daughters) / (age + stable_age)
    return MomentDerivatives(
        growth, 1 / (daughters * stable_age), -growth / stable_age, growth**2 / (2 * stable_age)
    )


def cut_for_replacement(table: LifeTable, maternity: ArrayLike, shape: ArrayLike | None = None) -> Floats:
    """The multiple of `shape`, by default of maternity itself, whose loss leaves an NRR of 1 (K&C 6.4.2)."""
    rates = floats(maternity, "maternity")
    bite = rates if shape is None else floats(shape, "The shape")
    cut = (stable.net_reproduction_rate(table, rates) - 1) / stable.net_reproduction_rate(table, bite)
    refuse(
        rates - cut[..., None] * bite < -1e-12,
        table.ages,
        "A cut of this shape would have to make maternity negative",
        "Spread it over more ages.",
    )
    return cut


def offsetting_cut(
    table: LifeTable,
    maternity: ArrayLike,
    fall: ArrayLike | None = None,
    *,
    keep: Literal["growth", "nrr"] = "growth",
) -> Floats:
    """The share of fertility whose loss keeps r, or the NRR, when every death rate drops by `fall`.

    K&C eq. 6.5.3, which is for a small fall. Without one, nobody dies at all (eqs. 6.5.5 and 6.5.7).
    """
    one_of(keep, ("growth", "nrr"), "keep")
    growth = stable.intrinsic_rate(table, maternity) * (keep == "growth")
    if fall is not None:
        saved = floats(fall, "The fall") * stable.mean_age_of_childbearing(table, maternity, growth)
        return saved / (1 + saved)
    rates = floats(maternity, "maternity")
    if rates[..., -1].any():
        raise InputError("If nobody dies, the open group bears children for ever. End maternity before it.")
    births = (rates * np.exp(-growth[..., None] * group_ages(table)))[..., :-1]
    return 1 - (births * table.Lx[..., :-1]).sum(axis=-1) / (births @ table.ages.widths)

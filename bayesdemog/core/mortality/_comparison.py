"""Standardisation, and what a difference is made of (Keyfitz and Caswell 2005, sections 4.1-4.2).

Rates and people are arrays over age or any other strata, or a LifeTable and a Population.
"""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, not_negative, one_of, together, with_last
from ..errors import InputError
from ..population import Census, Population
from ._causes import cause_shares
from ._checks import aligned, draws_of, shares_of
from .life_table import LifeTable

Rates: TypeAlias = LifeTable | ArrayLike
People: TypeAlias = Population | ArrayLike


def _strata(rates: dict[str, Rates], people: dict[str, People]) -> list[Floats]:
    """The rates and then the people, as arrays that fit. A table is added up into a Population's groups."""
    given = {**rates, **people}
    groups = [own.ages for own in people.values() if isinstance(own, Population)]
    regroup = bool(groups)
    groups += [own.ages for own in rates.values() if isinstance(own, LifeTable)]
    arrays = {}
    for name, own in given.items():
        if isinstance(own, Census):
            raise InputError(f'{name} is a Census. Give one sex of it, or census["both"].')
        if isinstance(own, LifeTable | Population):
            if isinstance(own, LifeTable) != (name in rates):
                raise InputError(
                    f"{name} cannot be a {type(own).__name__}. Check the order of the arguments."
                )
            if isinstance(own, LifeTable) and regroup and set(groups[0].starts) <= set(own.ages.starts):
                own = own.regroup(groups[0])
            if own.ages != groups[0]:
                raise InputError(
                    f"{name} has {own.ages}, and another input {groups[0]}. Regroup one of them."
                )
            own = own.mx if isinstance(own, LifeTable) else own.counts
        arrays[name] = not_negative(own, name)
    aligned("group", **arrays)
    return list(arrays.values())


def standardised_rate(rates: Rates, standard: People) -> Floats:
    """Direct standardisation: the crude rate that these `rates` would give the `standard` population."""
    own, people = _strata({"rates": rates}, {"standard": standard})
    return np.vecdot(own, shares_of(people, "standard"))


def standardised_mortality_ratio(deaths: ArrayLike, exposure: People, standard: Rates) -> Floats:
    """Indirect standardisation: `deaths` over those that the `standard` rates would give this `exposure`.

    `deaths` is one total, or has a last axis that holds the total or the groups. The ratio times the
    standard's crude rate is the indirectly standardised rate.
    """
    rates, people = _strata({"standard": standard}, {"exposure": exposure})
    seen, expected = np.atleast_1d(not_negative(deaths, "deaths")), np.vecdot(rates, people)
    if seen.shape[-1] not in (1, rates.shape[-1]):
        raise InputError(
            f"deaths has shape {seen.shape}, but there are {rates.shape[-1]} groups. Give the total, or the "
            "deaths of each group. For a total in each draw, give deaths[..., None]."
        )
    together(deaths=seen.shape[:-1], exposure=people.shape[:-1], standard=rates.shape[:-1])
    if (expected == 0).any():
        raise InputError("The standard rates give this exposure no deaths. Check both.")
    return seen.sum(axis=-1) / expected


def mortality_index(
    rates: Rates,
    standard: Rates,
    weights: People,
    *,
    mean: Literal["arithmetic", "harmonic", "geometric", "log-harmonic"] = "arithmetic",
) -> Floats:
    """A weighted mean of the ratios of `rates` to the `standard` rates (eqs. 4.1.1-4 and after).

    The `weights` are the people or the deaths of either population. The arithmetic mean by the standard's
    deaths is the ratio of directly standardised rates. The harmonic mean by own deaths is the standardised
    mortality ratio. "log-harmonic" is unstable where the ratios lie on both sides of 1.
    """
    one_of(mean, ("arithmetic", "harmonic", "geometric", "log-harmonic"), "mean")
    own, base, counts = _strata({"rates": rates, "standard": standard}, {"weights": weights})
    shares, counted = shares_of(counts, "weights"), counts > 0
    mend = "Merge that group with another, or give it no weight."
    if (counted & (base == 0)).any():
        raise InputError(f"A standard rate is 0, so its group has no ratio. {mend}")
    ratios = np.where(counted, own / np.where(counted, base, 1), 2)  # any ratio serves a group without weight
    if mean == "arithmetic":
        return np.vecdot(shares, ratios)
    if (ratios == 0).any():
        raise InputError(f"A rate is 0, which a {mean} mean cannot take. {mend}")
    if mean == "harmonic":
        return 1 / np.vecdot(shares, 1 / ratios)
    if mean == "geometric":
        return np.exp(np.vecdot(shares, np.log(ratios)))
    if (ratios == 1).any() or (np.abs(inverse := np.vecdot(shares, 1 / np.log(ratios))) < 1 / 700).any():
        raise InputError("A ratio is 1, or the ratios cancel, so there is no log-harmonic mean. Use another.")
    return np.exp(1 / inverse)


@dataclass(frozen=True, eq=False)
class RateDifference:
    """The parts of a difference of crude rates due to `composition` and to `rates`, in each group."""

    composition: Floats
    rates: Floats

    @property
    def total(self) -> Floats:
        return (self.composition + self.rates).sum(axis=-1)


def decompose_crude_rate(
    rates: Rates, population: People, other_rates: Rates, other_population: People
) -> RateDifference:
    """The other crude rate less the first, by Kitagawa's method.

    Each difference is weighted by the mean of the other factor, which leaves no interaction.
    """
    first, second, people, others = _strata(
        {"rates": rates, "other_rates": other_rates},
        {"population": population, "other_population": other_population},
    )
    people, others = shares_of(people, "population"), shares_of(others, "other_population")
    return RateDifference((others - people) * (first + second) / 2, (second - first) * (people + others) / 2)


@dataclass(frozen=True, eq=False)
class LifeExpectancyDifference:
    """Years of the difference `by_age` and, if causes were given, `by_cause` on (..., cause, age)."""

    by_age: Floats
    by_cause: Floats | None

    @property
    def total(self) -> Floats:
        return self.by_age.sum(axis=-1)


def decompose_life_expectancy(
    table: LifeTable,
    other: LifeTable,
    *,
    deaths: ArrayLike | None = None,
    other_deaths: ArrayLike | None = None,
) -> LifeExpectancyDifference:
    """The `other` life expectancy at the first age less that of `table`, by age and cause.

    By age it is the mean of Arriaga's decomposition in the two directions, so swapping the tables changes
    only the sign. `deaths` and `other_deaths` are as in `multiple_decrement`.
    """
    shapes = {"table": draws_of(table), "other": draws_of(other, "other")}
    together(**shapes)
    if table.ages != other.ages:
        raise InputError(f"One table has {table.ages} and the other {other.ages}. Regroup one of them.")
    from_here = (table.lx + other.lx) / 2 * (other.ex - table.ex)
    by_age = from_here - with_last(from_here[..., 1:], 0)
    if deaths is None and other_deaths is None:
        return LifeExpectancyDifference(by_age, None)
    if deaths is None or other_deaths is None:
        raise InputError("To decompose by cause, give both `deaths` and `other_deaths`.")
    shares, others = cause_shares(table, deaths, "deaths"), cause_shares(other, other_deaths, "other_deaths")
    if shares.shape[-2] != others.shape[-2]:
        raise InputError(
            f"deaths has {shares.shape[-2]} causes and other_deaths {others.shape[-2]}. Match them."
        )
    together(**shapes, deaths=shares.shape[:-2], other_deaths=others.shape[:-2])
    # Dividing a group's years in proportion to the falls by cause would blow up where those cancel. So each
    # fall is valued at the years that a death costs, and the little that is left goes to the largest falls.
    fall = table.mx[..., None, :] * shares - other.mx[..., None, :] * others
    years = fall * (table.Lx * other._years_lost + other.Lx * table._years_lost)[..., None, :] / 2
    claim = fall**2 + 1e-24 * (shares + others)
    left = (by_age - years.sum(axis=-2))[..., None, :]
    return LifeExpectancyDifference(by_age, years + left * claim / claim.sum(axis=-2, keepdims=True))

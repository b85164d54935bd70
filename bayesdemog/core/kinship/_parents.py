"""Orphanhood, and the households that it implies (Keyfitz and Caswell 2005, 15.1, 15.5, 18.2 and 10.3.3)."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, between, floats, together
from ..ages import AgeGroups, Ages, by_age
from ..errors import InputError
from ..mortality import LifeTable
from ..mortality._checks import life_table
from ..population import Population
from ._births import Births, Regime, census
from ._inputs import OLDEST, age_axis, both_sexes, generations
from ._survival import Survival


@dataclass(frozen=True, eq=False)
class Orphanhood:
    """The chances that a person's `mother` is dead, `father` is, `both` are, or `either` is, by age."""

    ages: Floats
    mother: Floats
    father: Floats
    both: Floats
    either: Floats


@dataclass(frozen=True, eq=False)
class Households:
    """The numbers of `nuclear` and `extended` households, and the people per household of each."""

    nuclear: Floats
    extended: Floats
    nuclear_size: Floats
    extended_size: Floats


def _alive(parents: Births, survival: Survival, ages: Floats, gestation: Floats) -> Floats:
    """The living among `parents`, given by age at the birth, who were alive `gestation` before it."""
    known = survival.between(np.maximum(np.append(parents.years, parents.end) - gestation[..., None], 0))
    if ((known == 0) & (parents.counts > 0)).any():
        raise InputError("Some parents are of an age that nobody in the life table reaches. Check both.")
    reaching = Births(parents.first, parents.counts / np.where(known > 0, known, 1))
    return census([reaching.backwards()], ages, survival)[0, 0]


def _dead(alive: Floats) -> Floats:
    return np.maximum(1 - alive, 0)  # rounding can leave -1e-16 at birth


def orphanhood(
    table: LifeTable,
    maternity: ArrayLike,
    male_table: LifeTable,
    paternity: ArrayLike,
    ages: ArrayLike | None = None,
    *,
    gestation: ArrayLike = 0.75,
    growth: ArrayLike | None = None,
) -> Orphanhood:
    """The chance of having lost a parent by each exact age, if parents die independently (eq. 18.2.1).

    `paternity` is births per man-year in each group of `male_table`, by age at the birth. Only its shape
    matters, since both sexes share one `growth`: by default, the women's intrinsic rate. A father is known
    to be alive only `gestation` years before the birth.
    """
    both_sexes(table, male_table)
    women = Regime(table, maternity, growth)
    rates = by_age(paternity, male_table.ages, "paternity")
    at, wait = age_axis(table.ages.starts if ages is None else ages), between(gestation, 0, 1, "gestation")
    together(women=women.shape, male_table=male_table.shape, paternity=rates.shape[:-1], gestation=wait.shape)
    if male_table.ages.starts[0] > 0:
        raise InputError("male_table must start at birth. For a table of adults, use parent_alive.")
    if (rates.sum(axis=-1) == 0).any():
        raise InputError("paternity is zero at every age. Give its age pattern, on any scale.")
    men = Regime(male_table, rates / rates.max(axis=-1, keepdims=True))
    mother, father = np.broadcast_arrays(
        *(
            _dead(_alive(sex.mothers(women.growth)[0].backwards(), sex.survival, at, before))
            for sex, before in ((women, np.zeros(())), (men, wait))
        )
    )
    return Orphanhood(at, mother, father, mother * father, mother + father - mother * father)


def parent_alive(
    tables: LifeTable | Sequence[LifeTable],
    births: ArrayLike,
    parent_ages: Ages,
    ages: ArrayLike,
    *,
    gestation: ArrayLike = 0.0,
) -> Floats:
    """The chance that a parent is alive at a child's exact `ages`, with no stable population (section 15.5).

    `births` are those of the child's year of birth, by the parent's age group, as numbers or shares.
    `parent_ages` has each group's first age and then the end of the last: 15, 20, ..., 50. `tables` has
    the cohort life table of each group, or one table for all. For fathers, give `gestation=0.75`.
    """
    edges, counts = AgeGroups(parent_ages).starts, between(births, 0, np.inf, "births")
    groups, at, wait = len(edges) - 1, age_axis(ages), between(gestation, 0, 1, "gestation")
    if counts.shape[-1:] != (groups,):
        raise InputError(
            f"births has shape {counts.shape}, for {len(edges)} parent_ages. "
            "Give the first age of each group and then the end of the last, as in 15, 20, ..., 50."
        )
    if (counts.sum(axis=-1) == 0).any():
        raise InputError("births is zero at every age. Check the column.")
    cohorts = [life_table(own, "tables") for own in (tables if isinstance(tables, Sequence) else [tables])]
    if len(cohorts) not in (1, groups):
        raise InputError(f"Give one life table, or one for each of the {groups} groups, not {len(cohorts)}.")
    shapes = {f"tables[{index}]": own.shape for index, own in enumerate(cohorts)}
    together(births=counts.shape[:-1], gestation=wait.shape, **shapes)
    widths = np.diff(edges)
    shares = counts / counts.sum(axis=-1, keepdims=True) / widths
    parents = Births(edges[0], np.repeat(shares, widths, axis=-1))
    spans = pairwise(edges) if len(cohorts) > 1 else [(edges[0], edges[-1])]
    alive = (
        _alive(parents.within(*span), Survival(own), at, wait)
        for span, own in zip(spans, cohorts, strict=True)
    )
    return sum(alive, np.zeros(()))


def approximate_ancestor(
    table: LifeTable, mean_age: ArrayLike, ages: ArrayLike, *, variance: ArrayLike = 0.0, generation: int = 1
) -> Floats:
    """The chance that an ancestor is alive, from the `mean_age` of mothers and its `variance` (eq. 15.1.7).

    For the mother, `generation` 1, and no variance, it is l(mean + age) / l(mean). Each generation adds
    the mean again, and the variance too. The second derivative is taken over one standard deviation on
    either side, since a grouped table has none at a point.
    """
    survival, at = Survival(life_table(table)), age_axis(ages)
    later = generations(generation, 1, "generation") - 1
    mean, spread = between(mean_age, 0, OLDEST, "mean_age"), np.sqrt(between(variance, 0, np.inf, "variance"))
    draws = together(table=table.shape, mean_age=mean.shape, variance=spread.shape)
    if (spread > mean).any():
        raise InputError("variance is above the square of mean_age. Give both in years.")
    mean, spread, alive = mean[..., None], spread[..., None], np.zeros(())
    for own in (mean - spread, mean + spread):
        for others in (later * mean - np.sqrt(later) * spread, later * mean + np.sqrt(later) * spread):
            alive = alive + survival.alive(own + others + at) / survival.reaching(own, "A mother's age") / 4
    return alive.reshape(draws + at.shape)[()]


def _motherless(regime: Regime, groups: AgeGroups) -> Floats:
    """The share of each age group whose mother is dead, with the stable ages within the group."""
    years = np.arange(max(OLDEST, groups.open_age + 1) + 1.0)
    middles = years[:-1] + 0.5
    dead = _dead(census([regime.kin(1, 0)[1]], middles, regime.survival)[0, 0])
    people = np.exp(-regime.growth[..., None] * middles) * regime.survival.between(years)
    orphans, everyone = (np.add.reduceat(own, groups.starts, axis=-1) for own in (people * dead, people))
    return np.divide(orphans, everyone, out=np.ones_like(orphans), where=everyone > 0)


def households(
    women: Population,
    table: LifeTable,
    maternity: ArrayLike,
    married: ArrayLike,
    *,
    population: ArrayLike | None = None,
    growth: ArrayLike | None = None,
) -> Households:
    """The households that marriage and orphanhood imply (eqs. 10.3.9-12 and 18.2.9).

    Each married woman has a nuclear household, and heads an extended one once her mother is dead.
    `married` is their share in each age group of `women`. To count every motherless woman above some age
    as a head, give 0 below that age and 1 from it. `population` counts both sexes: by default, twice the
    women.
    """
    if not isinstance(women, Population):
        raise InputError("women must be a Population, as in Population(counts, ages) or census['female'].")
    regime = Regime(table, maternity, growth)
    share = between(by_age(married, women.ages, "married"), 0, 1, "married, a share,")
    if population is None and women.ages.starts[0] > 0:
        raise InputError("The women's ages do not start at birth. Give the total `population` too.")
    people = 2 * women.total if population is None else floats(population, "population")
    draws = together(
        women=women.total.shape, rates=regime.shape, married=share.shape[:-1], population=people.shape
    )
    if (people < women.total).any():
        raise InputError("population is below the number of women. Give both sexes, in the same units.")
    wives = women.counts * share + np.zeros((*draws, 1))
    nuclear, extended = wives.sum(axis=-1), np.vecdot(wives, _motherless(regime, women.ages))
    if (extended == 0).any():
        raise InputError("No married woman has lost her mother, so there are no households. Check `married`.")
    return Households(nuclear, extended, people / nuclear, people / extended)

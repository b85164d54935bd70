"""A cohort's life table, and that of its members."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, not_negative, together, with_last
from ..ages import refuse
from ..errors import InputError
from ..mortality import LifeTable
from ..mortality._checks import draws_of, shares_of, stacked
from ..mortality._within import Deaths, group_hazards
from ._distributions import Discrete, Frailty, Gamma


@dataclass(frozen=True, eq=False)
class Selection:
    """At each age: the cohort's `survival`, and the `mean` and `variance` of frailty among the survivors.

    The cohort's hazard is that mean times the hazard at frailty 1 (eq. 19.4.2).
    """

    survival: Floats
    mean: Floats
    variance: Floats


def _check(frailty: Frailty, **others: tuple[int, ...]) -> None:
    if not isinstance(frailty, Gamma | Discrete):
        raise InputError(
            f"frailty must be Gamma(variance) or Discrete(frailties, shares), not a {type(frailty).__name__}."
        )
    together(**others, frailty=frailty._shape)


def _cumulative(table: LifeTable, frailty: Frailty) -> Floats:
    """The hazard added up to the start of each group."""
    _check(frailty, table=draws_of(table))
    mend = "Regroup the table with that group open."
    refuse(table.qx[..., :-1] == 1, table.ages, "Nobody survives the closed group", mend)
    return np.insert(group_hazards(table).cumsum(axis=-1), 0, 0, axis=-1)


def selection(individual: LifeTable | ArrayLike, frailty: Frailty) -> Selection:
    """How deaths thin out the frail (eqs. 19.4.2-5).

    `individual` is the life table at frailty 1, for the ages at which its groups start, or the cumulative
    hazard at frailty 1 for any ages, on the last axis.
    """
    if isinstance(individual, LifeTable):
        hazard = _cumulative(individual, frailty)
    else:
        hazard = not_negative(individual, "The cumulative hazard")
        _check(frailty, hazard=hazard.shape[:-1])
    by_age = frailty._selected(np.atleast_1d(hazard))
    cohort, mean, variance = by_age if hazard.ndim else (own[..., 0][()] for own in by_age)
    return Selection(np.exp(-cohort), mean, variance)


def _multiplied(table: LifeTable, cumulative: Floats, factor: Floats, in_open_group: Floats) -> LifeTable:
    """The table with this `cumulative` hazard, whose hazard is `factor` times the old at each first age."""
    old, rise = group_hazards(table), np.diff(np.log(factor))
    bend = np.where(old > 1e-9, rise / np.maximum(old, 1e-9), 0)
    qx = -np.expm1(-np.maximum(np.diff(cumulative), 0))  # rounding can leave -1e-16 where nobody dies
    ax = Deaths.of(table).ax_under(factor[..., :-1], bend)
    return LifeTable(
        table.ages, with_last(qx, 1), with_last(ax, table.ax[..., -1] / in_open_group), table.sex
    )


def _means(hazard: Floats, frailty: Frailty) -> tuple[Floats, Floats, Floats]:
    """The cohort's cumulative hazard, its mean frailty, and the one that stands for the open group.

    At frailty 1, those who reach the open group meet one more unit of hazard, on average, before they die.
    """
    cohort, mean, _ = frailty._selected(with_last(hazard, hazard[..., -1] + 1))
    if (mean < 1e-100).any():
        raise InputError("Only those of frailty 0 are left, and they never die. Give them a frailty above 0.")
    return cohort[..., :-1], mean[..., :-1], mean[..., -1]


def observed_table(individual: LifeTable, frailty: Frailty) -> LifeTable:
    """The life table of a cohort whose members of frailty 1 have the `individual` table (eq. 19.4.2).

    lx is exact. The open group keeps one mean frailty for ever, so it should hold few people.
    """
    return _multiplied(individual, *_means(_cumulative(individual, frailty), frailty))


def individual_table(observed: LifeTable, frailty: Frailty) -> LifeTable:
    """The life table at frailty 1, in a cohort with the `observed` table: the inverse of `observed_table`."""
    cohort = _cumulative(observed, frailty)
    hazard = frailty._individual(cohort)
    _, mean, last = _means(hazard, frailty)
    return _multiplied(observed, hazard, 1 / mean, 1 / last)


def mixed_table(tables: LifeTable | Sequence[LifeTable], shares: ArrayLike | None = None) -> LifeTable:
    """The table of a cohort whose classes have any `tables`, and these `shares` at first (section 19.3).

    `tables` is a list, or one table whose last leading axis holds the classes. Shares may be counts, or left
    equal.
    """
    classes = stacked(tables, "tables")
    count = classes.shape[-1]
    weights = np.ones(count) if shares is None else not_negative(shares, "shares")
    if weights.shape[-1:] != (count,):
        raise InputError(f"shares has shape {weights.shape}. Give one for each of the {count} tables.")
    together(tables=classes.shape[:-1], shares=weights.shape[:-1])
    weights = shares_of(weights, "shares")[..., None]
    lx, Lx = (weights * classes.lx).sum(axis=-2), (weights * classes.Lx).sum(axis=-2)
    return LifeTable._from_columns(lx, Lx, classes.ages, classes.sex)

"""What a change in death rates does to survival, and to growth that was inferred with the old ones.

Equation numbers with dots are those of Keyfitz and Caswell (2005).
"""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ..core import AgeGroups, InputError, LifeTable
from ..core._arrays import Floats, between, floats, one_of
from ..core._roots import solve
from ..core.ages import refuse
from ..core.mortality import scale_hazard
from ..core.stable.structure import group_ages
from ..indirect._comparison import AgeRange, checked_range, common_shape


def change_by_age(change: ArrayLike, base: Floats, ages: AgeGroups, name: str) -> Floats:
    """One change for all groups, or one for each. It must leave the schedule at zero or above."""
    moves = floats(change, f"The change in {name}")
    if moves.shape[-1:] not in ((), (1,), (len(ages),)):
        raise InputError(
            f"The change in {name} has shape {moves.shape}, but there are {len(ages)} age groups. Give one "
            "value for each, with age as the last axis."
        )
    refuse(base + moves < -1e-12 * base, ages, f"The change makes {name} negative", "Make it smaller.")
    return moves + np.zeros(len(ages))


def years_lived_in(table: LifeTable) -> tuple[Floats, Floats]:
    """The years spent in each group by those who have left it, and by those who are in it."""
    return np.append(table.ages.widths, 0), group_ages(table) - np.array(table.ages.starts)


def survival_response(table: LifeTable, mx_change: ArrayLike) -> Floats:
    """To first order, the gain in each Lx when the death rates change (Arthur 1981, eqs. 12 and 36)."""
    moves, (widths, within) = change_by_age(mx_change, table.mx, table.ages, "mx"), years_lived_in(table)
    return -table.Lx * ((moves * widths).cumsum(axis=-1) + moves * (within - widths))


def life_expectancy_response(table: LifeTable, mx_change: ArrayLike) -> Floats:
    """To first order, the gain in life expectancy at the table's first age.

    One change for all ages costs e0 times the mean age for each unit (eq. 4.3.2). A share of `table.mx` costs
    e0 times the entropy (4.3.6), and a share of one cause's rates e0 times that cause's entropy (4.3.13).
    """
    return survival_response(table, mx_change).sum(axis=-1)


def scaled(table: LifeTable, factor: ArrayLike) -> LifeTable:
    """With the hazard of each group multiplied. Those who die keep their ages, except in the open group.

    That is what Arthur's derivatives assume. `scale_hazard` moves the deaths within each group too.
    """
    times = np.asarray(factor) + np.zeros(len(table.ages))
    years = np.where(np.arange(len(table.ages)) == len(table.ages) - 1, table.ax / times, table.ax)
    return LifeTable(table.ages, 1 - (1 - table.qx) ** times, years, table.sex)


def uniform_excess(
    table: LifeTable, e0: ArrayLike, *, method: Literal["exact", "linear", "hyperbolic"] = "exact"
) -> Floats:
    """The share by which all the table's death rates must rise for it to have this `e0` (eq. 4.3.7).

    "linear" takes the first term of eq. 4.3.8, which is eq. 5.2.7. "hyperbolic" is exact for eq. 4.3.9.
    """
    one_of(method, ("exact", "linear", "hyperbolic"), "method")
    wanted = between(e0, 1, 150, "e0")
    if method != "exact":
        return (1 - wanted / table.e0 if method == "linear" else table.e0 / wanted - 1) / table.entropy
    no_root = "No multiple of these death rates, from a hundredth to a hundred, has that e0."
    return solve(lambda factor: scale_hazard(table, factor[..., None]).e0 - wanted, 0.01, 100, no_root) - 1


def _at(table: LifeTable, ages: AgeRange | int) -> tuple[float, Floats]:
    """The middle of a range or an exact age, and the log of the share alive there."""
    if not isinstance(ages, tuple | list):
        return ages, np.log(table.lx[..., table.ages.index(ages)])
    first, last = checked_range(ages)
    if last is None:
        raise InputError(f"Ages {first}+ have no midpoint. Give a last age.")
    alive = table.Lx[..., table.ages.span(first, last)].sum(axis=-1) / (last + 1 - first)
    return (first + last + 1) / 2, np.log(alive)


def wrong_table_error(
    table: LifeTable,
    younger: AgeRange | int,
    older: AgeRange | int,
    *,
    added: ArrayLike = 0.0,
    share: ArrayLike = 0.0,
) -> Floats:
    """By how much the growth from two ages is too high, if the table's death rates are too low.

    The true ones are `1 + share` times the table's, plus `added` (eqs. 5.2.5 and 5.2.6).
    """
    (x, at_x), (y, at_y) = _at(table, younger), _at(table, older)
    if x >= y:
        raise InputError(f"The younger age, {x:g}, must be below the older, {y:g}.")
    return floats(added, "added") + between(share, -1, np.inf, "The share") * (at_x - at_y) / (y - x)


def drift_correction(
    table: LifeTable,
    younger: AgeRange | int,
    *,
    added: ArrayLike = 0.0,
    share: ArrayLike = 0.0,
    of: Literal["births", "person-years"] | int = "births",
    older: AgeRange | int | None = None,
    cohort: Literal["older", "midway"] = "older",
    linear: bool = True,
) -> Floats:
    """What to add to the growth from two ages, if each year's cohort has other death rates than the last.

    They rise by `added` (eqs. 14.1.2-4) and by a `share` (14.2.2, 14.2.8-9); both are negative in a decline.
    The result is for the growth `of` births, of a cohort's person-years, or of those who reach an exact age.

    `table` is that of the older `cohort`, or of the one midway between the two (14.2.3). If not `linear`,
    person-years take the whole ratio of the two life expectancies (14.2.6). Both choices need `older`.
    """
    one_of(cohort, ("older", "midway"), "cohort")
    rise, part = floats(added, "added"), floats(share, "The share")
    common_shape(table.shape, rise.shape, part.shape)
    if older is None and (cohort == "midway" or not linear):
        raise InputError("A midway cohort, and linear=False, need the `older` age as well. Give it.")
    x, at_x = _at(table, younger)
    y, at_y = (x + 1, at_x) if older is None else _at(table, older)
    if x >= y:
        raise InputError(f"The younger age, {x:g}, must be below the older, {y:g}.")
    # The part of the years between the cohorts by which the older one precedes the table.
    before = 0.5 if cohort == "midway" else 0.0
    births = rise * (x + before * (y - x)) - part * (at_x + before * (at_y - at_x))
    if of != "person-years":
        if isinstance(of, str):
            one_of(of, ("births", "person-years"), "Unless it is an age, `of`")
        age, at_age = _at(table, 0 if isinstance(of, str) else of)
        return births - rise * age + part * at_age
    by_share = survival_response(table, table.mx) / np.where(table.Lx > 0, table.Lx, 1)
    yearly = part[..., None] * by_share - rise[..., None] * group_ages(table)
    if linear:
        return births + np.vecdot(table.Lx, yearly) / table.e0
    later, earlier = (np.vecdot(table.Lx, np.exp((own - before) * (y - x) * yearly)) for own in (1, 0))
    return births + np.log(later / earlier) / (y - x)

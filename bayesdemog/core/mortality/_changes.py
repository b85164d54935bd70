"""A life table under other death rates (Keyfitz and Caswell 2005, sections 2.4 and 4.3)."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import floats, not_negative, together, with_last
from ..ages import refuse
from ..errors import InputError
from ._checks import draws_of, one_or_by_age, stacked
from ._separation import ax_from_years
from ._within import Deaths, group_hazards
from .life_table import LifeTable

_FOR_EVER = "Its members would never die: leave them some mortality."


def scale_hazard(table: LifeTable, factor: ArrayLike) -> LifeTable:
    """The table whose hazard is `factor` times as high (eq. 4.3.3), with one factor for all ages or for each.

    A factor of 1 less a cause's share of the deaths deletes that cause (eqs. 2.6.4-5).
    """
    draws = draws_of(table)
    times = one_or_by_age(not_negative(factor, "factor"), table.ages, "factor")
    together(table=draws, factor=times.shape[:-1])
    if (times[..., -1] == 0).any():
        raise InputError(f"No deaths are left in the open group, {table.ages.labels[-1]}. {_FOR_EVER}")
    qx, ax = -np.expm1(-times[..., :-1] * group_hazards(table)), Deaths.of(table).ax_under(times[..., :-1])
    return LifeTable(
        table.ages, with_last(qx, 1), with_last(ax, table.ax[..., -1] / times[..., -1]), table.sex
    )


def add_hazard(table: LifeTable, rate: ArrayLike) -> LifeTable:
    """The table whose hazard is higher by `rate` a year (eq. 4.3.1): one rate for all ages, or for each."""
    draws, ages = draws_of(table), table.ages
    added = one_or_by_age(floats(rate, "rate"), ages, "rate")
    together(table=draws, rate=added.shape[:-1])
    cause, mend = "That rate makes the hazard negative", "Take less away, or use scale_hazard."
    hazards = group_hazards(table) + added[..., :-1] * ages.widths
    refuse(hazards < -1e-14, ages, cause, mend)
    last = 1 / table.ax[..., -1] + added[..., -1]
    if (last <= 0).any():
        raise InputError(f"No deaths are left in the open group, {ages.labels[-1]}. {_FOR_EVER}")
    qx = -np.expm1(-np.maximum(hazards, 0))  # rounding can leave -1e-16 where nobody dies
    ax = ax_from_years(qx, Deaths.of(table).discounted(added[..., :-1]), ages.widths)
    refuse((ax < 0) | (ax > ages.widths), ages, f"{cause} within the group", mend)
    return LifeTable(ages, with_last(qx, 1), with_last(ax, 1 / last), table.sex)


def cohort_table(
    periods: LifeTable | Sequence[LifeTable], dates: ArrayLike, born: ArrayLike, *, hold: bool = False
) -> LifeTable:
    """The table of the cohort `born` at a date, from `periods` centred on `dates` (section 2.4).

    `periods` is a list, or one table whose last leading axis is time. Each group takes qx and nax from the
    date at which the cohort is halfway through it, interpolated linearly. The open group counts as wide as
    the one before. With `hold`, the first and last tables serve for all earlier and later dates.
    """
    tables, times, birth = stacked(periods, "periods"), floats(dates, "dates"), floats(born, "born")
    ages, count = tables.ages, tables.shape[-1]
    if times.shape != (count,) or count < 2 or (np.diff(times) <= 0).any():
        raise InputError(f"Give two periods or more, and one date for each of the {count}, earliest first.")
    shape = together(periods=tables.shape[:-1], born=birth.shape)
    needed = birth[..., None] + np.append(ages.midpoints, ages.open_age + ages.widths[-1] / 2)
    if not hold:
        cause = f"The periods run from {times[0]:g} to {times[-1]:g}, and miss the cohort"
        mend = "Add periods, or pass hold=True to use the nearest."
        refuse((needed < times[0] - 1e-9) | (needed > times[-1] + 1e-9), ages, cause, mend)
    place = np.broadcast_to(np.interp(needed, times, np.arange(count))[..., None, :], (*shape, 1, len(ages)))
    before = np.minimum(place.astype(int), count - 2)
    columns = []
    for column in (tables.qx, tables.ax):
        whole = np.broadcast_to(column, (*shape, count, len(ages)))
        earlier, later = (np.take_along_axis(whole, before + step, axis=-2) for step in (0, 1))
        columns.append((earlier + (place - before) * (later - earlier))[..., 0, :])
    return LifeTable(ages, columns[0], columns[1], tables.sex)

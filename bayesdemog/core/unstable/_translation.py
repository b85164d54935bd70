"""Periods and cohorts (Keyfitz and Caswell 2005, section 14.4; Feeney 1990, section 17)."""

from math import factorial
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, between, floats, one_between, one_of, together
from ..errors import InputError


def cohort_rates(rates: ArrayLike) -> Floats:
    """The diagonals of period `rates`, (..., time, age), as (..., cohort, age), for complete cohorts only.

    Periods are as far apart as the groups are wide. The first cohort is the youngest in the first period.
    """
    periods = floats(rates, "The rates")
    if periods.ndim < 2 or periods.shape[-2] < periods.shape[-1]:
        raise InputError(
            f"The rates have shape {periods.shape}. Give them as (..., time, age), with as many periods as "
            "age groups or more, so that a cohort is complete."
        )
    dates, groups = periods.shape[-2:]
    age = np.arange(groups)
    return periods[..., np.arange(dates - groups + 1)[:, None] + age, age]


def translate(
    rates: ArrayLike,
    ages: ArrayLike,
    about: ArrayLike,
    *,
    width: float | None = None,
    to: Literal["cohort", "period"] = "cohort",
    moment: int = 0,
    order: int = 1,
) -> Floats:
    """Ryder's translation of period totals into those of cohorts, or back (eqs. 14.4.3-5).

    `rates` are (..., time, age): each age group's part of the total, in periods or in cohorts that are
    `width` years apart: by default as far as `ages`, the groups' middles, so give 1 for yearly figures in
    five-year groups. The result is (..., time), and pairs each period with the cohort that is then aged
    `about`. A higher `moment` is taken about that age, and is not divided by the total. `order` is the
    number of terms in the trend.

    Where cohorts have one total and their mean age rises by m a year, periods have 1 - m times that total.
    """
    one_of(to, ("cohort", "period"), "to")
    parts, middles, centre = floats(rates, "The rates"), floats(ages, "ages"), between(about, 0, 120, "about")
    if any(np.ndim(own) or own not in range(5) for own in (moment, order)):
        raise InputError("The moment and the order are whole numbers from 0 to 4.")
    if parts.ndim < 2 or parts.shape[-1:] != middles.shape or parts.shape[-2] <= order:
        raise InputError(
            f"The rates have shape {parts.shape}. Give them as (..., time, age), with {middles.size} ages "
            f"and {order + 1} dates or more."
        )
    together(rates=parts.shape[:-2], about=centre.shape)
    if width is None:
        gaps = np.abs(np.diff(middles))
        if not gaps.size or np.ptp(gaps) > 1e-9:
            raise InputError("The ages are not evenly spaced. Give the years between the dates as `width`.")
        width = gaps[0]
    apart = middles - centre[..., None, None]
    years = one_between(width, 0.01, 50, "The width of a step") * (1 if to == "cohort" else -1)
    total = np.vecdot(parts, apart**moment)
    for term in range(1, int(order) + 1):
        parts = np.gradient(parts, years, axis=-2, edge_order=2 if parts.shape[-2] > 2 else 1)
        total = total + np.vecdot(parts, apart ** (moment + term)) / factorial(term)
    return total

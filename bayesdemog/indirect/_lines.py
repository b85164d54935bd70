"""Estimators that draw a line: in a stable population, log(Cx/Lx) = log b - r x (eq. 5.5.4)."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ..core import InputError, LifeTable, Population
from ..core._arrays import Floats
from ._comparison import AgeRange, Comparison, label
from ._estimate import StableEstimate


def _line(data: Comparison, ranges: Sequence[AgeRange]) -> StableEstimate:
    """Least squares through one point for each range, at its midpoint. Two points are met exactly."""
    midpoints = np.array([_midpoint(data, ages) for ages in ranges])
    centred = midpoints - midpoints.mean()
    if not centred.any():
        raise InputError(
            f"Ages {' and '.join(map(label, ranges))} have the same midpoint, so they show no growth. "
            "Choose a younger and an older range."
        )
    log_births = np.stack([_log_births(data, ages) for ages in ranges], axis=-1)
    growth = -(log_births * centred).sum(axis=-1) / (centred**2).sum()
    return StableEstimate._from_births(growth, np.exp(log_births.mean(axis=-1) + growth * midpoints.mean()))


def _midpoint(data: Comparison, ages: AgeRange) -> float:
    """Years since the middle of the range was born, or reached the first age of the data."""
    data.span(ages)
    first, last = ages
    if last is None:
        raise InputError(f"Ages {label(ages)} have no midpoint. Give a last age, or use wide_ranges.")
    return (first + last + 1) / 2 - data.ages.starts[0]


def _log_births(data: Comparison, ages: AgeRange) -> Floats:
    """log(Cx/Lx): the annual births that these ages survive from, per person alive now."""
    return np.log(data.share(ages) / data.table.Lx[..., data.span(ages)].sum(axis=-1))


def pair_of_ages(
    population: Population, table: LifeTable, younger: AgeRange, older: AgeRange
) -> StableEstimate:
    """Growth from two age groups: r = log[(Nx/Lx) / (Ny/Ly)] / (y - x), with x and y their midpoints.

    Eqs. 5.2.4 and 5.5.2, and eq. 5.6.1 for groups of any width. It needs only that both cohorts had the
    table's mortality and are counted equally well; r is then the growth of births between them. Midpoints
    serve badly for groups wider than five years: `wide_ranges` is exact. The birth rate is that of eq. 5.1.2.
    """
    data = Comparison(population, table)
    return data.at(_line(data, [younger, older]).growth)


def two_age_birth_rate(
    population: Population, table: LifeTable, younger: AgeRange, older: AgeRange
) -> StableEstimate:
    """The birth rate from two age groups' shares of the population, with r eliminated (eq. 5.5.3).

    The growth is that of `pair_of_ages`. The birth rate carries the line through the two groups back to
    age 0, so it assumes that births have kept to that growth, but no mortality beyond the older group.
    """
    return _line(Comparison(population, table), [younger, older])


def bourgeois_pichat(
    population: Population, table: LifeTable, ages: AgeRange = (0, 29), *, width: int = 5
) -> StableEstimate:
    """Bourgeois-Pichat's (1958) regression of log(Cx/Lx) on age: slope -r, intercept log b (eq. 5.5.4).

    It assumes that births grew at one rate while these `ages` were born, and that all are counted equally
    well. Narrower groups are first added up to `width` years; with 1, every shared group is a point.
    """
    data = Comparison(population, table)
    _midpoint(data, ages)
    if width < 1:
        raise InputError(f"width is a number of years, 1 or more, not {width}.")
    groups = data.ages.span(*ages)
    *starts, end = data.ages.starts[groups.start : groups.stop + 1]
    edges = [age for age in starts if (age - starts[0]) % width == 0] + [end]
    if len(edges) < 3:
        raise InputError(f"Ages {label(ages)} make one group, and a line needs two. Give a wider range.")
    return _line(data, [(first, following - 1) for first, following in pairwise(edges)])

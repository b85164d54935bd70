"""The relational Gompertz model of fertility by age (Booth 1984), and Zaba's (1981) way of fitting it."""

from functools import cache
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ..core import Fertility
from ..core._arrays import Array, Floats
from ..core._lines import least_squares
from ._constants import constants
from ._fitting import read_off

Points: TypeAlias = Literal["parities", "rates", "shifted rates"]
FIRST_AGE, END = 10, 50
# The root mean squares of alpha and log beta in World Population Prospects 2019, where TFR is over 3.
SPREAD = (0.23, 0.13)


def gompit(share: Floats) -> Floats:
    return -np.log(-np.log(share))


def _from_gompit(value: Floats) -> Floats:
    return np.exp(-np.exp(-value))


def standard(ages: ArrayLike) -> Floats:
    """Booth's gompits, infinite outside childbearing. In its end years, births are spread evenly."""
    known, gompits = constants("gompertz_standards", "age", "gompit", sex="female")
    x = np.asarray(ages, dtype=np.float64)
    ends = np.interp(x, [FIRST_AGE, known[0], known[-1], END], [0, *_from_gompit(gompits[[0, -1]]), 1])
    with np.errstate(divide="ignore"):
        return np.where((known[0] <= x) & (x <= known[-1]), np.interp(x, known, gompits), gompit(ends))


def cumulated(alpha: ArrayLike, beta: ArrayLike, ages: ArrayLike) -> Floats:
    """The share of total fertility that lies below each exact age."""
    return _from_gompit(np.asarray(alpha)[..., None] + np.asarray(beta)[..., None] * standard(ages))


def births_so_far(fertility: Fertility, ages: Array) -> Floats:
    """The cumulated fertility of a user's own schedule."""
    return np.interp(ages, fertility.ages, np.append(0, fertility.rates * np.diff(fertility.ages)).cumsum())


def parities(alpha: ArrayLike, beta: ArrayLike, first_ages: ArrayLike, per_year: int = 2) -> Floats:
    """The mean of that share in five-year groups."""
    ages = np.asarray(first_ages)[:, None] + (np.arange(5 * per_year) + 0.5) / per_year
    shares = cumulated(alpha, beta, ages.ravel())
    return shares.reshape(*shares.shape[:-1], *ages.shape).mean(axis=-1)


def ages_at_birth(sex: str, mean_age: float) -> tuple[Floats, Floats]:
    """Parents' ages, at the middle of each year, and the share of births at each, with alpha set by the mean.

    The standard for men is that of Paget and Timaeus (1994).
    """
    known, gompits = constants("gompertz_standards", "age", "gompit", sex=sex)
    alphas = np.linspace(1.5, -1.5, 31)
    shares = np.diff(_from_gompit(alphas[:, None] + gompits), prepend=0, append=1)
    ages = np.append(known - 0.5, known[-1] + 0.5)
    return ages, read_off(np.array(mean_age), shares @ ages, shares)


class Zaba(NamedTuple):
    """For the pairs of groups that begin with 15-19, 20-24, ..., 40-44."""

    e: Floats
    g: Floats
    c: float


@cache
def zaba(points: Points) -> Zaba:
    starts = np.arange(15, END, 5)
    ends = starts + (4.5 if points == "shifted rates" else 5)
    shares = parities(0, 1, starts, per_year=100) if points == "parities" else cumulated(0, 1, ends)
    # Zaba's formulas, in terms of -log(share), which is finite where the gompit is not.
    first, second = -np.log(shares[:-1]), -np.log(shares[1:])
    gap = np.log(first / np.maximum(second, 1e-300))
    g = -np.log(first) - gap * second / (first - second)
    curvature = gap**2 * first * second / (first - second) ** 2
    return Zaba(gompit(shares[:-1] / shares[1:]) - g, g, float(curvature[:3].mean()))


def ratio_points(values: Floats, points: Points) -> Floats:
    """z - e, for each pair of parities or cumulated rates from 15-19 on; NaN where they do not rise."""
    z = gompit(values[..., :-1] / values[..., 1:])
    return np.where(np.isfinite(z), z, np.nan) - zaba(points).e[: z.shape[-1]]


def shape(g: Floats, points: Floats, c: float) -> tuple[Floats, Floats, Floats]:
    """Alpha, beta and the intercept of the line through the points."""
    intercept, beta = least_squares(g, points)
    beta = np.where(beta > 0, beta, np.nan)
    return intercept - c * (beta - 1) ** 2 / 2, beta, intercept

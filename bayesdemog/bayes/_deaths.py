"""Evidence on mortality, as arrays and as standardised errors. The errors serve NumPy and PyTensor alike."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..core import AgeGroups, InputError, LifeTable
from ..core._arrays import Floats, Tensor
from ..core.population import Sex
from . import _mortality
from ._mortality import MortalityPattern
from ._state import DECLINE, MORTALITY, SHAPE, STEP, TABLE_AGES, includes
from .evidence import ChildMortality, LifeTableEvidence

_BANDS = np.array([0, 5, 15, 40, 60])
# Years before the census between which an estimate of q5 still bears on the model.
_LAGS = (-10.0, 50.0)
# The level also wanders about its trend: a random walk with this standard deviation in one year.
_WANDER = 0.02


class ChildData(NamedTuple):
    rise: Tensor  # (estimate, span of decline)
    log_q5: Tensor
    precision: Tensor  # 1 / standard error


class TableData(NamedTuple):
    offset: Tensor  # (sex, age): what the user's log death rates have that the model's pattern lacks
    bands: Tensor  # (sex and age, band): turns log death rates into standardised means by band
    target: Tensor


def child_errors(data: ChildData, mortality: Tensor, lx: Tensor, xp: Any = np) -> Tensor:
    q5 = _mortality.under_five_mortality(lx)[:, None]
    odds = q5 / (1 - q5) * xp.exp(mortality[:, DECLINE] @ data.rise.T)
    return (xp.log(odds / (1 + odds)) - data.log_q5) * data.precision


def table_errors(data: TableData, rates: Tensor, xp: Any = np) -> Tensor:
    logs = xp.log(rates)
    return xp.concatenate([logs[:, 0], logs[:, 1]], axis=-1) @ data.bands - data.target


def undated_note(estimates: Sequence[ChildMortality], census_date: float | None) -> list[str]:
    if census_date is not None or all(given.date is None for given in estimates):
        return []
    return [
        "The census has no date, so the latest dated q5 is taken for the five years before it. "
        "Give the census's date if that is wrong."
    ]


def child_data(estimates: Sequence[ChildMortality], census_date: float | None) -> ChildData:
    if census_date is None and (dates := [given.date for given in estimates if given.date is not None]):
        census_date = max(dates) + STEP / 2  # as `undated_note` tells the user
    rows = []
    for estimate in estimates:
        lag = STEP / 2
        if estimate.date is not None and census_date is not None:
            lag = census_date - estimate.date
            if not _LAGS[0] <= lag <= _LAGS[1]:
                raise InputError(
                    f"The q5 of {estimate.date:g} is too far from the census of {census_date:g}. "
                    f"Keep estimates from {_LAGS[1]:g} years before the census to {-_LAGS[0]:g} after it."
                )
        years = lag - STEP / 2
        rows.append((years, np.log(estimate.q5), (estimate.log_sd**2 + _WANDER**2 * abs(years)) ** -0.5))
    # A row without weight stands in for none, since compiled models cannot take empty arrays.
    years_back, log_q5, precision = np.array(rows or [(0.0, 0.0, 0.0)]).T
    return ChildData(_mortality.rise_into_past(years_back), log_q5, precision)


def table_data(evidence: LifeTableEvidence | None, pattern: MortalityPattern) -> TableData:
    """Find the model's nearest table, keep the rest as an offset, and put the doubt on broad bands."""
    offset = np.zeros((2, len(TABLE_AGES)))
    if evidence is None:
        return TableData(offset, np.zeros((offset.size, 1)), np.zeros(1))
    tables = [_Given(table, sex) for sex, table in evidence.tables.items()]
    nearest = _nearest(tables, pattern)
    for _ in range(12):
        rates = pattern.rates(nearest, offset)
        offset = offset + sum(np.outer(given.sexes, given.gaps(rates)[0]) for given in tables)

    bands = np.vstack([np.kron(given.sexes / given.sexes.sum(), given.bands) for given in tables])
    covariance = evidence.log_sd**2 * (np.eye(len(bands)) + 1) / 2
    standardised = np.linalg.solve(np.linalg.cholesky(covariance), bands).T
    return TableData(offset, standardised, np.log(pattern.rates(nearest, offset)).ravel() @ standardised)


class _Given:
    """A user's table, on the age groups that it shares with the model's."""

    def __init__(self, table: LifeTable, sex: Sex) -> None:
        starts = [age for age in TABLE_AGES.starts if age in table.ages.starts]
        if len(starts) < 4:
            raise InputError(
                f"The life table has too few groups: {table.ages}. Give five-year or single ages."
            )
        self.ages, self.sex, self.sexes = AgeGroups(starts), sex, np.array(includes(sex), float)
        self.mx = table.regroup(self.ages).mx
        # Each of the model's groups follows the table's group that it falls in; those before the first, none.
        self.group = np.searchsorted(starts, TABLE_AGES.starts, side="right") - 1
        self.covered = (self.group >= 0) & (self.mx[self.group] > 0)
        band = np.searchsorted(_BANDS, TABLE_AGES.starts, side="right") - 1
        bands = (band == np.arange(len(_BANDS))[:, None]) & self.covered & (np.array(TABLE_AGES.starts) < 85)
        if not bands.any():
            raise InputError("The life table has no deaths under age 85. Check its column of rates.")
        bands = bands[bands.any(axis=1)]
        self.bands = bands / bands.sum(axis=1, keepdims=True)

    def gaps(self, rates: Floats) -> Floats:
        """(draw, age) log of the table's mortality over that of `rates`; 0 where the table is silent."""
        own = _mortality.life_table(rates, self.sex)
        ratio = (self.mx / own.regroup(self.ages).mx)[:, self.group]
        return np.log(np.where(self.covered, ratio, 1))


def _nearest(tables: list[_Given], pattern: MortalityPattern) -> Floats:
    """The (1, unknown) level and shape nearest to the tables, with a pull towards the usual shape."""
    size, step = SHAPE.stop, 1e-5
    point = np.zeros((1, MORTALITY.stop))
    nudges = step * np.eye(size + 1, MORTALITY.stop, -1)
    pull = np.eye(size)[SHAPE]
    for _ in range(8):
        rates = pattern.rates(point + nudges)
        # A gap of 10% in one group weighs as much as one standard deviation of shape.
        gaps = 10 * np.hstack([given.gaps(rates) for given in tables])
        slopes = np.vstack([(gaps[1:] - gaps[0]).T / step, pull])
        move = np.linalg.lstsq(slopes, np.append(gaps[0], pull @ point[0, :size]))[0]
        point[0, :size] -= move / max(1, np.abs(move).max())
    return point

"""Causes of death, taken to act independently (Keyfitz and Caswell 2005, sections 2.6 and 4.3.4)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, read_only, sum_above, together, with_last
from ..ages import by_age, refuse
from ..errors import InputError
from ._changes import scale_hazard
from ._checks import draws_of
from ._conversions import flanked, relative_change
from ._separation import survivors
from ._within import group_hazards
from .life_table import LifeTable


@dataclass(frozen=True, eq=False)
class MultipleDecrement:
    """A life table by cause. Columns have the axes (..., cause, age), and summaries (..., cause).

    `death_shares` divide each group's deaths among the causes, and `hazard_shares` its hazard.
    """

    table: LifeTable
    death_shares: Floats
    hazard_shares: Floats

    @property
    def mx(self) -> Floats:
        return self.table.mx[..., None, :] * self.death_shares

    @property
    def qx(self) -> Floats:
        """The probability of dying of each cause in the group, while the others act too."""
        return self.table.qx[..., None, :] * self.death_shares

    @property
    def dx(self) -> Floats:
        return self.table.dx[..., None, :] * self.death_shares

    @property
    def lx(self) -> Floats:
        """Those alive at each age who will die of each cause. The first column is the lifetime risk."""
        return sum_above(self.dx)

    @property
    def single_cause_lx(self) -> Floats:
        """Survivors if each cause acted alone (eq. 2.6.4). Their product is the table's lx."""
        return survivors(-np.expm1(-group_hazards(self.table)[..., None, :] * self.hazard_shares[..., :-1]))

    @property
    def entropy(self) -> Floats:
        """The elasticity of life expectancy to a cut in each cause (eq. 4.3.14). Their sum is H."""
        return np.vecdot(self.dx, self.table._years_lost[..., None, :]) / self.table.ex[..., :1]

    @cached_property
    def gain(self) -> Floats:
        """The years of life gained, at the first age, by deleting each cause in turn.

        It is infinite for a cause that has all the deaths of the open group.
        """
        table, count = self.table, self.hazard_shares.shape[-2]
        left = (1 - np.eye(count)) @ self.hazard_shares
        endless = left[..., -1] == 0
        each = LifeTable(table.ages, table.qx[..., None, :], table.ax[..., None, :])
        deleted = scale_hazard(each, with_last(left[..., :-1], left[..., -1] + endless))
        return read_only(np.where(endless, np.inf, deleted.ex[..., 0] - each.ex[..., 0]))

    def without(self, causes: int | Sequence[int]) -> LifeTable:
        """The life table with one cause or several deleted, given by their positions from 0."""
        count, deleted = self.hazard_shares.shape[-2], np.ravel(causes)
        if deleted.dtype.kind not in "iu" or ((deleted < 0) | (deleted >= count)).any():
            raise InputError(f"Give causes by position, from 0 to {count - 1}, not {causes!r}.")
        return scale_hazard(self.table, np.delete(self.hazard_shares, deleted, axis=-2).sum(axis=-2))


def cause_shares(table: LifeTable, deaths: ArrayLike, name: str) -> Floats:
    """Each cause's share of the deaths in each age group."""
    draws, counts = draws_of(table), by_age(deaths, table.ages, name)
    if counts.ndim < 2 or counts.shape[-2] < 2:
        raise InputError(
            f"{name} has shape {counts.shape}. Give a row for each cause, with one for all other causes: "
            "the axes are (..., cause, age)."
        )
    together(**{"table": draws, name: counts.shape[:-2]})
    total = counts.sum(axis=-2, keepdims=True)
    cause = f"The table has deaths, but {name} has none,"
    refuse((total[..., 0, :] == 0) & (table.qx > 0), table.ages, cause, "Merge that group with another.")
    return np.where(total > 0, counts / np.where(total > 0, total, 1), 1 / counts.shape[-2])


def _moved(table: LifeTable, shares: Floats, shift: Floats, option: str) -> Floats:
    """`shares` after a correction of the flanked groups. A cause without deaths in a group gets none."""
    moved = shares + np.where(flanked(table.ages) & (shares > 0), shift, 0)
    mend = f"The data are too rough for it: merge small causes, or leave `{option}` out."
    refuse(moved < 0, table.ages, "The correction makes a cause's share negative", mend)
    return moved / moved.sum(axis=-2, keepdims=True)


def multiple_decrement(
    table: LifeTable, deaths: ArrayLike, *, exposure: ArrayLike | None = None, curvature: bool = False
) -> MultipleDecrement:
    """The table by cause, from `deaths` or rates on the axes (..., cause, age) that cover all causes.

    Each cause has its observed share of the group's deaths and of its hazard (eqs. 2.6.8 and 2.6.5). The
    `exposure` by age corrects the first for the population's slope (eq. 2.6.9, with 2 n M for its 2 M).
    `curvature` corrects the second by eq. 2.6.7, which is not always nearer the truth.
    """
    of_deaths = of_hazard = shares = cause_shares(table, deaths, "deaths")
    mx = table.mx[..., None, :]
    # Each cause's rate above what its share of this group would give it, in the neighbours, over this rate.
    previous, following = (
        np.roll(mx, step, axis=-1) * (np.roll(shares, step, axis=-1) - shares) / np.where(mx > 0, mx, np.inf)
        for step in (1, -1)
    )
    if exposure is not None:
        change = relative_change(exposure, table.ages)
        together(table=table.shape, deaths=shares.shape[:-2], exposure=change.shape[:-1])
        unlike_table = change[..., None, :] + 2 * np.append(table.ages.widths, 0) * mx
        of_deaths = _moved(table, shares, unlike_table * (previous - following) / 48, "exposure")
    if curvature:
        of_hazard = _moved(table, shares, (previous + following) / 24, "curvature")
    return MultipleDecrement(table, of_deaths, of_hazard)

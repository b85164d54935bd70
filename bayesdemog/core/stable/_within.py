"""The stable population at ages that fall inside a group."""

from numbers import Integral
from typing import TypeAlias

import numpy as np

from .._arrays import Array, Floats, sum_above
from ..errors import InputError
from ..mortality import LifeTable
from ..mortality._within import mean_exp
from ._checks import exact_age
from .structure import people_per_birth

Band: TypeAlias = tuple[int, int | None]


def _of_group(values: Floats, group: Array) -> Floats:
    shape = np.broadcast_shapes(values.shape[:-1], group.shape)
    whole = np.broadcast_to(values, (*shape, values.shape[-1]))
    return np.take_along_axis(whole, np.broadcast_to(group, shape)[..., None], axis=-1)[..., 0]


class Above:
    """People per annual birth above any exact age, each counted with her group's `weight`.

    Whole groups are those of `people_per_birth`. Within one, people thin out exponentially, bent by a cubic
    so that their density at both ends is exp(-rx) l(x). That leaves no kink between groups.
    """

    def __init__(self, table: LifeTable, growth: Floats, weight: Floats | float = 1.0) -> None:
        self._starts, self._widths = np.array(table.ages.starts), np.append(table.ages.widths, 1)
        people, rate = people_per_birth(table, growth), growth[..., None]
        # Where a whole group dies, the least survival that a float tells from none keeps the log finite.
        self._fall = rate * self._widths - np.log(np.maximum(1 - table.qx, 1e-16))
        entering = np.exp(-rate * (self._starts - self._starts[0])) * table.lx
        unbent = entering * self._widths * mean_exp(-self._fall)
        # Beyond a slope of 3 the cubic would turn back, and count fewer than no people.
        self._slope = np.minimum(unbent / np.where(people > 0, people, 1), 3)
        self._counts = people * weight
        self._from_start = sum_above(self._counts)

    def __call__(self, age: Floats) -> Floats:
        group = np.asarray(np.searchsorted(self._starts, age, side="right") - 1)
        part = (age - self._starts[group]) / self._widths[group]
        fall, slope = _of_group(self._fall, group), _of_group(self._slope, group)
        passed = part * mean_exp(-fall * part) / mean_exp(-fall)
        passed = slope * passed + (1 - slope) * passed**2 * (3 - 2 * passed)
        return _of_group(self._from_start, group) - passed * _of_group(self._counts, group)


def people_aged(table: LifeTable, growth: Floats, ages: Band) -> Floats:
    """People per annual birth from the first to the last of `ages`, at last birthday."""
    pair = tuple(ages) if isinstance(ages, tuple | list) else ()
    if len(pair) != 2 or not isinstance(pair[0], Integral) or not isinstance(pair[1], Integral | None):
        raise InputError(f"Give the first and last whole ages, as in (0, 14) or (65, None), not {ages!r}.")
    first, last = ages
    if last is not None and last < first:
        raise InputError(f"Ages {first}-{last} end before they start. Give the younger first.")
    above = Above(table, growth)
    older = 0 if last is None else above(exact_age(last + 1, table.ages, "The end of the ages"))
    return above(exact_age(first, table.ages, "The first age")) - older

"""Checks of what is laid on the axes."""

import re
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array, Floats, floats
from ..errors import InputError
from ..population import Sex
from ._grid import Axis, ExactAges, edges

Counts: TypeAlias = ArrayLike | Mapping[Sex, ArrayLike]


def label(ages: Axis, at: int) -> str:
    return f"{ages.points[at]:g}" if isinstance(ages, ExactAges) else ages.labels[at]


def first_cell(wrong: Array, ages: Axis, times: Floats) -> str:
    *_, time, age = np.argwhere(wrong)[0]
    return f"at age {label(ages, age)} in {times[time]:g}"


def _labelled(values: object) -> bool:
    """Whether this is a pandas Series or DataFrame, without the time that importing pandas takes."""
    return hasattr(values, "iloc")


def _numbers(labels: Any) -> Floats:
    """The number with which each label starts, as 5 for "5-9", or NaN."""
    found = [re.match(r"\s*\[?(\d+\.?\d*)", str(own)) for own in labels]
    return np.array([float(own[1]) if own else np.nan for own in found])


def check_order(values: Any, name: str, **axes: Floats) -> None:
    """Values are taken by position, so refuse pandas labels that show them to be in another order."""
    if not _labelled(values):
        return
    labels, wanted = [_numbers(own) for own in values.axes], list(axes.values())
    if len(labels) != len(wanted):
        return
    if all(map(np.array_equal, labels, wanted[::-1])) and not np.array_equal(labels[0], wanted[0]):
        raise InputError(f"{name} has ages as rows. Transpose it, so that the last axes are time and age.")
    for what, own, expected in zip(axes, labels, wanted, strict=True):
        if np.array_equal(np.sort(own), expected) and not np.array_equal(own, expected):
            at = np.argmax(own != expected)
            raise InputError(
                f"The {what} of {name} are out of order: {own[at]:g} stands where {expected[at]:g} belongs. "
                "Sort them as numbers."
            )


def with_gaps(values: ArrayLike, name: str) -> Floats:
    """A copy of `values` as floats, with NaN for what is not known."""
    try:
        if _labelled(values):
            table: Any = values
            values = np.where(table.isna(), np.nan, table.to_numpy(dtype=object))  # pandas.NA is no float
        array: Floats = np.ma.filled(np.ma.array(values, dtype=float, copy=True), np.nan)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be numbers, with NaN for those not known ({error}).") from None
    if np.isinf(array).any():
        raise InputError(f"{name} has an infinite value. Give NaN if it is not known.")
    return array


def cells(values: ArrayLike, ages: Axis, times: Floats, name: str, signed: bool = False) -> Floats:
    """`values` as (..., time, age)."""
    array, shape = with_gaps(values, name), (len(times), len(ages))
    if array.shape[-2:] != shape:
        mend = "Transpose it" if array.shape[-2:] == shape[::-1] else "Give a row for each time"
        raise InputError(
            f"{name} has shape {array.shape}, but there are {shape[0]} times and {shape[1]} ages. "
            f"{mend}, so that the last axes are time and age."
        )
    check_order(values, name, times=times, ages=edges(ages))
    if not signed and (array < 0).any():
        raise InputError(
            f"{name} is negative {first_cell(array < 0, ages, times)}. Give NaN if it is not known."
        )
    return array


def schedule(values: ArrayLike, ages: Axis, name: str) -> Floats:
    """Finite `values` as (..., age). One number serves all ages."""
    array = floats(values, name)
    if array.shape[-1:] not in ((), (1,), (len(ages),)):
        raise InputError(
            f"{name} has shape {array.shape}, but there are {len(ages)} ages. Give one value for each, with "
            f"age as the last axis. For draws that hold at all ages, give {name}[..., None]."
        )
    check_order(values, name, ages=edges(ages))
    return np.broadcast_to(array, (*array.shape[:-1], len(ages)))


def amounts(values: ArrayLike, ages: Axis, name: str, zero: bool = True) -> Floats:
    """A `schedule` that is not negative, nor zero unless that is allowed."""
    array = schedule(values, ages, name)
    for *_, at in np.argwhere(array < 0)[:1]:
        raise InputError(f"{name} is negative at age {label(ages, at)}. Check for a missing-value code.")
    for *_, at in [] if zero else np.argwhere(array == 0)[:1]:
        raise InputError(f"{name} is zero at age {label(ages, at)}. End the ages below that.")
    return array


def yearly(values: ArrayLike, ages: Axis, name: str) -> Floats:
    """A `schedule` of rates of growth or migration."""
    array = schedule(values, ages, name)
    for wrong in array[np.abs(array) > 5][:1]:
        raise InputError(f"{name} is a rate a year, as in 0.025, not {wrong:g}. Is it per 1,000?")
    # A few small cohorts may change that fast, but not most ages.
    if (np.median(np.abs(array), axis=-1) >= 1).any():
        raise InputError(f"{name} is 100% a year or more at most ages. For 2.5%, give 0.025.")
    return array


def relative_births(values: ArrayLike, ages: Axis, zero: bool = True) -> Floats:
    """B(t - a) / B(t), which is near 1 for the youngest."""
    array = amounts(values, ages, "past_births", zero)
    if (array[..., 0] > 10).any():
        raise InputError("past_births is far above 1 at the first age. Divide it by the births a year now.")
    return array


def of_sex(counts: Counts, sex: Sex, name: str) -> list[ArrayLike]:
    """The tables that add up to those of `sex`."""
    if not isinstance(counts, Mapping):
        return [counts]
    if sex in counts:
        return [counts[sex]]
    if sex == "both" and set(counts) == {"female", "male"}:
        return list(counts.values())
    raise InputError(f"{name} is given for {list(counts)}, not for {sex!r}. Choose among them with `sex`.")

"""Checks of what is laid on the axes."""

from collections.abc import Mapping
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array, Floats, floats
from ..errors import InputError
from ..population import Sex
from ._grid import Axis, ExactAges

Counts: TypeAlias = ArrayLike | Mapping[Sex, ArrayLike]


def label(ages: Axis, at: int) -> str:
    return f"{ages.points[at]:g}" if isinstance(ages, ExactAges) else ages.labels[at]


def first_cell(wrong: Array, ages: Axis, times: Floats) -> str:
    *_, time, age = np.argwhere(wrong)[0]
    return f"at age {label(ages, age)} in {times[time]:g}"


def with_gaps(values: ArrayLike, name: str) -> Floats:
    """A copy of `values` as floats, with NaN for what is not known."""
    try:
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

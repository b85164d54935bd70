"""Array types and input checks."""

from collections.abc import Sequence
from numbers import Integral
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import InputError

Floats: TypeAlias = NDArray[np.float64]
# Whole ages, or a flag for each age.
Array: TypeAlias = NDArray[Any]
# A NumPy or a PyTensor array. A function that takes `xp` (numpy or pytensor.tensor) serves both.
Tensor: TypeAlias = Any


def floats(values: ArrayLike, name: str) -> Floats:
    """A copy of `values` as finite floats."""
    try:
        kind = np.asarray(values).dtype.kind
        array = np.empty(0) if kind in "cmM" else np.array(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be numbers ({error}).") from None
    # NumPy would drop an imaginary part or a mask, and turn a date into days or nanoseconds.
    if kind == "c":
        raise InputError(f"{name} is complex. Give real numbers.")
    if kind in "mM":
        raise InputError(f"{name} must be in years, such as 1970.5 or 10, not datetimes or timedeltas.")
    if hasattr(values, "mask") and isinstance(values, np.ma.MaskedArray):
        array[np.ma.getmaskarray(values)] = np.nan
    if not np.isfinite(array).all():
        raise InputError(f"{name} has a missing or infinite value. Give a number in its place.")
    return array


def between(values: ArrayLike, low: float, high: float, name: str) -> Floats:
    """`values` as floats, all within the closed range."""
    array = floats(values, name)
    outside = (array < low) | (array > high)
    if outside.any():
        raise InputError(f"{name} must lie between {low:g} and {high:g}, not {array[outside].flat[0]:g}.")
    return array


def positive(values: ArrayLike, name: str) -> Floats:
    array = floats(values, name)
    if (array <= 0).any():
        raise InputError(f"{name} must be above 0, not {array.min():g}.")
    return array


def not_negative(values: ArrayLike, name: str) -> Floats:
    array = floats(values, name)
    if (array < 0).any():
        raise InputError(f"{name} must be 0 or more, not {array.min():g}.")
    return array


def whole_number(value: object, lowest: int, name: str) -> int:
    if not isinstance(value, Integral) or isinstance(value, bool) or int(value) < lowest:
        raise InputError(f"{name} must be a whole number, {lowest} or more, not {value!r}.")
    return int(value)


def together(**shapes: tuple[int, ...]) -> tuple[int, ...]:
    """The shape to which the leading axes of the named inputs broadcast."""
    try:
        return np.broadcast_shapes(*shapes.values())
    except ValueError:
        listed = ", ".join(f"{name} {shape}" for name, shape in shapes.items() if shape)
        raise InputError(
            f"The leading axes do not broadcast: {listed}. Give each the same draws, or an axis of its own."
        ) from None


def broadcast(**arrays: Floats) -> tuple[Floats, ...]:
    """The named arrays, in one shape."""
    together(**{name: array.shape for name, array in arrays.items()})
    return np.broadcast_arrays(*arrays.values())


def one_between(value: ArrayLike, low: float, high: float, name: str) -> float:
    array = between(value, low, high, name)
    if array.ndim:
        raise InputError(f"{name} must be one number, not {array.size}.")
    return float(array)


def probability(values: ArrayLike, name: str) -> Floats:
    """`values` as probabilities strictly inside 0-1, with a hint where they look to be per 1,000."""
    array = floats(values, name)
    outside = (array <= 0) | (array >= 1)
    if outside.any():
        first = array[outside].flat[0]
        hint = f" If that is per 1,000, give {first / 1000:g}." if 1 <= first < 1000 else ""
        raise InputError(f"{name} is a probability, above 0 and below 1, not {first:g}.{hint}")
    return array


def one_of(choice: object, choices: Sequence[str], name: str) -> None:
    if not isinstance(choice, str) or choice not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {choice!r}.")


def with_last(head: Floats, last: ArrayLike) -> Floats:
    """`head` with one more age group; the leading axes of the two broadcast."""
    shape = np.broadcast_shapes(head.shape[:-1], np.shape(last))
    whole = np.empty((*shape, head.shape[-1] + 1))
    whole[..., :-1] = head
    whole[..., -1] = last
    return whole


def sum_above(values: Floats) -> Floats:
    """For each age group, the sum over it and all older groups."""
    return values[..., ::-1].cumsum(axis=-1)[..., ::-1]


def ratio(top: Floats, bottom: Floats, otherwise: float = np.nan) -> Floats:
    """`top / bottom`, and `otherwise` where the bottom is not above 0."""
    result = np.full(np.broadcast_shapes(np.shape(top), np.shape(bottom)), otherwise, dtype=np.float64)
    return np.divide(top, bottom, out=result, where=bottom > 0)


def read_only(array: Floats) -> Floats:
    """`array`, locked because it is cached and shared."""
    array.flags.writeable = False
    return array

"""Checks whose messages name the argument, the entry and the draw, and some shared arithmetic."""

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array, Floats, together
from ..errors import InputError
from ..population import Population

# Sums of probabilities may pass 1 by this much, and roots may differ by this share and count as equal.
ROUNDING = 1e-12


def in_draw(index: ArrayLike) -> str:
    """Where in a batch a fault lies; nothing if there is no batch."""
    at = tuple(np.ravel(index).tolist())
    return f" in draw {at[0] if len(at) == 1 else at}" if at else ""


def refuse_draws(wrong: Array | np.bool_, cause: str, mend: str) -> None:
    """Raise an InputError that names the first draw where `wrong` holds."""
    if wrong.any():
        raise InputError(f"{cause}{in_draw(np.argwhere(wrong)[0])}. {mend}")


def refuse_entries(wrong: Array, values: Floats, axes: int, cause: str, mend: str) -> None:
    """As `refuse_draws`, for the entries of vectors (`axes` is 1) or of matrices (2)."""
    if wrong.any():
        at = np.unravel_index(wrong.argmax(), wrong.shape)
        place = f"row {at[-2]}, column {at[-1]}" if axes == 2 else f"class {at[-1]}"
        raise InputError(
            f"{cause}, {values[at]:.12g}, at {place}{in_draw(at[:-axes])} (counting from 0). {mend}"
        )


def _numbers(values: ArrayLike, name: str) -> Floats:
    if isinstance(values, Population):
        raise InputError(f"{name} is a Population. Give its `counts`, in the classes of the matrix.")
    # Not copied, as by `floats`: draws of a single-year matrix fill hundreds of megabytes.
    try:
        array = np.asarray(values)
        if array.dtype.kind != "c":
            array = array.astype(np.float64, copy=False)
            # A masked entry is missing, whatever number lies under it.
            return np.where(values.mask, np.nan, array) if isinstance(values, np.ma.MaskedArray) else array
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be numbers, in rows of one length ({error}).") from None
    raise InputError(f"{name} has complex entries. Give real numbers.")


def _check_entries(array: Floats, axes: int, name: str, signed: bool) -> None:
    least, most = array.min(initial=0), array.max(initial=0)
    if not (np.isfinite(least) and np.isfinite(most)):
        cause = f"{name} has a missing or infinite entry"
        refuse_entries(~np.isfinite(array), array, axes, cause, "Give a number in its place.")
    if least < 0 and not signed:
        mend = "Give 0 or more, and check for a missing-value code."
        refuse_entries(array < 0, array, axes, f"{name} has a negative entry", mend)


def square(values: ArrayLike, name: str = "matrix", size: int | None = None, signed: bool = False) -> Floats:
    """`values` as matrices on the last two axes. It may be the caller's array: do not write to it."""
    array = _numbers(values, name)
    if array.ndim < 2 or array.shape[-1] != array.shape[-2] or not array.shape[-1]:
        raise InputError(
            f"{name} is not square: its shape is {array.shape}. Give a row and a column for each class, "
            "as the last two axes."
        )
    if size is not None and array.shape[-1] != size:
        raise InputError(
            f"{name} has shape {array.shape}, but must end in ({size}, {size}). Check the classes."
        )
    _check_entries(array, 2, name, signed)
    return array


def by_class(values: ArrayLike, name: str, *sizes: int, chances: bool = False) -> Floats:
    """`values` as non-negative vectors on the last axis, of one of `sizes` if any is given."""
    array = _numbers(values, name)
    if not array.ndim or (array.shape[-1] not in sizes if sizes else not array.shape[-1]):
        wanted = " or ".join(map(str, sizes)) or "one or more"
        raise InputError(
            f"{name} has shape {array.shape}. Give {wanted} values, with class as the last axis."
        )
    _check_entries(array, 1, name, signed=False)
    if chances:
        refuse_entries(array > 1, array, 1, f"{name} has an entry above 1", "Give probabilities.")
    return array


def with_population(matrix: ArrayLike, population: ArrayLike) -> tuple[Floats, Floats]:
    rates = square(matrix)
    people = by_class(population, "population", rates.shape[-1])
    together(matrix=rates.shape[:-2], population=people.shape[:-1])
    return rates, people


def shares(people: Floats) -> Floats:
    total = people.sum(axis=-1)
    refuse_draws(total == 0, "population is empty", "Give some class a count above 0.")
    return people / total[..., None]


def inverse(matrix: Floats) -> Floats:
    return np.linalg.inv(matrix).astype(np.float64, copy=False)


def times(matrix: Floats, vector: Floats) -> Floats:
    """Each matrix times its vector."""
    return (matrix @ vector[..., None])[..., 0]

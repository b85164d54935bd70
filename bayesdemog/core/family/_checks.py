"""Checks of the numbers that describe couples."""

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, between, not_negative, positive
from ..errors import InputError


def share(values: ArrayLike, name: str) -> Floats:
    return between(values, 0, 1, f"{name}, a proportion,")


def chance(values: ArrayLike, name: str) -> Floats:
    """Above 0 and up to 1."""
    return positive(share(values, name), name)


def whole(values: ArrayLike, low: int, high: int, name: str) -> Floats:
    array = between(values, low, high, name)
    if (array % 1).any():
        raise InputError(f"{name} must be a whole number, not {array[array % 1 > 0].flat[0]:g}.")
    return array


def one_whole(value: int, high: int, name: str) -> int:
    array = whole(value, 1, high, name)
    if array.ndim:
        raise InputError(f"{name} must be one number, not {array.size}.")
    return int(array)


def series(array: Floats, name: str, each: str) -> Floats:
    """`array`, which must have a last axis."""
    if not array.ndim or not array.shape[-1]:
        raise InputError(f"{name} needs a value for each {each}, on the last axis.")
    return array


def in_order(values: ArrayLike, name: str, first: int | None = None) -> ArrayLike:
    """`values`, which are read by position. Refuses pandas labels that disagree, as from `value_counts`."""
    labels = np.asarray(getattr(values, "axes", [()])[-1])
    if labels.size and labels.dtype.kind in "iuf":
        start = labels[0] if first is None else first
        if (labels != start + np.arange(labels.size)).any():
            raise InputError(
                f"{name} is read by position, but its labels, {labels[:8].tolist()}, do not count up by one"
                f"{'' if first is None else f' from {first}'}. Use .reindex(range(...), fill_value=0), or "
                ".to_numpy() if the labels mean nothing."
            )
    return values


def as_shares(weights: ArrayLike, name: str, each: str) -> Floats:
    """Counts or shares, over their total on the last axis."""
    array = series(not_negative(weights, name), name, each)
    total = array.sum(axis=-1, keepdims=True)
    if (total == 0).any():
        raise InputError(f"{name} is zero throughout. Give a count or a share for each {each}.")
    return array / total


def share_of_girls(sex_ratio: ArrayLike) -> Floats:
    return 1 / (1 + between(sex_ratio, 0.5, 2, "sex_ratio, in boys per girl,"))

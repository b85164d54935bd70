"""Lines and curves through a batch of points."""

import numpy as np

from ..core._arrays import Array, Floats


def residuals(x: Floats, y: Floats, intercept: Floats, slope: Floats) -> Floats:
    return y - intercept[..., None] - slope[..., None] * x


def read_off(x: Floats, known: Array, values: Floats) -> Floats:
    """`values` interpolated along their first axis, where `known` rises to x, or at its nearer end."""
    place = np.interp(x, known, np.arange(len(known)))
    below = np.minimum(np.nan_to_num(place).astype(int), len(known) - 2)
    weight = (place - below).reshape(place.shape + (1,) * (values.ndim - 1))
    return values[below] + weight * (values[below + 1] - values[below])

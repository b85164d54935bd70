"""A straight line through a batch of points."""

import numpy as np

from ._arrays import Floats


def least_squares(x: Floats, y: Floats, weights: Floats | float = 1.0) -> tuple[Floats, Floats]:
    """The intercept and slope of y on x, along the last axis. A point that is not finite has no weight."""
    used = np.isfinite(x + y)
    x, y, shares = np.where(used, x, 0), np.where(used, y, 0), used * weights
    shares = shares / shares.sum(axis=-1, keepdims=True)
    x_mean, y_mean = np.vecdot(shares, x), np.vecdot(shares, y)
    apart = x - x_mean[..., None]
    slope = np.vecdot(shares * apart, y - y_mean[..., None]) / np.vecdot(shares * apart, apart)
    return y_mean - slope * x_mean, slope

"""The exponential and the logarithm of many small matrices at once. SciPy's loop over them in Python."""

import numpy as np

from .._arrays import Floats

_TAYLOR_TERMS = 14  # the next is below 1e-16 at a norm of 1/2
_ARTANH_TERMS = 25  # likewise
_MOST_STEPS = 60


def _norm(matrices: Floats) -> Floats:
    return np.abs(matrices).sum(axis=-1).max(axis=-1)


def exponential(generator: Floats) -> tuple[Floats, Floats]:
    """exp(G), and the mean of exp(tG) over t from 0 to 1, by scaling and squaring.

    Nothing is inverted, so zero rates need no care, and an impossible move keeps a probability of exactly 0.
    """
    flat = generator.reshape(-1, *generator.shape[-2:])
    halvings = np.ceil(np.log2(np.maximum(2 * _norm(flat), 1)))
    small, identity = flat * 0.5 ** halvings[:, None, None], np.eye(flat.shape[-1])
    mean = identity + small / _TAYLOR_TERMS
    for term in range(_TAYLOR_TERMS - 1, 1, -1):
        mean = identity + small @ mean / term
    power = identity + small @ mean
    for done in range(int(halvings.max(initial=0))):
        short = halvings > done
        step, so_far = power[short], mean[short]
        mean[short], power[short] = (so_far + step @ so_far) / 2, step @ step
    return power.reshape(generator.shape), mean.reshape(generator.shape)


def _square_root(matrices: Floats) -> Floats:
    """Denman and Beavers' iteration."""
    root, inverse = matrices, np.broadcast_to(np.eye(matrices.shape[-1]), matrices.shape)
    for _ in range(_MOST_STEPS):
        last = root
        root, inverse = (root + np.linalg.inv(inverse)) / 2, (inverse + np.linalg.inv(root)) / 2
        if np.abs(root - last).max() < 1e-9:  # the error is about the square of this
            break
    return root


def logarithm(matrices: Floats) -> Floats:
    """The principal logarithm. No eigenvalue may be zero or negative, but they may repeat."""
    flat, identity = matrices.reshape(-1, *matrices.shape[-2:]).copy(), np.eye(matrices.shape[-1])
    scale = np.full(len(flat), 2.0)
    for _ in range(_MOST_STEPS):
        far = _norm(flat - identity) > 2 / 3
        if not far.any():
            break
        flat[far], scale[far] = _square_root(flat[far]), 2 * scale[far]
    # log P = 2 artanh((P - I) / (P + I)), and that ratio now has a norm of 1/2 at most.
    ratio = np.linalg.solve(flat + identity, flat - identity)
    square, total = ratio @ ratio, np.zeros_like(ratio)
    for term in reversed(range(_ARTANH_TERMS)):
        total = identity / (2 * term + 1) + square @ total
    return (scale[:, None, None] * ratio @ total).reshape(matrices.shape)

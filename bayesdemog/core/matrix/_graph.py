"""The life cycle graph: which classes lead to which.

A component is a largest set of classes that all lead to one another. The eigenvalues of a matrix are those
of its components, so solving them apart keeps the zeros and the ties of a reducible matrix exact.
"""

import numpy as np

from .._arrays import Array, Floats


def _distinct(arcs: Array) -> tuple[Array, Array]:
    """The distinct graphs of a batch, which mostly has just one, and which of them each draw has."""
    size = arcs.shape[-1]
    packed = np.ascontiguousarray(np.packbits(arcs.reshape(-1, size * size), axis=-1))
    _, first, which = np.unique(
        packed.view(f"V{packed.shape[-1]}")[:, 0], return_index=True, return_inverse=True
    )
    return arcs.reshape(-1, size, size)[first], which.reshape(arcs.shape[:-2])


def reach(matrix: Array) -> Array:
    """Whether class j leads to class i, at [..., i, j], in any number of steps or none."""
    arcs, which = _distinct(matrix > 0)
    size = matrix.shape[-1]
    leads = (arcs | np.eye(size, dtype=bool)).astype(np.float32)
    for _ in range((size - 1).bit_length()):
        leads = np.minimum(leads @ leads, 1)
    return (leads > 0)[which]


def component_roots(matrices: Floats, leads: Array) -> tuple[Array, Floats]:
    """For (draw, n, n): the eigenvalues, and for each class the dominant root of its component."""
    together = leads & leads.mT
    order = np.argsort(together.argmax(axis=-1), axis=-1, kind="stable")
    sizes = np.take_along_axis(together.sum(axis=-1), order, axis=-1)
    roots, dominant = np.empty(order.shape, dtype=complex), np.empty(order.shape)
    for size in np.unique(sizes):
        draws, places = np.nonzero(sizes == size)
        draw, classes = draws[::size, None], order[draws, places].reshape(-1, size)
        blocks = matrices[draw[..., None], classes[:, :, None], classes[:, None, :]]
        found = np.linalg.eigvals(blocks) if size > 1 else blocks[:, 0]
        roots[draw, classes] = found
        # Other roots may match it in modulus, but none does in its real part.
        dominant[draw, classes] = found.real.max(axis=-1, keepdims=True)
    return roots, dominant


def period(matrix: Floats, among: Array) -> Array:
    """The least common multiple of the periods of the components that make up the classes `among`.

    A component's period is the greatest common divisor of the lengths of its loops.
    """
    arcs, which = _distinct((matrix > 0) & among[..., None, :] & among[..., :, None])
    leads = reach(arcs)
    together = leads & leads.mT
    arcs = arcs & together
    size = matrix.shape[-1]
    depth = np.where(together.argmax(axis=-1) == np.arange(size), 0, -1)
    for step in range(size - 1):
        entered = (arcs & (depth == step)[:, None, :]).any(axis=-1)
        depth[entered & (depth < 0)] = step + 1
    # Each loop's length is a sum of the amounts by which its arcs miss a step of one in depth.
    into = np.gcd.reduce(np.where(arcs, depth[:, None, :] + 1 - depth[:, :, None], 0), axis=-1)
    periods = np.gcd.reduce(np.where(together, into[:, None, :], 0), axis=-1)
    return np.lcm.reduce(np.maximum(periods, 1), axis=-1)[which]

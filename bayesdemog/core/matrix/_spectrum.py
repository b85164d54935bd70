"""All the roots of a matrix, and how fast they fade (Keyfitz and Caswell 2005, sections 7.1, 7.3.1-2)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array, Floats, floats, ratio, together, whole_number
from ..errors import InputError
from . import _graph
from ._checks import ROUNDING, by_class, refuse_draws, square, times
from ._leslie import Leslie, is_leslie

# Rounding splits a double root by about the square root of the precision, so nearer ones count as one.
APART = 1e-6


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Complex `values` as (..., root), and their `right` and `left` vectors as (..., root, class).

    The moduli of a right vector sum to 1, and its first entry that is not zero is positive. The left ones are
    the rows of the inverse of the right ones (eq. 7.1.27): the book's v, already conjugated.
    """

    values: Array
    right: Array
    left: Array

    @property
    def sensitivities(self) -> Array:
        """The derivative of each root in each entry, as (..., root, row, column) (eq. 13.1.10)."""
        return self.left[..., :, None] * self.right[..., None, :]

    def coefficients(self, population: ArrayLike) -> Array:
        """The weight c of each root: after t steps the population is the sum of c value**t right (7.1.30)."""
        people = by_class(population, "population", self.left.shape[-1])
        together(matrix=self.values.shape[:-1], population=people.shape[:-1])
        return times(self.left, people)


def eigenvalues(matrix: ArrayLike) -> Array:
    """All the roots, as complex numbers by falling modulus, with the growth rate first (eq. 7.1.11).

    Of two conjugates, the one above the real axis comes first.
    """
    rates = square(matrix)
    flat = rates.reshape(-1, *rates.shape[-2:])
    roots, dominant = _graph.component_roots(flat, _graph.reach(flat))
    # Rounding must not put a root of an imprimitive matrix ahead of the real one.
    sizes = np.minimum(np.abs(roots), dominant.max(axis=-1, keepdims=True) * (1 - ROUNDING))
    order = np.lexsort((-roots.imag, -roots.real, -sizes), axis=-1)
    return np.take_along_axis(roots, order, axis=-1).reshape(rates.shape[:-1])


def spectrum(matrix: ArrayLike, *, roots: int | None = None) -> Spectrum:
    """The eigenvalues with their vectors: all, or the first `roots` of them. Those must not be repeated.

    Each post-reproductive age adds a root of 0, so ask for fewer roots of such a matrix.
    """
    rates = square(matrix)
    size = rates.shape[-1]
    count = size if roots is None else whole_number(roots, 1, "roots")
    if count > size:
        raise InputError(f"roots is {count}, but matrix has only {size}. Ask for fewer.")
    every = eigenvalues(rates)
    values = every[..., :count]
    close = np.abs(values[..., None] - every[..., None, :]) <= APART * np.abs(every[..., :1, None])
    repeated = close.sum(axis=-1) > 1
    if repeated.any():
        simple = int(np.nonzero(repeated)[-1].min())
        mend = f"Ask for roots={simple} or fewer." if simple else "Analyse each set of classes by itself."
        cause = f"Root {simple} of matrix (counting from 0) is repeated and has no vector of its own"
        refuse_draws(repeated[..., simple], cause, mend)
    right, left = _vectors(rates, values), _vectors(rates.mT, values)
    sizes = np.abs(right)
    first = np.take_along_axis(right, (sizes > ROUNDING).argmax(axis=-1, keepdims=True), axis=-1)
    right *= np.abs(first) / first / sizes.sum(axis=-1, keepdims=True)
    return Spectrum(values, right, left / (left * right).sum(axis=-1, keepdims=True))


def _vectors(matrix: Floats, values: Array) -> Array:
    found, vectors = np.linalg.eig(matrix)
    nearest = np.abs(values[..., None] - found[..., None, :]).argmin(axis=-1)
    return np.take_along_axis(vectors.mT, nearest[..., None], axis=-2).astype(complex)


def damping_ratio(matrix: ArrayLike) -> Floats:
    """The growth rate over the modulus of the next root (eq. 7.3.1).

    It is 1 if that root never fades, as under an imprimitive matrix, and infinite if all other roots are 0.
    """
    sizes = np.abs(eigenvalues(matrix))
    refuse_draws(sizes[..., 0] == 0, "matrix has a growth rate of 0", "Check the fertility.")
    second = sizes[..., 1:].max(axis=-1, initial=0)
    damping = ratio(sizes[..., 0], second * (second > ROUNDING * sizes[..., 0]), np.inf)
    return np.where(damping < 1 + ROUNDING, 1.0, damping)[()]


def convergence_time(matrix: ArrayLike, factor: ArrayLike) -> Floats:
    """Steps until the dominant root's term has gained on the next by `factor` (eq. 7.3.4), or infinity."""
    gain, damping = floats(factor, "factor"), damping_ratio(matrix)
    if (gain <= 1).any():
        raise InputError(f"factor must be above 1, not {gain.min():g}. For a fall to 5%, give 20.")
    together(matrix=damping.shape, factor=gain.shape)
    return ratio(np.log(gain), np.log(damping), np.inf)[()]


def oscillation_period(matrix: ArrayLike) -> Floats:
    """Steps in the longest-lasting wave (eq. 7.3.9): that of the largest complex or negative root.

    A positive root makes no wave and is passed over. With no wave at all, the period is infinite.
    """
    roots = eigenvalues(matrix)
    angles = np.abs(np.angle(roots)) * (np.abs(roots) > APART * np.abs(roots[..., :1]))
    angles *= angles > APART
    angle = np.take_along_axis(angles, (angles > 0).argmax(axis=-1, keepdims=True), axis=-1)[..., 0]
    return ratio(np.array(2 * np.pi), angle, np.inf)[()]


def entropy(matrix: ArrayLike, *, per_step: bool = False) -> Floats:
    """Demetrius's entropy of the ages of parents in the stable population of a Leslie matrix (eq. 7.3.7).

    It is 0 if all births come at one age. `per_step` divides it by the parents' mean age (eq. 7.3.8).
    """
    from scipy.special import entr

    rates = square(matrix)
    shape = rates.shape[:-2]
    leslie = Leslie.of(rates.reshape(-1, *rates.shape[-2:]))
    refuse_draws(
        ~(is_leslie(rates) & leslie.solved.reshape(shape)),
        "matrix is not a Leslie matrix with births in closed age groups",
        "This entropy needs ages: give fertility in the first row and survival below the diagonal.",
    )
    parents = leslie.parents()
    spread = entr(parents).sum(axis=-1)
    return (spread / (parents @ leslie.ages[:, 0]) if per_step else spread).reshape(shape)[()]

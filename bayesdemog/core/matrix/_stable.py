"""What a fixed matrix implies in the long run (Keyfitz and Caswell 2005, sections 7.2 and 9.1-9.2)."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array, Floats, one_of
from . import _graph
from ._chains import life_cycle
from ._checks import square, times, with_population
from ._dominant import Dominant


@dataclass(frozen=True, eq=False)
class ValueParts:
    """Reproductive value from the births of the coming step, and from later ones, as (..., class)."""

    current: Floats
    residual: Floats


def growth_rate(matrix: ArrayLike) -> Floats:
    """Lambda, the dominant eigenvalue: the factor by which the population comes to grow in each step.

    It is real and not negative, also where other roots have the same modulus. Lotka's r is its logarithm
    over the years in a step. For a reducible matrix it is the rate of the fastest set of classes.
    """
    return Dominant(square(matrix)).growth


def stable_structure(matrix: ArrayLike) -> Floats:
    """The share of each class in the stable population: the right eigenvector, summing to 1 (eq. 7.2.4).

    Under an imprimitive matrix a population cycles around it. Raises InputError if it is not unique.
    """
    return Dominant(square(matrix)).right


def reproductive_value(matrix: ArrayLike, *, scale: Literal["first", "stable"] = "first") -> Floats:
    """What one member of each class adds to the population in the long run: the left eigenvector (9.1).

    With `scale` "first" the first class has 1. With "stable" the mean over the stable structure is 1, so
    that each value is the stable equivalent of one member. Raises InputError if it is not unique.
    """
    one_of(scale, ("first", "stable"), "scale")
    dominant = Dominant(square(matrix))
    return dominant.first_value("Use scale='stable'.") if scale == "first" else dominant.value


def reproductive_value_parts(transitions: ArrayLike, fertility: ArrayLike) -> ValueParts:
    """Current and residual reproductive value, whose sum is 1 in the first class (eqs. 9.1.27-28)."""
    moving, bearing = life_cycle(transitions, fertility)
    dominant = Dominant(moving + bearing, "transitions + fertility")
    discounted = dominant.first_value("Put the newborn first.") / dominant.growth[..., None]
    return ValueParts(times(bearing.mT, discounted), times(moving.mT, discounted))


def stable_equivalent(matrix: ArrayLike, population: ArrayLike) -> Floats:
    """The size of the stable population that would end on the same path as `population` (eq. 9.2.3)."""
    rates, people = with_population(matrix, population)
    return np.vecdot(Dominant(rates).value, people)


def is_irreducible(matrix: ArrayLike) -> Array:
    """Whether every class leads to every other (section 7.2.1). Post-reproductive ages do not."""
    return np.asarray(_graph.reach(square(matrix)).all(axis=(-2, -1)))[()]


def is_primitive(matrix: ArrayLike) -> Array:
    """Whether some power of the matrix is positive throughout, so that all populations converge."""
    rates = square(matrix)
    aperiodic = _graph.period(rates, np.ones(rates.shape[:-1], dtype=bool)) == 1
    return is_irreducible(rates) & aperiodic & rates.any(axis=(-2, -1))


def imprimitivity_index(matrix: ArrayLike) -> Array:
    """The steps in the cycle that the structure repeats for ever, or 1 if it settles (section 7.2.3).

    For a reducible matrix it is that of the fastest classes, so post-reproductive ages do not change it.
    """
    return Dominant(square(matrix)).period()

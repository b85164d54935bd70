"""How far a population is from stable, and where that takes it (Keyfitz and Caswell 2005, 7.3.3-4)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, together
from ._checks import ROUNDING, refuse_draws, refuse_entries, shares, square, with_population
from ._dominant import Dominant
from ._life_history import at_replacement

_ROUNDS, _STEPS = 5_000, 20
# Printed entries have four decimals or so, so a stationary matrix misses 1 by up to about this.
_STATIONARY = 1e-4


@dataclass(frozen=True, eq=False)
class CohenDistances:
    """The gaps from the stable path, summed over time: `d1` lets waves cancel, and `d2` does not."""

    d1: Floats
    d2: Floats


def keyfitz_distance(matrix: ArrayLike, population: ArrayLike) -> Floats:
    """Keyfitz's delta: the share of the population that must change class to make it stable (eq. 7.3.11)."""
    rates, people = with_population(matrix, population)
    return np.abs(shares(people) - Dominant(rates).right).sum(axis=-1) / 2


def cohen_distances(matrix: ArrayLike, population: ArrayLike) -> CohenDistances:
    """Cohen's cumulative distances (eqs. 7.3.14-15), for the population scaled to a total of 1."""
    from scipy.sparse import csr_array

    rates, people = with_population(matrix, population)
    dominant = Dominant(rates)
    stable, value = dominant.right, dominant.value
    mend = "The population cycles for ever, so the sums have no limit. Use keyfitz_distance."
    refuse_draws(dominant.period() > 1, "matrix is imprimitive", mend)

    def transient(vector: Floats) -> Floats:
        return vector - np.vecdot(value, vector)[..., None] * stable

    gap = transient(shares(people))
    # Convergence takes hundreds of steps, so the whole batch becomes one sparse matrix.
    size = gap.shape[-1]
    *draw, row, column = at = np.nonzero(np.broadcast_to(rates > 0, (*gap.shape, size)))
    entries = np.broadcast_to(rates, (*gap.shape, size))[at]
    entries /= np.broadcast_to(dominant.growth, gap.shape[:-1])[tuple(draw)]
    cells = tuple(np.ravel_multi_index((*draw, own), gap.shape) for own in (row, column))
    step = csr_array((entries, cells), shape=(gap.size, gap.size))

    net, gross = np.zeros(gap.shape), np.zeros(gap.shape)
    for _ in range(_ROUNDS):
        for _ in range(_STEPS):
            net += gap
            gross += np.abs(gap)
            gap = (step @ gap.ravel()).reshape(gap.shape)
        gap = transient(gap)  # rounding leaves a trace of the stable term, which would never fade
        unsettled = np.abs(gap).sum(axis=-1) > ROUNDING
        if not unsettled.any():
            break
    cause = f"The population has not converged after {_ROUNDS * _STEPS:,} steps"
    refuse_draws(unsettled, cause, "The damping ratio is too near 1. Use keyfitz_distance.")
    return CohenDistances(np.abs(net).sum(axis=-1), gross.sum(axis=-1))


def momentum(matrix: ArrayLike, population: ArrayLike, *, fertility: ArrayLike | None = None) -> Floats:
    """Ultimate size over present size, under stationary rates from now on (eq. 7.3.22).

    Either `matrix` is stationary already, to 1e-4, or `fertility` is the part of it that is births, as from
    `split`, which is then scaled to replacement.
    """
    rates, people = with_population(matrix, population)
    if fertility is not None:
        births = square(fertility, "fertility", rates.shape[-1])
        together(matrix=rates.shape[:-2], population=people.shape[:-1], fertility=births.shape[:-2])
        rest = rates - births
        cause, mend = "matrix less fertility is negative", "Give the part of the matrix that is births."
        refuse_entries(rest < 0, rest, 2, cause, mend)
        rates = at_replacement(rest, births, "matrix less fertility")[0]
    dominant = Dominant(rates)
    refuse_draws(
        np.abs(dominant.growth - 1) > _STATIONARY,
        "The growth rate of matrix is not 1",
        "Give a stationary matrix, or the births to scale to replacement, as in fertility=split(matrix)[1].",
    )
    return np.vecdot(dominant.value, shares(people))

"""The dominant root and vectors of Leslie matrices in closed form, which is far faster than in general."""

from typing import Self

import numpy as np

from .._arrays import Array, Floats

_MOST_STEPS = 100


def is_leslie(matrix: Floats) -> Array:
    """Whether all entries lie in the first row, the subdiagonal and the last class's own cell."""
    others = ~np.eye(matrix.shape[-1], k=-1, dtype=bool)
    others[0] = others[-1, -1] = False
    return np.logical_not(((matrix > 0) & others).any(axis=(-2, -1)))


class Leslie:
    """Leslie matrices, by their entries. Class is the first axis here: sums over it are then far faster.

    `growth` is the root of the characteristic equation (Keyfitz and Caswell 2005, eq. 7.3.6). It holds
    only where `solved`: where some are born, and an open last class has no births.
    """

    def __init__(self, fertility: Floats, survival: Floats, staying: Floats) -> None:
        self.fertility, self.survival, self.staying = fertility, survival, staying
        self.ages = np.arange(1.0, len(fertility) + 1)[:, None]
        # In logarithms, since powers of the root overflow in a long matrix.
        self._log_alive = np.zeros(fertility.shape)
        with np.errstate(divide="ignore"):
            np.cumsum(np.log(survival), axis=0, out=self._log_alive[1:])
            log_net = self._log_alive + np.log(fertility)
        self.solved = (log_net.max(axis=0) > -np.inf) & ((staying == 0) | (fertility[-1] == 0))
        log_net[0, ~self.solved] = 0
        self._log_net = log_net
        self._rate = self._root()
        self.growth = np.exp(self._rate)

    @classmethod
    def of(cls, matrices: Floats) -> Self:
        """From (draw, n, n). Entries that a Leslie matrix lacks are not looked at."""
        staying = matrices[:, -1, -1] * (matrices.shape[-1] > 1)
        return cls(matrices[:, 0].T.copy(), np.diagonal(matrices, -1, 1, 2).T.copy(), staying)

    def _root(self) -> Floats:
        bearing = (self._log_net > -np.inf).any(axis=1)
        log_net, ages = self._log_net[bearing], self.ages[bearing]
        # Here the largest term is 1, so this is below the root. The equation's logarithm is convex, so
        # Newton's steps rise to the root without passing it, and need no bracket.
        rate = (log_net / ages).max(axis=0, initial=-np.inf)
        for _ in range(_MOST_STEPS):
            terms = np.exp(log_net - ages * rate)
            total = terms.sum(axis=0)
            step = np.log(total) * total / (ages[:, 0] @ terms)
            rate += step
            if step.max(initial=0) < 1e-11:
                break
        return rate

    def parents(self) -> Floats:
        """The share of the stable population's births that each class bears, as (draw, class)."""
        return np.exp(self._log_net - self.ages * self._rate).T

    def right(self, draws: Array) -> Floats:
        """Eq. 7.2.5, as (draw, class), for `draws` whose open class shrinks faster than the rest."""
        logs = self._log_alive - self.ages * self._rate
        logs[-1] -= np.log1p(-np.where(draws, self.staying / self.growth, 0))
        people = np.exp(logs - logs.max(axis=0))
        return (people / people.sum(axis=0)).T

    def left(self, draws: Array) -> Floats:
        """Eq. 13.1.14, as (draw, class), for the same `draws`."""
        discount = np.where(draws, 1 / self.growth, 0)
        value = self.fertility * discount
        for age in reversed(range(len(self.survival))):
            value[age] += self.survival[age] * discount * value[age + 1]
        return value.T

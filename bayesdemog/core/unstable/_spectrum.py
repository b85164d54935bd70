"""The complex roots of Lotka's equation, on a whole batch.

Births stand at the midpoints of their groups, which are multiples of half a step. The equation is then a
polynomial in exp(root * step / 2), so that no root can be missed. Roots are sought as offsets from the real
one, where the coefficients are the stable shares of mothers and sum to 1.
"""

from dataclasses import dataclass
from typing import Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._arrays import Floats
from .._mothers import closed_net_maternity
from .._roots import how_many
from ..errors import NoRootError
from ..mortality import LifeTable
from ..stable.reproduction import _lotka_root, bearing_groups

Complexes: TypeAlias = NDArray[np.complex128]

_CHUNK = 250  # draws at a time, to bound the memory
_SMALL_DEGREE = 30  # up to here, eigenvalues are as quick as any other way
_SPARE = 5  # further roots to follow, since their order differs between draws
_POINTS = 1024
_NEWTON_STEPS = 12
_MISSING = complex(-np.inf, 0)


@dataclass(frozen=True, eq=False)
class Mothers:
    """The stable population's `shares` of births at each of the mothers' `ages`."""

    net: Floats
    growth: Floats
    shares: Floats
    ages: Floats
    step: int
    widest: float

    @classmethod
    def of(cls, table: LifeTable, maternity: ArrayLike) -> Self:
        net = closed_net_maternity(table, maternity)
        groups, growth = bearing_groups(net), _lotka_root(table, net)
        ages = table.ages.midpoints[groups]
        births = net[..., groups] * np.exp(-growth[..., None] * ages)
        step = np.gcd.reduce(table.ages.starts[groups.start : groups.stop + 1])
        shares = births / births.sum(axis=-1, keepdims=True)
        return cls(net, growth, shares, ages, int(step), table.ages.widths[groups].max())

    @property
    def lags(self) -> NDArray[np.intp]:
        """The ages, in half steps."""
        return np.rint(2 * self.ages / self.step).astype(np.intp)

    @property
    def top_frequency(self) -> float:
        """A wave shorter than two groups cannot be told from a longer one."""
        return np.pi / self.widest

    def mean_age(self, offsets: Complexes) -> Complexes:
        """The denominator of eq. 7.5.3 at each root. At the real one it is the stable mean age of mothers."""
        return (np.exp(-offsets[..., None] * self.ages) * (self.shares * self.ages)[..., None, :]).sum(-1)

    def offsets(self, waves: int) -> Complexes:
        """Each root less the real one: 0, and then the upper root of each of the slowest `waves` to fade."""
        shares = self.shares.reshape(-1, self.ages.size)
        found = np.zeros((len(shares), 1 + waves), dtype=np.complex128)
        for start in range(0, len(shares) if waves else 0, _CHUNK):
            found[start : start + _CHUNK, 1:] = self._leading(shares[start : start + _CHUNK], waves)
        missing = np.isinf(found)
        if missing.any():
            raise NoRootError(
                f"Groups {self.widest:g} years wide show only {waves - missing.sum(axis=-1).max()} waves of "
                f"this maternity, not {waves}. Ask for fewer, or give narrower groups."
                + how_many(missing[:, -1])
            )
        return found.reshape(*self.growth.shape, 1 + waves)

    def _leading(self, shares: Floats, waves: int) -> Complexes:
        even = self.widest == self.step
        if not even or self.lags[-1] <= _SMALL_DEGREE or len(shares) < 3:
            return self._by_eigenvalues(shares, waves)
        # Eigenvalues cost the cube of the degree. So follow the roots of the mean schedule to each draw,
        # and keep them only where a count proves that no other root leads them.
        guesses = self._by_eigenvalues(shares.mean(axis=0, keepdims=True), waves + _SPARE)
        if np.isinf(guesses).any():
            return self._by_eigenvalues(shares, waves)
        followed = self._by_newton(shares, guesses)
        doubtful = ~self._none_missed(shares, followed, waves)
        followed[doubtful, :waves] = self._by_eigenvalues(shares[doubtful], waves)
        return followed[:, :waves]

    def _by_eigenvalues(self, shares: Floats, waves: int) -> Complexes:
        companion = np.tile(np.eye(self.lags[-1], k=-1), (len(shares), 1, 1))
        companion[:, 0, self.lags - 1] = shares
        values = np.linalg.eigvals(companion).astype(np.complex128)
        # A draw whose childbearing ends early has eigenvalues of 0, which are no roots.
        roots = np.log(np.where(values == 0, 1, values)) * 2 / self.step
        return self._ranked(np.pad(roots, ((0, 0), (0, waves))))[:, :waves]

    def _ranked(self, roots: Complexes) -> Complexes:
        """Those that the groups can show: the slowest to fade first, and among equals the longest wave."""
        roots = np.where((roots.imag > 1e-9) & (roots.imag <= self.top_frequency), roots, _MISSING)
        return np.take_along_axis(roots, np.lexsort((roots.imag, -roots.real.round(11))), axis=-1)

    def _by_newton(self, shares: Floats, guesses: Complexes) -> Complexes:
        roots = np.repeat(guesses, len(shares), axis=0)
        moments = np.stack([shares, shares * self.ages], axis=-1).astype(np.complex128)
        powers = np.empty((*roots.shape, self.ages.size), dtype=np.complex128)
        with np.errstate(all="ignore"):  # a guess that runs away fails the test of its last move
            for _ in range(_NEWTON_STEPS):
                # The ages are a step apart, and products are far cheaper than exponentials.
                powers[..., 0] = np.exp(-roots * self.ages[0])
                powers[..., 1:] = np.exp(-roots * self.step)[..., None]
                total, slope = np.moveaxis(powers.cumprod(axis=-1) @ moments, -1, 0)
                move = (total - 1) / slope
                roots = roots + move
                if not (np.abs(move) > 1e-12).any():
                    break
            repeats = np.tril(np.abs(roots[:, :, None] - roots[:, None, :]) < 1e-7, -1).any(axis=-1)
            return self._ranked(np.where((np.abs(move) <= 1e-12) & ~repeats, roots, 0))

    def _none_missed(self, shares: Floats, roots: Complexes, waves: int) -> NDArray[np.bool_]:
        """Count the roots right of a line by the argument principle, and compare with those found there."""
        real = roots.real[:, waves - 1 :]
        known = np.isfinite(real)
        real = np.where(known, real, 0)
        gaps = np.where(known[:, 1:], -np.diff(real), 0)
        at, each = gaps.argmax(axis=-1), np.arange(len(roots))
        line = real[each, at] - gaps[each, at] / 2
        turns = np.exp(-1j * self.ages[:, None] * np.linspace(0, self.top_frequency, _POINTS))
        misfit = 1 - (shares * np.exp(-line[:, None] * self.ages)) @ turns
        swings = np.angle(misfit[:, 1:] * misfit[:, :-1].conj())
        # At the top frequency the misfit's real part is 1 for any real part of the root, so the rest of the
        # contour only unwinds its last angle. The real root adds a half turn, and each wave a whole one.
        half_turns = np.rint((swings.sum(axis=-1) - np.angle(misfit[:, -1])) / np.pi)
        resolved = (gaps[each, at] > 1e-6) & (np.abs(swings).max(axis=-1) < np.pi / 2)
        return resolved & (np.abs(half_turns) == 1 + 2 * (waves + at))

"""The dominant root of any non-negative matrix, and its right and left vectors."""

from functools import cached_property

import numpy as np

from .._arrays import Array, Floats
from . import _graph
from ._checks import ROUNDING, refuse_draws
from ._leslie import Leslie, is_leslie

_SQUARINGS = 6


class Dominant:
    """Of checked matrices. A vector is found only when asked for, as one may be unique and the other not."""

    def __init__(self, matrix: Floats, name: str = "matrix") -> None:
        self.matrix, self._name, self._shape = matrix, name, matrix.shape[:-2]
        flat = matrix.reshape(-1, *matrix.shape[-2:])
        self._leslie = leslie = Leslie.of(flat)
        self._quick = is_leslie(flat) & leslie.solved & (leslie.staying < leslie.growth * (1 - 1e-6))
        self._rest = flat[~self._quick]
        self._leads = _graph.reach(self._rest)
        _, roots = _graph.component_roots(self._rest, self._leads)
        self._roots = roots.max(axis=-1)
        self._fastest = roots >= self._roots[:, None] * (1 - ROUNDING)
        self.growth: Floats = self._merged(leslie.growth, self._roots)[()]

    def _merged(self, quick: Array, rest: Array) -> Array:
        merged = np.array(quick, order="C")
        merged[~self._quick] = rest
        return merged.reshape(self._shape + merged.shape[1:])

    def _refuse(self, wrong: Array, cause: str, mend: str) -> None:
        refuse_draws(self._merged(np.zeros_like(self._quick), wrong), cause, mend)

    def check_growing(self) -> None:
        self._refuse(
            self._roots == 0,
            f"{self._name} has a growth rate of 0",
            "No class leads back to itself, so everyone dies out and nothing is stable. Check the fertility.",
        )

    def _several(self, classes: Array) -> Array:
        """Whether `classes` lie in more than one component."""
        return np.asarray((classes[:, :, None] & classes[:, None, :] & ~self._leads).any(axis=(1, 2)))

    def _vector(self, matrices: Floats, leads: Array, what: str) -> Floats:
        """A non-negative eigenvector belongs to each fastest component that leads to no other such."""
        self.check_growing()
        final = self._fastest & ~(leads & ~leads.mT & self._fastest[:, :, None]).any(axis=1)
        self._refuse(
            self._several(final),
            f"The {what} of {self._name} is not unique",
            "Separate sets of classes grow at the same dominant rate. Analyse each set by itself.",
        )
        present = (leads & final[:, None, :]).any(axis=-1)
        scaled = matrices * (present[:, None, :] / self._roots[:, None, None])
        # Inverse iteration, to the power 64. Unlike a full decomposition, it is blind to the other roots,
        # which may be repeated or of the same modulus.
        power = np.linalg.inv((1 + ROUNDING) * np.eye(matrices.shape[-1]) - scaled)
        for _ in range(_SQUARINGS):
            power /= np.abs(power).max(axis=(1, 2), keepdims=True)
            power = power @ power
        vector = np.abs(power.sum(axis=-1)) * present
        return vector / vector.sum(axis=-1, keepdims=True)

    @cached_property
    def right(self) -> Floats:
        """Sums to 1."""
        rest = self._vector(self._rest, self._leads, "stable structure")
        return self._merged(self._leslie.right(self._quick), rest)

    @cached_property
    def left(self) -> Floats:
        """On no fixed scale."""
        rest = self._vector(self._rest.mT, self._leads.mT, "reproductive value")
        return self._merged(self._leslie.left(self._quick), rest)

    @cached_property
    def value(self) -> Floats:
        """The left vector whose product with the right one is 1. It needs a simple root."""
        self.check_growing()
        self._refuse(
            self._several(self._fastest),
            f"The dominant root of {self._name} is repeated",
            "Several sets of classes grow at that rate, so this result is not unique or not finite. "
            "Analyse each set by itself.",
        )
        return self.left / np.vecdot(self.left, self.right)[..., None]

    def first_value(self, mend: str) -> Floats:
        """The left vector with 1 in the first class."""
        cause = f"The first class of {self._name} has no reproductive value to scale the others by"
        refuse_draws(self.left[..., 0] == 0, cause, mend)
        return self.left / self.left[..., :1]

    def sensitivities(self) -> Floats:
        return self.value[..., :, None] * self.right[..., None, :]

    def period(self) -> Array:
        """That of the fastest components."""
        self.check_growing()
        leslie = self._leslie
        # Those of a Leslie matrix are the classes that are reached and have births ahead.
        looping = (leslie.right(self._quick) > 0) & (leslie.left(self._quick) > 0)
        return _graph.period(self.matrix, self._merged(looping, self._fastest))

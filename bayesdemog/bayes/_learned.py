"""The parameters that are learned from real populations and censuses."""

import hashlib
from dataclasses import dataclass, fields
from functools import cache, cached_property
from os import PathLike
from pathlib import Path
from typing import Self
from zipfile import BadZipFile

import numpy as np

from .._outputs import drafted
from ..core import InputError
from ..core._arrays import Floats
from ._mortality import MortalityPattern

SHIPPED = Path(__file__).with_name("learned.npz")


@dataclass(frozen=True, eq=False, repr=False)
class LearnedPriors:
    """What `python -m bayesdemog.bayes.learning` writes. Use it through `load` and `save` alone.

    A `root` is a matrix whose product with its own transpose is a covariance.
    """

    mortality_curve: Floats
    mortality_factors: Floats
    mortality_persistence: Floats
    fertility_mean: Floats  # log shares of the total fertility rate
    fertility_factors: Floats
    recent_share: Floats  # the part of each cohort's migration that fell in the last five years
    vital_mean: Floats  # (kind of population, unknown)
    vital_root: Floats
    movement_mean: Floats  # (amount of migration, unknown)
    movement_root: Floats
    error_mean: Floats  # (census quality, cell)
    error_root: Floats
    child_root: Floats  # (size of surprise, unknown, direction)
    coupling: Floats  # (unknown, unknown): makes the state from the independent parts above
    weights: Floats  # (kind of population, amount of migration, census quality, size of surprise)

    # By value, so that a copy sent to a worker or saved with a fit finds what was compiled for the first.
    def __eq__(self, other: object) -> bool:
        return isinstance(other, LearnedPriors) and self._digest == other._digest

    def __hash__(self) -> int:
        return hash(self._digest)

    @cached_property
    def _digest(self) -> str:
        return hashlib.sha256(b"".join(getattr(self, f.name).tobytes() for f in fields(self))).hexdigest()

    @property
    def mortality(self) -> MortalityPattern:
        return MortalityPattern(self.mortality_curve, self.mortality_factors, self.mortality_persistence)

    def save(self, path: str | PathLike[str]) -> None:
        arrays = {field.name: getattr(self, field.name).astype(np.float32) for field in fields(self)}
        with drafted(path) as draft, draft.open("wb") as file:
            np.savez_compressed(file, **arrays)

    @classmethod
    def load(cls, path: str | PathLike[str]) -> Self:
        try:
            with np.load(path) as arrays:
                return cls(**{field.name: arrays[field.name].astype(np.float64) for field in fields(cls)})
        except (OSError, ValueError, KeyError, EOFError, TypeError, BadZipFile) as error:
            raise InputError(
                f"{path} is not a file of learned priors ({error}). "
                "Make one with `python -m bayesdemog.bayes.learning`."
            ) from None


@cache
def shipped() -> LearnedPriors:
    return LearnedPriors.load(SHIPPED)

"""The parameters that are learned from real populations and censuses."""

from dataclasses import dataclass, fields
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Self
from zipfile import BadZipFile

import numpy as np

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

    @property
    def mortality(self) -> MortalityPattern:
        return MortalityPattern(self.mortality_curve, self.mortality_factors, self.mortality_persistence)

    def save(self, path: str | PathLike[str]) -> None:
        arrays = {field.name: getattr(self, field.name).astype(np.float32) for field in fields(self)}
        try:
            with open(path, "wb") as file:
                np.savez_compressed(file, **arrays)
        except OSError as error:
            raise InputError(f"{path} cannot be written ({error.strerror}). Choose another place.") from None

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

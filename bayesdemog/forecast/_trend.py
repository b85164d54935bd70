"""What the models of fertility, mortality and migration share. Serves NumPy and PyTensor alike.

Each says where a country's next period will lie, and how widely it may stray, given the periods before. The
surprise has Student's distribution. A country has two traits, standard normals that shift its pace and its
volatility.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar, NamedTuple, TypeAlias

import numpy as np

from ..core._arrays import Floats, Tensor

# By name, what is known at the end of each period, with periods on the last axis.
Known: TypeAlias = Mapping[str, Tensor]
# By name, the world's parameters. Those that must be positive are logs.
Parameters: TypeAlias = Mapping[str, Tensor]
# The mean and the standard deviation of normal priors.
SHARED_PRIORS = {"tails": (1, 0.7)}


class Traits(NamedTuple):
    pace: Tensor
    volatility: Tensor


class Trend(ABC):
    name: ClassVar[str]
    priors: ClassVar[Mapping[str, tuple[float, float]]]
    # No trajectory leaves this range, which is beyond any record.
    limits: ClassVar[tuple[float, float]]
    # The size of future surprises, over that of the past's.
    calibration: ClassVar[float] = 1.0

    def remembered(self, values: Floats) -> dict[str, Floats]:
        """What the model recalls at the end of each period. It rests on no parameter."""
        change = np.diff(values, prepend=values[..., :1])
        return {"value": values, "change": change, "has_change": np.arange(values.shape[-1]) > 0}  # type: ignore[dict-item]

    def possible(self, values: Floats, now: Known) -> Floats:
        """Trajectories for the period after `now`, held within what can be."""
        return np.clip(values, *self.limits)

    @abstractmethod
    def expected(
        self, world: Parameters, traits: Traits, before: Known, now: Known, xp: Any = np
    ) -> tuple[Tensor, Tensor]:
        """The centre and the scale of the period after `now`."""


def degrees_of_freedom(world: Parameters, xp: Any = np) -> Tensor:
    return 1 + xp.exp(world["tails"])


def logistic(x: Tensor, xp: Any = np) -> Tensor:
    return (1 + xp.tanh(x / 2)) / 2


def bounded(x: Tensor, limit: Tensor, xp: Any = np) -> Tensor:
    """About `x` while that is small, and never beyond the limit."""
    return limit * xp.tanh(x / limit)


def circumstances(e0: Floats, dates: Floats, people: Floats) -> dict[str, Floats]:
    """From female life expectancy, and the date and the population at the end of each period.

    The best e0 so far stands for a country's development, which a crisis does not undo.
    """
    return {
        "best_e0": np.maximum.accumulate(e0, axis=-1),
        "coming_gain": np.diff(e0, append=e0[..., -1:]),
        "date": dates,
        "log_people": np.log(people / 5e6),
    }

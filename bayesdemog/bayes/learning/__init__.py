"""Learn the priors from real populations and censuses: `python -m bayesdemog.bayes.learning --help`."""

from collections.abc import Collection
from os import PathLike
from pathlib import Path

from threadpoolctl import threadpool_limits

from .._learned import LearnedPriors
from ._data import read_censuses, read_world
from ._priors import learn

__all__ = ["learn_priors"]


def learn_priors(data: str | PathLike[str], *, without: Collection[int] = ()) -> LearnedPriors:
    """Learn from the files in the folder `data`, which docs/model.md lists.

    The countries with the UN M49 codes in `without` are left out altogether, for cross-validation.
    """
    world, censuses = read_world(Path(data)).without(without), read_censuses(Path(data))
    with threadpool_limits(1):  # the matrices are small, and threads only slow them
        return learn(world, censuses)

"""Fitting the world's parameters to many countries' histories."""

import logging
import secrets
import time
import warnings
from collections.abc import Iterable, Mapping
from typing import TypeAlias

import numpy as np

from ..bayes import FitWarning
from ..bayes._threads import one_thread
from ..core import InputError
from ..core._arrays import Floats, whole_number
from . import _start
from ._models import TRENDS
from ._patterns import Patterns
from .history import History
from .world import WorldParameters, shipped

Histories: TypeAlias = Mapping[str, History] | Iterable[History]
_FEWEST_COUNTRIES = 5
_NAMES = {"e0": "life expectancy", "gap": "gap between the sexes", "tfr": "fertility"}


def by_id(histories: Histories | History) -> dict[str, History]:
    if isinstance(histories, Mapping):
        found = {str(name): one for name, one in histories.items()}
    else:
        each = list(histories) if isinstance(histories, Iterable) else [histories]
        found = {str(at): one for at, one in enumerate(each)}
    if not found or not all(isinstance(one, History) for one in found.values()):
        raise InputError("Give histories, as `read_history` returns them.")
    return found


def cut(histories: Mapping[str, History], year: float) -> dict[str, History]:
    found = {}
    for name, one in histories.items():
        try:
            found[name] = one.until(year)
        except InputError as error:
            raise InputError(f"{one.name or name}: {error}") from None
    return found


def fit_quietly(histories: list[History], seed: int, coverage: Floats | None = None) -> WorldParameters:
    if len(histories) < _FEWEST_COUNTRIES:
        raise InputError(
            f"The world's parameters need the histories of {_FEWEST_COUNTRIES} countries or more, and not of "
            f"{len(histories)}. For fewer, use those that come with the package."
        )
    with one_thread():
        patterns = Patterns.learn(histories)
    from . import _pymc_model  # PyMC takes seconds to import

    starts, log = [_start.of_history(one) for one in histories], logging.getLogger(__name__)
    draws, checks, divergences = {}, {}, 0
    with one_thread():
        for at, trend in enumerate(TRENDS):
            began = time.monotonic()
            log.info(f"Fitting the world's {_NAMES.get(trend.name, trend.name)} ({at + 1} of {len(TRENDS)}).")
            draws[trend.name], checks[trend.name], diverged = _pymc_model.sample(
                trend, starts, np.random.default_rng([seed, at])
            )
            divergences += diverged
            log.info(f"That took {time.monotonic() - began:.0f} s.")
    until = max(one.years[-1] for one in histories)
    coverage = shipped()._coverage if coverage is None else coverage
    return WorldParameters(until, len(histories), divergences, draws, checks, patterns, coverage)


def fit_world(
    histories: Histories, until: float | None = None, *, seed: int | None = None
) -> WorldParameters:
    """The models of fertility, mortality and migration, fitted by NUTS. It takes minutes.

    Nothing after the year `until` reaches the fit. The coverage of censuses stays as the package has it.
    """
    found = by_id(histories)
    seed = secrets.randbits(32) if seed is None else whole_number(seed, 0, "The seed")
    world = fit_quietly(list((found if until is None else cut(found, until)).values()), seed)
    for text in world.warnings:
        warnings.warn(text, FitWarning, stacklevel=2)
    return world

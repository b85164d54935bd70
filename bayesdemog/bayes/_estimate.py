"""From one census to a fit."""

import secrets
import warnings
from collections.abc import Callable
from typing import Literal, TypeAlias

import numpy as np

from ..core import Census, InputError
from ..core._arrays import Floats, one_of
from . import _direct, _quantities
from ._inputs import Children, Inputs, Tables, gather, whole_number
from ._model import Problem
from ._sample import Sample
from ._threads import one_thread
from .diagnostics import FitWarning, diagnose, sampling_faults
from .fit import Fit
from .priors import MODELS, ModelName, Priors

SamplerName: TypeAlias = Literal["auto", "direct", "nuts"]
SAMPLERS = ("auto", "direct", "nuts")
DRAWS = 2000
_FEWEST_DRAWS = 100
# Far outside any record. Between these and the records, a fit gets a warning instead.
_POSSIBLE_TFR = (0.1, 18)


def estimate(
    census: Census,
    *,
    q5: float | None = None,
    child_mortality: Children = None,
    life_table: Tables = None,
    priors: Priors | None = None,
    model: ModelName = "drift",
    sampler: SamplerName = "auto",
    draws: int = DRAWS,
    seed: int | None = None,
) -> Fit:
    """Vital rates for the five years before a census, as a posterior. docs/model.md has the assumptions.

    q5
        The probability of dying before age 5 in those years, for both sexes, taken as good to 15%.
    child_mortality
        In place of `q5`: estimates with their own dates and errors.
    life_table
        A LifeTable, a dict of them by sex, or a LifeTableEvidence, which also states their error.
    model
        "drift" lets births, mortality and migration vary as they have in real populations.
        "stable" holds rates fixed in a closed population, and allows for census error alone.
    sampler
        "auto" is the "direct" sampler, followed by "nuts" if that fails its checks.
    seed
        The same seed gives the same draws. Without one, the fit keeps the seed that was drawn for it.

    Bad input raises InputError. Whatever speaks against the result is issued as a FitWarning.
    """
    seed = secrets.randbits(32) if seed is None else seed
    check_settings(model, sampler, draws, seed)
    fit = fit_quietly(gather(census, q5, child_mortality, life_table, priors, model), sampler, draws, seed)
    for text in fit.diagnostics.warnings:
        warnings.warn(text, FitWarning, stacklevel=2)
    return fit


def fit_quietly(inputs: Inputs, sampler: str, draws: int, seed: int) -> Fit:
    """The warnings stay in the fit's diagnostics."""
    with one_thread():
        problem = inputs.pose()
        sample, values = _sample(_direct.sample, problem, inputs, draws, seed)
        said = []
        if sampler == "auto" and (faults := sampling_faults(sample)):
            said.append(f"The direct sampler failed its checks ({faults}), so NUTS was run in its place.")
        # The direct sampler goes first even for NUTS, to refuse an impossible census before compiling.
        if sampler == "nuts" or said:
            from . import _nuts  # PyMC takes seconds to import

            sample, values = _sample(_nuts.sample, problem, inputs, draws, seed)
        diagnostics = diagnose(inputs, problem, sample, values, said)
    return Fit(inputs, sample, values, diagnostics, seed)


def check_settings(model: str, sampler: str, draws: int, seed: int) -> None:
    one_of(model, MODELS, "The model")
    one_of(sampler, SAMPLERS, "The sampler")
    whole_number(draws, _FEWEST_DRAWS, "The number of draws")
    whole_number(seed, 0, "The seed")


def _sample(
    sampler: Callable[[Problem, int, np.random.Generator], Sample],
    problem: Problem,
    inputs: Inputs,
    draws: int,
    seed: int,
) -> tuple[Sample, dict[str, Floats]]:
    impossible = InputError(
        "No population with possible rates has these ages and this mortality. "
        "Check that the counts are of people by age, youngest first, and check any evidence and priors."
    )
    try:
        with np.errstate(all="ignore"):  # a draw that overflows gets no weight
            sample = sampler(problem, draws, np.random.default_rng(seed))
        with np.errstate(all="raise", under="ignore"):
            values = _quantities.derive(problem, sample.states, inputs)
    except (np.linalg.LinAlgError, FloatingPointError, InputError) as error:
        raise impossible from error
    if not _POSSIBLE_TFR[0] < np.median(values["tfr"]) < _POSSIBLE_TFR[1]:
        raise impossible
    return sample, values

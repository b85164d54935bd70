"""From one census to a fit."""

import secrets
import warnings
from collections.abc import Sequence
from typing import Literal, TypeAlias, TypeVar

from ..core import Births, Census, Children, Deaths, Fertility, Migration, Parents
from ..core._arrays import one_of, whole_number
from . import _direct
from ._inputs import Estimates, Inputs, Tables, as_evidence, gather
from ._posed import Posed
from ._threads import one_thread
from .diagnostics import FitWarning, diagnose, sampling_faults
from .fit import Fit
from .priors import MODELS, ModelName, Priors
from .sources import Evidence

SamplerName: TypeAlias = Literal["auto", "direct", "nuts"]
SAMPLERS = ("auto", "direct", "nuts")
DRAWS = 2000
_FEWEST_DRAWS = 100
_Data = TypeVar("_Data")
Given: TypeAlias = _Data | Evidence | Sequence[_Data | Evidence] | None


def estimate(
    census: Census | Sequence[Census],
    *,
    q5: float | None = None,
    child_mortality: Estimates = None,
    life_table: Tables = None,
    children: Given[Children] = None,
    births: Given[Births | Fertility] = None,
    deaths: Given[Deaths] = None,
    migration: Given[Migration] = None,
    orphanhood: Given[Parents] = None,
    evidence: Evidence | Sequence[Evidence] | None = None,
    priors: Priors | None = None,
    model: ModelName = "drift",
    sampler: SamplerName = "auto",
    draws: int = DRAWS,
    seed: int | None = None,
) -> Fit:
    """Vital rates for the five years before a census, as a posterior. docs/model.md has the assumptions.

    census
        One census, or a list of dated ones. The rates are then those before the latest.
    q5
        The probability of dying before age 5 in those years, for both sexes, taken as good to 15%.
    child_mortality
        In place of `q5`: estimates with their own dates and errors.
    life_table
        A LifeTable, a dict of them by sex, or a LifeTableEvidence, which also states their error.
    children, births, deaths, migration, orphanhood
        Data of these kinds, each with its usual biases. For others, wrap them as in `DeathsEvidence(deaths,
        completeness=...)`. Each may be a list. docs/combining-sources.md has the assumptions.
    evidence
        Further sources: an OutsideEstimate, or any Evidence of your own.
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
    data = {"children": children, "births": births, "deaths": deaths, "migration": migration}
    sources = as_evidence(data | {"orphanhood": orphanhood, "evidence": evidence})
    inputs = gather(census, q5, child_mortality, life_table, priors, model, sources)
    fit = fit_quietly(inputs, sampler, draws, seed)
    for text in fit.diagnostics.warnings:
        warnings.warn(text, FitWarning, stacklevel=2)
    return fit


def fit_quietly(inputs: Inputs, sampler: str, draws: int, seed: int) -> Fit:
    """The warnings stay in the fit's diagnostics."""
    with one_thread():
        posed = Posed.of(inputs)
        sample, values = posed.sample(_direct.sample, draws, seed)
        said = []
        if sampler == "auto" and (faults := sampling_faults(sample)):
            said.append(f"The direct sampler failed its checks ({faults}), so NUTS was run in its place.")
        # The direct sampler goes first even for NUTS, to refuse an impossible census before compiling.
        if sampler == "nuts" or said:
            from . import _nuts  # PyMC takes seconds to import

            sample, values = posed.lighter().sample(_nuts.sample, draws, seed)
        diagnostics = diagnose(posed, sample, values, said)
    return Fit(inputs, sample, values, diagnostics, seed)


def check_settings(model: str, sampler: str, draws: int, seed: int) -> None:
    one_of(model, MODELS, "The model")
    one_of(sampler, SAMPLERS, "The sampler")
    whole_number(draws, _FEWEST_DRAWS, "The number of draws")
    whole_number(seed, 0, "The seed")

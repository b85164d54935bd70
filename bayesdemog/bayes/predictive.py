"""Censuses that the model could have produced."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from ..core import AgeGroups, Census
from ..core._arrays import Floats
from ..core.population import Sex
from . import _model, _quantities
from ._inputs import Inputs
from ._model import Problem
from ._sample import Sample
from ._state import CELLS, DATE, DATE_ORIGIN, ERROR, SIZE


@dataclass(frozen=True, eq=False, repr=False)
class Predictive:
    """Simulated censuses, of the real one's size and in the groups that were fitted.

    `counts` is (draw, sex, age). `draws` holds the truth behind each, under the names of `Fit.draws`.
    """

    counts: Floats
    ages: AgeGroups
    sexes: tuple[Sex, ...]
    date: float | None
    draws: Mapping[str, Floats]

    def __repr__(self) -> str:
        return f"Predictive({len(self.counts):,} censuses, {' and '.join(self.sexes)}, {self.ages})"

    def census(self, draw: int) -> Census:
        """One of the simulated censuses, ready for `estimate`."""
        return Census(self.ages, date=self.date, **dict(zip(self.sexes, self.counts[draw], strict=True)))


def _given(mean: Floats, root: Floats, known: slice, values: Floats, rng: np.random.Generator) -> Floats:
    """Draws from one regime's prior, given (draw, unknown) `values` of the `known` unknowns."""
    normals = rng.standard_normal((len(values), root.shape[1]))
    gap = values - mean[known] - normals @ root[known].T
    return mean + (normals + gap @ np.linalg.pinv(root[known], rtol=1e-9).T) @ root.T


def _count(
    inputs: Inputs, problem: Problem, states: Floats, values: dict[str, Floats], rng: np.random.Generator
) -> Predictive:
    expected = (values["population"].reshape(-1, CELLS) * np.exp(states[:, ERROR])) @ problem.census.member.T
    counts = rng.poisson(expected / expected.sum(axis=1, keepdims=True) * inputs.census.total).astype(float)
    fitted = inputs.counts
    return Predictive(
        counts.reshape(-1, *fitted.people.shape), fitted.ages, fitted.sexes, inputs.census.date, values
    )


def from_prior(inputs: Inputs, draws: int, rng: np.random.Generator) -> Predictive:
    problem, prior, date = inputs.pose(), inputs.prior, inputs.counts.date
    log_weight, known, given = prior.log_weight, slice(0), np.empty((draws, 0))
    if date is not None:
        known, given = DATE, np.full((draws, 1), date - DATE_ORIGIN)
        spread = np.linalg.norm(prior.root[:, DATE.start], axis=-1)
        log_weight = log_weight - np.log(spread) - ((given[0] - prior.mean[:, DATE.start]) / spread) ** 2 / 2
    states = np.empty((draws, SIZE))
    for regime, rows in _model.each_regime(rng.choice(len(log_weight), draws, p=softmax(log_weight))):
        states[rows] = _given(prior.mean[regime], prior.root[regime], known, given[rows], rng)
    return _count(inputs, problem, states, _quantities.derive(problem, states, inputs), rng)


def from_posterior(
    inputs: Inputs, sample: Sample, values: dict[str, Floats], rng: np.random.Generator
) -> Predictive:
    prior, known, states = inputs.prior, slice(ERROR.start), np.empty_like(sample.states)
    for regime, rows in _model.each_regime(sample.regimes):
        states[rows] = _given(prior.mean[regime], prior.root[regime], known, sample.states[rows, known], rng)
    return _count(inputs, inputs.pose(), states, values, rng)

"""Importance sampling over the few scales, with all else integrated out by Laplace's method."""

from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp, softmax

from ...bayes._direct import are_even, pareto_k, resample
from ...bayes.diagnostics import faults_in
from ...core._arrays import Floats
from ._laplace import Expansion, at_the_mode
from ._model import Model
from ._proposal import Density, Proposal, at_a_peak

# If the first round fails its checks, the next start from what it found.
_PROPOSALS = (300, 300, 300, 600, 600, 900, 900)
_HEAVIEST = 10
# In prior standard deviations.
_REACH, _NEAR, _RAISED = 3.0, 0.3, 1.0
_MOST_ROUNDS = 8
# A peak with less of the posterior than this gets no proposal of its own.
_SLIGHT = 1e-3


class Sample(NamedTuple):
    expansion: Expansion
    # As (draw, unknown) and (draw, scale).
    points: Floats
    scales: Floats
    effective: float
    pareto_k: float | None
    faults: str


def sample(model: Model, draws: int, rng: np.random.Generator) -> Sample:
    expansion, peaks, settled = _explored(model)
    density = _density(expansion)
    highest = max(density(peak.centre) for peak in peaks)
    proposals, raw, heights = [], np.empty((0, len(model.scale_names))), np.empty(0)
    for size in _PROPOSALS:
        # Flattened, for the peaks whose mass is underrated.
        shares = softmax([peak.log_mass / 2 for peak in peaks])
        for peak, count in zip(peaks, np.ceil(size * shares).astype(int), strict=True):
            proposals.append((peak, count))
            raw = np.vstack([raw, peak.draws(count, rng)])
        heights = np.append(heights, [density(own) for own in raw[len(heights) :]])
        # All rounds count, as draws from the mixture of their proposals.
        each = np.array([own.log_density(raw) + np.log(count) for own, count in proposals])
        log_weights = heights - logsumexp(each, axis=0)
        weights = softmax(log_weights)
        effective, tail = 1 / (weights @ weights), None if are_even(weights) else pareto_k(weights)
        if not (faults := faults_in(_PROPOSALS[0], effective, None, None, tail)):
            break
        if heights.max() > highest + 1:  # the search missed a peak
            peaks = _peaks(density, [raw[heights.argmax()], *(peak.centre for peak in peaks)])
            highest = max(density(peak.centre) for peak in peaks)
        else:
            # Capped, or one heavy draw would leave the next proposal no width.
            capped = softmax(np.minimum(log_weights, np.sort(log_weights)[-_HEAVIEST]))
            parts = zip(peaks, capped * softmax(each[-len(peaks) :], axis=0), strict=True)
            peaks = [peak.refitted(raw, own) for peak, own in parts if own.sum() > _SLIGHT]

    kept, repeats = np.unique(resample(weights, draws, rng)[0], return_counts=True)
    scales = model.scales(raw[kept])
    points = np.vstack(
        [
            expansion.normal(own).values(rng.standard_normal((times, model.size)))
            for own, times in zip(scales, repeats, strict=True)
        ]
    )
    order = rng.permutation(draws)  # so that any part of the draws is a fair sample
    faults = "; ".join(filter(None, [faults, "the search for the mode did not settle" * (not settled)]))
    return Sample(expansion, points[order], scales.repeat(repeats, axis=0)[order], effective, tail, faults)


def _density(expansion: Expansion) -> Density:
    """The log posterior of the scales' standard normal variables."""

    def density(raw: Floats) -> float:
        try:
            return expansion.normal(expansion.model.scales(raw)).log_evidence - float(raw @ raw) / 2
        except np.linalg.LinAlgError:  # scales far too extreme to matter
            return -1e100

    return density


def _explored(model: Model) -> tuple[Expansion, list[Proposal], bool]:
    """The posterior's peaks, the expansion about the greatest, and whether the search settled.

    Two sources of variation may compete to explain the same thing, and a climb finds only one of them.
    So each scale that the data raised is put back in turn, to see whether another takes its place.
    """
    expansion, centre, settled = _likeliest(model, np.zeros(model.size), np.zeros(len(model.scale_names)))
    density = _density(expansion)
    rivals = [_climbed(density, centre, int(held)) for held in np.flatnonzero(centre > _RAISED)]
    peaks = _peaks(density, [centre, *rivals])
    if _are_apart(peaks[0], centre):
        expansion, centre, settled = _likeliest(model, expansion.point, peaks[0].centre)
        peaks = _peaks(_density(expansion), [centre, *(peak.centre for peak in peaks[1:])])
    return expansion, peaks, settled


def _likeliest(model: Model, point: Floats, raw: Floats) -> tuple[Expansion, Floats, bool]:
    """The scales and the point of expansion depend on each other, so they are found in turn."""
    expansion, settled = at_the_mode(model, point, model.scales(raw))
    for _ in range(_MOST_ROUNDS):
        raw, before = _climbed(_density(expansion), raw), raw
        expansion, settled = at_the_mode(model, expansion.point, model.scales(raw))
        if np.abs(raw - before).max() < _NEAR:
            return expansion, raw, settled
    return expansion, raw, False


def _peaks(density: Density, starts: list[Floats]) -> list[Proposal]:
    """The distinct ones that `starts` lead to, the greatest first."""
    peaks: list[Proposal] = []
    for start in starts:
        centre = _climbed(density, start)
        if all(_are_apart(peak, centre) for peak in peaks):
            peaks.append(at_a_peak(density, centre))
    peaks.sort(key=lambda peak: -peak.log_mass)
    return [peak for peak in peaks if not peak.log_mass < peaks[0].log_mass + np.log(_SLIGHT)]


def _are_apart(peak: Proposal, raw: Floats) -> bool:
    """By more than two of the peak's standard deviations."""
    return bool(np.linalg.norm(peak.standard(raw)) > 2)


def _climbed(density: Density, start: Floats, held: int | None = None) -> Floats:
    """Towards the nearest peak, and no further than the expansion can be trusted.

    The scale `held` stays at or below its prior median.
    """
    from scipy.optimize import minimize  # slow to import

    bounds = np.column_stack([start - _REACH, start + _REACH])
    if held is not None:
        start = start.copy()
        start[held], bounds[held] = 0, (-_REACH, 0)
    height, options = density(start), {"eps": 1e-3, "ftol": 0.02}
    return minimize(
        lambda raw: height - density(raw), start, method="SLSQP", bounds=bounds, options=options
    ).x

"""From the states of real populations and censuses to the prior."""

from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from ...core._arrays import Floats
from .._learned import LearnedPriors
from .._state import CELLS, ERROR, GROUPS, MOVEMENT, SIZE, VITAL, GROWTH, SHAPE
from ._history import History
from ._mixtures import fit_kinds, fit_scales, log_normal


@dataclass(frozen=True)
class Settings:
    kinds: int = 8
    kind_pooling: float = 100
    kind_ridge: float = 0.02
    growth_ridge: float = 0.005
    movement_scales: tuple[float, ...] = (0.35, 0.35, 0.24, 0.06)
    movement_pooling: float = 300
    movement_ridge: float = 0.05
    error_scales: tuple[float, ...] = (0.3, 0.35, 0.25, 0.1)
    error_pooling: float = 300
    error_ridge: float = 0.02
    error_penalty: float = 300
    surprise_scales: tuple[float, ...] = (0.6, 1.8)
    child_groups: int = 2
    cw: float = 0
    sw: float = 1
    mp: int = 30
    ep: int = 30
    other: float = 0.1


def learn_priors(history: History, weight: Floats, censuses: Floats, country: Floats, s: Settings) -> LearnedPriors:
    weight = np.where(weight < 1, s.other, 1)
    states = history.states.reshape(-1, SIZE)
    state_weight, census_weight = np.repeat(weight, history.states.shape[1]), weight[country]
    ridge = np.full(VITAL.stop, s.kind_ridge); ridge[GROWTH] = s.growth_ridge
    both = np.vstack([states, censuses])
    both_weight = np.append(s.sw*state_weight, s.cw*census_weight)
    kinds = fit_kinds(both[:, VITAL], both_weight, s.kinds, s.kind_pooling, ridge)

    children = np.tile(np.eye(GROUPS, s.child_groups), (2, 1)) / np.sqrt(2)
    both = np.vstack([states, censuses])
    movement = fit_scales(both[:, MOVEMENT], both_weight, np.vstack([children, np.zeros(s.child_groups)]), np.array(s.movement_scales), s.movement_pooling, s.movement_ridge, s.mp)

    errors = censuses[:, ERROR]
    errors = errors - errors.reshape(-1, 2, GROUPS)[..., 2:12].mean(axis=(1, 2))[:, None]
    centre, spread = np.average(censuses[:, VITAL], 0, census_weight), censuses[:, VITAL].std(axis=0)
    standard = (censuses[:, VITAL] - centre) / spread
    gram = (standard.T * census_weight) @ standard + s.error_penalty * np.eye(VITAL.stop)
    slope = np.linalg.solve(gram, (standard.T * census_weight) @ errors).T / spread
    error = fit_scales(errors - (censuses[:, VITAL] - centre) @ slope.T, census_weight, children, np.array(s.error_scales), s.error_pooling, s.error_ridge, s.ep)

    scales = np.array(s.surprise_scales)
    child_root = np.zeros((SIZE, 2 * s.child_groups))
    child_root[MOVEMENT, : s.child_groups], child_root[ERROR, s.child_groups :] = movement.child_root, error.child_root
    surprises = np.hstack([movement.surprises[len(states) :], error.surprises])
    surprise = np.column_stack([log_normal(surprises, 0, t * np.eye(surprises.shape[1])) for t in scales])

    kind, amount = kinds.log_likelihood(both[:, VITAL]), movement.log_likelihood
    seen = slice(len(states), None)
    table = _joint(kind, amount, both_weight)
    quality = _joint(kind[seen], error.log_likelihood, census_weight)
    size = _joint(error.log_likelihood, surprise, census_weight)
    size2 = _joint(amount[seen], surprise, census_weight)
    cond = size[None] * size2[:, None] / size.sum(0)
    weights = table[:, :, None, None] * (quality / quality.sum(1, keepdims=True))[:, None, :, None] * (cond / cond.sum(-1, keepdims=True))
    return LearnedPriors(
        history.mortality.curve, history.mortality.factors, history.mortality.persistence,
        history.fertility_mean, history.fertility_factors, history.recent_share,
        kinds.means, kinds.roots, movement.means, movement.roots,
        error.means - slope @ centre, slope, error.roots, scales[:, None, None] * child_root, weights,
    )


def _joint(first: Floats, second: Floats, weights: Floats) -> Floats:
    """The joint shares of two classifications, from each row's log likelihood under each class."""
    table = np.ones((first.shape[1], second.shape[1]))
    for _ in range(20):
        membership = softmax(first[:, :, None] + second[:, None] + np.log(table), axis=(1, 2))
        counts = np.tensordot(weights, membership, 1)
        # A few rows' worth of independence, so that no pairing is ruled out.
        table = counts + 40 * np.outer(counts.sum(axis=1), counts.sum(axis=0)) / counts.sum() ** 2 + 1e-3
    return table / table.sum()

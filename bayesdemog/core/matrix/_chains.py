"""A life as an absorbing Markov chain (Keyfitz and Caswell 2005, sections 10.5, 11.1-11.2 and 11.3.3).

`transitions` holds at [..., i, j] the chance that one in stage j is alive in stage i a step later. Times
are in steps, and count the starting one.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, ratio, together, whole_number
from ..errors import InputError
from . import _graph
from ._checks import ROUNDING, by_class, in_draw, inverse, refuse_entries, square, times


@dataclass(frozen=True, eq=False)
class Moments:
    """The mean and variance of a number of steps. The starting stage is the last axis."""

    mean: Floats
    variance: Floats


@dataclass(frozen=True, eq=False)
class ConditionalChain:
    """The lives that end in one way. The starting stage is the last axis.

    `probability` is the chance of that ending. The rest is given that it comes: the chain's `transitions`,
    its `fundamental_matrix`, and the `time` until the end. Those are NaN for a stage from which it cannot.
    """

    probability: Floats
    transitions: Floats
    fundamental_matrix: Floats
    time: Moments


def checked(transitions: ArrayLike, name: str = "transitions") -> Floats:
    moving = square(transitions, name)
    alive = moving.sum(axis=-2)
    mend = "Each column holds the chances of going from one stage, without births. See split, or transpose."
    refuse_entries(alive > 1 + ROUNDING, alive, 1, f"{name} has a column sum above 1", mend)
    return moving


def life_cycle(transitions: ArrayLike, fertility: ArrayLike) -> tuple[Floats, Floats]:
    """The two parts of a projection matrix, checked."""
    moving = checked(transitions)
    bearing = square(fertility, "fertility", moving.shape[-1])
    together(transitions=moving.shape[:-2], fertility=bearing.shape[:-2])
    return moving, bearing


def _leaving(moving: Floats) -> Floats:
    return np.maximum(1 - moving.sum(axis=-2), 0)  # a sum that is 1 may round to just above it


def fundamental(moving: Floats, name: str = "transitions") -> Floats:
    """`fundamental_matrix` of checked transitions."""
    leads = _graph.reach(moving)
    mortal = (leads & (_leaving(moving) > ROUNDING)[..., None]).any(axis=-2)
    if not mortal.all():
        *draw, stage = np.argwhere(~mortal)[0]
        raise InputError(
            f"Under {name}, nobody in stage {stage}{in_draw(draw)} (counting from 0) ever dies or leaves. "
            "Leave absorbing states out of the matrix, so that their share is missing from the columns."
        )
    steps = inverse(np.eye(moving.shape[-1]) - moving)
    steps[~leads] = 0  # exactly, since the chance of an ending is told from none
    return steps


def fundamental_matrix(transitions: ArrayLike) -> Floats:
    """The mean steps spent in stage i by one who starts in stage j, at [..., i, j] (eq. 11.1.11)."""
    return fundamental(checked(transitions))


def _moments(mean: Floats, second: Floats) -> Moments:
    return Moments(mean, np.maximum(second - mean**2, 0))  # rounding can leave -1e-16 for a certain time


def visits(transitions: ArrayLike) -> Moments:
    """The mean and variance of the steps spent in stage i from stage j, at [..., i, j] (eq. 11.1.14)."""
    steps = fundamental_matrix(transitions)
    return _moments(steps, (2 * np.diagonal(steps, 0, -2, -1) - 1)[..., None] * steps)


def longevity(transitions: ArrayLike) -> Moments:
    """The mean and variance of the steps until death, from each stage (eqs. 11.1.15-17)."""
    steps = fundamental_matrix(transitions)
    mean = steps.sum(axis=-2)
    return _moments(mean, 2 * times(steps.mT, mean) - mean)


def survivorship(transitions: ArrayLike, steps: int) -> Floats:
    """The share alive after 0, 1, ..., `steps` steps, as (..., starting stage, age) (eq. 11.1.18).

    Its fall from one age to the next is the distribution of the time to death (eq. 11.1.19).
    """
    moving = checked(transitions)
    alive = [np.ones(moving.shape[:-1])]
    for _ in range(whole_number(steps, 0, "steps")):
        alive.append(times(moving.mT, alive[-1]))
    return np.stack(alive, axis=-1)


def stocks(transitions: ArrayLike, entrants: ArrayLike) -> Floats:
    """The number that each stage comes to hold, if `entrants` join it in every step (eq. 10.5.3)."""
    steps = fundamental_matrix(transitions)
    flow = by_class(entrants, "entrants", steps.shape[-1])
    together(transitions=steps.shape[:-2], entrants=flow.shape[:-1])
    return times(steps, flow)


def _exits(moving: Floats, exits: ArrayLike) -> Floats:
    ways = by_class(exits, "exits", moving.shape[-1], chances=True)
    if ways.ndim < 2:
        raise InputError(
            f"exits has shape {ways.shape}. Give (..., exit, stage), with a row for each way out."
        )
    together(transitions=moving.shape[:-2], exits=ways.shape[:-2])
    _check_room(moving, ways.sum(axis=-2), "exits")
    return ways


def _check_room(moving: Floats, leaving: Floats, name: str) -> None:
    total = moving.sum(axis=-2) + leaving
    cause, mend = (
        f"transitions and {name} have a column sum above 1",
        "Take those who leave out of transitions.",
    )
    refuse_entries(total > 1 + ROUNDING, total, 1, cause, mend)


def markov_chain(transitions: ArrayLike, *, exits: ArrayLike | None = None) -> Floats:
    """The whole chain, with columns that sum to 1: the stages, any `exits`, then death (eq. 11.1.20).

    `exits` is as in `absorption`. Death takes all that is left of each column.
    """
    moving = checked(transitions)
    size = moving.shape[-1]
    ways = np.zeros((0, size)) if exits is None else _exits(moving, exits)
    states = size + ways.shape[-2] + 1
    chain = np.zeros((*np.broadcast_shapes(moving.shape[:-2], ways.shape[:-2]), states, states))
    chain[..., :size, :size], chain[..., size:-1, :size] = moving, ways
    chain[..., size:, size:] = np.eye(states - size)
    chain[..., -1, :size] = _leaving(chain[..., :size])
    return chain


def absorption(transitions: ArrayLike, exits: ArrayLike) -> Floats:
    """The chance of ending by each exit from each starting stage, as (..., exit, stage) (eq. 11.1.23).

    `exits` has that shape too, and holds the chances of leaving that way in one step. It need not list all.
    """
    moving = checked(transitions)
    return _exits(moving, exits) @ fundamental(moving)


def _conditional(moving: Floats, ending: Floats) -> ConditionalChain:
    steps = fundamental(moving)
    chance = times(steps.mT, ending)
    weights = ratio(chance[..., :, None], chance[..., None, :])
    # The moments of `longevity` for the conditional chain, written so that no NaN spreads to other stages.
    once = times(steps.mT, chance)
    mean = ratio(once, chance)
    time = _moments(mean, 2 * ratio(times(steps.mT, once), chance) - mean)
    return ConditionalChain(chance, weights * moving, weights * steps, time)


def conditional_chain(transitions: ArrayLike, ending: ArrayLike) -> ConditionalChain:
    """The lives of those who leave by one exit (eqs. 11.1.25-29). `ending` is its row of `exits`."""
    moving = checked(transitions)
    leaving = by_class(ending, "ending", moving.shape[-1], chances=True)
    together(transitions=moving.shape[:-2], ending=leaving.shape[:-1])
    _check_room(moving, leaving, "ending")
    return _conditional(moving, leaving)


def lifetime_risk(transitions: ArrayLike, risk: ArrayLike) -> Floats:
    """The chance of an event at least once before death, from each stage (eqs. 11.2.1-4).

    `risk` is its chance in one step in each stage. It comes before that step's deaths and moves.
    """
    moving = checked(transitions)
    chance = by_class(risk, "risk", moving.shape[-1], chances=True)
    together(transitions=moving.shape[:-2], risk=chance.shape[:-1])
    return times(fundamental(moving * (1 - chance[..., None, :])).mT, chance)


def first_passage(transitions: ArrayLike, stages: ArrayLike) -> ConditionalChain:
    """The lives of those who reach any of `stages`, counted from 0, up to then (eqs. 11.3.15-22).

    For the reproductive stages, `probability` is the chance of maturing and `time` the age at first
    reproduction. The time counts the step of arrival, so it is 1 for those who start there.
    """
    moving = checked(transitions)
    size = moving.shape[-1]
    places = np.atleast_1d(stages)
    if (
        places.ndim > 1
        or places.dtype.kind not in "iu"
        or not places.size
        or not set(places) <= set(range(size))
    ):
        raise InputError(f"stages must list positions from 0 to {size - 1}, not {stages!r}.")
    there = np.isin(np.arange(size), places).astype(np.float64)
    return _conditional(moving * (1 - there), there)

"""Trajectories of one trend."""

from collections.abc import Mapping

import numpy as np

from ..core._arrays import Floats
from ._trend import Known, Parameters, Traits, Trend, bounded, degrees_of_freedom

# The share of a trait that is left after five years. Back-tests cover too little if traits last for ever.
LASTING = 0.5
# In scales. Student's tails end here, so that every quantity has a variance that can be measured.
_LARGEST_SURPRISE = 15
_PACES, _VOLATILITIES = np.linspace(-3, 3, 9)[:, None], np.linspace(-3, 3, 7)


def steps_of(trend: Trend, values: Floats, circumstances: Known) -> tuple[Known, Known]:
    """For each period: what was known at the end of the one before it, and at its own end."""
    periods = np.arange(values.shape[-1])
    known = trend.remembered(values) | {name: own[..., periods] for name, own in circumstances.items()}
    return {name: own[..., np.maximum(periods - 1, 0)] for name, own in known.items()}, known


def _traits(trend: Trend, world: Parameters, values: Floats, circumstances: Known, chance: Floats) -> Traits:
    """For each draw of the world, one from a grid, by how well it explains one country's record."""
    before, now = (
        {name: own[..., :-1, None, None] for name, own in known.items()}
        for known in steps_of(trend, values, circumstances)
    )
    world = {name: own[:, None, None, None] for name, own in world.items()}
    centre, scale = trend.expected(world, Traits(_PACES, _VOLATILITIES), before, now)
    freedom, surprise = degrees_of_freedom(world), (values[..., 1:, None, None] - centre) / scale
    log_density = (-(freedom + 1) / 2 * np.log1p(surprise**2 / freedom) - np.log(scale)).sum(axis=1)
    log_density = (log_density - (_PACES**2 + _VOLATILITIES**2) / 2).reshape(len(chance), -1)
    cumulated = np.exp(log_density - log_density.max(axis=1, keepdims=True)).cumsum(axis=1)
    cell = (cumulated < chance[:, None] * cumulated[:, -1:]).sum(axis=1)
    return Traits(_PACES[cell // len(_VOLATILITIES), 0], _VOLATILITIES[cell % len(_VOLATILITIES)])


def simulate(
    trend: Trend,
    posterior: Mapping[str, Floats],
    past: Floats,
    circumstances: Known,
    recorded: bool,
    shape: tuple[int, int],
    rng: np.random.Generator,
) -> Floats:
    """`shape` is (trajectory, step), and each trajectory has its own draw of the world's parameters."""
    count, steps = shape
    rows = rng.integers(len(posterior["tails"]), size=count)
    world, normals = {name: own[rows] for name, own in posterior.items()}, rng.standard_normal((2, count))
    traits = _traits(trend, world, past, circumstances, rng.random(count)) if recorded else Traits(*normals)
    values = np.broadcast_to(past, (count, past.shape[-1]))
    surprises = bounded(rng.standard_t(degrees_of_freedom(world), (steps, count)), _LARGEST_SURPRISE)
    for surprise in surprises:
        traits = Traits(
            *(LASTING * np.array(traits) + np.sqrt(1 - LASTING**2) * rng.standard_normal((2, count)))
        )
        known = trend.remembered(values)
        before, now = (
            {name: own[..., at] for name, own in (known | dict(circumstances)).items()}
            for at in (values.shape[1] - 2, values.shape[1] - 1)
        )
        centre, scale = trend.expected(world, traits, before, now)
        values = np.column_stack([values, trend.possible(centre + trend.calibration * scale * surprise, now)])
    return values[:, -steps:]

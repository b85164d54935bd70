"""Populations as spells."""

import numpy as np

from bayesdemog.core import spells


def projected(d):
    def moves():
        weights = d.between(np.zeros((4, 3, 3)), 1)
        return weights / weights.sum(axis=-2, keepdims=True)

    return spells.project(
        d.near([50, 30, 20]),
        d.near(np.ones((4, 3))),
        moves(),
        entries=d.near([[5, 0, 1]]),
        entry_rates=d.near(np.full((1, 3, 3), 0.1)),
        entry_survival=d.near(np.ones((1, 3))),
        entry_moves=moves(),
        steps=4,
        changing=True,
    )


CASES = {"spells.project": projected}
NOT_BATCHED = {
    "spells.Spells": "holds one frame of individual records",
    "spells.Transitions": "holds what was measured in one population; spells.project takes draws",
    "spells.to_life_table": "converts the one table of a frame",
}

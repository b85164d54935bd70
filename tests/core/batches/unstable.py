"""Renewal, waves, translation and cycles."""

import numpy as np

from bayesdemog.core import Population, unstable

FIVES = range(0, 85, 5)


def renewal(d):
    return unstable.renewal(Population(d.near(1000 * 0.85 ** np.arange(17)), FIVES), *d.rates(), waves=2)


def periods(d):
    return d.near(np.tile([0.2, 0.5, 0.3], (5, 1)))


CASES = {
    "unstable.renewal": renewal,
    "unstable.lotka_roots": lambda d: unstable.lotka_roots(*d.rates(), waves=3),
    "unstable.wave_period": lambda d: unstable.wave_period(*d.rates()),
    "unstable.time_to_stability": lambda d: unstable.time_to_stability(*d.rates(), remaining=d.between(0, 1)),
    "unstable.root_derivative": lambda d: unstable.root_derivative(*d.rates(), 2),
    "unstable.moment_effects": lambda d: unstable.moment_effects(
        d.growth(), d.near(-0.03) + 1j * d.near(0.22), d.near(27), d.near(35)
    ),
    "unstable.cohort_rates": lambda d: unstable.cohort_rates(periods(d)),
    "unstable.translate": lambda d: unstable.translate(periods(d), [22.5, 27.5, 32.5], d.near(28), order=2),
    "unstable.easterlin_cycle": lambda d: unstable.easterlin_cycle(d.near([9, 8]), d.near(1.2), d.near(0.8)),
}

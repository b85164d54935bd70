"""Family building."""

import numpy as np

from bayesdemog.core import family

DAILY = [0.13, 0.20, 0.17, 0.30, 0.14, 0.07]


def couples(function):
    return lambda d: function(
        d.near(0.2), d.near(17), efficiency=d.near(0.95), dropout=d.near(0.03), fallback=d.between(0, 0.5)
    )


def conceptions(d):
    return d.near([30, 20, 12, 8])


def beta(d):
    return family.BetaFecundability.from_waits(d.near(5.5), d.near(90))


def count(d, low, high):
    return np.floor(d.between(low, high + 1))


CASES = {
    "family.birth_interval": couples(family.birth_interval),
    "family.births_averted": couples(family.births_averted),
    "family.marital_fertility": couples(family.marital_fertility),
    "family.abortions_per_birth_averted": lambda d: family.abortions_per_birth_averted(
        d.near(0.2), d.near(17), d.near(3), efficiency=d.near(0.9)
    ),
    "family.conception_by_day": lambda d: family.conception_by_day(
        d.near(DAILY), intercourse=d.near([1] * 6), every=count(d, 1, 8)
    ),
    "family.conception_by_frequency": lambda d: family.conception_by_frequency(
        d.near(8), d.near(3), days=d.near(25), once_a_day=True
    ),
    "family.pearl_index": lambda d: family.pearl_index(conceptions(d), women=d.near(100)),
    "family.gini_index": lambda d: family.gini_index(conceptions(d)),
    "family.ConceptionTable.from_counts": lambda d: family.ConceptionTable.from_counts(
        conceptions(d), exposed=d.near([100, 70, 45, 30])
    ),
    "family.ConceptionTable.from_mixture": lambda d: family.ConceptionTable.from_mixture(
        d.near([0.1, 0.2, 0.4]), 12, weights=d.near([1, 2, 1])
    ),
    "family.BetaFecundability.from_waits": beta,
    "family.BetaFecundability.conception_table": lambda d: beta(d).conception_table(12),
    "family.replacement_family_size": lambda d: family.replacement_family_size(
        d.near(0.95), fertile=d.near(0.9), sex_ratio=d.near(1.1)
    ),
    "family.growth_from_family_size": lambda d: family.growth_from_family_size(
        d.near(3), d.near(0.95), d.near(28), fertile=d.near(0.9), sex_ratio=d.near(1.1)
    ),
    "family.extinction_probability": lambda d: (
        family.extinction_probability(sons := d.near([3, 4, 1, 1])),
        family.extinction_probability(sons, generations=3),
    ),
    "family.sons_needed": lambda d: family.sons_needed(d.near(0.7), d.near(0.9)),
    "family.growth_from_sons_needed": lambda d: family.growth_from_sons_needed(
        d.near(0.7), d.near(0.9), age=d.near(30)
    ),
    "family.stopping_rule": lambda d: family.stopping_rule(
        count(d, 0, 3), count(d, 0, 3), d.near(0.8), girl_chance=d.near(0.8)
    ),
    "family.ParityProgression.from_births": lambda d: family.ParityProgression.from_births(
        conceptions(d), women=d.near(40), repeat_last=True
    ),
    "family.ParityProgression.net_reproduction_rate": lambda d: family.ParityProgression(
        d.near([0.9, 0.8, 0.5])
    ).net_reproduction_rate(sex_ratio=d.near(1.1)),
}

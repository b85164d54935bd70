"""Kinship and family."""

import numpy as np

from bayesdemog.core import Population, kinship

AGES, FERTILE, FIVES = [0, 22.5, 40, 75], range(15, 55, 5), range(0, 85, 5)
PATTERN = [0.08, 0.24, 0.26, 0.20, 0.13, 0.06, 0.01]


def relatives(d):
    rates = d.rates()
    return [kinship.relatives(*rates, kind, AGES) for kind in ("grandmother", "daughters", "cousins")]


def orphanhood(d):
    men = d.table("male")
    return kinship.orphanhood(*d.rates(), men, d.maternity(men), AGES, gestation=d.between(0.7, 0.8))


def households(d):
    women = Population(d.near(1000 * 0.85 ** np.arange(len(FIVES))), FIVES)
    return kinship.households(women, *d.rates(), d.near(np.array(FIVES) > 15), population=d.between(2e4, 3e4))


def widowhood(d):
    ages, divorce = (d.between(18, 40), d.between(20, 50)), d.near([0.02, 0.01])
    return kinship.widowhood(d.table(), d.table("male"), *ages, divorce=divorce, durations=[0, 10])


def rates_from_kin(d):
    counts = [kinship.KinCount("mother", 40, d.near(0.6)), kinship.KinCount("sisters", 30, d.near(2))]
    return kinship.rates_from_kin(counts, d.near(PATTERN), FERTILE)


CASES = {
    "kinship.relatives": relatives,
    "kinship.living_kin": lambda d: kinship.living_kin(*d.rates(), growth=d.growth()),
    "kinship.sibship_size": lambda d: kinship.sibship_size(d.near([1, 2, 4, 2])),
    "kinship.approximate_ancestor": lambda d: kinship.approximate_ancestor(
        d.table(), d.near(29), AGES, variance=d.near(40), generation=2
    ),
    "kinship.orphanhood": orphanhood,
    "kinship.parent_alive": lambda d: kinship.parent_alive(
        [d.table(), d.table()], d.near([3, 1]), [15, 30, 50], AGES, gestation=d.near(0.75)
    ),
    "kinship.households": households,
    "kinship.widowhood": widowhood,
    "kinship.growth_from_sisters": lambda d: kinship.growth_from_sisters(
        *d.rates(), d.near(1.2), age=d.near(25)
    ),
    "kinship.growth_from_birth_order": lambda d: kinship.growth_from_birth_order(
        *d.rates(), d.near(0.9), sex_ratio=d.near(1.05)
    ),
    "kinship.rates_from_kin": rates_from_kin,
}

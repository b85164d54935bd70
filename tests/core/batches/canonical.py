"""Smith's canonical/lognormal model."""

import numpy as np

from bayesdemog.core import Population, canonical


def observed(d):
    return canonical.observe(Population(d.near(1000 * 0.85 ** np.arange(17)), range(0, 85, 5)), *d.rates())


def model(d, dates=()):
    return canonical.Model(*(d.near(np.full(dates, own)) for own in (0.07, 0.03, 0.05, 28, 0.22)))


CASES = {
    "canonical.observe": observed,
    "canonical.fit": lambda d: canonical.fit(observed(d)),
    "canonical.anomalies": lambda d: canonical.anomalies(observed(d)),
    "canonical.interpolate": lambda d: canonical.interpolate(model(d, 4), [0, 5, 10, 15], [2, 17]),
    "canonical.Model.childbearing": lambda d: model(d).childbearing(range(10, 60, 5)),
    "canonical.Childbearing.canonical": lambda d: observed(d).canonical(d.growth(), d.near(0.1)),
    "canonical.Childbearing.log_partition": lambda d: observed(d).log_partition(d.growth(), d.near(0.1)),
}

"""Life tables of known hazards, by fine quadrature that shares no code with the package."""

import numpy as np
from scipy.integrate import cumulative_simpson

from bayesdemog.core import AgeGroups, LifeTable

STEPS = 40  # in a year
AGE = np.arange(160 * STEPS + 1) / STEPS
FIVES, SINGLES, ABRIDGED = AgeGroups.five_year(110), AgeGroups.single_year(110), AgeGroups.abridged(110)
# Accidents, a disease of middle age, and senescence.
CAUSES = np.stack([0.002 + 0 * AGE, 1e-4 * np.exp(0.06 * AGE), 2e-5 * np.exp(0.1 * np.minimum(AGE, 120))])
HAZARD = CAUSES.sum(axis=0)


def so_far(values):
    return cumulative_simpson(values, x=AGE, initial=0)


def total(values):
    return so_far(values)[..., -1][()]


def at(values, ages):
    return values[..., STEPS * np.array(ages.starts)]


def grouped(values, ages):
    above = cumulative_simpson(values[..., ::-1], x=AGE, initial=0)[..., ::-1]
    return -np.diff(at(above, ages), append=0)


def alive(hazard):
    return np.exp(-so_far(hazard))


def table_of(survival, ages):
    lx, Lx = at(survival, ages), grouped(survival, ages)
    dx = -np.diff(lx, append=0)
    return LifeTable(ages, dx / lx, (Lx - np.append(ages.widths * lx[1:], 0)) / dx)

"""Populations against the events that were recorded apart from them."""

from dataclasses import dataclass

import numpy as np

from .._arrays import Floats, ratio
from ._flows import Flows
from ._grid import corners, padded


@dataclass(frozen=True, eq=False)
class Check:
    """How far the population is from what its events explain. Each part is (..., time, age), is zero for
    consistent data, and is NaN where the surface does not reach or a cell is empty.

    residual
        The unexplained gain of each cohort, as a rate a year, on the step that ends in this cell: net
        migration that was not given, or an error (eq. 56). A step goes back to the time before or to the age
        before, whichever is further. It is the one to locate a fault with.
    period_gap, cohort_gap
        The log of the population over that of the variable-r system (eq. 29), and over that of the birth
        series (eq. 16). They add up the faults at all younger ages of the period, and of the cohort.
    """

    residual: Floats
    period_gap: Floats
    cohort_gap: Floats

    @property
    def gap(self) -> Floats:
        """The log of the period side of eq. 33 over its cohort side."""
        return self.cohort_gap - self.period_gap


def check(flows: Flows) -> Check:
    surface, ages, people = flows.surface, flows.nodes, flows.people
    times, closed = surface.times, slice(len(ages))
    cohort_gap = people - flows.cohort_side
    # The longer step ends on a grid line, so that a cohort is compared with itself and not a neighbour.
    years = np.maximum(np.diff(times, prepend=times[0])[:, None], np.diff(ages, prepend=0))
    before = sum(
        people[..., row, column] * weight
        for row, column, weight in corners(times, ages, times[:, None] - years, ages - years)
    )
    gained = people[..., closed] - before - flows.along_cohorts(flows.kept, years)
    residual = ratio(gained, years)
    if surface.births is not None:
        newborn = ages - years < ages[0] - 1e-9
        residual = np.where(newborn, ratio(cohort_gap[..., closed], ages), residual)
    return Check(
        padded(residual, surface.ages), people - flows.births[..., None] - flows.period_side, cohort_gap
    )

"""What the recorded births, deaths and migrants imply, along periods and along cohorts. All is in logs."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from .._arrays import Floats, ratio, with_last
from ..ages import AgeGroups
from ..mortality import LifeTable
from ..population import Sex
from ._grid import ExactAges, at_own_times, at_times, cumulated, edges, log, nodes, steps, widths

if TYPE_CHECKING:
    from ._surface import Surface

# Greville's rule for the years lived by those who die is for groups no wider than this.
_WIDEST = 5


class Flows:
    """`survived` and `kept` are (..., time, age): the log of the share that each period's rates bring to
    each node from the one before, by deaths alone and with migration. Like `people`, they are per year of
    age, but for the open group.
    """

    def __init__(self, surface: "Surface") -> None:
        self.surface, ages, rates = surface, surface.ages, surface.death_rates()
        # Years from the first exact age, which stands for birth.
        self.nodes = nodes(ages) - edges(ages)[0]
        self.people = log(surface.population / widths(ages))
        self.open_years = ratio(np.ones(()), rates[..., -1])
        if isinstance(ages, ExactAges):
            self.survived = -steps(rates, ages, 0)
        else:
            self.survived = _survival_ratios(rates, self.open_years, ages, surface.sex)
        self.kept = self.survived
        if surface.migrants is not None:
            self.kept = self.kept + steps(ratio(surface.migrants, surface.population), ages, self.open_years)

    def along_cohorts(self, by_step: Floats, years: Floats) -> Floats:
        """The sum of `by_step` over the last `years`, (time, node), in the life of each node's cohort."""
        times, ends = self.surface.times, self.nodes
        summed = np.zeros((*by_step.shape[:-1], len(ends)))
        since = ends - years
        for step, (first, last) in enumerate(zip(np.append(0, ends[:-1]), ends, strict=True)):
            entered = np.maximum(since[:, step:], first)
            passed = last - entered > 1e-9
            if reach := np.flatnonzero(passed.any(axis=0))[-1:].tolist():
                near, older = slice(reach[0] + 1), slice(step, step + reach[0] + 1)
                # Each step takes the rates of the time when the cohort was halfway through it.
                when = times[:, None] - ends[older] + (entered[:, near] + last) / 2
                part = at_times(by_step[..., step], times, when) * (
                    (last - entered[:, near]) / (last - first)
                )
                summed[..., older] += np.where(passed[:, near], part, 0)
        return summed

    def since_birth(self, by_step: Floats) -> Floats:
        """The same over whole lives. The open group counts as the one cohort of its mean age."""
        times = self.surface.times
        summed = self.along_cohorts(by_step, np.broadcast_to(self.nodes, (len(times), len(self.nodes))))
        if isinstance(self.surface.ages, ExactAges):
            return summed
        last = at_own_times(by_step[..., -1], times, times - self._into_open / 2)
        return with_last(summed, at_own_times(summed[..., -1], times, times - self._into_open) + last)

    @cached_property
    def _into_open(self) -> Floats:
        """Years from the last closed group's node to the open group's."""
        return widths(self.surface.ages)[-2] / 2 + self.open_years

    @cached_property
    def period_side(self) -> Floats:
        """People per birth by eqs. 29 and 58."""
        return self.kept.cumsum(axis=-1) - cumulated(self.surface.growth, self.surface.ages, self.open_years)

    @cached_property
    def births(self) -> Floats:
        """B(t): as recorded, or else from the youngest group by eq. 29."""
        recorded = self.surface.births
        return self.people[..., 0] - self.period_side[..., 0] if recorded is None else log(recorded)

    @cached_property
    def cohort_side(self) -> Floats:
        """People by eqs. 15 and 57: each cohort's births, times what it has kept."""
        times, kept = self.surface.times, self.since_birth(self.kept)
        if self.surface.births is None:
            # Going back along the cohort keeps its own size, which eq. 29 would blur with its neighbours'.
            births, dates = self.people[..., 0] - kept[..., 0], times - self.nodes[0]
        else:
            births, dates = self.births, times
        born = at_times(births, dates, times[:, None] - self.nodes)
        if isinstance(self.surface.ages, AgeGroups):
            born = with_last(born, at_own_times(births, dates, times - self.nodes[-1] - self._into_open))
        return born + kept


def _survival_ratios(rates: Floats, open_years: Floats, ages: AgeGroups, sex: Sex) -> Floats:
    """Those of each period's life table, which knows how early in their group the infants die."""
    unknown = np.isnan(rates)
    if ages.starts[:3] == (0, 1, 5):
        unknown[..., 1] |= unknown[..., 0]  # the rule for ages 1-4 reads the infants' rate
    elif ages.starts[0] == 0 and ages.starts[1] not in (1, 5):
        # No rule is published for such a first group. Moved off age 0, it is treated as the later ones are.
        ages = AgeGroups(np.add(ages.starts, 1))
    # Each ratio rests on two groups alone, so a stand-in for an unknown rate spoils no other.
    table = LifeTable.from_mx(
        np.where(unknown, 0, rates),
        ages,
        sex,
        ax="greville" if ages.widths.max() <= _WIDEST else "constant-hazard",
        close=1.0,
    )
    living = 1 - table.qx[..., :-1]
    closed = living + table.ax[..., :-1] * table.qx[..., :-1] / ages.widths
    within = np.where(unknown, np.nan, log(with_last(closed, open_years)))
    within[..., 1:] += log(living) - within[..., :-1]
    return within

"""Where a forecast begins: a history's last date, or the draws of a census's posterior."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..bayes import Fit, _mortality, _population
from ..bayes._learned import shipped
from ..bayes._state import FERTILE, STEP, TABLE_AGES
from ..core import InputError, projection
from ..core._arrays import Floats
from ._trend import circumstances
from .history import AGES, History, split_open_group

# Further back, a census's cohorts say little of their mothers.
_PERIODS_OF_A_CENSUS = 4


@dataclass(frozen=True, eq=False)
class Start:
    """Each array has a first axis of draws, of length 1 for a history. Rates are those of the last period.

    `series` has each trend's past values, as (draw, period), and `sizes` the people at each period's end.
    """

    date: float
    population: Floats
    mx: Floats
    fertility: Floats
    sex_ratio: Floats
    # A year.
    births: Floats
    deaths: Floats
    series: dict[str, Floats]
    sizes: Floats
    # Whether the series are records, and so show the country's traits.
    recorded: bool

    def _each(self, change: Any) -> "Start":
        arrays: dict[str, Any] = {
            name: change(own) for name, own in vars(self).items() if isinstance(own, np.ndarray)
        }
        return replace(self, **arrays, series={name: change(own) for name, own in self.series.items()})

    def drawn(self, rows: np.ndarray) -> "Start":
        return self._each(lambda own: own[rows])

    def median(self) -> "Start":
        """Its people add up to the median total, which the medians of the groups need not."""
        middle = self._each(lambda own: np.median(own, axis=0, keepdims=True))
        return middle.scaled(np.median(self.population.sum(axis=(1, 2))) / middle.population.sum(axis=(1, 2)))

    def scaled(self, factor: Floats) -> "Start":
        return replace(
            self,
            population=self.population * factor[:, None, None],
            births=self.births * factor,
            deaths=self.deaths * factor,
        )

    def circumstances(self, e0: Floats | None = None) -> dict[str, Floats]:
        """Of its periods, and of those that follow if their `e0` is given. Size is held at the start's."""
        past = self.series["e0"]
        whole = past if e0 is None else np.hstack([np.broadcast_to(past, (len(e0), past.shape[1])), e0])
        later = np.arange(whole.shape[1]) + 1 - past.shape[1]
        sizes = np.pad(self.sizes, ((0, 0), (0, later[-1])), mode="edge")
        return circumstances(whole, self.date + STEP * later[None], sizes)


def survival_ratios(Lx: Floats) -> Floats:
    """From person-years at ages 0, 1-4, ..., 100+."""
    with np.errstate(invalid="ignore"):  # in a catastrophe, nobody reaches the oldest ages
        ratios = np.nan_to_num(projection.ratios_of(TABLE_AGES.regroup(Lx, AGES), STEP))
    return np.minimum(ratios, 1)  # which rounding can pass


def at_all_ages(fertility: Floats) -> Floats:
    return np.pad(fertility, ((0, 0), (FERTILE.start, len(AGES) - FERTILE.stop)))


def without_migration(history: History) -> tuple[Floats, Floats]:
    """The people at the end of each period, had nobody moved in it; and its births by sex."""
    shares = projection.shares_of_births(history.sex_ratio_at_birth, 2)
    rates = survival_ratios(history._lived), at_all_ages(history.fertility)
    return projection.step(history.population[:-1], *rates, 0, shares, STEP)


def events(history: History) -> tuple[Floats, Floats, Floats]:
    """The births, deaths and net migrants a year in each period."""
    (closed, births), people = without_migration(history), history.population
    born = births.sum(axis=-1)
    deaths, migrants = born + (people[:-1] - closed).sum(axis=(1, 2)), (people[1:] - closed).sum(axis=(1, 2))
    return born / STEP, deaths / STEP, migrants / STEP


def _series(e0: Floats, tfr: Floats, migration: Floats) -> dict[str, Floats]:
    return {
        "e0": e0[..., 0],
        "gap": e0[..., 0] - e0[..., 1],
        "tfr": np.log(tfr),
        "migration": 100 * migration,
    }


def of_history(history: History) -> Start:
    sizes, (births, deaths, migrants) = history.population[1:].sum(axis=(1, 2)), events(history)
    migration = -np.log1p(-STEP * migrants / sizes)
    return Start(
        history.years[-1],
        history.population[-1:],
        history.mx[-1:],
        history.fertility[-1:],
        history.sex_ratio_at_birth[-1:],
        births[-1:],
        deaths[-1:],
        _series(history._lived.sum(axis=-1)[None], history.tfr[None], migration[None]),
        sizes[None],
        recorded=True,
    )


def of_fit(fit: Fit) -> Start:
    """Each draw has its own recent trends, from its own births and its own decline of mortality."""
    if fit.census.date is None:
        raise InputError("A forecast needs the date of the census. Give it, as in --date 2009-08-24.")
    draws, states, learned = fit.draws, fit._sample.states, fit.priors.learned or shipped()
    periods, pattern = np.arange(_PERIODS_OF_A_CENSUS), learned.mortality
    Lx, people = _mortality.survival(draws["mx"])[1], [draws["population"]]
    for _ in periods:
        people.append(_population.reverse_survived(people[-1][..., 1:], Lx))
    mothers = np.stack([(own[:, 0, FERTILE] * draws["fertility"]).sum(axis=-1) for own in people], axis=-1)
    fertility = draws["births"][:, periods] / (mothers[:, :-1] + mothers[:, 1:])

    rates = [pattern.rates(pattern.earlier(states, STEP * period)) for period in periods.tolist()]
    e0 = np.stack(
        [_mortality.survival(draws["mx"] * own / rates[0])[1].sum(axis=-1) for own in rates], axis=1
    )
    were_here = _population.five_years_ago(states, people[0], Lx, learned.recent_share)
    migration = np.log(people[1].sum(axis=(1, 2)) / were_here.sum(axis=(1, 2)))[:, None] + 0.0 * periods
    return Start(
        fit.census.date,
        split_open_group(people[0], draws["mx"]),
        draws["mx"],
        draws["fertility"],
        draws["sex_ratio_at_birth"],
        draws["births"][:, 0],
        draws["births"][:, 0] * draws["death_rate"] / draws["birth_rate"],
        _series(e0[:, ::-1], (draws["tfr"][:, None] * fertility / fertility[:, :1])[:, ::-1], migration),
        np.full(migration.shape, np.median(people[0].sum(axis=(1, 2)))),
        recorded=False,
    )

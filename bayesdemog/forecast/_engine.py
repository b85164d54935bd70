"""From trajectories of the trends to those of the people."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ..bayes import _mortality
from ..bayes._state import STEP
from ..core import projection
from ..core._arrays import Floats
from ._patterns import Patterns
from ._start import Start, at_all_ages, events, survival_ratios
from .history import History

# In years of life expectancy. The life table's own is what is reported.
_CLOSE_ENOUGH = 0.02


class Paths(NamedTuple):
    """Each is (trajectory, date, ...), from the start. Events are a year, in the step that ends then."""

    population: Floats
    births: Floats
    deaths: Floats
    migrants: Floats
    tfr: Floats
    e0: Floats


def at_the_start(start: Start) -> Paths:
    total, series = (
        start.population.sum(axis=(1, 2)),
        {name: own[:, -1] for name, own in start.series.items()},
    )
    migrants = -total * np.expm1(-series["migration"] / 100) / STEP
    e0 = np.column_stack([series["e0"], series["e0"] - series["gap"]])
    return Paths(start.population, start.births, start.deaths, migrants, np.exp(series["tfr"]), e0)


def as_recorded(history: History) -> Paths:
    """One trajectory, at the end of each of its periods."""
    paths = (history.population[1:], *events(history), history.tfr, history._lived.sum(axis=-1))
    return Paths(*(own[None] for own in paths))


def _drifted(departure: Floats, lasting: Floats, factors: Floats, rng: np.random.Generator) -> Floats:
    new = rng.standard_normal((len(departure), len(factors))) @ factors
    return lasting * departure + new.reshape(departure.shape)


def years_lived(
    start: Start, patterns: Patterns, e0: Floats, rng: np.random.Generator | None
) -> Iterator[Floats]:
    """Each step's Lx, for (trajectory, step, sex) life expectancies. Without `rng`, the pattern holds."""
    level = last = _mortality.survival(start.mx)[1].sum(axis=-1)
    departure = patterns.mortality_departure(start.mx, level) + np.zeros((len(e0), 1, 1))
    for wanted in np.moveaxis(e0, 1, 0):
        if rng:
            departure = _drifted(departure, patterns.mortality_lasting, patterns.mortality_factors, rng)
        Lx, level = patterns.mortality(
            departure, wanted, wanted + level - last, _CLOSE_ENOUGH if rng else 1e-9
        )
        last = wanted
        yield Lx


def fertility_rates(
    start: Start, patterns: Patterns, tfr: Floats, best_e0: Floats, rng: np.random.Generator
) -> Iterator[Floats]:
    """Each step's, for (trajectory, step) totals."""
    departure = patterns.fertility_departure(start.fertility, start.series["e0"].max(axis=-1))
    departure = departure + np.zeros((len(tfr), 1))
    for total, best in zip(tfr.T, best_e0.T, strict=True):
        departure = _drifted(departure, patterns.fertility_lasting, patterns.fertility_factors, rng)
        yield patterns.fertility(departure, total, best)


def _survived(people: Floats, chance: Floats, rng: np.random.Generator) -> Floats:
    """The share who do survive. A part of a person lives or dies as one."""
    trials = np.maximum(np.ceil(people), 1).astype(np.int64)
    return rng.binomial(trials, chance) / trials


def _migration_factor(people: Floats, migration: Floats, moving: Floats) -> Floats:
    """By which each cohort grows, for the whole to grow by `migration`. Nobody leaves who is not there."""
    usual = (people * moving).sum(axis=(1, 2)) / np.maximum(people.sum(axis=(1, 2)), 1e-300)
    gain = (np.expm1(migration / 100) / np.maximum(usual, moving.min()))[:, None, None] * moving
    # A cohort that would lose over half loses ever less of the rest.
    return np.where(gain > -0.5, 1 + gain, np.exp(2 * np.minimum(gain, 0) + 1) / 2)


def _step(
    people: Floats,
    survival: Floats,
    fertility: Floats,
    migration: Floats,
    shares: Floats,
    moving: Floats,
    rng: np.random.Generator | None,
) -> tuple[Floats, Floats, Floats, Floats]:
    """The people five years on, the births, the deaths and the migrants, who all move at the end."""
    if rng:
        survival = np.concatenate([survival[..., :1], _survived(people, survival[..., 1:], rng)], axis=-1)
    later, births = projection.step(people, survival, fertility, 0, shares, STEP)
    if rng:
        births = np.array(rng.poisson(births), float)
        later[..., 0] = births * _survived(births, survival[..., 0], rng)
    born, moved = births.sum(axis=1), later * _migration_factor(later, migration, moving)
    deaths = (people * (1 - survival[..., 1:])).sum(axis=(1, 2)) + (births - later[..., 0]).sum(axis=1)
    return moved, born, deaths, (moved - later).sum(axis=(1, 2))


def run(
    start: Start,
    lived: Iterable[Floats],
    fertility: Iterable[Floats],
    migration: Floats,
    moving: Floats,
    rng: np.random.Generator | None,
) -> Paths:
    """`migration` is (trajectory, step). With `rng`, individuals are born and die by chance."""
    first = Paths(*(np.broadcast_to(own, (len(migration), *own.shape[1:])) for own in at_the_start(start)))
    dates, shares = [first], projection.shares_of_births(start.sex_ratio, 2)
    for Lx, rates, net in zip(lived, fertility, migration.T, strict=True):
        later, births, deaths, migrants = _step(
            dates[-1].population, survival_ratios(Lx), at_all_ages(rates), net, shares, moving, rng
        )
        dates.append(
            Paths(
                later,
                births / STEP,
                deaths / STEP,
                migrants / STEP,
                STEP * rates.sum(axis=-1),
                Lx.sum(axis=-1),
            )
        )
    return Paths(*(np.stack(own, axis=1) for own in zip(*dates, strict=True)))

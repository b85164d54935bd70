"""`project`: from a fit or a history to its future."""

import numbers
import secrets
import warnings
from dataclasses import replace

import numpy as np

from ..bayes import Fit
from ..bayes._state import STEP
from ..bayes._threads import one_thread
from ..core import AgeGroups, InputError
from ..core._arrays import Floats, one_between, whole_number
from ..core.population import SEXES
from ..indirect import Completeness
from . import _start
from ._lee_carter import LeeCarter
from ._plan import Plan
from .history import LOWEST_OPEN_AGE, History
from .result import Forecast
from .scenario import Scenario
from .world import WorldParameters, shipped

TRAJECTORIES, _LONGEST = 2000, 300
# The world's record has no country much smaller, and no date earlier.
_SMALLEST, _EARLIEST = 10_000, 1945


class ForecastWarning(UserWarning):
    """A forecast or a back-test may mislead, and the text says why."""


def _dates(start: Fit | History, first: float, to: float, every: int) -> Floats:
    end = one_between(to, 1500, 2500, "The forecast's last year")
    if isinstance(start, Fit) and isinstance(to, numbers.Integral):
        # A whole year ends at the date that falls in it, and else in its middle.
        end += first % 1 if (end - np.floor(first)) % every == 0 else 0.5
    if end <= first + 1e-6:
        raise InputError(
            f"The forecast would end in {to:g}, which is not after its start in {first:.6g}. Give a later "
            "year."
        )
    if end > first + _LONGEST:
        raise InputError(
            f"{to:g} is over {_LONGEST} years after the start in {first:.6g}. Give an earlier year."
        )
    return np.append(np.arange(first, end - 1e-6, every), end)


def _years_lived(mortality: LeeCarter, dates: Floats) -> Floats:
    """As (draw, step, sex, age), in the middle of each step. In its `dates`, a whole year is 1 July."""
    starts = mortality.ages.starts
    abridged = AgeGroups.abridged(max(min(starts[-1], 100) // STEP * STEP, LOWEST_OPEN_AGE))
    if len(mortality.sexes) < 2 or not set(abridged.starts) <= set(starts):
        raise InputError(
            "To forecast a population, Lee-Carter needs both sexes, at ages 0, 1-4, 5-9, ..., "
            f"{LOWEST_OPEN_AGE}+ or finer."
        )
    tables = (mortality.life_table(dates[1:] - STEP / 2, sex).regroup(abridged) for sex in SEXES[:2])
    return np.stack([(own if abridged.open_age == 100 else own.extend(100)).Lx for own in tables], axis=2)


def _warnings(start: Fit | History, plan: Plan) -> tuple[str, ...]:
    said = list(plan.world.warnings)
    if isinstance(start, Fit) and not start.diagnostics.sampling_ok:
        said.append("The fit's sampling failed its checks, so do not trust the forecast's intervals.")
    if plan.start.sizes[0, -1] < _SMALLEST:
        said.append(
            f"The models were fitted to countries, and have not been tested on under {_SMALLEST:,} people."
        )
    if plan.start.date < _EARLIEST:
        said.append(
            "The models were fitted to the years from 1950, when death rates fell faster than before."
        )
    return tuple(said)


def project_quietly(
    start: Fit | History,
    to: float,
    scenario: Scenario | None = None,
    trajectories: int = TRAJECTORIES,
    every: int = STEP,
    coverage: Completeness | None = None,
    world: WorldParameters | None = None,
    seed: int | None = None,
    mortality: LeeCarter | None = None,
) -> Forecast:
    for name, value, kinds in (
        ("start", start, (Fit, History)),
        ("scenario", scenario, (Scenario,)),
        ("coverage", coverage, (Completeness,)),
        ("world", world, (WorldParameters,)),
        ("mortality", mortality, (LeeCarter,)),
    ):
        if not isinstance(value, kinds) and (value is not None or name == "start"):
            wanted = " or a ".join(kind.__name__ for kind in kinds)
            raise InputError(f"The {name} must be a {wanted}, not a {type(value).__name__}.")
    if mortality is not None and scenario is not None:
        raise InputError("A scenario has its own mortality. Leave out one of the two.")
    if coverage is not None and isinstance(start, History):
        raise InputError("Coverage is for a census, and a history is taken as complete. Leave it out.")
    if coverage is not None and (coverage.share.ndim or coverage.sd.ndim):
        raise InputError("Give one coverage for the whole census, as in Completeness(0.95, 0.02).")
    if whole_number(every, 1, "every") not in (1, STEP):
        raise InputError(f"Results are for every year or every fifth, so every is 1 or 5, not {every}.")
    count = whole_number(trajectories, 10, "The number of trajectories")
    seed = whole_number(secrets.randbits(32) if seed is None else seed, 0, "The seed")
    with one_thread():
        first = _start.of_fit(start) if isinstance(start, Fit) else _start.of_history(start)
    years = _dates(start, first.date, to, every)
    plan = Plan(
        first, world or shipped(), int(np.ceil((years[-1] - years[0]) / STEP - 1e-9)), count, coverage, seed
    )
    if mortality is not None:
        plan = replace(plan, lived=_years_lived(mortality, plan.dates - 0.5 * isinstance(start, Fit)))
    return Forecast(start, plan, years, scenario, _warnings(start, plan) if scenario is None else ())


def project(
    start: Fit | History,
    to: float,
    *,
    scenario: Scenario | None = None,
    trajectories: int = TRAJECTORIES,
    every: int = STEP,
    coverage: Completeness | None = None,
    mortality: LeeCarter | None = None,
    world: WorldParameters | None = None,
    seed: int | None = None,
) -> Forecast:
    """A probabilistic forecast, in steps of five years from the start's own date. See docs/forecasting.md.

    start
        A fit, each of whose posterior draws starts a trajectory. Or a history, which is taken as known.
    to
        The last year. From a fit, 2050 means the step that ends in that year or else its middle, and 2050.0
        its first day.
    scenario
        Rates of your own, or with `Scenario()` fixed ones. The result is then a projection.
    every
        With 1, the years between the steps are interpolated.
    coverage
        The share of the people that the census counted. By default it is as doubtful as other censuses'.
    mortality
        This population's own, of both sexes, in place of the world's model of life expectancy.
    world
        From `forecast.fit_world`, in place of the parameters that come with the package.
    seed
        The same seed gives the same trajectories. By default it is the fit's.
    """
    seed = start.seed if seed is None and isinstance(start, Fit) else seed
    forecast = project_quietly(start, to, scenario, trajectories, every, coverage, world, seed, mortality)
    for text in forecast.warnings:
        warnings.warn(text, ForecastWarning, stacklevel=2)
    return forecast

"""The Lexis surface."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, one_between, one_of, ratio, read_only, together
from ..ages import AgeGroups, Ages
from ..errors import InputError
from ..population import SEXES, Sex
from ._averages import Averages, averages
from ._check import Check, check
from ._flows import Flows
from ._grid import Axis, ExactAges, axis_of, log, nodes, padded, rising, slope, widths
from ._inputs import Counts, cells, check_order, of_sex, with_gaps
from ._paths import travel
from ._systems import AgeStructure

# The bounds of a believable crude death rate.
_LOWEST_RATE, _HIGHEST_RATE = 1e-5, 5


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Surface:
    """A population by time and age, as (..., time, age), and any events recorded apart from it.

    `ages` are groups, of which the last is open, and `population` counts the people in them at each of the
    `times`. With `ExactAges` it is a density, as are the events. `deaths` and net `migrants` are (..., time,
    age) and `births` (..., time): each is the number a year around that time. `sex` picks the life table's
    rule for infants.

    A cell may be zero, or NaN if it is not known. What rests on its log or its rates is then NaN.
    """

    population: Floats
    ages: Axis
    times: Floats
    deaths: Floats | None
    births: Floats | None
    migrants: Floats | None
    sex: Sex

    def __init__(
        self,
        population: ArrayLike,
        ages: Ages | ExactAges,
        times: ArrayLike,
        *,
        deaths: ArrayLike | None = None,
        births: ArrayLike | None = None,
        migrants: ArrayLike | None = None,
        sex: Sex = "both",
    ) -> None:
        one_of(sex, SEXES, "sex")
        axis, dates = axis_of(ages), rising(times, "times")
        if len(nodes(axis)) < 2:
            raise InputError("A surface needs two closed age groups or more, and then the open one.")
        tables = {"population": cells(population, axis, dates, "population")}
        for name, own in (("deaths", deaths), ("migrants", migrants)):
            if own is not None:
                tables[name] = cells(own, axis, dates, name, signed=name == "migrants")
        if not (tables["population"] > 0).any(axis=(-2, -1)).all():
            raise InputError("The population is zero or unknown in every cell. Check the counts.")
        if deaths is not None:
            together(**{name: own.shape[:-2] for name, own in tables.items()})
            # Sources leave the deaths blank where there is nobody to die.
            blank = np.isnan(tables["deaths"]) & (tables["population"] == 0)
            tables["deaths"] = np.where(blank, 0, tables["deaths"])
            _check_level(tables["deaths"], tables["population"])
        if births is not None:
            tables["births"] = _births(births, dates)[..., None]
        shape = together(**{name: own.shape[:-2] for name, own in tables.items()})
        whole = {name: np.broadcast_to(own, shape + own.shape[-2:]) for name, own in tables.items()}
        if births is not None:
            whole["births"] = whole["births"][..., 0]
        fields = dict.fromkeys(("deaths", "births", "migrants"))
        for name, value in {**fields, **whole, "ages": axis, "times": dates, "sex": sex}.items():
            object.__setattr__(self, name, value)

    @classmethod
    def from_deaths(
        cls,
        deaths: Counts,
        exposure: Counts,
        ages: Ages,
        years: ArrayLike,
        *,
        sex: Sex = "both",
        births: ArrayLike | None = None,
        migrants: ArrayLike | None = None,
        period: float = 1,
    ) -> Self:
        """From each year's deaths and person-years, as in `Surface.from_deaths(*read_death_series(path))`.

        Each year stands at its middle, with its exposure as the population. If the counts are by sex, `sex`
        picks one or adds both. If all are totals over a `period` of several years, give its middle year.
        """
        one_of(sex, SEXES, "sex")
        groups, dates = AgeGroups(ages), rising(years, "years")
        length = one_between(period, 1, 100, "The period, in years,")
        lived, died = (
            [cells(own, groups, dates, name) / length for own in of_sex(counts, sex, name)]
            for name, counts in (("exposure", exposure), ("deaths", deaths))
        )
        if len(lived) != len(died):
            raise InputError("Give both the deaths and the exposure by sex, or neither.")
        parts = [cls(own, groups, dates, deaths=its) for own, its in zip(lived, died, strict=True)]
        return cls(
            np.sum([part.population for part in parts], axis=0),
            groups,
            dates + 0.5,
            deaths=np.sum([np.asarray(part.deaths) for part in parts], axis=0),
            births=None if births is None else _births(births, dates) / length,
            migrants=None
            if migrants is None
            else cells(migrants, groups, dates, "migrants", signed=True) / length,
            sex=sex,
        )

    def __repr__(self) -> str:
        events = [name for name in ("deaths", "births", "migrants") if getattr(self, name) is not None]
        empty = int((~(self.population > 0)).sum())
        return (
            f"Surface({self.sex}, {len(self.times)} times from {self.times[0]:g} to {self.times[-1]:g}, "
            + ", ".join([str(self.ages), *events])
            + f", {empty:,} cells empty or unknown" * bool(empty)
            + f", shape {self.shape}" * bool(self.shape)
            + ")"
        )

    @property
    def shape(self) -> tuple[int, ...]:
        """The leading axes."""
        return self.population.shape[:-2]

    @property
    def density(self) -> Floats:
        """N: people per year of age. The open group has none."""
        return padded((self.population / widths(self.ages))[..., : len(nodes(self.ages))], self.ages)

    @cached_property
    def growth(self) -> Floats:
        """r: the rate at which the population of each age grows with time (eq. 1)."""
        return read_only(slope(log(self.population), self.times, axis=-2))

    @cached_property
    def age_intensity(self) -> Floats:
        """nu: the rate at which the density falls with age (eq. 2)."""
        ages = nodes(self.ages)
        return read_only(padded(-slope(log(self.density[..., : len(ages)]), ages), self.ages))

    @property
    def cohort_intensity(self) -> Floats:
        """mu = nu - r: the rate at which cohorts shrink, by deaths less net migration (eqs. 3, 4 and 55)."""
        return self.age_intensity - self.growth

    def death_rates(self) -> Floats:
        """The recorded deaths per person-year."""
        if self.deaths is None:
            raise InputError(
                "This needs deaths that were recorded apart from the population. Give the surface `deaths`."
            )
        return ratio(self.deaths, self.population)

    def regroup(self, into: Ages) -> "Surface":
        """The same people and events in wider groups. From a later first age, the births are left out."""
        if isinstance(self.ages, ExactAges):
            raise InputError("Densities at exact ages have no groups to add up.")
        old, new = self.ages, AgeGroups(into)
        return Surface(
            old.regroup(self.population, new),
            new,
            self.times,
            deaths=None if self.deaths is None else old.regroup(self.deaths, new),
            births=self.births if new.starts[0] == old.starts[0] else None,
            migrants=None if self.migrants is None else old.regroup(self.migrants, new),
            sex=self.sex,
        )

    def travel(self, path: ArrayLike) -> Floats:
        """`lexis.travel` with this surface's intensities: the last (time, age)'s density over the first's."""
        return travel(path, self.ages, self.times, growth=self.growth, age_intensity=self.age_intensity)

    def averages(self, start: float | None = None, end: float | None = None) -> Averages:
        """The crude rates between two exact ages, by default of all ages (eqs. 37-53 and 59-60)."""
        return averages(self, start, end)

    @cached_property
    def _flows(self) -> Flows:
        return Flows(self)

    def period_survival(self) -> Floats:
        """p_p, by each time's death rates: Lx per birth in groups, or the share alive at exact ages."""
        return self._per_group(self._flows.survived.cumsum(axis=-1))

    def cohort_survival(self) -> Floats:
        """p_c, of the cohort that has each age at each time. NaN if it was born before the first time."""
        return self._per_group(self._flows.since_birth(self._flows.survived))

    def variable_r(self) -> AgeStructure:
        """At each time, the structure that growth by age and period survival imply (eqs. 29-32 and 58)."""
        return AgeStructure(self.ages, self._per_group(self._flows.period_side))

    def birth_series(self) -> AgeStructure:
        """At each time, the structure that past births and cohort survival imply (eqs. 16, 20-22 and 57).

        Without recorded births, they are those that the youngest group implies.
        """
        flows = self._flows
        return AgeStructure(self.ages, self._per_group(flows.cohort_side - flows.births[..., None]))

    def check(self) -> Check:
        """The population against the deaths, and the births and migrants if given (eqs. 33 and 56)."""
        return check(self._flows)

    def _per_group(self, logs: Floats) -> Floats:
        # A handful of people in the open group can have rates whose exponential would overflow.
        return np.exp(np.where(np.abs(logs) < 600, logs, np.nan)) * widths(self.ages)


def _check_level(deaths: Floats, population: Floats) -> None:
    if np.nansum(deaths - _HIGHEST_RATE * population) > 0:
        raise InputError(
            f"There are over {_HIGHEST_RATE} deaths per person-year in all. Check that the deaths "
            "and the population are not swapped, and are in the same units."
        )
    if np.nansum(deaths) > 0 > np.nansum(deaths - _LOWEST_RATE * population):
        raise InputError(
            f"There is under 1 death in {1 / _LOWEST_RATE:,.0f} person-years in all. Give numbers of deaths, "
            "not rates, in the units of the population."
        )


def _births(births: ArrayLike, times: Floats) -> Floats:
    born = with_gaps(births, "births")
    if born.shape[-1:] != times.shape:
        raise InputError(
            f"births has shape {born.shape}, but there are {len(times)} times. Give the births a year at "
            "each, with time as the last axis."
        )
    check_order(births, "births", times=times)
    for *_, at in np.argwhere(born < 0)[:1]:
        raise InputError(f"births is negative in {times[at]:g}. Give NaN if it is not known.")
    return born

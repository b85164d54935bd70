"""Censuses and deaths on one grid of five-year groups."""

from functools import cache
from typing import NamedTuple

import numpy as np

from ..core import AgeGroups, Census, Deaths, InputError, Migration
from ..core._arrays import Floats
from ..core.ages import refuse
from ..core.lexis._grid import cumulated
from ..core.population import Sex
from ._analysis import Analysis, require
from ._standards import OLDEST

_YOUNGEST_OPEN = 60
# Years between censuses. Outside these, growth by age says little about the cohorts.
_USUAL_INTERVAL = (3, 15)


def counts_of(table: Census | Deaths | Migration, sex: Sex) -> Floats:
    return table[sex].counts if isinstance(table, Census) else table[sex]


def common_groups(
    tables: dict[str, Census | Deaths | Migration], open_age: int | None, run: Analysis
) -> AgeGroups:
    """From birth up to the highest open age that they share, which is at most OLDEST."""
    highest = OLDEST
    for name, table in tables.items():
        lacking = next(age for age in range(0, 1000, 5) if age not in table.ages.starts)
        if lacking <= _YOUNGEST_OPEN:
            raise InputError(
                f"In {name}, no age group starts at {lacking}. "
                f"Give five-year groups, or narrower ones, from 0 to an open age of {_YOUNGEST_OPEN} or more."
            )
        highest = min(highest, lacking - 5)
    if open_age is not None and open_age not in range(_YOUNGEST_OPEN, highest + 1, 5):
        raise InputError(
            f"The open age must be a multiple of 5 from {_YOUNGEST_OPEN} to {highest}, not {open_age}."
        )
    check_open_groups(tables, run)
    return AgeGroups.five_year(int(open_age or highest))


def check_open_groups(tables: dict[str, Census | Deaths | Migration], run: Analysis) -> None:
    """A table that ends before the others may have lost its last rows."""
    ends = {name: table.ages.open_age for name, table in tables.items() if not isinstance(table, Migration)}
    name = min(ends, key=ends.__getitem__)
    if ends[name] < min(max(ends.values()), OLDEST):
        *_, before, last = tables[name].counts.sum(axis=0)
        text = f"In {name} the last group starts at {ends[name]}, and is taken to hold all older ages."
        # Even where mortality is high, an open group at these ages is about as large as the one before.
        if last < before * (1.3 if isinstance(tables[name], Deaths) else 0.9) * min(
            5 / tables[name].ages.widths[-1], 2
        ):
            run.warnings.append(f"{text} It looks too small for that: check that no rows are missing.")
        else:
            run.notes.append(text)


def check_deaths(deaths: Floats, person_years: Floats, groups: AgeGroups) -> None:
    """Among a few of the very old, more can die in a year than are alive on average."""
    wrong = (deaths > person_years + 3 * np.sqrt(person_years) + 3) & (np.array(groups.starts) < 80)
    refuse(
        wrong,
        groups,
        "More die in a year than are alive",
        "Check both counts, and the years that the deaths cover.",
    )


def people_in(census: Census, sex: Sex, groups: AgeGroups, name: str) -> Floats:
    counts = census[sex].regroup(groups).counts
    refuse(
        counts == 0,
        groups,
        f"Nobody is counted in {name}",
        "Check the count. If it is right, the population is too small, or needs a lower open age.",
    )
    return counts


class Interval(NamedTuple):
    start: float
    end: float

    @classmethod
    def between(cls, first: Census, second: Census, run: Analysis) -> "Interval":
        start, end = (require(one, Census, "each census").date for one in (first, second))
        if start is None or end is None:
            raise InputError(
                f"The {'first' if start is None else 'second'} census has no date. Give each its own."
            )
        if end <= start:
            raise InputError(
                f"The censuses are in the wrong order: the first is dated {start:.2f} and the second "
                f"{end:.2f}. Give the earlier one first."
            )
        if not _USUAL_INTERVAL[0] <= end - start <= _USUAL_INTERVAL[1]:
            run.warnings.append(
                f"The censuses are {end - start:.1f} years apart. These methods work best from "
                f"{_USUAL_INTERVAL[0]} to {_USUAL_INTERVAL[1]}."
            )
        run.notes.append(f"The censuses are of {start:.2f} and {end:.2f}.")
        return cls(start, end)

    @property
    def years(self) -> float:
        return self.end - self.start

    def growth(self, first: Floats, second: Floats) -> Floats:
        return np.log(second / first) / self.years


def stationary(by_age: Floats, growth: Floats) -> Floats:
    """Counts in five-year groups, with the growth of every younger age taken out. The open group stands at
    its first age."""
    return by_age * np.exp(cumulated(growth, _fives(growth.shape[-1]), 0))


@cache
def _fives(groups: int) -> AgeGroups:
    return AgeGroups(range(0, 5 * groups, 5))

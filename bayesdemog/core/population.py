"""People counted by age, and by sex."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _html
from ._arrays import Floats, between
from .ages import AgeGroups, Ages, by_age
from .errors import InputError

Sex: TypeAlias = Literal["female", "male", "both"]
SEXES: tuple[Sex, ...] = ("female", "male", "both")
# Boys per girl, as the UN and Moultrie et al. (2013) assume when they combine the sexes.
SEX_RATIO_AT_BIRTH = 1.05


@dataclass(frozen=True, init=False, eq=False)
class Population:
    """People of one sex, or of both together, by age. Leading axes of `counts` broadcast."""

    counts: Floats
    ages: AgeGroups

    def __init__(self, counts: ArrayLike, ages: Ages) -> None:
        object.__setattr__(self, "ages", AgeGroups(ages))
        object.__setattr__(self, "counts", by_age(counts, self.ages, "The population"))
        if (self.total == 0).any():
            raise InputError("The population is zero at every age. Check the column of counts.")
        self.counts.flags.writeable = False

    @property
    def total(self) -> Floats:
        return self.counts.sum(axis=-1)

    @property
    def shares(self) -> Floats:
        return self.counts / self.total[..., None]

    def regroup(self, into: Ages) -> "Population":
        """The same people in wider groups. Ages below the first of them are left out."""
        groups = AgeGroups(into)
        return Population(self.ages.regroup(self.counts, groups), groups)


@dataclass(frozen=True, init=False, eq=False)
class Census:
    """One census: `female` and `male` counts by age, either of them alone, or `both` added together.

    `date` is a decimal year. `census["female"]` is that sex's Population.
    """

    ages: AgeGroups
    populations: Mapping[Sex, Population]
    date: float | None

    def __init__(
        self,
        ages: Ages,
        *,
        female: ArrayLike | None = None,
        male: ArrayLike | None = None,
        both: ArrayLike | None = None,
        date: float | None = None,
    ) -> None:
        given = by_sex(female, male, both, "A census")
        groups = AgeGroups(ages)
        populations = {}
        for sex, counts in given.items():
            try:
                populations[sex] = Population(counts, groups)
            except InputError as error:
                raise InputError(f"{sex}: {error}") from None
            if populations[sex].counts.ndim != 1:
                raise InputError(
                    f"{sex}: a census has one count per age group. Make one Census for each place."
                )
        object.__setattr__(self, "ages", groups)
        object.__setattr__(self, "populations", populations)
        object.__setattr__(self, "date", None if date is None else decimal_year(date))

    def __repr__(self) -> str:
        sexes = " and ".join(self.sexes)
        return f"Census({self.total:,.0f} people, {sexes}, {self.ages}, {date_text(self.date)})"

    def _repr_html_(self) -> str:
        return _html.by_age(
            repr(self), self.ages.labels, dict(zip(self.sexes, self.counts, strict=True)), ",.0f"
        )

    def __getitem__(self, sex: Sex) -> Population:
        if sex == "both" and len(self.sexes) == 2:
            return Population(self.counts.sum(axis=0), self.ages)
        if sex not in self.populations:
            raise InputError(f"This census has no counts for {sex!r}, only for {' and '.join(self.sexes)}.")
        return self.populations[sex]

    @property
    def sexes(self) -> tuple[Sex, ...]:
        return tuple(self.populations)

    @property
    def counts(self) -> Floats:
        """Counts as (sex, age), in the order of `sexes`."""
        return np.stack([population.counts for population in self.populations.values()])

    @property
    def total(self) -> float:
        return float(self.counts.sum())


def by_sex(
    female: ArrayLike | None, male: ArrayLike | None, both: ArrayLike | None, name: str
) -> dict[Sex, ArrayLike]:
    given = {sex: n for sex, n in zip(SEXES, (female, male, both), strict=True) if n is not None}
    if not given or ("both" in given and len(given) > 1):
        raise InputError(f"{name} needs counts of females, of males or of each; or else of both added up.")
    return given


def date_text(date: float | None) -> str:
    return "no date" if date is None else f"{date:.2f}"


def decimal_year(date: float) -> float:
    return float(between(date, 1500, 2200, "A date, as a decimal year,"))

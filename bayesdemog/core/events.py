"""Deaths and fertility by age, as they are recorded."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from . import _html
from ._arrays import Floats, between, read_only
from .ages import AgeGroups, Ages, by_age
from .errors import InputError
from .population import Sex, by_sex, date_text, decimal_year


@dataclass(frozen=True, init=False, eq=False)
class Deaths:
    """Deaths by age: `female` and `male`, either of them alone, or `both` added together.

    `counts` is (sex, age), in the order of `sexes`, and `deaths["female"]` is one row of it.
    """

    ages: AgeGroups
    sexes: tuple[Sex, ...]
    counts: Floats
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
        groups, given = AgeGroups(ages), by_sex(female, male, both, "A table of deaths")
        counts = [by_age(own, groups, f"The number of deaths ({sex})") for sex, own in given.items()]
        if any(own.ndim != 1 for own in counts):
            raise InputError("Deaths have one count per age group. Make one Deaths for each place.")
        object.__setattr__(self, "ages", groups)
        object.__setattr__(self, "sexes", tuple(given))
        object.__setattr__(self, "counts", read_only(np.stack(counts)))
        object.__setattr__(self, "date", None if date is None else decimal_year(date))

    def __repr__(self) -> str:
        return f"Deaths({self.total:,.0f}, {' and '.join(self.sexes)}, {self.ages}, {date_text(self.date)})"

    def _repr_html_(self) -> str:
        return _html.by_age(
            repr(self), self.ages.labels, dict(zip(self.sexes, self.counts, strict=True)), ",.0f"
        )

    def __getitem__(self, sex: Sex) -> Floats:
        if sex == "both" and len(self.sexes) == 2:
            return self.counts.sum(axis=0)
        if sex not in self.sexes:
            raise InputError(f"There are no deaths for {sex!r}, only for {' and '.join(self.sexes)}.")
        return self.counts[self.sexes.index(sex)]

    @property
    def total(self) -> float:
        return float(self.counts.sum())


@dataclass(frozen=True, init=False, eq=False)
class Fertility:
    """Births per woman-year, by the mother's age.

    `ages` has each group's first age and then the end of childbearing, as `stable.maternity_schedule` takes
    them: 15, 20, ..., 45, 50.
    """

    rates: Floats
    ages: tuple[int, ...]
    date: float | None

    def __init__(self, rates: ArrayLike, ages: Iterable[float], date: float | None = None) -> None:
        edges, values = AgeGroups(ages).starts, between(rates, 0, 1, "A fertility rate, per woman-year,")
        if values.shape != (len(edges) - 1,):
            raise InputError(
                f"There are {values.size} rates for {len(edges)} ages. "
                "Give the first age of each group and then the end of childbearing, as in 15, 20, ..., 50."
            )
        object.__setattr__(self, "rates", read_only(values))
        object.__setattr__(self, "ages", edges)
        object.__setattr__(self, "date", None if date is None else decimal_year(date))

    def __repr__(self) -> str:
        return (
            f"Fertility(TFR {self.tfr:.2f}, ages {self.ages[0]}-{self.ages[-1] - 1}, {date_text(self.date)})"
        )

    def _repr_html_(self) -> str:
        return _html.by_age(repr(self), AgeGroups(self.ages).labels[:-1], {"rate": self.rates}, ".4f")

    @property
    def tfr(self) -> float:
        return float(self.rates @ np.diff(self.ages))

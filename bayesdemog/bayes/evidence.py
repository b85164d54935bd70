"""What is known of mortality besides the census."""

from collections.abc import Mapping
from dataclasses import dataclass

from ..core import InputError, LifeTable
from ..core._arrays import between, one_of, probability
from ..core.population import SEXES, Sex, decimal_year


@dataclass(frozen=True)
class ChildMortality:
    """An estimate of q5, the probability of dying before age 5, for both sexes together.

    `date` is the decimal year that it refers to; without one, it is taken for the five years before the
    census. `log_sd` is the standard error of log q5, bias included: 0.15 means "good to about 15%".
    Several estimates count as independent.
    """

    q5: float
    date: float | None = None
    log_sd: float = 0.15

    def __post_init__(self) -> None:
        q5 = probability(self.q5, "q5")
        if q5.ndim:
            raise InputError("Give q5 as one number. For several estimates, make a ChildMortality of each.")
        object.__setattr__(self, "q5", float(q5))
        object.__setattr__(self, "log_sd", _log_sd(self.log_sd))
        if self.date is not None:
            object.__setattr__(self, "date", decimal_year(self.date))


@dataclass(frozen=True, init=False, eq=False)
class LifeTableEvidence:
    """Life tables for the five years before the census: one for either sex, for each, or for both together.

    The model takes over their age pattern and doubts their level. `log_sd` is the standard error of the log
    death rate in each broad band of ages; half of that variance is shared by all bands and sexes.
    """

    tables: Mapping[Sex, LifeTable]
    log_sd: float

    def __init__(self, tables: LifeTable | Mapping[Sex, LifeTable], log_sd: float = 0.1) -> None:
        if not isinstance(tables, LifeTable | Mapping):
            raise InputError("Give the life table as a LifeTable, or as a dict of them by sex.")
        by_sex = {tables.sex: tables} if isinstance(tables, LifeTable) else dict(tables)
        if not by_sex or ("both" in by_sex and len(by_sex) > 1):
            raise InputError("Give a life table for females, for males or for each; or else one for both.")
        for sex, table in by_sex.items():
            one_of(sex, SEXES, "The sex of a life table")
            if not isinstance(table, LifeTable) or table.shape:
                raise InputError(f"{sex}: give one LifeTable, not a batch, and state its doubt with log_sd.")
        object.__setattr__(self, "tables", by_sex)
        object.__setattr__(self, "log_sd", _log_sd(log_sd))


def _log_sd(value: float) -> float:
    return float(between(value, 0.001, 3, "log_sd, the relative error (0.15 for 15%),"))

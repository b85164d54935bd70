"""A user's arguments, checked once and kept with the fit."""

import numbers
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

from ..core import Census, InputError, LifeTable
from ..core.population import Sex
from . import _counts, _deaths, _model
from .evidence import ChildMortality, LifeTableEvidence
from .priors import ModelName, Priors, Regimes, regimes

Children: TypeAlias = ChildMortality | Sequence[ChildMortality] | None
Tables: TypeAlias = LifeTable | Mapping[Sex, LifeTable] | LifeTableEvidence | None


@dataclass(frozen=True, eq=False)
class Inputs:
    census: Census
    children: tuple[ChildMortality, ...]
    tables: LifeTableEvidence | None
    priors: Priors
    model: ModelName

    @cached_property
    def counts(self) -> _counts.Counts:
        return _counts.prepare(self.census)

    @property
    def prior(self) -> Regimes:
        return regimes(self.priors, self.model)

    @property
    def counted(self) -> tuple[bool, bool]:
        """Whether females, and males, are in the census."""
        return self.census.sexes != ("male",), self.census.sexes != ("female",)

    def pose(self) -> _model.Problem:
        """The arrays that samplers need. They are too large to keep with every fit of a batch."""
        counts, prior = self.counts, self.prior
        children = _deaths.child_data(self.children, self.census.date)
        return _model.pose(counts, prior, children, _deaths.table_data(self.tables, prior.learned.mortality))


def gather(
    census: Census,
    q5: float | None,
    child_mortality: Children,
    life_table: Tables,
    priors: Priors | None,
    model: ModelName,
) -> Inputs:
    if not isinstance(priors, Priors | None):
        raise InputError("Give priors as Priors(migration=0.5, ...).")
    if q5 is not None and child_mortality is not None:
        raise InputError("Give q5 or child_mortality, not both. Add the one estimate to the others.")
    if q5 is not None:
        child_mortality = ChildMortality(q5)
    if isinstance(child_mortality, ChildMortality):
        child_mortality = [child_mortality]
    children = () if child_mortality is None else child_mortality
    if not isinstance(children, list | tuple) or not all(isinstance(one, ChildMortality) for one in children):
        raise InputError(
            "Give child_mortality as a ChildMortality or a list of them. See read_child_mortality."
        )
    if life_table is not None and not isinstance(life_table, LifeTableEvidence):
        life_table = LifeTableEvidence(life_table)
    return Inputs(census, tuple(children), life_table, priors or Priors(), model)


def whole_number(value: object, lowest: int, name: str) -> int:
    if not isinstance(value, numbers.Integral) or isinstance(value, bool) or int(value) < lowest:
        raise InputError(f"{name} must be a whole number, {lowest} or more, not {value!r}.")
    return int(value)

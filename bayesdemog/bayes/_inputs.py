"""A user's arguments, checked once and kept with the fit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, TypeAlias, get_args

from .. import core
from ..core import Census, InputError, LifeTable
from ..core.population import Sex
from . import _counts, _deaths, _model, sources
from ._sources import Sources, names_of
from ._state import covered
from .evidence import ChildMortality, LifeTableEvidence
from .priors import ModelName, Priors, Regimes, regimes
from .sources import Evidence, Setting
from .sources._censuses import EarlierCensus

Estimates: TypeAlias = ChildMortality | Sequence[ChildMortality] | None
Tables: TypeAlias = LifeTable | Mapping[Sex, LifeTable] | LifeTableEvidence | None
_CLOSEST = 0.99
_KINDS: dict[str, tuple[Any, Any]] = {
    "children": (core.Children, sources.ChildrenEvidence),
    "births": (core.Births | core.Fertility, sources.BirthsEvidence),
    "deaths": (core.Deaths, sources.DeathsEvidence),
    "migration": (core.Migration, sources.MigrationEvidence),
    "orphanhood": (core.Parents, sources.OrphanhoodEvidence),
    "evidence": (Evidence, Evidence),
}


@dataclass(frozen=True, eq=False)
class Inputs:
    census: Census
    children: tuple[ChildMortality, ...]
    tables: LifeTableEvidence | None
    priors: Priors
    model: ModelName
    earlier: tuple[Census, ...] = ()
    evidence: tuple[Evidence, ...] = ()
    # A source to pass over. A census that is passed over still dates the other sources.
    left_out: str | None = None

    @property
    def sources(self) -> tuple[Evidence, ...]:
        return (*map(EarlierCensus, self.earlier), *self.evidence)

    @property
    def names(self) -> list[str]:
        """Of all that was given besides the latest census."""
        return ["q5"] * bool(self.children) + ["life_table"] * bool(self.tables) + names_of(self.sources)

    def without(self, name: str) -> "Inputs":
        if name in ("q5", "life_table"):
            return replace(self, children=()) if name == "q5" else replace(self, tables=None)
        return replace(self, left_out=name)

    def observe(self, problem: _model.Problem) -> Sources | None:
        named = {
            name: one
            for name, one in zip(names_of(self.sources), self.sources, strict=True)
            if name != self.left_out
        }
        setting = Setting((*self.earlier, self.census), problem.prior.learned)
        return Sources(named, setting, problem, self.priors.migration) if named else None

    @cached_property
    def counts(self) -> _counts.Counts:
        return _counts.prepare(self.census)

    @property
    def prior(self) -> Regimes:
        return regimes(self.priors, self.model)

    @property
    def counted(self) -> tuple[bool, bool]:
        """Whether females, and males, are in the census."""
        return covered(self.census.sexes)

    def pose(self) -> _model.Problem:
        """The arrays that samplers need. They are too large to keep with every fit of a batch."""
        counts, prior = self.counts, self.prior
        children = _deaths.child_data(self.children, self.census.date)
        return _model.pose(counts, prior, children, _deaths.table_data(self.tables, prior.learned.mortality))


def gather(
    census: Census | Sequence[Census],
    q5: float | None,
    child_mortality: Estimates,
    life_table: Tables,
    priors: Priors | None,
    model: ModelName,
    evidence: Sequence[Evidence] = (),
) -> Inputs:
    *earlier, census = _in_order(census)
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
    return Inputs(
        census, tuple(children), life_table, priors or Priors(), model, tuple(earlier), tuple(evidence)
    )


def _in_order(given: Census | Sequence[Census]) -> list[Census]:
    censuses = list(given) if isinstance(given, list | tuple) and given else [given]
    checked = [_counts.checked(one) for one in censuses]
    if len(checked) > 1 and any(one.date is None for one in checked):
        raise InputError("Several censuses need their dates. Give each its own.")
    checked.sort(key=lambda one: one.date or 0)
    for earlier, later in pairwise(checked):
        if (later.date or 0) - (earlier.date or 0) < _CLOSEST:
            raise InputError(
                f"The censuses of {earlier.date:.2f} and {later.date:.2f} are under a year apart. Keep one, "
                "or correct a date."
            )
    return checked


def as_evidence(given: Mapping[str, object]) -> list[Evidence]:
    """By argument: data, evidence made of them, or a list of either."""
    found = []
    for argument, value in given.items():
        data, kind = _KINDS[argument]
        for one in value if isinstance(value, list | tuple) else [value] * (value is not None):
            if not isinstance(one, data | kind):
                wanted = (
                    "an Evidence"
                    if data is kind
                    else f"{(get_args(data) or [data])[0].__name__} or {kind.__name__}"
                )
                raise InputError(
                    f"Give {argument} as {wanted}, or a list of them, not as {type(one).__name__}."
                )
            found.append(one if isinstance(one, kind) else kind(one))
    return found

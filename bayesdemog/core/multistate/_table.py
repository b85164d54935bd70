"""The multistate life table (sections 17.1-17.3)."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, Literal, Self

import numpy as np

from .._arrays import Floats, one_of
from ..ages import AgeGroups, Ages, refuse
from ..errors import InputError
from ..matrix._graph import reach
from ..mortality import LifeTable
from ..population import Sex
from ._inputs import ByState, Moves, by_state, common_shape, generator, transition_matrix
from ._linear import exponential
from ._states import StateMatrix, States


@dataclass(frozen=True, eq=False, repr=False)
class MultistateTable:
    """A life table of people who move among `states`. Build one with `from_rates` or `from_probabilities`.

    Each column is a `StateMatrix`, so `table.ex[origin, destination]` is (..., age). "Birth" is the table's
    first age. Where people go next depends on their age and present state, and not on their past.
    """

    states: States
    ages: AgeGroups
    # Both are (..., age, origin, destination), for one who enters the group: where next, and years within it.
    _steps: Floats
    _years: Floats

    @classmethod
    def from_rates(
        cls, moves: Moves, deaths: ByState, ages: Ages, *, method: Literal["exact", "linear"] = "exact"
    ) -> Self:
        """From events per person-year in the origin: a value for each age group, or one for all.

        moves
            `{(origin, destination): rates}`. Pairs that are left out have none.
        deaths
            `{state: rates}` for every state, in the order that the table keeps.
        method
            "exact" holds the rates constant within each group (eq. 17.2.3), and suits any rate. "linear" has
            numbers change in a straight line (eq. 17.2.5). The open group's rates hold for ever in both.
        """
        one_of(method, ("exact", "linear"), "method")
        groups = AgeGroups(ages)
        if deaths is None:
            raise InputError("A life table needs deaths, as in {'rural': ..., 'urban': ...}.")
        states, rates, dying = generator(moves, deaths, len(groups))
        widths, identity = groups.widths[:, None, None], np.eye(len(states))
        closed = rates[..., :-1, :, :] * widths
        if method == "exact":
            steps, mean = exponential(closed)
        else:
            mean = _inverse(identity - closed / 2)
            steps = 2 * mean - identity
            for at, state in enumerate(states):
                cause = f"The linear method gives a negative probability of staying in {state}"
                refuse(steps[..., at, at] < 0, groups, cause, "Use method='exact', or narrower groups.")
        _check_all_die(rates[..., -1, :, :], dying[..., -1, :], states, groups)
        return cls._closed_by(states, groups, steps, mean * widths, _inverse(-rates[..., -1, :, :]))

    @classmethod
    def from_probabilities(cls, moves: Moves, deaths: ByState, ages: Ages, *, close: ByState) -> Self:
        """From the chances of being in another state, or dead, at the end of each closed group.

        Staying is what they leave, and numbers change in a straight line within a group (section 17.3).
        `close` is the life expectancy in each state at the open age, after which nobody moves.
        """
        groups = AgeGroups(ages)
        states, steps = transition_matrix(moves, deaths, len(groups) - 1)
        remaining, identity = by_state(close, states, "close", None), np.eye(len(states))
        if (remaining == 0).any():
            raise InputError(f"close needs a life expectancy above 0 for each of {', '.join(states)}.")
        common_shape({"the draws of moves and deaths": steps.shape[:-3], "close": remaining.shape[:-1]})
        years = groups.widths[:, None, None] * (identity + steps) / 2
        return cls._closed_by(states, groups, steps, years, remaining[..., None] * identity)

    @classmethod
    def _closed_by(cls, states: States, ages: AgeGroups, steps: Floats, years: Floats, last: Floats) -> Self:
        for at, state in enumerate(states):
            cause = f"Nobody who starts in {state} survives the group"
            refuse(
                steps[..., at, :].sum(axis=-1) == 0, ages, cause, "Check the units, or open the table there."
            )
        shape = (*np.broadcast_shapes(steps.shape[:-3], last.shape[:-2]), len(ages), *last.shape[-2:])
        onward, lived = np.zeros(shape), np.empty(shape)
        onward[..., :-1, :, :], lived[..., :-1, :, :], lived[..., -1, :, :] = steps, years, last
        return cls(states, ages, onward, lived)

    def __repr__(self) -> str:
        batch = f", shape {self.shape}" if self.shape else ""
        return f"MultistateTable({', '.join(self.states)}; {self.ages}{batch})"

    def __getitem__(self, index: Any) -> "MultistateTable":
        """Index the leading axes: `table[0]` is the first draw."""
        at = (*(index if isinstance(index, tuple) else (index,)), *[slice(None)] * 3)
        return MultistateTable(self.states, self.ages, self._steps[at], self._years[at])

    @property
    def shape(self) -> tuple[int, ...]:
        """The leading axes."""
        return self._steps.shape[:-3]

    def _named(self, matrices: Floats) -> StateMatrix:
        return StateMatrix(matrices, self.states, origin="row")

    def _across(self, first: int, end: int) -> tuple[Floats, Floats]:
        """The step and the years of groups `first` up to `end`, as one group."""
        step = np.broadcast_to(np.eye(len(self.states)), self._steps[..., 0, :, :].shape)
        years = np.zeros(step.shape)
        for group in range(first, end):
            step, years = step @ self._steps[..., group, :, :], years + step @ self._years[..., group, :, :]
        return step, years

    def _reaching(self, *, if_alive: bool) -> Floats:
        reached = np.empty_like(self._steps)
        reached[..., 0, :, :] = np.eye(len(self.states))
        for group in range(len(self.ages) - 1):
            later = reached[..., group, :, :] @ self._steps[..., group, :, :]
            reached[..., group + 1, :, :] = later / later.sum(axis=-1, keepdims=True) if if_alive else later
        return reached

    @cached_property
    def _alive(self) -> Floats:
        return self._reaching(if_alive=False)

    @cached_property
    def _lived(self) -> Floats:
        return self._alive @ self._years

    @cached_property
    def _remaining(self) -> Floats:
        # Summed from the oldest age, since the inverse of lx in eq. 17.3.3 need not exist.
        years = self._years.copy()
        for group in reversed(range(len(self.ages) - 1)):
            years[..., group, :, :] += self._steps[..., group, :, :] @ years[..., group + 1, :, :]
        return years

    @cached_property
    def px(self) -> StateMatrix:
        """[state at x, state at the start of the next group]: the probability, which is 0 in the open one."""
        return self._named(self._steps)

    @cached_property
    def lx(self) -> StateMatrix:
        """[state at birth, state at exact age x]: the probability."""
        return self._named(self._alive)

    @cached_property
    def Lx(self) -> StateMatrix:
        """[state at birth, state lived in]: years within each group, per birth."""
        return self._named(self._lived)

    @cached_property
    def Tx(self) -> StateMatrix:
        """[state at birth, state lived in]: years after age x, per birth (eq. 17.3.2)."""
        return self._named(self._alive @ self._remaining)

    @cached_property
    def ex(self) -> StateMatrix:
        """[state at x, state lived in]: the years to be expected after age x (eq. 17.3.3)."""
        return self._named(self._remaining)

    @cached_property
    def ex_by_birth(self) -> StateMatrix:
        """[state at birth, state lived in]: the years to be expected after age x, by those alive then."""
        return self._named(self._reaching(if_alive=True) @ self._remaining)

    def probabilities_between(self, age: int, later_age: int) -> StateMatrix:
        """[state at exact `age`, state at `later_age`]: the probability, by any route (eq. 17.2.6)."""
        return self._named(self._across(*self._groups(age, later_age))[0])

    def years_between(self, age: int, later_age: int | None = None) -> StateMatrix:
        """[state at exact `age`, state lived in]: the years to be expected before `later_age`, or in all."""
        return self._named(self._across(*self._groups(age, later_age))[1])

    def _groups(self, age: int, later_age: int | None) -> tuple[int, int]:
        first, end = self.ages.index(age), len(self.ages) if later_age is None else self.ages.index(later_age)
        if end < first:
            raise InputError(f"Age {later_age} comes before age {age}. Give the younger first.")
        return first, end

    def regroup(self, into: Ages) -> "MultistateTable":
        """The same table in wider groups, or from a later first age."""
        groups = AgeGroups(into)
        edges = [*map(self.ages.index, groups.starts), len(self.ages)]
        steps, years = zip(*(self._across(*pair) for pair in pairwise(edges)), strict=True)
        return MultistateTable(self.states, groups, np.stack(steps, axis=-3), np.stack(years, axis=-3))

    def life_table(self, births: str | ByState, sex: Sex = "both") -> LifeTable:
        """The ordinary table of those born in one state, or in several by `{state: count or share}`."""
        start = by_state({births: 1} if isinstance(births, str) else births, self.states, "births", None)
        common_shape({"the table": self.shape, "births": start.shape[:-1]})
        if not start.any(axis=-1).all():
            raise InputError("births is zero in every state. Give a count or a share for one or more.")
        shares = (start / start.sum(axis=-1, keepdims=True))[..., None, :]
        lx, Lx = (np.vecdot(shares, column.sum(axis=-1)) for column in (self._alive, self._lived))
        return LifeTable._from_columns(lx, Lx, self.ages, sex)


def _inverse(matrices: Floats) -> Floats:
    """Of matrices whose inverse has no negative entry, and is 0 where no route leads, but for rounding."""
    return np.abs(np.linalg.inv(matrices)) * reach(matrices != 0)


def _check_all_die(rates: Floats, dying: Floats, states: States, ages: AgeGroups) -> None:
    # A death rate that rounding loses beside the rates of moving is no death rate.
    mortal = dying > -1e-14 * np.diagonal(rates, axis1=-2, axis2=-1)
    immortal = ~(reach(rates != 0) & mortal[..., None, :]).any(axis=-1)
    if immortal.any():
        raise InputError(
            f"Those in {states[np.argwhere(immortal)[0, -1]]} in the open group, {ages.labels[-1]}, never "
            "die. Give that state a death rate there, or open the table at a lower age."
        )

"""Age groups."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import Floats, floats, read_only
from .errors import GroupError, InputError


@dataclass(frozen=True, init=False)
class AgeGroups:
    """Adjoining age groups, given by their first ages in whole years. The last group is open."""

    starts: tuple[int, ...]

    def __init__(self, starts: "Ages") -> None:
        given = starts.starts if isinstance(starts, AgeGroups) else starts
        values = floats(list(given) if np.iterable(given) else [given], "ages")
        if values.ndim != 1 or values.size < 2:
            raise InputError("Give the first age of each group, for two groups or more.")
        if values[0] < 0 or (values != values.round()).any():
            raise InputError(f"Age groups start at whole years, from 0 up, not at {values.tolist()}.")
        for younger, older in pairwise(values):
            if older <= younger:
                raise InputError(
                    f"Age {older:g} follows age {younger:g}. List each group once, youngest first."
                )
        object.__setattr__(self, "starts", tuple(int(age) for age in values))

    @classmethod
    def abridged(cls, open_age: int) -> Self:
        """0, 1-4, 5-9, ..."""
        return cls([0, 1, *cls.five_year(open_age).starts[1:]])

    @classmethod
    def five_year(cls, open_age: int) -> Self:
        """0-4, 5-9, ..."""
        if open_age % 5:
            raise InputError(f"Five-year groups cannot open at {open_age}. Give a multiple of 5.")
        return cls(range(0, open_age + 1, 5))

    @classmethod
    def single_year(cls, open_age: int) -> Self:
        """0, 1, 2, ..."""
        return cls(range(open_age + 1))

    def __len__(self) -> int:
        return len(self.starts)

    def __repr__(self) -> str:
        labels = self.labels if len(self) <= 5 else (*self.labels[:3], "...", self.labels[-1])
        return f"AgeGroups({', '.join(labels)})"

    @property
    def open_age(self) -> int:
        return self.starts[-1]

    @cached_property
    def widths(self) -> Floats:
        """Years in each closed group."""
        return read_only(np.diff(self.starts).astype(np.float64))

    @property
    def midpoints(self) -> Floats:
        """The middle of each closed group."""
        return np.array(self.starts[:-1]) + self.widths / 2

    @cached_property
    def labels(self) -> tuple[str, ...]:
        closed = (f"{a}" if b == a + 1 else f"{a}-{b - 1}" for a, b in pairwise(self.starts))
        return (*closed, f"{self.open_age}+")

    def index(self, age: int) -> int:
        """The position of the group that starts at `age`."""
        if age not in self.starts:
            raise InputError(
                f"No age group starts at {age}. Choose among {', '.join(map(str, self.starts))}."
            )
        return self.starts.index(age)

    def span(self, first: int, last: int | None = None) -> slice:
        """The groups that make up ages `first` to `last` at last birthday; None runs to the end of life."""
        if last is None:
            return slice(self.index(first), len(self))
        if last < first or last + 1 not in self.starts:
            raise InputError(
                f"Ages {first}-{last} are not a run of whole groups of {self}. Write 0-14 as (0, 14)."
            )
        return slice(self.index(first), self.index(last + 1))

    def regroup(self, values: Floats, into: "AgeGroups") -> Floats:
        """Add `values` up into wider groups. Ages below the first of them are left out."""
        return np.add.reduceat(values, [self.index(age) for age in into.starts], axis=-1)


Ages: TypeAlias = AgeGroups | Iterable[float]


def by_age(values: ArrayLike, ages: AgeGroups, name: str) -> Floats:
    """`values` as non-negative floats with one entry per age group on the last axis."""
    array = floats(values, name)
    if array.shape[-1:] != (len(ages),):
        raise InputError(
            f"{name} has shape {array.shape}, but there are {len(ages)} age groups. "
            "Give one value for each group, with age as the last axis."
        )
    refuse(array < 0, ages, f"{name} is negative", "Check for a missing-value code.")
    return array


def refuse(wrong: NDArray[np.bool_], ages: AgeGroups, cause: str, mend: str) -> None:
    """Raise an InputError that names the first age group where `wrong` holds."""
    if wrong.any():
        group = int(np.argwhere(wrong)[0, -1])
        raise GroupError(f"{cause} at age {ages.labels[group]}. {mend}", group, ages.starts[group])

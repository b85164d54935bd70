"""Couples who go on until they have the sons and daughters they want (sections 16.5 and 16.6)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._arrays import Floats, broadcast
from ..errors import InputError
from ._checks import share, whole

_MOST_WANTED = 30


@dataclass(frozen=True, eq=False)
class CompletedFamily:
    """The `boys` and `girls` that a couple can expect, and whether they should try for a `boy_first`.

    Where the choice makes no difference, `boy_first` says whether more boys than girls are wanted.
    """

    boys: Floats
    girls: Floats
    boy_first: NDArray[np.bool_]

    @property
    def children(self) -> Floats:
        return self.boys + self.girls


def stopping_rule(
    boys: ArrayLike, girls: ArrayLike, boy_chance: ArrayLike, *, girl_chance: ArrayLike | None = None
) -> CompletedFamily:
    """The family of a couple who stop as soon as they have at least so many `boys` and `girls`.

    `boy_chance` alone is the chance that any birth is a boy. With `girl_chance`, each is the chance of that
    sex when the couple try for it, and at each birth they try for the one that leaves the fewest children to
    expect (McDonald's lattice, section 16.6). Births are single, and there is no limit to their number.
    """
    for_boy = share(boy_chance, "boy_chance")
    sons, daughters, for_boy, for_girl = broadcast(
        boys=whole(boys, 0, _MOST_WANTED, "boys"),
        girls=whole(girls, 0, _MOST_WANTED, "girls"),
        boy_chance=for_boy,
        girl_chance=1 - for_boy if girl_chance is None else share(girl_chance, "girl_chance"),
    )
    if (for_boy + for_girl < 1 - 1e-12).any():
        raise InputError(
            "boy_chance and girl_chance add up to less than 1, so trying for a sex makes it less likely. "
            "Give the chance of each when it is tried for, or leave girl_chance out."
        )
    if ((sons > 0) & (for_boy == 0) | (daughters > 0) & (for_girl == 0)).any():
        raise InputError("A sex that is wanted has no chance, so the couple never stop. Give it one above 0.")

    # Each point of the lattice holds the boys and the girls still to come, on a first axis.
    def birth(boy: Floats, after_boy: Floats, after_girl: Floats) -> Floats:
        return np.stack([boy, 1 - boy]) + boy * after_boy + (1 - boy) * after_girl

    nothing = np.zeros((2, *sons.shape))
    per_boy = birth(for_boy, nothing, nothing) / np.where(for_boy > 0, for_boy, 1)
    per_girl = birth(1 - for_girl, nothing, nothing) / np.where(for_girl > 0, for_girl, 1)
    family, first = sons * per_boy + daughters * per_girl, sons > daughters
    row = [lacking * per_girl for lacking in range(int(daughters.max(initial=0)) + 1)]
    for i in range(1, int(sons.max(initial=0)) + 1):
        row[0] = i * per_boy
        for j in range(1, len(row)):
            by_boy, by_girl = birth(for_boy, row[j], row[j - 1]), birth(1 - for_girl, row[j], row[j - 1])
            saved = 1 - by_boy.sum(axis=0) / by_girl.sum(axis=0)
            boy_next = np.where(np.abs(saved) < 1e-12, i > j, saved > 0)
            row[j] = np.where(boy_next, by_boy, by_girl)
            here = (sons == i) & (daughters == j)
            family, first = np.where(here, row[j], family), np.where(here, boy_next, first)
    return CompletedFamily(family[0], family[1], first[()])

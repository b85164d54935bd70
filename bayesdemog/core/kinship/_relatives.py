"""The expected kin of a woman, in the female line (Keyfitz and Caswell 2005, sections 15.1-15.4)."""

import re
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, between, one_of
from ..errors import InputError
from ..family._checks import in_order
from ..mortality import LifeTable
from ..mortality._checks import life_table
from ._births import Regime, census
from ._inputs import age_axis, generations

Kind: TypeAlias = str | tuple[int, int]
Line: TypeAlias = Literal["both", "older", "younger"]

# Generations up to the common ancestor, and down from her.
_KINDS = {
    "mother": (1, 0),
    "grandmother": (2, 0),
    "great-grandmother": (3, 0),
    "daughters": (0, 1),
    "granddaughters": (0, 2),
    "great-granddaughters": (0, 3),
    "sisters": (1, 1),
    "aunts": (2, 1),
    "nieces": (1, 2),
    "cousins": (2, 2),
}
_GREAT = {"grandmother": (1, 0), "aunts": (1, 0), "granddaughters": (0, 1), "nieces": (0, 1)}


@dataclass(frozen=True, eq=False)
class Kin:
    """Kin of one kind at each of a woman's exact `ages`.

    `mean_age` and `age_variance` are those of the living. The pair that ends in `_ever_born` counts years
    since birth, for the dead too. All four are NaN at ages where there are no such kin.
    """

    ages: Floats
    ever_born: Floats
    living: Floats
    mean_age: Floats
    age_variance: Floats
    mean_age_ever_born: Floats
    age_variance_ever_born: Floats


def steps(kind: Kind, line: str = "both") -> tuple[int, int]:
    """Generations up and down."""
    one_of(line, ("both", "older", "younger"), "line")
    up = down = 0
    if isinstance(kind, str):
        name = re.sub("^(great-)+", "", kind)
        greats = kind.count("great-")
        if name in _KINDS and (not greats or name in _GREAT):
            up, down = np.add(_KINDS[name], np.multiply(greats, _GREAT.get(name, 0))).tolist()
    elif isinstance(kind, tuple | list) and len(kind) == 2:
        up, down = kind
    up, down = generations(up, 0, "Generations up"), generations(down, 0, "Generations down")
    if not up + down:
        raise InputError(
            f"The kind of kin must be one of {', '.join(_KINDS)}, not {kind!r}. For others, give the "
            "generations up to the common ancestor and down from her: (3, 3) is second cousins."
        )
    if line != "both" and not (up and down):
        raise InputError(f"{kind!r} are not related through sisters, so have no {line} line. Leave it out.")
    return up, down


def _spread(sums: Floats) -> tuple[Floats, Floats]:
    mean, square = sums[1:] / np.where(sums[0] > 0, sums[0], np.nan)
    return mean, np.maximum(square - mean**2, 0)


def _ages(table: LifeTable, ages: ArrayLike | None) -> Floats:
    return age_axis(life_table(table).ages.starts if ages is None else ages)


def relatives(
    table: LifeTable,
    maternity: ArrayLike,
    kind: Kind,
    ages: ArrayLike | None = None,
    *,
    line: Line = "both",
    prospective: bool = False,
    growth: ArrayLike | None = None,
) -> Kin:
    """A woman's expected kin of one `kind`, under fixed rates and births that are independent.

    Eqs. 15.1.3-5 (ancestors), 15.2.2-6 (descendants), 15.3.1-2 (sisters) and 15.4.1-4 (their ages). Aunts
    are the mother's sisters; nieces and cousins are the daughters of sisters and aunts, living or dead.

    kind
        "mother", "grandmother", "daughters", "granddaughters", "sisters", "aunts", "nieces" or "cousins",
        with "great-" once or more where English allows. Or (up, down): the generations up to the common
        ancestor and down from her, so that (3, 3) is second cousins.
    ages
        The woman's exact ages. By default, the first age of each of the table's groups.
    line
        Kin through "older" or "younger" sisters alone. Older aunts are older than the mother.
    prospective
        Count the descendants of a newborn girl who may die before `ages`, and not those of a woman alive
        then. Other kin do not depend on her survival.
    growth
        The growth rate that sets the ages of mothers. By default, the intrinsic rate.
    """
    up, down = steps(kind, line)
    regime, at = Regime(table, maternity, growth), _ages(table, ages)
    births, weights = regime.kin(up, down, line, prospective)
    born, living = (
        # Some kin do not depend on every input, but all results have the batch's shape.
        np.stack([own + np.zeros(regime.shape + at.shape) for own in census([cohort], at, survival, 3)[0]])
        for cohort, survival in ((births, None), (weights, regime.survival))
    )
    return Kin(at, born[0], living[0], *_spread(living), *_spread(born))


def living_kin(
    table: LifeTable, maternity: ArrayLike, ages: ArrayLike | None = None, *, growth: ArrayLike | None = None
) -> dict[str, Floats]:
    """A woman's living kin by kind, from great-grandmother to great-granddaughters and out to cousins.

    The arguments are those of `relatives`. For one table, `pandas.DataFrame` of the result prints it.
    """
    regime, at = Regime(table, maternity, growth), _ages(table, ages)
    living = census([regime.kin(*path)[1] for path in _KINDS.values()], at, regime.survival)
    return dict(zip(_KINDS, living[:, 0], strict=True))


def sibship_size(families: ArrayLike) -> Floats:
    """The mean size of a child's own sibship, herself included: mean + variance / mean (eq. 15.3.3).

    `families` has the number or share of families with 0, 1, 2, ... children on its last axis.
    """
    counts = np.atleast_1d(between(in_order(families, "families", 0), 0, np.inf, "families"))
    size = np.arange(counts.shape[-1])
    if (counts @ size == 0).any():
        raise InputError("No family has a child. Give the number of families with 0, 1, 2, ... children.")
    return counts @ size**2 / (counts @ size)

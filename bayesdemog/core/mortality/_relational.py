"""A life table as Brass's two parameters (Keyfitz and Caswell 2005, section 12.4.1)."""

from collections.abc import Iterable
from dataclasses import dataclass

from .._arrays import Floats, together
from .._lines import least_squares
from ..errors import InputError
from ._checks import life_table
from ._families import brass_standard, logits
from .life_table import LifeTable


@dataclass(frozen=True)
class BrassLogit:
    """The level and the tilt that `brass_logit` takes."""

    alpha: Floats
    beta: Floats


def fit_brass_logit(
    table: LifeTable, standard: LifeTable | None = None, *, ages: Iterable[int] | None = None
) -> BrassLogit:
    """The least-squares line through the table's logits of lx against the standard's.

    `ages` are exact ages above 0, by default all at which both start a group. The default standard is Brass's
    general one.
    """
    table = life_table(table)
    standard = brass_standard() if standard is None else life_table(standard, "standard")
    together(table=table.shape, standard=standard.shape)
    if table.ages.starts[0] or standard.ages.starts[0]:
        raise InputError("Logits are of survival from birth, so both tables must start at age 0.")
    used = sorted(set(table.ages.starts[1:]) & set(standard.ages.starts) if ages is None else set(ages))
    if len(used) < 2:
        raise InputError(f"A line needs two exact ages or more that the tables share, not {used}.")
    lines = []
    for name, own in {"standard": standard, "table": table}.items():
        lx = own.lx[..., [own.ages.index(age) for age in used]]
        if (ends := (lx == 0) | (lx == 1)).any():
            age = used[ends.nonzero()[-1][0]]
            raise InputError(
                f"The {name}'s lx is 0 or 1 at age {age}, and has no logit. Choose other `ages`."
            )
        lines.append(logits(lx))
    if (lines[0][..., 0] == lines[0][..., -1]).any():
        raise InputError(
            f"In the standard nobody dies from age {used[0]} to {used[-1]}. Choose other `ages`."
        )
    return BrassLogit(*least_squares(*lines))

"""Laws of old-age mortality, to close a life table or to extend it."""

from typing import Literal, TypeAlias

import numpy as np

from .._arrays import Floats, one_of, with_last
from .._roots import solve
from ..ages import AgeGroups
from ..errors import InputError
from ._separation import dying_and_living, survivors

Law: TypeAlias = Literal["kannisto", "gompertz"]
LAWS = ("kannisto", "gompertz")

_YEARS_FITTED = 20
_LAST_AGE = 130


def _hazard(line: Floats, law: Law) -> Floats:
    """Gompertz: log mortality is a line in age. Kannisto: its logit is (Thatcher et al. 1998)."""
    return np.exp(line if law == "gompertz" else line - np.logaddexp(0, line))


def _fit_line(mx: Floats, ages: AgeGroups, law: Law) -> tuple[Floats, Floats]:
    """The law's level at the open age and its slope, by least squares on the last closed groups."""
    one_of(law, LAWS, "The law")
    last = max(2, int((ages.midpoints > ages.open_age - _YEARS_FITTED).sum()))
    rates, age = mx[..., -last:], ages.midpoints[-last:] - ages.open_age
    mend = "Close the table with the life expectancy at the open age instead, as in close=5.2."
    if age.size < 2 or (rates <= 0).any():
        raise InputError(f"A {law} law needs two or more closed groups, with deaths in the oldest. {mend}")
    if law == "kannisto" and (rates >= 1).any():
        raise InputError("A kannisto law needs death rates below 1 in the oldest groups. Use 'gompertz'.")
    line = np.log(rates if law == "gompertz" else rates / (1 - rates))
    slope = line @ (age - age.mean()) / (age.size * age.var())
    if (slope <= 0).any():
        raise InputError(
            f"Mortality does not rise with age before {ages.open_age}, as a {law} law needs. {mend}"
        )
    return line.mean(axis=-1) - slope * age.mean(), slope


def _tail(level: Floats, slope: Floats, ages: AgeGroups, law: Law) -> tuple[Floats, Floats]:
    """lx and Lx by single year from the open age."""
    years = AgeGroups(range(ages.open_age, max(_LAST_AGE, ages.open_age + 10) + 1))
    mx = _hazard(level[..., None] + slope[..., None] * (np.arange(len(years)) + 0.5), law)
    qx, lived = dying_and_living(mx[..., :-1], years, "both", "coale-demeny", "constant-hazard")
    lx = survivors(qx)
    return lx, lx * with_last(lived, 1 / mx[..., -1])


def expectancy_by_law(mx: Floats, ages: AgeGroups, law: Law) -> Floats:
    """Life expectancy at the open age, if the closed groups' rates `mx` run on by the law."""
    return _tail(*_fit_line(mx, ages, law), ages, law)[1].sum(axis=-1)


def split_open_group(
    mx: Floats, ages: AgeGroups, expectancy: Floats, into: AgeGroups, law: Law
) -> tuple[Floats, Floats]:
    """lx and Lx on the groups `into`, with the law's slope and the level that keeps `expectancy`."""
    if into.open_age > _LAST_AGE:
        raise InputError(f"A table can be extended to age {_LAST_AGE} at most, not {into.open_age}.")
    _, slope = _fit_line(mx, ages, law)
    level = solve(
        lambda level: np.log(_tail(level, slope, ages, law)[1].sum(axis=-1) / expectancy),
        -20.0,
        10.0,
        f"No {law} law gives the table's life expectancy at {ages.open_age}. Check it, or try the other law.",
    )
    lx, Lx = _tail(level, slope, ages, law)
    first = np.array(into.starts) - ages.open_age
    return lx[..., first], np.add.reduceat(Lx, first, axis=-1)

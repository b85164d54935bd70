"""Built-in examples."""

from dataclasses import dataclass

from .core import Census, LifeTable
from .core._arrays import one_of
from .indirect import _colombia

NAMES = ("colombia-1965",)


@dataclass(frozen=True)
class Example:
    """A published census, and the life table that was published with it."""

    census: Census
    life_table: LifeTable


def example(name: str) -> Example:
    """The example of this name. "colombia-1965" is the females of table 5.6 in Keyfitz and Caswell (2005)."""
    one_of(name, NAMES, "The example")
    return Example(
        Census(_colombia.AGES, female=_colombia.WOMEN, date=1965.5),
        LifeTable.from_Lx(_colombia.PERSON_YEARS, _colombia.AGES, "female", radix=100_000),
    )

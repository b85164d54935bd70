"""A user's frame: its columns, its values, and messages that name its rows."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from .._arrays import Array
from ..errors import InputError

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Table:
    """A user's frame, whose rows messages name."""

    frame: "pd.DataFrame"
    id: Hashable | None

    def name(self, at: int) -> str:
        """The row's index label, its position if labels repeat, and its id."""
        label = self.frame.index[at : at + 1].tolist()[0]
        row = f"Row {label!r}" + ("" if self.frame.index.is_unique else f" at position {at}")
        if self.id is None:
            return row
        return f"{row} ({self.id} {self.frame[self.id].iloc[at : at + 1].tolist()[0]!r})"

    def column(self, label: Hashable) -> "pd.Series[Any]":
        found = sum(own == label for own in self.frame.columns) if isinstance(label, Hashable) else 0
        if found > 1:
            raise InputError(f"{found} columns are called {label!r}. Rename all but one.")
        if not found:
            wanted = repr(label) if isinstance(label, Hashable) else f"named by a {type(label).__name__}"
            names = ", ".join(map(repr, self.frame.columns))
            raise InputError(f"There is no column {wanted}. Name one of {names}.")
        return self.frame[label]

    def refuse(self, wrong: Array, cause: str, mend: str, *shown: Hashable) -> None:
        """Raise for the first row where `wrong` holds, with its values of the `shown` columns in `cause`."""
        if wrong.any():
            at, count = int(np.argmax(wrong)), int(wrong.sum())
            if shown:
                cause = cause.format(*(f"{own} {self.frame[own].iloc[at]}" for own in shown))
            others = f" {count:,} rows have this fault." if count > 1 else ""
            raise InputError(f"{self.name(at)}: {cause}. {mend}{others}")

    def having(self, label: Hashable, values: Any) -> Array:
        """Which rows have one of `values`. One that no row has is refused, as it is likely misspelt."""
        import pandas as pd

        column = self.column(label)
        wanted = list(values) if pd.api.types.is_list_like(values) else [values]
        codes, distinct = pd.factorize(column)
        seen = distinct.tolist()
        known = column.cat.categories.tolist() if isinstance(column.dtype, pd.CategoricalDtype) else seen
        allowed = {0, 1} if set(known) <= {0, 1} else set(known)
        for value in wanted:
            if pd.isna(value) is True:
                raise InputError(
                    f"A missing {label} is no value to choose. Fill it first, as with fillna('unknown')."
                )
            if not isinstance(value, Hashable) or value not in allowed:
                listed = ", ".join(map(repr, known[:20])) or "only blanks"
                raise InputError(
                    f"No row has {label} {value!r}. The column has {listed}. "
                    "If that is no slip, make it a pandas Categorical that lists the value."
                )
        chosen = set(wanted)
        if label != self.id:
            _check_spelling(label, chosen, seen)
        return np.array([*(value in chosen for value in seen), False])[codes]


def _check_spelling(label: Hashable, chosen: set[Any], seen: list[Any]) -> None:
    """A "Death " beside "death" would be censored in silence."""
    plain = {str(value).strip().casefold(): value for value in chosen}
    for value in seen:
        if value not in chosen and (key := str(value).strip().casefold()) in plain:
            raise InputError(
                f"{label} has {value!r} beside {plain[key]!r}. List both if they mean the same, or else "
                "recode one."
            )


def table_of(frame: "pd.DataFrame", id: Hashable | None, what: str) -> Table:
    import pandas as pd

    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"Give the {what} as a pandas DataFrame, not as {type(frame).__name__}.")
    table = Table(frame, id)
    if id is not None:
        table.refuse(table.column(id).isna().to_numpy(), f"{id} is missing", "Give every row an id.")
    return table

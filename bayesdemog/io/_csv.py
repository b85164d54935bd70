"""Tables out, with labels that a spreadsheet will not run."""

import os
import re
from collections.abc import Iterable
from typing import TYPE_CHECKING

from .._outputs import drafted

if TYPE_CHECKING:
    import pandas as pd

# Any apostrophes before it are counted in, so that the guard can be taken off again. A number is harmless.
_FORMULA = re.compile(r"'*(?![+-]?[\d.]+$)(\s*[=+@-]|[\t\r])")


def guarded(label: str) -> str:
    """Text that a spreadsheet will not run as a formula."""
    return f"'{label}" if _FORMULA.match(label) else label


def unguarded(label: str) -> str:
    return label[1:] if label.startswith("'") and _FORMULA.match(label[1:]) else label


def csv_text(frame: "pd.DataFrame") -> str:
    def safe(cell: object) -> object:
        return guarded(cell) if isinstance(cell, str) else cell

    frame = frame.rename(columns=safe)
    for at, kind in enumerate(frame.dtypes):
        if kind.kind == "O":
            frame.isetitem(at, frame.iloc[:, at].map(safe).array)
    return frame.to_csv(index=False, lineterminator="\n")


def write_csv(frame: "pd.DataFrame", path: str | os.PathLike[str], *, inputs: Iterable[object] = ()) -> None:
    """Write the columns of `frame`, without its index, as UTF-8. None of `inputs` is ever overwritten.

    The file appears whole or not at all. Text that begins as a formula does gets an apostrophe before it.
    """
    with drafted(path, inputs) as draft:
        draft.write_bytes(csv_text(frame).encode())

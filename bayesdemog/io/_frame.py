"""DataFrames, as rows of cells."""

import numbers
import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

from ..core.errors import InputError
from ._sheet import Row, Sheet, Typed, tidy

if TYPE_CHECKING:
    import pandas as pd

# What pandas makes of a blank name, and adds to one that it has met before.
_UNNAMED = re.compile(r"Unnamed: \d+(_level_\d+)?")
_REPEAT = re.compile(r"(.*\D)\.\d+")


def frame_sheet(frame: "pd.DataFrame") -> Sheet:
    import pandas as pd  # slow to import, and files do without it

    if isinstance(frame, pd.Series):
        frame = frame.to_frame("value" if frame.name is None else frame.name)
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"Give the path of a file or a pandas DataFrame, not {type(frame).__name__}.")
    return Sheet(row for row in _rows(frame) if any(row.cells))


def _rows(frame: "pd.DataFrame") -> Iterator[Row]:
    import pandas as pd

    levels = [frame.index.get_level_values(at) for at in range(frame.index.nlevels)]
    # Numbers in an index without a name are only positions.
    labels = [
        level
        for level in levels
        if (level.name not in frame.columns if level.name else not pd.api.types.is_numeric_dtype(level))
    ]
    depth = frame.columns.nlevels
    if not frame.columns.equals(pd.RangeIndex(frame.shape[1])) or labels:
        for at in range(depth):
            names = [_cell(level.name or "") if at == depth - 1 else "" for level in labels]
            yield Row(at + 1, names + _titles(_cells(frame.columns.get_level_values(at))))
    columns = [*map(_cells, labels), *(_cells(frame.iloc[:, at]) for at in range(frame.shape[1]))]
    for number, cells in enumerate(zip(*columns, strict=True), depth + 1):
        yield Row(number, list(cells))


def _titles(titles: list[str]) -> list[str]:
    present, repeats = set(titles), map(_REPEAT.fullmatch, titles)
    return [
        "" if _UNNAMED.fullmatch(title) else repeat[1] if repeat and repeat[1] in present else title
        for title, repeat in zip(titles, repeats, strict=True)
    ]


def _cells(column: "pd.Series | pd.Index") -> list[str]:
    return ["" if blank else _cell(value) for value, blank in zip(column, column.isna(), strict=True)]


def _cell(value: object) -> str:
    return Typed(value) if isinstance(value, numbers.Number) else tidy(str(value))

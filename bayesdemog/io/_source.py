"""The one way in: a path or a DataFrame becomes a Table."""

import numbers
import os
import re
from collections.abc import Iterable
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from ..core.errors import InputError
from ._labels import COLUMNS, KNOWN_COLUMNS, key
from ._notes import quoted
from ._table import Row, Table, Typed
from ._text import CODE_PAGE, DELIMITERS, read_text, split_rows, tidy

if TYPE_CHECKING:
    import pandas as pd

Source: TypeAlias = "str | os.PathLike[str] | pd.DataFrame"

_TITLE_ROWS = 30
# Every layout has one of these columns, and no data row holds their names.
_ANCHORS = COLUMNS["age"] | COLUMNS["q5"]
_FOOTNOTE = re.compile(r"(sources?|notes?|footnotes?)\b.*[: ]|[#*]", re.IGNORECASE)
_SPLIT_NUMBER = re.compile(r"(^|,)\d{1,3},\d{3}(,|$)")


def read_table(source: Source) -> Table:
    table = _from_file(_path(source)) if isinstance(source, str | os.PathLike) else _from_frame(source)
    if not table.rows:
        raise table.error(table.header, "there are no rows below the column names. Add the data.")
    return table


def stem(source: Source) -> str:
    """What to call a population that has no id."""
    if not isinstance(source, str | os.PathLike):
        return "census"
    path = Path(source)
    return Path(path.stem).stem if path.suffix.lower() == ".gz" else path.stem


def _path(source: "str | os.PathLike[str]") -> Path:
    name = os.fspath(source)
    if not name or "\n" in name or "\0" in name:
        raise InputError(f"{quoted(name)} is not the name of a file. Give a path or a DataFrame.")
    return Path(os.path.expanduser(name))


def _from_file(path: Path) -> Table:
    text, encoding = read_text(path)
    name = str(path)
    delimiter, start = _find_header(text, name)
    lines = list(split_rows(text, delimiter, name))
    if not lines:
        raise InputError(f"{name}: the file is empty. Give a table with column names in its first row.")
    titles = [number for number, cells in lines if number < start and not cells[0].lower().startswith("sep=")]
    header, *body = (Row(number, cells) for number, cells in lines if number >= start)
    footnotes = []
    while body and _is_footnote(body[-1], header):
        footnotes.append(body.pop().number)
    mark = "," if delimiter == ";" and len(header.cells) > 1 else "."
    table = Table(name, header, _squared(header, body, delimiter), mark, code_page=encoding == CODE_PAGE)
    if skipped := sorted(titles + footnotes):
        rows = f"row{'s' * (len(skipped) > 1)} {', '.join(map(str, skipped))}"
        table.note(f"left out the text above or below the table, in {rows}.")
    return table


def _find_header(text: str, name: str) -> tuple[str, int]:
    """The delimiter and the row that give the most known column names; failing that, the first row."""
    candidates = []
    for delimiter in DELIMITERS:
        # Quotes that make no sense with this delimiter may do so with another.
        with suppress(InputError):
            for number, cells in islice(split_rows(text[:100_000], delimiter, name), _TITLE_ROWS):
                names = set(map(key, cells))
                known = len(names & KNOWN_COLUMNS) if names & _ANCHORS else 0
                # The last term keeps the decimal commas of a single column from dividing it.
                candidates.append(((known, -number, len(cells), delimiter == ";"), delimiter, number))
    return max(candidates)[1:] if candidates else (",", 0)


def _is_footnote(row: Row, header: Row) -> bool:
    one_cell = not any(row.cells[1:]) or len(row.cells) < len(header.cells)
    return one_cell and _FOOTNOTE.match(row.cells[0]) is not None


def _squared(header: Row, body: Iterable[Row], delimiter: str) -> list[Row]:
    """Rows as wide as the header. A longer one has usually had a number split at its comma."""
    width = max(at for at, title in enumerate(header.cells) if title) + 1
    body = [row for row in body if row.cells != header.cells]  # joined files repeat the header
    usual = max(len(header.cells), min((len(row.cells) for row in body), default=0))
    rows = []
    for number, cells, _ in body:
        fault = None
        spilt = delimiter == "," and len(cells) > usual and _SPLIT_NUMBER.search(",".join(cells))
        if spilt or any(cells[width:]):
            fault = (
                f"there are more cells than the {width} column names. Name every column, "
                f"and put quotation marks round any value with {delimiter!r} in it."
            )
        rows.append(Row(number, cells + [""] * (len(header.cells) - len(cells)), fault))
    return rows


def _from_frame(frame: "pd.DataFrame") -> Table:
    import pandas as pd  # slow to import, and files do without it

    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"Give the path of a file or a pandas DataFrame, not {type(frame).__name__}.")
    if frame.columns.nlevels > 1:
        raise InputError("DataFrame: the columns have several levels. Give each column one name.")
    if levels := [name for name in frame.index.names if name is not None and name not in frame.columns]:
        frame = frame.reset_index(level=levels)
    if frame.columns.empty:
        raise InputError("DataFrame: it is empty. Give a table with named columns.")
    columns = []
    for at in range(frame.shape[1]):
        column = frame.iloc[:, at]
        columns.append(["" if blank else _cell(v) for v, blank in zip(column, column.isna(), strict=True)])
    rows = [Row(number, list(cells)) for number, cells in enumerate(zip(*columns, strict=True), 2)]
    header = Row(1, [tidy(str(title)) for title in frame.columns])
    return Table("DataFrame", header, [row for row in rows if any(row.cells)])


def _cell(value: object) -> str:
    if isinstance(value, numbers.Number):
        return Typed(value)
    return tidy(str(value))

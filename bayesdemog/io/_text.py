"""Delimited text, as rows of cells."""

import csv
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, suppress
from io import TextIOWrapper
from itertools import chain, islice
from typing import IO

from ..core.errors import InputError
from ._encoding import find_encoding
from ._header import HEAD_ROWS, best_row
from ._sheet import Row, Sheet, Tidied

# A space stands for any run of white space, as in the Human Mortality Database.
_DELIMITERS = ",;\t| "
_END = "\x01"


def text_sheet(file: IO[bytes], name: str, encoding: str | None, files: ExitStack) -> Sheet:
    encoding, assumed = find_encoding(file, name, encoding)
    file.seek(0)
    # Joined files keep marks in the middle, where they would hide a quotation mark from the parser.
    lines = (line.lstrip("\ufeff\x1a") for line in files.enter_context(TextIOWrapper(file, encoding)))
    head = list(islice(lines, 3 * HEAD_ROWS))
    if "".join(head[:9]).lstrip().lower().startswith(("<html", "<!doctype", "<?xml", "<table")):
        raise InputError(
            f"{name}: this is HTML or XML. Open it in a spreadsheet, and save it as xlsx or CSV."
        )
    if head and head[0].lower().lstrip('"').startswith("sep="):
        head[0] = "\n"
    delimiter = max(_DELIMITERS, key=lambda delimiter: _merit(head, delimiter, name))
    return Sheet(_rows(chain(head, lines), delimiter, name), delimiter, encoding if assumed else None)


def _merit(head: list[str], delimiter: str, name: str) -> tuple[object, ...]:
    """The best delimiter gives the most known column names, above rows of the same width."""
    rows: list[Row] = []
    # Quotes that make no sense with this delimiter may do so with another.
    with suppress(InputError):
        rows.extend(islice(_rows(head, delimiter, name), HEAD_ROWS))
    if not rows:
        return (-1,)
    at, known = best_row(rows)
    width = len(rows[at].cells)
    even = at + 1 < len(rows) and len(rows[at + 1].cells) == width
    if delimiter == " " and not (even and width > 1 and not any(set(",;|") & set(c) for c in rows[at].cells)):
        return (-1,)
    # The last term keeps the decimal commas of a single column from dividing it.
    return known - 0.5 * (delimiter == " "), even, width, delimiter == ";"


def _rows(lines: Iterable[str], delimiter: str, name: str) -> Iterator[Row]:
    """Each row that is not blank, under the number of its first line."""
    tidy = Tidied().__getitem__
    if delimiter == " ":
        for number, line in enumerate(lines, 1):
            if cells := [tidy(cell).strip('"') for cell in line.split()]:
                yield Row(number, cells)
        return
    # A quote left open swallows the rest of the file, and so swallows the end marker too.
    reader = csv.reader(chain(lines, [_END]), delimiter=delimiter, skipinitialspace=True)
    number = 1
    with suppress(csv.Error):
        for row in reader:
            if row and row[-1].endswith(_END):
                if row == [_END]:
                    return
                break
            if any(cells := list(map(tidy, row))):
                yield Row(number, cells)
            number = reader.line_num + 1
    raise InputError(f'{name}, row {number}: a cell has no end. Close or remove its quotation mark (").')

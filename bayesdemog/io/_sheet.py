"""Rows of cells, as any kind of file gives them, and the limits on their number."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from ..core.errors import InputError

MAX_BYTES = 1_000_000_000
MAX_ROWS = 10_000_000
MAX_COLUMNS = 16_384
MAX_CELLS = 200_000_000
# A sheet is held whole, blank cells included, while it is read.
MAX_SHEET_CELLS = 50_000_000

# Full-width letters and digits become ASCII; marks of no width, direction marks and soft hyphens go.
_PLAIN = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | dict.fromkeys(
    (0x200B, 0x200E, 0x200F, 0xAD, 0xFEFF)
)
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f]")


class Typed(str):
    """A cell that was a number in its source, so that its point is certainly a decimal point."""

    __slots__ = ()


class Row(NamedTuple):
    number: int
    cells: list[str]
    # Kept until the row is used, so that it costs only its own population.
    fault: str | None = None
    # For a row cut from a wider one: the names that its numbers stood under.
    titles: Mapping[int, str] | None = None
    # Where the rows of several sheets were put together.
    sheet: str | None = None


@dataclass(frozen=True)
class Sheet:
    """A text file, a sheet of a workbook, or a DataFrame."""

    # The rows that are not blank.
    rows: Iterator[Row]
    delimiter: str | None = None
    # The encoding, if it had to be assumed.
    code_page: str | None = None


class Book(NamedTuple):
    """The sheets of a source by name, each read on demand. One that cannot have several has the key ""."""

    sheets: Mapping[str, Callable[[], Sheet]]
    hidden: frozenset[str] = frozenset()


def too_large(name: str, what: str, limit: int) -> InputError:
    amount = f"{limit / 1e6:,g} MB" if what == "bytes" else f"{limit:,} {what}"
    return InputError(f"{name}: the table is over the limit of {amount}. Split it into smaller files.")


def tidy(cell: str) -> str:
    """A cell without the differences that nobody can see, which would part one id into two."""
    if not cell.isascii():
        # NFKC would do more, but it turns a footnote's raised 1 into a digit of the count.
        cell = unicodedata.normalize("NFC", cell).translate(_PLAIN)
    return " ".join((cell if cell.isprintable() else _CONTROL.sub(" ", cell)).split())


class Tidied(dict[str, str]):
    """`tidy`, with one string for all the cells that are alike. Most cells of a large file repeat."""

    def __missing__(self, cell: str) -> str:
        if len(self) > 100_000:
            self.clear()
        self[cell] = tidied = tidy(cell)
        return tidied

"""Spreadsheets: xlsx, xls and ods."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial, reduce
from typing import IO, Any
from zipfile import ZipFile

from ..core.errors import InputError
from . import _sheet
from ._sheet import Book, Row, Sheet, Tidied, Typed

# The column and the row of each xlsx cell that holds something.
_FILLED = re.compile(rb""" r=["']([A-Z]{1,9})(\d{1,12})["'][^<>/]*><(?:\w+:)?[vif]""")


def open_workbook(file: IO[bytes], name: str) -> Book:
    import python_calamine as calamine

    file.seek(0)
    with _damage_told(name):
        workbook = calamine.CalamineWorkbook.from_filelike(file)
    about = [sheet for sheet in workbook.sheets_metadata if sheet.typ == calamine.SheetTypeEnum.WorkSheet]
    return Book(
        {sheet.name: partial(_read, workbook, sheet.name, name) for sheet in about},
        frozenset(sheet.name for sheet in about if sheet.visible != calamine.SheetVisibleEnum.Visible),
    )


def check_extent(archive: ZipFile, name: str) -> None:
    """One stray cell in a far corner of an xlsx sheet would have calamine claim all the memory."""
    for member in archive.namelist():
        if not (member.endswith(".xml") and "sheet" in member.lower()):
            continue
        width, height, rest = 0, 0, b""
        with archive.open(member) as xml:
            while chunk := xml.read(1 << 22):
                if cells := _FILLED.findall(rest + chunk):
                    letters, rows = map(set, zip(*cells, strict=True))
                    last = max(letters, key=lambda column: (len(column), column))
                    width = max(width, reduce(lambda number, letter: 26 * number + letter - 64, last, 0))
                    height = max(height, *map(int, rows))
                _check_cells(width, height, name)
                rest = chunk[-400:]


def _check_cells(width: int, height: int, name: str) -> None:
    if width * height > _sheet.MAX_SHEET_CELLS:
        raise InputError(
            f"{name}: a sheet reaches row {height:,} and column {width:,}, over the limit of "
            f"{_sheet.MAX_SHEET_CELLS:,} cells. Clear any stray cells, or save the table as CSV."
        )


@contextmanager
def _damage_told(name: str) -> Iterator[None]:
    from python_calamine import PasswordError

    try:
        yield
    except PasswordError:
        raise InputError(f"{name}: the workbook has a password. Save a copy without it.") from None
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in Rust is not an Exception
        raise InputError(
            f"{name}: cannot be read as a spreadsheet ({error}). It is damaged, or has more than "
            f"{_sheet.MAX_SHEET_CELLS:,} cells in a sheet. Fetch it again, or save the table as CSV."
        ) from None


def _read(workbook: Any, sheet_name: str, name: str) -> Sheet:
    with _damage_told(name):
        sheet = workbook.get_sheet_by_name(sheet_name)
    if sheet.end is None:
        return Sheet(iter(()))
    _check_cells(sheet.end[1] + 1, sheet.end[0] + 1, name)
    return Sheet(_rows(sheet))


def _rows(sheet: Any) -> Iterator[Row]:
    tidied = Tidied()

    def text(value: object) -> str:
        if isinstance(value, str):
            return tidied[value]
        if isinstance(value, int | float) and not isinstance(value, bool):
            # A spreadsheet has no 2009.0 apart from 2009.
            return Typed(repr(value).removesuffix(".0"))
        return str(value)

    for number, values in enumerate(sheet.iter_rows(), 1):
        if any(cells := list(map(text, values))):
            yield Row(number, cells)

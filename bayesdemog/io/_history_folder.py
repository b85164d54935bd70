"""The files of a history's folder, read row by row into blocks."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import chain, islice
from operator import itemgetter
from pathlib import Path
from typing import TypeAlias

from ..core.errors import InputError
from ._dates import readings
from ._figures import is_number, values_of
from ._header import HEAD_ROWS
from ._history_blocks import Block
from ._history_layout import BY_AGE, KINDS, Layout, find_layout
from ._notes import note, quoted, row_list, some
from ._publishers import WPP, WPP_SHEET
from ._sexes import is_both, is_total
from ._sheet import Row, Typed
from ._source import open_book
from ._units import is_only_a_unit
from ._words import fold

Timeline: TypeAlias = dict[float, list[Block]]

# The quantity under which the UN's populations of 1 January are kept.
NEW_YEAR = "1 January"
_SUFFIX = re.compile(r"(\.(csv|tsv|txt|xlsx?|ods|gz|zip))+$", re.IGNORECASE)
_COLUMNS = {
    "population": "code, year, sex, age, population",
    "mortality": "code, period_start, sex, age, mx",
    "fertility": "code, period_start, age, asfr",
}
_MAIN_VARIANTS = ("medium", "estimates")
# The UN numbers its countries below this, and its regions and other groups from it on.
_FIRST_REGION = 900
_NEWEST_REVISION = 2024


@dataclass
class Place:
    """One country's rows. Its code is "" if the files have none."""

    code: str
    name: str = ""
    quantities: defaultdict[str, Timeline] = field(default_factory=lambda: defaultdict(dict))
    # Rows whose year is not understood, each with its file and that cell.
    undated: list[tuple[str, int, str]] = field(default_factory=list)


@dataclass
class Folder:
    name: str
    places: dict[str, Place] = field(default_factory=dict)
    # The tables that were read, and the last year kept of each.
    layouts: dict[Layout, float] = field(default_factory=dict)
    # The last year that is no projection.
    last: float = float("inf")
    # The files that hold those tables.
    paths: list[str] = field(default_factory=list)

    def holding(self, quantity: str) -> list[Layout]:
        return [own for own in self.layouts if any(column.quantity == quantity for column in own.numbers)]

    def files(self, quantity: str) -> str:
        return " and ".join(own.table.name for own in self.holding(quantity))


def read_folder(name: str) -> Folder:
    folder, paths = Folder(name), _paths(name)
    named: dict[str, Path] = {}
    for path in paths:
        kind = _SUFFIX.sub("", path.name).strip().lower()
        if kind in KINDS and named.setdefault(kind, path) != path:
            raise InputError(f"{name}: both {named[kind].name} and {path.name} are there. Keep one of them.")
    for kind, path in named.items():
        _read_file(folder, path, kind)
    unused = []
    if not BY_AGE.keys() <= named.keys() or any(own.is_un for own in folder.layouts):
        unused = [path.name for path in paths if path not in named.values() and not _read_other(folder, path)]
    for kind, columns in _COLUMNS.items():
        if not folder.holding(kind):
            raise InputError(
                f"{name}: there is no table of {kind} by age{' and sex' * ('sex' in columns)}. Add "
                f"{kind}.csv with the columns {columns}, or the UN's download of it."
            )
    if any(own.is_un for own in folder.layouts):
        if unused:
            note(f"{name}: did not use {some(unused)}.")
        _end_estimates(folder)
    _join_codeless(folder)
    return folder


def _paths(name: str) -> list[Path]:
    try:
        paths = sorted(Path(name).iterdir())
    except FileNotFoundError:
        raise InputError(f"{name}: there is no such folder. Check the name.") from None
    except NotADirectoryError:
        raise InputError(f"{name}: this is a file. Name the folder that holds the tables.") from None
    except OSError as error:
        raise InputError(f"{name}: cannot be read ({error.strerror}). Check the name and access.") from None
    # Systems and spreadsheets leave hidden copies and lock files beside the real ones.
    return [own for own in paths if _SUFFIX.search(own.name) and own.name[0] not in ".~" and not own.is_dir()]


def _read_other(folder: Folder, path: Path) -> bool:
    """A file that shows no sign of being needed may be unreadable at no cost."""
    before = len(folder.layouts)
    try:
        _read_file(folder, path, None)
    except InputError as error:
        if len(folder.layouts) > before:
            raise
        note(f"{error} It was left out.")
    return len(folder.layouts) > before


def _read_file(folder: Folder, path: Path, kind: str | None) -> None:
    with open_book(path, None) as book:
        titles = [title for title in book.sheets if title not in book.hidden] or list(book.sheets)
        # The other sheets of the UN's workbooks are projections, and large.
        titles = [title for title in titles if fold(title).startswith("estimates")] or titles
        errors, before = [], len(folder.layouts)
        for title in titles:
            name = f"{path}, sheet {title!r}" if len(book.sheets) > 1 else str(path)
            sheet = book.sheets[title]()
            head = list(islice(sheet.rows, HEAD_ROWS))
            try:
                layout = find_layout(head, sheet, name, kind)
            except InputError as error:
                errors.append(error)
                continue
            if layout:
                below = (row for row in head if row.number > layout.table.header.number)
                _Reader(folder, layout).read(chain(below, sheet.rows))
    if errors and len(folder.layouts) == before:
        raise errors[0]
    folder.paths += [str(path)] * (len(folder.layouts) > before)
    for fault in errors:
        note(f"{fault} The sheet was left out.")


class _Reader:
    """Files one table's cells under their country, quantity, year and sex."""

    def __init__(self, folder: Folder, layout: Layout) -> None:
        self.folder, self.layout, self.table = folder, layout, layout.table
        self.variant = self.table.named("Variant") if layout.is_un else None
        self.middle = self.table.named("MidPeriod") if self.table.publisher == WPP else None
        # 1 January of the next year ends the last one.
        self.limit = _last_estimate(layout.revision or _NEWEST_REVISION) + 1 if layout.is_un else float("inf")
        self.blocks: dict[tuple[str, float, str, str], Block] = {}
        self.skipped: defaultdict[str, list[int]] = defaultdict(list)
        self.names: set[str] = set()
        folder.layouts[layout] = 0

    def read(self, rows: Iterable[Row]) -> None:
        layout, width = self.layout, len(self.table.headings)
        labels = [at for at in (layout.code, layout.time, layout.sex, self.variant) if at is not None]
        labels_of, last, age = itemgetter(*labels), None, layout.age
        targets: list[tuple[int, str, Block]] = []
        typed = self.table.delimiter is None
        for row in rows:
            cells = row.cells
            if len(cells) < width:
                cells += [""] * (width - len(cells))
            if (own := labels_of(cells)) != last:
                targets = self._targets(row)
                # Each row that is left out of a user's table is told.
                last = own if targets or layout.is_un else None
            for at, label, block in targets:
                cell = cells[at]
                if typed and isinstance(cell, Typed) and "." in cell and "e" not in cell:
                    cell += "e0" * (len(cell.partition(".")[2]) == 3)  # a point that cannot mark thousands
                block.ages.append(label if age is None else cells[age])
                block.rows.append(row.number)
                block.text += f"{cell}\t".encode()
                if len(cells) > width and any(cells[width:]):
                    block.overflow = row.number
        self._tell()

    def _targets(self, row: Row) -> list[tuple[int, str, Block]]:
        """For each column of numbers: its position, its age if it has one, and its block."""
        layout, cells = self.layout, row.cells
        code, sex = ("" if at is None else cells[at] for at in (layout.code, layout.sex))
        if layout.is_un and not self._is_wanted(row, code):
            return []
        if layout.time is None:
            if code and layout.name is not None:
                self._place(code, row).name = cells[layout.name]
            return []
        time = _time(cells[layout.time])
        if time is None and not any(is_number(cells[column.at]) for column in layout.numbers):
            if any(map(is_only_a_unit, cells)):
                raise self.table.error(row, "a unit stands below the table. Put it in the column's name.")
            return self._skip(row, "which hold no data")
        if time is None and any(cell and is_total(cell) for cell in (code, cells[layout.time])):
            return self._skip(row, "which are totals")
        if layout.code is not None and not code:
            return self._skip(row, "which have no code")
        if time is None:
            self._place(code, row).undated.append((self.table.name, row.number, cells[layout.time]))
            return []
        if time[0] > self.limit:
            return []
        self.folder.layouts[layout] = max(self.folder.layouts[layout], time[0])
        if is_both(sex) and layout.numbers and layout.numbers[0].quantity in ("population", "mortality"):
            return [] if layout.is_un else self._skip(row, "which are for both sexes")
        return self._blocks(row, self._place(code, row), *time, sex)

    def _blocks(
        self, row: Row, place: Place, year: float, span: int, sex: str
    ) -> list[tuple[int, str, Block]]:
        # The files for 1 January differ from those for 1 July in this column alone.
        new_year = self.middle is not None and _time(row.cells[self.middle]) == (year, 0)
        found = []
        for column in self.layout.numbers:
            own_sex = (column.sex or sex) if column.quantity in ("population", "mortality") else ""
            if own_sex == "both":
                continue
            quantity = NEW_YEAR if new_year and column.quantity == "population" else column.quantity
            if (label := (place.code, year, quantity, own_sex)) not in self.blocks:
                self.blocks[label] = Block(self.layout, column, own_sex, span)
                place.quantities[quantity].setdefault(year, []).append(self.blocks[label])
            found.append((column.at, column.age, self.blocks[label]))
        return found

    def _is_wanted(self, row: Row, code: str) -> bool:
        if self.variant is not None and fold(row.cells[self.variant]) not in _MAIN_VARIANTS:
            return False
        return not (_same(code).isdecimal() and int(_same(code)[:9]) >= _FIRST_REGION)

    def _place(self, code: str, row: Row) -> Place:
        if (same := _same(code)) not in self.folder.places:
            self.folder.places[same] = Place(str(code).removesuffix(".0"))
        place, name = self.folder.places[same], self.layout.name
        if name is not None:
            place.name = place.name or row.cells[name]
            self.names.add(row.cells[name])
        return place

    def _skip(self, row: Row, why: str) -> list[tuple[int, str, Block]]:
        self.skipped[why].append(row.number)
        return []

    def _tell(self) -> None:
        table = self.table
        for why, rows in self.skipped.items():
            table.note(f"left out the rows {why}: {row_list(rows)}.")
        if table.titles and not self.layout.is_un:
            table.note(f"left out the titles above row {table.header.number}.")
        if table.code_page and (names := sorted(own for own in self.names if not own.isascii())):
            table.note(
                f"read as {table.code_page}, which gives {some(names)}. If that is wrong, save it as UTF-8."
            )
        if (
            table.publisher == WPP_SHEET
            and table.delimiter
            and self.layout in self.folder.holding("population")
        ):
            table.note(
                "a sheet saved as text may be rounded to whole thousands. The workbook itself is exact."
            )


@lru_cache(maxsize=4096)
def _same(code: str) -> str:
    """A spreadsheet makes 4 of 004, and pandas 4.0."""
    number = re.fullmatch(r"0*([0-9]+)(?:[.,]0+)?", code)
    return number[1] if number else code.casefold()


@lru_cache(maxsize=4096)
def _time(cell: str) -> tuple[float, int] | None:
    """The year, or the first year of a period and its length."""
    for value in values_of(cell).values():
        if 1000 <= value < 3000:
            return value, 0
    for date in readings(cell):
        if date.years > 1:
            return date.value - date.years / 2, date.years
        if abs(date.value % 1 - 0.5) < 0.01:  # a whole year stands for its middle
            return date.value // 1, 0
    return None


def _last_estimate(revision: int) -> int:
    """Until 2019 the UN estimated up to the nearest fifth year, and since then up to the year before."""
    return revision - 1 if revision > 2019 else (revision + 1) // 5 * 5


def _end_estimates(folder: Folder) -> None:
    """The bulk files call their estimates "Medium" too, so that only the revision says where these end."""
    revisions = {own.revision: own.table.name for own in folder.layouts if own.revision}
    if len(revisions) > 1:
        first, second, *_ = revisions.values()
        raise InputError(f"{first} and {second} are of different revisions. Keep the files of one.")
    tables = (own.quantities["mortality"].values() for own in folder.places.values())
    if revisions:
        revision, why = next(iter(revisions)), ""
    elif any(block.span for own in tables for blocks in own for block in blocks):
        revision, why = 2019, " (known by its five-year periods)"
    elif any(folder.layouts[own] == _last_estimate(_NEWEST_REVISION) for own in folder.holding("mortality")):
        revision, why = _NEWEST_REVISION, " (known by the end of its life tables)"
    else:
        revision, why = 2022, " (assumed: for a later one, put its name, as in WPP2024, in a file's name)"
    folder.last = _last_estimate(revision)
    note(
        f"{folder.name}: read the countries of the UN's {revision} revision{why}, without regions or other "
        f"variants. No history goes beyond {folder.last}, since later years are the UN's projections."
    )


def _join_codeless(folder: Folder) -> None:
    """Tables without codes belong to the one country that the others have."""
    codeless = folder.places.pop("", None)
    if codeless is None:
        return
    others = [own for own in folder.places.values() if own.quantities]
    if len(others) > 1:
        layout = next(own for own in folder.layouts if own.code is None)
        mend = f"Add it, since other files have several, such as {quoted(others[0].code)}."
        raise layout.table.missing("'code'", mend)
    if not others and len(folder.places) != 1:
        folder.places = {"": Place(Path(folder.name).resolve().name)}
    (place,) = others or folder.places.values()
    place.undated += codeless.undated
    for quantity, timeline in codeless.quantities.items():
        for year, blocks in timeline.items():
            place.quantities[quantity].setdefault(year, []).extend(blocks)

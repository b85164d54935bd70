"""A table of text cells that knows where each row came from."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeVar

from ..core.errors import InputError
from ._labels import COLUMNS, PLACE_COLUMNS, key
from ._notes import note, some

K = TypeVar("K")
T = TypeVar("T")


class Typed(str):
    """A cell that was a number in its source, so that its point is certainly a decimal point."""


class Row(NamedTuple):
    number: int
    cells: list[str]
    # Kept until the row is used, so that it costs only its own population.
    fault: str | None = None


@dataclass(frozen=True)
class Table:
    """A whole file, or the rows of one population in it."""

    name: str
    header: Row
    rows: Sequence[Row]
    # The decimal mark that usually goes with the file's delimiter.
    usual_mark: str = "."
    # Whether the encoding had to be assumed.
    code_page: bool = False
    # Which population this is, as in "id c280".
    part: str | None = None
    whole: "Table | None" = None
    # What has been learned about the whole file, shared by its parts to keep reading linear.
    marks: dict[tuple[int, ...], set[str]] = field(default_factory=dict)

    def error(self, row: Row | None, text: str) -> InputError:
        return InputError(f"{self._where(row)}: {text}")

    def note(self, text: str) -> None:
        note(f"{self._where(None)}: {text}")

    def _where(self, row: Row | None) -> str:
        return ", ".join(filter(None, (self.name, self.part, row and f"row {row.number}")))

    def parse(self, row: Row, column: int, read: Callable[[str], T]) -> T:
        """One cell's value. An error from `read` gains the file and the row."""
        try:
            return read(row.cells[column])
        except InputError as error:
            raise self.error(row, str(error)) from None

    def title(self, column: int) -> str:
        return self.header.cells[column]

    def values(self, column: int) -> list[str]:
        """The distinct cells of a column, in file order."""
        return list(dict.fromkeys(row.cells[column] for row in self.rows))

    def only(self, rows: Sequence[Row], label: str | None = None) -> "Table":
        """Some of the rows. Messages about them add `label` to the id."""
        part = ", ".join(filter(None, (self.part, label))) or None
        return replace(self, rows=rows, part=part, whole=self.whole or self)

    def find(self, role: str) -> int | None:
        """The column that plays `role`. Its own name comes before its other spellings."""
        for names in ({key(role)}, COLUMNS[role]):
            found = [at for at, title in enumerate(self.header.cells) if key(title) in names]
            if found:
                return self._single(found, role)
        return None

    def require(self, role: str) -> int:
        column = self.find(role)
        if column is None:
            raise self.missing(f"{role!r}")
        return column

    def missing(self, wanted: str) -> InputError:
        titles = some(filter(None, self.header.cells), 12)
        return self.error(self.header, f"there is no column {wanted}, only {titles}. Add or rename one.")

    def named(self, title: str) -> int | None:
        """The column that the user calls `title`."""
        for fold in (str, str.casefold, key):
            found = [at for at, cell in enumerate(self.header.cells) if cell and fold(cell) == fold(title)]
            if found:
                return self._single(found, title)
        return None

    def _single(self, found: list[int], role: str) -> int:
        if len(found) > 1:
            first, second = (f"{at + 1} ({self.title(at)!r})" for at in found[:2])
            raise self.error(self.header, f"columns {first} and {second} both give {role}. Keep one of them.")
        return found[0]

    def others(self, used: Iterable[int | None]) -> list[int]:
        """The named columns that are not among `used`."""
        taken = set(used)
        return [at for at, title in enumerate(self.header.cells) if title and at not in taken]

    def split(self, by: int) -> dict[str, "Table"]:
        """The rows of each id, in file order."""
        rows: dict[str, list[Row]] = {}
        for row in self.rows:
            if row.fault and by > 0:  # its cells may have shifted, the id among them
                raise self.error(row, row.fault)
            cell = row.cells[by]
            if not cell:
                raise self.error(row, f"{self.title(by)!r} is blank. Fill it in on every row.")
            rows.setdefault(cell.removesuffix(".0") if isinstance(cell, Typed) else cell, []).append(row)
        if self.code_page and (accented := [name for name in rows if not name.isascii()]):
            self.note(
                f"the file is not UTF-8 and was read as Windows-1252, which gives {some(accented)}. "
                "If that is wrong, save it as UTF-8."
            )
        return {
            name: replace(self, rows=own, part=f"{self.title(by)} {name}", whole=self)
            for name, own in rows.items()
        }

    def check_rows(self) -> None:
        for row in self.rows:
            if row.fault:
                raise self.error(row, row.fault)

    def place_columns(self, columns: Iterable[int]) -> list[int]:
        """Those of `columns` that are named like an id or a place, and hold several values."""
        return [at for at in columns if key(self.title(at)) in PLACE_COLUMNS and len(self.values(at)) > 1]

    def check_one_population(self, keys: Sequence[int | None], extra: Sequence[int], reader: str) -> None:
        """Refuse rows that one of the `extra` columns divides. The `keys` should tell all rows apart."""
        # A column with a new value on most rows is a row number or a measurement.
        dividing = [at for at in extra if 1 < len(self.values(at)) <= len(self.rows) / 2]
        if not dividing:
            return
        if places := self.place_columns(dividing):
            raise self.several(places[0], reader)
        labels = [tuple(row.cells[at] for at in keys if at is not None) for row in self.rows]
        for column in dividing:
            apart = {(label, row.cells[column]) for label, row in zip(labels, self.rows, strict=True)}
            if len(apart) > len(set(labels)):
                raise self.several(column, reader)

    def several(self, column: int, reader: str) -> InputError:
        title, first = self.title(column), self.rows[0].cells[column]
        mend = (
            "Keep the rows of one of them, or give each an id of its own."
            if self.part
            else f"Keep one, or read them all with --by {title} (in Python, {reader} with by={title!r})."
        )
        return self.error(
            next(row for row in self.rows if row.cells[column] != first),
            f"column {title!r} holds several populations: {some(self.values(column))}. {mend}",
        )


def read_each(parts: Mapping[K, Table], read: Callable[[Table], T]) -> dict[K, T | InputError]:
    """Read every population, so that a fault in one does not lose the others."""
    results: dict[K, T | InputError] = {}
    for name, part in parts.items():
        try:
            part.check_rows()
            results[name] = read(part)
        except InputError as error:
            results[name] = error.with_traceback(None)
    return results


def or_raise(result: T | InputError) -> T:
    if isinstance(result, InputError):
        raise result
    return result

"""Headings among the rows, such as "Males" or a district, made into columns."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from ._ages import age_or_none
from ._captions import sex_in
from ._dates import readings
from ._figures import is_missing, is_number
from ._headings import Heading, heading
from ._notes import row_list
from ._sexes import ONE_SEX, is_both
from ._sheet import Row
from ._table import Table
from ._words import RURAL, URBAN, key, unmarked

SECTION = "section"
_ROLES = {"sex": "sex", "year": "year", "residence": None, SECTION: None}
_TOTAL = "Total"


def with_sections(table: Table) -> Table:
    """A heading stands alone on its row, or carries the total of the ages below it."""
    stub = table.find("age")
    alone = _lone_cells(table)
    totals = _totals(table, stub, alone) if stub is not None else {}
    mixed = _mixed_column(table) if stub is None else None
    if mixed is not None:
        totals = {at: row.cells[mixed] for at, row in enumerate(table.rows) if at not in alone}
    texts = alone | totals
    if not texts:
        return table
    kinds = {at: _kind(table, text, mixed) for at, text in texts.items()}
    count = Counter(filter(None, kinds.values()))
    # The kind with the most headings is the innermost, and a heading that only says "Total" is of that kind.
    inner = max(count, key=count.__getitem__, default=SECTION)
    state = {kind: _before_any(table, kind) for kind in count}
    rows: list[Row] = []
    columns: dict[str, list[str]] = {kind: [] for kind in count}
    for at, row in enumerate(table.rows):
        if at in texts and count:
            kind, text = kinds[at], unmarked(texts[at]).rstrip(":")
            if kind or is_both(text):
                state |= {other: _TOTAL for other in count if kind and count[other] > count[kind]}
                state[kind or inner] = (sex_in(text) or text) if kind == "sex" else text
                if not kind and mixed is not None and SECTION in state and not rows:
                    state[SECTION] = text
        if at in alone:
            continue
        if at in totals and stub is not None:
            row.cells[stub] = "total"
        rows.append(row)
        for kind, cells in columns.items():
            cells.append(state[kind])
    if alone:
        table.note(f"read {row_list(table.rows[at].number for at in alone)} as headings, with no data.")
    table = replace(table, rows=rows)
    if mixed is not None:
        for row in rows:
            row.cells[mixed] = ""
        title = table.title(mixed)
        table = table.with_headings({mixed: Heading("")})
    for kind, cells in columns.items():
        named = (
            Heading(title, "place") if mixed is not None and kind == SECTION else Heading(kind, _ROLES[kind])
        )
        table = table.with_column(named, cells)
    return table


def _lone_cells(table: Table) -> dict[int, str]:
    """The rows that hold one piece of text, by position."""
    numbers, ages, found = table.columns("number"), table.columns("age"), {}
    for at, row in enumerate(table.rows):
        if row.cells.count("") != len(row.cells) - 1:
            continue
        ((column, text),) = ((column, cell) for column, cell in enumerate(row.cells) if cell)
        age = age_or_none(text) if column in ages else None
        if (age and age.kind != "total") or (column in numbers and is_number(text) and not readings(text)):
            continue
        if column in numbers and is_missing(text):
            continue
        found[at] = text
        below = table.rows[at + 1] if at + 1 < len(table.rows) else None
        if below and table.headings[column].role not in (None, "age", "number") and not below.cells[column]:
            # It is the label of its own column, set a row early.
            below.cells[column], found[at] = text, ""
    return found


def _totals(table: Table, stub: int, alone: dict[int, str]) -> dict[int, str]:
    """The rows that have other text for an age, and come just before age 0 or another like them."""
    ages = {cell: age_or_none(cell) for cell in table.values(stub)}
    strange = {
        cell for cell, age in ages.items() if cell and age is None and (readings(cell) or not is_number(cell))
    }
    if not strange:
        return {}
    found: dict[int, str] = {}
    starts = False
    for at in range(len(table.rows) - 1, -1, -1):
        cell = table.rows[at].cells[stub]
        age = ages[cell]
        if at in alone:
            continue
        if starts and (cell in strange or str(age) == "total"):
            found[at] = cell
        else:
            starts = age is not None and age.is_group and age.first == 0
    return found if strange.intersection(found.values()) else {}


def _mixed_column(table: Table) -> int | None:
    """With ages across: a column that has each place's name, and then its males and females."""
    if any(name.sex or name.role == "sex" for name in table.headings):
        return None
    for column in table.columns("place"):
        if len(ONE_SEX.intersection(key(cell) for cell in table.values(column) if len(cell) > 2)) > 1:
            return column
    return None


def _kind(table: Table, text: str, mixed: int | None) -> str | None:
    """None for a heading that divides nothing by itself."""
    if not text or is_both(text) or str(age_or_none(text)) == "total" or heading(text).role in ("age", "sex"):
        return None
    sexed = any(name.sex or name.role == "sex" for name in table.headings)
    if not sexed and (key(text) in ONE_SEX or (mixed is None and sex_in(text) and _only_sex(text))):
        return "sex"
    if readings(text) and not any(name.year or name.role in ("date", "year") for name in table.headings):
        return "year"
    return "residence" if key(text) in URBAN | RURAL else SECTION


def _only_sex(text: str) -> bool:
    """Whether a heading is "Female population" or "Table 2: Males", and not "Nairobi, males"."""
    label = heading(text).label.split()
    return not label or key(label[0]) in ("table", "tableau", "cuadro", "tabla", "tabela", "quadro")


def _before_any(table: Table, kind: str) -> str:
    """What the rows above the first heading belong to. Its heading may stand above the column names."""
    last: Sequence[str] = table.titles[-1:]
    if kind == "sex":
        return next(filter(None, map(sex_in, last)), _TOTAL)
    if kind == "year":
        return next(filter(readings, last), "")
    stub = table.find("age")
    starts_with_total = stub is not None and str(age_or_none(table.rows[0].cells[stub])) == "total"
    above = [text for text in last if _kind(table, text, None) == kind and not heading(text).measure]
    return above[0] if above and not starts_with_total else _TOTAL

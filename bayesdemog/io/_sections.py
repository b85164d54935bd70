"""Headings among the rows, such as "Males" or a district, made into columns."""

import re
from collections import Counter
from dataclasses import replace

from ._ages import age_or_none
from ._captions import is_about_a_sex
from ._dates import readings
from ._figures import is_missing, is_number
from ._headings import Heading, heading
from ._notes import quoted, row_list
from ._sexes import ONE_SEX, is_both, sex_in
from ._table import Table
from ._units import is_only_a_unit, unit_in
from ._words import RURAL, URBAN, fold, key, unmarked

SECTION = "section"
_ROLES = {"sex": "sex", "year": "year", "residence": None, SECTION: None}
_TOTAL = "Total"
_TABLE_NUMBER = re.compile(r"^(table|tableau|cuadro|tabla|tabela|quadro)\b[ \d]*", re.IGNORECASE)
# How REDATAM begins the heading of a place.
_AREA = re.compile(r"^[A\xc1]REA # ?\w+", re.IGNORECASE)


def with_sections(table: Table) -> Table:
    """A heading stands alone on its row, or carries the total of the ages below it."""
    table = _without_unit_rows(table)
    stub, alone = table.find("age"), _lone_cells(table)
    totals = _totals(table, stub, alone) if stub is not None else {}
    mixed = _mixed_column(table) if stub is None else None
    if mixed is not None:
        totals = {at: row.cells[mixed] for at, row in enumerate(table.rows) if at not in alone}
    texts = {at: unmarked(text).rstrip(":") for at, text in (alone | totals).items()}
    if not texts:
        return table
    columns = _labels(table, texts)
    for at in totals:
        for column, cell in ((stub, "total"), (mixed, "")):
            if column is not None:
                table.rows[at].cells[column] = cell
    if alone:
        table.note(f"read {row_list(table.rows[at].number for at in alone)} as headings, with no data.")
    kept = [at for at in range(len(table.rows)) if at not in alone]
    table = replace(table, rows=[table.rows[at] for at in kept])
    names = {kind: Heading(kind, _ROLES[kind]) for kind in columns}
    if mixed is not None:
        names[SECTION], table = table.headings[mixed], table.with_headings({mixed: Heading("")})
    for kind, cells in columns.items():
        table = table.with_column(names[kind], [cells[at] for at in kept])
    return table


def _labels(table: Table, texts: dict[int, str]) -> dict[str, list[str]]:
    """For each kind of heading, the one that each row stands under."""
    # One sex alone among the headings is a place, as Man is in Côte d'Ivoire.
    sexes = {_sex(text) for text in (*texts.values(), *table.titles[-1:])} - {None}
    by_sex = not any(name.sex or name.role == "sex" for name in table.headings) and (
        len(sexes) > 1 or all(_sex(text) or is_both(text) or not text for text in texts.values())
    )
    meanings = {at: _meaning(table, text, by_sex) for at, text in texts.items()}
    count = Counter(kind for meaning in meanings.values() for kind in meaning)
    state = {kind: _before_any(table, kind, by_sex) for kind in count}
    columns: dict[str, list[str]] = {kind: [] for kind in count}
    for at in range(len(table.rows) if count else 0):
        if at in texts:
            # The kind with the most headings is the innermost, and "Total" alone is of that kind.
            meaning = meanings[at] or ({count.most_common(1)[0][0]: _TOTAL} if is_both(texts[at]) else {})
            state |= {
                inner: _TOTAL for kind in meaning for inner in count if count[inner] > count[kind]
            } | meaning
        for kind, cells in columns.items():
            cells.append(state[kind])
    return columns


def _without_unit_rows(table: Table) -> Table:
    """A line such as "Numbers in thousands" is one of the titles, wherever it stands."""
    first = table.rows[:3]
    units = [
        row
        for row in first
        if row.cells.count("") == len(row.cells) - 1 and is_only_a_unit("".join(row.cells))
    ]
    if not units:
        return table
    rows = [*(row for row in first if row not in units), *table.rows[3:]]
    return replace(table, rows=rows, titles=[*("".join(row.cells) for row in units), *table.titles])


def _lone_cells(table: Table) -> dict[int, str]:
    """The rows that hold one piece of text, by position."""
    numbers, ages, found = table.columns("number"), table.columns("age"), {}
    years = []
    for at, row in enumerate(table.rows):
        if row.cells.count("") < len(row.cells) - 2:
            continue
        (column, text), *others = [(column, cell) for column, cell in enumerate(row.cells) if cell] or [
            (0, "")
        ]
        age = age_or_none(text) if column in ages else None
        if others and _AREA.fullmatch(text):
            found[at] = others[0][1]
        elif others or (age and age.kind != "total") or (column in numbers and is_missing(text)):
            continue
        elif column in numbers and is_number(text):
            years += [(at, text)] * bool(readings(text))
        else:
            found[at] = text
            below = table.rows[at + 1] if at + 1 < len(table.rows) else None
            if (
                below
                and table.headings[column].role not in (None, "age", "number")
                and not below.cells[column]
            ):
                # It is the label of its own column, set a row early.
                below.cells[column], found[at] = text, ""
    # One number alone is more likely a total than a year.
    return found | dict(years if len(years) > 1 else ())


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


def _sex(text: str) -> str | None:
    if key(text) in ONE_SEX:
        return sex_in(text) or text
    return sex_in(text) if is_about_a_sex(text) else None


def _meaning(table: Table, text: str, by_sex: bool) -> dict[str, str]:
    """What a heading says, by kind: "Nairobi, males" says two things, and "Age group" nothing."""
    name = heading(text)
    if not text or is_both(text) or str(age_or_none(text)) == "total" or name.role in ("age", "sex"):
        return {}
    found = {}
    if by_sex and (sex := _sex(text)):
        found["sex"] = sex
    if name.year and not any(other.year or other.role in ("date", "year") for other in table.headings):
        found["year"] = name.year
    label = _TABLE_NUMBER.sub("", name.label) if found else text
    if label:
        found["residence" if key(label) in URBAN | RURAL else SECTION] = label
    return found


def _before_any(table: Table, kind: str, by_sex: bool) -> str:
    """What the rows above the first heading belong to. Their heading may stand above the column names."""
    stub, text = table.find("age"), _AREA.sub("", "".join(table.titles[-1:])).strip()
    starts_with_total = stub is not None and str(age_or_none(table.rows[0].cells[stub])) == "total"
    if kind == SECTION and (starts_with_total or heading(text).measure):
        return _TOTAL
    if kind == SECTION and unit_in(fold(text))[0] and not is_only_a_unit(text) and len(table.titles) == 1:
        raise table.error(
            table.header,
            f"the unit in {quoted(text)} may be for one table or for all. Give it a row of its own.",
        )
    return _meaning(table, text, by_sex).get(kind, "" if kind == "year" else _TOTAL)

"""Headings among the rows, such as "Males" or a district, made into columns."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from itertools import count

from ._ages import age_or_none
from ._captions import is_about_a_sex
from ._dates import readings
from ._figures import is_missing, is_number
from ._headings import Heading, heading
from ._notes import quoted, row_list, some
from ._sexes import ONE_SEX, is_both, is_total, sex_in
from ._table import Table
from ._units import is_only_a_unit, unit_in
from ._words import PLACE, RURAL, URBAN, fold, key, phrase, unmarked

SECTION = "section"
# From the outermost kind of heading to the innermost, unless the table shows otherwise.
_ROLES = {"year": "year", SECTION: None, "residence": None, "sex": "sex"}
_TOTAL = "Total"
_TABLE_NUMBER = re.compile(r"^(table|tableau|cuadro|tabla|tabela|quadro)\b[ \d]*", re.IGNORECASE)
# What may go before the name of a place. "AREA # 01" is REDATAM's.
_AREA = re.compile(rf"^([A\xc1]REA # ?\w+|({'|'.join(sorted(PLACE))}) ?:)", re.IGNORECASE)
_CONTINUED = phrase("continued|cont'?d|suite|continuacion|continuacao|continua|conclusion|conclusao")


def with_sections(table: Table) -> Table:
    """A heading stands alone on its row, or carries the total of the ages below it."""
    table = _without_unit_rows(table)
    stub, alone = table.find("age"), _lone_cells(table)
    totals = _totals(table, stub, alone) if stub is not None else {}
    mixed = _mixed_column(table) if stub is None else None
    if mixed is not None:
        totals = {at: row.cells[mixed] for at, row in enumerate(table.rows) if at not in alone}
    texts = {at: unmarked(_AREA.sub("", text)).strip(": ") for at, text in (alone | totals).items()}
    if not texts:
        return table
    columns = _labels(table, texts)
    for at in totals:
        for column, cell in ((stub, "total"), (mixed, "")):
            if column is not None:
                table.rows[at].cells[column] = cell
    if alone:
        rows = row_list(table.rows[at].number for at in alone)
        table.note(
            f"{rows} had no data, and served as headings: {some(filter(None, alone.values())) or 'labels'}."
        )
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
    # The headings of the first of several tables stand above its column names.
    depth = next(n for n in count(1) if min(texts) + n not in texts) if table.stacked else 1
    above = [_AREA.sub("", title).strip() for title in table.titles[-depth:]]
    # One sex alone among the headings is a place, as Man is in Côte d'Ivoire.
    by_sex = not table.has_sexes and (
        len({_sex(text) for text in (*texts.values(), *above)} - {None}) > 1
        or all(_sex(text) or is_both(text) or not text for text in texts.values())
    )
    meanings = {at: _meaning(table, text, by_sex) for at, text in texts.items()}
    # A title that comes again with each table, beside a heading that differs, names none of them.
    again = {text for at, text in texts.items() if text in table.titles and SECTION in meanings[at]}
    again = {
        text for text in again if depth > 1 and sum(map(text.__eq__, texts.values())) * depth >= len(texts)
    }
    meanings |= {at: {} for at, text in texts.items() if text in again}
    kinds = Counter(kind for meaning in meanings.values() for kind in meaning)
    state = _before_any(table, [text for text in above if text not in again], kinds, by_sex)
    inner = _nesting(meanings, list(kinds))
    columns: dict[str, list[str]] = {kind: [] for kind in kinds}
    for at in range(len(table.rows) if kinds else 0):
        if at in texts:
            # "Total" alone is of the commonest kind.
            meaning = meanings[at] or ({kinds.most_common(1)[0][0]: _TOTAL} if is_both(texts[at]) else {})
            state |= {other: _TOTAL for kind in meaning for other in inner[kind]} | meaning
        for kind, cells in columns.items():
            cells.append(state[kind])
    return columns


def _nesting(meanings: dict[int, dict[str, str]], kinds: list[str]) -> dict[str, list[str]]:
    """The kinds of heading that each kind ends: a new place ends the "Rural" of the last."""

    def leads(kind: str, other: str) -> bool:
        return all(other in meanings.get(at + 1, ()) for at, meaning in meanings.items() if kind in meaning)

    order = list(_ROLES)
    return {
        kind: [
            other
            for other in kinds
            if other not in (kind, "year")
            and (leads(kind, other) or (order.index(other) > order.index(kind) and not leads(other, kind)))
        ]
        for kind in kinds
    }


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
    if table.has_sexes:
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
    if not text or is_total(text) or name.role in ("age", "sex"):
        return {}
    if _CONTINUED.search(fold(text)):
        return {}
    found = {}
    if by_sex and (sex := _sex(text)):
        found["sex"] = sex
    if name.year and not _TABLE_NUMBER.sub("", name.label) and not table.has_dates:
        found["year"] = name.year
    label = _TABLE_NUMBER.sub("", name.label) if found else text
    if label:
        found["residence" if key(label) in URBAN | RURAL else SECTION] = label
    return found


def _before_any(table: Table, above: list[str], kinds: Iterable[str], by_sex: bool) -> dict[str, str]:
    """What the rows above the first heading belong to, by the last titles."""
    stub, state = table.find("age"), {kind: "" if kind == "year" else _TOTAL for kind in kinds}
    starts_with_total = stub is not None and str(age_or_none(table.rows[0].cells[stub])) == "total"
    for text in above:
        meaning = {kind: own for kind, own in _meaning(table, text, by_sex).items() if kind in state}
        if not table.stacked and (starts_with_total or heading(text).measure):
            meaning.pop(SECTION, None)
        if SECTION in meaning and unit_in(fold(text))[0] and len(table.titles) == 1:
            raise table.error(
                table.header,
                f"the unit in {quoted(text)} may be for one table or for all. Give it a row of its own.",
            )
        state |= meaning
    return state

"""The rows below the header, without what is not data: footnotes, repeated headers."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise

from ._ages import age_or_none
from ._figures import is_number
from ._headings import heading
from ._sheet import MAX_CELLS, MAX_COLUMNS, Row, too_large
from ._table import Table
from ._words import fold, phrase

_NOTE_WORDS = "sources?|notes?|footnotes?|fuentes?|notas?|fontes?|champ"
_SOURCE, _FOOTNOTE = re.compile(f"({_NOTE_WORDS}) ?:"), re.compile(rf"({_NOTE_WORDS})\b|[#*]")
# Rows that sum a table up. NSA is REDATAM's count of those to whom it does not apply.
_SUMMARY = phrase(
    r"(median|mean|average) age|(age|edad|idade) (median[ao]?|moyen|media|promedio)|^(median|mean|average)$"
    "|ratio|rapport de|razon de|razao de|indice de|^nsa|^per cent(age)?|^%|^page|^e0"
    "|life expectancy|esperan[cz][ae] de"
    "|total fertility|^(tfr|gfr|cbr|isf|icf|tgf|tft)"
)
_SPLIT_NUMBER = re.compile(r"(^|,)\d{1,3},\d{3}(,|$)")


def squared(table: Table, header: Sequence[Row], body: Iterable[Row]) -> Table:
    """Rows as wide as the header. A longer one has usually had a number split at its comma."""
    width, delimiter = len(table.headings), table.delimiter
    named = max((at + 1 for at, name in enumerate(table.headings) if name.title), default=0)
    repeats = [row.cells for row in header if not all(map(is_number, filter(None, row.cells)))]
    rows: list[Row] = []
    stacked = False
    for row in body:
        if len(row.cells) > MAX_COLUMNS:
            raise too_large(table.name, "columns", MAX_COLUMNS)
        if len(rows) * width > MAX_CELLS:
            raise too_large(table.name, "cells", MAX_CELLS)
        if row.cells in repeats:  # as on printed pages, and in joined files
            stacked = True
        else:
            rows.append(row)
    usual = max(max(len(row.cells) for row in header), min((len(row.cells) for row in rows), default=0))
    for at, row in enumerate(rows):
        cells, fault = row.cells, None
        if len(cells) == named == usual:
            continue
        spilt = delimiter == "," and len(cells) > usual and _SPLIT_NUMBER.search(",".join(cells))
        if delimiter == " " and len(cells) != named:
            fault = f"there are {len(cells)} cells for {named} column names. Save the table as CSV."
        elif (
            spilt
            or (delimiter and any(cells[named:]) and len(cells) > usual)
            or _is_split(table, cells[named:])
        ):
            fault = (
                f"there are more cells than the {named} column names. Name every column, "
                f"and put quotation marks round any value with {delimiter!r} in it."
            )
        rows[at] = Row(row.number, (cells + [""] * (width - len(cells)))[:width], fault)
    return replace(table, rows=rows, stacked=stacked)


def _is_split(table: Table, extra: Sequence[str]) -> bool:
    """Whether cells beyond the last name may be the end of a number, and not a remark in the margin."""
    return table.delimiter == "," and bool(extra) and extra[0].isdigit()


def without_footnotes(table: Table) -> tuple[Table, list[Row]]:
    """The table, and the rows of notes and summaries below it or between its parts."""
    ages, numbers = table.columns("age"), table.columns("number")

    def is_data(row: Row) -> bool:
        filled = [cell for cell in row.cells if cell]
        has_figures = any(is_number(row.cells[at]) for at in numbers)
        has_age = any(age_or_none(row.cells[at]) for at in ages)
        if _SOURCE.match(fold(filled[0])):
            return False
        if ages and not has_age:
            return (
                has_figures and not _FOOTNOTE.match(fold(filled[0])) and not _is_summary(row.cells[ages[0]])
            )
        if has_figures or len(filled) > 2:
            return True
        # As in "1, Excludes the armed forces".
        wordy = len(filled[-1].split()) > 2 or (
            len(filled[0]) == 1 and len(filled[-1]) > 4 and filled[-1].isalpha()
        )
        if (wordy and not is_number(filled[-1])) or _FOOTNOTE.match(fold(filled[0])):
            return False
        return has_age or len(filled) > 1 or is_number(filled[0])

    end = len(table.rows)
    # UNdata lists its footnotes under a header of their own.
    for at in range(max(end - 2000, 0), end):
        if table.rows[at].cells[0].casefold() == "footnoteseqid":
            end = at
            break
    while end and (not any(table.rows[end - 1].cells) or not is_data(table.rows[end - 1])):
        end -= 1
    summaries = {cell for at in ages[:1] for cell in table.values(at) if _is_summary(cell)}
    rows, left = table.rows[:end], table.rows[end:]
    # Each of several places may have its own.
    among = {
        at
        for at, row in enumerate(rows)
        if (summaries and row.cells[ages[0]] in summaries)
        or (":" in row.cells[0] and _SOURCE.match(fold(row.cells[0])))
    }
    kept = [row for at, row in enumerate(rows) if at not in among] if among else rows
    return replace(table, rows=kept), [*(rows[at] for at in sorted(among)), *left]


def _is_summary(cell: str) -> bool:
    return age_or_none(cell) is None and _SUMMARY.search(fold(cell)) is not None


def check_one_table(table: Table, above: Sequence[Row]) -> None:
    """Refuse data among the titles, and a second header among the data."""
    for row in above:
        filled = [cell for cell in row.cells if cell]
        age = age_or_none(filled[0])
        if age and age.kind in ("range", "open") and len(filled) > 1 and all(map(is_number, filled[1:])):
            raise table.error(
                row, f"these look like data, above the column names in row {table.header.number}. Move them."
            )
    for column in table.columns("age")[:1]:
        names = {
            cell for cell in table.values(column) if not age_or_none(cell) and heading(cell).role == "age"
        }
        for row in table.rows if names else ():
            if row.cells[column] in names and sum(map(bool, row.cells)) > 1:
                raise table.error(
                    row, "a second table starts here, with other columns. Give each a file or a sheet."
                )


def filled_down(table: Table) -> Table:
    """Labels that stand only on the first of their rows, as in merged cells, repeated on the others."""
    rows, chosen = table.rows, table.chosen_columns()
    for at, name in enumerate(table.headings):
        if name.role == "number" or not rows[0].cells[at] or all(row.cells[at] for row in rows[:200]):
            continue
        cells = [row.cells[at] for row in rows]
        labels = name.role or at in chosen or not (name.is_known or any(map(is_number, cells[:200])))
        repeated = any(cell and cell == later for cell, later in pairwise(cells))
        if labels and not repeated and cells.count("") >= max(2, (len(cells) - 1) / 2):
            label = ""
            for row, cell in zip(rows, cells, strict=True):
                row.cells[at] = label = cell or label
    return table

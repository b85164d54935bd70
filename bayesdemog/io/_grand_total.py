"""A first or last row that adds up a whole table, and leaves some of its labels blank."""

import re
from collections.abc import Sequence
from dataclasses import replace

from ..core.errors import InputError
from ._figures import is_missing, is_number
from ._notes import row_list
from ._numbers import adds_up, decimal_mark, figure
from ._sexes import is_total
from ._sheet import Row
from ._table import Table
from ._words import COUNTS

_SUBTOTAL = re.compile("(.+) total|total (.+)", re.IGNORECASE)
_LABELS = ("age", "sex", "place", "date", "year")


def without_grand_total(table: Table) -> Table:
    """Without it, if it is the sum of the other rows."""
    _label_subtotals(table)
    for end, rest in _candidates(table):
        if _is_sum(table, rest.rows, end):
            table.note(
                f"the totals agree with the sum of their parts, and {row_list([end.number])} was left out."
            )
            return rest
    return table


def _label_subtotals(table: Table) -> None:
    """A spreadsheet's "North Total", with no age, is the total of North."""
    age = table.find("age")
    for row in [row for row in table.rows if age is not None and not row.cells[age]]:
        for at in table.columns("place", None):
            if (name := _SUBTOTAL.fullmatch(row.cells[at])) and not is_total(row.cells[at]):
                row.cells[at] = name[1] or name[2]
                for column in table.columns("age", "sex"):
                    row.cells[column] = row.cells[column] or "total"


def label_grand_total(table: Table) -> None:
    """One that is no plain sum may lie over subtotals. With its labels, it is checked as they are."""
    labels = table.columns(*_LABELS)
    for end, rest in _candidates(table):
        for at in labels if any(end.cells[at] for at in labels) else ():
            values = ["total"] if table.headings[at].role in ("age", "sex") else rest.values(at)
            if len(values) > 1:
                raise table.error(
                    end, "this total is not the sum of the other rows. Correct it, or remove it."
                )
            end.cells[at] = values[0]


def _candidates(table: Table) -> list[tuple[Row, Table]]:
    """Each row that may be one, with the rest of the table."""
    if len(table.rows) < 3 or table.choice.subject.nameless not in COUNTS or len(table.columns("age")) > 1:
        return []
    found = []
    for end, others in ((table.rows[-1], table.rows[:-1]), (table.rows[0], table.rows[1:])):
        cells = [end.cells[at] for at in table.columns(*_LABELS)]
        if not all(cells) and all(map(is_total, filter(None, cells))) and not end.fault:
            found.append((end, replace(table, rows=others)))
    return found


def _is_sum(table: Table, rows: Sequence[Row], total: Row) -> bool:
    labels, numbers = table.columns(*_LABELS), table.columns("number")
    given = [at for at in numbers if not is_missing(total.cells[at])]
    if not given:
        return True
    totals = {cell for at in labels for cell in table.values(at) if is_total(cell)}
    parts = [row for row in rows if not any(row.cells[at] in totals for at in labels)]
    try:
        mark = decimal_mark(table, numbers)
        return all(
            adds_up(
                figure(table, total, at, mark),
                [figure(table, row, at, mark) for row in parts if is_number(row.cells[at])],
            )
            for at in given
        )
    except InputError:
        return False

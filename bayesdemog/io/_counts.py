"""Counts by age and sex: totals checked, unknown ages spread, the sexes on one grid."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from ..core.population import SEXES, Sex
from ._ages import OLDEST, Age
from ._figures import DASHES, is_missing, scaled
from ._grid import AgeRow, age_rows, end_of, finest, require_open
from ._notes import row_list
from ._numbers import adds_up, decimal_mark, figure
from ._sheet import Row
from ._table import Table
from ._words import unmarked

# From this age, a dash is none even if no total confirms it.
_VERY_OLD = 85


class _Count(NamedTuple):
    age: Age
    row: Row
    value: float


@dataclass(frozen=True)
class _Column:
    """The counts of one sex."""

    groups: list[_Count]
    unknown: _Count | None
    totals: list[_Count]
    # Rows that repeat what the groups hold, in wider or narrower ones.
    extra: list[_Count]

    @property
    def parts(self) -> list[_Count]:
        return [*self.groups, self.unknown] if self.unknown else self.groups

    def within(self, first: int, end: int) -> list[_Count]:
        return [count for count in self.groups if first <= count.age.first < end]


def read_counts(table: Table, things: str) -> tuple[list[int], dict[Sex, list[float]]]:
    """The first age of each group, and the counts of each sex. `things` is "people" or "deaths"."""
    (column,) = table.columns("number")
    by_sex = age_rows(table)
    mark = decimal_mark(table, [column])
    columns = {}
    for sex in filter(by_sex.__contains__, SEXES):
        # A column of totals that was left empty says nothing.
        if (
            sex != "both"
            or len(by_sex) == 1
            or not all(is_missing(row.cells[column]) for _, row in by_sex[sex])
        ):
            columns[sex] = _arrange(table, by_sex[sex], column, mark)
    both = columns.pop("both") if len(columns) > 1 and "both" in columns else None
    for sex, own in columns.items():
        _check_sex(table, sex, own)
    if len(columns) == 2:
        _check_same_grid(table, columns["female"], columns["male"])
    if both:
        _check_both(table, both, columns)
    checked = both is not None or any(own.totals for own in columns.values())
    _note(table, list(columns.values()), column, checked, things)

    values = {}
    for sex, own in columns.items():
        factor = 1 + own.unknown.value / _sum(own.groups) if own.unknown else 1
        values[sex] = [scaled(count.value, table.headings[column].unit) * factor for count in own.groups]
    return [count.age.first for count in next(iter(columns.values())).groups], values


def _sum(counts: Sequence[_Count]) -> float:
    return sum(count.value for count in counts)


def _note(table: Table, columns: Sequence[_Column], column: int, checked: bool, things: str) -> None:
    groups = [count for own in columns for count in own.groups]
    dashes = [count for count in groups if count.row.cells[column] in DASHES]
    if young := [count for count in dashes if count.age.first < _VERY_OLD and not checked]:
        raise table.error(
            young[0].row, "a dash may be none or not known, and no total says. Write 0 if none."
        )
    if dashes:
        table.note(f"a dash was read as none, in {row_list(count.row.number for count in dashes)}.")
    if marked := [row.number for _, row, _ in groups if unmarked(row.cells[column]) != row.cells[column]]:
        table.note(f"the numbers in {row_list(marked)} have footnotes, whose marks were left out.")
    if checked:
        table.note("the totals agree with the sum of their parts, and were not added in.")
    if extra := [count.row.number for own in columns for count in own.extra]:
        table.note(
            f"ages that the other groups already hold, in {row_list(extra)}, were checked and not added in."
        )
    if unknown := _sum([own.unknown for own in columns if own.unknown]):
        table.note(
            f"{scaled(unknown, table.headings[column].unit):,.10g} {things} of unknown age "
            f"({unknown / (unknown + _sum(groups)):.1%}) were spread pro rata over the ages of their sex."
        )


def _arrange(table: Table, rows: Sequence[AgeRow], column: int, mark: str) -> _Column:
    def count(entry: AgeRow) -> _Count:
        value = 0 if entry.row.cells[column] in DASHES else figure(table, entry.row, column, mark)
        if value > 1e15:
            raise table.error(entry.row, f"{value:g} is too many people. Correct the count.")
        return _Count(*entry, value)

    def is_given(entry: AgeRow) -> bool:
        cell = entry.row.cells[column]
        return not is_missing(cell) or (cell in DASHES and entry.age.kind != "total")

    given = list(filter(is_given, rows))
    spans = [(age.first, end_of(age)) for age, _ in given if age.is_group]
    for entry in rows if len(given) < len(rows) else ():
        # A blank does no harm where other rows hold its ages, as 80+ beside 80-84 and 85+.
        if entry.age.is_group and not is_given(entry) and not any(a <= entry.age.first < b for a, b in spans):
            count(entry)
    unknown = [count(entry) for entry in given if entry.age.kind == "unknown"]
    if len(unknown) > 1:
        raise table.error(
            unknown[1].row, f"age 'unknown' is also in row {unknown[0].row.number}. Keep one of the two rows."
        )
    ordered, extra = finest(table, groups) if (groups := [e for e in given if e.age.is_group]) else ([], [])
    if ordered:
        require_open(table, ordered)
        # From here on, a last bare age is the same as an open group.
        ordered[-1] = AgeRow(ordered[-1].age._replace(kind="open"), ordered[-1].row)
    totals = [count(entry) for entry in given if entry.age.kind == "total"]
    found = _Column(list(map(count, ordered)), next(iter(unknown), None), totals, list(map(count, extra)))
    _check_extra(table, found)
    return found


def _check_extra(table: Table, column: _Column) -> None:
    edges = {count.age.first for count in column.groups} | {OLDEST + 1}
    singles: dict[Age, list[_Count]] = {}
    for count in column.extra:
        if {count.age.first, end_of(count.age)} <= edges:
            parts = column.within(count.age.first, end_of(count.age))
            if not adds_up(count.value, [part.value for part in parts]):
                raise table.error(
                    count.row,
                    f"ages {count.age} overlap {parts[0].age} in row {parts[0].row.number}, and are "
                    f"{count.value:,.12g} where the groups within them add up to {_sum(parts):,.12g}. "
                    "Correct the counts, or remove this row.",
                )
        else:
            singles.setdefault(column.within(0, count.age.first + 1)[-1].age, []).append(count)
    for group in column.groups:
        if group.age in singles and _sum(singles[group.age]) > group.value:
            inside = singles[group.age][0]
            raise table.error(
                group.row,
                f"ages {group.age} overlap {inside.age} in row {inside.row.number}, and have fewer people. "
                "Keep one of the two rows.",
            )


def _check_sex(table: Table, sex: Sex, column: _Column) -> None:
    who = "both sexes" if sex == "both" else f"{sex}s"
    if not column.groups:
        row = next((count.row for count in (*column.totals, *column.parts)), table.rows[0])
        raise table.error(row, f"there are no age groups for {who}. Add their rows.")
    age, row, _ = column.groups[0]
    if age.first > 0:
        missing = Age("range", 0, age.first - 1)
        raise table.error(row, f"age {missing} is missing for {who}, who start at {age}. Add its row.")
    if not _sum(column.groups):
        raise table.error(
            row, f"the count for {who} is zero at every age. Fill it in, or remove those counts."
        )
    for total in column.totals:
        _check_sum(table, [total], column.parts, f"the ages of {who}")


def _check_same_grid(table: Table, female: _Column, male: _Column) -> None:
    for count, twin in zip(female.groups, male.groups, strict=False):  # both end open, so lengths show too
        if str(count.age) != str(twin.age):
            raise table.error(
                twin.row,
                f"males have age {twin.age} where females have {count.age} in row "
                f"{count.row.number}. Give them the same age groups.",
            )


def _check_both(table: Table, both: _Column, sexes: Mapping[Sex, _Column]) -> None:
    if len(sexes) == 1:
        raise table.error(
            [*both.parts, *both.totals][0].row,
            f"there are counts for both sexes together and for {next(iter(sexes))}s, but none for the other "
            "sex. Add that sex, or remove one of the two.",
        )
    female, male = sexes["female"], sexes["male"]
    shared = {count.age.first for count in both.groups} & {count.age.first for count in female.groups}
    for first, end in pairwise([*sorted(shared), OLDEST + 1]):
        ages = Age("open", first) if end > OLDEST else Age("range", first, end - 1)
        parts = female.within(first, end) + male.within(first, end)
        _check_sum(table, both.within(first, end), parts, f"females and males aged {ages}")
    if both.unknown:
        unknown = [column.unknown for column in (female, male) if column.unknown]
        _check_sum(table, [both.unknown], unknown, "females and males of unknown age")
    for total in both.totals:
        _check_sum(table, [total], female.parts + male.parts, "all females and males")


def _check_sum(table: Table, total: Sequence[_Count], parts: Sequence[_Count], what: str) -> None:
    if not adds_up(_sum(total), [count.value for count in parts]):
        raise table.error(
            total[0].row,
            f"the total is {_sum(total):,.12g}, but {what} add up to {_sum(parts):,.12g}. "
            "Correct the counts, or remove the total.",
        )

"""From labelled counts to a Census: totals checked, unknown ages spread, the sexes on one grid."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..core.errors import InputError
from ..core.population import SEXES, Census, Sex
from ._grid import AgeRow, in_order, require_open
from ._labels import Age
from ._table import Row, Table


class Count(NamedTuple):
    age: Age
    row: Row
    value: float


@dataclass(frozen=True)
class _Column:
    """The counts of one sex."""

    groups: list[Count]
    unknown: Count | None
    total: Count | None

    @property
    def parts(self) -> list[Count]:
        return [*self.groups, self.unknown] if self.unknown else self.groups


def to_census(table: Table, counts: Mapping[Sex, Sequence[Count]], date: float | None) -> Census:
    columns = {sex: _arrange(table, counts[sex]) for sex in SEXES if sex in counts}
    both = columns.pop("both") if len(columns) > 1 and "both" in columns else None
    for sex, column in columns.items():
        _check_sex(table, sex, column)
    if len(columns) == 2:
        _check_same_grid(table, columns["female"], columns["male"], ("females", "males"))
    if both:
        _check_both(table, both, columns)

    values = {}
    for sex, column in columns.items():
        factor = 1 + column.unknown.value / _sum(column.groups) if column.unknown else 1
        values[sex] = [count.value * factor for count in column.groups]
    starts = [count.age.first for count in next(iter(columns.values())).groups]
    try:
        census = Census(
            starts, female=values.get("female"), male=values.get("male"), both=values.get("both"), date=date
        )
    except InputError as error:
        raise table.error(table.rows[0], str(error)) from None

    if both or any(column.total for column in columns.values()):
        table.note("the totals agree with the sum of their parts, and were not added in.")
    if unknown := _sum([column.unknown for column in columns.values() if column.unknown]):
        table.note(
            f"{unknown:,.10g} people of unknown age ({unknown / census.total:.1%}) were spread pro rata "
            "over the ages of their sex."
        )
    return census


def _sum(counts: Sequence[Count]) -> float:
    return sum(count.value for count in counts)


def _arrange(table: Table, counts: Sequence[Count]) -> _Column:
    special: dict[str, Count] = {}
    values, rows = {}, []
    for count in counts:
        if count.value > 1e15:
            raise table.error(count.row, f"{count.value:g} is too many people. Correct the count.")
        if count.age.kind not in ("total", "unknown"):
            rows.append(AgeRow(count.age, count.row))
            values[count.row.number] = count.value
        elif (first := special.setdefault(count.age.kind, count)) is not count:
            raise table.error(
                count.row, f"age '{count.age}' is also in row {first.row.number}. Keep one of the two rows."
            )
    if rows:
        rows = in_order(table, rows)
        require_open(table, rows)
        # From here on, a last bare age is the same as an open group.
        rows[-1] = AgeRow(rows[-1].age._replace(kind="open"), rows[-1].row)
    groups = [Count(age, row, values[row.number]) for age, row in rows]
    return _Column(groups, special.get("unknown"), special.get("total"))


def _check_sex(table: Table, sex: Sex, column: _Column) -> None:
    who = "both sexes" if sex == "both" else f"{sex}s"
    if not column.groups:
        only = column.total or column.unknown
        raise table.error(only and only.row, f"there are no age groups for {who}. Add their rows.")
    age, row, _ = column.groups[0]
    if age.first > 0:
        missing = Age("range", 0, age.first - 1)
        raise table.error(row, f"age {missing} is missing for {who}, who start at {age}. Add its row.")
    if not _sum(column.groups):
        raise table.error(
            row, f"the count for {who} is zero at every age. Fill it in, or remove those counts."
        )
    if column.total:
        _check_sum(table, column.total, column.parts, f"the ages of {who}")


def _check_same_grid(table: Table, one: _Column, other: _Column, names: tuple[str, str]) -> None:
    for count, twin in zip(one.groups, other.groups, strict=False):  # both end open, so lengths show too
        if str(count.age) != str(twin.age):
            raise table.error(
                twin.row,
                f"{names[1]} have age {twin.age} where {names[0]} have {count.age} in row "
                f"{count.row.number}. Give them the same age groups.",
            )


def _check_both(table: Table, both: _Column, sexes: Mapping[Sex, _Column]) -> None:
    if len(sexes) == 1:
        raise table.error(
            next(filter(None, (*both.parts, both.total))).row,
            f"there are counts for both sexes together and for {next(iter(sexes))}s, but none for the other "
            "sex. Add that sex, or remove one of the two.",
        )
    female, male = sexes["female"], sexes["male"]
    if both.groups:
        _check_same_grid(table, female, both, ("females", "the totals of both sexes"))
        for total, *parts in zip(both.groups, female.groups, male.groups, strict=True):
            _check_sum(table, total, parts, f"females and males aged {total.age}")
    if both.unknown:
        unknown = [column.unknown for column in (female, male) if column.unknown]
        _check_sum(table, both.unknown, unknown, "females and males of unknown age")
    if both.total:
        _check_sum(table, both.total, female.parts + male.parts, "all females and males")


def _check_sum(table: Table, total: Count, parts: Sequence[Count], what: str) -> None:
    """Refuse a total that differs from its parts by more than rounding each figure can explain."""
    values = [count.value for count in (total, *parts)]
    places = next((n for n in range(10) if all(round(value, n) == value for value in values)), 10)
    if not math.isclose(total.value, _sum(parts), rel_tol=1e-7, abs_tol=len(values) * 0.5 * 10**-places):
        raise table.error(
            total.row,
            f"the total is {total.value:,.12g}, but {what} add up to {_sum(parts):,.12g}. "
            "Correct the counts, or remove the total.",
        )

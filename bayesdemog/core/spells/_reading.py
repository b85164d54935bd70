"""From a user's frame to checked spells."""

from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from .._arrays import Array, Floats, one_of
from ..errors import InputError
from ._clock import UNITS, Clock
from ._rows import Rows, Source
from ._table import Table, table_of
from ._times import Time, Timeline, parse

if TYPE_CHECKING:
    import pandas as pd


def read(
    frame: "pd.DataFrame",
    id: Hashable | None,
    columns: Mapping[str, Hashable],
    reasons: Mapping[str, Hashable | None],
    proper: Mapping[str, Any],
    *,
    until: Time | None,
    unit: str | None,
    zone: Any,
    boundary: str,
) -> Rows:
    """`columns` names the columns of time by role. `reasons` and `proper` are by "entry" and "exit"."""
    import pandas as pd

    one_of(boundary, ("earlier", "later"), "boundary")
    table = table_of(frame, id, "spells")
    if not len(frame):
        raise InputError("The frame has no rows. Give one row for each spell.")
    timeline, times = _times(table, columns, unit, zone)
    _check_each(table, columns, times)
    named = {end: _proper(table, end, reasons[end], proper[end]) for end in ("entry", "exit")}
    if named["exit"] is not None:
        undated = named["exit"] & np.isinf(times["exit"])
        mend = "Give the time of exit, or clear the reason if the spell is open."
        table.refuse(undated, "{} is a proper exit, but the spell has no end", mend, reasons["exit"])

    row = np.arange(len(frame))
    person, ids = (row, frame.index) if id is None else pd.factorize(frame[id])
    ids = ids.copy() if id is None else pd.Index(ids).rename(id)
    if len(ids) < len(frame):
        # Of two spells of no length at one instant, that with the proper exit comes last.
        ties = () if named["exit"] is None else (named["exit"],)
        row = np.lexsort((*ties, times["exit"], times["entry"], person))
        person, times = person[row], {role: own[row] for role, own in times.items()}
    same = np.append(False, person[1:] == person[:-1])
    _check_together(table, columns, times, row, same)

    entry, exit = times["entry"], times["exit"]
    touches = same & (entry == np.roll(exit, 1))
    if named["exit"] is None:
        joined, proper_exit = touches, np.isfinite(exit) & ~np.roll(touches, -1)
    else:
        proper_exit = named["exit"][row]
        joined = touches & ~np.roll(proper_exit, 1)
    _check_copies(table, row, touches & ~joined & (entry == exit))
    if named["entry"] is None:
        proper_entry = entry == times.get("since", times.get("birth", entry))
    else:
        proper_entry = named["entry"][row]
    since = times.get("since", entry[~joined][np.cumsum(~joined) - 1] if joined.any() else entry)

    end = np.inf if until is None else float(timeline.given([until], "until")[0])
    if end < entry.min():
        raise InputError(f"`until` is {until}, before every entry. Give the time when observation ended.")
    closed_out = bool(((exit == end) & (end < np.inf) & ~proper_exit).any() and exit.max() == end)
    # A copy, so that later changes to the user's frame cannot put it out of step with the arrays.
    source = Source(frame.copy(), id, ids, timeline, end, boundary == "later", reasons, closed_out)
    never = np.zeros(len(frame), dtype=bool)
    return Rows(
        source,
        row,
        person,
        entry,
        exit,
        times.get("birth"),
        since,
        proper_entry=proper_entry & ~joined,
        proper_exit=proper_exit,
        joined=joined,
        open=np.isinf(exit),
        cut_entry=never,
        cut_exit=never,
        owns_entry=~touches,
        owns_exit=~never,
    )


def _times(
    table: Table, columns: Mapping[str, Hashable], unit: str | None, zone: Any
) -> tuple[Timeline, dict[str, Floats]]:
    import pandas as pd

    parsed = {role: parse(table.column(label), label, table.name) for role, label in columns.items()}
    for role, own in parsed.items():
        unknown = own.values == -np.inf if role == "exit" else ~np.isfinite(own.values)
        mend = "Give a time, or leave the row out. Only an exit may be blank, for an open spell."
        table.refuse(unknown, f"{columns[role]} is missing or infinite", mend)
    dated = bool(2 * parsed["entry"].dates.sum() >= len(table.frame))
    if dated:
        one_of("years" if unit is None else unit, tuple(UNITS), "unit")
        clock = UNITS[unit or "years"]
    elif unit is not None or zone is not None:
        raise InputError("`unit` and `zone` are for dates. Numbers keep their own unit, so leave them out.")
    elif all(_packed_dates(own.values) for own in parsed.values()):
        raise InputError(
            f"The times look like dates written as numbers, such as {parsed['entry'].values[0]:.0f}, whose "
            "differences mean nothing. Read them as text, as with pandas.read_csv(..., dtype={'entry': str})."
        )
    else:
        clock = Clock.for_numbers([own.values for own in parsed.values()])
    if zone is None:
        zone = next((own.zone for own in parsed.values() if own.zone is not None), None)
    else:
        try:
            zone = pd.DatetimeTZDtype(tz=zone).tz
        except (KeyError, TypeError, ValueError):
            raise InputError(f"{zone!r} is no time zone. Give a name such as 'Africa/Nairobi'.") from None
    timeline = Timeline(clock, dated, zone)
    times = {role: timeline.ticks(own, columns[role], table.name) for role, own in parsed.items()}
    times["exit"][np.isnan(times["exit"])] = np.inf
    return timeline, times


def _packed_dates(values: Floats) -> bool:
    """Whether all that are given read as YYYYMMDD, as a CSV file's 20011231 does."""
    if ((values < 1500_00_00) | (values > 9999_12_31)).any():
        return False
    known = values[~np.isnan(values)]
    month, day = np.divmod(known % 10_000, 100)
    return bool((np.isin(month, range(1, 13)) & np.isin(day, range(1, 32))).all())


def _check_each(table: Table, columns: Mapping[str, Hashable], times: Mapping[str, Floats]) -> None:
    for earlier, later, cause in (
        ("entry", "exit", "the spell ends before it starts"),
        ("birth", "entry", "the entry comes before the birth"),
        ("since", "entry", "the entry comes before the start of the duration"),
    ):
        if earlier in times:
            wrong, mend = times[later] < times[earlier], "Correct one of the two."
            table.refuse(wrong, cause + " ({}, {})", mend, columns[later], columns[earlier])


def _check_together(
    table: Table, columns: Mapping[str, Hashable], times: Mapping[str, Floats], row: Array, same: Array
) -> None:
    def refuse(wrong: Array, cause: str, mend: str, *roles: str) -> None:
        if wrong.any():
            at = int(np.argmax(wrong))
            one, other = (
                ", ".join(f"{columns[role]} {table.frame[columns[role]].iloc[own]}" for role in roles)
                for own in (row[at], row[at - 1])
            )
            before = "r" + table.name(row[at - 1])[1:]
            raise InputError(f"{table.name(row[at])}: {cause} {before}: {one}, against {other}. {mend}")

    overlaps = same & (times["entry"] < np.roll(times["exit"], 1))
    refuse(overlaps, "the spell overlaps that of", "End one by the time the other starts.", "entry", "exit")
    if "birth" in times:
        differs = same & (times["birth"] != np.roll(times["birth"], 1))
        refuse(differs, "the birth differs from that of", "Give each person one time of birth.", "birth")


def _check_copies(table: Table, row: Array, suspects: Array) -> None:
    """Spells of no length overlap nothing, so a death on the day of birth could be entered twice unseen."""
    if suspects.any():
        one, other = (table.frame.iloc[own[suspects]].map(repr).to_numpy() for own in (row, np.roll(row, 1)))
        copies = np.zeros(row.size, dtype=bool)
        copies[row[suspects]] = (one == other).all(axis=1)
        mend = "Drop it, or add a column that tells them apart."
        table.refuse(copies, "the row is a copy of another, so its exit would count twice", mend)


def _proper(table: Table, end: str, label: Hashable | None, values: Any) -> Array | None:
    """The rows whose reason is a proper one, if reasons are given."""
    option = "proper_entries" if end == "entry" else "proper_exits"
    if label is None:
        if values is not None:
            raise InputError(f"`{option}` chooses among reasons. Name their column with `{end}_reason`.")
        return None
    if values is None:
        seen = table.column(label).dropna().drop_duplicates().tolist()
        if not all(value in (0, 1) for value in seen):
            raise InputError(
                f"Say with `{option}` which values of {label} are proper events, among "
                f"{', '.join(map(repr, seen[:20]))}. The others count as migration."
            )
        values = True
    return table.having(label, values)

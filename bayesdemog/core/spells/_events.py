"""Recurrent events, listed in a frame of their own (Feeney 1990, sections 3 and 11)."""

from collections.abc import Hashable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from .._arrays import Array, Floats
from ..errors import InputError
from ._rows import Rows
from ._table import table_of
from ._times import parse

if TYPE_CHECKING:
    import pandas as pd


def within_spells(rows: Rows, events: "pd.DataFrame", time: Hashable) -> tuple[Array, Floats]:
    """The spell and the time of each event that befell a member."""
    history, first, count = _match(rows, events, time)
    spell, nth = _repeat(count)
    return spell, history.imag[first[spell] + nth]


def by_order(rows: Rows, events: "pd.DataFrame", time: Hashable, name: Hashable) -> Rows:
    """Spells cut at each event, which ends the wait for one order and begins the wait for the next."""
    if name in rows.source.frame.columns or name in rows.added:
        raise InputError(f"The spells have a column {name!r} already. Give another `name`.")
    history, first, count = _match(rows, events, time)
    spell, nth = _repeat(count + 1)
    cut, awaited = rows.take(spell), first[spell] + nth
    begun, ended = nth > 0, nth < count[spell]
    earlier = awaited - np.searchsorted(history.real, cut.person)
    times = np.append(history.imag, np.nan)
    return replace(
        cut,
        entry=np.where(begun, times[awaited - 1], cut.entry),
        exit=np.where(ended, times[awaited], cut.exit),
        since=np.where(earlier > 0, times[awaited - 1], cut.since),
        proper_entry=begun | (cut.proper_entry & (earlier == 0)),
        proper_exit=ended,
        joined=cut.joined & ~begun,
        open=cut.open & ~ended,
        cut_entry=cut.cut_entry | begun,
        cut_exit=cut.cut_exit | ended,
        owns_entry=cut.owns_entry & ~begun,
        owns_exit=cut.owns_exit | ended,
        added={**cut.added, name: earlier + 1},
    )


def _match(rows: Rows, events: "pd.DataFrame", time: Hashable) -> tuple[Array, Array, Array]:
    """All the events in order of person and time, with the first of each spell and their number in it."""
    source = rows.source
    if source.id is None:
        raise InputError("Events are matched to spells by person. Name the column of ids with `id`.")
    if time is None:
        raise InputError("Name the column that holds the times of the events with `time`.")
    table = table_of(events, source.id, "events")
    ticks = source.timeline.ticks(parse(table.column(time), time, table.name), time, table.name)
    table.refuse(~np.isfinite(ticks), f"the event's {time} is missing", "Give a time, or leave the row out.")
    person = source.ids.get_indexer(events[source.id])  # type: ignore[arg-type]
    mend = (
        f"Correct the id, or leave the row out. The spells have ids such as {source.ids[:1].tolist()[0]!r}."
    )
    table.refuse(person < 0, "no spell has the id of this event", mend)
    if rows.birth is not None:
        births = np.full(len(source.ids), -np.inf)
        births[rows.person] = rows.birth
        table.refuse(ticks < births[person], "the event ({}) comes before the birth", "Correct it.", time)

    history = np.sort(_keys(person, ticks))

    def before(times: Floats, inclusive: Array) -> Array:
        keys = _keys(rows.person, np.where(inclusive, np.nextafter(times, np.inf), times))
        return np.searchsorted(history, keys)

    first = before(rows.entry, ~rows.owns_entry)
    return history, first, before(rows.exit, rows.owns_exit) - first


def _keys(person: Array, time: Floats) -> Array:
    """Complex numbers sort by one part and then by the other."""
    keys = person.astype(np.complex128)
    keys.imag = time
    return keys


def _repeat(counts: Array) -> tuple[Array, Array]:
    """Each position so many times, and a count from 0 within its repeats."""
    at = np.repeat(np.arange(counts.size), counts)
    return at, np.arange(at.size) - (np.cumsum(counts) - counts)[at]

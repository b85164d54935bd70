"""A population as the spells that its members spend in it."""

from collections.abc import Hashable, Iterable
from copy import copy
from datetime import tzinfo
from typing import TYPE_CHECKING, Any, Literal, Self, TypeAlias

import numpy as np

from .._arrays import one_of, ratio
from ..ages import Ages
from ..errors import InputError
from . import _balance, _events, _partition, _reading, _survival
from ._balance import NetChange
from ._cells import Cells, age_axis
from ._exposure import exposure
from ._partition import Transitions
from ._rows import Rows, runs
from ._survival import Gaps, Ties
from ._table import Table
from ._times import Time

if TYPE_CHECKING:
    import pandas as pd

Times: TypeAlias = Iterable[Time]
By: TypeAlias = Hashable | list[Any]


class Spells:
    """A population, from a frame with one row for each spell [entry, exit) of a person in it (Feeney 1990).

    entry, exit, birth, id
        Names of columns. Times are all dates or all numbers, and a blank exit leaves the spell open. Spells
        of one id that meet are one stay, unless the first has a reason among `proper_exits`.
    since
        The column of times from which duration runs, if not from the start of the stay.
    entry_reason, proper_entries, exit_reason, proper_exits
        A column of reasons, and the values that are proper events (True, in a column of flags). All else is
        migration. Without reasons every exit is proper, as is an entry at `since`, or else at birth.
    until
        When observation ended. Nothing later is counted.
    unit, zone
        For dates: "years" (the default), "months" or "days", and the time zone whose calendar applies. Age
        steps up on the anniversary, 1 March standing in for 29 February. A year of exposure is 365.25 days.
    boundary
        An event on the boundary of two periods or cohorts belongs to the "earlier", as in Feeney's
        (t, t + m], or to the "later", which counts 1 January in its own year.

    Tables are by any of `period`, `cohort` (of birth) and `entry_cohort` (of the start of duration), given
    as boundaries; `age` and `duration`, given as starts with the last group open; and the columns `by`.
    """

    def __init__(
        self,
        frame: "pd.DataFrame",
        *,
        entry: Hashable = "entry",
        exit: Hashable = "exit",
        birth: Hashable | None = None,
        id: Hashable | None = None,
        since: Hashable | None = None,
        entry_reason: Hashable | None = None,
        proper_entries: Any = None,
        exit_reason: Hashable | None = None,
        proper_exits: Any = None,
        until: Time | None = None,
        unit: Literal["years", "months", "days"] | None = None,
        zone: str | tzinfo | None = None,
        boundary: Literal["earlier", "later"] = "earlier",
    ) -> None:
        optional = {role: own for role, own in (("birth", birth), ("since", since)) if own is not None}
        self._rows = _reading.read(
            frame,
            id,
            {"entry": entry, "exit": exit, **optional},
            {"entry": entry_reason, "exit": exit_reason},
            {"entry": proper_entries, "exit": proper_exits},
            until=until,
            unit=unit,
            zone=zone,
            boundary=boundary,
        )

    def __len__(self) -> int:
        return len(self._rows)

    def __repr__(self) -> str:
        rows = self._rows
        people = np.count_nonzero(np.diff(rows.person, prepend=-1))
        return f"Spells({len(rows):,} spells of {people:,} people, {rows.open.sum():,} open)"

    def _with(self, rows: Rows) -> Self:
        other = copy(self)
        other._rows = rows
        return other

    def where(self, mask: Any = None, /, **values: Any) -> Self:
        """The subpopulation of the rows with these values, as in `where(sex="f")`, or of a mask of the frame.

        A move in or out of it is a migration. Age and duration run as in the parent.
        """
        import pandas as pd

        rows, frame = self._rows, self._rows.source.frame
        kept = np.ones(len(rows), dtype=bool)
        if mask is not None:
            flags = np.asarray(mask)
            if flags.ndim and pd.isna(flags).any():
                raise InputError(
                    "The mask has missing values. Say where they belong, as with mask.fillna(False)."
                )
            if flags.dtype != bool or flags.shape != (len(frame),):
                raise InputError(f"A mask needs True or False for each of the frame's {len(frame):,} rows.")
            if isinstance(mask, pd.Series) and not mask.index.equals(frame.index):
                raise InputError(
                    "The mask's index is not the frame's. Make it from the frame as it was given."
                )
            kept &= flags[rows.row]
        for label, wanted in values.items():
            if label in rows.added:
                kept &= Table(rows.column(label).to_frame(label), None).having(label, wanted)
            else:
                kept &= rows.source.having(label, wanted)[rows.row]
        return self._with(rows.keep(kept))

    def cohort(self, start: Time, end: Time, *, of: Literal["birth", "entry"] = "birth") -> Self:
        """The subpopulation whose birth, or start of duration, fell in (start, end] (section 7)."""
        one_of(of, ("birth", "entry"), "of")
        rows = self._rows
        first, last = rows.source.closing(rows.source.interval((start, end), "cohort"))
        origin = rows.origin("age" if of == "birth" else "duration")
        return self._with(rows.keep((first < origin) & (origin <= last)))

    def aged(self, start: float, end: float = np.inf) -> Self:
        """The subpopulation at exact ages [start, end). To age in or out of it is a migration."""
        edges = np.append(age_axis(self._rows, (start, end), "age").edges, np.inf)
        return self._with(self._rows.aged(edges[0], edges[1]))

    def by_order(self, events: "pd.DataFrame", *, time: Hashable, name: Hashable = "order") -> Self:
        """The same people as they wait for a recurrent event, which becomes the proper exit (section 11).

        The new column `name` is the order of the event awaited, and duration runs from the event before.
        `events` has the column of ids and the column `time`, and must list those before entry too.
        """
        return self._with(_events.by_order(self._rows, events, time, name))

    def spans(self) -> "pd.DataFrame":
        """The entry and exit of each unbroken stay, by id (section 1). Dates are local, without a zone."""
        import pandas as pd

        rows, source = self._rows, self._rows.source
        first, last = runs(rows.joined)
        times = {"entry": rows.entry[first], "exit": rows.exit[last]}
        shown = {name: source.timeline.shown(own) for name, own in times.items()}
        return pd.DataFrame(shown, index=source.ids[rows.person[first]])

    def members(self, time: Time) -> "pd.DataFrame":
        """The rows of those present at `time`: the census as a set (section 1)."""
        rows = self._rows
        spells = np.flatnonzero(rows.present(rows.source.time(time, "time")))
        spells = spells[np.argsort(rows.row[spells])]
        found = rows.source.frame.take(rows.row[spells]).copy()
        for label, values in rows.added.items():
            found[label] = values[spells]
        return found

    def census(
        self,
        time: Time,
        *,
        age: Ages | None = None,
        duration: Ages | None = None,
        cohort: Times | None = None,
        entry_cohort: Times | None = None,
        by: By = None,
    ) -> "pd.Series[Any]":
        """The number present at `time`, in each cell that has anyone."""
        import pandas as pd

        cells = Cells(self._rows, by, age=age, duration=duration, cohort=cohort, entry_cohort=entry_cohort)
        at = self._rows.source.time(time, "time")
        used, counts = cells.count(np.flatnonzero(self._rows.present(at)), at)
        return cells.or_zero(pd.Series(counts, index=cells.index(used), name="people"))

    def balance(self, period: Times, *, by: By = None) -> "pd.DataFrame":
        """The demographic equation of each period, counting events (section 6).

        start + entries + in_migrants - exits - out_migrants = end, with moves_in and moves_out if `by` state.
        """
        return _balance.balance(self._rows, period, by)

    def net_change(self, start: Time, end: Time) -> NetChange:
        """The demographic equation of (start, end] as sets of people, however often they come and go."""
        return _balance.net_change(self._rows, (start, end))

    def exposure(
        self,
        *,
        period: Times | None = None,
        age: Ages | None = None,
        duration: Ages | None = None,
        cohort: Times | None = None,
        entry_cohort: Times | None = None,
        by: By = None,
    ) -> "pd.Series[float]":
        """The time lived by members, in each cell that has any (section 11)."""
        import pandas as pd

        cells = Cells(
            self._rows,
            by,
            period=period,
            age=age,
            duration=duration,
            cohort=cohort,
            entry_cohort=entry_cohort,
        )
        used, lived = exposure(cells)
        return cells.or_zero(pd.Series(lived, index=cells.index(used), name="exposure"))

    def rates(
        self,
        events: "Literal['exits', 'entries'] | pd.DataFrame" = "exits",
        *,
        reasons: Any = None,
        time: Hashable | None = None,
        period: Times | None = None,
        age: Ages | None = None,
        duration: Ages | None = None,
        cohort: Times | None = None,
        entry_cohort: Times | None = None,
        by: By = None,
    ) -> "pd.DataFrame":
        """Events, exposure and their ratio, in each cell that has either (section 11).

        The events are the proper exits or entries, those with the given `reasons`, or the rows of a frame
        with the column of ids and the column `time` that befall a member. Without exposure a rate is NaN.
        """
        import pandas as pd

        rows = self._rows
        if isinstance(events, str):
            one_of(events, ("exits", "entries"), "events, unless a frame,")
            if time is not None:
                raise InputError(
                    "`time` names a column of a frame of events. Give that frame, or leave it out."
                )
            spells = np.flatnonzero(rows.ending("exit" if events == "exits" else "entry", reasons))
            times = (rows.exit if events == "exits" else rows.entry)[spells]
        elif reasons is not None:
            raise InputError("`reasons` chooses among exits or entries. Filter the frame of events instead.")
        else:
            spells, times = _events.within_spells(rows, events, time)
        cells = Cells(
            rows, by, period=period, age=age, duration=duration, cohort=cohort, entry_cohort=entry_cohort
        )
        seen = times <= rows.source.until
        (struck, counts), (exposed, lived) = cells.count(spells[seen], times[seen]), exposure(cells)
        used = np.union1d(struck, exposed)
        number, years = np.zeros(used.size, dtype=np.int64), np.zeros(used.size)
        number[np.searchsorted(used, struck)], years[np.searchsorted(used, exposed)] = counts, lived
        rate = ratio(number.astype(np.float64), years)
        return pd.DataFrame({"events": number, "exposure": years, "rate": rate}, index=cells.index(used))

    def life_table(
        self,
        *,
        age: Ages | None = None,
        duration: Ages | None = None,
        period: Times | None = None,
        by: By = None,
        reasons: Any = None,
        without: Any = None,
        ties: Ties = "feeney",
        gaps: Gaps = "refuse",
    ) -> "pd.DataFrame":
        """The product-limit life table by `age` or `duration`, on a radix of 1 (sections 9, 10 and 14).

        lx is the share whose lifetime is x or more. The open group has its own rate for ever, unless its
        lifetimes were seen to end. Migration is assumed independent of the risk.

        period
            A start and an end, outside which nobody is observed: the period table.
        reasons, without
            Exits count if proper, or of the given `reasons`. The others, and those `without`, are censored.
        ties
            At the instant of an event "feeney" has those who enter then at risk, and not those who are
            censored then. "kaplan-meier" has the reverse, except for the earliest entrants.
        gaps
            Where nobody is at risk for a time: "refuse", "bridge" with no exits, or leave "unknown" as NaN.
            What lies beyond the last observation is always NaN.
        """
        if (age is None) == (duration is None):
            raise InputError("Give the groups of either `age` or `duration`, as in age=range(0, 90, 5).")
        along, starts = ("duration", duration) if age is None else ("age", age)
        cells, axis = Cells(self._rows, by), age_axis(self._rows, starts, along)
        risks = _survival.risks(cells, along, self._exits(reasons, without), period, ties)
        return _survival.tables(cells, risks, axis, gaps)

    def survival(
        self,
        along: Literal["age", "duration"],
        *,
        period: Times | None = None,
        by: By = None,
        reasons: Any = None,
        without: Any = None,
        ties: Ties = "feeney",
        gaps: Gaps = "refuse",
    ) -> "pd.DataFrame":
        """The product-limit curve at each exact time of an exit, from the earliest entry (section 9, eq. 6).

        lx is the share that reaches that time and `beyond` the share that outlives it, which is the usual
        Kaplan-Meier value. Options are those of `life_table`.
        """
        cells = Cells(self._rows, by)
        risks = _survival.risks(cells, along, self._exits(reasons, without), period, ties)
        return _survival.curves(cells, risks, along, gaps)

    def _exits(self, reasons: Any, without: Any) -> Any:
        chosen = self._rows.ending("exit", reasons)
        return chosen if without is None else chosen & ~self._rows.ending("exit", without)

    def transitions(
        self,
        start: Time,
        end: Time,
        *,
        along: Literal["period", "age", "duration"] = "period",
        by: By = None,
        age: Ages | None = None,
        duration: Ages | None = None,
        cohort: Times | None = None,
        entry_cohort: Times | None = None,
    ) -> Transitions:
        """S and M between the states that `by` and the groups define (sections 10, 12 and 13).

        The interval is the period (start, end], or the ages or durations [start, end) of those who could
        reach its end by `until`. Every stay counts as a new individual, and migration as entry or exit.
        """
        cells = Cells(self._rows, by, age=age, duration=duration, cohort=cohort, entry_cohort=entry_cohort)
        return _partition.transitions(cells, start, end, along)

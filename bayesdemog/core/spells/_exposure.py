"""Exposure in the cells of a Lexis diagram, at a cost that does not grow with the length of a spell.

Life lines with nearby origins cross the same boundaries in the same order: they share a *path* of cells. On a
path the time of each crossing is linear in the origin. So the cells that spells cross in full need only the
number of those spells and the sum of their origins, and both are running sums along the path. Just the first
and the last cell of a spell are measured one by one.
"""

from itertools import pairwise

import numpy as np

from .._arrays import Array, Floats
from ._cells import CHUNK, Cells, Totals
from ._clock import Clock

# The most cells of paths that are held at once.
_BLOCK = 1 << 19


def exposure(cells: Cells) -> tuple[Array, Floats]:
    """The cells with any exposure, and how much (Feeney 1990, section 11)."""
    rows, axes = cells.rows, cells.axes
    clock = rows.source.timeline.clock
    start, end = axes["period"].edges[[0, -1]] if "period" in axes else (-np.inf, np.inf)
    entry, exit = np.maximum(rows.entry, start), np.minimum(rows.exit, rows.last_seen(end))
    spells = np.flatnonzero((cells.group >= 0) & (entry < exit))
    entry, exit, base = entry[spells], exit[spells], cells.group[spells] * cells.strides["group"]
    totals = Totals(cells.size)

    clocks = sorted(axes.keys() - {"period"}, key=lambda name: (-axes[name].edges.size, name))
    if len(clocks) < 2:
        _add(totals, cells, clocks[0] if clocks else None, spells, entry, exit, base)
    else:
        # A path follows one origin. Of age and duration, that with fewer groups is taken a group at a time.
        along, other = clocks
        edges = axes[other].edges
        entry = np.maximum(entry, clock.reaches(rows.origin(other)[spells], edges[0]))
        for step in range(edges.size):
            left = entry < exit
            spells, entry, exit, base = spells[left], entry[left], exit[left], base[left]
            stop = exit
            if step + 1 < edges.size:
                stop = np.clip(clock.reaches(rows.origin(other)[spells], edges[step + 1]), entry, exit)
            now = entry < stop
            shifted = base[now] + step * cells.strides[other]
            _add(totals, cells, along, spells[now], entry[now], stop[now], shifted)
            entry = stop
    used, ticks = totals.result()
    return used, ticks / clock.unit


def _add(
    totals: Totals, cells: Cells, along: str | None, spells: Array, entry: Floats, exit: Floats, base: Array
) -> None:
    """Share [entry, exit) among the periods and the groups `along` one clock, from the cell `base` on."""
    if not spells.size:
        return
    clock = cells.rows.source.timeline.clock
    origin = cells.rows.origin(along)[spells] if along else np.zeros(spells.size)
    ages = cells.axes[along].edges if along else np.empty(0)
    # The outer boundaries are left out, since the spells lie within them.
    periods = cells.axes["period"].edges[1:-1] if "period" in cells.axes else np.empty(0)
    age_stride, period_stride = cells.strides.get(along or "", 0), cells.strides.get("period", 0)
    lowest, highest = _paths(clock, np.unique(origin), ages, periods)
    width = ages.size + periods.size + 1

    # A line is the spells of one group on one path.
    lines = base // cells.strides["group"] * lowest.size + np.searchsorted(highest, origin)
    order = np.argsort(lines)
    lines = lines[order]
    starts = np.flatnonzero(np.diff(lines, prepend=-1))
    cuts = np.union1d(starts[:: max(_BLOCK // width, 1)], [*range(0, lines.size, CHUNK), lines.size])
    for first, last in pairwise(cuts):
        at, own = order[first:last], lines[first:last]
        new = np.diff(own, prepend=-1) > 0
        line = np.cumsum(new) - 1
        used, path_of = np.unique(own[new] % lowest.size, return_inverse=True)
        times, slopes, older = _crossings(clock, lowest[used], highest[used], ages, periods)
        later = np.arange(width) - older
        steps = (older - 1) * age_stride + later * period_stride
        steps[(older == 0) & (ages.size > 0)] = -cells.size  # below the first age, so in no cell

        path, born, begin, end, cell = path_of[line], origin[at], entry[at], exit[at], base[at]
        offset = born - lowest[used][path]
        head, tail = (np.searchsorted(periods, time, side="right") for time in (begin, end))
        if along:
            head += np.searchsorted(ages, clock.age(born, begin), side="right")
            tail += np.searchsorted(ages, clock.age(born, end), side="right")
        leaves = times[path, head + 1] + np.round(slopes[path, head + 1] * offset)
        totals.add(cell + steps[path, head], np.where(head < tail, leaves, end) - begin)
        moved = head < tail
        arrives = times[path, tail] + np.round(slopes[path, tail] * offset)
        totals.add(cell + steps[path, tail], np.where(moved, end - arrives, 0))

        enters, stops = (line * width + head + 1)[moved], (line * width + tail)[moved]
        size = path_of.size * width
        count, offsets = (
            (np.bincount(enters, weights, size) - np.bincount(stops, weights, size))
            .reshape(-1, width)
            .cumsum(axis=1)
            for weights in (None, offset[moved])
        )
        full = np.nonzero(count)
        piece = path_of[full[0]], full[1]
        lived = count[full] * np.diff(times)[piece] + offsets[full] * np.diff(slopes)[piece]
        totals.add(cell[new][full[0]] + steps[piece], lived)


def _paths(clock: Clock, origins: Floats, ages: Floats, periods: Floats) -> tuple[Floats, Floats]:
    """The lowest and the highest of the sorted `origins` on each path."""
    cuts = [np.array([0, origins.size]), np.searchsorted(origins, clock.kinks(origins[0], origins[-1]))]
    # Paths part at the corners of the grid, so find the first origin to pass each corner on its later side.
    earliest, latest = clock.reaches(origins[[0, -1], None], ages)[..., None]
    row, column = np.nonzero((earliest <= periods) & (periods <= latest))
    age, time = ages[row], periods[column]
    low, high = np.zeros(age.size, dtype=np.int64), np.full(age.size, origins.size)
    while (high - low > 1).any():
        middle = (low + high) // 2
        late = clock.reaches(origins[middle], age) > time
        low, high = np.where(late, low, middle), np.where(late, middle, high)
    # A line through a corner has its own path, so that the cell it only touches gets exactly nothing.
    cuts += [high, low[clock.reaches(origins[low], age) == time]]
    bounds = np.unique(np.concatenate(cuts))
    return origins[bounds[:-1]], origins[bounds[1:] - 1]


def _crossings(
    clock: Clock, lowest: Floats, highest: Floats, ages: Floats, periods: Floats
) -> tuple[Floats, Floats, Array]:
    """For each cell of each path: when its lowest line enters, how much later for each tick of origin,
    and the number of `ages` reached. The open ends of the first and the last cell are given as 0.
    """
    low, high = clock.reaches(lowest[:, None], ages), clock.reaches(highest[:, None], ages)
    fixed = np.broadcast_to(periods, (lowest.size, periods.size))
    times = np.hstack([low, fixed])
    slopes = np.hstack([(high - low) / np.maximum(highest - lowest, 1)[:, None], np.zeros(fixed.shape)])
    order = np.argsort(times, axis=1, kind="stable")
    times, slopes = (np.pad(np.take_along_axis(own, order, 1), [(0, 0), (1, 1)]) for own in (times, slopes))
    return times, slopes, np.pad(np.cumsum(order < ages.size, axis=1), [(0, 0), (1, 0)])

"""The Lexis plot."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np

from ..core import AgeGroups, InputError
from ..core._arrays import Floats, one_between, one_of
from ..core.lexis import Surface
from ..core.lexis._grid import edges, nodes
from ._drawing import GREY, or_new, people

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.colors import Normalize

_SIZE = (7.2, 4.2)
# A war, or the wild rates of the few oldest people, must not set the colours of all the rest.
_IN_SCALE = 0.95


class _Quantity(NamedTuple):
    of: Callable[[Surface], Floats]
    label: str
    factor: float
    scale: Literal["linear", "log", "signed", "signed log"]


_QUANTITIES = {
    "population": _Quantity(lambda own: own.density, "People per year of age", 1, "linear"),
    "growth": _Quantity(lambda own: own.growth, "Growth at each age, % a year", 100, "signed"),
    "age_intensity": _Quantity(lambda own: own.age_intensity, "Fall with age, % a year", 100, "signed log"),
    "cohort_intensity": _Quantity(
        lambda own: own.cohort_intensity, "Loss along cohorts, % a year", 100, "signed log"
    ),
    "death_rates": _Quantity(lambda own: own.death_rates(), "Deaths per person-year", 1, "log"),
    "residual": _Quantity(
        lambda own: own.check().residual, "Unexplained gain of cohorts, % a year", 100, "signed"
    ),
    "gap": _Quantity(lambda own: own.check().gap, "Period side over cohort side, 100 x log", 100, "signed"),
}


def plot_lexis(
    surface: Surface,
    ax: "Axes | None" = None,
    *,
    quantity: Literal[
        "population", "growth", "age_intensity", "cohort_intensity", "death_rates", "residual", "gap"
    ] = "population",
    limit: float | None = None,
) -> "Axes":
    """One quantity of a `lexis.Surface` by time and age, under the lines of cohorts and their years of birth.

    Draws are shown by their median. Cells without a value are grey, and the open group is left out. `limit`
    is where the colours end, in the units of the colour bar. An arrow there shows that some cells pass it.
    """
    if not isinstance(surface, Surface):
        raise InputError(f"Give a lexis.Surface, not a {type(surface).__name__}.")
    one_of(quantity, tuple(_QUANTITIES), "The quantity")
    shown, ages = _QUANTITIES[quantity], nodes(surface.ages)
    values, weights = (
        np.median(own[..., : len(ages)].reshape(-1, len(surface.times), len(ages)), axis=0)
        for own in (shown.of(surface) * shown.factor, surface.population)
    )
    if shown.scale == "log":
        values = np.where(values > 0, values, np.nan)
    known = np.isfinite(values)
    if not known.any():
        mend = "A log scale needs some deaths." if shown.scale == "log" else "It needs more times."
        raise InputError(f"No cell of this surface has a value of {quantity}. {mend}")
    norm = _norm(values[known], np.nan_to_num(weights[known]), shown.scale, limit)

    from matplotlib import colormaps  # slow to import

    ax = or_new(ax, _SIZE)
    times = _around(surface.times)
    heights = edges(surface.ages)
    if not isinstance(surface.ages, AgeGroups):
        heights = np.clip(_around(ages), ages[0], ages[-1])
    colours = colormaps["RdBu_r" if "signed" in shown.scale else "viridis"].with_extremes(bad=GREY)
    mesh = ax.pcolormesh(times, heights, values.T, norm=norm, cmap=colours, rasterized=True)
    low, high = mesh.get_clim()
    under, over = values[known].min() < low, values[known].max() > high
    bar = ax.figure.colorbar(
        mesh,
        ax=ax,
        label=shown.label,
        extend="both" if under and over else "min" if under else "max" if over else "neither",
        format=people if quantity == "population" else "{x:g}",
        pad=0.02,
    )
    bar.outline.set_visible(False)
    _cohorts(ax, times, heights, "#333333" if "signed" in shown.scale else "white")
    ax.set(xlabel="Year", ylabel="Age", xlim=times[[0, -1]], ylim=heights[[0, -1]])
    ax.ticklabel_format(axis="x", useOffset=False)
    return ax


def _around(points: Floats) -> Floats:
    """The edges of cells that meet halfway between the points."""
    half = np.diff(points) / 2
    return np.concatenate([points[:1] - half[0], points[:-1] + half, points[-1:] + half[-1]])


def _norm(values: Floats, weights: Floats, scale: str, limit: float | None) -> "Normalize":
    from matplotlib.colors import LogNorm, Normalize, SymLogNorm

    if limit is not None:
        top = one_between(limit, 1e-9, np.inf, "limit")
    elif "signed" in scale:
        # A log scale has room for the old, so there cells count alike.
        weights = weights if scale == "signed" else np.ones_like(weights)
        top = float(np.quantile(np.abs(values), _IN_SCALE, weights=weights, method="inverted_cdf"))
        # Rounding error must not look like a pattern.
        top = max(top, 0.01)
    else:
        top = values.max()
    if scale == "log":
        return LogNorm(min(values.min(), top / 10), top)
    if scale == "signed log":
        # Adults' rates are a hundredth of the oldest's.
        return SymLogNorm(min(1, top), vmin=-top, vmax=top)
    return Normalize(-top if scale == "signed" else 0, top)


def _cohorts(ax: "Axes", times: Floats, ages: Floats, colour: str) -> None:
    """Diagonals for round years of birth. Those that reach the top are named above it."""
    from matplotlib.ticker import MaxNLocator

    first, last = times[0] - ages[-1], times[-1] - ages[0]
    years = np.asarray(MaxNLocator(15, steps=[1, 2, 2.5, 5, 10]).tick_values(first, last))
    years = years[(first < years) & (years < last)]
    for born in years:
        ax.plot(born + ages[[0, -1]], ages[[0, -1]], color=colour, lw=0.5, alpha=0.5, label=f"_{born:g}")
    named = years[years + ages[-1] <= times[-1]]
    if named.size:
        top = ax.secondary_xaxis("top")
        top.set_xticks(named + ages[-1], [f"{born:g}" for born in named], fontsize="small")
        top.set_xlabel("Cohort's year of birth", fontsize="small")
        top.spines["top"].set_visible(False)

"""The plots of a forecast."""

from typing import TYPE_CHECKING

import numpy as np

from ..core import InputError
from ..core._arrays import one_of
from ..core.population import SEXES
from ..forecast import Forecast, History
from ..forecast._display import year_text
from ..forecast._plan import SOURCES
from ..forecast._quantities import COUNTS, QUANTITIES, recorded
from ..forecast.history import AGES
from ._drawing import COLOURS, GREY, SIZE, as_pyramid, bands, legend_above, or_new, people, whiskers

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SOURCE_COLOURS = ("#55606a", COLOURS["female"], COLOURS["male"], "#5fb0a5", "#e3c65b")


def _axes(forecast: Forecast, ax: "Axes | None") -> "Axes":
    if not isinstance(forecast, Forecast):
        raise InputError(f"Give the Forecast that `project` returns, not a {type(forecast).__name__}.")
    return or_new(ax, SIZE)


def plot_fan(forecast: Forecast, ax: "Axes | None" = None, quantity: str = "population") -> "Axes":
    """One quantity over time, after its history if there is one. "e0" draws both sexes."""
    one_of(quantity, (*QUANTITIES, "e0"), "The quantity")
    ax, start = _axes(forecast, ax), forecast.start
    names = {sex: f"e0_{sex}" for sex in SEXES[:2]} if quantity == "e0" else {SEXES[2]: quantity}
    for sex, name in names.items():
        shown, label = QUANTITIES[name], f"{sex.title()}s" if quantity == "e0" else forecast.kind.title()
        limits = forecast._limits(shown.factor * forecast.draws[name])
        bands(ax, forecast.years, limits, COLOURS[sex], label, ls="-" if forecast.scenario is None else "--")
        if isinstance(start, History):
            ax.plot(start.years[1:], shown.factor * recorded(start)[name], ".-", color="#333333", lw=1, ms=4)
    ax.set(
        xlabel="Year",
        ylabel="Life expectancy at birth" if quantity == "e0" else f"{shown.label}, {shown.unit}",
    )
    ax.locator_params(axis="x", nbins=7, integer=True, steps=[1, 2, 2.5, 5, 10])
    if quantity in COUNTS:
        ax.set_ylabel(shown.label + " a year" * (quantity != "population"))
        ax.yaxis.set_major_formatter(lambda value, _: "\u2212" * bool(value < 0) + people(value))
    if quantity in ("population", "births", "tfr"):
        ax.set_ylim(bottom=0)
    if quantity == "e0":
        ax.legend(frameon=False, loc="lower right")
    if forecast.scenario is not None:
        ax.set_title("Projection, with no probability", fontsize=10, loc="left")
    return ax


def plot_future_pyramid(forecast: Forecast, ax: "Axes | None" = None, year: float | None = None) -> "Axes":
    """The people of each sex and age, by default at the end, over those of the start."""
    ax, rows, label = _axes(forecast, ax), np.arange(len(AGES)), year_text(forecast.years[0])
    date = year_text(forecast.years[forecast._at(year)])
    for sex, side in zip(SEXES[1::-1], (-1, 1), strict=True):
        first = np.median(forecast.people[:, 0, SEXES.index(sex)], axis=0)
        ax.barh(rows, side * first, 0.86, color=GREY, label=label if side < 0 else "_")
        limits = forecast._limits(side * forecast.people[:, forecast._at(year), SEXES.index(sex)])
        whiskers(ax, rows, limits, COLOURS[sex], f"{sex.title()}s, {date}")
    as_pyramid(ax, AGES.labels, every=2)
    return ax


def plot_variance_split(forecast: Forecast, ax: "Axes | None" = None, quantity: str = "population") -> "Axes":
    """The share of the variance that is due to each source, by year."""
    ax, years = _axes(forecast, ax), forecast.years[1:]
    shares = 100 * forecast.variance_split(quantity).share.to_numpy().reshape(len(years), -1)
    widths = 0.85 * np.diff(forecast.years)
    for own, top, source, colour in zip(
        shares.T, shares.cumsum(axis=1).T, SOURCES, _SOURCE_COLOURS, strict=True
    ):
        # A bar covers the step that ends at its year.
        ax.bar(years, own, -widths, top - own, align="edge", color=colour, label=source.title())
    ax.set(xlabel="Year", ylabel=f"{QUANTITIES[quantity].label}: share of variance (%)", ylim=(0, 100))
    ax.locator_params(axis="x", nbins=7, integer=True, steps=[1, 2, 2.5, 5, 10])
    legend_above(ax, len(SOURCES), 8)
    return ax

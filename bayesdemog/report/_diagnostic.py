"""The standard diagnostic plot of each method of the toolkit. Bars and bands are 80% and 95% intervals."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..core import InputError
from ..indirect import IndirectEstimate
from ..indirect._display import QUANTITIES, named
from ._drawing import COLOURS, GREY, SIZE, bands, legend_above, or_new, people, whiskers

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_INK = "#333333"
_LEFT_OUT: dict[str, Any] = {"color": "#777777", "markerfacecolor": "white", "markersize": 5, "linestyle": ""}


def _scaled(result: IndirectEstimate, quantity: str) -> dict[str, Any]:
    return {name: own * QUANTITIES[quantity].factor for name, own in result._limits[quantity].items()}


def _series(
    result: IndirectEstimate, ax: "Axes", quantity: str, x: Any, used: Any = True, unused: str = "Not used"
) -> None:
    limits, used = _scaled(result, quantity), np.broadcast_to(used, np.shape(x))
    for flags, colour, label in (
        (used, COLOURS[result.sex], "Used" if not used.all() else "_"),
        (~used, "#9aa1a8", unused),
    ):
        if flags.any():
            whiskers(
                ax,
                np.asarray(x)[flags],
                {name: own[flags] for name, own in limits.items()},
                colour,
                label,
                5,
                upright=True,
            )
    ax.set_ylabel(named(quantity))


def _level(result: IndirectEstimate, ax: "Axes", quantity: str) -> None:
    limits = _scaled(result, quantity)
    ax.axhspan(limits["lower80"], limits["upper80"], color=COLOURS[result.sex], alpha=0.12, lw=0)
    ax.axhline(limits["estimate"], color=COLOURS[result.sex], lw=1, label=QUANTITIES[quantity].label)


def _trend(result: IndirectEstimate, ax: "Axes", quantity: str, age: str | None) -> None:
    labels, used = result.labels[quantity], age != "mother_age" or result.labels[quantity][age] > 15
    undated = np.isnan(labels["reference_date"]).all()
    x = labels["years_before" if undated else "reference_date"]
    if np.isnan(x).all():
        x, undated, age, name = labels["respondent_age"], False, None, "Respondents' first age"
    else:
        name = "Years before the inquiry" if undated else "Year"
    _series(result, ax, quantity, x, used, "Mothers of 15-19")
    for first, *at in zip(labels[age], x, _scaled(result, quantity)["estimate"], strict=True) if age else ():
        if np.isfinite(at).all():
            ax.annotate(
                f"{first:.0f}",
                (at[0], at[1]),
                (5, 3),
                textcoords="offset points",
                fontsize="x-small",
                color=_INK,
            )
    ax.set_xlabel(name)
    ax.xaxis.set_inverted(bool(undated))
    ax.locator_params(axis="x", integer=True, nbins=6)
    ax.margins(x=0.08, y=0.15)
    ax.set_ylim(bottom=0)


def _pf(result: IndirectEstimate, ax: "Axes") -> None:
    _series(result, ax, "pf_ratio", result.labels["pf_ratio"]["age"] + 2.5, result._points["used"])
    _level(result, ax, "adjustment")
    ax.set_xlabel("Age of women")


def _line(result: IndirectEstimate, ax: "Axes", xlabel: str, ylabel: str, factor: float = 1) -> None:
    points, colour = result._points, COLOURS[result.sex]
    x, y, used = points["x"] * factor, points["y"] * factor, points["used"]
    kinds = {"Used": ("o", used | True)}
    if "parities" in points:
        kinds = {"Parities": ("s", points["parities"]), "Births": ("o", ~points["parities"])}
    for label, (marker, own) in kinds.items():
        ax.plot(x[own & used], y[own & used], marker, color=colour, markersize=5, label=label, alpha=0.85)
        ax.plot(x[own & ~used], y[own & ~used], marker=marker, **_LEFT_OUT)
    if not used.all():
        ax.plot([], [], marker="o", label="Not used", **_LEFT_OUT)
    ends = np.array([min(x.min(), 0), x.max()])
    ax.plot(ends, points["intercept"] * factor + points["slope"] * ends, color=_INK, lw=1, zorder=1)
    last = np.inf
    for at in np.argsort(-x):  # ages, where there is room for them
        if np.isfinite(y[at]) and last - x[at] > 0.06 * np.ptp(ends):
            ax.annotate(
                str(points["ages"][at]),
                (x[at], y[at]),
                (4, -9),
                textcoords="offset points",
                fontsize="x-small",
            )
            last = x[at]
    ax.set(xlabel=xlabel, ylabel=ylabel)
    ax.margins(0.07)


def _extinct(result: IndirectEstimate, ax: "Axes") -> None:
    ages, ratios, used = (result._points[name] for name in ("ages", "ratios", "used"))
    ax.plot(ages[used], 100 * ratios[used], "o", color=COLOURS[result.sex], markersize=5, label="Used")
    if not used.all():
        ax.plot(ages[~used], 100 * ratios[~used], marker="o", label="Not used", **_LEFT_OUT)
    _level(result, ax, "completeness")
    ax.set(xlabel="Age", ylabel="Completeness above each age (%)", ylim=(0, 125 * ratios.max()))


def _by_age(
    result: IndirectEstimate,
    ax: "Axes",
    quantity: str,
    level: str | float | None = None,
    xlabel: str = "First age of the group",
) -> None:
    _series(result, ax, quantity, result.labels[quantity]["age"], result._points.get("used", True))
    if isinstance(level, str):
        _level(result, ax, level)
    elif level is not None:
        ax.axhline(level, color=_INK, lw=0.8, zorder=1)
    ax.set_xlabel(xlabel)


def _heaping(result: IndirectEstimate, ax: "Axes") -> None:
    ages, counts = result._points["ages"], result._points["counts"]
    for own, colour, label in (
        (ages % 5 == 0, COLOURS[result.sex], "Ages ending in 0 or 5"),
        (ages % 5 > 0, GREY, "Other ages"),
    ):
        ax.bar(ages[own], counts[own], 1, color=colour, label=label)
    ax.set(xlabel="Age", ylabel="Number")
    ax.yaxis.set_major_formatter(people)


def _adjusted(result: IndirectEstimate, ax: "Axes", quantity: str) -> None:
    groups, edges = result._points["groups"], np.array(result.labels[quantity]["age"])
    ax.stairs(
        result._points["counts"][:-1] / groups.widths, groups.starts, color=GREY, fill=True, label="Reported"
    )
    limits = {name: own[:-1] / np.diff(edges) for name, own in result._limits[quantity].items()}
    bands(ax, (edges[1:] + edges[:-1]) / 2, limits, COLOURS[result.sex], QUANTITIES[quantity].label)
    ax.set(xlabel="Age", ylabel="Number in each year of age")
    ax.yaxis.set_major_formatter(people)


def _death_rates(result: IndirectEstimate, ax: "Axes") -> None:
    ages, observed = result._points["groups"].midpoints, result._points["observed"][:-1]
    limits = {name: np.where(own > 0, own, np.nan)[:-1] for name, own in result._limits["mx"].items()}
    bands(ax, ages, limits, COLOURS[result.sex], "Estimate")
    ax.plot(ages[observed > 0], observed[observed > 0], ".", color=_INK, markersize=4, label="Observed")
    if (observed == 0).any():
        style: dict[str, Any] = {"color": _INK, "markersize": 5, "transform": ax.get_xaxis_transform()}
        ax.plot(ages[observed == 0], np.full((observed == 0).sum(), 0.015), "|", label="No deaths", **style)
    ax.set(xlabel="Age", ylabel="Deaths per person-year", yscale="log")
    ax.yaxis.set_major_formatter("{x:g}")


class Plot(NamedTuple):
    draw: Callable[[IndirectEstimate, "Axes"], None]
    # How to read it.
    caption: str


_BALANCE = "The points, one for each age and above, should lie on a line of slope 1 over completeness."
_PLOTS = {
    "trussell palloni_heligman model_schedule": Plot(
        partial(_trend, quantity="q5", age="mother_age"),
        "Each group of mothers, labelled by its first age, speaks of another time. A steady trend supports "
        "the family.",
    ),
    "timaeus brass_hill": Plot(
        partial(_trend, quantity="q45_15", age="respondent_age"),
        "Each dated group of respondents, labelled by its first age. Foster parents make the youngest too "
        "low.",
    ),
    "reverse_survival": Plot(
        partial(_trend, quantity="tfr", age=None),
        "A dip in the latest years is often an undercount of young children.",
    ),
    "pf_ratio": Plot(
        _pf,
        "The ratios should be level. A rise with age suggests falling fertility, and a fall forgotten "
        "children.",
    ),
    "gompertz": Plot(
        partial(_line, xlabel="g", ylabel="z - e"),
        "Each point is for two neighbouring groups. Parities and births should lie on one line; drop those "
        "that stray.",
    ),
    "el_badry": Plot(
        partial(_line, xlabel="Childless (%)", ylabel="Parity not stated (%)", factor=100),
        "The age groups should lie on a line, whose intercept is true non-response.",
    ),
    "coale_trussell": Plot(
        partial(_line, xlabel="v", ylabel="log(r / n)"),
        "The age groups should lie on a line, whose slope is m.",
    ),
    "growth_balance": Plot(
        partial(
            _line, xlabel="Registered death rate (per 1,000)", ylabel="Entry rate (per 1,000)", factor=1000
        ),
        _BALANCE,
    ),
    "ggb": Plot(
        partial(
            _line,
            xlabel="Registered death rate (per 1,000)",
            ylabel="Entries less growth (per 1,000)",
            factor=1000,
        ),
        _BALANCE,
    ),
    "preston_coale bennett_horiuchi combined": Plot(
        _extinct,
        "The points should be level. A slope suggests a wrong growth rate, unequal coverage or migration.",
    ),
    "growth": Plot(
        partial(_by_age, quantity="growth_by_age", level="growth"),
        "In a stable population, all ages grow alike.",
    ),
    "cohort_survival": Plot(
        partial(_by_age, quantity="matched_e5", level="e5", xlabel="Cohort's first age at the first census"),
        "Each cohort should pick the same table. One that no table matches is not shown.",
    ),
    "arriaga variable_r": Plot(
        partial(_by_age, quantity="Lx"), "Years lived should fall steadily with age. The last group is open."
    ),
    "heaping": Plot(_heaping, "Without heaping, the outline would be smooth."),
    "age_ratios": Plot(
        partial(_by_age, quantity="age_ratio", level=100), "A zigzag about 100 is a sign of misstated ages."
    ),
    "accuracy": Plot(
        partial(_by_age, quantity="sex_ratio", level=100),
        "Without migration or error, the ratio changes slowly with age.",
    ),
    "arriaga_smoothing carrier_farrag karup_king_newton united_nations strong zigzag": Plot(
        partial(_adjusted, quantity="smoothed"), "Check that no real bulge or gap was smoothed away."
    ),
    "sprague beers monotone": Plot(
        partial(_adjusted, quantity="graduated"),
        "Waves in the curve come from errors in the groups: smooth those first.",
    ),
    "classical smooth brass": Plot(
        _death_rates, "Observed rates are corrected for completeness. The open group is not shown."
    ),
}
PLOTS = {method: plot for methods, plot in _PLOTS.items() for method in methods.split()}


def plot_diagnostic(result: IndirectEstimate, ax: "Axes | None" = None) -> "Axes":
    """The plot by which this result's method is judged."""
    if not isinstance(result, IndirectEstimate):
        raise InputError(
            f"Give the result of an indirect method or a life table, not a {type(result).__name__}."
        )
    ax = or_new(ax, SIZE)
    PLOTS[result.method].draw(result, ax)
    if len(ax.get_legend_handles_labels()[0]) > 1 or result.method == "growth":
        legend_above(ax)
    return ax

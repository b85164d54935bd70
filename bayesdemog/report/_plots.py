"""The plots of a census's fit. Lines are medians."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from ..bayes import Fit, _classical
from ..bayes._display import METHODS
from ..bayes._labels import COORDINATES
from ..bayes._state import STEP
from ..core import InputError
from ..core._arrays import one_of
from ..core._intervals import COLUMNS, median_and_limits
from ..core._shown import SHOWN, Shown
from ..core.population import SEXES
from ..io._saved import checked_fits
from ._drawing import COLOURS, GREY, SIZE, as_pyramid, bands, or_new, people, whiskers

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_COLUMNS = {
    "mx": "Deaths per person-year",
    "qx": "Probability of dying in the age group",
    "lx": "Share of births still alive",
    "ex": "Years of life left",
}
# More populations than this have no room for their names.
MOST_NAMED = 60


def _axes(fit: Fit, ax: "Axes | None") -> "Axes":
    if not isinstance(fit, Fit):
        raise InputError(f"Give the Fit that `estimate` returns, not a {type(fit).__name__}.")
    return or_new(ax, SIZE)


def plot_pyramid(fit: Fit, ax: "Axes | None" = None) -> "Axes":
    """The census as bars, and over them the fitted population: the people there were, by the model.

    A closed group of more than five years is shown by its mean for five.
    """
    ax = _axes(fit, ax)
    counts, rows = fit._inputs.counts, np.arange(len(fit._inputs.counts.ages))
    per_group = np.append(STEP / counts.ages.widths, 1)
    label = "Census"
    for sex in SEXES[2:] if counts.sexes == ("both",) else SEXES[1::-1]:
        scale = per_group * (-1 if sex == "male" else 1)
        name = (
            "Fitted"
            if sex == "both"
            else f"Fitted {sex}s" + ("" if sex in counts.sexes else "\n(not counted)")
        )
        if sex in counts.sexes:
            ax.barh(rows, counts.people[counts.sexes.index(sex)] * scale, 0.86, color=GREY, label=label)
            label = "_"
        fitted = fit.population(sex).regroup(counts.ages).counts * scale
        whiskers(ax, rows, median_and_limits(fitted), COLOURS[sex], name)
    as_pyramid(ax, counts.ages.labels, mirrored=counts.sexes != ("both",))
    if (per_group != 1).any():
        ax.set_xlabel("People in each five years of age")
    return ax


def plot_classical(
    fit: Fit,
    ax: "Axes | None" = None,
    *,
    quantity: Literal["natural_increase", "birth_rate", "death_rate"] = "natural_increase",
) -> "Axes":
    """The classical estimates of one rate, beside its posterior."""
    one_of(quantity, ("natural_increase", "birth_rate", "death_rate"), "The quantity")
    ax, shown = _axes(fit, ax), SHOWN[quantity]
    rows = [row for row in _classical.rows(fit._inputs, fit._values)[0] if row["quantity"] == quantity]
    limits = median_and_limits(fit.draws[quantity] * shown.factor)
    for level in (95, 80):
        ax.axvspan(
            limits[f"lower{level}"].item(),
            limits[f"upper{level}"].item(),
            color=COLOURS["both"],
            alpha=0.1,
            lw=0,
        )
    whiskers(ax, 0, limits, COLOURS["both"], "Posterior", 7)
    estimates = np.array([row["estimate"] for row in rows], float) * shown.factor
    ax.plot(estimates, np.arange(len(rows)) + 1, "D", color="#333333", markersize=5, label="Classical")
    ax.set_yticks(range(len(rows) + 1), ["Posterior", *(METHODS[str(row["method"])] for row in rows)])
    ax.set(xlabel=f"{shown.label}, {shown.unit}", ylim=(len(rows) + 0.6, -0.6))
    ax.margins(x=0.08)
    return ax


def plot_life_table(
    fit: Fit, ax: "Axes | None" = None, *, column: Literal["mx", "qx", "lx", "ex"] = "mx"
) -> "Axes":
    """One column of the life table of each sex, with its bands."""
    one_of(column, tuple(_COLUMNS), "The column")
    ax, rates = _axes(fit, ax), column in ("mx", "qx")
    for sex, line in zip(SEXES[:2], ("-", "--"), strict=True):
        table = fit.life_table(sex)
        # A rate belongs to the middle of its group, which the open one lacks.
        ages = table.ages.midpoints if rates else table.ages.starts
        bands(
            ax,
            ages,
            median_and_limits(getattr(table, column)[:, : len(ages)]),
            COLOURS[sex],
            f"{sex.title()}s",
            ls=line,
        )
    ax.set(xlabel="Age", ylabel=_COLUMNS[column], xlim=(0, 100), yscale="log" if rates else "linear")
    if rates:
        ax.yaxis.set_major_formatter("{x:g}")
    else:
        ax.set_ylim(bottom=0)
    ax.legend(frameon=False)
    return ax


def plot_births(fit: Fit, ax: "Axes | None" = None) -> "Axes":
    """Births a year, back to the oldest cohort that the census counts apart."""
    ax, date = _axes(fit, ax), fit.census.date
    periods = fit._inputs.counts.ages.open_age // STEP
    before = np.array(COORDINATES["years_before"][:periods]) + STEP / 2
    x = before if date is None else date - before
    bands(ax, x, median_and_limits(fit.draws["births"][:, :periods]), COLOURS["both"], "Births", marker=".")
    ax.set(xlabel="Years before the census" if date is None else "Year", ylabel="Births a year")
    ax.xaxis.set_inverted(date is None)
    ax.set_ylim(bottom=0)
    ax.yaxis.set_major_formatter(people)
    return ax


def plot_fertility(fit: Fit, ax: "Axes | None" = None) -> "Axes":
    """Fertility by the mother's age. A census shows its level, and the priors supply most of its shape."""
    ax, ages = _axes(fit, ax), np.array(COORDINATES["mother_age"]) + STEP / 2
    bands(
        ax, ages, median_and_limits(1000 * fit.draws["fertility"]), COLOURS["female"], "Fertility", marker="."
    )
    ax.set(xlabel="Mother's age", ylabel="Births a year per 1,000 women", xlim=(15, 50))
    ax.set_ylim(bottom=0)
    return ax


def plot_populations(
    fits: Mapping[str, Fit], ax: "Axes | None" = None, *, quantity: str = "natural_increase"
) -> "Axes":
    """One quantity of `Fit.summary` for many populations, from the highest to the lowest."""
    one_of(quantity, tuple(SHOWN), "The quantity")
    limits = {name: median_and_limits(fit.draws[quantity]) for name, fit in checked_fits(fits).items()}
    return draw_ranking(limits, or_new(ax, ranking_size(len(limits))), shown=SHOWN[quantity])


def ranking_size(populations: int) -> tuple[float, float]:
    return SIZE if populations > MOST_NAMED else (SIZE[0], 0.9 + 0.2 * populations)


def draw_ranking(limits: Mapping[str, Mapping[str, Any]], ax: "Axes", *, shown: Shown) -> "Axes":
    ax = or_new(ax, SIZE)
    names = sorted(limits, key=lambda name: -limits[name]["estimate"])
    columns = {
        column: np.array([limits[name][column] for name in names]) * shown.factor for column in COLUMNS
    }
    ranks = np.arange(len(names)) + 1
    if len(names) <= MOST_NAMED:
        whiskers(ax, ranks, columns, COLOURS["both"], "Posterior", 5)
        short = [name if len(name) <= 24 else f"{name[:14]}\u2026{name[-9:]}" for name in names]
        # Between dollar signs, Matplotlib would take a name for mathematics.
        ax.set_yticks(ranks, short, parse_math=False, fontsize="small")
    else:
        for level in (95, 80):
            ends = columns[f"lower{level}"], columns[f"upper{level}"]
            ax.fill_betweenx(ranks, *ends, step="mid", color=COLOURS["both"], alpha=0.2, lw=0)
        ax.plot(columns["estimate"], ranks, color=COLOURS["both"])
        ax.set_ylabel("Populations, by rank")
    ax.set(xlabel=", ".join(filter(None, (shown.label, shown.unit))), ylim=(len(names) + 0.6, 0.4))
    return ax

"""Plots, and the HTML report. Each plot draws on the Matplotlib axes that it is given, and returns them."""

from ._budget import plot_derivative, plot_families, plot_tornado
from ._diagnostic import plot_diagnostic
from ._fans import plot_fan, plot_future_pyramid, plot_variance_split
from ._lexis import plot_lexis
from ._page import write_report
from ._plots import (
    plot_births,
    plot_classical,
    plot_fertility,
    plot_life_table,
    plot_populations,
    plot_pyramid,
)

__all__ = [
    "plot_births",
    "plot_classical",
    "plot_derivative",
    "plot_diagnostic",
    "plot_families",
    "plot_fan",
    "plot_fertility",
    "plot_future_pyramid",
    "plot_lexis",
    "plot_life_table",
    "plot_populations",
    "plot_pyramid",
    "plot_tornado",
    "plot_variance_split",
    "write_report",
]

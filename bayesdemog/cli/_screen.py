"""Results and messages, as the terminal shows them."""

import os
import sys
import textwrap
from typing import TYPE_CHECKING, Any

from ..bayes import Fit, _classical

if TYPE_CHECKING:
    import pandas as pd

    from ._inputs import Case

_WIDTH = 80
# Label, factor and decimals.
_SHOWN = {
    "birth_rate": ("Birth rate", 1000, 1),
    "death_rate": ("Death rate", 1000, 1),
    "natural_increase": ("Natural increase", 1000, 1),
    "tfr": ("Total fertility", 1, 2),
    "e0_female": ("Female e0", 1, 1),
    "e0_male": ("Male e0", 1, 1),
    "q5": ("q5", 1000, 0),
    "nrr": ("Net reproduction", 1, 2),
    "intrinsic_rate": ("Intrinsic rate", 1000, 1),
}
_METHODS = {
    "bourgeois_pichat": "Bourgeois-\nPichat",
    "thompson": "Thompson",
    "under_15": "Under\n15",
    "under_25": "Under\n25",
}
_WHO = {"female": "females", "male": "males", "both": "both sexes together"}


def tell(label: str, text: str) -> None:
    print(f"{label}: {text}", file=sys.stderr)


def _show(text: str) -> None:
    try:
        print(text, flush=True)
    except BrokenPipeError:  # as under `| head`: the work goes on, since a file may be waiting for it
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _figure(row: Any, *columns: str) -> str:
    """One figure, or a range of two."""
    _, factor, decimals = _SHOWN[row.quantity]
    figures = [f"{getattr(row, column) * factor:z.{decimals}f}" for column in columns]
    return (" to " if figures[0].startswith("-") else "-").join(figures)


def _rows(table: "pd.DataFrame") -> dict[tuple[Any, Any], Any]:
    return {(row.quantity, row.method): row for row in table.itertuples()}


def in_full(name: str, case: "Case", fit: Fit, table: "pd.DataFrame") -> None:
    from rich.box import SIMPLE_HEAD
    from rich.console import Console
    from rich.table import Column, Table

    rows = _rows(table)
    headers = ["Posterior\nmedian", "80%", "95%", *_METHODS.values()]
    columns = [Column(""), *(Column(header, justify="right") for header in headers)]
    grid = Table(*columns, box=SIMPLE_HEAD, padding=0, show_edge=False)
    for quantity, (label, _, _) in _SHOWN.items():
        own, others = rows[quantity, "bayes"], [rows.get((quantity, method)) for method in _METHODS]
        limits = [f" {_figure(own, f'lower{level}', f'upper{level}')}" for level in (80, 95)]
        grid.add_row(
            label, _figure(own, "estimate"), *limits, *(row and _figure(row, "estimate") for row in others)
        )
    # Wide enough that no figure is ever cut short.
    console = Console(width=200, highlight=False)
    with console.capture() as drawn:
        console.print(grid)
    lines = [line.rstrip() for line in drawn.get().splitlines()]
    _show("\n".join([*_wrapped(_heading(name, case)), "", *lines, "", *_wrapped(_footing(fit)), ""]))


def _wrapped(paragraphs: list[str]) -> list[str]:
    return [line for text in paragraphs for line in textwrap.wrap(text, _WIDTH, break_on_hyphens=False)]


def _heading(name: str, case: "Case") -> list[str]:
    census, labels = case.census, case.census.ages.labels
    date = "no date" if census.date is None else f"date {census.date:.2f}"
    who = " and ".join(_WHO[sex] for sex in census.sexes)
    evidence = []
    if case.child_mortality:
        each = [f"{one.q5:g}" + (f" in {one.date:g}" if one.date else "") for one in case.child_mortality]
        evidence.append(f"q5 of {', '.join(each)}")
    if case.life_table:
        evidence.append(f"a life table for {' and '.join(_WHO[sex] for sex in case.life_table)}")
    known = "; ".join(evidence) or "none. A --q5 would narrow the intervals"
    return [
        f"{name}: {census.total:,.0f} {who}, ages {labels[0]} to {labels[-1]}, {date}.",
        f"Evidence on mortality: {known}.",
    ]


def _footing(fit: Fit) -> list[str]:
    checks, sexes = fit.diagnostics, fit.census.sexes
    tail = f"Pareto k {checks.pareto_k:z.2f}" if checks.sampler == "direct" else f"R-hat {checks.r_hat:.3f}"
    inferred = "" if len(sexes) == 2 or sexes == ("both",) else ", one of them inferred"
    who = _WHO[_classical.sex_used(fit._inputs)]
    table = "the life table given" if _classical.own_table(fit._inputs) else "the posterior's life table"
    effective = f"{checks.effective_draws:,.0f} effective draws"
    return [
        "Rates and q5 are per 1,000, for the five years before the census. The posterior is for both "
        f"sexes{inferred}. The classical estimates use {who} and {table}.",
        f"Model {fit.model}, sampler {checks.sampler}, {effective}, {tail}, seed {fit.seed}.",
    ]


def in_brief(name: str, table: "pd.DataFrame", name_width: int, first: bool) -> None:
    def line(label: str, *cells: str) -> None:
        widths = (6, 6, 5, 5, 9, 13, 8, 9)
        _show(
            label.ljust(name_width)
            + "".join(f" {cell:>{width}}" for cell, width in zip(cells, widths, strict=True))
        )

    if first:
        _show("Posterior medians, and classical estimates of increase. Rates are per 1,000.")
        line("", "Births", "Deaths", "TFR", "e0 f", "Increase", "80%", "Under 15", "Thompson")
    rows = _rows(table)
    own = [
        rows[quantity, "bayes"]
        for quantity in ("birth_rate", "death_rate", "tfr", "e0_female", "natural_increase")
    ]
    others = [rows.get(("natural_increase", method)) for method in ("under_15", "thompson")]
    line(
        name,
        *(_figure(row, "estimate") for row in own),
        _figure(own[-1], "lower80", "upper80"),
        *(_figure(row, "estimate") if row else "" for row in others),
    )

"""Results in words and figures, alike on the screen, in notebooks and in the report."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

from ..core import Census
from ..core.population import Sex
from . import _classical

if TYPE_CHECKING:
    import pandas as pd

    from .fit import Fit


class Shown(NamedTuple):
    label: str
    factor: int
    decimals: int
    unit: str

    def figure(self, value: float) -> str:
        return f"{value * self.factor:z.{self.decimals}f}"

    def span(self, low: float, high: float) -> str:
        ends = self.figure(low), self.figure(high)
        return (" to " if ends[0].startswith("-") else "-").join(ends)

    def cells(self, row: Any) -> tuple[str, str, str]:
        """The estimate and the two intervals of a row of results."""
        return (
            self.figure(row.estimate),
            self.span(row.lower80, row.upper80),
            self.span(row.lower95, row.upper95),
        )


SHOWN = {
    "birth_rate": Shown("Birth rate", 1000, 1, "per 1,000"),
    "death_rate": Shown("Death rate", 1000, 1, "per 1,000"),
    "natural_increase": Shown("Natural increase", 1000, 1, "per 1,000"),
    "tfr": Shown("Total fertility", 1, 2, "births per woman"),
    "e0_female": Shown("Female life expectancy", 1, 1, "years"),
    "e0_male": Shown("Male life expectancy", 1, 1, "years"),
    "q5": Shown("Under-five mortality", 1000, 0, "per 1,000 births"),
    "sex_ratio_at_birth": Shown("Sex ratio at birth", 1, 3, "boys per girl"),
    "nrr": Shown("Net reproduction", 1, 2, "daughters per woman"),
    "intrinsic_rate": Shown("Intrinsic rate", 1000, 1, "per 1,000"),
    "intrinsic_birth_rate": Shown("Intrinsic birth rate", 1000, 1, "per 1,000"),
    "intrinsic_death_rate": Shown("Intrinsic death rate", 1000, 1, "per 1,000"),
    "generation_length": Shown("Generation length", 1, 1, "years"),
    "momentum": Shown("Momentum", 1, 2, "ratio"),
}
METHODS = {
    "bourgeois_pichat": "Bourgeois-Pichat",
    "thompson": "Thompson",
    "under_15": "Under 15",
    "under_25": "Under 25",
}


def who(sexes: Iterable[Sex]) -> str:
    return " and ".join("both sexes together" if sex == "both" else f"{sex}s" for sex in sexes)


def census(one: Census) -> str:
    labels, date = one.ages.labels, "no date" if one.date is None else f"date {one.date:.2f}"
    groups = f"{len(labels)} age groups ({labels[0]} to {labels[-1]})"
    return f"{one.total:,.0f} people, {who(one.sexes)}, {groups}, {date}"


def evidence(fit: "Fit") -> str:
    """What was given on mortality; empty if nothing."""
    given = []
    if fit.child_mortality:
        each = [f"{one.q5:g}" + (f" in {one.date:g}" if one.date else "") for one in fit.child_mortality]
        given.append(f"q5 of {', '.join(each)}")
    if fit.life_table_evidence:
        given.append(f"a life table for {who(fit.life_table_evidence.tables)}")
    return "; ".join(given)


def classical_basis(fit: "Fit") -> str:
    table = "the life table given" if _classical.own_table(fit._inputs) else "the posterior's life table"
    return f"The classical estimates use {who([_classical.sex_used(fit._inputs)])} and {table}."


def sampling(fit: "Fit") -> str:
    checks = fit.diagnostics
    tail = f"Pareto k {checks.pareto_k:z.2f}" if checks.sampler == "direct" else f"R-hat {checks.r_hat:.3f}"
    effective = f"{checks.effective_draws:,.0f} effective draws"
    return f"Model {fit.model}, sampler {checks.sampler}, {effective}, {tail}, seed {fit.seed}."


def rate_rows(summary: "pd.DataFrame") -> list[tuple[str, ...]]:
    rows = [(SHOWN[str(row.quantity)], row) for row in summary.itertuples()]
    return [(f"{shown.label} ({shown.unit})", *shown.cells(row)) for shown, row in rows]

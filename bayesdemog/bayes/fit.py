"""The result of `estimate`."""

import warnings
from collections.abc import Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from .._version import __version__
from ..core import Census, LifeTable, Population, _html
from ..core._arrays import Floats, one_of, whole_number
from ..core._intervals import COLUMNS, median_and_limits
from ..core.ages import Ages
from ..core.population import SEXES, Sex
from . import _classical, _display, _mortality, _narrowing, _quantities, predictive
from ._inputs import Inputs
from ._labels import COORDINATES, DIMENSIONS
from ._posed import Posed
from ._sample import Sample
from ._state import AGES
from ._threads import one_thread
from .diagnostics import Diagnostics, FitWarning
from .evidence import ChildMortality, LifeTableEvidence
from .predictive import Predictive
from .priors import ModelName, Priors
from .sources import Evidence

if TYPE_CHECKING:
    import pandas as pd

# Each use of the fit's seed has a stream of its own.
_PRIOR_STREAM, _POSTERIOR_STREAM = 1, 2


class Fit:
    """The posterior that `estimate` makes. Rates refer to the five years before the latest census."""

    def __init__(
        self,
        inputs: Inputs,
        sample: Sample,
        values: dict[str, Floats],
        diagnostics: Diagnostics,
        seed: int,
        version: str = __version__,
    ) -> None:
        self._inputs, self._sample, self._values = inputs, sample, values
        self.census: Census = inputs.census
        self.priors: Priors = inputs.priors
        self.model: ModelName = inputs.model
        self.diagnostics = diagnostics
        self.seed = seed
        self.child_mortality: tuple[ChildMortality, ...] = inputs.children
        self.life_table_evidence: LifeTableEvidence | None = inputs.tables
        self.censuses: tuple[Census, ...] = (*inputs.earlier, inputs.census)
        self.evidence: tuple[Evidence, ...] = inputs.evidence
        self._widths: dict[str, Floats] | None = None
        # Of bayesdemog, when the draws were made.
        self.version = version

    def __repr__(self) -> str:
        lines = [
            f"Fit of {self.census}",
            _display.sampling(self),
            self.summary().to_string(index=False, float_format="{:.4g}".format),
        ]
        if self._sample.parameters:
            lines.append(self.summary("sources").to_string(index=False, float_format="{:.3g}".format))
        return "\n".join(lines + [f"Warning: {text}" for text in self.diagnostics.warnings])

    def _repr_html_(self) -> str:
        return _html.table(
            f"Rates in the five years before a census of {_display.census(self.census)}",
            ("", "Median", "80% interval", "95% interval"),
            [*_display.rate_rows(self.summary()), *_display.source_rows(self.summary("sources"))],
            [_display.sampling(self), *(f"Warning: {text}" for text in self.diagnostics.warnings)],
        )

    @property
    def draws(self) -> Mapping[str, Floats]:
        """Every quantity by name, with draws on the first axis. Besides the rates of `summary`:

        population
            (draw, sex, age) people, corrected for census error, in five-year groups to 80+; females first.
        births
            (draw, period) births a year in each five years, the latest first.
        fertility
            (draw, age) births per woman-year at ages 15-19 to 45-49.
        mx
            (draw, sex, age) death rates at ages 0, 1-4, 5-9, ..., 100+.
        deaths_completeness, ...
            (draw,) each source's biases, as `summary("sources")` lists them.
        """
        return MappingProxyType(self._values)

    def summary(
        self, of: Literal["rates", "population", "births", "fertility", "mx", "sources"] = "rates"
    ) -> "pd.DataFrame":
        """Posterior medians with central 80% and 95% limits: of the rates, or of an array in `draws`.

        "sources" gives the completeness and other biases of each source besides the latest census.
        """
        import pandas as pd  # slow to import

        one_of(of, ("rates", *DIMENSIONS, "sources"), "What to summarise")
        if of == "sources":
            each = [
                (source, name, *map(float, median_and_limits(drawn).values()))
                for source, own in self._sample.parameters.items()
                for name, drawn in own.items()
            ]
            return pd.DataFrame(each, columns=["source", "parameter", *COLUMNS])
        labels: dict[str, tuple[object, ...]]
        if of == "rates":
            labels = {"quantity": _quantities.RATES}
            draws = np.stack([self._values[name] for name in _quantities.RATES], axis=-1)
        else:
            labels = {"age" if axis.endswith("age") else axis: COORDINATES[axis] for axis in DIMENSIONS[of]}
            draws = self._values[of].reshape(len(self._values[of]), -1)
        rows = pd.MultiIndex.from_product(list(labels.values()), names=list(labels))
        return pd.DataFrame(median_and_limits(draws), rows).reset_index()

    def narrowing(self) -> "pd.DataFrame":
        """How much each source narrowed each rate's 80% interval, given all the others.

        `narrowing` is 1 less `width80` over `width80_without`, and is good to about 0.03. It is negative
        where a source adds doubt. The first call fits again without each source, by the direct sampler.
        """
        import pandas as pd

        if self._widths is None:
            self._widths = _narrowing.widths_without(self._inputs, self.seed)
        every = _narrowing.widths(self._values)
        rows = [
            (source, name, now, without, 1 - now / without if without else 0.0)
            for source, own in self._widths.items()
            for name, now, without in zip(_quantities.RATES, every, own, strict=True)
        ]
        return pd.DataFrame(rows, columns=["source", "quantity", "width80", "width80_without", "narrowing"])

    def classical(self) -> "pd.DataFrame":
        """Bourgeois-Pichat, Thompson, and the shares under 15 and 25, on the females if counted apart.

        The life table is the one given for that sex, or else the posterior median. The limits show doubt
        about that table alone. A method that cannot be applied has no rows, and a FitWarning says why.
        """
        import pandas as pd

        rows, failures = _classical.rows(self._inputs, self._values)
        for text in failures:
            warnings.warn(text, FitWarning, stacklevel=2)
        return pd.DataFrame(rows, columns=["quantity", "method", *COLUMNS])

    def life_table(self, sex: Sex) -> LifeTable:
        """Abridged life tables to 100+, with draws as the leading axis."""
        one_of(sex, SEXES, "sex")
        return _mortality.life_table(self._values["mx"], sex)

    def maternity(self, ages: Ages | None = None) -> Floats:
        """Daughters per woman-year in the groups of `life_table`, or in `ages`, with draws leading."""
        table = self.life_table("female")
        return _quantities.maternity(table if ages is None else table.regroup(ages), self._values)

    def population(self, sex: Sex) -> Population:
        """People by age, corrected for census error, with draws as the leading axis.

        The census's total is kept, since one census cannot show its own coverage.
        """
        one_of(sex, SEXES, "sex")
        people = self._values["population"]
        return Population(people.sum(axis=1) if sex == "both" else people[:, SEXES.index(sex)], AGES)

    def prior_predictive(self, draws: int = 1000) -> Predictive:
        """Populations and their censuses from the priors, given only this census's date, size and groups."""
        rng = np.random.default_rng([self.seed, _PRIOR_STREAM])
        with one_thread():
            return predictive.from_prior(self._inputs, whole_number(draws, 1, "draws"), rng)

    def posterior_predictive(self) -> Predictive:
        """For each draw, another census of that population: of like quality, with errors of its own."""
        rng = np.random.default_rng([self.seed, _POSTERIOR_STREAM])
        with one_thread():
            return predictive.from_posterior(self._inputs, self._sample, self._values, rng)

    def to_arviz(self) -> Any:
        """The posterior, the prior, both predictives and the census, as the installed ArviZ holds them.

        That is an InferenceData up to ArviZ 0.23 and a DataTree from 1.0. Direct draws form one chain.
        """
        from . import _arviz, _groups  # ArviZ takes seconds to import

        return _arviz.convert(_groups.groups(self))

    def pymc_model(self) -> Any:
        """A new `pymc.Model` with this posterior, to inspect or extend. See docs/extending.md."""
        from . import _pymc_model

        with one_thread():
            return _pymc_model.build(Posed.of(self._inputs))

"""What an estimator returns."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from ..core import InputError
from ..core._arrays import Floats
from ..core._intervals import COLUMNS, median_and_limits

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class StableEstimate:
    """Rates per person per year, each with the leading axes of the inputs."""

    growth: Floats
    birth_rate: Floats
    death_rate: Floats

    @classmethod
    def _from_births(cls, growth: Floats, birth_rate: Floats) -> Self:
        return cls(np.asarray(growth), np.asarray(birth_rate), np.asarray(birth_rate - growth))

    def __getitem__(self, index: Any) -> "StableEstimate":
        """Index the leading axes."""
        return StableEstimate(self.growth[index], self.birth_rate[index], self.death_rate[index])

    def _repr_html_(self) -> str | None:
        if np.ndim(self.growth) > 1:
            return None
        return self.summary().dropna(axis=1).to_html(index=False, border=0, float_format="{:.5f}".format)

    def summary(self) -> "pd.DataFrame":
        """One row for each rate. A leading axis is read as draws, which give a median and its limits.

        Without draws there is no interval, and the limits are empty (NaN). The limits show only what the
        draws vary, usually the life table: not census error, nor departures from stability.
        """
        import pandas as pd  # slow to import

        rates = np.stack([self.growth, self.birth_rate, self.death_rate], axis=-1)
        if rates.ndim > 2:
            raise InputError(
                f"A summary takes one axis, of draws, and this estimate has shape {rates.shape[:-1]}. "
                "Pick the population first, as in estimate[0].summary()."
            )
        if rates.ndim == 2:
            columns = median_and_limits(rates)
        else:
            columns = {name: rates if name == "estimate" else np.full(3, np.nan) for name in COLUMNS}
        return pd.DataFrame({"quantity": ["natural_increase", "birth_rate", "death_rate"], **columns})

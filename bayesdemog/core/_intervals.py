"""From draws to an estimate and its limits."""

import numpy as np

from ._arrays import Floats

COLUMNS = ("estimate", "lower80", "upper80", "lower95", "upper95")
_QUANTILES = (0.5, 0.1, 0.9, 0.025, 0.975)


def median_and_limits(draws: Floats) -> dict[str, Floats]:
    """The median and the central 80% and 95% limits over the first axis, under the names in COLUMNS."""
    return dict(zip(COLUMNS, np.quantile(draws, _QUANTILES, axis=0), strict=True))

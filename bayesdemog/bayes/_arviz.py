"""ArviZ, in both its forms: InferenceData up to 0.23, and xarray's DataTree from 1.0."""

import warnings
from collections.abc import Mapping
from typing import Any

import xarray as xr

from ..core._arrays import Floats

with warnings.catch_warnings():
    # ArviZ 0.23 announces version 1 once a day.
    warnings.simplefilter("ignore", FutureWarning)
    import arviz as az


def convert(groups: Mapping[str, xr.Dataset]) -> Any:
    if az.__version__.startswith("0."):
        return az.InferenceData(**groups)
    return xr.DataTree.from_dict(groups)


def convergence(draws: Floats) -> tuple[float, float]:
    """The lowest bulk effective sample size and the highest R-hat of (chain, draw, unknown)."""
    data = xr.Dataset({"value": (("chain", "draw", "unknown"), draws)})
    return float(az.ess(data)["value"].min(skipna=False)), float(az.rhat(data)["value"].max(skipna=False))

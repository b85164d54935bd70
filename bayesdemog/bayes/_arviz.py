"""ArviZ, in both its forms: InferenceData up to 0.23, and xarray's DataTree from 1.0."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from ..core._arrays import Floats
from ._counts import Counts
from ._labels import COORDINATES, DIMENSIONS
from ._sample import Sample
from .predictive import Predictive

with warnings.catch_warnings():
    # ArviZ 0.23 announces version 1 once a day.
    warnings.simplefilter("ignore", FutureWarning)
    import arviz as az


def _dataset(values: Mapping[str, Floats], chains: int, **coordinates: Any) -> xr.Dataset:
    dimensions = DIMENSIONS | {"census": tuple(coordinates)}
    data = xr.Dataset(
        {
            name: (
                ("chain", "draw", *dimensions.get(name, ())),
                np.array(value).reshape(chains, -1, *value.shape[1:]),
            )
            for name, value in values.items()
        }
    )
    labels = COORDINATES | coordinates
    return data.assign_coords(
        {axis: list(labels.get(str(axis), range(size))) for axis, size in data.sizes.items()}
    )


def convert(
    values: Mapping[str, Floats], sample: Sample, counts: Counts, prior: Predictive, posterior: Predictive
) -> Any:
    axes = {"census_sex": list(counts.sexes), "census_age": list(counts.ages.starts)}
    groups = {
        "posterior": _dataset(values, sample.chains),
        "posterior_predictive": _dataset({"census": posterior.counts}, sample.chains, **axes),
        "prior": _dataset(prior.draws, 1),
        "prior_predictive": _dataset({"census": prior.counts}, 1, **axes),
        "observed_data": xr.Dataset({"census": (tuple(axes), counts.people.copy())}, axes),
    }
    if sample.stats:
        groups["sample_stats"] = _dataset(sample.stats, sample.chains)
    if az.__version__.startswith("0."):
        return az.InferenceData(**groups)
    return xr.DataTree.from_dict(groups)


def convergence(draws: Floats) -> tuple[float, float]:
    """The lowest bulk effective sample size and the highest R-hat of (chain, draw, unknown)."""
    data = xr.Dataset({"value": (("chain", "draw", "unknown"), draws)})
    return float(az.ess(data)["value"].min(skipna=False)), float(az.rhat(data)["value"].max(skipna=False))

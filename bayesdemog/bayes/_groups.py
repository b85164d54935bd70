"""A fit as the groups of labelled arrays that ArviZ expects. This needs xarray, but not ArviZ."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from ..core._arrays import Floats
from ._labels import COORDINATES, DIMENSIONS

if TYPE_CHECKING:
    from .fit import Fit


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


def groups(fit: "Fit", *, predictive: bool = True) -> dict[str, xr.Dataset]:
    sample, counts = fit._sample, fit._inputs.counts
    axes = {"census_sex": list(counts.sexes), "census_age": list(counts.ages.starts)}
    found = {
        "posterior": _dataset(fit.draws, sample.chains),
        "observed_data": xr.Dataset({"census": (tuple(axes), counts.people.copy())}, axes),
    }
    if predictive:
        prior, posterior = fit.prior_predictive(), fit.posterior_predictive()
        found |= {
            "posterior_predictive": _dataset({"census": posterior.counts}, sample.chains, **axes),
            "prior": _dataset(prior.draws, 1),
            "prior_predictive": _dataset({"census": prior.counts}, 1, **axes),
        }
    if sample.stats:
        found["sample_stats"] = _dataset(sample.stats, sample.chains)
    return found

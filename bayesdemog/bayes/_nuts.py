"""The reference sampler: NUTS on mortality, with the regime summed out. One compiled model serves a batch."""

from typing import Any

import numpy as np
import nutpie
import pymc as pm
import pytensor.tensor as pt
from scipy.special import softmax

from ..core._arrays import Floats
from . import _arviz, _direct, _model
from ._deaths import ChildData, TableData
from ._model import CensusData, Problem
from ._sample import Sample
from ._state import MORTALITY

CHAINS = 4
_TUNE = 400
_EVERY_REGIME = slice(None)
_STATS = ("diverging", "energy", "depth", "step_size", "n_steps")
_compiled: dict[tuple[object, bool], Any] = {}


def _arrays(problem: Problem) -> dict[str, Floats]:
    centre, root = _direct.laplace(problem).moments()
    named = {**problem.census._asdict(), **problem.children._asdict(), **problem.table._asdict()}
    del named["root"], named["chance"]  # nutpie refuses data that the density does not use
    # nutpie takes new data only in the layout that it compiled for.
    return {
        name: np.ascontiguousarray(array, float)
        for name, array in {**named, "centre": centre, "spread": root}.items()
    }


def _compile(problem: Problem, arrays: dict[str, Floats]) -> Any:
    with pm.Model() as model:
        data = {name: pm.Data(name, array) for name, array in arrays.items()}
        census = CensusData(*map(data.get, CensusData._fields))
        children = ChildData(*map(data.get, ChildData._fields))
        table = TableData(*map(data.get, TableData._fields))
        symbolic = Problem(problem.prior, census, children, table)
        # The Laplace fit only scales the unknowns. The prior is part of the density.
        mortality = data["centre"] + data["spread"] @ pm.Flat("scaled", shape=MORTALITY.stop)
        seen, errors = _model.confront(symbolic, mortality[None], pt)
        pm.Potential("posterior", pt.logsumexp(_model.log_density(census, _EVERY_REGIME, seen, errors)))
    return nutpie.compile_pymc_model(model)


def sample(problem: Problem, draws: int, rng: np.random.Generator) -> Sample:
    arrays, key = _arrays(problem), (problem.prior.learned, problem.prior.stable)
    if key not in _compiled:
        _compiled[key] = _compile(problem, arrays)
    trace = nutpie.sample(
        _compiled[key].with_data(**arrays),
        draws=-(-draws // CHAINS),
        tune=_TUNE,
        chains=CHAINS,
        seed=int(rng.integers(2**32)),
        target_accept=0.85,
        save_warmup=False,
        progress_bar=False,
    )
    mortality = arrays["centre"] + trace["posterior"]["scaled"].to_numpy() @ arrays["spread"].T
    seen, errors = _model.confront(problem, mortality.reshape(-1, MORTALITY.stop))
    chances = softmax(
        [_model.log_density(problem.census, _EVERY_REGIME, *draw) for draw in zip(seen, errors, strict=True)],
        axis=1,
    )
    regimes = (chances.cumsum(axis=1)[:, :-1] < rng.random((len(seen), 1))).sum(axis=1)
    effective, r_hat = _arviz.convergence(mortality)
    stats = {name: trace["sample_stats"][name].to_numpy().ravel() for name in _STATS}
    states = _model.draw_states(problem, regimes, seen, rng)
    return Sample("nuts", states, regimes, effective, CHAINS, r_hat=r_hat, stats=stats)

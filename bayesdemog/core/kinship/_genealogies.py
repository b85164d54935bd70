"""Mortality and fertility from counts of kin (Keyfitz and Caswell 2005, section 15.7)."""

from collections.abc import Callable, Iterable
from dataclasses import KW_ONLY, dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array, Floats, between, floats, one_between, one_of, positive, together
from .._roots import how_many
from ..ages import Ages
from ..errors import InputError, NoRootError
from ..mortality import MODEL_FAMILIES, LifeTable
from ..mortality.models import _system
from ..stable import maternity_schedule
from ._births import Regime, census
from ._inputs import OLDEST
from ._relatives import Kind, Line, steps

# The unknowns run from 0 to 1 across their ranges, and these are shares of that.
_TRIAL, _SETTLED, _LONGEST = 1e-6, 1e-7, 0.2
_MOST_STEPS = 100
_LOWEST_GRR, _HIGHEST_GRR = 0.1, 10.0


@dataclass(frozen=True, eq=False)
class KinCount:
    """The `mean` number of kin of one `kind` that women of one exact `age` report.

    They are the `living`, or else all ever born. `kind` and `line` are as in `relatives`. `error` is the
    standard error of the mean: give it for every count, or for none to weigh relative misfits alike.
    """

    kind: Kind
    age: float
    mean: ArrayLike
    _: KW_ONLY
    living: bool = True
    line: Line = "both"
    error: ArrayLike | None = None

    def __post_init__(self) -> None:
        if steps(self.kind, self.line)[1] == 0:
            between(self.mean, 0, 1, f"The share with a living {self.kind}")
        object.__setattr__(self, "age", one_between(self.age, 0, OLDEST, "age"))
        positive(self.mean, "mean")
        if self.error is not None:
            positive(self.error, "error")


@dataclass(frozen=True, eq=False)
class KinRates:
    """The rates that fit counts of kin. `fitted` has what they imply for each count, on its last axis."""

    e0: Floats
    grr: Floats
    table: LifeTable
    maternity: Floats
    fitted: Floats


def _least_squares(misfit: Callable[[Floats, Array], Floats], cases: int, unknowns: int) -> Floats:
    """Gauss-Newton in the unit square. `misfit` is given the cases still unsolved, and their index."""
    x, reach, left = np.full((cases, unknowns), 0.6), np.ones((cases, 1)), np.arange(cases)
    found = misfit(x, left)
    for count in range(_MOST_STEPS):
        slopes = np.stack(
            [misfit(x[left] + _TRIAL * unit, left) - found for unit in np.eye(unknowns)], axis=-1
        )
        slopes /= _TRIAL
        if count == 0:
            strengths = np.linalg.svd(slopes, compute_uv=False)
            if (blind := strengths[:, -1] < 1e-6 * np.maximum(strengths[:, 0], 1)).any():
                raise InputError(
                    "These counts cannot tell mortality from fertility. Give one that depends on each, such "
                    "as living mothers and daughters ever born." + how_many(blind)
                )
        step = -(np.linalg.pinv(slopes) @ found[..., None])[..., 0]
        step *= reach[left] / np.maximum(np.abs(step).max(axis=-1, keepdims=True) / _LONGEST, 1)
        trial = np.clip(x[left] + step, 0, 1)
        moving, tried = np.abs(trial - x[left]).max(axis=-1) > _SETTLED, misfit(trial, left)
        # Model tables have kinks, across which full steps could cycle: one that does not help is shortened.
        better = ((np.vecdot(tried, tried) <= np.vecdot(found, found) * (1 + 1e-12)) | ~moving)[:, None]
        x[left] = np.where(better, trial, x[left])
        reach[left] = np.where(better, np.minimum(1.5 * reach[left], 1), reach[left] / 4)
        found, left = np.where(better, tried, found)[moving], left[moving]
        if not left.size:
            break
    failed = ((x < _TRIAL) | (x > 1 - _TRIAL)).any(axis=-1) | np.isin(np.arange(cases), left)
    if failed.any():
        raise NoRootError(
            f"No table of this family, with a gross reproduction rate from {_LOWEST_GRR:g} to "
            f"{_HIGHEST_GRR:g}, fits these counts. Check that they are means per woman, in the female line."
            + how_many(failed)
        )
    return x


def rates_from_kin(
    counts: Iterable[KinCount],
    fertility: ArrayLike,
    ages: Ages,
    *,
    family: str = "west",
    grr: ArrayLike | None = None,
) -> KinRates:
    """The female e0 in a model `family`, and the gross reproduction rate, that fit `counts` of kin.

    Section 15.7, by least squares on the logs: two counts are met exactly, and more are pooled. `fertility`
    gives only the age pattern; `ages` has each group's first age and then the end of childbearing. With
    the gross reproduction rate `grr` known, one count is enough.
    """
    one_of(family, MODEL_FAMILIES, "family")
    seen = list(counts) if isinstance(counts, Iterable) else [counts]
    if not all(isinstance(count, KinCount) for count in seen) or len(seen) < (2 if grr is None else 1):
        raise InputError(
            "Give two counts or more, as in KinCount('mother', 40, 0.5), or one count and `grr`."
        )
    if len({count.error is None for count in seen}) > 1:
        raise InputError("Some counts have an `error` and some do not. Give it for all, or for none.")
    build, *ends = _system(family, "female")
    model = build(np.array(sum(ends) / 2))
    pattern = maternity_schedule(model, between(fertility, 0, np.inf, "fertility"), ages)
    total = pattern[..., :-1] @ model.ages.widths
    if (total == 0).any():
        raise InputError("fertility is zero at every age. Give its age pattern, on any scale.")
    known = positive(1.0 if grr is None else grr, "grr")
    means = [floats(count.mean, "mean") for count in seen]
    errors = [floats(count.mean if count.error is None else count.error, "error") for count in seen]
    shapes = {f"means[{index}]": own.shape for index, own in enumerate(means)}
    shapes |= {f"errors[{index}]": own.shape for index, own in enumerate(errors)}
    draws = together(fertility=total.shape, grr=known.shape, **shapes)
    observed, error = (
        np.stack([np.broadcast_to(one, draws) for one in own], axis=-1) for own in (means, errors)
    )
    weight = observed / error / (observed / error).max(axis=-1, keepdims=True)
    pattern = np.broadcast_to(pattern * (known / total)[..., None], (*draws, len(model.ages)))
    flat_pattern, flat_weight, flat_observed = (
        own.reshape(-1, own.shape[-1]) for own in (pattern, weight, observed)
    )

    def rates(x: Floats, schedule: Floats) -> KinRates:
        table = build(ends[0] + x[..., 0] * (ends[1] - ends[0]))
        if grr is None:
            schedule = schedule * _LOWEST_GRR * (_HIGHEST_GRR / _LOWEST_GRR) ** x[..., 1:]
        regime = Regime(table, schedule)
        fitted = np.stack([_expected(regime, count) for count in seen], axis=-1)
        return KinRates(table.e0[()], schedule[..., :-1] @ table.ages.widths, table, regime.maternity, fitted)

    def misfit(x: Floats, cases: Array) -> Floats:
        return flat_weight[cases] * np.log(rates(x, flat_pattern[cases]).fitted / flat_observed[cases])

    best = _least_squares(misfit, len(flat_pattern), 2 if grr is None else 1)
    return rates(best.reshape(*draws, -1), pattern)


def _expected(regime: Regime, count: KinCount) -> Floats:
    births, weights = regime.kin(*steps(count.kind, count.line), count.line)
    age = np.array(count.age)
    expected = census([weights], age, regime.survival)[0, 0] if count.living else births.born_by(age)
    if (expected == 0).any():
        raise InputError(f"A woman aged {count.age:g} can have no {count.kind}. Check that count's age.")
    return expected

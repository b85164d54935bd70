"""The model of observed childbearing, and what it leaves unexplained (Smith 2003, sections 3-5)."""

from dataclasses import dataclass

import numpy as np

from .._arrays import Array, Floats
from .._roots import how_many
from ..errors import InputError, NoRootError
from ._childbearing import Childbearing, canonical_shares, log_or_zero
from ._model import Model

_MOST_STEPS = 100
_MOST_HALVINGS = 50


def fit(observed: Childbearing) -> Model:
    """The five parameters, by matching moments.

    R_-1, t and u are those of log age, weighted by net maternity over age (eqs. 4.5, 4.9 and 4.11). r and s
    give the canonical distribution on the observed net maternity the observed T and M (eq. 3.8).
    """
    if not isinstance(observed, Childbearing):
        raise InputError(
            f"Give a Childbearing, not a {type(observed).__name__}. Make one with `observe`, or with "
            "Childbearing(births, net_maternity, ages)."
        )
    r, s = _multipliers(observed)
    ages = observed._midpoints
    weights = observed.net_maternity / ages
    level = weights.sum(axis=-1)
    mean = weights @ np.log(ages) / level
    variance = np.vecdot(weights, (np.log(ages) - mean[..., None]) ** 2) / level
    return Model(level, r, s, np.exp(mean), np.sqrt(variance))


def _multipliers(observed: Childbearing) -> tuple[Floats, Floats]:
    """r and s minimise the right side of eq. 3.13, which is convex. Newton's steps are halved as needed."""
    net, ages = observed.net_maternity, observed._midpoints
    age = ages - observed.generation_time[..., None]
    rarity = -log_or_zero(net) - observed.log_maternity[..., None]
    if (flat := _newton_step((net > 0) / (net > 0).sum(axis=-1, keepdims=True), age, rarity)[2]).any():
        raise InputError(
            "r and s cannot be told apart, since the log of net maternity is a straight line in age. Give "
            "three classes or more, over which it rises and falls." + how_many(flat)
        )

    def state(r: Floats, s: Floats) -> tuple[Floats, Floats]:
        shares, log_partition = canonical_shares(net, ages, r, s)
        return shares, log_partition + r * observed.generation_time + (1 + s) * observed.log_maternity

    r, s = np.zeros((2, *net.shape[:-1]))
    shares, bound = state(r, s)
    done = np.zeros(r.shape, dtype=bool)
    for _ in range(_MOST_STEPS):
        dr, ds, collapsed = _newton_step(shares, age, rarity)
        # A finished element stays put, so that its result does not depend on the rest of the batch.
        length = np.where(done | collapsed, 0.0, 1.0)
        for _ in range(_MOST_HALVINGS):
            shares, lower = state(r + length * dr, s + length * ds)
            if not (worse := lower > bound + 1e-12).any():
                break
            length = np.where(worse, length / 2, length)
        r, s, bound = r + length * dr, s + length * ds, lower
        done = done | (~collapsed & (np.abs(dr) + np.abs(ds) < 1e-9))
        if (done | collapsed).all():
            break
    if not done.all():
        raise NoRootError(
            "No finite r and s give the observed T and M, since the births are in too few classes. Give "
            "births in three classes or more." + how_many(~done)
        )
    return r, s


def _newton_step(shares: Floats, age: Floats, rarity: Floats) -> tuple[Floats, Floats, Array]:
    """The moves in r and s that would bring both means to 0, and where the covariance is singular."""
    older, rarer = np.vecdot(shares, age), np.vecdot(shares, rarity)
    x, y = age - older[..., None], rarity - rarer[..., None]
    xx, xy, yy = (np.vecdot(shares, product) for product in (x * x, x * y, y * y))
    determinant = xx * yy - xy**2
    singular = determinant <= 1e-11 * (1 + xx) * (1 + yy)
    determinant = np.where(singular, 1, determinant)
    return (yy * older - xy * rarer) / determinant, (xx * rarer - xy * older) / determinant, singular


@dataclass(frozen=True, eq=False)
class Anomalies:
    """Observed less fitted values, as (..., age). Births are shares of all births.

    `canonical_births` is against the canonical distribution on the observed net maternity, and shows a
    cohort of unusual size. The other two are against all five parameters, and show unusual timing as well.
    """

    canonical_births: Floats
    model_births: Floats
    model_net_maternity: Floats


def anomalies(observed: Childbearing) -> Anomalies:
    """Where childbearing departs from its own fitted model (section 5)."""
    model = fit(observed)
    canonical = observed.canonical(model.malthusian, model.perturbation)
    smooth = model.childbearing(observed.ages)
    return Anomalies(
        observed.births - canonical.births,
        observed.births - smooth.births,
        observed.net_maternity - smooth.net_maternity,
    )

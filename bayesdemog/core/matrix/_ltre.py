"""Life table response experiments: which rates made growth differ (Keyfitz and Caswell 2005, 13.4-7)."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, floats, together, whole_number
from ..errors import InputError
from ._checks import refuse_draws, refuse_entries, square, times
from ._dominant import Dominant
from ._sensitivity import BUILT, Builder, built, parameter_sensitivities, slope


@dataclass(frozen=True, eq=False)
class VarianceContributions:
    """`total` is the variance of the growth rate, to first order. `contributions` shares it among the entries
    or parameters, in their own shape: each has its variance and half of what it adds jointly with the others.
    """

    total: Floats
    contributions: Floats
    _pairs: Callable[[], Floats] = field(repr=False)

    @property
    def pairs(self) -> Floats:
        """What each covariance adds (eq. 13.6.3). Entries are listed column by column, so n**4 values."""
        return self._pairs()


def ltre_fixed(treatment: ArrayLike, reference: ArrayLike) -> Floats:
    """What each entry adds to the growth rate of `treatment` over that of `reference` (eq. 13.5.3).

    The sensitivities are those of the matrix midway, so the sum misses the difference only in third order.
    """
    treated = square(treatment, "treatment")
    control = square(reference, "reference", treated.shape[-1])
    together(treatment=treated.shape[:-2], reference=control.shape[:-2])
    midway = Dominant((treated + control) / 2, "the mean of treatment and reference")
    return (treated - control) * midway.sensitivities()


def _stacked(matrix: Floats) -> Floats:
    """The columns, one after another."""
    return matrix.mT.reshape(*matrix.shape[:-2], matrix.shape[-1] ** 2)


def ltre_random(
    cases: ArrayLike, *, build: Builder | None = None, covariance: ArrayLike | None = None
) -> VarianceContributions:
    """What the variation of each vital rate adds to the variance of the growth rate (eqs. 13.6.1-4).

    cases
        Matrices as (..., case, n, n), such as places, years or posterior draws. Variances divide by their
        number, not by one less.
    build
        A function as for `parameter_sensitivities`. The cases are then parameters, as (..., case, parameter).
    covariance
        That of the parameters, or of the entries listed column by column. `cases` is then just their mean,
        with no axis for the case.
    """
    values = square(cases, "cases") if build is None else floats(cases, "cases")
    axis = -3 if build is None else -2
    if covariance is None and (values.ndim < -axis or values.shape[axis] < 2):
        form = "(..., case, n, n)" if build is None else "(..., case, parameter)"
        raise InputError(f"cases has shape {values.shape}. Give two or more as {form}, or a covariance.")
    mean = values.mean(axis=axis) if covariance is None else values
    if build is None:
        gain = _stacked(Dominant(mean, "the mean of cases").sensitivities())
    else:
        gain = parameter_sensitivities(build, mean).sensitivities

    if covariance is None:
        # The covariance itself is formed only on demand: of 101 ages it would take 800 MB.
        gaps = values - np.expand_dims(mean, axis)
        effects = (_stacked(gaps) if build is None else gaps) * gain[..., None, :]
        parts = times(effects.mT, effects.sum(axis=-1)) / values.shape[axis]

        def pairs() -> Floats:
            return effects.mT @ effects / values.shape[axis]
    else:
        spread = _covariance(covariance, gain)
        parts = gain * times(spread, gain)

        def pairs() -> Floats:
            return spread * gain[..., :, None] * gain[..., None, :]

    shaped = parts.reshape(*parts.shape[:-1], *mean.shape[-2:]).mT if build is None else parts
    return VarianceContributions(parts.sum(axis=-1), shaped, pairs)


def _covariance(covariance: ArrayLike, gain: Floats) -> Floats:
    spread = square(covariance, "covariance", gain.shape[-1], signed=True).copy()
    together(cases=gain.shape[:-1], covariance=spread.shape[:-2])
    variances = np.diagonal(spread, 0, -2, -1)
    refuse_entries(variances < 0, variances, 1, "covariance has a negative variance", "Check its diagonal.")
    uneven = np.abs(spread - spread.mT) > 1e-9 * variances.max(axis=-1)[..., None, None]
    refuse_entries(uneven, spread, 2, "covariance is not symmetric in an entry", "Give both triangles.")
    return spread


def ltre_regression(matrices: ArrayLike | Builder, levels: ArrayLike, *, degree: int = 1) -> Floats:
    """What each entry adds to the slope of the growth rate in a factor, at each of its `levels` (eq. 13.7.1).

    `matrices` is (..., level, n, n), like the result, and `levels` is (..., level). The slope of an entry is
    that of its least-squares polynomial of this `degree`. Or `matrices` is a function of the levels, which is
    differentiated instead.
    """
    at = floats(levels, "levels")
    if callable(matrices):
        rates = built(matrices, at, at.shape)
        run, rise = slope(matrices, at, rates)
        return Dominant(rates, BUILT).sensitivities() * rise / run[..., None, None]
    rates, powers = square(matrices, "matrices"), np.arange(whole_number(degree, 1, "degree") + 1)
    if not at.ndim or rates.shape[-3:-2] != at.shape[-1:]:
        raise InputError(
            f"matrices has shape {rates.shape} and levels {at.shape}. "
            "Give (..., level, n, n) and (..., level)."
        )
    together(matrices=rates.shape[:-3], levels=at.shape[:-1])
    distinct = 1 + (np.diff(np.sort(at)) > 0).sum(axis=-1)
    cause = f"levels has fewer than {degree + 1} distinct values"
    refuse_draws(distinct <= degree, cause, "Give more levels, or a lower degree.")
    # Powers of levels such as calendar years are nearly collinear, unless centred and scaled.
    span = np.ptp(at, axis=-1)[..., None, None]
    centred = (at - at.mean(axis=-1, keepdims=True))[..., None] / span
    to_slopes = powers * centred ** np.maximum(powers - 1, 0) / span @ np.linalg.pinv(centred**powers)
    slopes = np.einsum("...lk,...kij->...lij", to_slopes, rates)
    return Dominant(rates, "matrices").sensitivities() * slopes

"""Fertility from parities and recent births."""

from functools import cache
from typing import Unpack

import numpy as np
from numpy.typing import ArrayLike

from ..core import Births, Children, Fertility, InputError
from ..core._arrays import Floats, floats, with_last
from ..core._lines import least_squares
from . import _gompertz
from ._analysis import Analysis, sharing
from ._comparison import AgeRange, label
from ._constants import constants
from ._doubt import RESIDUALS, Doubt, Uncertainty, Values
from ._fitting import residuals
from ._parities import MOTHERS, Parities, RecentBirths, groups_in
from ._result import IndirectEstimate

_LEFT_OUT = (
    "changing fertility, which biases the level towards that of the past",
    "children whom the trusted groups left out",
    "errors in recent births that grow or shrink with age",
)
# Outside these, recent births are unlikely to differ from parities by their reporting alone.
_USUAL_ADJUSTMENT = (0.8, 1.6)


def pf_ratio(
    children: Children,
    births: Births | Fertility,
    *,
    trusted: AgeRange = (20, 34),
    age_at_birth: bool = False,
    **uncertainty: Unpack[Uncertainty],
) -> IndirectEstimate:
    """Brass's P/F ratio method (Manual X, chapter II): scale recent fertility to the parities of young women.

    The scale K is the mean of P/F over the `trusted` ages. Last year's `births` are by the mother's age at
    the census, and are moved back half a year, unless `age_at_birth` says that they are registered ones.
    It assumes constant fertility, and that recent births are misreported alike at all ages.
    """
    run = Analysis("pf_ratio", "female", uncertainty)
    data, recent = _both(children, births, 7, run)
    used = groups_in(trusted, MOTHERS, "The trusted ages")

    def formula(doubt: Doubt) -> Values:
        rates = recent.rates(doubt)
        equivalent = _parity_equivalents(rates, age_at_birth)
        if (equivalent[0, used] <= 0).any():
            raise InputError(
                f"There are no recent births up to the trusted ages, {label(trusted)}. Check them."
            )
        ratio = data.mean(doubt) / equivalent
        scale, reported = ratio[:, used].mean(axis=-1), 5 * rates.sum(axis=-1)
        return {
            "tfr": scale * reported,
            "reported_tfr": reported,
            "adjustment": scale,
            "pf_ratio": ratio,
            "fertility": scale[:, None] * (rates if age_at_birth else unshifted(rates)),
            "_equivalent": equivalent,
            RESIDUALS: ratio[:, used] - scale[:, None],
        }

    values = run.run(formula, fitted=True)
    ratio = values["pf_ratio"][0]
    if ratio[4] > 1.1 * ratio[1]:
        mend = ": trust ages 20-24 alone." if used[2:].any() else "."
        run.warnings.append(
            f"P/F rises from {ratio[1]:.2f} at 20-24 to {ratio[4]:.2f} at 35-39, as it does when fertility "
            f"has fallen. The estimate is then too high{mend}"
        )
    _check_adjustment(run, values, age_at_birth)
    return run.result(
        values,
        [*_LEFT_OUT, "the error of the coefficients that interpolate F"],
        labels=sharing({"age": MOTHERS}, "pf_ratio", "fertility"),
        ages_used=dict.fromkeys(("tfr", "adjustment"), label(trusted)),
        points={"used": used},
    )


def _both(
    children: Children, births: Births | Fertility, fewest: int, run: Analysis
) -> tuple[Parities, RecentBirths]:
    data = Parities(children, fewest, run)
    if children.sex != "both":
        raise InputError(f"These are the {children.sex} children alone. Fertility needs those of both sexes.")
    recent = RecentBirths.of(births, 7, run)
    if not recent.births.any():
        raise InputError("There are no recent births at any age. Check their column.")
    return data, recent


def _check_adjustment(run: Analysis, values: Values, age_at_birth: bool) -> None:
    run.notes.append(
        f"Recent births are by the mother's age at {'the birth' if age_at_birth else 'the census'}."
    )
    scale = values["tfr"][0] / values["reported_tfr"][0]
    if not _USUAL_ADJUSTMENT[0] < scale < _USUAL_ADJUSTMENT[1]:
        run.warnings.append(
            f"The parities imply {scale:.2f} times the births reported. Check that those are of one year."
        )


def _parity_equivalents(rates: Floats, age_at_birth: bool) -> Floats:
    basis = "age_at_birth" if age_at_birth else "age_at_survey"
    a, b, c = constants("pf_coefficients", "a", "b", "c", births_classified_by=basis)
    cumulated = 5 * rates.cumsum(axis=-1)
    neighbour = with_last(rates[..., 1:], rates[..., -2])
    return cumulated - 5 * rates + a * rates + b * neighbour + c * cumulated[..., -1:]


def _shift_terms(rates: Floats) -> Floats:
    shares = rates / (5 * rates.sum(axis=-1, keepdims=True))
    return np.stack([np.ones_like(shares[..., 1:]), shares[..., :-1], shares[..., 1:]], axis=-1)


@cache
def shift_weights() -> Floats:
    """x, y and z of Manual X's w(i) = x + (y f(i) + z f(i+1)) / TFR, as (group, term).

    w(i) is the share of the next shifted group's births that falls in its first half year. The terms come
    from least squares on relational Gompertz schedules within two SPREADs of Booth's standard.
    """
    steps = np.linspace(-2, 2, 11)
    alpha, log_beta = (own.ravel() for own in np.meshgrid(*(steps * sd for sd in _gompertz.SPREAD)))
    ends = _gompertz.cumulated(alpha, np.exp(log_beta), MOTHERS + 4.5)
    births = np.diff(ends, prepend=0)
    moved = _gompertz.cumulated(alpha, np.exp(log_beta), MOTHERS[1:]) - ends[:, :-1]
    terms = _shift_terms(births) * births[:, 1:, None]
    return np.array([np.linalg.lstsq(terms[:, at], moved[:, at])[0] for at in range(len(MOTHERS) - 1)])


def unshifted(rates: Floats) -> Floats:
    """Rates for ages 14.5-19.5, ..., 44.5-49.5, moved onto 15-19, ..., 45-49 with their total kept."""
    # The regression is linear, and a share is not.
    moved = np.clip(np.vecdot(_shift_terms(rates), shift_weights()), 0, 1) * rates[..., 1:]
    return rates + np.diff(with_last(moved, 0), prepend=0)


def relational_gompertz(
    children: Children,
    births: Births | Fertility,
    *,
    trusted: AgeRange = (20, 34),
    parity_ages: AgeRange = (15, 39),
    birth_ages: AgeRange = (15, 39),
    age_at_birth: bool = False,
    **uncertainty: Unpack[Uncertainty],
) -> IndirectEstimate:
    """Fit Booth's (1984) standard by Zaba's (1981) ratio method, and take the level from `trusted` parities.

    One line runs through the ratios of neighbouring parities within `parity_ages`, and of cumulated rates
    within `birth_ages`. Narrow these to drop points that stray. The assumptions and `age_at_birth` are those
    of `pf_ratio`. The rates that come out are for ordinary groups, from 10-14.
    """
    run = Analysis("gompertz", "female", uncertainty)
    data, recent = _both(children, births, 2, run)
    level = groups_in(trusted, data.ages, "The trusted ages")
    kinds: tuple[_gompertz.Points, ...] = ("parities", "rates" if age_at_birth else "shifted rates")
    within = (
        groups_in(parity_ages, data.ages, "The ages of parities"),
        groups_in(birth_ages, MOTHERS, "The ages of births"),
    )
    wanted = np.concatenate([own[:-1] & own[1:] for own in within])
    g = np.concatenate(
        [_gompertz.zaba(kind).g[: len(own) - 1] for kind, own in zip(kinds, within, strict=True)]
    )
    curvature = float(np.mean([_gompertz.zaba(kind).c for kind in kinds]))
    ages = np.append(_gompertz.FIRST_AGE, MOTHERS)

    def formula(doubt: Doubt) -> Values:
        parity, rates = data.mean(doubt), recent.rates(doubt)
        z = np.hstack(list(map(_gompertz.ratio_points, (parity, rates.cumsum(axis=-1)), kinds)))
        used = wanted & np.isfinite(z[0])
        alpha, beta, intercept = _gompertz.shape(g[used], z[:, used], curvature)
        if used.sum() < 2 or not np.isfinite(alpha[0]):
            raise InputError(
                "No rising line runs through these points. Check the data, or choose other ages."
            )
        each = parity[:, level] / _gompertz.parities(alpha, beta, data.ages[level])
        tfr = each.mean(axis=-1)
        return {
            "tfr": tfr,
            "reported_tfr": 5 * rates.sum(axis=-1),
            "alpha": alpha,
            "beta": beta,
            "fertility": tfr[:, None] * np.diff(_gompertz.cumulated(alpha, beta, [*ages, _gompertz.END])) / 5,
            "_y": z,
            "_intercept": intercept,
            "_slope": beta,
            RESIDUALS: residuals(g[used], z[:, used], intercept, beta),
        }

    values = run.run(formula, fitted=True)
    used = wanted & np.isfinite(values["_y"][0])
    if (used != wanted).any():
        run.warnings.append(
            "Some parities or cumulated rates do not rise with age, so they give no point for the line."
        )
    alpha, beta = values["alpha"][0], values["beta"][0]
    if (np.abs([alpha, np.log(beta)]) > 2.5 * np.array(_gompertz.SPREAD)).any():
        run.warnings.append(
            f"With alpha {alpha:.2f} and beta {beta:.2f}, the schedule is far from the standard, and fits "
            "less well."
        )
    _check_adjustment(run, values, age_at_birth)
    run.notes.append(f"The line uses parities of {label(parity_ages)} and births of {label(birth_ages)}.")
    pairs = np.concatenate([data.ages[:-1], MOTHERS[:-1]])
    return run.result(
        values,
        [*_LEFT_OUT, "departures from the standard after the ages fitted"],
        labels={"fertility": {"age": ages}},
        ages_used={"tfr": label(trusted)},
        points={"x": g, "used": used, "ages": pairs, "parities": np.arange(len(g)) < len(data.ages) - 1},
    )


def coale_trussell_schedule(level: ArrayLike, control: ArrayLike) -> Floats:
    """Marital fertility at 20-24, ..., 45-49: M n(a) exp(m v(a)), for the `level` M and the `control` m."""
    natural, departure = constants("coale_trussell", "n", "v")
    return (
        floats(level, "level")[..., None]
        * natural
        * np.exp(floats(control, "control")[..., None] * departure)
    )


def coale_trussell(
    births: Births | Fertility, *, ages: AgeRange | None = None, **uncertainty: Unpack[Uncertainty]
) -> IndirectEstimate:
    """Fit Coale and Trussell's (1974) level M and control m to the fertility of married women.

    It regresses log(r/n) on v over `ages`, by default all from 20 to 49. `births` are to married women, by
    their age at the birth. An m near 0 is natural fertility.
    """
    run = Analysis("coale_trussell", "female", uncertainty)
    recent = RecentBirths.of(births, 2, run, first=20)
    natural, departure = constants("coale_trussell", "n", "v")[:, : len(recent.births)]
    groups = MOTHERS[1 : len(natural) + 1]
    ages = (20, int(groups[-1]) + 4) if ages is None else ages
    wanted = groups_in(ages, groups, "The ages of the line", 2)
    used = wanted & (recent.births > 0)
    if used.sum() < 2:
        raise InputError(f"Fewer than two groups within {label(ages)} have births. Check them.")
    if (used != wanted).any():
        run.warnings.append("Age groups without births have no logarithm, and are left out of the line.")

    def formula(doubt: Doubt) -> Values:
        gaps = np.log(recent.rates(doubt) / natural)
        intercept, slope = least_squares(departure[used], gaps[:, used])
        return {
            "level": np.exp(intercept),
            "control": slope,
            "marital_fertility": coale_trussell_schedule(np.exp(intercept), slope),
            "_y": gaps,
            "_intercept": intercept,
            "_slope": slope,
            RESIDUALS: residuals(departure[used], gaps[:, used], intercept, slope),
        }

    run.notes.append("The rates are taken as those of married women.")
    return run.result(
        run.run(formula, fitted=True),
        ["births that were missed at all ages alike", "births conceived before marriage"],
        labels={"marital_fertility": {"age": MOTHERS[1:]}},
        ages_used=dict.fromkeys(("level", "control"), label(ages)),
        points={"x": departure, "used": used, "ages": groups},
    )

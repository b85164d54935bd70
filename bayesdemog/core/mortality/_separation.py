"""Rules for nax, the years lived in an age group by those who die in it.

Each rule ties the death rate to the probability of dying. The direction from rate to probability takes
NumPy or PyTensor arrays, so the Bayesian model uses the same life table as everything else.
"""

from typing import Any, Literal, TypeAlias

import numpy as np

from .._arrays import Floats, Tensor, one_of
from ..ages import AgeGroups, refuse
from ..errors import InputError
from ..population import SEXES, Sex
from ._constants import constants

InfantRule: TypeAlias = Literal["andreev-kingkade", "coale-demeny"]
AdultRule: TypeAlias = Literal["greville", "constant-hazard", "midpoint"]

_INFANT_RULES = {"andreev-kingkade": "Andreev-Kingkade", "coale-demeny": "Coale-Demeny West"}
# Greville's correction with Reed and Merrell's slope of log mortality: Keyfitz and Caswell, eq. 2.2.14.
_CURVATURE = {"greville": 0.008, "constant-hazard": 0.0}
# Added to a rate so that q/m keeps its limit where nobody dies.
_TINY = 1e-150
# Fixed-point passes. Each gains well over a digit, since the rules for children move little with the rate.
_PASSES = 10


def check_rules(sex: Sex, a0: InfantRule, ax: object) -> None:
    one_of(sex, SEXES, "sex")
    one_of(a0, list(_INFANT_RULES), "a0")
    if isinstance(ax, str):
        one_of(ax, [*_CURVATURE, "midpoint"], "ax")


def qx_from_ax(mx: Tensor, ax: Tensor, widths: Tensor) -> Tensor:
    return widths * mx / (1 + (widths - ax) * mx)


def mx_from_ax(qx: Floats, ax: Floats | float, widths: Floats | float) -> Floats:
    return qx / (widths - (widths - ax) * qx)


def _published(rule: InfantRule, quantity: str, m0: Tensor, sex: Sex, xp: Any) -> Tensor:
    if sex == "both":
        return (_published(rule, quantity, m0, "female", xp) + _published(rule, quantity, m0, "male", xp)) / 2
    segments = constants(
        "separation_rules",
        "m0_from",
        "intercept",
        "slope",
        rule=_INFANT_RULES[rule],
        quantity=quantity,
        sex=sex,
    )
    years = 0.0
    for m0_from, intercept, slope in segments.T.tolist():
        years = xp.where(m0 >= m0_from, intercept + slope * m0, years)
    return years


def log_quadratic_rates(q5: Floats, k: Floats | float, sex: Sex) -> Floats:
    """Death rates at 0, 5, 10, ..., 110 in the model of Wilmoth et al. (2012)."""
    return _log_quadratic(np.log(q5)[..., None], np.asarray(k)[..., None], sex, slice(None), np)


def _log_quadratic(h: Tensor, k: Tensor, sex: Sex, groups: slice, xp: Any) -> Tensor:
    table = constants("logquad_coefficients", "a", "b", "c", "v", sex="total" if sex == "both" else sex)
    a, b, c, v = table[:, groups]
    return xp.exp(a + b * h + c * h**2 + v * k)


def _under_five_ax(q5: Tensor, sex: Sex, a0: InfantRule, xp: Any = np) -> Tensor:
    """5a0, from the log-quadratic model's split of the deaths at the first birthday.

    `q5` keeps its age axis, of length 1.
    """
    q5 = xp.maximum(q5, 1e-3)  # the model was not fitted lower, so its split is held from there down
    m0 = _log_quadratic(xp.log(q5), 0.0, sex, slice(1), xp)
    infant_ax, child_ax = _childhood_ax(m0, 2, sex, a0, xp)
    infant_share = qx_from_ax(m0, infant_ax, 1) / q5
    return infant_share * infant_ax + (1 - infant_share) * (1 + child_ax)


def _childhood_ax(m0: Tensor, groups: int, sex: Sex, a0: InfantRule, xp: Any) -> list[Tensor]:
    # Andreev and Kingkade give no rule for ages 1-4.
    rules: list[tuple[InfantRule, str]] = [(a0, "1a0"), ("coale-demeny", "4a1")]
    return [_published(rule, quantity, m0, sex, xp) for rule, quantity in rules[:groups]]


def _childhood_groups(ages: AgeGroups) -> int:
    """How many of the first groups follow a rule for childhood."""
    if ages.starts[0] > 0:
        return 0
    if ages.starts[1] not in (1, 5):
        raise InputError(f"No published rule gives nax for ages {ages.labels[0]}. Pass `ax` as an array.")
    return 2 if ages.starts[:3] == (0, 1, 5) else 1


def _by_hazard(mx: Tensor, widths: Tensor, curvature: float, xp: Any) -> tuple[Tensor, Tensor]:
    mx = mx + _TINY
    qx = -xp.expm1(-mx * (widths + curvature * widths**3 * mx))
    return qx, qx / mx


def _by_ax(mx: Tensor, ax: Tensor, widths: Tensor) -> tuple[Tensor, Tensor]:
    return qx_from_ax(mx, ax, widths), widths / (1 + (widths - ax) * mx)


def dying_and_living(
    mx: Tensor, ages: AgeGroups, sex: Sex, a0: InfantRule, rule: AdultRule, xp: Any = np
) -> tuple[Tensor, Tensor]:
    """For the rates of the closed groups: qx, and the years lived in the group per person who enters it."""
    widths, young = ages.widths, _childhood_groups(ages)
    if rule == "midpoint":
        adult = _by_ax(mx[..., young:], widths[young:] / 2, widths[young:])
    else:
        adult = _by_hazard(mx[..., young:], widths[young:], _CURVATURE[rule], xp)
    if not young:
        return adult

    rates, widths = mx[..., :young], widths[:young]
    flat_qx, flat_years = _by_hazard(rates, widths, 0.0, xp)
    if ages.starts[1] == 1:
        qx, years = _by_ax(rates, xp.stack(_childhood_ax(rates[..., 0], young, sex, a0, xp), axis=-1), widths)
    else:
        qx = flat_qx
        for _ in range(_PASSES):
            qx, years = _by_ax(rates, _under_five_ax(xp.minimum(qx, flat_qx), sex, a0, xp), widths)
    # The risk falls through childhood, so children never die later than under a constant hazard.
    # That bound takes over beyond any observed mortality, where the rules would put qx above 1.
    return (
        xp.concatenate([xp.minimum(qx, flat_qx), adult[0]], axis=-1),
        xp.concatenate([xp.minimum(years, flat_years), adult[1]], axis=-1),
    )


def rates_from_qx(qx: Floats, ages: AgeGroups, sex: Sex, a0: InfantRule, rule: AdultRule) -> Floats:
    """The inverse of `dying_and_living`."""
    refuse(qx >= 1, ages, "Nobody survives the closed group", "End the table there, with that group open.")
    widths, young = ages.widths, _childhood_groups(ages)
    flat = -np.log1p(-qx) / widths
    if rule == "midpoint":
        mx = mx_from_ax(qx, widths / 2, widths)
    else:
        mx = 2 * flat / (1 + np.sqrt(1 + 4 * _CURVATURE[rule] * widths**2 * flat))

    def in_childhood(ax: Floats) -> Floats:
        return np.maximum(mx_from_ax(qx[..., :young], ax, widths[:young]), flat[..., :young])

    if ages.starts[:2] == (0, 5):
        mx[..., :1] = in_childhood(_under_five_ax(qx[..., :1], sex, a0))
    elif young:
        for _ in range(_PASSES):
            mx[..., :young] = in_childhood(np.stack(_childhood_ax(mx[..., 0], young, sex, a0, np), axis=-1))
    return mx


def survivors(qx: Tensor, xp: Any = np) -> Tensor:
    """lx at the start of every group, the open one included, from the closed groups' qx."""
    return xp.concatenate([xp.ones_like(qx[..., :1]), xp.cumprod(1 - qx, axis=-1)], axis=-1)


def ax_from_years(qx: Floats, years: Floats, widths: Floats) -> Floats:
    """nax from the years lived per entrant. Where (almost) nobody dies, it is half the group."""
    dying = qx > 1e-9
    by_the_dead = years - widths * (1 - qx)
    # Where all deaths fall at one end of the group, rounding can put them a hair outside it.
    inside = np.clip(by_the_dead, 0, widths * qx)
    by_the_dead = np.where(np.abs(by_the_dead - inside) < 1e-11, inside, by_the_dead)
    return np.where(dying, by_the_dead / np.where(dying, qx, 1), widths / 2)

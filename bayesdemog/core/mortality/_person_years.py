"""Survivors at exact ages, recovered from the person-years lived between them."""

import numpy as np

from .._arrays import Floats, with_last
from .._roots import bisect
from ..ages import AgeGroups
from ..errors import InputError
from ..population import Sex
from ._separation import AdultRule, InfantRule, dying_and_living, rates_from_qx, survivors


def infer_radix(Lx: Floats, ages: AgeGroups) -> Floats:
    """The power of ten that a table from birth was printed on."""
    mend = "Give lx, qx or mx instead, or divide Lx by the radix l0."
    if ages.starts[0] > 0:
        raise InputError(f"Lx from age {ages.starts[0]} does not show its radix. Pass `radix`, the first lx.")
    alive = Lx[..., :-1] / ages.widths
    radix = 10 ** np.ceil(np.log10(alive[..., 0]) - 1e-12)
    loss = 1 - alive[..., 0] / radix
    # Deaths in the first group keep a rough proportion to those just after; a wrong radix breaks it.
    next_loss = 1 - alive[..., min(2, alive.shape[-1] - 1)] / alive[..., 0]
    if ((loss > 0.6) | (loss > 0.03 + 6 * next_loss)).any():
        raise InputError(f"Lx does not look to be on a radix of 1, 1,000, 100,000 or the like. {mend}")
    return radix


def invert(Lx: Floats, ages: AgeGroups, sex: Sex, a0: InfantRule, rule: AdultRule) -> Floats:
    """The lx whose table, under these rules, has this Lx (radix 1); it may rise where there is none.

    Each group's rate follows from those before it, so an Lx made by other rules gives a zigzag.
    """
    qx = np.empty_like(Lx[..., :-1])
    entering = np.ones(Lx.shape[:-1])
    infancy = None
    for group in range(len(ages) - 1):
        if group == 1 and ages.starts[:3] == (0, 1, 5):
            infancy = rates_from_qx(qx[..., :1], AgeGroups([0, 1]), sex, a0, rule)
        first = 0 if group == 1 and infancy is not None else group
        window = AgeGroups(ages.starts[first : group + 2])
        qx[..., group] = _dying(Lx[..., group], entering, window, infancy, sex, a0, rule)
        entering = entering * (1 - qx[..., group])
    return survivors(qx)


def _dying(
    lived: Floats,
    entering: Floats,
    window: AgeGroups,
    infancy: Floats | None,
    sex: Sex,
    a0: InfantRule,
    rule: AdultRule,
) -> Floats:
    """qx in the last closed group of `window`, from the years `lived` there by those `entering`.

    Ages 1-4 come with age 0 before them, because their rule depends on the rate of `infancy`.
    """

    def dying_and_years(log_rate: Floats) -> tuple[Floats, Floats]:
        rate = np.exp(log_rate)[..., None]
        if window.starts == (0, 5):
            # This rule is explicit in qx, so search there and spare an iteration within the iteration.
            qx = rate / (1 + rate)
            return qx, qx / rates_from_qx(qx, window, sex, a0, rule)
        mx = rate if infancy is None or len(window) == 2 else np.concatenate([infancy, rate], axis=-1)
        return dying_and_living(mx, window, sex, a0, rule)

    # Years lived fall as the rate rises.
    log_rate = bisect(lambda x: entering * dying_and_years(x)[1][..., -1] > lived, -40.0, 10.0, lived.shape)
    return dying_and_years(log_rate)[0][..., -1]


def interpolate(Lx: Floats, ages: AgeGroups, sex: Sex, a0: InfantRule, rule: AdultRule) -> Floats:
    """A smooth lx (radix 1) that lies between the mean numbers alive in the groups on either side."""
    widths = ages.widths
    alive = Lx[..., :-1] / widths
    before, after = alive[..., :-1], alive[..., 1:]
    # Weights of the groups on either side, for a line through their midpoints.
    lx = before + (after - before) * widths[:-1] / (widths[:-1] + widths[1:])
    for edge in range(1, len(widths) - 1):
        # The cubic through four groups' means, where it stays between the two nearest.
        first, weights = (edge - 1, (-1, 7, 7, -1)) if edge < len(widths) - 2 else (edge - 2, (1, -5, 13, 3))
        if first >= 0 and ages.starts[first] >= 5 and np.ptp(widths[first : first + 4]) == 0:
            cubic = (alive[..., first : first + 4] * weights).sum(axis=-1) / 12
            inside = (cubic < before[..., edge]) & (cubic > after[..., edge])
            lx[..., edge] = np.where(inside, cubic, lx[..., edge])
    if ages.starts[0] == 0 and len(widths) > 2:
        # Survival curves too sharply in childhood for either, so the rules for nax give these.
        young = 2 if ages.starts[1] == 1 else 1
        exact = invert(Lx[..., : young + 1], AgeGroups(ages.starts[: young + 1]), sex, a0, rule)[..., 1:]
        lx[..., :young] = np.where(exact > after[..., :young], exact, lx[..., :young])
    lx = np.concatenate([np.ones_like(alive[..., :1]), lx], axis=-1)
    # The open age has no mean beyond it, so the rule for nax gives its lx too.
    last = _dying(Lx[..., -2], lx[..., -1], AgeGroups(ages.starts[-2:]), None, sex, a0, rule)
    return with_last(lx, lx[..., -1] * (1 - last))


def roughness(lx: Floats, ages: AgeGroups) -> Floats:
    """How much log mortality zigzags from age 10 on."""
    hazard = (-np.diff(np.log(np.maximum(lx, 1e-300))) / ages.widths)[..., ages.midpoints > 10]
    return np.abs(np.diff(np.log(np.maximum(hazard, 1e-6)), n=2)).sum(axis=-1)

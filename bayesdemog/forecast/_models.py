"""The models of life expectancy, the gap between the sexes, total fertility and net migration.

docs/forecast-models.md has their equations and their reasons. A prior that is very narrow holds a value that
back-tests chose: one period's likelihood would choose another, which forecasts twenty years less well.
"""

from types import MappingProxyType
from typing import Any

import numpy as np

from ..core._arrays import Floats, Tensor
from ._trend import SHARED_PRIORS, Known, Parameters, Traits, Trend, bounded, logistic

# Years of life in five years, beyond any e0 yet seen: the most that the UN's later models allow.
_LONG_RUN_GAIN = 0.653


def _priors(**own: tuple[float, float]) -> MappingProxyType[str, tuple[float, float]]:
    return MappingProxyType(SHARED_PRIORS | own)


class LifeExpectancy(Trend):
    """Of females. The double logistic gains of Raftery et al. (2013), with momentum and with setbacks."""

    name, limits = "e0", (10, 115)
    priors = _priors(
        gain=(2.6, 0.6),
        late_gain=(1.1, 0.03),
        rise_at=(30, 6),
        slow_at=(70, 5),
        slow_width=(1.3, 0.5),
        pace=(-1.5, 0.5),
        momentum=(0.5, 0.3),
        momentum_of_losses=(0, 0.3),
        most_momentum=(1.5, 0.03),
        recovery=(1.5, 0.3),
        small_setback=(0, 0.3),
        scale=(-0.3, 1),
        late_scale=(0, 1),
        setback_scale=(0, 0.3),
        volatility=(-1, 0.5),
    )

    def remembered(self, values: Floats) -> dict[str, Floats]:
        return super().remembered(values) | {"best": np.maximum.accumulate(values, axis=-1)}

    def possible(self, values: Floats, now: Known) -> Floats:
        """Losses can be sudden, but gains beyond the best so far cannot."""
        return super().possible(np.minimum(values, now["best"] + np.maximum((100 - now["best"]) / 4, 3)), now)

    def _gain(self, world: Parameters, traits: Traits, then: Known, xp: Any) -> tuple[Tensor, Tensor]:
        """The usual gain with any recovery, and how far gains have slowed."""
        late = logistic((then["best"] - world["slow_at"]) / xp.exp(world["slow_width"]), xp)
        early = world["gain"] * logistic((then["best"] - world["rise_at"]) / 6, xp)
        lasting = _LONG_RUN_GAIN + (world["late_gain"] - _LONG_RUN_GAIN) * logistic(
            (85 - then["best"]) / 2, xp
        )
        usual = (early * (1 - late) + lasting * late) * xp.exp(xp.exp(world["pace"]) * traits.pace)
        setback = then["best"] - then["value"]
        recovered = logistic(world["recovery"], xp) * setback**2 / (setback + xp.exp(world["small_setback"]))
        return usual + recovered, late

    def expected(
        self, world: Parameters, traits: Traits, before: Known, now: Known, xp: Any = np
    ) -> tuple[Tensor, Tensor]:
        gain, late = self._gain(world, traits, now, xp)
        beyond = now["has_change"] * (now["change"] - self._gain(world, traits, before, xp)[0])
        beyond = bounded(beyond, xp.exp(world["most_momentum"]), xp)
        # A smooth form of the lesser of it and zero.
        loss = (beyond - xp.sqrt(beyond**2 + 0.01) + 0.1) / 2
        centre = now["value"] + gain + world["momentum"] * beyond + world["momentum_of_losses"] * loss
        log_scale = world["late_scale"] * late + world["setback_scale"] * xp.log1p(now["best"] - now["value"])
        return centre, xp.exp(world["scale"] + log_scale + xp.exp(world["volatility"]) * traits.volatility)


class SexGap(Trend):
    """Female less male life expectancy. It returns to a level that rises with e0 and then falls."""

    name, limits = "gap", (-6, 25)
    priors = _priors(
        level=(2.5, 1.5),
        widening=(3.5, 1.5),
        narrowing=(2, 1),
        pace=(0, 0.5),
        pull=(-2, 0.7),
        momentum=(0.3, 0.3),
        with_gain=(0, 0.3),
        scale=(-1, 1),
        shock_scale=(0.3, 0.3),
        volatility=(-1, 0.5),
    )

    def expected(
        self, world: Parameters, traits: Traits, before: Known, now: Known, xp: Any = np
    ) -> tuple[Tensor, Tensor]:
        best, gain = now["best_e0"], now["coming_gain"] - 1.5
        level = world["level"] + xp.exp(world["pace"]) * traits.pace
        level = level + world["widening"] * logistic((best - 65) / 5, xp)
        level = level - world["narrowing"] * logistic((best - 80) / 2.5, xp)
        drift = logistic(world["pull"], xp) * (level - now["value"]) + world["with_gain"] * bounded(
            gain, 4, xp
        )
        log_scale = world["shock_scale"] * xp.log1p(gain**2) + xp.exp(world["volatility"]) * traits.volatility
        centre = now["value"] + drift + world["momentum"] * bounded(now["change"], 1.5, xp)
        return centre, xp.exp(world["scale"] + log_scale)


class Fertility(Trend):
    """The log of total fertility. The three phases of Alkema et al. (2011), joined smoothly."""

    name, limits = "tfr", (np.log(0.4), np.log(11))
    # With this, the 80% intervals from 1980 and 1990 cover 80%. Without it, they cover 84%.
    calibration = 0.85
    priors = _priors(
        onset=(0, 2),
        onset_by_fall=(15, 8),
        onset_by_date=(0, 0.5),
        early_rise=(0, 0.05),
        decline=(-1.5, 0.7),
        decline_by_level=(0, 0.5),
        decline_by_fall=(0, 0.5),
        pace=(-1.3, 0.5),
        end_at=(0.9, 0.3),
        end_width=(-1.8, 0.5),
        level=(0.6, 0.05),
        pull=(-2, 0.5),
        momentum=(0.5, 0.3),
        most_momentum=(-3.2, 0.03),
        scale=(-3.5, 1),
        developed_scale=(1, 1),
        late_scale=(0, 1),
        volatility=(-1.2, 0.02),
    )

    def remembered(self, values: Floats) -> dict[str, Floats]:
        return super().remembered(values) | {"fall": np.maximum.accumulate(values, axis=-1) - values}

    def _drift(self, world: Parameters, traits: Traits, then: Known, xp: Any) -> tuple[Tensor, Tensor]:
        """And how far the transition has ended."""
        developed = logistic((then["best_e0"] - 65) / 7, xp)
        onset = world["onset_by_fall"] * then["fall"] + world["onset_by_date"] * (then["date"] - 1975) / 5
        begun = logistic(world["onset"] + onset, xp)
        ended = logistic((world["end_at"] - then["value"]) / xp.exp(world["end_width"]), xp)
        stage = world["decline_by_level"] * (then["value"] - 1.3) + world["decline_by_fall"] * xp.tanh(
            2 * then["fall"]
        )
        decline = developed * xp.exp(world["decline"] + stage + xp.exp(world["pace"]) * traits.pace)
        during = (1 - begun) * world["early_rise"] - begun * decline
        after = xp.exp(world["pull"]) * (world["level"] - then["value"])
        return (1 - ended) * during + ended * after, ended

    def expected(
        self, world: Parameters, traits: Traits, before: Known, now: Known, xp: Any = np
    ) -> tuple[Tensor, Tensor]:
        drift, ended = self._drift(world, traits, now, xp)
        beyond = now["has_change"] * (now["change"] - self._drift(world, traits, before, xp)[0])
        beyond = bounded(beyond, xp.exp(world["most_momentum"]), xp)
        log_scale = (
            world["developed_scale"] * logistic((now["best_e0"] - 60) / 10, xp) + world["late_scale"] * ended
        )
        scale = xp.exp(world["scale"] + log_scale + xp.exp(world["volatility"]) * traits.volatility)
        # Where little is known, past estimates are flat by assumption, and would make the scale vanish.
        return now["value"] + drift + world["momentum"] * beyond, 0.01 + scale


class Migration(Trend):
    """A period's net migration, as 100 times the log of the people over those there would be without it."""

    name, limits = "migration", (-100, 100)
    priors = _priors(
        level=(0, 0.5),
        developed_level=(0, 0.5),
        pace=(-1, 0.7),
        momentum=(0.5, 0.3),
        most_momentum=(2, 1),
        habit=(0, 0.3),
        scale=(-1, 1),
        by_size=(-0.2, 0.3),
        by_swing=(1, 0.5),
    )

    def remembered(self, values: Floats) -> dict[str, Floats]:
        """Past flows show the volatility better than a trait would."""
        swing = bounded(np.abs(values), 20)
        for period in range(1, values.shape[-1]):
            swing[..., period] = 0.4 * swing[..., period - 1] + 0.6 * swing[..., period]
        usual = bounded(values, 15).cumsum(axis=-1) / (2 + np.arange(values.shape[-1]))
        return {"value": values, "swing": swing, "usual": usual}

    def expected(
        self, world: Parameters, traits: Traits, before: Known, now: Known, xp: Any = np
    ) -> tuple[Tensor, Tensor]:
        # Below the smallest countries, nothing is known of how size matters.
        size = xp.exp(world["by_size"] * xp.maximum(now["log_people"], np.log(2e4 / 5e6)))
        level = world["level"] + world["developed_level"] * logistic((now["best_e0"] - 75) / 4, xp)
        lasting = world["momentum"] * bounded(now["value"], xp.exp(world["most_momentum"]), xp)
        # A record of no migration is often only a lack of data, so the scale has a floor.
        scale = size * (0.5 + xp.exp(world["scale"] + world["by_swing"] * xp.log(0.5 + now["swing"])))
        return size * (level + xp.exp(world["pace"]) * traits.pace) + lasting + world["habit"] * now[
            "usual"
        ], scale


# Life expectancy comes first, since the others rest on it.
TRENDS = E0, GAP, TFR, MIGRATION = LifeExpectancy(), SexGap(), Fertility(), Migration()

"""Women's answers on five-year groups from 15 to 49, and their mean parities."""

from itertools import takewhile
from typing import NamedTuple, Unpack

import numpy as np

from ..core import AgeGroups, Births, Children, Fertility, InputError
from ..core._arrays import Array, Floats
from ..core._lines import least_squares
from ..core.ages import refuse
from ._analysis import Analysis, require, sharing
from ._comparison import AgeRange, checked_range, label
from ._doubt import RESIDUALS, Doubt, Uncertainty, Values
from ._fitting import residuals
from ._result import IndirectEstimate

MOTHERS = np.arange(15, 50, 5)
_GROUPS = AgeGroups(range(15, 55, 5))


def five_yearly(
    ages: tuple[int, ...],
    columns: list[Floats | None],
    counted: bool,
    fewest: int,
    run: Analysis,
    first: int = 15,
) -> list[Floats | None]:
    """The columns from `first` to 49, or as far as they go. Narrower groups of counts are added up."""
    edges = list(takewhile(ages.__contains__, range(first, 55, 5)))
    if len(edges) <= fewest:
        needed = f"{first}-{first + 4} to {first + 5 * fewest - 5}-{first + 5 * fewest - 1}"
        has = AgeGroups(ages).labels[:-1]
        raise InputError(f"This method needs the five-year groups {needed}, and there are {', '.join(has)}.")
    at = [ages.index(age) for age in edges]
    if not counted and len(at) - 1 != at[-1] - at[0]:
        raise InputError(
            "Means for narrower groups cannot be put in groups of five years. Give the women too."
        )
    if outside := [f"under {first}"] * (ages[0] < first) + [f"{edges[-1]} and over"] * (ages[-1] > edges[-1]):
        run.notes.append(f"Women aged {' and '.join(outside)} are not used.")
    return [None if own is None else np.add.reduceat(own[: at[-1]], at[:-1]) for own in columns]


def groups_in(ages: AgeRange, available: Array, name: str, fewest: int = 1) -> Array:
    """Which of the five-year groups with these first ages make up a range."""
    first, last = checked_range(ages)
    if first not in available or last is None or last - 4 not in available or last + 1 - first < 5 * fewest:
        raise InputError(
            f"{name} must be {fewest} or more whole five-year groups within "
            f"{available[0]}-{available[-1] + 4}, not {label(ages)}."
        )
    return (first <= available) & (available < last)


class Parities:
    def __init__(self, children: Children, fewest: int, run: Analysis) -> None:
        require(children, Children, "the children ever born")
        columns = [children.born, children.women, children.dead, children.childless, children.not_stated]
        born, self.women, self.dead, self.childless, self.not_stated = five_yearly(
            children.ages, columns, children.women is not None, fewest, run
        )
        self.born = np.asarray(born)
        self.ages = MOTHERS[: len(self.born)]
        if self.women is not None:
            silent = 0 if self.not_stated is None else self.not_stated
            refuse(self.women <= silent, _GROUPS, "No woman states her parity", "Use a larger population.")
        self._run = run

    def non_response(self, doubt: Doubt, used: Array | None = None) -> Values:
        """El-Badry's line of the share not stated on the share childless, through the groups `used`."""
        childless = doubt.share(np.asarray(self.childless), self.women, "the childless")
        silent = doubt.share(np.asarray(self.not_stated), self.women, "unstated parities")
        x, y = (childless, silent) if used is None else (childless[:, used], silent[:, used])
        intercept, slope = least_squares(x, y)
        if not np.isfinite(slope[0]):
            raise InputError(
                "The share childless is the same at every age, so el-Badry's line cannot be drawn."
            )
        true = np.maximum(intercept, 0)
        if intercept[0] < 0 or slope[0] < 0:
            self._run.warnings.append(
                f"El-Badry's line has intercept {intercept[0]:.3f} and slope {slope[0]:.2f}, which does not "
                f"fit his account of unstated parities. True non-response is taken as {true[0]:.1%}. Look at "
                "its plot."
            )
        corrected = childless + silent - true[:, None]
        if (corrected[0] < 0).any():
            self._run.warnings.append(
                "At some ages el-Badry's correction leaves under 0% childless. It is shown as 0."
            )
        return {
            "non_response": true,
            "childless": np.maximum(corrected, 0),
            "_x": childless,
            "_y": silent,
            "_intercept": intercept,
            "_slope": slope,
            RESIDUALS: residuals(x, y, intercept, slope),
        }

    def mean(self, doubt: Doubt, non_response: Floats | None = None) -> Floats:
        """Children per woman. Unstated parities get el-Badry's correction, or else are left out."""
        parity = doubt.counts(self.born, "children ever born", counted=self.women is not None)
        if self.women is not None:
            parity = parity / (self.women * (1 - self._silent(doubt, non_response)))
        if falls := [_GROUPS.labels[at + 1] for at in np.flatnonzero(np.diff(parity[0]) < 0)]:
            self._run.warnings.append(
                f"Mean parity falls with age at {', '.join(falls)}. Older women may have left out children."
            )
        return parity

    def _silent(self, doubt: Doubt, non_response: Floats | None) -> Floats | float:
        if non_response is not None:
            return non_response[:, None]
        if self.women is None or self.not_stated is None or not self.not_stated.any():
            return 0.0
        if self.childless is None:
            self._run.notes.append(
                "Women of unstated parity are left out. El-Badry's correction needs the childless."
            )
            return self.not_stated / self.women
        true = self.non_response(doubt)["non_response"]
        self._run.notes.append(
            f"Parities have el-Badry's correction, for a true non-response of {true[0]:.1%}."
        )
        return true[:, None]


def el_badry(
    children: Children, *, ages: AgeRange | None = None, **uncertainty: Unpack[Uncertainty]
) -> IndirectEstimate:
    """Correct parities for childless women recorded as "not stated" (el-Badry 1961; Manual X, annex II).

    It assumes that a fixed share of the childless are so recorded, and that true non-response is the same at
    all ages. That is then the intercept of the share not stated on the share childless, over `ages`.
    """
    run = Analysis("el_badry", "female", uncertainty)
    data = Parities(children, 3, run)
    if data.childless is None or data.not_stated is None:
        raise InputError("El-Badry's correction needs the numbers of women who are childless and not stated.")
    ages = (15, int(data.ages[-1]) + 4) if ages is None else ages
    used = groups_in(ages, data.ages, "The ages of the line", 2)

    def formula(doubt: Doubt) -> Values:
        values = data.non_response(doubt, used)
        return values | {"parity": data.mean(doubt, values["non_response"])}

    return run.result(
        run.run(formula, fitted=True),
        ["non-response that differs by age or parity", "children whom their mothers left out"],
        labels=sharing({"age": data.ages}, "childless", "parity"),
        ages_used={"non_response": label(ages)},
        points={"ages": data.ages, "used": used},
    )


class RecentBirths(NamedTuple):
    """Births and women in five-year groups, or rates and None."""

    births: Floats
    women: Floats | None

    @classmethod
    def of(cls, given: Births | Fertility, fewest: int, run: Analysis, first: int = 15) -> "RecentBirths":
        if isinstance(given, Fertility):
            widths = np.diff(given.ages)
            rates = five_yearly(given.ages, [given.rates * widths / 5], True, fewest, run, first)[0]
            return cls(np.asarray(rates), None)
        if require(given, Births, "recent fertility").women is None:
            raise InputError("Births need the women of each age beside them. Or give rates, as a Fertility.")
        births, women = map(
            np.asarray, five_yearly(given.ages, [given.births, given.women], True, fewest, run, first)
        )
        refuse(women == 0, AgeGroups(range(first, 55, 5)), "There are no women", "Use a larger population.")
        return cls(births, women)

    def rates(self, doubt: Doubt) -> Floats:
        return doubt.share(self.births, self.women, "recent births")

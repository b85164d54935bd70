"""The life table."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .. import _html
from .._arrays import Floats, between, floats, one_of, read_only, sum_above, together, with_last
from ..ages import AgeGroups, Ages, by_age, refuse
from ..errors import InputError
from ..population import SEX_RATIO_AT_BIRTH, SEXES, Sex
from . import _old_age, _person_years, _separation
from ._old_age import Law
from ._separation import AdultRule, InfantRule

Closing: TypeAlias = Literal["constant"] | Law | ArrayLike


@dataclass(frozen=True, eq=False, repr=False)
class LifeTable:
    """A life table on a radix of 1 at its first age. Age is the last axis, and leading axes broadcast.

    Build one with `from_mx`, `from_qx`, `from_lx`, `from_Lx` or `from_deaths`, which share these options:

    a0
        The rule for years lived by infants who die: "andreev-kingkade" or "coale-demeny".
    ax
        The rule for later ages: "greville" (Keyfitz and Caswell 2005, eq. 2.2.14), "constant-hazard" or
        "midpoint". Or nax itself, for each closed group, which then replaces `a0` too.
    close
        How the open group ends. "constant": its own death rate holds for ever. "kannisto" or "gompertz":
        that law, fitted to the last 20 years of closed groups. A number: life expectancy at the open age.

    In the open group qx is 1 and ax is the life expectancy.
    """

    ages: AgeGroups
    qx: Floats
    ax: Floats
    sex: Sex = "both"

    def __post_init__(self) -> None:
        one_of(self.sex, SEXES, "sex")
        ages = AgeGroups(self.ages)
        qx, ax = by_age(self.qx, ages, "qx"), by_age(self.ax, ages, "ax")
        refuse(qx > 1, ages, "qx is above 1", "Give probabilities, not values per 1,000.")
        refuse(ax[..., :-1] > ages.widths + 1e-9, ages, "ax is wider than its group", "Give it in years.")
        if (qx[..., -1] != 1).any() or (ax[..., -1] == 0).any():
            raise InputError("In the open group, qx must be 1 and ax, the life expectancy, above 0.")
        shape = np.broadcast_shapes(qx.shape, ax.shape)
        object.__setattr__(self, "ages", ages)
        object.__setattr__(self, "qx", np.broadcast_to(qx, shape))
        object.__setattr__(self, "ax", np.broadcast_to(ax, shape))

    @classmethod
    def from_mx(
        cls,
        mx: ArrayLike,
        ages: Ages,
        sex: Sex = "both",
        *,
        a0: InfantRule = "andreev-kingkade",
        ax: AdultRule | ArrayLike = "greville",
        close: Closing = "constant",
    ) -> Self:
        """From death rates, one for each group, the open one included."""
        groups = AgeGroups(ages)
        rates = by_age(mx, groups, "mx")
        qx, years = _closed_groups(rates[..., :-1], groups, sex, a0, ax)
        expectancy = _open_expectancy(rates[..., :-1], rates[..., -1], groups, close)
        return cls(groups, with_last(qx, 1), with_last(years, expectancy), sex)

    @classmethod
    def from_deaths(
        cls, deaths: ArrayLike, exposure: ArrayLike, ages: Ages, sex: Sex = "both", **options: Any
    ) -> Self:
        """From deaths, which may be zero or fractional, and person-years. Options are those of `from_mx`."""
        groups = AgeGroups(ages)
        years = by_age(exposure, groups, "Exposure")
        refuse(years == 0, groups, "Exposure is zero", "Merge that group with its neighbour.")
        return cls.from_mx(by_age(deaths, groups, "The number of deaths") / years, groups, sex, **options)

    @classmethod
    def from_qx(
        cls,
        qx: ArrayLike,
        ages: Ages,
        sex: Sex = "both",
        *,
        a0: InfantRule = "andreev-kingkade",
        ax: AdultRule | ArrayLike = "greville",
        close: Closing = "kannisto",
    ) -> Self:
        """From probabilities of dying, one for each group, so that the last is 1."""
        groups = AgeGroups(ages)
        dying = by_age(qx, groups, "qx")
        refuse(dying > 1, groups, "qx is above 1", "Give probabilities, not values per 1,000.")
        if (dying[..., -1] != 1).any():
            raise InputError(
                f"qx must be 1 in the open group, {groups.labels[-1]}. Add that group as the last."
            )
        _separation.check_rules(sex, a0, ax)
        if isinstance(ax, str):
            mx = _separation.rates_from_qx(dying[..., :-1], groups, sex, a0, ax)  # type: ignore[arg-type]
            years = _closed_groups(mx, groups, sex, a0, ax)[1]
        else:
            years = _given_ax(ax, groups)
            mx = _separation.mx_from_ax(dying[..., :-1], years, groups.widths)
        return cls(groups, dying, with_last(years, _open_expectancy(mx, None, groups, close)), sex)

    @classmethod
    def from_lx(cls, lx: ArrayLike, ages: Ages, sex: Sex = "both", **options: Any) -> Self:
        """From survivors at each group's first age, on any radix. Options are those of `from_qx`."""
        groups = AgeGroups(ages)
        alive = by_age(lx, groups, "lx")
        refuse(alive == 0, groups, "lx is zero", "End the table at the age before.")
        refuse(np.diff(alive) > 0, groups, "lx rises", "Survivors can only fall: check the column.")
        return cls.from_qx(with_last(-np.diff(alive) / alive[..., :-1], 1), groups, sex, **options)

    @classmethod
    def from_Lx(
        cls,
        Lx: ArrayLike,
        ages: Ages,
        sex: Sex = "both",
        *,
        radix: ArrayLike | None = None,
        a0: InfantRule = "andreev-kingkade",
        ax: AdultRule = "greville",
        exact: bool = False,
    ) -> Self:
        """From person-years, which the table returns unchanged. The last value closes the open group.

        Without `radix`, it is the power of ten that fits the first group. lx comes from inverting the
        rules for nax. Where Lx was made by other rules or rounded, that zigzags or fails, and lx is
        interpolated instead; `exact` forbids this.
        """
        groups = AgeGroups(ages)
        _separation.check_rules(sex, a0, str(ax))
        lived = by_age(Lx, groups, "Lx")
        refuse(lived == 0, groups, "Lx is zero", "End the table at the group before.")
        alive = lived[..., :-1] / groups.widths
        rise = np.diff(alive, prepend=np.inf) > 1e-12 * alive
        refuse(rise, groups, "Lx per year of age rises", "Survivors can only fall: check the column.")
        births = _person_years.infer_radix(lived, groups) if radix is None else floats(radix, "radix")
        if (alive[..., 0] > births * (1 + 1e-12)).any():
            raise InputError("Lx shows more people alive than the radix. Give the first lx as `radix`.")
        lived = lived / births[..., None]

        lx = _person_years.invert(lived, groups, sex, a0, ax)
        misfit = lived[..., :-1] > lx[..., :-1] * groups.widths * (1 + 1e-9)
        if exact:
            refuse(misfit, groups, "These rules for nax cannot give this Lx", "Leave `exact` out.")
        else:
            smooth = _person_years.interpolate(lived, groups, sex, a0, ax)
            zigzag = _person_years.roughness(lx, groups) > 1.1 * _person_years.roughness(smooth, groups) + 0.1
            lx = np.where((misfit.any(axis=-1) | zigzag)[..., None], smooth, lx)
        return cls._from_columns(lx, lived, groups, sex)

    @classmethod
    def _from_columns(cls, lx: Floats, Lx: Floats, ages: AgeGroups, sex: Sex) -> Self:
        refuse(lx == 0, ages, "Nobody is left alive", "Open the last group at a lower age.")
        years = Lx / lx
        qx = np.maximum(-np.diff(lx) / lx[..., :-1], 0)  # rounding can leave -1e-16 where nobody dies
        ax = _separation.ax_from_years(qx, years[..., :-1], ages.widths)
        return cls(ages, with_last(qx, 1), with_last(ax, years[..., -1]), sex)

    def __repr__(self) -> str:
        batch = f", shape {self.shape}" if self.shape else f", e{self.ages.starts[0]} = {self.ex[0]:.2f}"
        return f"LifeTable({self.sex}, {self.ages}{batch})"

    def _repr_html_(self) -> str:
        """A batch is shown by the median of each cell."""
        columns = {name: column for name, column in self.columns().items() if name != "age"}
        medians = {name: np.median(own.reshape(-1, len(self.ages)), axis=0) for name, own in columns.items()}
        return _html.by_age(repr(self) + ": medians" * bool(self.shape), self.ages.labels, medians, ".5f")

    def __getitem__(self, index: Any) -> "LifeTable":
        """Index the leading axes: `table[0]` is the first draw."""
        at = (*index, slice(None)) if isinstance(index, tuple) else (index, slice(None))
        return LifeTable(self.ages, self.qx[at], self.ax[at], self.sex)

    @property
    def shape(self) -> tuple[int, ...]:
        """The leading axes."""
        return self.qx.shape[:-1]

    @cached_property
    def _years(self) -> Floats:
        """Years lived in each group per person who enters it."""
        return np.append(self.ages.widths, 0) * (1 - self.qx) + self.ax * self.qx

    @property
    def mx(self) -> Floats:
        return self.qx / self._years

    @cached_property
    def lx(self) -> Floats:
        return read_only(_separation.survivors(self.qx[..., :-1]))

    @property
    def dx(self) -> Floats:
        return self.lx * self.qx

    @cached_property
    def Lx(self) -> Floats:
        return read_only(self.lx * self._years)

    @property
    def Tx(self) -> Floats:
        return sum_above(self.Lx)

    @cached_property
    def ex(self) -> Floats:
        # Summed from the oldest age, since Tx/lx is 0/0 once extreme mortality has left nobody.
        ex = self._years.copy()
        for group in reversed(range(len(self.ages) - 1)):
            ex[..., group] += (1 - self.qx[..., group]) * ex[..., group + 1]
        return read_only(ex)

    @property
    def e0(self) -> Floats:
        """Life expectancy at birth."""
        return self.ex[..., self.ages.index(0)][()]

    @property
    def q5(self) -> Floats:
        """The probability of dying before age 5."""
        return self.dying_between(0, 5)

    @property
    def q45_15(self) -> Floats:
        """45q15: the probability of dying before 60, for those alive at 15."""
        return self.dying_between(15, 60)

    def dying_between(self, age: int, later_age: int) -> Floats:
        """The probability of dying before `later_age`, for those alive at exact `age`."""
        return 1 - (1 - self.qx[..., self.ages.span(age, later_age - 1)]).prod(axis=-1)

    @property
    def _years_lost(self) -> Floats:
        """Remaining life at each group's mean age at death."""
        lost = self.ex[..., :-1] + np.diff(self.ex) * self.ax[..., :-1] / self.ages.widths
        return with_last(lost, self.ex[..., -1])

    @property
    def e_dagger(self) -> Floats:
        """Mean years of life lost at death (Keyfitz and Caswell 2005, eq. 4.4.1).

        Remaining life is interpolated at each group's mean age at death.
        """
        return (self.dx * self._years_lost).sum(axis=-1)

    @property
    def entropy(self) -> Floats:
        """Keyfitz's H (eq. 4.3.6): the elasticity of life expectancy to a cut in all death rates."""
        return self.e_dagger / self.ex[..., 0]

    def columns(self) -> Mapping[str, Floats]:
        """The usual columns by name. For one table, `pandas.DataFrame(table.columns())` prints it."""
        names = ("mx", "ax", "qx", "lx", "dx", "Lx", "Tx", "ex")
        return {"age": np.array(self.ages.starts), **{name: getattr(self, name) for name in names}}

    def regroup(self, into: Ages) -> "LifeTable":
        """The same table in wider groups, or from a later first age."""
        groups = AgeGroups(into)
        if groups == self.ages:
            return self
        lx = self.lx[..., [self.ages.index(age) for age in groups.starts]]
        return self._from_columns(lx, self.ages.regroup(self.Lx, groups), groups, self.sex)

    def extend(self, open_age: int, law: Law = "kannisto") -> "LifeTable":
        """Split the open group up to a higher `open_age`, leaving every earlier value as it is.

        The law's slope comes from the last 20 years of closed groups, and its level from the life
        expectancy at the present open age.
        """
        step, first = int(self.ages.widths[-1]), self.ages.open_age
        if open_age <= first or (open_age - first) % step:
            raise InputError(f"The new open age must be {first} plus a multiple of {step}, not {open_age}.")
        added = AgeGroups(range(first, open_age + 1, step))
        columns = _old_age.split_open_group(self.mx[..., :-1], self.ages, self.ax[..., -1], added, law)
        tail = self._from_columns(*columns, added, self.sex)
        return LifeTable(
            AgeGroups(self.ages.starts[:-1] + added.starts),
            np.concatenate([self.qx[..., :-1], tail.qx], axis=-1),
            np.concatenate([self.ax[..., :-1], tail.ax], axis=-1),
            self.sex,
        )


def combine_sexes(female: LifeTable, male: LifeTable, sex_ratio: ArrayLike = SEX_RATIO_AT_BIRTH) -> LifeTable:
    """The table of both sexes together, with `sex_ratio` males per female at the first age."""
    if female.ages != male.ages:
        raise InputError(f"The female table has {female.ages} and the male {male.ages}. Regroup one of them.")
    if female.sex == "male" or male.sex == "female":
        raise InputError(f"The tables are {female.sex} and {male.sex}. Give the female first, then the male.")
    ratio = between(sex_ratio, 0, 20, "sex_ratio, in males per female such as 1.05,")
    together(female=female.shape, male=male.shape, sex_ratio=ratio.shape)
    boys = ratio[..., None]
    lx, Lx = (female.lx + boys * male.lx) / (1 + boys), (female.Lx + boys * male.Lx) / (1 + boys)
    return LifeTable._from_columns(lx, Lx, female.ages, "both")


def _given_ax(ax: ArrayLike, ages: AgeGroups) -> Floats:
    years = floats(ax, "ax")
    if years.shape[-1:] != ages.widths.shape:
        raise InputError(
            f"ax needs one value for each of the {len(ages) - 1} closed groups; `close` ends the last."
        )
    return years


def _closed_groups(mx: Floats, ages: AgeGroups, sex: Sex, a0: InfantRule, ax: Any) -> tuple[Floats, Floats]:
    """qx and nax of the closed groups."""
    _separation.check_rules(sex, a0, ax)
    if isinstance(ax, str):
        qx, lived = _separation.dying_and_living(mx, ages, sex, a0, ax)  # type: ignore[arg-type]
        qx, years = np.where(mx > 0, qx, 0), _separation.ax_from_years(qx, lived, ages.widths)
        refuse(years > ages.widths, ages, "The group is too wide for this rule", "Use ax='constant-hazard'.")
    else:
        years = _given_ax(ax, ages)
        qx = _separation.qx_from_ax(mx, years, ages.widths)
    refuse(qx > 1, ages, "mx is too high for this nax", "Use ax='greville', which suits any rate.")
    return qx, years


def _open_expectancy(mx: Floats, open_rate: Floats | None, ages: AgeGroups, close: Any) -> Floats:
    if not isinstance(close, str):
        return floats(close, "close")
    one_of(close, ("constant", *_old_age.LAWS), "close")
    if close != "constant":
        return _old_age.expectancy_by_law(mx, ages, close)  # type: ignore[arg-type]
    if open_rate is None or (open_rate == 0).any():
        raise InputError(
            f"There are no deaths in the open group, {ages.labels[-1]}, to close the table with. "
            "Use close='kannisto', or give the life expectancy there, as in close=5.2."
        )
    return 1 / open_rate

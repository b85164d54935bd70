"""Family size as a chain of decisions to have one more child (sections 16.7 and 16.8)."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, broadcast, not_negative, positive, with_last
from ..errors import InputError
from ..population import SEX_RATIO_AT_BIRTH
from ._checks import in_order, series, share, share_of_girls


@dataclass(frozen=True, init=False, eq=False)
class ParityProgression:
    """`ratios` are the shares who go on to a first child, from a first to a second, and so on.

    Nobody goes beyond the last of them, unless `repeat_last` makes it hold at every higher parity.
    Ryder's model (eq. 16.8.2) is `ParityProgression([h, h, k], repeat_last=True)`.
    """

    ratios: Floats
    repeat_last: bool

    def __init__(self, ratios: ArrayLike, *, repeat_last: bool = False) -> None:
        going_on = series(share(ratios, "Each ratio"), "ratios", "birth order")
        if repeat_last and (going_on[..., -1] == 1).any():
            raise InputError("A last ratio of 1, repeated, makes families endless. Give one below 1.")
        object.__setattr__(self, "ratios", going_on)
        object.__setattr__(self, "repeat_last", bool(repeat_last))

    @classmethod
    def from_births(
        cls, births: ArrayLike, *, women: ArrayLike | None = None, repeat_last: bool = False
    ) -> Self:
        """From first births, second births and so on, of a cohort or a stationary population (section 16.7).

        Without the number of `women` in the cohort, it is one of mothers and the first ratio is 1.
        """
        orders = series(not_negative(in_order(births, "births"), "births"), "births", "birth order")
        cohort = positive(orders[..., 0], "The number of first births") if women is None else women
        orders, start = broadcast(births=orders, women=positive(cohort, "women")[..., None])
        before = np.concatenate([start[..., :1], orders[..., :-1]], axis=-1)
        if (orders[..., 0] > start[..., 0]).any():
            raise InputError("There are more first births than women. Give both for the same cohort.")
        if (orders > before).any():
            order = np.argwhere(orders > before)[0, -1] + 1
            raise InputError(
                f"There are more births of order {order} than of order {order - 1}, as no cohort can have. "
                "Split an open last order, or for the mean alone divide all births by first births."
            )
        return cls(orders / np.where(before > 0, before, 1), repeat_last=repeat_last)

    def _mean(self, ratios: Floats) -> Floats:
        """The births that `ratios`, which run to the last order, give a woman who faces the first of them."""
        reaching = ratios.cumprod(axis=-1)
        last = self.ratios[..., -1]
        beyond = ratios.prod(axis=-1) * last / (1 - last) if self.repeat_last else 0
        return reaching.sum(axis=-1) + beyond

    @property
    def children_per_woman(self) -> Floats:
        return self._mean(self.ratios)

    @property
    def children_per_mother(self) -> Floats:
        """All births over first births (eq. 16.7.1)."""
        return 1 + self._mean(self.ratios[..., 1:])

    @property
    def distribution(self) -> Floats:
        """The shares who end with 0, 1, 2, ... children. With `repeat_last`, the last share is open."""
        reaching = self.ratios.cumprod(axis=-1)
        return with_last(np.abs(np.diff(reaching, prepend=1)), reaching[..., -1])

    def net_reproduction_rate(self, *, sex_ratio: ArrayLike = SEX_RATIO_AT_BIRTH) -> Floats:
        """Daughters per girl born (eq. 16.8.1), if the ratios count those who die as not going on."""
        children, girls = broadcast(ratios=self.children_per_woman, sex_ratio=share_of_girls(sex_ratio))
        return children * girls

"""Birth intervals, and the births that contraception and abortion avert (section 16.1).

A woman repeats one cycle for ever: a wait to conceive, then months of pregnancy and of sterility after it.
"""

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, broadcast, not_negative
from ..errors import InputError
from ._checks import chance, share


def _monthly_births(
    fecundability: ArrayLike,
    sterile_months: ArrayLike,
    efficiency: ArrayLike,
    dropout: ArrayLike,
    fallback: ArrayLike,
) -> Floats:
    """One over the interval, which stays finite when contraception is perfect."""
    natural, sterile, using, leaving, after = broadcast(
        fecundability=chance(fecundability, "fecundability"),
        sterile_months=not_negative(sterile_months, "sterile_months"),
        efficiency=share(efficiency, "efficiency"),
        dropout=share(dropout, "dropout"),
        fallback=share(fallback, "fallback"),
    )
    failing, later = natural * (1 - using), natural * (1 - after)
    if (failing + leaving > 1 + 1e-12).any():
        raise InputError(
            "The chances of conceiving and of dropping the method add up to more than 1. "
            "Give dropout for one month."
        )
    # The reciprocal of eq. 16.1.5. Without dropout, the fallback is never reached.
    later = np.where(leaving > 0, later, 1)
    conceiving = (failing + leaving) * later / (later + leaving)
    return conceiving / (1 + sterile * conceiving)


def birth_interval(
    fecundability: ArrayLike,
    sterile_months: ArrayLike,
    *,
    efficiency: ArrayLike = 0.0,
    dropout: ArrayLike = 0.0,
    fallback: ArrayLike = 0.0,
) -> Floats:
    """Mean months from one birth to the next (eqs. 16.1.1, 16.1.2 and 16.1.5). Infinite if none comes.

    fecundability
        The monthly chance, unprotected, of a conception that ends in a live birth.
    sterile_months
        Pregnancy and the sterility after it. With 0 the result is the wait to conceive.
    efficiency
        The share of that chance which the contraceptive removes.
    dropout
        The monthly chance of giving the contraceptive up. It is taken up again after each birth.
    fallback
        The efficiency of whatever couples do without it.
    """
    births = _monthly_births(fecundability, sterile_months, efficiency, dropout, fallback)
    with np.errstate(divide="ignore", over="ignore"):
        return 1 / births


def marital_fertility(
    fecundability: ArrayLike,
    sterile_months: ArrayLike,
    *,
    efficiency: ArrayLike = 0.0,
    dropout: ArrayLike = 0.0,
    fallback: ArrayLike = 0.0,
) -> Floats:
    """Births a year to a fecund woman in a union: 12 over her `birth_interval` (section 16.2.9)."""
    return 12 * _monthly_births(fecundability, sterile_months, efficiency, dropout, fallback)


def births_averted(
    fecundability: ArrayLike,
    sterile_months: ArrayLike,
    *,
    efficiency: ArrayLike,
    dropout: ArrayLike = 0.0,
    fallback: ArrayLike = 0.0,
) -> Floats:
    """The share of births that a contraceptive averts, among couples who would else use the `fallback`.

    Eqs. 16.1.3 and 16.1.6, with the arguments of `birth_interval`. Negative if the fallback is the better.
    """
    using = _monthly_births(fecundability, sterile_months, efficiency, dropout, fallback)
    without = _monthly_births(fecundability, sterile_months, fallback, 0, 0)
    if (without == 0).any():
        raise InputError("With a perfect fallback there are no births to avert. Give one below 1.")
    return 1 - using / without


def abortions_per_birth_averted(
    fecundability: ArrayLike,
    sterile_months: ArrayLike,
    abortion_months: ArrayLike,
    *,
    efficiency: ArrayLike = 0.0,
) -> Floats:
    """How many abortions take up the time of one birth (eqs. 16.1.7 and 16.1.8).

    `abortion_months` run from a conception that is aborted until the woman can conceive again.
    """
    natural, birth, abortion, using = broadcast(
        fecundability=chance(fecundability, "fecundability"),
        sterile_months=not_negative(sterile_months, "sterile_months"),
        abortion_months=not_negative(abortion_months, "abortion_months"),
        efficiency=share(efficiency, "efficiency"),
    )
    conceiving = natural * (1 - using)
    return (1 + birth * conceiving) / (1 + abortion * conceiving)

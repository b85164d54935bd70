"""How the numbers of men and women limit marriage."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, between, positive, together
from ..errors import InputError


def unmatched_share(size: ArrayLike, *, male_share: ArrayLike = 0.5) -> Floats:
    """The expected share left over in a circle of `size` candidates, each male with the chance `male_share`.

    Keyfitz and Caswell (2005), eq. 10.3.7, extended to odd sizes and unequal sexes. For an even size and
    equal sexes it is also the chance that so many voters tie, and one more decides (section 10.6.1).
    """
    from scipy.special import betainc  # slow to import

    people, male = between(size, 1, 1e12, "size"), between(male_share, 0, 1, "male_share")
    together(size=people.shape, male_share=male.shape)
    if (people % 1).any():
        raise InputError("size counts the men and women of a circle. Give a whole number.")
    # With M men, |2M - size| is 2M - size plus twice any excess of women, whose mean is two binomial tails.
    half = people // 2
    men_at_most_half = betainc(people - half, half + 1, 1 - male)
    given_one_man = np.where(half > 0, betainc(people - half, np.maximum(half, 1), 1 - male), 0)
    return 2 * male - 1 + 2 * men_at_most_half - 4 * male * given_one_man


@dataclass(frozen=True, eq=False)
class Marriages:
    """`marriages` in a year, and their number per marriageable man and per marriageable woman."""

    marriages: Floats
    male_rate: Floats
    female_rate: Floats


def two_sex_marriages(
    men: ArrayLike, women: ArrayLike, rate: ArrayLike, *, scarce: ArrayLike = 0.2
) -> Marriages:
    """Feeney's (1990, section 18) marriages: a `rate` per marriageable person of either sex, times their sum.

    He proposes it for rates below about 0.01, while each sex is at least a share `scarce` of the pool. Below
    that he asks only for a smooth fall to zero, which here is a parabola. The rate of a sex that is absent is
    its limit: that of the first one to arrive. All inputs broadcast element by element.
    """
    males, females = between(men, 0, np.inf, "men"), between(women, 0, np.inf, "women")
    crude = between(rate, 0, 1, "rate, per person and year,")
    floor = between(positive(scarce, "scarce"), 0, 0.5, "scarce")
    together(men=males.shape, women=females.shape, rate=crude.shape, scarce=floor.shape)
    pool, fewer = males + females, np.minimum(males, females)
    share = fewer / np.where(pool > 0, pool, 1)
    of_fewer = crude * np.where(share < floor, (2 - share / floor) / floor, 1 / np.maximum(share, floor))
    of_more = of_fewer * share / (1 - share)
    return Marriages(
        of_fewer * fewer,
        np.where(males < females, of_fewer, of_more)[()],
        np.where(females < males, of_fewer, of_more)[()],
    )

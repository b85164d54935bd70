"""The children that keep a population or a family line going (sections 16.3, 16.4 and 16.9)."""

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, broadcast, positive, probability, sum_above
from .._roots import bisect
from ..population import SEX_RATIO_AT_BIRTH
from ._checks import as_shares, chance, in_order, one_whole, share_of_girls


def replacement_family_size(
    survival: ArrayLike, *, fertile: ArrayLike = 1.0, sex_ratio: ArrayLike = SEX_RATIO_AT_BIRTH
) -> Floats:
    """The mean number of children to a fertile woman that holds the population steady (section 16.3).

    `survival` is that to childbearing, the net over the gross reproduction rate, and `fertile` the share of
    the survivors who have children.
    """
    surviving, bearing, girls = broadcast(
        survival=chance(survival, "survival"),
        fertile=chance(fertile, "fertile"),
        sex_ratio=share_of_girls(sex_ratio),
    )
    return 1 / (girls * surviving * bearing)


def growth_from_family_size(
    children: ArrayLike,
    survival: ArrayLike,
    generation: ArrayLike,
    *,
    fertile: ArrayLike = 1.0,
    sex_ratio: ArrayLike = SEX_RATIO_AT_BIRTH,
) -> Floats:
    """The intrinsic rate if fertile women average so many `children`, a `generation` of years apart.

    Section 16.3. The other arguments are those of `replacement_family_size`.
    """
    size, needed, years = broadcast(
        children=positive(children, "children"),
        survival=replacement_family_size(survival, fertile=fertile, sex_ratio=sex_ratio),
        generation=positive(generation, "generation"),
    )
    return np.log(size / needed) / years


def extinction_probability(offspring: ArrayLike, *, generations: int | None = None) -> Floats:
    """The chance that one person's line dies out, ever or within so many `generations` (eq. 16.4.1).

    `offspring` holds the counts or shares of men with 0, 1, 2, ... sons who grow up, or of women by their
    daughters, on the last axis. It is the same, independently, for everyone in every generation.
    """
    shares = as_shares(in_order(offspring, "offspring", 0), "offspring", "number of sons, from 0")
    powers = np.arange(shares.shape[-1])
    if generations is not None:
        extinct = np.zeros(shares.shape[:-1])
        for _ in range(one_whole(generations, 10_000, "generations")):
            extinct = np.vecdot(shares, extinct[..., None] ** powers)
        return np.minimum(extinct, 1)  # the shares' sum can round up
    # Dividing out the root at 1 leaves p0 = sum of P(more than k sons) x^k over k >= 1, which rises in x.
    none, more = shares[..., 0], sum_above(shares)[..., 2:]
    root = bisect(lambda x: np.vecdot(more, x[..., None] ** powers[1:-1]) < none, 0, 1, none.shape)
    return np.where(none == 0, 0, np.where(more.sum(axis=-1) <= none, 1, root))[()]


def sons_needed(survival: ArrayLike, assurance: ArrayLike) -> Floats:
    """The sons that leave one or more alive with probability `assurance`, not rounded (eq. 16.9.3).

    Each has the chance `survival`, independently.
    """
    alive, sure = broadcast(
        survival=probability(survival, "survival"), assurance=probability(assurance, "assurance")
    )
    return np.log1p(-sure) / np.log1p(-alive)


def growth_from_sons_needed(survival: ArrayLike, assurance: ArrayLike, *, age: ArrayLike = 30.0) -> Floats:
    """The intrinsic rate if every man has his `sons_needed` at one `age` (eq. 16.9.4).

    `survival` is from birth to that age, so the son is alive when the father is twice as old. The model
    fails where less than one son is needed.
    """
    sons, alive, years = broadcast(
        assurance=sons_needed(survival, assurance),
        survival=probability(survival, "survival"),
        age=positive(age, "age"),
    )
    return np.log(sons * alive) / years

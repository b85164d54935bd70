"""Kin, orphanhood and widowhood that birth and death rates imply (Keyfitz and Caswell 2005, chapters 15, 18).

`maternity` is daughters per woman per year, for every age group of the female life `table`.
"""

from ._genealogies import KinCount, KinRates, rates_from_kin
from ._marriage import Widowhood, widowhood
from ._parents import Households, Orphanhood, approximate_ancestor, households, orphanhood, parent_alive
from ._relatives import Kin, living_kin, relatives, sibship_size
from ._sisters import growth_from_birth_order, growth_from_sisters

__all__ = [
    "Households",
    "Kin",
    "KinCount",
    "KinRates",
    "Orphanhood",
    "Widowhood",
    "approximate_ancestor",
    "growth_from_birth_order",
    "growth_from_sisters",
    "households",
    "living_kin",
    "orphanhood",
    "parent_alive",
    "rates_from_kin",
    "relatives",
    "sibship_size",
    "widowhood",
]

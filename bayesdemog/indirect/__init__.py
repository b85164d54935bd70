"""The classical estimators of growth, birth and death rates from one census, each as published.

All assume a stable population: closed to migration, with unchanging mortality and births that grow at one
rate. Equation numbers are those of Keyfitz and Caswell (2005), *Applied Mathematical Demography*, 3rd ed.

A range of ages is its first and last age at last birthday: (0, 14), or (5, None) for 5 and over.
Leading axes of the population and the life table broadcast, so draws of the table give draws of the rates.
"""

from ._brass import brass_incomplete_deaths
from ._estimate import StableEstimate
from ._lines import bourgeois_pichat, pair_of_ages, two_age_birth_rate
from ._mean_age import mean_age
from ._ratios import share_under, thompson, wide_ranges

__all__ = [
    "StableEstimate",
    "bourgeois_pichat",
    "brass_incomplete_deaths",
    "mean_age",
    "pair_of_ages",
    "share_under",
    "thompson",
    "two_age_birth_rate",
    "wide_ranges",
]

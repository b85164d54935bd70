"""Age at marriage, the supply of partners, and divorce."""

from ._dissolution import MarriageSurvival, divorce_probability, marriage_survival
from ._market import Marriages, two_sex_marriages, unmatched_share
from ._timing import AgeAtMarriage, age_at_marriage, ever_married, first_marriage_risk

__all__ = [
    "AgeAtMarriage",
    "MarriageSurvival",
    "Marriages",
    "age_at_marriage",
    "divorce_probability",
    "ever_married",
    "first_marriage_risk",
    "marriage_survival",
    "two_sex_marriages",
    "unmatched_share",
]

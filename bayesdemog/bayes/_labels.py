"""The axes of the posterior's arrays."""

from ..core.population import SEXES
from ._state import AGES, FERTILE, GROUPS, STEP, TABLE_AGES

COORDINATES = {
    "sex": SEXES[:2],
    "age": AGES.starts,
    "table_age": TABLE_AGES.starts,
    "mother_age": AGES.starts[FERTILE],
    # Each five-year period is named by its end.
    "years_before": tuple(range(0, STEP * (GROUPS - 1), STEP)),
}
DIMENSIONS = {
    "population": ("sex", "age"),
    "mx": ("sex", "table_age"),
    "fertility": ("mother_age",),
    "births": ("years_before",),
}

import pytest

from bayesdemog.core import LifeTable, Population
from bayesdemog.indirect._colombia import AGES, PERSON_YEARS, WOMEN


@pytest.fixture(scope="session")
def women():
    """Colombia, 1965."""
    return Population(WOMEN, AGES)


@pytest.fixture(scope="session")
def table():
    """Colombia, 1965."""
    return LifeTable.from_Lx(PERSON_YEARS, AGES, "female")

"""Chapter 5 of Keyfitz and Caswell (2005). Tables 5.1 and 5.7 are also in tests/core/test_stable.py.

Table 5.5, of Colombian males, is printed without its counts or its life table, so it cannot be recomputed.
"""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import brentq

from bayesdemog import indirect
from bayesdemog.core import LifeTable, MultipleRootsError, NoRootError, Population, model_life_table
from bayesdemog.indirect._colombia import AGES, PERSON_YEARS, WOMEN
from bayesdemog.indirect._mean_age import cubic_root

FAMILIES = ("west", "north", "east", "south")
FIVE_DECIMALS = 5.1e-6


def ages_25_and_35(at_25, at_35, family, e0):
    # The other groups are not printed, and do not enter r.
    women = Population([1, at_25, 1, at_35, 1], [0, 25, 30, 35, 40])
    return indirect.pair_of_ages(women, model_life_table(family, "female", e0=e0), (25, 29), (35, 39)).growth


def test_table_5_1_read_backwards():
    """The printed shares under 15, under 25 and of children to mothers give each column's r."""
    percent = {
        0: [5.01, 7.26, 9.98, 13.11, 16.49, 20.02],
        5: [10.60, 14.24, 18.19, 22.17, 25.92, 29.24],
        15: [11.55, 14.03, 16.22, 17.90, 18.93, 19.32],
        25: [25.76, 26.94, 26.87, 25.62, 23.49, 20.85],
    }
    counts = np.array([*percent.values(), 100 - np.sum([*percent.values()], axis=0)]).T
    women, west = Population(counts, [*percent, 45]), model_life_table("west", "female", e0=65)
    for estimate in (
        indirect.share_under(women, west, 15),
        indirect.share_under(women, west, 25),
        indirect.thompson(women, west),
    ):
        assert_allclose(estimate.growth, [-0.01, 0, 0.01, 0.02, 0.03, 0.04], atol=1e-4)


def test_table_5_2_peru():
    """Our model tables are generated, and the book's were read from print, hence four decimals."""
    printed = {
        22.5: (0.01015, 0.01229, 0.01473, 0.01482),
        32.5: (0.01708, 0.01836, 0.01997, 0.02028),
        42.5: (0.02187, 0.02264, 0.02381, 0.02415),
        52.5: (0.02543, 0.02580, 0.02676, 0.02721),
        62.5: (0.02848, 0.02842, 0.02922, 0.02958),
        72.5: (0.03100, 0.03055, 0.03114, 0.03125),
    }
    growth = [ages_25_and_35(405_179, 293_494, family, list(printed)) for family in FAMILIES]
    assert_allclose(np.transpose(growth), list(printed.values()), atol=1e-4)


def test_table_5_3_togo():
    growth = [ages_25_and_35(80_746, 51_975, family, 40) for family in FAMILIES]
    assert_allclose(growth, [0.03259, 0.03349, 0.03475, 0.03512], atol=2e-5)


def test_five_years_of_e0_move_r_by_0_0012():
    """Section 5.2.2."""
    assert np.diff(ages_25_and_35(80_746, 51_975, "west", [60, 65]))[0] == pytest.approx(0.0012, abs=2e-4)


def test_table_5_4(women, table):
    assert women.total == 9_124_636
    printed = [-3.275, -3.339, -3.542, -3.722, -3.934, -4.113]
    assert_allclose(np.log(women.shares / table.Lx)[:6], printed, atol=1e-3)
    estimate = indirect.bourgeois_pichat(women, table)
    assert np.log(estimate.birth_rate) == pytest.approx(-3.126, abs=5e-4)
    assert estimate.growth == pytest.approx(0.0352, abs=5e-5)
    assert estimate.death_rate == pytest.approx(0.0087, abs=5e-5)


@pytest.mark.parametrize(("age", "printed"), [(5, 0.03831), (10, 0.03927), (15, 0.03917), (20, 0.03161)])
def test_table_5_6_pairs(women, table, age, printed):
    estimate = indirect.pair_of_ages(women, table, (age, age + 4), (age + 10, age + 14))
    assert estimate.growth == pytest.approx(printed, abs=FIVE_DECIMALS)


@pytest.mark.parametrize(
    ("age", "birth_rate", "growth"),
    [
        (0, 0.04388, 0.03520),
        (5, 0.04616, 0.03706),
        (10, 0.04210, 0.03255),
        (15, 0.04153, 0.03255),
        (20, 0.04024, 0.03185),
        (25, 0.03973, 0.03143),
        (30, 0.05287, 0.03848),
        (35, 0.04377, 0.03367),
        (40, 0.04636, 0.03535),
    ],
)
def test_table_5_6_bourgeois_pichat(women, table, age, birth_rate, growth):
    estimate = indirect.bourgeois_pichat(women, table, (age, age + 29))
    assert_allclose([estimate.birth_rate, estimate.growth], [birth_rate, growth], atol=FIVE_DECIMALS)


def test_table_5_6_thompson_closed_form(women, table):
    assert indirect.thompson(women, table, closed_form=True).growth == pytest.approx(
        0.03042, abs=FIVE_DECIMALS
    )


@pytest.mark.parametrize(("age", "root"), [(0, 0.03201), (5, 0.03639), (10, 0.03453), (15, 0.03404)])
def test_table_5_6_thompson_corrected(women, table, age, root):
    """The printed 0.03066, 0.03451, 0.03271 and 0.03147 do not solve the stable equation."""
    estimate = indirect.thompson(women, table, (age, age + 4), (age + 15, age + 44))
    assert estimate.growth == pytest.approx(root, abs=FIVE_DECIMALS)


@pytest.mark.parametrize(("age", "root"), [(15, 0.03405), (25, 0.03376)])
def test_table_5_6_shares_corrected(women, table, age, root):
    """The corrected roots take everyone over 85 as aged 87.5. At 85 + e85 they are 0.00002 lower."""
    all_under_90 = LifeTable.from_Lx([*PERSON_YEARS, 1e-3], [*AGES, 90], "female")
    assert indirect.share_under(women, all_under_90, age).growth == pytest.approx(root, abs=FIVE_DECIMALS)
    assert indirect.share_under(women, table, age).growth == pytest.approx(root - 2e-5, abs=1e-5)


def roots_by_scanning(ages, over, open_age):
    """Every root of a cell of part 4, from the printed columns alone."""
    years = np.array([*np.arange(2.5, 85, 5), open_age])

    def ratio(people):
        top, bottom = (people[(years > a) & (years < (b or 200) + 1)].sum() for a, b in (ages, over))
        return top / bottom

    def misfit(growth):
        return ratio(np.exp(-growth * years) * PERSON_YEARS) - ratio(np.array(WOMEN))

    grid = np.linspace(-0.1, 0.1, 81)
    crossings = np.flatnonzero(np.diff(np.sign([misfit(growth) for growth in grid])))
    return [brentq(misfit, grid[i], grid[i + 1], xtol=1e-14) for i in crossings]


def test_table_5_6_every_wide_range(women, table):
    rows = [(first, first + width) for first in (0, 5, 10, 15) for width in (14, 24, 34, 44)]
    found = {}
    for ages in rows:
        for over in [(first, last) for last in (None, 69) for first in (0, 5, 10)]:
            try:
                roots = [indirect.wide_ranges(women, table, ages, over).growth]
            except MultipleRootsError as error:
                roots = error.roots
            except NoRootError:
                roots = []
            assert_allclose(roots, roots_by_scanning(ages, over, 85 + table.ex[-1]), atol=1e-10)
            found[ages, over] = len(roots)
    assert [found[ages, (0, None)] for ages in [(5, 39), (10, 44), (10, 54), (15, 29)]] == [2, 2, 2, 2]
    # Printed as indeterminate.
    assert found[(5, 49), (0, None)] == found[(5, 39), (0, 69)] == found[(5, 49), (0, 69)] == 0


def test_birth_rate_from_two_ages(women, table):
    """Section 5.5."""
    estimate = indirect.two_age_birth_rate(women, table, (5, 14), (20, 29))
    assert estimate.birth_rate == pytest.approx(0.0476, abs=5e-5)


def test_mean_age_of_colombia(women, table):
    """Section 5.3.1 has 0.0279 from the moments of 1964, whose columns are not printed. These are 1965's."""
    assert indirect.mean_age(women, table, method="linear").growth == pytest.approx(0.0279, abs=3e-4)
    assert cubic_root(np.array(37.36 - 22.32), 539.04, 0, 0) == pytest.approx(0.0279, abs=5e-5)


def test_cumulants_of_irish_males():
    """Section 5.3: four terms of the series give a mean age of 27.987 at r = 0.01889."""
    assert cubic_root(np.array(36.678 - 27.987), 495.59, 2243.9, -240_862) == pytest.approx(0.01889, abs=1e-5)


@pytest.fixture
def mexico():
    """Section 5.6.1: females in 1966, in thousands, and their deaths."""
    women = Population([22_029 - 1161, 1161 - 448, 448], [0, 60, 70])
    return women, [198_893 - 58_923, 58_923 - 41_148, 41_148]


def test_mexico_from_birth(mexico):
    estimate = indirect.brass_incomplete_deaths(*mexico, [0, 60], reaching=[900, 81.8])
    assert_allclose([estimate.birth_rate, estimate.death_rate], [0.0409, 0.0064], atol=5e-5)
    # The printed r, 0.0345, is the difference of those two rounded rates.
    growth, _ = np.linalg.solve([[1, 1], [1161 / 22_029, 58_923 / 198_893]], np.array([900, 81.8]) / 22_029)
    assert estimate.growth == pytest.approx(growth)


def test_mexico_from_age_60(mexico):
    estimate = indirect.brass_incomplete_deaths(*mexico, [60, 70], first_age=60, reaching=[81.8, 43.4])
    assert_allclose([estimate.growth, estimate.death_rate], [0.0378, 0.0326], atol=5e-5)

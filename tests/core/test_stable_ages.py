"""Shares, pensions, promotion and organisations against Keyfitz and Caswell (2005) and quadrature."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.integrate import quad
from scipy.optimize import brentq

from bayesdemog import robustness
from bayesdemog.core import AgeGroups, InputError, LifeTable, Population, model_life_table, stable

WEST = model_life_table("west", "female", e0=65)
MALE = model_life_table("west", "male", e0=61)
CENSUS = Population(np.arange(17, 0, -1), range(0, 85, 5))


def makeham(age):
    return np.exp(-0.003 * age - 5e-5 / 0.095 * np.expm1(0.095 * age))


def living(growth, young, old):
    return quad(lambda age: np.exp(-growth * age) * makeham(age), young, old)[0]


def makeham_table(ages):
    starts = np.array(ages.starts)
    lx, lived = (
        makeham(starts),
        np.array([living(0, *pair) for pair in zip(starts, [*starts[1:], 130], strict=True)]),
    )
    ax = (lived[:-1] - ages.widths * lx[1:]) / -np.diff(lx)
    return LifeTable.from_lx(lx, ages, ax=ax, close=lived[-1] / lx[-1])


# Midpoints cost accuracy as the square of the width.
GRIDS = [
    (makeham_table(AgeGroups.single_year(100)), 1 / 25),
    (makeham_table(AgeGroups.abridged(100)), 1),
    (makeham_table(AgeGroups.five_year(100)), 1),
]


@pytest.mark.parametrize(("table", "coarse"), GRIDS)
@pytest.mark.parametrize("growth", [-0.01, 0, 0.03])
def test_ages_inside_groups_against_quadrature(table, coarse, growth):
    share = living(growth, 18, 63) / living(growth, 0, 130)
    assert stable.age_share(table, growth, (18, 62)) == pytest.approx(share, rel=1e-3 * coarse)
    premium = living(growth, 67.5, 130) / living(growth, 21, 67.5)
    found = stable.pension_premium(table, growth, entry=21, retirement=67.5)
    assert found == pytest.approx(premium, rel=6e-3 * coarse)
    for ratio in (0.05, 0.6, 4):
        age = brentq(lambda x, k=ratio: living(growth, x, 65) - k * living(growth, 20, x), 20, 65)
        assert stable.promotion_age(table, growth, ratio) == pytest.approx(age, abs=0.02 * coarse)


def test_whole_groups_are_those_of_the_age_distribution():
    shares = stable.age_distribution(WEST, 0.02)
    assert stable.age_share(WEST, 0.02, (0, 14)) == pytest.approx(shares[:4].sum())
    assert stable.age_share(WEST, 0.02, (100, None)) == pytest.approx(shares[-1])
    assert stable.pension_premium(WEST, 0.02) == pytest.approx(shares[14:].sum() / shares[5:14].sum())
    assert stable.pension_cost(Population(shares, WEST.ages)) == pytest.approx(
        stable.pension_premium(WEST, 0.02)
    )


def test_the_share_of_old_people():
    """Table 5.7, last column."""
    found = stable.age_share(WEST, [-0.01, 0, 0.01, 0.02, 0.03, 0.04], (65, None))
    assert_allclose(100 * found, [19.46, 13.80, 9.31, 6.02, 3.74, 2.25], rtol=0.01)


@given(st.floats(30, 80), st.floats(-0.05, 0.1))
def test_every_year_of_age_holds_some_people(e0, growth):
    table = model_life_table("log-quadratic", "female", e0=e0).regroup(range(0, 115, 5))
    assert (np.diff(stable.pension_premium(table, growth, entry=0, retirement=np.arange(1, 110))) < 0).all()


def test_a_group_in_which_everyone_dies():
    table = LifeTable([0, 20, 60, 70], [0, 0, 1, 1], [10, 20, 5, 1])
    assert stable.pension_premium(table, 0, retirement=60) == pytest.approx(5 / 40)
    assert stable.pension_premium(table, 0, retirement=70) == 0


def test_the_slopes_in_growth_are_gaps_between_mean_ages():
    """Eqs. 5.7.3, 10.1.3 and 14.7.5."""

    def logs(r):
        return np.log([stable.pension_premium(WEST, r[0]), stable.age_share(WEST, r[0], (0, 14))])

    slopes = (logs([0.02 + 1e-6]) - logs([0.02 - 1e-6])) / 2e-6
    assert slopes[0] == pytest.approx(robustness.ratio_response(WEST, 0.02, 1, (65, None), (20, 64)))
    assert slopes[1] == pytest.approx(robustness.ratio_response(WEST, 0.02, 1, (0, 14)))


def test_the_premium_is_smooth_where_groups_meet():
    """A later retirement moves the people of that exact age from one side to the other."""
    slope = robustness.derivative(
        lambda x: stable.pension_premium(WEST, 0.02, retirement=x[..., 0]), {"x": [65]}
    )
    people = stable.people_per_birth(WEST, 0.02)
    exact = -np.exp(-0.02 * 65) * WEST.lx[14] * people[5:].sum() / people[5:14].sum() ** 2
    assert slope[0] == pytest.approx(exact, rel=1e-4)


def test_a_table_of_adults_gives_the_same_careers():
    adults = WEST.regroup(range(20, 105, 5))
    assert stable.pension_premium(adults, 0.03) == pytest.approx(stable.pension_premium(WEST, 0.03))
    assert stable.promotion_age(adults, 0.03, 0.5) == pytest.approx(stable.promotion_age(WEST, 0.03, 0.5))


def test_table_14_4():
    workers = [85_944, 92_181, 103_939, 122_115, 137_500, 148_589, 146_645, 147_635]
    retired = [12_397, 16_675, 20_085, 24_523, 28_933, 30_600, 45_715, 45_805]
    found = stable.pension_cost(Population(np.c_[workers, retired], [21, 65]), entry=21)
    assert_allclose(100 * found, [14.42, 18.09, 19.32, 20.08, 21.04, 20.59, 31.17, 31.03], atol=0.005)


@given(st.floats(0.001, 0.03), st.floats(0, 0.04), st.floats(0.1, 5))
def test_promotion_under_a_constant_hazard(hazard, growth, ratio):
    """Eq. 5.8.3."""
    table = LifeTable.from_mx(np.full(10, hazard), range(20, 70, 5), ax="constant-hazard")
    both = growth + hazard
    exact = -np.log((ratio * np.exp(-20 * both) + np.exp(-65 * both)) / (ratio + 1)) / both
    assert stable.promotion_age(table, growth, ratio) == pytest.approx(exact, abs=0.003)


def test_table_5_8():
    """The book does not print its life table. A West table with the 45q20 of table 5.9 stands in, roughly."""
    table = model_life_table("west", "male", e0=np.linspace(55, 75, 401))
    table = table[np.abs(table.dying_between(20, 65) + np.expm1(-45 * 0.0092)).argmin()]
    printed = [
        [40.86, 38.55, 36.39, 34.43, 32.71],
        [43.26, 40.91, 38.64, 36.54, 34.66],
        [46.31, 43.97, 41.64, 39.41, 37.35],
        [50.32, 48.14, 45.86, 43.56, 41.33],
        [55.93, 54.27, 52.36, 50.27, 48.08],
    ]
    found = stable.promotion_age(table, [0, 0.01, 0.02, 0.03, 0.04], np.c_[[1, 0.8, 0.6, 0.4, 0.2]])
    assert_allclose(found, printed, atol=0.12)


def test_observed_promotion_is_a_quantile_of_the_staff():
    staff = Population([99, 30, 0, 50, 20, 99], [15, 20, 30, 40, 50, 65])
    assert_allclose(stable.observed_promotion_age(staff, [9, 1, 1 / 9]), [20 + 10 / 3, 44, 57.5])
    table = GRIDS[0][0]
    grown = Population(stable.age_distribution(table, 0.02), table.ages)
    assert stable.observed_promotion_age(grown, 0.6) == pytest.approx(
        stable.promotion_age(table, 0.02, 0.6), abs=0.005
    )


def test_table_10_2():
    under_15 = {("US", "US"): 24.5, ("MG", "US"): 22.0, ("US", "MG"): 48.6, ("MG", "MG"): 45.2}
    found = stable.swap_decomposition(lambda *pair: under_15[pair], ("US", "US"), ("MG", "MG"))
    assert_allclose([found.mortality, found.fertility, found.interaction], [-2.5, 24.1, -0.9], atol=0.05)
    assert found.total == pytest.approx(45.2 - 24.5)


def test_a_neutral_change_of_mortality_explains_nothing():
    """Section 10.1.3."""

    def regime(hazard, fertility):
        ax = np.full(599, 1 / hazard - 1 / np.expm1(hazard))  # for infants too
        table = LifeTable.from_mx(np.full(600, hazard), range(600), ax=ax)
        return table, stable.maternity_schedule(table, [fertility], [15, 45])

    def under_15(table, maternity):
        return stable.age_share(table, stable.intrinsic_rate(table, maternity), (0, 14))

    found = stable.swap_decomposition(under_15, regime(0.01, 0.15), regime(0.02, 0.25))
    assert_allclose([found.mortality, found.interaction], 0, atol=1e-5)
    assert found.fertility > 0.1


def test_the_sex_ratio_at_70():
    """Section 10.2."""
    female, male = (
        LifeTable.from_qx([1 - lived / 5e5, 0, 1], [0, 70, 75], ax=[50, 2], close=9)
        for lived in (329_111, 225_346)
    )
    assert stable.sex_ratio(female, male, at_birth=1.05)[1] == pytest.approx(0.72, abs=0.005)
    assert stable.sex_ratio(female, male, 0.03, ages=(70, 74)) == pytest.approx(1.05 * 225_346 / 329_111)
    assert stable.sex_ratio(WEST, MALE, ages=(0, None)) == pytest.approx(1.05 * 61 / 65)


# Table 12.4, in thousands: all causes, without heart disease, and without cancer.
TABLE_12_4 = """
10125 9329 8609 7941 7317 6737 6195 5682 5193 4719 4249 3780 3299 2788 2242  3491
10127 9330 8608 7939 7315 6737 6198 5693 5216 4762 4326 3906 3503 3109 2721 11856
10126 9330 8609 7940 7315 6736 6197 5693 5219 4768 4332 3902 3463 2992 2474  4168
"""


def test_table_12_4_and_not_its_text():
    """The text has 43.21, 39.56 and 42.54. The life tables are recovered from the stable equivalents."""
    women, growth = np.array(TABLE_12_4.split(), float).reshape(3, 16), np.array([0.01573, 0.01579, 0.01582])
    births = np.array([0.02348, 0.02124, 0.02308]) * women.sum(axis=1)
    # Those over 75 go into groups that shrink by one ratio from the last closed one.
    ratio = women[:, -1:] / women[:, -2:].sum(axis=1, keepdims=True)
    women = np.c_[women[:, :-1], women[:, -2:-1] * ratio ** np.arange(1, 61)]
    lived = women * np.exp(growth[:, None] * np.arange(2.5, 375, 5)) / births[:, None]
    table = LifeTable.from_Lx(lived, range(0, 375, 5), "female", radix=1)
    assert_allclose(100 * stable.age_share(table, growth, (15, 44)), [42.60, 38.57, 41.92], atol=0.01)


def test_tenure():
    """Section 14.8."""
    shares = stable.grade_shares([6, 24], [0.07, 0])
    assert_allclose(shares[:, 1] / shares[:, 0], [1.56, 4], atol=0.005)


def test_grades_with_attrition_against_quadrature():
    def staying(time):
        return np.exp(0.02 * time - np.interp(time, [0, 5, 15, 35], [0, 0.5, 0.7, 0.7]))

    staff = np.array([quad(staying, *pair)[0] for pair in [(0, 5), (5, 15), (15, 35)]])
    assert_allclose(stable.grade_shares([5, 10, 20], -0.02, attrition=[0.1, 0.02, 0]), staff / staff.sum())


def test_hierarchies():
    """Section 10.6.3, with eq. 10.6.2."""
    assert_allclose(stable.hierarchy_levels([1, 1 + 5 + 25, 7], [5, 5, 1]), [1, 3, 7])
    assert stable.hierarchy_levels(488_000, 5) == pytest.approx(9, abs=1e-3)
    added = np.diff(stable.hierarchy_levels(1e6 * np.exp([0, 0.03 * 20]), 5))
    assert added == pytest.approx(0.03 * 20 / np.log(5), rel=1e-5)


def test_teachers_meet_all_five_equations():
    college, staffing, lost = np.array([100, 100, 140, 150, 110.0]), np.c_[[0.05, 0.2]], np.c_[[0.1, 0.15]]
    found = stable.teacher_demand(
        college, teachers_per_student=[0.05, 0.2], progression=0.1, attrition=[0.1, 0.15]
    )
    assert_allclose(found.students, [college, [10, 10, 10, 14, 15]])
    assert_allclose(found.teachers, staffing * found.students)
    supply = (1 - lost) * found.teachers[:, :-1] + found.hired_share * found.students[1, :-1]
    assert_allclose(found.teachers[:, 1:], supply)
    assert_allclose(found.hires[0], [0.5, 2.5, 1.2, -1.25])


def test_steady_expansion_of_graduate_schools():
    """Eq. 14.9.6, with sigma 0.06, rho 0.2 and mu 0.1."""
    factor = 1 + 0.06 / 0.2 - 0.1
    found = stable.teacher_demand(
        100 * factor ** np.arange(6),
        teachers_per_student=0.2,
        progression=0.3,
        attrition=0.1,
        graduates=30 / factor,
    )
    assert_allclose(found.hired_share[1], 0.06)


def teachers(students=(1, 2), **changes):
    return stable.teacher_demand(
        students, **{"teachers_per_student": 0.1, "progression": 0.1, "attrition": 0} | changes
    )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: stable.age_share(WEST, 0.01, 15), "first and last whole ages"),
        (lambda: stable.age_share(WEST, 0.01, (15, 10)), "end before they start"),
        (lambda: stable.age_share(WEST, 0.01, (90, 104)), "inside the open group"),
        (lambda: stable.age_share(WEST, 2, (0, 14)), "such as 0.02"),
        (lambda: stable.sex_ratio(MALE, WEST), "female first"),
        (lambda: stable.sex_ratio(WEST, MALE.regroup([0, 50])), "Regroup one"),
        (lambda: stable.sex_ratio(WEST, MALE, at_birth=105), "boys per girl"),
        (lambda: stable.sex_ratio(WEST.regroup([15, 50]), MALE), "start at birth"),
        (lambda: stable.swap_decomposition(max, WEST, MALE), "two such pairs"),
        (lambda: stable.swap_decomposition(max, (WEST, 0), (MALE.regroup([0, 5]), 0)), "Regroup one"),
        (lambda: stable.pension_premium(WEST, 0, entry=65, retirement=20), "after entry"),
        (lambda: stable.pension_premium(WEST.regroup([25, 70]), 0), "start at 25"),
        (lambda: stable.pension_premium(WEST, [0, 0], retirement=[60, 65, 70]), "do not broadcast"),
        (lambda: stable.pension_premium(CENSUS, 0), "must be a LifeTable"),
        (lambda: stable.promotion_age(CENSUS.counts, 0, 1), "must be a LifeTable"),
        (lambda: stable.pension_cost(CENSUS, retirement=62), "Age 62 falls inside"),
        (lambda: stable.pension_cost(CENSUS.counts), "Give a Population"),
        (lambda: stable.pension_cost(Population([1, 0, 1], [0, 20, 65])), "Nobody is of working age"),
        (lambda: stable.promotion_age(WEST, 0, 0), "ratio must be above 0"),
        (lambda: stable.grade_shares([0, 0], 0), "add up to"),
        (lambda: stable.grade_shares([200] * 20, -0.5), "add up to"),
        (lambda: stable.grade_shares([6, 24], 0, attrition=[0, 0, 0]), "each of 2 grades"),
        (lambda: stable.hierarchy_levels(100, 0.5), "span must lie"),
        (lambda: teachers(100), "two periods or more"),
        (lambda: teachers(teachers_per_student=20), "teachers_per_student must lie"),
        (lambda: teachers(attrition=[0, 0, 0]), "two levels"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_working_ages_may_cut_through_groups():
    """Under a constant hazard, the stable ages are exponential."""
    adults = LifeTable.from_mx(np.full(17, 0.03), range(10, 95, 5), ax="constant-hazard")
    table = LifeTable(range(0, 85, 5), adults.qx, adults.ax)
    working = np.exp(-0.03 * 18) - np.exp(-0.03 * 62)
    assert stable.dependency_ratio(table, 0, (18, 61)) == pytest.approx(1 / working - 1)

"""Kinship against Keyfitz and Caswell's (2005) printed values, identities and quadrature."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.optimize import brentq

from bayesdemog import robustness
from bayesdemog.core import AgeGroups, InputError, LifeTable, Population, kinship, model_life_table, stable
from bayesdemog.core.errors import NoRootError
from bayesdemog.core.kinship import KinCount
from bayesdemog.core.mortality import MODEL_FAMILIES

FERTILE, FERTILITY = range(15, 55, 5), np.array([0.08, 0.24, 0.26, 0.20, 0.13, 0.06, 0.01])
WEST, MALE = model_life_table("west", "female", e0=55), model_life_table("west", "male", e0=52)
RATES = WEST, stable.maternity_schedule(WEST, FERTILITY, FERTILE)
FIVES = AgeGroups.five_year(100)
TABLE_AGES = [0, 20, 40, 60]
# Table 14.2, ages 10-14 to 45-49.
US_NET_MATERNITY = [0.0095, 0.1512, 0.3876, 0.3656, 0.1926, 0.0710, 0.0208, 0.0066]

regimes = st.tuples(st.floats(3, 24), st.floats(0.3, 1.4))


def regime(level, scale):
    table = model_life_table("west", "female", level=level)
    return table, scale * RATES[1]


def with_grr(table, fertility, grr):
    return stable.maternity_schedule(table, np.multiply(fertility, grr / 5 / np.sum(fertility)), FERTILE, 0)


def hazards(mx, ages=FIVES):
    return LifeTable.from_mx(mx + np.zeros(len(ages)), ages, ax="constant-hazard")


def through(points):
    """A table with straight lines between these values of l."""
    return LifeTable.from_lx(list(points.values()), list(points), ax=np.diff(list(points)) / 2, close=5)


@pytest.fixture(scope="module")
def wpp(data_dir):
    return [pd.read_csv(data_dir / f"wpp2019/{name}.csv.gz") for name in ("mortality", "fertility")]


def united_states(table):
    return table, np.pad(US_NET_MATERNITY, (3, len(table.ages) - 11)) / table.Lx


# Printed values


def test_mother_from_the_mean_age():
    table = through({20: 1, 25: 0.969, 30: 0.964, 45: 0.969 * 0.96724, 50: 0.964 * 0.95122})
    assert kinship.approximate_ancestor(table, 26.281, 20) == pytest.approx(0.963, abs=5e-4)


def test_grandmother_from_the_mean_age():
    # Lines that pass through the printed l(26.281) and l(72.562).
    young, old = (
        0.96734 - 0.001 * (np.array([25, 30]) - 26.281),
        0.65431 - 0.02 * (np.array([70, 75]) - 72.562),
    )
    table = through({0: 1, 25: young[0], 30: young[1], 70: old[0], 75: old[1]})
    crude = kinship.approximate_ancestor(table, 26.281, 20, generation=2)
    assert crude == pytest.approx(0.676, abs=5e-4)
    assert 0.963 * crude == pytest.approx(0.651, abs=5e-4)


def test_a_girls_sibship_is_larger_than_the_mean_family():
    families = np.array([0.79, 0, 0, 0, 0, 0, 0.21])
    assert families @ np.arange(7) == pytest.approx(1.26, abs=1e-9)
    assert kinship.sibship_size(families) == pytest.approx(6, abs=1e-9)
    assert kinship.sibship_size([10, 30, 40, 20]) == pytest.approx(1.7 + 0.81 / 1.7)


def test_later_childbearing_and_older_daughters_in_madagascar():
    table = hazards(np.where(np.array(FIVES.starts) < 45, 0.01740, 0.02189))
    later = np.log(kinship.approximate_ancestor(table, [27, 28], 20))
    older = np.log(kinship.approximate_ancestor(table, 27.5, [19.5, 20.5]))
    assert np.diff(later) == pytest.approx(-0.0045, abs=5e-5)
    assert np.diff(older) == pytest.approx(-0.02189, abs=5e-6)


def test_an_added_hazard_and_remoter_ancestors():
    ratios = [
        kinship.approximate_ancestor(hazards(0.013), 27.5, 20, generation=generation)
        / kinship.approximate_ancestor(hazards(0.01), 27.5, 20, generation=generation)
        for generation in (1, 2, 3)
    ]
    assert ratios == pytest.approx([0.942, 0.867, 0.799], abs=5e-4)


def test_life_expectancy_from_living_mothers():
    assert np.interp(0.5, [0.386, 0.707], [38.5, 67.7]) == pytest.approx(48.9, abs=0.05)
    # The same line between two model tables comes near the exact answer.
    ends = model_life_table("west", "female", e0=[38.5, 67.7])
    alive = kinship.relatives(ends, with_grr(WEST, FERTILITY, 3.2), "mother", 40).living
    exact = kinship.rates_from_kin([KinCount("mother", 40, 0.5)], FERTILITY, FERTILE, grr=3.2)
    assert exact.e0 == pytest.approx(np.interp(0.5, alive, ends.e0), abs=0.5)
    assert exact.fitted == pytest.approx([0.5])


def test_tables_15_1_and_15_2_from_the_uns_death_rates(wpp):
    """The book's life table is not printed. The UN's for 1965-70 differs most above age 85."""
    rates = wpp[0].query("code == 840 and period_start == 1965 and sex == 'female'")
    us = united_states(LifeTable.from_mx(rates.mx, rates.age, "female"))
    printed = [[1, 0.959, 0.785, 0.298], [0.919, 0.653, 0.165, 0], [0.507, 0.09, 0, 0], [0.049, 0, 0, 0]]
    misses = np.abs(
        [kinship.relatives(*us, (up, 0), TABLE_AGES).living for up in range(1, 5)] - np.array(printed)
    )
    assert misses[0, 3] < 0.016
    assert np.delete(misses, 3).max() < 0.003
    kappa = stable.mean_age_of_childbearing(*us, stable.intrinsic_rate(*us))
    for generation, corrected in ((1, 0.9590), (2, 0.651)):
        found = kinship.approximate_ancestor(us[0], kappa, 20, variance=34.98, generation=generation)
        assert found == pytest.approx(corrected, abs=0.002)


def test_table_15_2_from_a_model_table():
    """Table 14.2 is graduated, and implies a gross reproduction rate 1% below the 1.26 of Table 15.2."""
    table, maternity = united_states(model_life_table("west", "female", e0=74.2))
    rates = table, maternity * 1.26 / (maternity[:-1] @ table.ages.widths)
    older, younger = (
        kinship.relatives(*rates, "sisters", TABLE_AGES, line=own) for own in ("older", "younger")
    )
    assert older.ever_born == pytest.approx([0.610] * 4, abs=0.005)
    assert younger.ever_born == pytest.approx([0, 0.625, 0.641, 0.641], abs=0.005)
    # The printed ratio is good to 0.0017, and so r to 0.0003.
    assert kinship.growth_from_sisters(*rates, 0.641 / 0.610) == pytest.approx(0.00713, abs=3e-4)


def test_the_signs_of_table_15_3():
    table = model_life_table("west", "female", e0=38.5)
    maternity = with_grr(table, FERTILITY, 3.2)
    for age, sign in ((20, -1), (40, 1)):
        lower = maternity - 0.01 * (np.array(table.ages.starts) == age)
        for up in (1, 2, 3):
            before, after = kinship.relatives(table, [maternity, lower], (up, 0), 20).living
            assert np.sign(after - before) == sign


@pytest.mark.parametrize(
    ("code", "grr", "printed"),
    [
        (188, 3.891, [4.7292, 7.9888, 11.3518]),
        (840, 1.801, [1.0998, 1.8502, 2.6006]),
        (752, 1.08, [0.4009, 0.6789, 0.9657]),
    ],
)
def test_table_15_4_from_the_uns_age_patterns(wpp, code, grr, printed):
    """Neither the book's age patterns nor its life tables are printed, so this is only a rough check."""
    pattern = (
        wpp[1][(wpp[1].code == code) & wpp[1].period_start.isin([1955, 1960])].groupby("age").asfr.mean()
    )
    tables = model_life_table("west", "female", e0=[40, 55, 70])
    cousins = kinship.relatives(tables, with_grr(WEST, pattern.to_numpy(), grr), "cousins", 20)
    assert cousins.living == pytest.approx(printed, rel=0.08)
    # The gap follows mortality, whatever the fertility.
    gap = cousins.living / printed
    assert 1.04 < gap[0] / gap[2] < 1.05
    if code == 188:
        maternity = with_grr(WEST, pattern.to_numpy(), grr)
        peak = kinship.relatives(tables[2], maternity, "cousins", range(0, 80, 5)).living.max()
        assert peak == pytest.approx(12.633, rel=0.02)


@pytest.mark.parametrize(("e0", "grr"), [(40, 3.891), (40, 1.08), (70, 1.801)])
def test_cousins_against_a_direct_sum(e0, grr):
    """Over the ages at which the mother, the grandmother (twice) and the aunt give birth."""
    table = model_life_table("west", "female", e0=e0)
    maternity, ages = with_grr(table, FERTILITY, grr), np.arange(15.5, 50)
    m = np.repeat(maternity[table.ages.span(15, 49)], 5)
    lx = np.interp(ages, table.ages.starts, table.lx)
    growth = brentq(lambda growth: np.exp(-growth * ages) @ (lx * m) - 1, -0.1, 0.1)
    mothers = np.exp(-growth * ages) * lx * m
    aunts = mothers[:, None] * m * np.minimum(lx / lx[:, None], 1)
    x, y, u, v = np.ix_(ages, ages, ages, ages)
    # Whole ages stand for the year around them, of which that at 0 is half unborn.
    age = 20 + x + y - u - v
    alive = np.interp(age, table.ages.starts, table.lx, left=0) * np.where(age == 0, 0.5, 1)
    direct = np.einsum("x,yu,v,xyuv", mothers, aunts, lx * m, alive)
    assert kinship.relatives(table, maternity, "cousins", 20).living == pytest.approx(direct, rel=0.003)


# Identities


@settings(max_examples=10, deadline=None, derandomize=True)
@given(regimes)
def test_identities_of_kin(drawn):
    table, maternity = regime(*drawn)
    grr, nrr = maternity[:-1] @ table.ages.widths, stable.net_reproduction_rate(table, maternity)

    def kin(kind, ages=TABLE_AGES, **options):
        return kinship.relatives(table, maternity, kind, ages, **options)

    assert kin("mother", 0).living == pytest.approx(1, abs=1e-12)
    assert kin("grandmother").ever_born == pytest.approx(1)
    older = kin("sisters", line="older").ever_born
    assert older == pytest.approx(older[0])
    assert kin("aunts", line="older").ever_born == pytest.approx(older)
    assert kin("cousins").living == pytest.approx(
        sum(kin("cousins", line=own).living for own in ("older", "younger"))
    )
    for down in (1, 2, 3):
        assert kin((0, down), 150, prospective=True).ever_born == pytest.approx(nrr**down)
        assert kin((0, down), 150).ever_born == pytest.approx(grr * nrr ** (down - 1))
    for kind in ("nieces", "cousins"):
        assert kin(kind, 150).ever_born == pytest.approx(nrr * kin("sisters", 150).ever_born)
    assert kin("granddaughters", 30).ever_born == 0
    assert np.isnan(kin("granddaughters", 30).mean_age)
    # Section 15.4.1: mothers who survive are older at their daughters' births.
    assert kin("daughters", 60).mean_age_ever_born < kin("daughters", 60, prospective=True).mean_age_ever_born
    for kind, living in kinship.living_kin(table, maternity, TABLE_AGES).items():
        assert living == pytest.approx(kin(kind).living)


@settings(max_examples=10, deadline=None, derandomize=True)
@given(regimes)
def test_kinship_is_mutual(drawn):
    """A stable population has as many pairs of aunt and niece, whichever of the two is asked."""
    rates, ages = regime(*drawn), np.arange(110) + 0.5
    # In proportion to Lx by single year.
    alive = kinship.parent_alive(rates[0], [1], [0, 1], ages - 0.5)
    # The identity needs Lotka's equation to hold by single years, and not only at the middles of groups.
    net = rates[0].Lx[0] * alive[:100] * np.repeat(rates[1][:-1], np.diff(WEST.ages.starts))
    growth = brentq(lambda growth: np.exp(-growth * ages[:100]) @ net - 1, -0.1, 0.1)
    women = np.exp(-growth * ages) * alive
    pairs = {kind: women @ living for kind, living in kinship.living_kin(*rates, ages, growth=growth).items()}
    for elder, junior in (("mother", "daughters"), ("grandmother", "granddaughters"), ("aunts", "nieces")):
        assert pairs[elder] == pytest.approx(pairs[junior], rel=1e-3)


@pytest.mark.parametrize("extra", [0.003, 0.02])
def test_an_added_hazard_discounts_the_living_mother(extra):
    years = AgeGroups.single_year(110)
    mx = 0.002 + 5e-5 * np.exp(0.09 * np.arange(111))
    tables = LifeTable.from_mx([mx, mx + extra], years, ax="constant-hazard")
    before, after = kinship.relatives(
        tables, stable.maternity_schedule(tables, FERTILITY, FERTILE), "mother", TABLE_AGES
    ).living
    assert after == pytest.approx(before * np.exp(-extra * np.array(TABLE_AGES)), rel=5e-4)


@pytest.mark.parametrize(
    "groups", [AgeGroups.abridged(100), AgeGroups.five_year(50), AgeGroups.single_year(70)], ids=len
)
def test_against_quadrature_under_a_constant_hazard(groups):
    mu, m, growth, age = 0.02, 0.08, 0.015, 47.3
    table = LifeTable(
        groups,
        np.append(-np.expm1(-mu * groups.widths), 1),
        np.append(1 / mu - groups.widths / np.expm1(mu * groups.widths), 1 / mu),
    )
    maternity = stable.maternity_schedule(table, [m], [20, 40], 0)

    def mean(function):
        weighted = quad(lambda x: np.exp(-(growth + mu) * x) * function(x), 20, 40)[0]
        return weighted / quad(lambda x: np.exp(-(growth + mu) * x), 20, 40)[0]

    expected = {
        "mother": np.exp(-mu * age),
        "grandmother": mean(lambda x: np.exp(-mu * (age + x))),
        "daughters": quad(lambda x: m * np.exp(-mu * (age - x)), 20, 40)[0],
        "granddaughters": m**2 * quad(lambda x: np.exp(-mu * (age - x)) * (age - x - 20), 20, age - 20)[0],
        # Older sisters, and then younger.
        "sisters": mean(lambda x: quad(lambda y: m * np.exp(-mu * (age + x - y)), 20, x)[0])
        + mean(lambda x: m * (40 - x) * np.exp(-mu * age)),
    }
    found = kinship.living_kin(table, maternity, age, growth=growth)
    assert {kind: found[kind] for kind in expected} == pytest.approx(expected, rel=1e-4, abs=7e-4)
    assert found["mother"] == pytest.approx(expected["mother"], rel=1e-12)


def test_without_deaths_a_girl_has_as_many_sisters_as_a_mother_has_daughters():
    """Births are Poisson, so that the variance of eq. 15.3.3 is the mean."""
    table = hazards(np.append(np.zeros(20), 0.5))
    maternity = with_grr(table, FERTILITY, 1.26)
    assert kinship.relatives(table, maternity, "sisters", 40).living == pytest.approx(1.26)


def test_the_variance_improves_the_approximation():
    kappa = stable.mean_age_of_childbearing(*RATES, stable.intrinsic_rate(*RATES))
    variance = kinship.relatives(*RATES, "mother", 0).age_variance
    for generation, age in ((1, 30), (2, 10)):
        exact = kinship.relatives(*RATES, (generation, 0), age).living
        crude, better = kinship.approximate_ancestor(
            WEST, kappa, age, variance=[0, variance], generation=generation
        )
        assert abs(better - exact) < abs(crude - exact) / 4


def test_kin_are_smooth_enough_for_arthurs_derivatives():
    def kin(mx, maternity):
        table = LifeTable.from_mx(mx, WEST.ages, "female")
        living = kinship.living_kin(table, maternity, 30)
        return living["cousins"] + living["grandmother"] + kinship.widowhood(table, MALE, 22, 27).widow_years

    schedules = {"mx": WEST.mx, "maternity": RATES[1]}
    gain = kin(WEST.mx * 1.001, RATES[1]) - kin(WEST.mx * 0.999, RATES[1])
    assert robustness.derivative(kin, schedules, "mx") @ WEST.mx == pytest.approx(gain / 0.002, rel=1e-4)
    slopes = robustness.derivative(
        lambda maternity: kinship.relatives(WEST, maternity, "daughters", 50).ever_born,
        {"maternity": RATES[1]},
    )
    assert slopes == pytest.approx(
        np.append(WEST.ages.widths, 0) * (np.array(WEST.ages.starts) < 50), abs=1e-6
    )


# Parents and households


def test_orphanhood_under_constant_hazards():
    women, men, ages = hazards(0.01), hazards(0.02), np.array([0, 12.5, 70])
    rates = stable.maternity_schedule(women, FERTILITY, FERTILE)
    orphans = kinship.orphanhood(women, rates, men, rates, ages)
    mother, father = np.exp(-0.01 * ages), np.exp(-0.02 * (ages + 0.75))
    assert orphans.mother == pytest.approx(1 - mother)
    assert orphans.father == pytest.approx(1 - father)
    assert orphans.both == pytest.approx((1 - mother) * (1 - father))
    # Eq. 18.2.2, mended: each person has one age, so the number with both parents is a single sum.
    assert (1 - orphans.either) @ [5, 4, 1] == pytest.approx(np.sum(mother * father * [5, 4, 1]))


def test_each_group_of_parents_has_its_own_cohort_table():
    alive = kinship.parent_alive(
        [hazards(0.01), hazards(0.03)], [300, 100], [15, 25, 40], [0, 20], gestation=0.75
    )
    years = np.array([0.75, 20.75])
    assert alive == pytest.approx(0.75 * np.exp(-0.01 * years) + 0.25 * np.exp(-0.03 * years))


def test_stable_ages_of_mothers_give_the_stable_answer():
    births = (WEST.Lx * RATES[1])[WEST.ages.span(15, 49)]
    stationary = kinship.relatives(*RATES, "mother", TABLE_AGES, growth=0).living
    assert kinship.parent_alive(WEST, births, FERTILE, TABLE_AGES) == pytest.approx(stationary, abs=1e-3)


def test_a_table_of_adults_serves_for_parents():
    adults = MALE.regroup(range(10, 105, 5))
    whole, part = (
        kinship.parent_alive(own, FERTILITY, FERTILE, [0, 9.5], gestation=0.75) for own in (MALE, adults)
    )
    assert part == pytest.approx(whole)


def test_family_size_in_a_stable_population():
    """Eqs. 10.3.10 and 10.3.12 under one hazard, with M1 from eq. 15.1.3 and not 15.1.4 as printed."""
    mu, growth, table = 0.04, 0.02, hazards(0.04)
    starts = np.array(FIVES.starts)
    women = Population(-np.diff(np.exp(-(mu + growth) * starts), append=0), FIVES)
    rates = table, stable.maternity_schedule(table, FERTILITY, FERTILE)
    homes = kinship.households(women, *rates, 0.8 * (starts >= 20), growth=growth)
    wives = 0.8 * np.exp(-(mu + growth) * 20)
    with_mothers = 0.8 * (mu + growth) / (2 * mu + growth) * np.exp(-(2 * mu + growth) * 20)
    assert homes.nuclear_size == pytest.approx(2 / wives)
    assert homes.extended_size == pytest.approx(2 / (wives - with_mothers), rel=5e-4)
    adults = kinship.households(
        women.regroup(range(20, 105, 5)), *rates, [0.8] * 17, population=2, growth=growth
    )
    assert adults.extended_size == pytest.approx(homes.extended_size)


# Widowhood


def test_marriage_under_constant_hazards():
    """Eq. 18.2.6 with the husband's own l(x) below, and the hazard at the age reached."""
    couple = kinship.widowhood(hazards(0.01), hazards(0.03), 20.2, 104, divorce=0.02)
    assert couple.years_together == pytest.approx(1 / 0.06)
    assert (couple.widow, couple.widower, couple.divorce) == pytest.approx((1 / 2, 1 / 6, 1 / 3))
    assert (couple.widow_years, couple.widower_years) == pytest.approx((100 / 2, 100 / 3 / 6))


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.sampled_from(WEST.ages.starts[4:]), st.sampled_from(WEST.ages.starts[4:]), st.floats(0, 0.2))
def test_identities_of_marriage(hers, his, divorce):
    couple = kinship.widowhood(WEST, MALE, hers, his, divorce=[0, divorce])
    assert couple.widow + couple.widower + couple.divorce == pytest.approx(1, abs=1e-12)
    for table, age, alone in ((WEST, hers, couple.widow_years), (MALE, his, couple.widower_years)):
        assert alone[0] + couple.years_together[0] == pytest.approx(
            table.ex[table.ages.index(age)], abs=0.005
        )


def test_widowhood_has_a_derivative_at_whole_ages():
    def years(ages):
        return kinship.widowhood(WEST, MALE, ages[..., 0], ages[..., 1]).widow_years

    ages = np.array([22.0, 27.0])
    slopes = years(ages + np.eye(2) / 2) - years(ages - np.eye(2) / 2)
    assert robustness.derivative(years, {"ages": ages}) == pytest.approx(slopes, rel=0.01)


def test_marriage_when_the_table_ends_early():
    """De Moivre's law: deaths are even up to 80, and nobody is left after."""
    table = LifeTable([20, 50, 80, 90], [0.5, 1, 1, 1], [15, 15, 5, 1])
    couple = kinship.widowhood(table, table, 20, 40)
    assert couple.widower == pytest.approx(40 / 60 / 2, abs=2e-3)
    assert couple.years_together == pytest.approx(40 / 2 - 40**2 / 6 / 60, abs=0.005)
    with pytest.raises(InputError, match="wife_age is 85, which nobody"):
        kinship.widowhood(table, table, 85, 40)


# Inverse problems


def test_equal_numbers_mean_no_growth():
    assert kinship.growth_from_sisters(*RATES, 1) == pytest.approx(0, abs=1e-12)
    assert kinship.growth_from_birth_order(*RATES, 1, sex_ratio=[0, 1.05]) == pytest.approx(0, abs=1e-5)


@pytest.mark.parametrize("age", [10, 60])
def test_growth_from_sisters_inverts_their_counts(age):
    older, younger = (
        kinship.relatives(*RATES, "sisters", age, line=own).ever_born for own in ("older", "younger")
    )
    found = kinship.growth_from_sisters(WEST, RATES[1] / 2, younger / older, age=age)
    assert found == pytest.approx(stable.intrinsic_rate(*RATES), abs=1e-10)


def test_growth_from_birth_order_among_brothers_too():
    """Without deaths and with one rate from 20 to 40, both chances are exponential in the mother's age."""
    table, growth = hazards(np.append(np.zeros(20), 0.5)), 0.03
    births = 2.05 / quad(lambda x: np.exp(-growth * x), 20, 40)[0]
    youngest = quad(lambda x: np.exp(-growth * x - births * (40 - x)), 20, 40)[0]
    eldest = quad(lambda x: np.exp(-growth * x - births * (x - 20)), 20, 40)[0]
    maternity = stable.maternity_schedule(table, [0.1], [20, 40])
    found = kinship.growth_from_birth_order(table, maternity, youngest / eldest, sex_ratio=1.05)
    assert found == pytest.approx(growth, abs=1e-5)


@pytest.mark.parametrize("family", MODEL_FAMILIES)
def test_rates_are_recovered_from_kin(family):
    e0, grr = np.array([[32], [55], [78]]), np.array([0.8, 3.9])
    table = model_life_table(family, "female", e0=e0)
    maternity = with_grr(table, FERTILITY, grr[:, None])
    counts = [
        KinCount(kind, 20, kinship.relatives(table, maternity, kind, 20).living)
        for kind in ("mother", "cousins")
    ]
    found = kinship.rates_from_kin(counts, 1000 * FERTILITY, FERTILE, family=family)
    assert found.e0 == pytest.approx(e0 + 0 * grr, abs=1e-4)
    assert found.grr == pytest.approx(grr + 0 * e0, abs=1e-5)


def test_counts_are_pooled_by_their_errors():
    counts = [
        KinCount("daughters", 50, mean, living=False, error=mean * share)
        for mean, share in ((2, 0.1), (3, 0.2))
    ]
    found = kinship.rates_from_kin([*counts, KinCount("mother", 40, 0.5, error=0.02)], FERTILITY, FERTILE)
    assert found.grr == pytest.approx(2**0.8 * 3**0.2)
    assert found.fitted == pytest.approx([found.grr, found.grr, 0.5])


# Bad input

BATCH = model_life_table("west", "female", level=[10, 12, 14])
WOMEN = Population(WEST.Lx, WEST.ages)
ALL = np.ones(len(WEST.ages))
MOTHER, BORN = KinCount("mother", 40, 0.5), KinCount("daughters", 50, 2, living=False)
BAD = {
    "kind of kin must be one of": lambda: kinship.relatives(*RATES, "uncles"),
    "not 'great-sisters'": lambda: kinship.relatives(*RATES, "great-sisters"),
    "Generations up must be": lambda: kinship.relatives(*RATES, (-1, 2)),
    "have no older line": lambda: kinship.relatives(*RATES, "mother", line="older"),
    "line must be one of": lambda: kinship.relatives(*RATES, "aunts", line="elder"),
    "ages must lie between": lambda: kinship.living_kin(*RATES, -1),
    "ages has a missing": lambda: kinship.living_kin(*RATES, [1, np.nan]),
    "one age or one list": lambda: kinship.living_kin(*RATES, [[1], [2]]),
    "must be a LifeTable": lambda: kinship.living_kin(WEST.lx, RATES[1]),
    "maternity has shape": lambda: kinship.living_kin(WEST, FERTILITY),
    "not per 1,000": lambda: kinship.living_kin(WEST, 1000 * RATES[1]),
    "No daughters are born": lambda: kinship.living_kin(WEST, 0 * ALL),
    "starts at birth": lambda: kinship.living_kin(WEST.regroup([15, 50]), [0.1, 0]),
    "male_table must start": lambda: kinship.orphanhood(*RATES, MALE.regroup([15, 50]), [0.1, 0]),
    "do not broadcast: table": lambda: kinship.living_kin(BATCH, [RATES[1]] * 2),
    "No family has a child": lambda: kinship.sibship_size([1, 0]),
    "families must lie": lambda: kinship.sibship_size([1, -1]),
    "paternity has shape": lambda: kinship.orphanhood(*RATES, MALE, FERTILITY),
    "paternity is zero": lambda: kinship.orphanhood(*RATES, MALE, 0 * ALL),
    "gestation must lie": lambda: kinship.orphanhood(*RATES, MALE, RATES[1], gestation=9),
    "births has shape": lambda: kinship.parent_alive(WEST, FERTILITY, range(15, 50, 5), 20),
    "births is zero": lambda: kinship.parent_alive(WEST, [0], [15, 50], 20),
    "one for each of the 7": lambda: kinship.parent_alive([WEST] * 2, FERTILITY, FERTILE, 20),
    "life table starts at 20": lambda: kinship.parent_alive(WEST.regroup([20, 50]), FERTILITY, FERTILE, 20),
    "generation must be": lambda: kinship.approximate_ancestor(WEST, 27, 20, generation=0),
    "variance is above": lambda: kinship.approximate_ancestor(WEST, 27, 20, variance=800),
    "must be a Population": lambda: kinship.households(WEST.Lx, *RATES, ALL),
    "married, a share": lambda: kinship.households(WOMEN, *RATES, 80 * ALL),
    "no households": lambda: kinship.households(WOMEN, *RATES, 0 * ALL),
    "below the number of women": lambda: kinship.households(WOMEN, *RATES, ALL, population=1),
    "do not start at birth": lambda: kinship.households(WOMEN.regroup([15, 50]), *RATES, [1, 1]),
    "husband_age must lie": lambda: kinship.widowhood(WEST, MALE, 20, -1),
    "divorce is above 1": lambda: kinship.widowhood(WEST, MALE, 20, 25, divorce=12),
    "divorce has shape": lambda: kinship.widowhood(WEST, MALE, 20, 25, divorce=[0.1], durations=[0, 5]),
    "durations must start": lambda: kinship.widowhood(WEST, MALE, 20, 25, divorce=[0, 0], durations=[1, 5]),
    "wife_age .2,.": lambda: kinship.widowhood(BATCH, MALE, [20, 21], 25),
    "ratio must be above 0": lambda: kinship.growth_from_sisters(*RATES, 0),
    "share with a living mother": lambda: KinCount("mother", 40, 50),
    "two counts or more": lambda: kinship.rates_from_kin([MOTHER], FERTILITY, FERTILE),
    "cannot tell mortality": lambda: kinship.rates_from_kin([BORN, BORN], FERTILITY, FERTILE),
    "for all, or for none": lambda: kinship.rates_from_kin(
        [BORN, KinCount("mother", 9, 0.9, error=1)], FERTILITY, FERTILE
    ),
    "can have no daughters": lambda: kinship.rates_from_kin(
        [MOTHER, KinCount("daughters", 9, 1)], FERTILITY, FERTILE
    ),
    "fertility is zero": lambda: kinship.rates_from_kin([MOTHER, BORN], 0 * FERTILITY, FERTILE),
}


@pytest.mark.parametrize("message", BAD)
def test_bad_input_is_named(message):
    with pytest.raises(InputError, match=message):
        BAD[message]()


def test_impossible_counts_have_no_root():
    with pytest.raises(NoRootError, match="younger sisters over older"):
        kinship.growth_from_sisters(*RATES, 30)
    with pytest.raises(NoRootError, match="youngest over the eldest"):
        kinship.growth_from_birth_order(*RATES, 2)
    with pytest.raises(NoRootError, match=r"No table of this family.*1 of 2"):
        kinship.rates_from_kin([KinCount("mother", 40, [0.5, 0.01]), BORN], FERTILITY, FERTILE)


def test_the_tables_of_the_sexes_cannot_be_swapped():
    with pytest.raises(InputError, match="women's first"):
        kinship.widowhood(MALE, WEST, 22, 27)
    with pytest.raises(InputError, match="women's first"):
        kinship.orphanhood(MALE, RATES[1], WEST, RATES[1])
    assert kinship.widowhood(MALE, MALE, 25, 25).widow == pytest.approx(0.5)


def test_families_are_not_read_against_their_labels():
    sizes = pd.Series([1, 2, 2, 3]).value_counts().sort_index()
    with pytest.raises(InputError, match="from 0"):
        kinship.sibship_size(sizes)
    assert kinship.sibship_size(sizes.reindex(range(4), fill_value=0)) == pytest.approx(18 / 8)

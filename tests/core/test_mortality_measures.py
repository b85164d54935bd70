"""Present values, comparisons and moments (Keyfitz and Caswell 2005, sections 2.5, 4.1-4.4, 6.6 and 19.1)."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.optimize import brentq
from smooth_mortality import (
    ABRIDGED,
    AGE,
    CAUSES,
    FIVES,
    HAZARD,
    SINGLES,
    alive,
    grouped,
    so_far,
    table_of,
    total,
)

from bayesdemog import robustness
from bayesdemog.core import AgeGroups, Census, InputError, LifeTable, Population, model_life_table, mortality

ALIVE = alive(HAZARD)
TABLE = table_of(ALIVE, FIVES)
FLAT = LifeTable.from_mx([0.02] * 4, [10, 15, 40, 45], ax="constant-hazard")
GROUPINGS = pytest.mark.parametrize(("ages", "error"), [(FIVES, 1e-4), (ABRIDGED, 1e-4), (SINGLES, 2e-6)])
quick = settings(derandomize=True, max_examples=20, deadline=None)
west = st.floats(2, 25).map(lambda level: model_life_table("west", "female", level=level))


def hyperbolic(mu0, omega=100):
    """Eqs. 4.3.10-11, up to the last year of life."""
    left = omega - np.arange(omega)
    lx = (left / omega) ** mu0
    return LifeTable._from_columns(
        lx, -np.diff(lx * left / (mu0 + 1), append=0), AgeGroups(range(omega)), "both"
    )


@GROUPINGS
def test_present_values_against_quadrature(ages, error):
    table, worth = table_of(ALIVE, ages), ALIVE * np.exp(-0.04 * AGE)
    paid, claims = (grouped(worth * own, ages) / worth[AGE == 30] for own in (1, HAZARD))
    for until, span in ((None, ages.span(30)), (65, ages.span(30, 64))):
        a, big_a = paid[span].sum(), claims[span].sum()
        assert mortality.annuity(table, 0.04, 30, until=until) == pytest.approx(a, rel=error)
        assert mortality.assurance(table, 0.04, 30, until=until) == pytest.approx(big_a, rel=error)
        assert mortality.premium(table, 0.04, 30, until=until) == pytest.approx(big_a / a, rel=error)


@quick
@given(west, st.floats(-0.03, 0.1))
def test_actuarial_identities(table, interest):
    assert mortality.annuity(table, 0, 0) == pytest.approx(table.e0, rel=1e-9)
    assert mortality.assurance(table, interest, 0) + interest * mortality.annuity(
        table, interest, 0
    ) == pytest.approx(1)
    # The reserve is also the premiums received less the claims paid, with interest, per survivor.
    gathered = mortality.premium(table, interest, 30) * mortality.annuity(table, interest, 30, until=60)
    gathered -= mortality.assurance(table, interest, 30, until=60)
    per_survivor = gathered * np.exp(30 * interest) / (1 - table.dying_between(30, 60))
    assert mortality.reserve(table, interest, 30, 60) == pytest.approx(per_survivor)


def test_a_constant_hazard_is_exact():
    assert mortality.annuity(FLAT, 0.03, 15) == pytest.approx(1 / 0.05, rel=1e-12)
    assert mortality.premium(FLAT, 0.03, 45) == pytest.approx(0.02)
    assert mortality.reserve(FLAT, 0.03, 10, 40) == pytest.approx(0, abs=1e-12)
    factors = np.array([[0.01], [3], [500], [1e6]])
    assert mortality.scale_hazard(FLAT, factors).mx == pytest.approx(0.02 * factors * np.ones(4), rel=1e-7)
    assert mortality.add_hazard(FLAT, [-0.02, -0.01, 0.1, 0]).mx == pytest.approx([0, 0.01, 0.12, 0.02])
    assert mortality.age_cumulants(FLAT, "dying") == pytest.approx([60, 50**2, 2 * 50**3, 6 * 50**4])
    assert mortality.mean_remaining_life(FLAT) == pytest.approx(50)


@GROUPINGS
def test_changes_of_the_hazard_against_quadrature(ages, error):
    table = table_of(ALIVE, ages)
    for factor in (0.5, 1.43, 3):
        assert mortality.scale_hazard(table, factor).e0 == pytest.approx(total(ALIVE**factor), rel=error)
    for rate in (-0.001, 0.02):
        assert mortality.add_hazard(table, rate).e0 == pytest.approx(total(alive(HAZARD + rate)), rel=error)


@quick
@given(west)
def test_small_changes(table):
    assert mortality.scale_hazard(table, 1).ax == pytest.approx(table.ax, rel=1e-9)
    added = robustness.derivative(lambda rate: mortality.add_hazard(table, rate).e0, {"rate": [1e-6]}, "rate")
    assert added == pytest.approx(-table.e0 * mortality.mean_remaining_life(table), rel=1e-3)  # eq. 4.3.2


def test_years_lost_at_death_are_e0_times_the_entropy():
    """Section 4.4 says that they differ in general."""
    slope = robustness.derivative(lambda by: mortality.scale_hazard(TABLE, by).e0, {"by": [1.0]}, "by")
    assert slope == pytest.approx(total(ALIVE * np.log(ALIVE + 1e-300)), rel=1e-4)
    assert slope == pytest.approx(
        -total(ALIVE * HAZARD * (total(ALIVE) - so_far(ALIVE)) / np.maximum(ALIVE, 1e-9)), rel=1e-4
    )


def test_extreme_groups():
    table = LifeTable([0, 5, 10, 15, 20], [0, 0.5, 0.5, 1, 1], [2.5, 0, 5, 1, 3])
    assert mortality.annuity(table, 0, 0) == pytest.approx(table.e0)
    assert mortality.scale_hazard(table, 1).e0 == pytest.approx(table.e0)
    assert mortality.scale_hazard(table, 2).lx == pytest.approx(table.lx**2)
    assert mortality.scale_hazard(table, [1, 0, 0, 0, 1]).e0 == pytest.approx(23)


def test_hyperbolic_table():
    table = hyperbolic(0.30)
    assert table.entropy == pytest.approx(0.23, abs=0.005)
    assert table.e0 / mortality.scale_hazard(table, 1.43).e0 == pytest.approx(1.10, abs=0.005)
    assert mortality.mean_remaining_life(table) / table.e0 == pytest.approx(1.3 / 2.3, abs=1e-4)


def test_excess_of_italian_males():
    """It is the female e0 that is 1.081 times the male, though section 4.3.3 prints the reverse."""
    table = hyperbolic(brentq(lambda mu0: hyperbolic(mu0).entropy - 0.185, 0.1, 0.4))
    found = [
        robustness.uniform_excess(table, table.e0 / 1.081, method=own) for own in ("linear", "hyperbolic")
    ]
    assert found == pytest.approx([0.405, 0.438], abs=5e-4)


def test_simpsons_paradox():
    rates, people = [[0.15, 0.05], [0.16, 0.06]], np.array([[500, 500], [300, 700]])
    assert mortality.standardised_rate(rates, people) == pytest.approx([0.10, 0.09], abs=1e-9)
    assert mortality.standardised_rate(rates, people[0]) == pytest.approx([0.10, 0.11], abs=1e-9)
    gap = mortality.decompose_crude_rate(rates[0], people[0], rates[1], people[1])
    assert [gap.composition.sum(), gap.rates.sum(), gap.total] == pytest.approx(
        [-0.02, 0.01, -0.01], abs=1e-9
    )


def test_indices():
    rng = np.random.default_rng(3)
    (male, female), (men, women) = (
        rng.uniform([[0.02], [0.005]], [[0.04], [0.015]], (2, 6)),
        rng.uniform(1, 9, (2, 6)),
    )
    ratios = male / female

    def index(weights, mean):
        return mortality.mortality_index(pd.Series(male), list(female), weights, mean=mean)

    assert index(men, "arithmetic") == pytest.approx(np.average(ratios, weights=men))
    assert index(men, "harmonic") == pytest.approx(stats.hmean(ratios, weights=men))
    assert index(men, "geometric") == pytest.approx(stats.gmean(ratios, weights=men))
    assert index(men, "log-harmonic") == pytest.approx(np.exp(stats.hmean(np.log(ratios), weights=men)))
    # The geometric index is only near the root of the product of the other two.
    assert (
        1e-5
        < abs(np.sqrt(index(men, "arithmetic") * index(men, "harmonic")) - index(men, "geometric"))
        < 0.05
    )
    assert index(women * female, "arithmetic") == pytest.approx(women @ male / (women @ female))  # eq. 4.1.4
    for deaths in (men * male, men @ male):
        assert mortality.standardised_mortality_ratio(deaths, men, female) == pytest.approx(
            index(men * male, "harmonic")
        )


def test_dying_or_surviving():
    england, states = np.array([0.2915]), np.array([0.2526])
    assert mortality.mortality_index(england, states, [1]) == pytest.approx(1.154, abs=5e-4)
    assert mortality.mortality_index(1 - states, 1 - england, [1]) == pytest.approx(1.055, abs=5e-4)


def test_a_table_takes_the_groups_of_the_population():
    stationary = Population(TABLE.Lx, FIVES).regroup(range(0, 85, 5))
    assert mortality.standardised_rate(table_of(ALIVE, ABRIDGED), stationary) == pytest.approx(
        1 / total(ALIVE)
    )


@pytest.mark.parametrize("factors", [(0.5, 0.7, 0.9), (2, 0.3, 1)])
def test_life_expectancy_by_age_and_cause_against_pollards_integral(factors):
    later = CAUSES * np.array(factors)[:, None]
    survivors = alive(later.sum(axis=0))
    first, second = (np.cumsum(own[::-1])[::-1] / 40 - own / 80 for own in (ALIVE, survivors))  # T(x)
    ratio = np.exp(np.clip(so_far(later.sum(axis=0) - HAZARD), -300, 300))
    truth = grouped((CAUSES - later) * (second * ratio + first / ratio) / 2, FIVES)
    deaths = {"deaths": grouped(CAUSES * ALIVE, FIVES), "other_deaths": grouped(later * survivors, FIVES)}
    gap = mortality.decompose_life_expectancy(TABLE, table_of(survivors, FIVES), **deaths)
    assert gap.total == pytest.approx(total(survivors) - total(ALIVE))
    assert gap.by_age == pytest.approx(truth.sum(axis=0), abs=1e-5)
    assert gap.by_cause.sum(axis=0) == pytest.approx(gap.by_age)
    assert gap.by_cause == pytest.approx(truth, abs=0.005)


def test_causes_that_cancel():
    deaths = np.outer([1, 3], np.ones(len(FIVES)))
    gap = mortality.decompose_life_expectancy(TABLE, TABLE, deaths=deaths, other_deaths=deaths[::-1])
    assert gap.by_cause.sum(axis=-1) == pytest.approx(np.array([-0.5, 0.5]) * TABLE.e_dagger)
    assert (
        mortality.decompose_life_expectancy(TABLE, TABLE, deaths=deaths, other_deaths=deaths).by_cause == 0
    ).all()


@pytest.mark.parametrize(("of", "density"), [("living", ALIVE / total(ALIVE)), ("dying", ALIVE * HAZARD)])
def test_cumulants_against_quadrature(of, density):
    mean = total(AGE * density)
    second, third, fourth = (total((AGE - mean) ** power * density) for power in (2, 3, 4))
    assert mortality.age_cumulants(TABLE, of) == pytest.approx(
        [mean, second, third, fourth - 3 * second**2], rel=1e-3
    )


@quick
@given(west)
def test_the_living_give_the_dying_and_back(table):
    living, dying = mortality.age_cumulants(table, "living"), mortality.age_cumulants(table, "dying", order=5)
    assert mortality.dying_from_living(table.e0, living) == pytest.approx(dying, rel=1e-6)
    assert mortality.living_from_dying(dying) == pytest.approx(living, rel=1e-6)


def test_mean_remaining_life_is_its_definition():
    assert mortality.mean_remaining_life(TABLE) == pytest.approx(
        total(total(ALIVE) - so_far(ALIVE)) / total(ALIVE), rel=1e-4
    )


def test_colombian_females():
    assert mortality.dying_from_living(61.563, [37.360]) == pytest.approx([61.563, 810.0], abs=0.05)
    series = [{"dying": [61.563, 810.0]}, {"living": [37.36]}, {"living": [37.36, 539.34]}]
    found = [mortality.e0_from_crude_rates(0.03840, 0.01006, growth=0.02835, **own) for own in series]
    assert found == pytest.approx([58.73, 75.10, 60.47], abs=0.005)


@pytest.mark.parametrize("of", ["living", "dying"])
@pytest.mark.parametrize("growth", [-0.01, 0, 0.01])
def test_the_series_reach_the_stable_populations_e0(of, growth):
    births = 1 / total(ALIVE * np.exp(-growth * AGE))
    cumulants = {of: mortality.age_cumulants(TABLE, of, order=8)}
    assert mortality.e0_from_crude_rates(births, births - growth, **cumulants) == pytest.approx(
        total(ALIVE), abs=1e-3
    )


TWO = model_life_table("west", "male", level=[10, 20])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: mortality.annuity(TABLE, 3, 65), "such as 0.03"),
        (lambda: mortality.annuity(TABLE, 0.03, 67), "No age group starts at 67"),
        (lambda: mortality.annuity(TABLE, 0.03, np.array([60, 65])), "one age at a time"),
        (lambda: mortality.annuity(TABLE, 0.03, 65, until=60), "later `until`"),
        (lambda: mortality.annuity(FLAT, -0.03, 10), "no finite value"),
        (lambda: mortality.annuity(TWO, [0.01, 0.02, 0.03], 0), "do not broadcast"),
        (lambda: mortality.annuity(TABLE.mx, 0.03, 0), "must be a LifeTable"),
        (lambda: mortality.premium(TABLE, 0.03, 65, until=65), "nothing is paid"),
        (lambda: mortality.reserve(TABLE, 0.03, 65, 30), "before the policy"),
        (lambda: mortality.scale_hazard(TABLE, -1), "0 or more"),
        (lambda: mortality.scale_hazard(TABLE, 0), "never die"),
        (lambda: mortality.scale_hazard(TWO, [1, 2]), r"factor\[..., None\]"),
        (lambda: mortality.add_hazard(TABLE, -0.01), "negative at age 0-4"),
        (lambda: mortality.standardised_rate([1, 2], [1, 2, 3]), "one value for each group"),
        (lambda: mortality.standardised_rate(Population([1, 2], [0, 5]), TABLE), "order of the arguments"),
        (lambda: mortality.standardised_rate(TABLE, Population([1, 2], [0, 3])), "Regroup"),
        (lambda: mortality.standardised_mortality_ratio([1, 2, 3], [1, 2], [1, 2]), "Give the total"),
        (lambda: mortality.mortality_index([1, 2], [0, 1], [1, 1]), "no ratio"),
        (lambda: mortality.mortality_index([1, 2], [1, 1], [1, 1], mean="log-harmonic"), "A ratio is 1"),
        (lambda: mortality.decompose_life_expectancy(TABLE, FLAT), "Regroup"),
        (lambda: mortality.decompose_life_expectancy(FLAT, FLAT, deaths=np.ones((2, 4))), "give both"),
        (lambda: mortality.standardised_rate(TABLE, Census([0, 5], both=[1, 2])), "is a Census"),
        (lambda: mortality.age_cumulants(TABLE, "dead"), "living, dying"),
        (lambda: mortality.dying_from_living(70, [30]), "below half"),
        (lambda: mortality.e0_from_crude_rates(38, 10, living=[37]), "such as 0.03"),
        (lambda: mortality.e0_from_crude_rates(0.04, 0.01), "one of the two"),
        (lambda: mortality.e0_from_crude_rates(0.04, 0.01, living=[37], growth=0.02), "Leave it out"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()

"""Frailty and selection (Keyfitz and Caswell 2005, chapter 19)."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.linalg import expm
from smooth_mortality import AGE, FIVES, HAZARD, SINGLES, alive, at, so_far, table_of, total

from bayesdemog.core import AgeGroups, InputError, LifeTable, frailty, model_life_table, mortality

ALIVE = alive(HAZARD)
TABLE = table_of(ALIVE, FIVES)
KINDS = [frailty.Gamma(0.15), frailty.Discrete([0.5, 1, 1.8], [2, 5, 3])]
STAYERS = frailty.Discrete([0, 2])
quick = settings(derandomize=True, max_examples=25, deadline=None)


def test_three_equal_classes():
    classes = model_life_table("west", "female", e0=[81.8, 72.10, 65.3])
    assert frailty.mixed_table(classes).e0 == pytest.approx(73.09, abs=0.04)


def test_gamma_against_integration_over_frailty():
    found = frailty.selection(2.5, frailty.Gamma(0.4))
    left, first, second = (
        stats.gamma(2.5, scale=0.4).expect(lambda z, k=k: z**k * np.exp(-2.5 * z)) for k in range(3)
    )
    assert [found.survival, found.mean] == pytest.approx([left, first / left])
    assert found.variance == pytest.approx(second / left - (first / left) ** 2)


@pytest.mark.parametrize("kind", KINDS)
def test_mean_frailty_falls_by_its_variance(kind):
    """Eq. 19.4.4. The line before it is printed with the wrong sign."""
    around = frailty.selection(1.3 + np.array([-1e-4, 0, 1e-4]), kind)
    assert (around.mean[2] - around.mean[0]) / 2e-4 == pytest.approx(-around.variance[1])
    assert np.log(around.survival[0] / around.survival[2]) / 2e-4 == pytest.approx(around.mean[1])


@quick
@given(st.lists(st.floats(0.001, 2), min_size=1, max_size=5))
def test_a_mixture_of_constant_hazards_has_a_falling_one(hazards):
    """Feeney (1990). At frailty 1 the hazard is 1, so the mean frailty is the cohort's hazard."""
    ages = np.arange(60.0)
    found, each = frailty.selection(ages, frailty.Discrete(hazards)), np.exp(-np.outer(ages, hazards))
    assert found.mean == pytest.approx(each @ hazards / each.sum(axis=-1))
    assert (np.diff(found.mean) <= 1e-14).all()


@pytest.mark.parametrize(("ages", "years"), [(FIVES, 0.005), (SINGLES, 0.002)])
@pytest.mark.parametrize(
    ("kind", "cohort"),
    [
        (KINDS[0], (1 + 0.15 * so_far(HAZARD)) ** (-1 / 0.15)),
        (KINDS[1], 0.2 * ALIVE**0.5 + 0.5 * ALIVE + 0.3 * ALIVE**1.8),
    ],
)
def test_tables_against_quadrature(ages, years, kind, cohort):
    observed = frailty.observed_table(table_of(ALIVE, ages), kind)
    assert observed.lx == pytest.approx(at(cohort, ages), rel=1e-9)
    assert observed.e0 == pytest.approx(total(cohort), abs=years)
    individual = frailty.individual_table(table_of(cohort, ages), kind)
    assert individual.lx == pytest.approx(at(ALIVE, ages), rel=1e-8)
    assert individual.e0 == pytest.approx(total(ALIVE), abs=years)


@quick
@given(st.floats(5, 24), st.sampled_from([*KINDS, frailty.Gamma(0), frailty.Gamma(2), STAYERS]))
def test_there_and_back(level, kind):
    table = model_life_table("west", "male", level=level).regroup(AgeGroups.abridged(85))
    back = frailty.individual_table(frailty.observed_table(table, kind), kind)
    assert back.qx == pytest.approx(table.qx, rel=1e-7)
    if kind is not STAYERS:  # their mean frailty bends too sharply within a group for nax to come back
        assert back.ex == pytest.approx(table.ex, abs=0.02)


def test_classes_are_scaled_tables_mixed():
    classes = [mortality.scale_hazard(TABLE, own) for own in (0.5, 1, 1.8)]
    mixed, observed = frailty.mixed_table(classes, [2, 5, 3]), frailty.observed_table(TABLE, KINDS[1])
    assert mixed.lx == pytest.approx(observed.lx)
    assert mixed.e0 == pytest.approx(observed.e0, abs=1e-3)


def test_an_individual_hazard_far_above_the_cohorts():
    """With a variance of 1 it is the cohort's hazard over its survival, and deaths come at once."""
    individual, group = frailty.individual_table(TABLE, frailty.Gamma(1)), FIVES.index(100)
    assert individual.mx[group] == pytest.approx((HAZARD / ALIVE)[AGE == 100][0], rel=0.2)


def test_gamma_makeham():
    curve = frailty.gamma_makeham(AGE, 3e-5, 0.1, 0.2, constant=0.001)
    assert curve.survival == pytest.approx(alive(curve.hazard), rel=1e-7)
    gompertz = 3e-5 * np.exp(0.1 * AGE)
    assert curve.hazard == pytest.approx(
        gompertz * frailty.selection(so_far(gompertz), frailty.Gamma(0.2)).mean + 0.001
    )
    # The plateau is printed as b / (a variance).
    assert frailty.gamma_makeham(400, 3e-5, 0.1, 0.2, constant=0.001).hazard == pytest.approx(
        0.1 / 0.2 + 0.001
    )
    assert frailty.gamma_makeham(30, 0.02, 0, 0.5).hazard == pytest.approx(0.02 / (1 + 0.5 * 0.02 * 30))
    assert frailty.gamma_makeham(30, 0.02, 0, 0).survival == pytest.approx(np.exp(-0.6))


@pytest.mark.parametrize(("mu", "gamma"), [(0.01, 0.03), (0.02, 0), (0, 0.01), (0, 0)])
def test_changing_frailty_against_its_differential_equations(mu, gamma):
    states = np.arange(120)
    dying, moving = 0.001 + mu * states, 0.05 + gamma * states
    people = expm(50 * (np.diag(moving[:-1], -1) - np.diag(dying + moving)))[:, 0]
    curve = frailty.changing_frailty(50, hazard=0.001, hazard_step=mu, decline=0.05, decline_step=gamma)
    assert [curve.survival, curve.hazard] == pytest.approx([people.sum(), people @ dying / people.sum()])


def test_an_improvement_raises_the_crude_rate_if_under_half_the_gap():
    falls = np.array([[0.0049, 0], [0.0051, 0]])
    assert (frailty.crude_rate_after_improvement([0.02, 0.01], falls, 1e6) > 0.015).tolist() == [True, False]
    weight = np.exp(0.002 * 100)
    found = frailty.crude_rate_after_improvement([0.02, 0.01], [0.002, 0], 100)
    assert found == pytest.approx((weight * 0.018 + 0.01) / (weight + 1))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: frailty.Gamma(-1), "0 or more"),
        (lambda: frailty.Discrete([1, 2], [1]), "each class"),
        (lambda: frailty.Discrete([0, 2], [1, 0]), "nobody dies"),
        (lambda: frailty.observed_table(TABLE, 0.2), r"Gamma\(variance\)"),
        (lambda: frailty.selection(np.ones((3, 5)), frailty.Gamma([1, 2])), "do not broadcast"),
        (lambda: frailty.individual_table(TABLE, STAYERS), "class of frailty 0"),
        (lambda: frailty.individual_table(TABLE, frailty.Gamma(100)), "outgrows"),
        (lambda: frailty.observed_table(LifeTable([0, 5], [1, 1], [2, 2]), KINDS[0]), "Nobody survives"),
        (lambda: frailty.mixed_table([TABLE, TABLE], [1, 2, 3]), "each of the 2"),
        (lambda: frailty.gamma_makeham(100, 1e-4, 10, 0.2), "per year"),
        (lambda: frailty.crude_rate_after_improvement([0.02, 0.01], [2, 0], 1), "larger than"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()

"""Rates into probabilities, cohorts, and causes of death (Keyfitz and Caswell 2005, chapter 2)."""

import numpy as np
import pytest
from smooth_mortality import (
    ABRIDGED,
    AGE,
    CAUSES,
    FIVES,
    HAZARD,
    SINGLES,
    alive,
    at,
    grouped,
    so_far,
    table_of,
    total,
)

from bayesdemog.core import InputError, LifeTable, model_life_table, mortality

ALIVE = alive(HAZARD)
TABLE = table_of(ALIVE, FIVES)
DEATHS = grouped(CAUSES * ALIVE, FIVES)
ADULTS = FIVES.span(10, 79)
# United States males, 1972 (tables 2.1 and 2.2). The group at 75 only closes the table.
AGES = range(35, 80, 5)
PEOPLE = np.array([5458, 5720, 5814, 5616, 4828, 4192, 3294, 2330, 1584])
RATES = np.array([3.017, 4.623, 7.483, 11.367, 18.092, 27.483, 39.958, 59.770, 88.367]) / 1000


@pytest.mark.parametrize(("rule", "printed"), [("constant-hazard", 0.81274), ("midpoint", 0.81213)])
def test_simple_conversions(rule, printed):
    table = LifeTable.from_deaths([122_672, 1], [2_958_000, 10], [65, 70], ax=rule)
    assert table.lx[1] == pytest.approx(printed, abs=2e-5)


def test_keyfitz_frauenthal():
    surviving = 1 - mortality.keyfitz_frauenthal(RATES, PEOPLE, AGES).qx[1:4]
    assert surviving == pytest.approx([0.97718, 0.96326, 0.94457], abs=1e-5)
    assert -np.log(surviving) / 5 - RATES[1:4] == pytest.approx([-5.8e-6, 2.5e-6, 38.8e-6], abs=1e-7)


def test_second_pass():
    surviving = 1 - mortality.keyfitz_frauenthal(RATES, PEOPLE, AGES, second_pass=True).qx[2:6]
    correction = -np.log(surviving) / 5 - RATES[2:6]
    slopes = correction * 48 * PEOPLE[2:6] / (PEOPLE[1:5] - PEOPLE[3:7])
    assert slopes == pytest.approx([0.00679, 0.01070, 0.01625, 0.02215], abs=1e-5)


def test_the_correction_undoes_the_bias_of_a_growing_population():
    people = ALIVE * np.exp(-0.03 * AGE)
    exposure = grouped(people, FIVES)
    mx = grouped(people * HAZARD, FIVES) / exposure
    plain, corrected = LifeTable.from_mx(mx, FIVES), mortality.keyfitz_frauenthal(mx, exposure, FIVES)
    before, after = (np.abs(own.qx - TABLE.qx)[ADULTS].max() for own in (plain, corrected))
    assert after < before / 4


def test_other_groups_follow_the_usual_rules():
    west = model_life_table("west", "male", level=15)
    mx = west.mx * (np.array(west.ages.starts) != 20)
    table = mortality.keyfitz_frauenthal(mx, west.Lx, west.ages, "male")
    plain, same = LifeTable.from_mx(mx, west.ages, "male"), [0, 1, 2, 5, -2, -1]
    assert table.mx[same] == pytest.approx(plain.mx[same], rel=1e-8)


def test_greville():
    assert mortality.greville(RATES, AGES, slope=0.096).qx == pytest.approx(LifeTable.from_mx(RATES, AGES).qx)
    assert mortality.greville(RATES, AGES, slope=0).qx[:-1] == pytest.approx(1 - np.exp(-5 * RATES[:-1]))
    own, flat = mortality.greville(TABLE.mx, FIVES), LifeTable.from_mx(TABLE.mx, FIVES, ax="constant-hazard")
    assert (np.abs(own.qx - TABLE.qx) < np.abs(flat.qx - TABLE.qx) / 20)[ADULTS].all()


def test_cohort_from_periods():
    ratios = [0.87420, 88_574 / 89_600, 88_814 / 89_587, 0.5]
    surviving = np.where(np.eye(4), ratios, 0.7)
    periods = LifeTable.from_qx(np.where([1, 1, 1, 0], 1 - surviving, 1), [0, 5, 10, 15], close=50)
    cohort = mortality.cohort_table(periods, [1920, 1925, 1930, 1935], born=1917.5)
    assert 1e5 * cohort.lx[1:] == pytest.approx([87_420, 86_419, 85_673], abs=1)


def test_cohort_under_falling_mortality():
    dates = np.arange(1900, 2030, 5)
    periods = [table_of(alive(HAZARD * np.exp(-0.005 * (date - 1900))), SINGLES) for date in dates]
    truth = [total(alive(HAZARD * np.exp(-0.005 * (AGE + later)))) for later in (0, 7)]
    assert mortality.cohort_table(periods, dates, [1900, 1907]).e0 == pytest.approx(truth, abs=0.005)
    held = mortality.cohort_table(periods, dates, [1700, 2100], hold=True)
    assert held.e0 == pytest.approx(np.array([periods[0].e0, periods[-1].e0]))


@pytest.mark.parametrize(("ages", "years"), [(FIVES, 0.02), (ABRIDGED, 0.02), (SINGLES, 0.002)])
def test_causes_against_quadrature(ages, years):
    table = table_of(ALIVE, ages)
    causes = mortality.multiple_decrement(table, grouped(CAUSES * ALIVE, ages))
    assert causes.lx[:, 0] == pytest.approx(total(CAUSES * ALIVE), abs=1e-6)
    assert causes.single_cause_lx[:, : ages.index(85)] == pytest.approx(
        at(alive(CAUSES), ages)[:, : ages.index(85)], abs=4e-4
    )
    gains = total(alive(HAZARD - CAUSES)) - total(ALIVE)
    assert causes.gain[:2] == pytest.approx(gains[:2], abs=years)
    assert causes.without([0, 1]).e0 == pytest.approx(total(alive(CAUSES[2])), abs=years)
    assert causes.entropy == pytest.approx(total(so_far(CAUSES) * ALIVE) / total(ALIVE), rel=0.01)


@pytest.mark.parametrize("seed", range(5))
def test_causes_add_up(seed):
    rng = np.random.default_rng(seed)
    table = model_life_table("south", "male", level=rng.uniform(5, 24))
    deaths = rng.uniform(1, 9, (4, len(table.ages)))
    causes = mortality.multiple_decrement(table, deaths, exposure=table.Lx, curvature=True)
    for column in ("mx", "qx", "dx", "lx", "entropy"):
        assert getattr(causes, column).sum(axis=0) == pytest.approx(getattr(table, column))
    assert causes.single_cause_lx.prod(axis=0) == pytest.approx(table.lx)
    assert causes.without(1).lx * causes.single_cause_lx[1] == pytest.approx(table.lx)


def test_years_of_entropy_by_cause():
    """Table 4.5, on a table built to have its e0 and H: with a constant hazard, H is each cause's share."""
    entropies = np.array([0.0302, 0.0840, 0.0090, 0.0129])
    table = LifeTable.from_mx([1 / 66.905] * 2, [0, 5], ax=[66.905 - 5 / np.expm1(5 / 66.905)])
    causes = mortality.multiple_decrement(table, np.outer([*entropies, 1 - entropies.sum()], [1, 1]))
    assert causes.entropy[:4] * table.e0 == pytest.approx([2.021, 5.620, 0.602, 0.863], abs=5e-4)


def test_correction_of_the_deaths_by_cause():
    """Eq. 2.6.9 needs 2 n M where 2 M is printed: only then does it leave a stationary population alone."""
    errors = {}
    for growth in (0, 0.03):
        people = ALIVE * np.exp(-growth * AGE)
        deaths, exposure = grouped(people * CAUSES, FIVES), grouped(people, FIVES)
        for name, option in (("plain", None), ("corrected", exposure)):
            found = mortality.multiple_decrement(TABLE, deaths, exposure=option).dx
            errors[growth, name] = np.abs(found / DEATHS - 1)[:, FIVES.span(10, 69)].max()
    assert errors[0.03, "corrected"] < errors[0.03, "plain"] / 5
    assert errors[0, "corrected"] < 2e-4


def test_curvature_is_eq_2_6_7():
    own, every = DEATHS[1] / TABLE.Lx, TABLE.mx
    bend = (own[11] + own[9]) / own[10] - (every[11] + every[9]) / every[10]
    causes = mortality.multiple_decrement(TABLE, DEATHS, curvature=True)
    assert causes.hazard_shares[1, 10] == pytest.approx(own[10] / every[10] * (1 + bend / 24))


def test_a_cause_confined_to_some_ages():
    maternal = np.isin(FIVES.starts, range(15, 50))
    causes = mortality.multiple_decrement(
        TABLE, [0.1 * maternal, TABLE.qx], exposure=TABLE.Lx, curvature=True
    )
    assert (causes.dx[0, ~maternal] == 0).all()
    assert np.isfinite(causes.gain).tolist() == [True, False]
    with pytest.raises(InputError, match="never die"):
        causes.without(1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: mortality.keyfitz_frauenthal(RATES, 0 * PEOPLE, AGES), "Exposure is zero at age 40-44"),
        (lambda: mortality.keyfitz_frauenthal(RATES[:3], PEOPLE[:3], AGES[:3]), "three closed groups"),
        (lambda: mortality.keyfitz_frauenthal([RATES] * 2, [PEOPLE] * 3, AGES), "do not broadcast"),
        (lambda: mortality.keyfitz_frauenthal([0, 1e-4, 0.1, 1], [1, 1, 9, 1], AGES[:4]), "too rough"),
        (lambda: mortality.greville([0, *RATES[1:]], AGES), "Give `slope`"),
        (lambda: mortality.cohort_table([TABLE] * 2, [1950, 2000], 1950), "age 50-54.*hold=True"),
        (lambda: mortality.cohort_table([TABLE] * 2, [1950], 1950), "one date for each"),
        (lambda: mortality.cohort_table(TABLE, [1950], 1950), "list of life tables"),
        (lambda: mortality.cohort_table([TABLE, TABLE.regroup([0, 5])], [0, 1], 0), "Regroup"),
        (lambda: mortality.multiple_decrement(TABLE, DEATHS[0]), "all other causes"),
        (lambda: mortality.multiple_decrement(TABLE, DEATHS.T), "age as the last axis"),
        (lambda: mortality.multiple_decrement(TABLE, 0 * DEATHS), "has none"),
        (lambda: mortality.multiple_decrement(TABLE, DEATHS).without("cancer"), "by position"),
        (lambda: mortality.multiple_decrement(TABLE, DEATHS).without(3), "from 0 to 2"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()

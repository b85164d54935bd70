"""Growth inferred under changing rates (Keyfitz and Caswell 2005, 14.1-14.3), and Arthur's table 5."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import bayesdemog as bd
from bayesdemog import robustness

TABLE = bd.model_life_table("west", "female", e0=55)


def test_the_midway_cohort_of_eq_14_2_3():
    lx = TABLE.lx[[TABLE.ages.index(10), TABLE.ages.index(35)]]
    found = robustness.drift_correction(TABLE, 10, share=-0.01, older=35, cohort="midway")
    assert found == pytest.approx(0.01 * np.log(np.sqrt(lx.prod())))


@pytest.mark.parametrize(("cohort", "years"), [("older", (25, 0)), ("midway", (12.5, -12.5))])
@pytest.mark.parametrize("of", ["births", 60, "person-years"])
def test_the_correction_gives_the_true_growth(cohort, years, of):
    """Two cohorts under Gompertz's law, whose births grew at 0.02, counted at ages 10 and 35."""

    def alive(age, later=0):
        return np.exp(-(1 - 0.01 * later) * (0.004 * age + 2e-3 * np.expm1(0.08 * age)) + 5e-5 * later * age)

    def size(later):
        if of == "person-years":
            return alive(np.arange(0.005, 120, 0.01), later).sum()
        return alive(0 if of == "births" else of, later)

    table = bd.LifeTable.from_lx(alive(np.arange(111)), range(111), ax="midpoint")
    inferred = 0.02 + np.log(alive(10, years[0]) / alive(10) / (alive(35, years[1]) / alive(35))) / 25
    options = {"added": -5e-5, "share": -0.01, "of": of, "older": 35, "cohort": cohort}
    true = 0.02 + np.log(size(years[0]) / size(years[1])) / 25
    exact = inferred + robustness.drift_correction(table, 10, **options, linear=False)
    assert exact == pytest.approx(true, abs=1e-5)  # each year of age stands at its midpoint
    assert inferred + robustness.drift_correction(table, 10, **options) == pytest.approx(true, abs=6e-4)


def test_quasi_stable_recovers_a_history_of_fertility_for_every_mean_age():
    """Eq. 14.3.2, whose sum must run from f(A) to f(nA), gives the births 1 to 4 generations of 20 back."""
    time = -20.0 * np.arange(4)
    log_ratios = 0.01 * 20 - 0.006 * time + 1e-4 * time * (time - 20)
    log_births = np.polyfit(20 * np.arange(5), np.append(0, -log_ratios.cumsum()), 3)
    table = TABLE.regroup(bd.AgeGroups.five_year(80))
    women = bd.Population(table.Lx * np.exp(np.polyval(log_births, np.arange(2.5, 85, 5))), table.ages)
    found = robustness.quasi_stable(women, table, [20, 28])
    assert_allclose([found.growth[0], found.k1[0], found.k2[0]], [0.01, -0.006, 1e-4])
    assert_allclose(found.age_distribution, [women.shares[1:15]] * 2)
    assert found.k1[1] == pytest.approx(robustness.quasi_stable(women, table, 28).k1)

    fewer = [robustness.quasi_stable(women, table, 20, terms=own).age_distribution for own in (0, 1)]
    misfits = np.square(np.log(fewer / women.shares[1:15])).sum(axis=-1)
    assert misfits[0] > misfits[1] > 1e-4


def test_table_5_of_example_7():
    """The younger ages are not printed. So the gains at 35 and 40 come from table 4's row for 45, and the
    gain in the total population is one inferred figure for each date. The changes are consistent with them.
    """
    younger = np.diff([0.90951, 0.91778, 0.92162])[::-1] / 0.89404 / 5
    gains = np.array([*younger, 0.00346, 0.00606, 0.01004, 0.01543, 0.02445, 0.03564, 0.05254, 0.08196])
    survival = robustness.transient_response(np.ones((3, 10)), mx_change=-gains, width=5).survival
    shares = [
        [5.34, 4.78, 3.97, 3.13, 2.23, 1.56],
        [5.24, 4.68, 4.02, 3.16, 2.29, 1.47],
        [4.61, 4.58, 3.92, 3.18, 2.29, 1.50],
    ]
    printed = [
        [0.035, 0.144, 0.263, 0.365, 0.416, 0.473],
        [0.043, 0.225, 0.433, 0.612, 0.721, 0.734],
        [0.043, 0.274, 0.532, 0.781, 0.923, 0.957],
    ]
    in_groups = (survival[:, 3:-1] + survival[:, 4:]) / 2
    assert_allclose(shares * (in_groups - [[0.0336], [0.0558], [0.0680]]), printed, atol=0.003)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cohort": "midway"}, "need the `older` age"),
        ({"linear": False}, "need the `older` age"),
        ({"older": 5}, "must be below"),
        ({"added": [0, 0], "share": [0, 0, 0]}, "do not broadcast"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(bd.InputError, match=message):
        robustness.drift_correction(TABLE, 10, **options)

"""Model life tables against the published ones."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad
from scipy.special import expit

from bayesdemog.core import MODEL_FAMILIES, InputError, LifeTable, NoRootError, brass_logit, model_life_table

# Logits of lx at e0 = 60: the standards of Moultrie et al. (2013), Tools for Demographic Estimation.
STANDARD_AGES = (1, 5, 20, 40, 60, 80)
STANDARDS = {
    ("north", "male"): (-1.33919, -1.11856, -0.94163, -0.67218, -0.30682, 0.57732),
    ("north", "female"): (-1.32054, -1.06133, -0.88578, -0.64895, -0.32102, 0.5305),
    ("south", "male"): (-1.14954, -0.97803, -0.89807, -0.72231, -0.35966, 0.63094),
    ("south", "female"): (-1.12876, -0.90879, -0.82207, -0.65777, -0.38857, 0.52941),
    ("east", "male"): (-1.19957, -1.08393, -0.98211, -0.76681, -0.33065, 0.72453),
    ("east", "female"): (-1.15906, -1.00345, -0.90145, -0.70144, -0.3653, 0.63033),
    ("west", "male"): (-1.30089, -1.14438, -1.01304, -0.75697, -0.30741, 0.71612),
    ("west", "female"): (-1.28283, -1.08424, -0.94491, -0.68863, -0.31866, 0.60865),
    ("general", "male"): (-1.28087, -1.11834, -1.00668, -0.769, -0.29911, 0.71024),
    ("general", "female"): (-1.27023, -1.05577, -0.93811, -0.70537, -0.31406, 0.61318),
    ("latin-american", "male"): (-1.2244, -1.02926, -0.92315, -0.70183, -0.30586, 0.57891),
    ("latin-american", "female"): (-1.23753, -0.98148, -0.87354, -0.667, -0.32297, 0.52814),
    ("chilean", "male"): (-1.18818, -1.0966, -1.01509, -0.76234, -0.28489, 0.68107),
    ("chilean", "female"): (-1.11063, -0.98714, -0.90716, -0.69395, -0.31583, 0.56857),
    ("south-asian", "male"): (-1.16334, -0.94948, -0.8745, -0.75165, -0.35347, 0.63807),
    ("south-asian", "female"): (-1.13787, -0.90273, -0.82539, -0.70236, -0.3819, 0.57744),
    ("far-eastern", "male"): (-1.48339, -1.3431, -1.2021, -0.88249, -0.25876, 0.93261),
    ("far-eastern", "female"): (-1.37723, -1.20958, -1.08049, -0.7599, -0.26091, 0.7118),
}
# lx per 10,000 at ages 1, 5, 15, ..., 95, by alpha: Brass (1971), "On the scale of mortality".
BRASS = {
    -1.0: (9767, 9610, 9538, 9408, 9241, 9016, 8622, 7774, 5660, 1808, 73),
    -0.5: (9390, 9005, 8835, 8539, 8175, 7712, 6971, 5624, 3242, 751, 27),
    0.5: (6756, 5506, 5066, 4417, 3774, 3132, 2375, 1482, 610, 109, 4),
}
# Male e0 at levels 1, 7, 13, 19 and 25, computed independently from Coale and Demeny's (1966) listed indices.
MALE_E0 = {
    "east": (17.416, 32.316, 46.698, 60.716, 75.324),
    "north": (17.551, 32.012, 46.699, 61.316, 77.292),
    "south": (19.937, 33.963, 47.38, 61.255, 76.004),
    "west": (18.035, 32.48, 47.084, 61.225, 76.649),
}


@pytest.mark.parametrize(("family", "sex"), STANDARDS)
def test_standards_with_e0_60(family, sex):
    table = model_life_table(family, sex, e0=60)
    published = 1 / (1 + np.exp(2 * np.array(STANDARDS[family, sex])))
    assert_allclose(table.lx[np.isin(table.ages.starts, STANDARD_AGES)], published, atol=0.0011)


@pytest.mark.parametrize("alpha", BRASS)
def test_brass_worked_example(alpha):
    table = brass_logit(alpha)
    assert_allclose(1e4 * table.lx[np.isin(table.ages.starts, [1, *range(5, 96, 10)])], BRASS[alpha], atol=1)


@pytest.mark.parametrize("family", MALE_E0)
def test_coale_demeny_levels(family):
    levels = [1, 7, 13, 19, 25]
    assert_allclose(model_life_table(family, "female", level=levels).e0, [20, 35, 50, 65, 80])
    assert_allclose(model_life_table(family, "male", level=levels).e0, MALE_E0[family], atol=0.01)


def test_log_quadratic_formula():
    """Wilmoth et al. (2012), females aged 10-14, with k = 0."""
    h = np.log(0.08)
    table = model_life_table("log-quadratic", "female", q5=0.08)
    assert table.mx[3] == pytest.approx(np.exp(-3.243488 + 1.665262 * h + 0.108767 * h**2))


def test_brass_transform_of_nothing_is_the_standard():
    standard = model_life_table("east", "male", e0=55)
    same = brass_logit(0, 1, standard)
    assert_allclose(same.lx, standard.lx)
    assert same.ex[-1] == pytest.approx(standard.ex[-1])


@pytest.mark.parametrize("beta", [0.1, 0.7, 1.5])
def test_brass_open_group_is_the_integral_of_the_transform(beta):
    standard = LifeTable.from_mx([0.03, *[0.01] * 15, 0.2], range(0, 85, 5))

    def alive(years):
        log_lx = np.log(standard.lx[-1]) - 0.2 * years
        return expit(-0.6 - beta * (np.log1p(-np.exp(log_lx)) - log_lx))

    assert brass_logit(0.3, beta, standard).Lx[-1] == pytest.approx(quad(alive, 0, np.inf)[0], rel=1e-3)


@pytest.mark.parametrize("sex", ["female", "male"])
@pytest.mark.parametrize("family", MODEL_FAMILIES)
def test_a_table_has_what_it_was_chosen_by(family, sex):
    e0, q5 = np.array([[20, 40], [60, 80]]), np.array([0.002, 0.03, 0.2, 0.55])
    assert_allclose(model_life_table(family, sex, e0=e0).e0, e0)
    by_q5 = model_life_table(family, sex, q5=q5)
    assert_allclose(by_q5.q5, q5)
    assert (np.diff(by_q5.e0) < 0).all()
    assert_allclose(by_q5[2].lx, model_life_table(family, sex, q5=0.2).lx)

    table = model_life_table(family, sex, q5=[[0.05], [0.15]], q45_15=[0.2, 0.3, 0.45])
    assert_allclose(table.q5, [[0.05] * 3, [0.15] * 3])
    assert_allclose(table.q45_15, [[0.2, 0.3, 0.45]] * 2)


@pytest.mark.parametrize(
    ("family", "sex", "choice", "cause"),
    [
        ("west", "female", {"q5": 74}, r"per 1,000, give 0\.074"),
        ("west", "female", {}, "Choose the table by one of"),
        ("west", "female", {"e0": 60, "q5": 0.1}, "Choose the table by one of"),
        ("west", "female", {"e0": 60, "q45_15": 0.1}, "Choose the table by one of"),
        ("west", "female", {"level": 26}, "between 1 and 25"),
        ("west", "both", {"e0": 60}, "female, male"),
        ("general", "male", {"level": 5}, "Only Coale-Demeny"),
        ("central", "male", {"e0": 60}, "family must be one of west"),
    ],
)
def test_bad_choices(family, sex, choice, cause):
    with pytest.raises(InputError, match=cause):
        model_life_table(family, sex, **choice)


def test_beyond_the_family():
    with pytest.raises(NoRootError, match=r"No west table has that e0\. Give a value from"):
        model_life_table("west", "female", e0=110)


def test_the_uns_extended_tables(data_dir):
    """Above e0 = 70 the UN bends its tables towards recent experience, so they leave the originals."""
    tables = pd.read_csv(data_dir / "model-life-tables" / "abridged.csv.gz").query("e0 <= 70 and age <= 80")
    assert tables.family.nunique() == 9
    for (name, sex), rows in tables.groupby(["family", "sex"]):
        lx = rows.pivot(index="e0", columns="age", values="lx") / 100_000
        table = model_life_table(name[3:].lower().replace("_", "-"), sex, e0=lx.index)
        assert_allclose(table.lx[:, : lx.shape[1]], lx, atol=0.004, err_msg=f"{name} {sex}")

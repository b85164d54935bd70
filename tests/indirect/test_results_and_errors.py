import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose

from bayesdemog import indirect
from bayesdemog.core import (
    Census,
    InputError,
    LifeTable,
    MultipleRootsError,
    NoRootError,
    Population,
    model_life_table,
)

COLUMNS = ["quantity", "estimate", "lower80", "upper80", "lower95", "upper95"]


def changed(women, groups, factor):
    counts = women.counts.copy()
    counts[groups] *= factor
    return Population(counts, women.ages)


def test_one_table_gives_no_interval(women, table):
    summary = indirect.thompson(women, table).summary()
    assert list(summary) == COLUMNS
    assert list(summary.quantity) == ["natural_increase", "birth_rate", "death_rate"]
    assert summary[COLUMNS[2:]].isna().all(axis=None)


def test_limits_are_the_estimates_at_the_limits_of_q5(women):
    """The birth rate rises with q5, so quantiles carry over."""
    draws = model_life_table("west", "female", q5=np.linspace(0.1, 0.2, 201))
    at_limits = model_life_table("west", "female", q5=[0.15, 0.11, 0.19, 0.1025, 0.1975])
    summary = indirect.share_under(women, draws, 15).summary().set_index("quantity")
    assert_allclose(summary.loc["birth_rate"], indirect.share_under(women, at_limits, 15).birth_rate)


def test_a_summary_is_of_one_population(women):
    estimate = indirect.thompson(women, model_life_table("west", "female", e0=[[50, 60], [55, 65]]))
    with pytest.raises(InputError, match=r"estimate\[0\]\.summary"):
        estimate.summary()


def test_two_roots_are_listed_and_either_can_be_chosen(women, table):
    with pytest.raises(MultipleRootsError, match=r"Two growth rates.*between") as caught:
        indirect.wide_ranges(women, table, (10, 44))
    lower, upper = caught.value.roots
    for between, root in (((0, 0.03), lower), ((0.03, 0.1), upper)):
        assert indirect.wide_ranges(women, table, (10, 44), between=between).growth == pytest.approx(root)
        assert indirect.wide_ranges(
            women, table, (0, None), (10, 44), between=between
        ).growth == pytest.approx(root)


def test_two_roots_in_part_of_a_batch(women, table):
    batch = Population([changed(women, slice(2, 9), 2).counts, women.counts], women.ages)
    with pytest.raises(MultipleRootsError, match="1 of 2 cases"):
        indirect.wide_ranges(batch, table, (10, 44))


@pytest.mark.parametrize("estimator", [indirect.thompson, indirect.mean_age])
def test_no_root(women, table, estimator):
    with pytest.raises(NoRootError, match=r"No stable population.*Check the counts"):
        estimator(changed(women, 0, 1000), table)


def test_the_series_for_mean_age_has_a_limit(women, table):
    with pytest.raises(NoRootError, match="method='exact'"):
        indirect.mean_age(changed(women, 0, 3), table, method="cubic")


@pytest.mark.parametrize("estimator", [indirect.thompson, indirect.bourgeois_pichat])
def test_zero_counts_matter_only_at_the_ages_used(women, table, estimator):
    with pytest.raises(InputError, match=r"Nobody is counted at ages 0-4\. Choose"):
        estimator(changed(women, 0, 0), table)
    assert estimator(changed(women, -1, 0), table).growth == pytest.approx(estimator(women, table).growth)


def test_a_table_that_leaves_nobody_alive(women):
    with pytest.raises(InputError, match="Nobody in the life table lives to ages 15-44"):
        indirect.thompson(women, LifeTable.from_mx(np.full(18, 50), women.ages))


@pytest.mark.parametrize(
    ("estimator", "options", "cause"),
    [
        (indirect.share_under, {"age": 18}, "Ages 0-17 are not a run"),
        (indirect.share_under, {"age": 0}, "not a run"),
        (indirect.share_under, {"age": 90}, "not a run"),
        (indirect.bourgeois_pichat, {"ages": (0, 30)}, r"Write 0-14 as \(0, 14\)"),
        (indirect.bourgeois_pichat, {"ages": (0, 4)}, "a line needs two"),
        (indirect.bourgeois_pichat, {"ages": (5, None)}, "no midpoint"),
        (indirect.bourgeois_pichat, {"width": 0}, "1 or more"),
        (indirect.pair_of_ages, {"younger": 5, "older": 15}, "first and last age"),
        (indirect.pair_of_ages, {"younger": (10, 14), "older": (5, 19)}, "same midpoint"),
        (indirect.wide_ranges, {"ages": (0, None)}, "over themselves"),
        (indirect.wide_ranges, {"ages": (0, 14), "between": (0, 50)}, "lower and a higher"),
        (indirect.mean_age, {"method": "quadratic"}, "exact, linear, cubic"),
    ],
)
def test_bad_options(women, table, estimator, options, cause):
    with pytest.raises(InputError, match=cause):
        estimator(women, table, **options)


def test_inputs_that_do_not_go_together(women, table):
    with pytest.raises(InputError, match=r'census\["female"\]'):
        indirect.thompson(Census(women.ages, female=women.counts), table)
    with pytest.raises(InputError, match="must be a LifeTable"):
        indirect.thompson(women, table.Lx)
    with pytest.raises(InputError, match="starts at age 5 and the life table at 0"):
        indirect.thompson(women.regroup(range(5, 90, 5)), table)
    with pytest.raises(InputError, match="no boundary in common"):
        indirect.mean_age(Population([1, 1], [0, 18]), table)
    with pytest.raises(InputError, match="do not broadcast"):
        indirect.thompson(Population([women.counts] * 2, women.ages), table[None][[0, 0, 0]])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"ages": [10]}, "two or more different ages"),
        ({"ages": [10, 10, 20]}, "two or more different ages"),
        ({"ages": [10, 20], "first_age": 15}, "from 15 up"),
        ({"ages": [0, 60]}, "Age 0 does not lie between.*reaching"),
        ({"ages": [60, 85]}, "Age 85 does not lie between"),
        ({"ages": [0, 60], "reaching": [1]}, "one number above 0 for each"),
        ({"reaching": [1, 1]}, "Give those ages too"),
    ],
)
def test_bad_options_for_brass(women, table, options, cause):
    with pytest.raises(InputError, match=cause):
        indirect.brass_incomplete_deaths(women, women.counts * table.mx, **options)


def test_bad_counts_for_brass(women, table):
    with pytest.raises(NoRootError, match="spread like the population"):
        indirect.brass_incomplete_deaths(women, women.counts / 100)
    with pytest.raises(InputError, match="no deaths"):
        indirect.brass_incomplete_deaths(women, np.zeros(18))
    with pytest.raises(InputError, match="Nobody is counted at age 20-24"):
        indirect.brass_incomplete_deaths(changed(women, 4, 0), women.counts * table.mx)


def test_nothing_slow_is_imported():
    script = "import sys, bayesdemog.indirect; print(*{'pandas', 'pymc', 'arviz'} & set(sys.modules))"
    assert (
        subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
        == "\n"
    )

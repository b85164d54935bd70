import numpy as np
import pytest
from numpy.testing import assert_array_equal

from bayesdemog.core import AgeGroups, Census, InputError, Population


def test_abridged_groups():
    ages = AgeGroups.abridged(15)
    assert ages.labels == ("0", "1-4", "5-9", "10-14", "15+")
    assert_array_equal(ages.widths, [1, 4, 5, 5])
    assert_array_equal(ages.midpoints, [0.5, 3, 7.5, 12.5])
    assert ages.span(0, 9) == slice(0, 3)
    assert ages.span(5) == slice(2, 5)


@pytest.mark.parametrize(
    ("starts", "cause"),
    [
        ([0], "two groups or more"),
        ([0, 5, 5], "once, youngest first"),
        ([5, 0], "once, youngest first"),
        ([-5, 0], "whole years"),
        ([0, 2.5], "whole years"),
        ([0, np.nan], "missing"),
        (["0-4", "5+"], "must be numbers"),
    ],
)
def test_bad_ages(starts, cause):
    with pytest.raises(InputError, match=cause):
        AgeGroups(starts)


def test_a_range_must_be_whole_groups():
    with pytest.raises(InputError, match=r"Write 0-14 as \(0, 14\)"):
        AgeGroups.five_year(80).span(0, 15)


def test_regrouping_adds_up_along_the_last_axis():
    people = Population([[1, 2, 3, 4], [10, 20, 30, 40]], [0, 1, 5, 10])
    assert_array_equal(people.regroup([0, 5]).counts, [[3, 7], [30, 70]])
    assert_array_equal(people.regroup([5, 10]).counts, [[3, 4], [30, 40]])
    with pytest.raises(InputError, match="No age group starts at 3"):
        people.regroup([0, 3])


@pytest.mark.parametrize(
    ("counts", "cause"),
    [
        ([1, -9, 1], "negative at age 5-9"),
        ([1, np.nan, 1], "missing"),
        ([1, 1], "3 age groups"),
        ([0, 0, 0], "zero at every age"),
    ],
)
def test_bad_counts_name_their_sex(counts, cause):
    with pytest.raises(InputError, match=f"^male: .*{cause}"):
        Census([0, 5, 10], female=[1, 1, 1], male=counts)


def test_a_population_keeps_its_own_counts():
    counts = np.array([3.0, 1.0])
    people = Population(counts, [0, 15])
    counts[0] = 0
    assert_array_equal(people.shares, [0.75, 0.25])


def test_census_by_sex():
    census = Census([0, 15], female=[3, 4], male=[5, 6], date=1965.5)
    assert census.sexes == ("female", "male")
    assert census.total == 18
    assert_array_equal(census["both"].counts, [8, 10])
    with pytest.raises(InputError, match="no counts for 'male'"):
        Census([0, 15], female=[3, 4])["male"]
    with pytest.raises(InputError, match="or else of both"):
        Census([0, 15], female=[3, 4], both=[8, 10])
    with pytest.raises(InputError, match="decimal year"):
        Census([0, 15], female=[3, 4], date=65)


@pytest.mark.parametrize(
    ("counts", "cause"),
    [
        (np.array([1 + 1j, 2]), "complex"),
        (np.ma.array([1, 2], mask=[0, 1]), "missing"),
        (np.array(["1960", "1975"], "datetime64[D]"), "not datetimes"),
    ],
)
def test_what_numpy_would_turn_into_other_numbers(counts, cause):
    with pytest.raises(InputError, match=cause):
        Population(counts, [0, 5])


def test_one_age_is_no_set_of_groups():
    with pytest.raises(InputError, match="two groups or more"):
        AgeGroups(5)

"""The Lexis identities on France, 1816-2006, whose data record no migration or change of territory."""

import numpy as np
import pytest

import bayesdemog as bd
from bayesdemog.core.lexis import Surface

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
FIRST = 1816


@pytest.fixture(scope="module")
def series(data_dir):
    return bd.read_death_series(data_dir / "deaths-exposures" / "france.csv.gz")


@pytest.fixture(scope="module", params=["female", "male"])
def france(series, request):
    return Surface.from_deaths(*series, sex=request.param)


def by_year(surface):
    """The mean residual of the people aged 1-89."""
    return np.average(surface.check().residual[:, 1:90], axis=-1, weights=surface.population[:, 1:90])


def test_deaths_explain_the_cohorts_in_most_cells(france):
    assert np.median(np.abs(france.check().residual[1:, 1:90])) < 0.0025
    assert np.median(np.abs(france.regroup(range(0, 90, 5)).check().residual[5:, 1:-1])) < 0.0025


def test_the_wars_and_the_borders_stand_out(france):
    mean = by_year(france)
    assert (np.flatnonzero(mean < -0.01) + FIRST).tolist() == [1869, 1914, 1939]
    assert (np.flatnonzero(mean > 0.02) + FIRST).tolist() == [1920, 1946]
    assert (mean[np.array([1861, 1962, 1963]) - FIRST] > 0.009).all()


def test_the_soldiers_deaths_explain_their_cohorts(series):
    men = Surface.from_deaths(*series, sex="male")
    war = slice(1915 - FIRST, 1919 - FIRST), slice(20, 35)
    assert men.death_rates()[war].mean() > 0.05
    assert abs(men.check().residual[war].mean()) < men.death_rates()[war].mean() / 3


def test_the_residuals_as_migrants_close_the_duality_and_both_systems(france):
    surface = france.regroup(range(101))
    # The cohorts' gains are between cells, and migrants are within them.
    gains = np.pad(np.nan_to_num(surface.check().residual), ((0, 1), (0, 1)))
    moves = (gains[:-1, :-1] + gains[1:, 1:]) / 2 * surface.population
    opened = Surface(
        surface.population,
        surface.ages,
        surface.times,
        deaths=surface.deaths,
        migrants=moves,
        sex=surface.sex,
    )
    late = slice(1950 - FIRST, 2006 - FIRST), slice(1, 90)
    assert np.median(np.abs(surface.check().gap[late])) > 0.03
    assert np.median(np.abs(opened.check().gap[late])) < 0.01
    shares = surface.population / surface.population.sum(axis=-1, keepdims=True)
    for system in (opened.variable_r(), opened.birth_series()):
        assert np.median(np.abs(system.age_distribution / shares - 1)[late]) < 0.01


def test_the_death_rate_over_85_follows_from_the_population_alone(france):
    old = france.averages(85)
    assert np.median(np.abs(old.death_rate / old.recorded_death_rate - 1)[1950 - FIRST :]) < 0.02


def test_an_error_planted_in_real_data_is_the_largest_of_its_decades(france):
    people = france.population.copy()
    people[1985 - FIRST, 52] *= 1.05
    residual = Surface(people, france.ages, france.times, deaths=france.deaths).check().residual
    recent = residual[1975 - FIRST :, 2:80]
    assert np.unravel_index(recent.argmax(), recent.shape) == (10, 50)
    assert np.unravel_index(recent.argmin(), recent.shape) == (11, 51)


def test_the_empty_cells_of_the_oldest_ages_stay_there(france):
    assert (france.population == 0).any()
    assert np.isfinite(france.cohort_intensity[:, :100]).all()
    assert np.isfinite(france.regroup(range(101)).variable_r().birth_rate).all()
    assert np.isfinite(france.birth_series().people_per_birth[1920 - FIRST :, :100]).all()

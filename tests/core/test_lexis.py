"""Arthur and Vaupel (1984) print no numbers, so the expected values are those of a surface in closed form."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.integrate import quad

from bayesdemog.core import AgeGroups, InputError, LifeTable, lexis, model_life_table, stable
from bayesdemog.core.lexis import ExactAges, Surface

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

# Each rate is a sum of terms level * exp(by_age * a + by_time * t).
MORTALITY = [(0.004, 0, -0.005), (0.0002, 0.08, -0.005)]
MIGRATION = [(0.01, -0.05, 0.004)]
OLDEST, NOW = 120, 130


def rate(terms, t, a):
    return sum(level * np.exp(by_age * a + by_time * t) for level, by_age, by_time in terms)


def along_cohort(terms, t, a):
    return sum(k * np.exp(y * (t - a)) * np.expm1((x + y) * a) / (x + y) for k, x, y in terms)


def along_period(terms, t, a):
    return sum(k * np.exp(y * t) * (np.expm1(x * a) / x if x else a) for k, x, y in terms)


def births(t):
    return 1000 * np.exp(0.01 * t + 0.1 * np.sin(t / 8))


def density(t, a):
    return births(t - a) * np.exp(along_cohort(MIGRATION, t, a) - along_cohort(MORTALITY, t, a))


def growth(t, a):
    """By a complex step, which is exact to rounding."""
    return np.log(density(t + 1e-20j, a)).imag / 1e-20


def age_intensity(t, a):
    return -np.log(density(t, a + 1e-20j)).imag / 1e-20


def loss(t, a):
    return rate(MORTALITY, t, a) - rate(MIGRATION, t, a)


def size(t, first=0, last=OLDEST, weight=lambda t, a: 1):
    return quad(lambda a: density(t, a) * weight(t, a), first, last)[0]


def surface_of(counted, ages, times):
    return Surface(
        counted(density),
        ages,
        times,
        deaths=counted(lambda t, a: density(t, a) * rate(MORTALITY, t, a)),
        migrants=counted(lambda t, a: density(t, a) * rate(MIGRATION, t, a)),
        births=births(times),
    )


@cache
def points(step, time_step=None):
    ages, times = np.arange(0, OLDEST + 1e-9, step), np.arange(0, 140.001, time_step or step)
    return surface_of(lambda f: f(times[:, None], ages), ExactAges(ages), times)


@cache
def groups(starts, time_step):
    times, ends = np.arange(NOW % time_step, 141.0, time_step), np.append(starts, OLDEST + 20)
    at, weights = np.polynomial.legendre.leggauss(24)
    half = np.diff(ends) / 2
    ages = ends[:-1, None] + half[:, None] * (at + 1)
    return surface_of(lambda f: f(times[:, None, None], ages) @ weights * half, starts, times)


def square(width):
    return groups(range(0, 101, width), width)


def now(surface):
    return list(surface.times).index(NOW)


def at_nodes(surface):
    ages = surface.ages
    return surface.times[:, None], ages.points if isinstance(ages, ExactAges) else ages.midpoints


def worst(found, expected, surface):
    """Below age 85."""
    ages = at_nodes(surface)[1]
    return np.nanmax(np.abs(found[..., : len(ages)] - expected)[..., ages < 85])


def intensity_error(name, exact):
    return lambda s: worst(getattr(s, name), exact(*at_nodes(s)), s)


def survival_error(name, along):
    def error(s):
        per_year = getattr(s, name)() / (np.append(s.ages.widths, 1) if isinstance(s.ages, AgeGroups) else 1)
        return worst(per_year, np.exp(-along(MORTALITY, *at_nodes(s))), s)

    return error


def system_error(name):
    def error(s):
        found = getattr(s, name)()
        shares = s.population[now(s)] / size(NOW)
        return max(
            abs(found.birth_rate[now(s)] * size(NOW) / births(NOW) - 1),
            worst(found.age_distribution[now(s)] / shares, 1, s),
        )

    return error


def residual_error(s):
    """Past the first two ages, and up to the step across age 80, which every grid has."""
    starts = s.ages.points if isinstance(s.ages, ExactAges) else s.ages.starts
    return np.nanmax(np.abs(s.check().residual[:, 2 : list(starts).index(80) + 1]))


VOYAGE = [(60, 50), (30, 20), (100, 20), (100, 70), (111.3, 33.7)]
ERRORS = {
    "growth": intensity_error("growth", growth),
    "age_intensity": intensity_error("age_intensity", age_intensity),
    "cohort_intensity": intensity_error("cohort_intensity", loss),
    "period_survival": survival_error("period_survival", along_period),
    "cohort_survival": survival_error("cohort_survival", along_cohort),
    "variable_r": system_error("variable_r"),
    "birth_series": system_error("birth_series"),
    "travel": lambda s: abs(s.travel(VOYAGE) * density(*VOYAGE[0]) / density(*VOYAGE[-1]) - 1),
    "gap": lambda s: worst(s.check().gap, 0, s),
    "residual": residual_error,
    "over_80": lambda s: abs(
        s.averages(80).death_rate[now(s)]
        * size(NOW, 80)
        / size(NOW, 80, weight=lambda t, a: rate(MORTALITY, t, a))
        - 1
    ),
}


@pytest.mark.parametrize("name", ERRORS)
def test_densities_converge_at_second_order(name):
    coarse, fine = (ERRORS[name](points(step)) for step in (1, 0.5))
    assert coarse / fine > 3.5
    assert fine < 1e-3


@pytest.mark.parametrize("name", ERRORS)
def test_counts_in_groups_converge(name):
    five, four, two, one = (ERRORS[name](square(width)) for width in (5, 4, 2, 1))
    assert four / two > 3
    # These two widths bring in the life table's rules for infants, whose early deaths this surface lacks.
    assert five / one > 5
    assert one < 2e-3


@pytest.mark.parametrize(
    ("starts", "time_step"),
    [
        (range(0, 90, 5), 1),
        (range(0, 90, 5), 10),
        (range(86), 5),
        ((0, 1, *range(5, 90, 5)), 2),
        (range(0, 90, 10), 10),
    ],
)
def test_grids_need_not_be_square(starts, time_step):
    surface = groups(starts, time_step)
    residual = surface.check().residual[surface.times >= 20, 2:-1]
    assert np.abs(residual).max() < 0.005
    for system in (surface.variable_r(), surface.birth_series()):
        assert system.birth_rate[now(surface)] == pytest.approx(births(NOW) / size(NOW), rel=0.04)


def test_uneven_censuses():
    whole = groups(range(0, 90, 5), 1)
    rows = [90, 97, 108, 113, 121]
    events = {name: getattr(whole, name)[rows] for name in ("deaths", "migrants", "births")}
    found = Surface(whole.population[rows], whole.ages, rows, **events).check().residual
    assert np.isnan(found[0]).all()
    # Those aged 5-9 at the second census were born before the first, and before any recorded births.
    assert np.argwhere(np.isnan(found[1:, :-1])).tolist() == [[0, 1]]
    assert np.nanmax(np.abs(found[:, 2:13])) < 0.001


@cache
def on_grid(intensity):
    return intensity(*at_nodes(points(0.5)))


def exact_travel(path, **names):
    return lexis.travel(
        path, points(0.5).ages, points(0.5).times, **{k: on_grid(f) for k, f in names.items()}
    )


@pytest.mark.parametrize("turn", [20, 65])
def test_equation_12_is_right_as_printed_on_either_side(turn):
    (t1, a1), (t2, a2) = (60, 40), (110, 70)
    exponent = (
        quad(lambda x: loss(t1 - x, a1 - x), 0, a1 - turn)[0]
        + quad(lambda y: growth(y, turn), t1 - a1 + turn, t2)[0]
        - quad(lambda x: age_intensity(t2, x), turn, a2)[0]
    )
    path = [(t1, a1), (t1 - a1 + turn, turn), (t2, turn), (t2, a2)]
    found = exact_travel(path, growth=growth, age_intensity=age_intensity, cohort_intensity=loss)
    assert found == pytest.approx(np.exp(exponent), rel=2e-4)
    assert np.exp(exponent) == pytest.approx(density(t2, a2) / density(t1, a1))


@given(st.lists(st.tuples(st.floats(0, 140), st.floats(0, 80)), min_size=2, max_size=4), st.integers(0, 2))
def test_every_path_and_any_two_intensities_lead_to_the_same_density(path, unused):
    names = {"growth": growth, "age_intensity": age_intensity, "cohort_intensity": loss}
    del names[list(names)[unused]]
    assert exact_travel(path, **names) == pytest.approx(density(*path[-1]) / density(*path[0]), rel=2e-3)


def test_a_cohort_needs_only_its_own_intensity():
    found = exact_travel([(50.1, 10.2), (90.1, 50.2)], cohort_intensity=loss)
    assert found == pytest.approx(density(90.1, 50.2) / density(50.1, 10.2), rel=1e-4)


AGES = ExactAges(np.linspace(0, OLDEST, 1201))
A = AGES.points
TERMS = {
    "growth": growth(NOW, A),
    "period_survival": np.exp(-along_period(MORTALITY, NOW, A)),
    "past_births": births(NOW - A) / births(NOW),
    "cohort_survival": np.exp(-along_cohort(MORTALITY, NOW, A)),
}
MOVES = {"migration": rate(MIGRATION, NOW, A), "cohort_migration": along_cohort(MIGRATION, NOW, A)}
# Eq. 13, whose divisor is N(0, t - y).
BIRTH_GROWTH = 0.01 + 0.1 / 8 * np.cos((NOW - A) / 8)


def test_the_systems_give_the_birth_rate_the_ages_and_the_renewal_of_births():
    shape = lambda t, a: np.exp(-(((a - 28) / 6) ** 2))  # noqa: E731
    maternity = shape(NOW, A) * births(NOW) / size(NOW, weight=shape)
    cohort = TERMS["cohort_survival"] * np.exp(MOVES["cohort_migration"])
    for system in (
        lexis.variable_r(TERMS["period_survival"], TERMS["growth"], ages=AGES, migration=MOVES["migration"]),
        lexis.birth_series(
            TERMS["cohort_survival"],
            TERMS["past_births"],
            ages=AGES,
            cohort_migration=MOVES["cohort_migration"],
        ),
        lexis.variable_r(cohort, BIRTH_GROWTH, ages=AGES),
        lexis.variable_r(1, age_intensity(NOW, A), ages=AGES),  # note 4
    ):
        assert system.birth_rate == pytest.approx(births(NOW) / size(NOW), rel=1e-5)
        assert_allclose(system.age_distribution, density(NOW, A) / size(NOW), rtol=2e-4)
        assert system.renewal([maternity, 0.9 * maternity]) == pytest.approx([1, 0.9], rel=1e-5)


def test_the_age_route_needs_growth_as_well_as_survival():
    """The display after eq. 28 has lost its factor in r."""
    misprinted = lexis.variable_r(TERMS["period_survival"], 0, ages=AGES, migration=MOVES["migration"])
    lost = np.exp(-np.array([quad(lambda x: growth(NOW, x), 0, a)[0] for a in A[::100]]))
    assert_allclose(
        misprinted.people_per_birth[::100] * lost, density(NOW, A[::100]) / births(NOW), rtol=1e-5
    )
    assert lost[5] < 0.7


def test_the_inversion_gives_period_survival():
    found = lexis.period_survival(
        density(NOW, A), TERMS["growth"], births(NOW), ages=AGES, migration=MOVES["migration"]
    )
    assert_allclose(found, TERMS["period_survival"], rtol=2e-5)


@pytest.mark.parametrize("lacking", TERMS)
def test_any_three_give_the_fourth(lacking):
    found = lexis.duality(**{**TERMS, lacking: None}, **MOVES, ages=AGES)
    for name, expected in {**TERMS, "birth_growth": BIRTH_GROWTH}.items():
        assert_allclose(
            getattr(found, name), expected, rtol=2e-5, atol=2e-6 * ("growth" in name), err_msg=name
        )
    assert not found.gap.any()


def test_four_terms_give_a_check_that_can_fail():
    terms = {**TERMS, **MOVES, "ages": AGES, "past_births": None, "birth_growth": BIRTH_GROWTH}
    assert np.abs(lexis.duality(**terms).gap).max() < 2e-5
    wrong = TERMS["cohort_survival"] * np.where(np.arange(len(A)) == 400, 0.9, 1)
    gap = lexis.duality(**terms | {"cohort_survival": wrong}).gap
    assert np.flatnonzero(np.abs(gap) > 2e-5).tolist() == [400]
    assert gap[400] == pytest.approx(-np.log(0.9), abs=2e-5)


def test_the_change_in_cohort_survival_links_the_two_tables():
    """Eqs. 34-36, for a closed population."""
    grid = points(0.5)
    t, a = at_nodes(grid)
    people = births(t - a) * np.exp(-along_cohort(MORTALITY, t, a))
    closed, row = Surface(people, grid.ages, grid.times, deaths=people * rate(MORTALITY, t, a)), now(grid)
    cohort = closed.cohort_survival()
    phi = Surface(cohort, grid.ages, grid.times).growth[row]
    assert_allclose(closed.growth[row], growth(NOW - a, 0) + phi, atol=3e-5)
    period = lexis.period_survival(cohort[row], phi, 1, ages=grid.ages)
    assert_allclose(period[:180], np.exp(-along_period(MORTALITY, NOW, a))[:180], rtol=3e-4)


@pytest.mark.parametrize(("first", "last"), [(0, None), (20, 65), (85, None), (0, 15)])
@pytest.mark.parametrize("surface", [lambda: points(0.5), lambda: square(1)])
def test_crude_rates_are_means_of_the_intensities(surface, first, last):
    found, row = surface().averages(first, last), now(surface())
    people = size(NOW, first, last or OLDEST)
    means = {
        "birth_rate": age_intensity,
        "growth": growth,
        "migration_rate": lambda t, a: rate(MIGRATION, t, a),
        "death_rate": lambda t, a: rate(MORTALITY, t, a),
        "recorded_death_rate": lambda t, a: rate(MORTALITY, t, a),
    }
    assert found.size[row] == pytest.approx(people, rel=1e-3)
    for name, intensity in means.items():
        expected = size(NOW, first, last or OLDEST, intensity) / people
        assert getattr(found, name)[row] == pytest.approx(expected, rel=2e-3, abs=3e-5), name


FIVES = AgeGroups.five_year(85)


@settings(max_examples=20)
@given(
    st.floats(-0.02, 0.04),
    st.floats(5, 24),
    st.sampled_from([AgeGroups.abridged(100), FIVES, AgeGroups.single_year(100)]),
    st.booleans(),
)
def test_constant_rates_give_lotka(r, level, ages, births_known):
    model = model_life_table("west", "female", level=level)
    mx = np.exp(np.interp(ages.starts, model.ages.starts, np.log(model.mx)))
    table, times = LifeTable.from_mx(mx, ages, "female"), np.arange(0.0, 150, 5)
    born = 500 * np.exp(r * times)
    people = born[:, None] * stable.people_per_birth(table, r)
    surface = Surface(
        people, ages, times, deaths=people * table.mx, births=born if births_known else None, sex="female"
    )
    assert_allclose(surface.growth, r, atol=1e-12)
    assert_allclose(surface.period_survival()[-1], table.Lx)
    assert_allclose(surface.cohort_survival()[-1], table.Lx)
    past = lexis.duality(growth=r, period_survival=table, cohort_survival=table)
    assert_allclose(past.birth_growth, r, atol=1e-12)
    for system in (
        surface.variable_r(),
        surface.birth_series(),
        lexis.variable_r(table, r),
        lexis.birth_series(table, past.past_births),
    ):
        assert np.ravel(system.birth_rate)[-1] == pytest.approx(stable.birth_rate(table, r))
        assert_allclose(np.atleast_2d(system.age_distribution)[-1], stable.age_distribution(table, r))
    check = surface.check()
    assert_allclose([check.period_gap[-1], check.cohort_gap[-1]], 0, atol=1e-10)
    if ages == FIVES:
        assert_allclose(check.residual[1:, 1:-1], 0, atol=1e-12)
    found = lexis.period_survival(people[3], r, born[3], ages=ages, open_expectancy=table.ex[-1])
    assert_allclose(found, table.Lx)


def test_renewal_is_lotkas_equation():
    table = model_life_table("west", "female", level=15)
    maternity = stable.maternity_schedule(table, [0.08, 0.24, 0.26, 0.2, 0.13, 0.06, 0.01], range(15, 55, 5))
    assert lexis.variable_r(table, stable.intrinsic_rate(table, maternity)).renewal(
        maternity
    ) == pytest.approx(1)


def changed(surface, **parts):
    names = ("population", "ages", "times", "deaths", "births", "migrants")
    return Surface(**{name: getattr(surface, name) for name in names} | parts)


def planted(name, cell, factor):
    """The residuals, when one number of the single-year surface is wrong."""
    values = getattr(square(1), name).copy()
    values[cell] *= factor
    return changed(square(1), **{name: values}).check()


def flagged(check):
    """The life table has infants die early in their year. Here they do not, which leaves 0.003 at age 0."""
    return np.argwhere(np.abs(check.residual[:, :85]) > 0.0035).tolist()


def test_a_miscount_is_found_in_its_cell_and_undone_in_the_next():
    check = planted("population", (100, 30), 0.95)
    assert flagged(check) == [[100, 30], [101, 31]]
    assert check.residual[[100, 101], [30, 31]] == pytest.approx(np.log(0.95) * np.array([1, -1]), abs=3e-4)


def test_missing_deaths_are_found_in_the_steps_that_cross_their_cell():
    check, hazard = planted("deaths", (100, 70), 0.5), rate(MORTALITY, 100, 70.5)
    assert flagged(check) == [[100, 70], [100, 71], [101, 70], [101, 71]]
    assert check.residual[100:102, 70:72].sum() == pytest.approx(-hazard / 2, rel=0.02)
    # The period bears the whole fault at every older age.
    assert_allclose(check.period_gap[100, 71:80], -hazard / 2, atol=1e-3)
    assert_allclose(check.gap[100, 72:80], hazard / 2, atol=1e-3)


def test_missing_births_are_found_and_follow_their_cohort():
    check = planted("births", 60, 0.9)
    assert flagged(check) == [[60, 0], [61, 0]]
    assert check.cohort_gap[100, 39:41] == pytest.approx(-np.log(0.9) / 2, abs=1e-3)


def test_migration_that_is_not_given_is_the_residual():
    surface = changed(square(1), migrants=None)
    t, a = at_nodes(surface)
    assert_allclose(
        surface.check().residual[1:, 2:70], rate(MIGRATION, t - 0.5, a - 0.5)[1:, 2:70], atol=3e-5
    )


@pytest.mark.parametrize("value", [0, np.nan])
def test_an_empty_cell_spoils_only_what_rests_on_it(value):
    people = square(1).population.copy()
    people[100, 95] = value
    surface = changed(square(1), population=people)
    assert "1 cells empty or unknown" in repr(surface)
    assert np.argwhere(np.isnan(surface.growth)).tolist() == [[99, 95], [100, 95], [101, 95]]
    assert (np.argwhere(np.isnan(surface.check().residual[1:, :-1])) + np.array([1, 0])).tolist() == [
        [100, 95],
        [100, 96],
        [101, 95],
        [101, 96],
    ]
    system = surface.variable_r()
    assert np.isnan(system.birth_rate[100])
    assert np.isfinite(system.renewal(0.05 * (np.arange(101) < 50))).all()
    with pytest.raises(InputError, match="needs growth at age 95 in 99"):
        surface.travel([(90, 95.5), (110, 95.5)])


def test_an_empty_open_group_has_no_rates_and_leaves_the_others():
    people = [[90, 50, 10, 0]] * 3
    surface = Surface(people, [0, 1, 2, 3], [0, 1, 2], deaths=[[40, 40, 30, np.nan]] * 3)
    assert np.isnan(surface.averages(3).death_rate).all()
    assert surface.averages(2).birth_rate == pytest.approx(3)
    assert surface.regroup([0, 1, 2]).deaths[0].tolist() == [40, 40, 30]


def test_from_deaths_takes_sexes_and_periods():
    lived = {"female": np.full((2, 3), 500.0), "male": pd.DataFrame(np.full((2, 3), 400.0))}
    died = {"female": [[5, 5, 50]] * 2, "male": [[10, 10, 50]] * 2}
    series = died, lived, [0, 5, 10], [2002, 2007]
    both = Surface.from_deaths(*series, period=5, births=[100, 100])
    assert both.times.tolist() == [2002.5, 2007.5]
    assert (both.population[0, 0], both.deaths[0, 0], both.births[0], both.density[0, 0]) == (180, 3, 20, 36)
    assert Surface.from_deaths(*series, sex="male").death_rates()[0, 0] == 10 / 400


def test_a_surface_from_a_later_age_starts_from_those_who_reach_it():
    adults = square(1).regroup(range(60, 101))
    assert adults.births is None
    for system in (adults.variable_r(), adults.birth_series()):
        assert system.birth_rate[NOW] == pytest.approx(density(NOW, 60) / size(NOW, 60), rel=1e-3)


def test_draws_of_one_part_broadcast_over_the_rest():
    surface = square(5)
    batch = changed(surface, deaths=surface.deaths * np.array([1, 0.8])[:, None, None])
    assert batch.shape == (2,)
    assert_allclose(batch.check().residual[0], surface.check().residual)


ONES, THREE, TWO = np.ones((2, 3)), [0, 5, 10], [1990, 2000]
SMALL, TABLE = Surface(ONES, THREE, TWO), model_life_table("west", "female", level=[10, 15])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Surface(ONES.T, THREE, TWO), "Transpose it"),
        (lambda: Surface(-ONES, THREE, TWO), "population is negative at age 0-4 in 1990"),
        (lambda: Surface(ONES * np.inf, THREE, TWO), "infinite"),
        (lambda: Surface(ONES * 0, THREE, TWO), "zero or unknown in every cell"),
        (lambda: Surface([["a"] * 3] * 2, THREE, TWO), "must be numbers"),
        (lambda: Surface(ONES, [0, 0.5, 1], TWO), "ExactAges"),
        (lambda: Surface(ONES, THREE, [2000, 1990]), "1990 follows 2000"),
        (lambda: Surface(ONES[:1], THREE, [2000]), "two times or more"),
        (lambda: Surface(ONES[:, :2], [0, 5], TWO), "two closed age groups"),
        (lambda: Surface(ONES, THREE, TWO, births=[1, 2, 3]), "there are 2 times"),
        (lambda: Surface(ONES, THREE, TWO, births=[1, -1]), "negative in 2000"),
        (lambda: Surface(ONES, THREE, TWO, deaths=50 * ONES), "swapped"),
        (lambda: Surface([ONES] * 2, THREE, TWO, deaths=[ONES] * 3), r"population \(2,\), deaths \(3,\)"),
        (lambda: Surface.from_deaths({"male": ONES}, {"male": ONES}, THREE, TWO), "Choose among them"),
        (lambda: ExactAges([-1, 0]), "from 0 up"),
        (SMALL.check, "Give the surface `deaths`"),
        (lambda: SMALL.averages(7), "The nearest is 5"),
        (lambda: SMALL.averages(5, 5), "no ages"),
        (lambda: points(1).regroup(THREE), "no groups"),
        (lambda: SMALL.travel([(5, 1990), (5, 2000)]), "give the time first"),
        (lambda: SMALL.travel([(1990, 5)]), "two .* points or more"),
        (lambda: lexis.travel([(1990, 3), (1992, 5)], THREE, TWO, growth=ONES), "needs cohort_intensity"),
        (lambda: lexis.variable_r(TABLE.Lx, 0.01), "needs its `ages`"),
        (lambda: lexis.variable_r(TABLE.Lx, 0.01, ages=TABLE.ages), "Give open_expectancy"),
        (lambda: lexis.variable_r(TABLE, 0.01, ages=THREE), "The ages differ"),
        (lambda: lexis.variable_r(TABLE, [0.01, 0.02]), r"growth\[..., None\]"),
        (lambda: lexis.variable_r(TABLE, np.zeros((3, 1))), "do not broadcast"),
        (lambda: lexis.variable_r(TABLE, 25), "per 1,000"),
        (lambda: lexis.variable_r(TABLE, np.nan), "missing"),
        (lambda: lexis.variable_r(TABLE, 0).renewal(80), "per 1,000"),
        (lambda: lexis.birth_series(TABLE.Lx * 1e5, 1, ages=TABLE.ages), "radix"),
        (lambda: lexis.birth_series(TABLE, -1), "negative at age 0"),
        (lambda: lexis.period_survival([3, 2, 1], 0, 0, ages=THREE, open_expectancy=5), "above 0"),
        (lambda: lexis.duality(growth=0, period_survival=TABLE), "needs three"),
        (lambda: lexis.duality(birth_growth=0, past_births=1), "not both"),
        (lambda: lexis.duality(growth=0, period_survival=TABLE, past_births=0), "zero at age 0"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()

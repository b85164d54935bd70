"""Projection matrices, their roots and their transients. Printed values are Keyfitz and Caswell's (2005)."""

import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from bayesdemog import robustness
from bayesdemog.core import (
    AgeGroups,
    InputError,
    LifeTable,
    Population,
    matrix,
    model_life_table,
    projection,
    stable,
)

LX, MATERNITY = [1, 0.8, 0.5, 0.1, 0], [0, 2, 6, 3]
SMALL = [[0, 1, 5], [0.3, 0, 0], [0, 0.5, 0]]
US_F = [0, 0.00102, 0.08515, 0.30574, 0.40002, 0.28061, 0.15260, 0.06420, 0.01483, 0.00089]
US_P = [0.99670, 0.99837, 0.99780, 0.99672, 0.99607, 0.99472, 0.99240, 0.98867, 0.98274]
US = matrix.leslie(US_F, US_P)
BROAD_P, BROAD_AGES = [0.9924, 0.9826], [0.4304, 0.3056, 0.2640]
CYCLIC = matrix.leslie([0, 0, 5], [0.5, 0.5])
SEEDS = st.integers(0, 2**32)


def close(found, expected, tolerance):
    assert_allclose(found, expected, rtol=0, atol=tolerance)


def human(single_years=False):
    table = model_life_table("west", "female", level=15)
    if single_years:
        table = LifeTable.from_mx(0.002 + 3e-5 * np.exp(0.1 * np.arange(101)), range(101), "female")
    fertility = [0.08, 0.24, 0.26, 0.20, 0.13, 0.06, 0.01]
    return table, stable.maternity_schedule(table, fertility, range(15, 55, 5))


def sparse(seed):
    """Mostly reducible, and never without a loop."""
    rng = np.random.default_rng(seed)
    size = rng.integers(2, 9)
    rates = rng.lognormal(0, 1, (size, size)) * (rng.random((size, size)) < 0.25)
    rates[0, 1], rates[1, 0] = rng.lognormal(0, 1, 2)
    return rates


def test_birth_flow_of_example_3_4():
    rates = matrix.birth_flow(LX, MATERNITY)
    close([*np.diag(rates, -1), rates[-1, -1]], [0.722, 0.462, 0.167, 0], 5e-4)
    # The book has 2.052 for the second, and from it a growth rate of 1.793.
    close(rates[0], [0.650, 2.146, 2.926, 1.350], 0.002)
    close(matrix.growth_rate(rates), 1.814, 0.002)
    rates[0, 1] = 2.052
    close(matrix.growth_rate(rates), 1.793, 0.002)


def test_other_rules_of_birth_flow():
    geometric = matrix.birth_flow(np.multiply(LX, 1e5), MATERNITY, survival="geometric", newborn="geometric")
    assert_allclose(np.diag(geometric, -1), np.sqrt([0.5, 0.125, 0]))
    assert_allclose(geometric[0, -1], np.sqrt(0.8) * 1.5)
    ratios = matrix.birth_flow(LX, MATERNITY, survival="mean-ratio", newborn=0.85)
    assert_allclose([*np.diag(ratios, -1), ratios[0, -1]], [0.7125, 0.4125, 0.1, 0.85 * 1.5])


def test_birth_pulse_of_example_3_4():
    after, between, before = rates = matrix.birth_pulse(LX, MATERNITY, census=[0, 0.4, 1])
    close(after, matrix.leslie([0, 1.25, 1.2, 0], [0.8, 0.625, 0.2]), 5e-4)
    close(before, matrix.leslie([0, 1.6, 4.8, 2.4], [0.625, 0.2, 0]), 5e-4)
    assert_allclose(between[1, 0], 0.8 * 0.625**0.4 / 0.8**0.4)
    close(matrix.growth_rate(rates), 1.221, 5e-4)


def test_cuts_of_example_3_3():
    rates = np.array([SMALL] * 5)
    rates[range(1, 5), [0, 0, 2, 1], [1, 2, 1, 0]] *= 0.9
    close(matrix.growth_rate(rates), [1.0182, 1.0073, 0.9906, 0.9906, 0.9794], 5e-5)


def test_stage_matrices():
    expected = [[0.1, 0, 2], [0.4, 0.6, 0], [0, 0.2, 0.9]]
    assert_allclose(matrix.stage_matrix([0, 0, 2], [0.5, 0.8, 0.9], [0.8, 0.25]), expected)
    arcs = {
        ("a", "a"): 0.1,
        ("a", "b"): 0.4,
        ("b", "b"): 0.6,
        ("b", "c"): 0.2,
        ("c", "c"): 0.9,
        ("c", "a"): 2,
    }
    assert_allclose(matrix.from_life_cycle(["a", "b", "c"], arcs), expected)


@pytest.mark.parametrize(
    ("single_years", "ages", "size"),
    [(False, None, 21), (False, range(0, 85, 5), 17), (False, range(0, 45, 5), 9), (True, None, 101)],
)
def test_a_table_s_matrix_steps_as_the_cohort_component_projection(single_years, ages, size):
    table, maternity = human(single_years)
    width = 1 if single_years else 5
    groups = AgeGroups(range(0, size * width, width))
    people = np.random.default_rng(1).uniform(1, 2, size)
    births = 2.05 * table.ages.regroup(table.Lx * maternity, groups) / table.regroup(groups).Lx
    expected = projection.cohort_component(
        [people],
        [[projection.survival_ratios(table, groups)]] * 6,
        births,
        sex_ratio_at_birth=1.05,
        width=width,
    )
    found = matrix.project(matrix.leslie_from_table(table, maternity, ages=ages), people, 6)
    assert_allclose(found, expected.population[:, 0], rtol=1e-12)


def test_101_ages_agree_with_lotka():
    table, maternity = human(single_years=True)
    rates, r = matrix.leslie_from_table(table, maternity), stable.intrinsic_rate(table, maternity)
    close(np.log(matrix.growth_rate(rates)), r, 1e-5)
    assert_allclose(matrix.stable_structure(rates), stable.age_distribution(table, r), rtol=2e-3)
    assert (matrix.reproductive_value(rates)[50:] == 0).all()
    assert_allclose(matrix.damping_ratio(rates), matrix.damping_ratio(rates[:50, :50]))


def test_projection_of_california():
    rates = [[1.0215, 0.0127], [0.0627, 1.0667]]
    path = matrix.project(rates, [12988, 152082], 400)
    close(path[1], [15199, 163040], 0.5)
    assert_allclose(path[-1] / path[-1].sum(), matrix.stable_structure(rates))


def test_projection_under_changing_rates():
    assert_allclose(matrix.project([SMALL, CYCLIC], [1, 2, 3], 2, varying=True)[-1], [5, 8.5, 0.15])
    assert_allclose(matrix.project(lambda step, _: [[step + 2]], [1], 3)[:, 0], [1, 2, 6, 24])
    # Beverton and Holt's recursion has a logistic solution.
    crowded = matrix.project(lambda _, people: 2 / (1 + people[..., None] / 100), [10], 8)
    assert_allclose(crowded[:, 0], 100 / (1 + 9 / 2 ** np.arange(9)))
    assert_allclose(matrix.project([[0.5]], [0], 3, entrants=[8])[:, 0], [0, 8, 12, 14])
    assert matrix.project([SMALL, CYCLIC], [1, 2, 3], 0).shape == (2, 1, 3)


def test_spectrum_of_the_united_states():
    pairs = [0.3112 + 0.7442j, -0.3939 + 0.3658j, 0.0115 + 0.5221j, -0.4112 + 0.1204j]
    printed = np.array([1.0498, *(root for pair in pairs for root in (pair, pair.conjugate())), -0.0852])
    roots = matrix.eigenvalues(US)
    close([roots.real, roots.imag], [printed.real, printed.imag], 1e-4)
    close([abs(roots[1]), np.angle(roots[1]) / np.pi], [0.8067, 0.3739], 1e-4)
    close(5 * matrix.oscillation_period(US), 26.74, 0.005)
    close(matrix.damping_ratio(US), 1.0498 / 0.8067, 2e-4)
    close(matrix.convergence_time(US, 20), np.log(20) / np.log(1.0498 / 0.8067), 0.01)


def test_the_roots_project_the_population():
    people, found = np.arange(1.0, 11), matrix.spectrum(US)
    terms = found.coefficients(people) * found.values**7
    assert_allclose(terms @ found.right, np.linalg.matrix_power(US, 7) @ people)
    assert_allclose(found.right[0], matrix.stable_structure(US))
    nudged = US.copy()
    nudged[0, 3] += 1e-7
    close((matrix.eigenvalues(nudged) - found.values) / 1e-7, found.sensitivities[:, 0, 3], 1e-4)


def test_leading_roots_of_a_matrix_with_repeated_zeros():
    rates = matrix.leslie_from_table(*human())
    with pytest.raises(InputError, match="roots=11 or fewer"):
        matrix.spectrum(rates)
    found = matrix.spectrum(rates, roots=3)
    close(found.right @ rates.T, found.values[:, None] * found.right, 1e-13)
    close(found.left @ found.right.T, np.eye(3), 1e-12)


def test_an_imprimitive_matrix():
    roots = matrix.eigenvalues(CYCLIC)
    # The book has -0.5389, which is not half of the real root.
    close([roots.real, roots.imag], [[1.0772, -0.5386, -0.5386], [0, 0.9329, -0.9329]], 1e-4)
    assert (matrix.imprimitivity_index(CYCLIC), matrix.damping_ratio(CYCLIC)) == (3, 1)
    assert (matrix.is_irreducible(CYCLIC), matrix.is_primitive(CYCLIC)) == (True, False)
    assert matrix.convergence_time(CYCLIC, 10) == np.inf
    assert_allclose(matrix.oscillation_period(CYCLIC), 3)  # a plain arctangent would give 6


@pytest.mark.parametrize("size", [2, 3, 4, 6, 17, 101])
def test_the_real_root_of_a_cycle_in_any_order(size):
    rng = np.random.default_rng(size)
    weights, order = rng.uniform(0.5, 1.5, size), rng.permutation(size)
    rates = np.roll(np.diag(weights), 1, axis=0)[np.ix_(order, order)]
    root = np.exp(np.log(weights).mean())
    assert_allclose([matrix.growth_rate(rates), matrix.eigenvalues(rates)[0]], root)
    close(matrix.elasticities(rates), (rates > 0) / size, 1e-12)
    assert (matrix.imprimitivity_index(rates), matrix.damping_ratio(rates)) == (size, 1)


@given(SEEDS)
def test_the_graph_agrees_with_powers_and_roots(seed):
    rates = sparse(seed)
    size, arcs = len(rates), np.sign(rates)
    assert matrix.is_irreducible(rates) == np.linalg.matrix_power(np.eye(size) + arcs, size - 1).all()
    assert matrix.is_primitive(rates) == np.linalg.matrix_power(arcs, size**2 - 2 * size + 2).all()
    moduli = np.abs(np.linalg.eigvals(rates))
    assert matrix.imprimitivity_index(rates) == (moduli > moduli.max() * (1 - 1e-10)).sum()


def test_the_slowest_primitive_matrix_needs_power_362():
    rates = matrix.leslie([0] * 18 + [1, 1], [1] * 19)
    assert matrix.is_primitive(rates)
    assert [np.linalg.matrix_power(rates, power).all() for power in (342, 361, 362)] == [False, False, True]


@given(SEEDS)
def test_eigenvectors_of_reducible_matrices(seed):
    rates = sparse(seed)
    growth, structure = matrix.growth_rate(rates), matrix.stable_structure(rates)
    value = matrix.reproductive_value(rates, scale="stable")
    assert_allclose(growth, np.abs(np.linalg.eigvals(rates)).max(), rtol=1e-10)
    assert_allclose(rates @ structure, growth * structure, rtol=1e-10)
    assert_allclose(value @ rates, growth * value, rtol=1e-10)
    assert_allclose([structure.sum(), value @ structure, matrix.elasticities(rates).sum()], 1)
    assert min(structure.min(), value.min()) >= 0


@given(SEEDS)
def test_leslie_matrices_give_the_same_with_their_classes_reversed(seed):
    """Reversed, they are solved as any other matrix is. In some survival breaks, or the last age wins."""
    rng = np.random.default_rng(seed)
    fertility = rng.lognormal(-1, 1, (20, 8)) * (rng.random((20, 8)) < 0.4)
    fertility[:, 1] += 0.1
    survival = rng.uniform(0.2, 1, (20, 8)) * (rng.random((20, 8)) < [1, *[0.8] * 7])
    rates = matrix.leslie(fertility, survival)
    mirrored = rates[:, ::-1, ::-1]
    assert_allclose(matrix.growth_rate(rates), matrix.growth_rate(mirrored), rtol=1e-11)
    assert_allclose(matrix.stable_structure(rates), matrix.stable_structure(mirrored)[:, ::-1], rtol=1e-9)
    assert_allclose(matrix.sensitivities(rates), matrix.sensitivities(mirrored)[:, ::-1, ::-1], rtol=1e-9)
    assert (matrix.imprimitivity_index(rates) == matrix.imprimitivity_index(mirrored)).all()


@pytest.mark.parametrize("staying", [0, 0.6])
def test_post_reproductive_ages_change_nothing_before_them(staying):
    rates = matrix.leslie([*US_F, 0, 0, 0], [*US_P, 0.97, 0.95, 0.9, staying])
    assert not matrix.is_irreducible(rates)
    assert_allclose(matrix.growth_rate(rates), np.linalg.eigvals(US).real.max())
    assert_allclose(matrix.reproductive_value(rates), [*matrix.reproductive_value(US), 0, 0, 0])
    assert_allclose(matrix.elasticities(rates), np.pad(matrix.elasticities(US), (0, 3)))
    assert_allclose(matrix.damping_ratio(rates), matrix.damping_ratio(US))
    ultimate = np.linalg.matrix_power(rates, 500)[:, 0]
    assert_allclose(matrix.stable_structure(rates), ultimate / ultimate.sum())


def test_an_open_age_that_outlasts_the_rest_dominates():
    rates = matrix.leslie([0, 0.5, 0], [0.5, 0.5, 0.9])
    assert matrix.growth_rate(rates) == 0.9
    assert_allclose(matrix.stable_structure(rates), [0, 0, 1])
    assert_allclose(matrix.oscillation_period(rates), 2)


def test_answers_that_are_not_unique_are_refused():
    apart = np.kron(np.eye(2), SMALL)
    close(matrix.growth_rate(apart), 1.0182, 5e-5)
    for function in (matrix.stable_structure, matrix.reproductive_value, matrix.sensitivities):
        with pytest.raises(InputError, match=r"(not unique|repeated) in draw 1"):
            function([apart + 0.1, apart])
    # One feeds the other: each vector is unique, but the root has no derivative.
    chained = [[1, 0], [0.5, 1]]
    assert_allclose([matrix.stable_structure(chained), matrix.reproductive_value(chained)], [[0, 1], [1, 0]])
    with pytest.raises(InputError, match="repeated"):
        matrix.elasticities(chained)


def test_edge_cases():
    assert matrix.damping_ratio(np.ones((3, 3))) == np.inf
    assert (matrix.growth_rate([[2]]), matrix.damping_ratio([[2]])) == (2, np.inf)
    assert (matrix.sensitivities([[2]]), matrix.oscillation_period([[2]])) == (1, np.inf)
    assert matrix.leslie([2], []) == matrix.leslie([1.5], [0.5]) == 2
    assert (matrix.growth_rate([[0, 0], [1, 0]]), matrix.is_primitive([[0]])) == (0, False)
    assert matrix.growth_rate(pd.DataFrame(SMALL)) == matrix.growth_rate(SMALL)
    assert matrix.sensitivities(np.empty((0, 3, 3))).shape == (0, 3, 3)
    for scale in (1e-9, 1e9):
        rates = matrix.leslie_from_table(*human(single_years=True))
        assert_allclose(matrix.elasticities(scale * rates), matrix.elasticities(rates), rtol=1e-9)


def test_example_7_4():
    rates = matrix.leslie([0.4271, 0.8498, 0.1273], BROAD_P)
    close(matrix.stable_structure(rates), [0.4020, 0.3299, 0.2681], 1e-4)
    close(matrix.reproductive_value(rates, scale="stable"), [1.4487, 1.1419, 0.1525], 1e-4)
    close(matrix.stable_equivalent(rates, BROAD_AGES), 1.0127, 1e-4)
    found = matrix.cohen_distances(rates, BROAD_AGES)
    close([found.d1, found.d2], [0.0518, 0.1814], 1e-4)


def test_distances_as_births_concentrate():
    rates = matrix.leslie([[0.3063, 0.6094, 0.0913], [0, 0.8784, 0.1316]], BROAD_P)
    close(matrix.stable_structure(rates[0]), [0.3370, 0.3344, 0.3286], 2e-4)
    close(matrix.keyfitz_distance(rates, BROAD_AGES), 0.093, 5e-4)
    found = matrix.cohen_distances(rates, BROAD_AGES)
    # The book's 1.5646 is a sum that stops too soon.
    close([found.d1, found.d2], [[0.1995, 0.1652], [0.6058, 1.5880]], 2e-4)


def test_cohen_s_closed_form():
    rates, people = matrix.leslie_from_table(*human()), np.arange(1.0, 22)
    limit = matrix.sensitivities(rates).T
    summed = np.linalg.inv(np.eye(21) + limit - rates / matrix.growth_rate(rates)) - limit
    assert_allclose(matrix.cohen_distances(rates, people).d1, np.abs(summed @ people).sum() / people.sum())


def test_stable_equivalent_and_momentum_are_limits_of_projection():
    rates, people = matrix.leslie_from_table(*human()), 0.85 ** np.arange(21)
    path, growth = matrix.project(rates, people, 300), matrix.growth_rate(rates)
    assert_allclose(matrix.stable_equivalent(rates, people), path[-1].sum() / growth**300)
    assert_allclose(
        path @ matrix.reproductive_value(rates) / growth ** np.arange(301),
        people @ matrix.reproductive_value(rates),
    )
    stationary = rates.copy()
    stationary[0] /= rates[0] @ np.cumprod([1, *np.diag(rates, -1)])
    expected = matrix.project(stationary, people, 300)[-1].sum() / people.sum()
    assert_allclose(matrix.momentum(stationary, people), expected)
    assert_allclose(matrix.momentum(rates, people, fertility=matrix.split(rates)[1]), expected)


def test_momentum_is_that_of_the_life_table():
    table, maternity = human()
    women = Population(0.85 ** np.arange(17), range(0, 85, 5))
    rates, grouped = matrix.leslie_from_table(table, maternity, ages=women.ages), table.regroup(women.ages)
    expected = stable.momentum(women, grouped, maternity[1:18])
    assert_allclose(matrix.momentum(rates, women.counts, fertility=matrix.split(rates)[1]), expected)


def test_reproductive_value_by_age():
    growth, structure, value = (
        f(US) for f in (matrix.growth_rate, matrix.stable_structure, matrix.reproductive_value)
    )
    parts = matrix.reproductive_value_parts(*matrix.split(US))
    assert_allclose([parts.current, parts.residual], np.array([US_F, [*US_P * value[1:], 0]]) / growth)
    mean_age = matrix.generation_time(*matrix.split(US)).stable
    assert_allclose(value @ structure, US[0] @ structure * mean_age / growth)  # eq. 9.2.6


def test_entropy():
    # Three ages bear a third each of the births of a population that doubles.
    even = matrix.leslie(np.array([2, 8, 32, 0]) / 3, [0.5, 0.5, 0.5, 0.5])
    assert_allclose([matrix.entropy(even), matrix.entropy(even, per_step=True)], np.log(3) / np.array([1, 2]))
    close(matrix.entropy(CYCLIC), 0, 1e-14)


def test_the_two_generalised_inverses():
    rates = matrix.leslie([*US_F, 0, 0], [*US_P, 0.97, 0.95])
    plain, waved = (matrix.backward_matrix(rates, roots=roots) for roots in (0, 3))
    assert_allclose(plain, np.diag(1 / np.diag(rates, -1), 1))
    for inverse in (plain, waved):
        close([rates @ inverse @ rates, inverse @ rates @ inverse], [rates, inverse], 1e-12)
    assert_allclose(np.poly(waved[-3:, -3:]), np.poly(1 / matrix.eigenvalues(US)[:3]))


@pytest.mark.parametrize("staying", [0, 0.6])
@pytest.mark.parametrize("roots", [1, 3])
def test_backward_projection_undoes_the_leading_roots(staying, roots):
    rates = matrix.leslie([*US_F, 0, 0], [*US_P, 0.97, 0.95, staying])
    people = (np.array([1, 0.01, 0.01])[:roots] @ matrix.spectrum(rates, roots=roots).right).real
    path = matrix.project(rates, people, 4)
    assert_allclose(matrix.project_backward(rates, path[-1], 4, roots=roots), path[::-1])
    inverse = matrix.backward_matrix(rates, roots=roots)
    close(rates @ inverse @ rates, rates, 1e-12)


def test_the_general_derivative_works_through_a_matrix():
    found = robustness.derivative(
        lambda F, P: matrix.growth_rate(matrix.leslie(F, P)), {"F": np.array(US_F), "P": np.array(US_P)}, "F"
    )
    assert_allclose(found, matrix.sensitivities(US)[0], rtol=1e-6)


def faulty(value):
    draws = np.array([[SMALL] * 4] * 2)
    draws[1, 2, 2, 1] = value
    return draws


OF_A_MATRIX = [
    *("growth_rate", "stable_structure", "reproductive_value", "sensitivities", "elasticities"),
    *("damping_ratio", "eigenvalues", "spectrum", "entropy", "is_primitive", "split", "backward_matrix"),
]


@pytest.mark.parametrize("name", OF_A_MATRIX)
@pytest.mark.parametrize(
    ("rates", "message"),
    [
        ([[1, 2, 3], [4, 5, 6]], "matrix is not square: its shape is (2, 3)"),
        ([1, 2], "matrix is not square"),
        ([[1, 2], [3]], "matrix must be numbers, in rows of one length"),
        (np.eye(2) * 1j, "matrix has complex entries"),
        ([[1, -2], [3, 4]], "matrix has a negative entry, -2, at row 0, column 1 (counting"),
        (faulty(-0.5), "negative entry, -0.5, at row 2, column 1 in draw (1, 2)"),
        (faulty(np.nan)[1], "missing or infinite entry, nan, at row 2, column 1 in draw 2"),
    ],
)
def test_a_bad_matrix_is_named(name, rates, message):
    with pytest.raises(InputError, match=re.escape(message)):
        getattr(matrix, name)(rates)


BAD = {
    "Give its `counts`": lambda: matrix.project(SMALL, Population([1, 1, 1], [0, 5, 10]), 1),
    "growth rate of 0": lambda: matrix.stable_structure([[0, 0], [1, 0]]),
    "scale='stable'": lambda: matrix.reproductive_value([[0.5, 1], [0, 1]]),
    "scale must be one of": lambda: matrix.reproductive_value(SMALL, scale="sum"),
    "survival has an entry above 1, 5, at class 2": lambda: matrix.leslie([0.3, 0.5, 0], [0, 1, 5]),
    "Give 2 or 3 values": lambda: matrix.leslie([0, 1, 5], [0.5]),
    "fertility (2,), survival (3,)": lambda: matrix.leslie(np.ones((2, 2)), np.ones((3, 1))),
    "lx rises": lambda: matrix.birth_flow([1, 0.5, 0.6], [1, 1]),
    "one value more": lambda: matrix.birth_pulse(LX[:-1], MATERNITY),
    "census must lie": lambda: matrix.birth_pulse(LX, MATERNITY, census=2),
    "per 1,000": lambda: matrix.leslie_from_table(human()[0], 1000 * human()[1]),
    "one width": lambda: matrix.leslie_from_table(*human(), ages=[0, 1, 5]),
    "ages must list": lambda: matrix.leslie_from_table(*human(), ages=5),
    "missing or infinite entry, nan, at row 0": lambda: matrix.growth_rate(np.ma.masked_equal(SMALL, 5)),
    "not a pair": lambda: matrix.from_life_cycle(["a"], {("a", "b"): 1}),
    "population has shape (2,)": lambda: matrix.project(SMALL, [1, 2], 3),
    "steps must be a whole number": lambda: matrix.project(SMALL, [1, 2, 3], 2.5),
    "With varying": lambda: matrix.project([SMALL] * 2, [1, 2, 3], 3, varying=True),
    "matrix of step 2 has a negative": lambda: matrix.project(lambda step, _: [[1 - step]], [1], 3),
    "overflows": lambda: matrix.project([[1e10]], [1], 40),
    "population is empty": lambda: matrix.keyfitz_distance(SMALL, [0, 0, 0]),
    "imprimitive": lambda: matrix.cohen_distances(CYCLIC, [1, 1, 1]),
    "is not 1": lambda: matrix.momentum(SMALL, [1, 1, 1]),
    "factor must be above 1": lambda: matrix.convergence_time(SMALL, 0.05),
    "not a Leslie matrix": lambda: matrix.entropy(np.ones((3, 3))),
    "open last class": lambda: matrix.backward_matrix(matrix.leslie([1, 0], [1, 0.5]), roots=0),
    "negative count": lambda: matrix.project_backward(US, [1] * 7 + [0, 9, 0], 1, roots=3),
}


@pytest.mark.parametrize("message", BAD)
def test_bad_input(message):
    with pytest.raises(InputError, match=re.escape(message)):
        BAD[message]()

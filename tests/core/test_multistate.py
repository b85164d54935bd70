"""Multistate tables, against identities, SciPy, and Keyfitz and Caswell (2005), chapter 17."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.integrate import quad_vec
from scipy.linalg import expm

from bayesdemog import robustness
from bayesdemog.core import (
    AgeGroups,
    InputError,
    LifeTable,
    MultipleRootsError,
    NoRootError,
    Population,
    model_life_table,
    multistate,
    projection,
    stable,
)
from bayesdemog.core.multistate import MultistateTable, StateMatrix

STATES = ("a", "b", "c")
UNEVEN = AgeGroups([10, 11, 15, 20, 30, 45])
FIVES = AgeGroups.five_year(80)
WEST = model_life_table("west", "female", level=15).regroup(FIVES)
MATERNITY = stable.maternity_schedule(WEST, [0.08, 0.24, 0.26, 0.20, 0.13, 0.06, 0.01], range(15, 55, 5))
SEEDS = st.integers(0, 2**32)
from_rates = MultistateTable.from_rates


def random_rates(seed, groups, most=0.05):
    """Some moves are missing, as they are in practice."""
    rng = np.random.default_rng(seed)
    pairs = [(a, b) for a in STATES for b in STATES if a != b and rng.random() < 0.7]
    moves = {pair: rng.uniform(0, most, groups) for pair in pairs}
    return moves, {state: rng.uniform(0.005, 0.05, groups) for state in STATES}


def books_matrix(moves, deaths):
    """Table 17.1, by age: columns are origins, and add up to the death rate."""
    mu = np.stack([np.diag(rates) for rates in np.transpose(list(deaths.values()))])
    for (origin, destination), rates in moves.items():
        j, i = STATES.index(origin), STATES.index(destination)
        mu[:, i, j] -= rates
        mu[:, j, j] += rates
    return mu


def columns(matrix):
    return matrix.to_array(origin="column")


def regions(method="exact"):
    moves = {
        ("a", "b"): 0.03 * np.exp(-np.arange(17) / 9),
        ("b", "a"): 0.01,
        ("b", "c"): 0.02,
        ("c", "a"): 0.005,
    }
    deaths = {"a": 1.2 * WEST.mx, "b": WEST.mx, "c": 0.7 * WEST.mx}
    return from_rates(moves, deaths, FIVES, method=method), {
        "a": MATERNITY,
        "b": 0.6 * MATERNITY,
        "c": 0.3 * MATERNITY,
    }


def test_the_first_of_a_pair_is_the_origin():
    table = from_rates({("well", "ill"): 0.1}, {"well": 0.02, "ill": 0.25}, [0, 10, 50])
    assert_allclose(table.ex["well", "well"], 1 / 0.12)
    assert_allclose(table.ex["well", "ill"], 0.1 / 0.12 / 0.25)
    assert not table.ex["ill", "well"].any()
    later = table.probabilities_between(0, 10)
    assert later["well", "ill"] == pytest.approx(0.1 / 0.13 * (np.exp(-1.2) - np.exp(-2.5)))
    assert later.to_array(origin="row")[0, 1] == later.to_array(origin="column")[1, 0] == later["well", "ill"]
    assert later.total("ill") == pytest.approx(np.exp(-2.5))
    assert StateMatrix(columns(later), table.states, origin="column") == later
    assert repr(later).splitlines()[2].split() == ["from", "ill", "0.0000", "0.0821"]
    with pytest.raises(KeyError, match="origin, destination"):
        later["well"]
    with pytest.raises(TypeError, match="origin"):
        later.to_array()


@given(SEEDS, st.sampled_from(["exact", "linear"]))
def test_the_books_formulas_with_their_inverses(seed, method):
    moves, deaths = random_rates(seed, len(UNEVEN), most=0.03)
    mu, eye = books_matrix(moves, deaths), np.eye(3)
    alive, lived = [eye], []
    for rates, h in zip(mu, UNEVEN.widths, strict=False):
        exact = method == "exact"
        step = expm(-h * rates) if exact else np.linalg.inv(eye + h * rates / 2) @ (eye - h * rates / 2)
        alive.append(step @ alive[-1])
        lived.append(
            np.linalg.solve(rates, alive[-2] - alive[-1]) if exact else h * (alive[-2] + alive[-1]) / 2
        )
    lived.append(np.linalg.solve(mu[-1], alive[-1]))
    alive, above = np.array(alive), np.cumsum(lived[::-1], axis=0)[::-1]
    table = from_rates(moves, deaths, UNEVEN, method=method)
    for found, expected in [
        (table.lx, alive),
        (table.Lx, lived),
        (table.Tx, above),
        (table.ex, above @ np.linalg.inv(alive)),  # the row is the state lived in, whatever the text says
        (table.ex_by_birth, above / alive.sum(axis=1, keepdims=True)),
        (table.probabilities_between(15, 45), alive[5] @ np.linalg.inv(alive[2])),
        (table.years_between(15, 30), (above[2] - above[4]) @ np.linalg.inv(alive[2])),
        (table.regroup([15, 30]).ex, (above @ np.linalg.inv(alive))[[2, 4]]),
    ]:
        assert_allclose(columns(found), expected, atol=1e-10)


@given(SEEDS, st.sampled_from([1e-9, 1, 100]))
def test_the_exact_method_suits_any_rate(seed, most):
    moves, deaths = random_rates(seed, 2, most)
    table, mu = from_rates(moves, deaths, [0, 5]), books_matrix(moves, deaths)[0]
    assert_allclose(columns(table.px)[0], expm(-5 * mu), atol=1e-12)
    assert all(columns(column).min() >= 0 for column in (table.px, table.Lx, table.ex))


def test_person_years_against_quadrature_and_the_cubic():
    moves, deaths = random_rates(1, 1)
    table, mu = from_rates(moves, deaths, range(0, 25, 5)), books_matrix(moves, deaths)[0]
    lx, Lx = columns(table.lx), columns(table.Lx)
    assert_allclose(Lx[1], quad_vec(lambda x: expm(-x * mu), 5, 10)[0], atol=1e-12)
    assert_allclose(Lx[1], 5 * (13 * (lx[1] + lx[2]) - lx[0] - lx[3]) / 24, atol=0.005)  # eq. 17.3.1


def test_the_order_of_the_ages_matters():
    """The exponential of the summed rates would let people reach c, by a move that comes too late."""
    table = from_rates(
        {("b", "c"): [1, 0, 0], ("a", "b"): [0, 1, 0]}, dict.fromkeys(STATES, (0, 0, 1)), [0, 1, 2]
    )
    assert table.probabilities_between(0, 2)["a", "c"] == 0
    assert_allclose(table.ex.total("a"), [3, 2, 1])


def test_survivorship_need_have_no_inverse():
    table = from_rates({("a", "b"): [500, 0, 0]}, {"a": 0.1, "b": 0.05}, [0, 5, 10])
    assert table.lx["a", "a"][1] == 0
    assert table.ex["a", "a"][1] == pytest.approx(10)
    # Nor need anyone be left, to the precision of a float.
    assert from_rates({}, {"a": 100}, [0, 5, 10, 15]).ex_by_birth["a", "a"][-1] == pytest.approx(0.01)


@pytest.mark.parametrize(("method", "ax"), [("exact", "constant-hazard"), ("linear", "midpoint")])
def test_one_state_gives_the_ordinary_table(method, ax):
    mx = [0.004, 0, 0.01, 0.02, 0.05, 0.2]
    ordinary, table = LifeTable.from_mx(mx, UNEVEN, ax=ax), from_rates({}, {"a": mx}, UNEVEN, method=method)
    for column in ("lx", "Lx", "Tx", "ex"):
        assert_allclose(getattr(table, column)["a", "a"], getattr(ordinary, column))
    assert_allclose(table.life_table("a").mx, mx, atol=1e-15)


@given(SEEDS, st.sampled_from(["exact", "linear"]))
def test_with_equal_death_rates_moves_leave_the_total_alone(seed, method):
    moves, deaths = random_rates(seed, len(UNEVEN), most=0.03)
    table = from_rates(moves, dict.fromkeys(STATES, deaths["a"]), UNEVEN, method=method)
    alone = from_rates({}, {"a": deaths["a"]}, UNEVEN, method=method).ex["a", "a"]
    assert_allclose([table.ex.total("b"), table.ex_by_birth.total("c")], [alone, alone])


def test_a_cohort_born_in_several_states():
    table = from_rates({}, {"a": 0.01, "b": 0.04}, [0, 20])
    assert table.life_table({"a": 30, "b": 10}).e0 == pytest.approx(0.75 * 100 + 0.25 * 25)


def test_from_probabilities():
    moves, deaths = {("a", "b"): pd.Series([0.3, 0.1], index=[0, 10])}, {"a": [0.1, 0.2], "b": 0.5}
    table = MultistateTable.from_probabilities(moves, deaths, [0, 10, 15], close={"a": 8, "b": 4})
    assert_allclose(table.lx["a", "a"], [1, 0.6, 0.42])
    assert_allclose(table.lx["a", "b"], [0, 0.3, 0.21])
    assert_allclose(table.Lx["a", "b"], [1.5, 2.5 * 0.51, 4 * 0.21])


def test_the_table_has_derivatives():
    def years_ill(onset):
        return from_rates({("a", "b"): onset}, {"a": 0.02, "b": 0.25}, [0, 10, 50]).ex["a", "b"][..., 0]

    slopes = robustness.derivative(years_ill, {"onset": [0.1, 0.1, 0.1]})
    assert slopes.sum() == pytest.approx(0.02 / 0.12**2 / 0.25, rel=1e-6)


def test_rates_of_table_17_5():
    p = np.array([0.001, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35])
    rates = multistate.rates_from_probabilities({("a", "b"): p, ("b", "a"): p})
    assert_allclose(
        rates.moves["a", "b"], [0.001, 0.053, 0.112, 0.178, 0.255, 0.347, 0.458, 0.602], atol=5e-4
    )
    assert_allclose(rates.moves["b", "a"], -np.log(1 - 2 * p) / 2)
    # The eigenvectors, at their corrected values.
    later = columns(multistate.probabilities_from_rates({("a", "b"): 0.3, ("b", "a"): 0.3}).moves)
    assert_allclose([later @ [1, 1], later @ [1, -1]], [[1, 1], [np.exp(-0.6), -np.exp(-0.6)]])


def test_numbers_of_moves_in_table_17_5():
    p = np.array([0.001, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35])
    rate = multistate.rates_from_probabilities({("a", "b"): p, ("b", "a"): p}).moves["a", "b"]
    made = multistate.probabilities_from_rates(dict.fromkeys(zip("0123", "1234", strict=True), rate)).moves
    printed = [
        [999, 949, 894, 837, 775, 707, 632, 548],
        [1, 50, 100, 149, 198, 245, 290, 330],
        [0, 1, 6, 13, 25, 42, 66, 99],
        [0, 0, 0, 1, 2, 5, 10, 20],
    ]
    assert_allclose([1000 * made["0", moves] for moves in "0123"], printed, atol=0.5)


@given(SEEDS, st.sampled_from([1e-6, 0.05, 0.3]))
def test_rates_come_back_from_their_probabilities(seed, most):
    moves, deaths = random_rates(seed, 3, most)
    years = np.array([1, 4, 5])
    later = multistate.probabilities_from_rates(moves, deaths, years=years)
    assert_allclose(
        columns(later.moves), expm(-books_matrix(moves, deaths) * years[:, None, None]), atol=1e-13
    )
    rates = multistate.rates_from_probabilities(later.moves, later.deaths, years=years)
    for pair, found in rates.moves.items():
        assert_allclose(found, moves.get(pair, 0), atol=1e-11)
    assert_allclose(list(rates.deaths.values()), list(deaths.values()), atol=1e-11)


def test_a_chain_with_equal_rates_has_no_basis_of_eigenvectors():
    stay = np.exp(-2)
    moves = {("a", "b"): 2 * stay, ("b", "c"): 1 - stay, ("a", "c"): 1 - 3 * stay}
    rates = multistate.rates_from_probabilities(moves)
    assert_allclose(rates.moves.to_array(origin="row"), [[0, 2, 0], [0, 0, 2], [0, 0, 0]], atol=1e-12)


def test_two_sets_of_rates_with_the_same_probabilities_are_refused():
    def cycle(forward, back):
        moves = {(STATES[i], STATES[i - 2]): forward for i in range(3)}
        return multistate.probabilities_from_rates(moves | {(b, a): back for a, b in moves}).moves

    shift = 2 * np.pi / np.sqrt(3)
    assert_allclose(columns(cycle(4, 0)), columns(cycle(4 - shift, shift)))
    with pytest.raises(MultipleRootsError, match="several sets"):
        multistate.rates_from_probabilities(cycle(4, 0))
    assert multistate.rates_from_probabilities(cycle(2, 0)).moves["a", "b"] == pytest.approx(2)


@pytest.mark.parametrize(
    ("moves", "message"),
    [
        ({("a", "b"): 0.5, ("b", "a"): 0.5}, "too few people"),
        ({("a", "b"): [0.2, 0.7], ("b", "a"): 0.6}, r"too few people.*\(1 of 2 cases"),
        ({("a", "b"): 0.2, ("b", "c"): 0.2}, "from a to c would be negative"),
        ({("a", "b"): 0.55, ("b", "a"): 0.55, ("c", "d"): 0.6, ("d", "c"): 0.6}, "too few people"),
    ],
)
def test_probabilities_that_no_rates_give(moves, message):
    with pytest.raises(NoRootError, match=message):
        multistate.rates_from_probabilities(moves)


@pytest.mark.parametrize("in_the_open_group", [0, 0.3])
def test_states_that_are_alike_reproduce_as_one(in_the_open_group):
    table = from_rates({("a", "b"): 0.03, ("b", "a"): 0.01}, {"a": WEST.mx, "b": WEST.mx}, FIVES)
    one = from_rates({}, {"a": WEST.mx}, FIVES)
    ordinary, rates = one.life_table("a"), np.append(MATERNITY[:-1], in_the_open_group)
    growth = stable.intrinsic_rate(ordinary, rates)
    assert multistate.intrinsic_rate(one, {"a": rates}) == pytest.approx(growth, abs=1e-12)
    assert_allclose(multistate.people_per_birth(one, 0.02)["a", "a"], stable.people_per_birth(ordinary, 0.02))
    maternity = {"a": rates, "b": rates}
    assert_allclose(multistate.net_reproduction_rate(table, maternity), ordinary.Lx @ rates)
    found = multistate.stable_population(table, maternity)
    assert_allclose(
        [found.growth, found.birth_rate], [growth, stable.birth_rate(ordinary, growth)], rtol=1e-4
    )
    assert_allclose(sum(found.people.values()), stable.age_distribution(ordinary, growth), rtol=1e-3)
    assert found.births["a"] == pytest.approx(0.25, abs=1e-4)


@pytest.mark.parametrize("level", [1e-6, 0.01, 0.3, 1, 7])
def test_the_fastest_of_separate_states_sets_the_growth(level):
    table = from_rates({}, {"a": WEST.mx, "b": WEST.mx}, FIVES)
    found = multistate.stable_population(table, {"a": level * MATERNITY / 2, "b": level * MATERNITY})
    assert found.growth == pytest.approx(stable.intrinsic_rate(table.life_table("b"), level * MATERNITY))
    assert found.births["b"] == pytest.approx(1)


def test_children_can_all_start_in_one_state():
    table = from_rates({("single", "wed"): 0.05}, {"single": WEST.mx, "wed": WEST.mx}, FIVES)
    maternity = {"wed": MATERNITY}
    found = multistate.stable_population(table, maternity, born_into="single")
    married = table.Lx["single", "wed"] / table.Lx.total("single")
    assert found.growth == pytest.approx(
        stable.intrinsic_rate(table.life_table("single"), married * MATERNITY)
    )
    assert found.births == {"single": pytest.approx(1), "wed": pytest.approx(0)}
    daughters = multistate.net_reproduction_matrix(table, maternity, born_into="single")
    assert daughters["wed", "single"] == pytest.approx(table.Lx["wed", "wed"] @ MATERNITY)


def test_one_state_gives_the_ordinary_projection():
    table, women = from_rates({}, {"a": WEST.mx}, FIVES), Population(0.8 ** np.arange(17), FIVES)
    survival = np.tile(projection.survival_ratios(table.life_table("a"), FIVES), (4, 1, 1))
    ordinary = projection.cohort_component([women.counts], survival, 2.05 * MATERNITY).population[:, 0]
    assert_allclose(multistate.project({"a": women}, table, {"a": MATERNITY}, steps=4)["a"], ordinary)


@pytest.mark.parametrize("method", ["exact", "linear"])
def test_projection_keeps_the_stationary_population(method):
    """So the survival ratios are those of person-years, and not of lx as the text has it."""
    table, maternity = regions(method)
    replacement = multistate.net_reproduction_rate(table, maternity)
    maternity = {state: rates / replacement for state, rates in maternity.items()}
    found = multistate.stable_population(table, maternity)
    assert found.growth == pytest.approx(0, abs=1e-12)
    for state, people in multistate.project(found.people, table, maternity, steps=3).items():
        assert_allclose(people[-1], found.people[state])


def test_projection_ends_at_the_stable_population():
    table, maternity = regions()
    start = np.arange(51.0).reshape(17, 3)
    people = multistate.project(dict(zip(STATES, start.T, strict=True)), table, maternity, steps=300)
    path = np.stack(list(people.values()), axis=-1)
    assert_allclose(multistate.projection_matrix(table, maternity) @ start.ravel(), path[1].ravel())
    found = multistate.stable_population(table, maternity)
    # Steps of five years and Lotka's equation are different approximations.
    assert np.log(path[-1].sum() / path[-2].sum()) / 5 == pytest.approx(found.growth, abs=2e-5)
    shares, expected = path[-1] / path[-1].sum(), np.transpose(list(found.people.values()))
    assert_allclose(shares[:-1], expected[:-1], atol=3e-5)
    # They differ most in the open group, which a projection moves by the ratio of the group before.
    assert_allclose(shares[-1], expected[-1], rtol=0.01)


def test_negative_survival_ratios_never_pass_in_silence():
    parities, bearing = list("01234"), 0.2 * (MATERNITY > 0)
    rates = (
        dict.fromkeys(zip(parities, "1234", strict=False), bearing),
        dict.fromkeys(parities, WEST.mx),
    )
    table = from_rates(*rates, FIVES)
    with pytest.raises(InputError, match=r"from 0 at age 45-49 to 4.*clip=True"):
        multistate.projection_matrix(table, {})
    with pytest.raises(InputError, match="projected number is negative"):
        multistate.project({"0": 1000}, table, {})
    assert multistate.project(dict.fromkeys(parities, 1000), table, {})["4"].min() >= 0
    assert multistate.projection_matrix(from_rates(*rates, FIVES, method="linear"), {}).min() == 0


@pytest.mark.parametrize(("rate", "most"), [(0.2, 0.0011), (0.45, 0.007)])
def test_clipping_keeps_the_survivors_of_a_chain_of_parities(rate, most):
    """At 0.45 the linear method has negative probabilities, so it is no way out."""
    parities = list("01234")
    moves = dict.fromkeys(zip(parities, "1234", strict=False), rate * (MATERNITY > 0))
    deaths = dict.fromkeys(parities, WEST.mx)
    table = from_rates(moves, deaths, FIVES)
    lived = np.exp(-5 * WEST.mx.cumsum()) * np.expm1(5 * WEST.mx) / WEST.mx
    blocks = multistate.projection_matrix(table, {}, clip=True).reshape(17, 5, 17, 5)
    clipped = blocks[np.arange(1, 16), :, np.arange(15)]
    years = columns(table.Lx)
    books = years[1:16] @ np.linalg.inv(years[:15])
    assert books.min() < -most / 2
    assert clipped.min() == 0
    assert_allclose(clipped, books, atol=most)
    assert_allclose(clipped.sum(axis=1).T, np.tile(lived[1:16] / lived[:15], (5, 1)))
    people = multistate.project({"0": 1000}, table, {}, clip=True)
    assert_allclose([own[1] for own in people.values()], 1000 * blocks[..., 0].sum(axis=-1).T)
    if rate == 0.2:
        linear = multistate.projection_matrix(from_rates(moves, deaths, FIVES, method="linear"), {})
        assert np.abs(linear - blocks.reshape(85, 85)).max() > 0.1


def test_clipping_leaves_sound_ratios_alone():
    rates = regions()
    assert_allclose(multistate.projection_matrix(*rates, clip=True), multistate.projection_matrix(*rates))


AB = {"a": 0.01, "b": 0.02}
TWO = from_rates({("a", "b"): 0.1}, AB, [0, 1, 5])
SWAPPED = StateMatrix([[0.9, 0.3], [0.1, 0.7]], ["a", "b"], origin="row")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: from_rates(np.zeros((2, 2)), AB, [0, 5]), "must be a mapping.*origin="),
        (lambda: from_rates({}, [0.1, 0.2], [0, 5]), "deaths must be a mapping"),
        (lambda: from_rates({}, {"a": WEST}, FIVES), "is a LifeTable.*mx"),
        (lambda: TWO.life_table(pd.Series(AB)), "Wrap it in dict"),
        (lambda: from_rates({}, pd.Series(AB), [0, 5]), "Wrap it in dict"),
        (lambda: from_rates({("a", "b"): 1e308}, AB, [0, 5]), "must lie"),
        (
            lambda: StateMatrix(pd.DataFrame(0, ["b", "a"], ["a", "b"]), ["a", "b"], origin="row"),
            "their order",
        ),
        (lambda: from_rates({}, {}, [0, 5]), "a name of its own"),
        (lambda: from_rates({"ab": 0.1}, AB, [0, 5]), "is a pair"),
        (lambda: from_rates({("a", "c"): 0.1}, AB, [0, 5]), "one of a, b, not 'c'"),
        (lambda: from_rates({("a", "a"): 0.1}, AB, [0, 5]), "from a to itself"),
        (lambda: from_rates({("a", "b"): -0.1}, AB, [0, 5]), r"moves\[\('a', 'b'\)\] must lie"),
        (lambda: from_rates({("a", "b"): np.nan}, AB, [0, 5]), "missing"),
        (lambda: from_rates({("a", "b"): [0.1] * 3}, AB, [0, 5]), "needs 2 age groups"),
        (lambda: from_rates({("a", "b"): np.ones((3, 2))}, AB | {"a": np.ones((4, 2))}, [0, 5]), "broadcast"),
        (lambda: from_rates({("a", "b"): 0.1}, {"a": 0.1, "b": 0}, [0, 5]), "in b in the open group, 5\\+"),
        (lambda: from_rates({("a", "b"): 0.5}, AB, [0, 1, 6], method="linear"), "staying in a at age 1-5"),
        (lambda: from_rates({}, {"a": 400}, [0, 5]), "Check the units"),
        (lambda: from_rates({}, AB, [0, 5], method="euler"), "exact, linear"),
        (lambda: MultistateTable.from_probabilities({}, AB, [0, 5], close={"a": 5}), "for each of a, b"),
        (lambda: StateMatrix(np.ones((2, 3)), ["a", "b"], origin="row"), "square"),
        (lambda: StateMatrix(np.ones((2, 2)), ["a", "a"], origin="row"), "a name of its own"),
        (lambda: StateMatrix(np.ones((2, 2)), ["a", "b"], origin="from"), "row, column"),
        (lambda: multistate.rates_from_probabilities(SWAPPED), "add up to 1.2.*swapped"),
        (lambda: multistate.rates_from_probabilities({("a", "a"): 0.8, ("a", "b"): 0.1}), "deaths are given"),
        (lambda: multistate.rates_from_probabilities({("a", "b"): 0.1}, years=0), "above 0"),
        (lambda: TWO.probabilities_between(5, 1), "younger first"),
        (lambda: TWO.years_between(2), "No age group"),
        (lambda: TWO.life_table("c"), "not 'c'"),
        (lambda: TWO.life_table({"a": 0}), "zero in every state"),
        (lambda: multistate.intrinsic_rate(TWO, {}), "No daughters"),
        (lambda: multistate.intrinsic_rate(TWO, {"a": 80}), "per 1,000"),
        (lambda: multistate.intrinsic_rate(TWO, {"a": 0.1}, born_into="b"), "No daughters"),
        (lambda: multistate.intrinsic_rate(TWO, {"a": 0.1}, born_into="c"), "born_into must be"),
        (lambda: multistate.intrinsic_rate(TWO.regroup([1, 5]), {"a": 0.1}), "starts at birth"),
        (lambda: multistate.intrinsic_rate(WEST, {"a": 0.1}), "must be a MultistateTable"),
        (lambda: multistate.people_per_birth(WEST, 0.01), "must be a MultistateTable"),
        (lambda: multistate.people_per_birth(TWO, -30), "per year"),
        (
            lambda: multistate.stable_population(
                from_rates({}, {"a": 0.1, "b": 0.1}, [0, 5]), {"a": 0.2, "b": 0.2}
            ),
            "depends",
        ),
        (lambda: multistate.project({"a": 1}, TWO, {}), "one width"),
        (lambda: multistate.project({"a": 1}, TWO.regroup([0, 5]), {}, steps=1.5), "whole number"),
        (lambda: multistate.project({"a": Population([1, 1], [0, 4])}, TWO.regroup([0, 5]), {}), "Regroup"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()

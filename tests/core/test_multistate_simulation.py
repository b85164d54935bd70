"""Multistate results against lives simulated event by event, with no matrix algebra."""

import numpy as np
import pytest

from bayesdemog.core import multistate

STATES = ("a", "b", "c")
PEOPLE = 60_000
AGES = [0, 1, 5, 15, 30, 50]
MOVES = {
    ("a", "b"): [0.00, 0.05, 0.02, 0.20, 0.05, 0.01],
    ("b", "a"): [0.30, 0.01, 0.00, 0.03, 0.10, 0.02],
    ("b", "c"): [0.00, 0.02, 0.10, 0.04, 0.01, 0.05],
    ("c", "a"): [0.10, 0.00, 0.01, 0.08, 0.00, 0.03],
}
DEATHS = {
    "a": [0.10, 0.020, 0.002, 0.004, 0.01, 0.04],
    "b": [0.05, 0.010, 0.001, 0.002, 0.02, 0.00],
    "c": [0.20, 0.030, 0.010, 0.010, 0.03, 0.10],
}
MATERNITY = {"a": [0, 0, 0, 0.10, 0.03, 0], "c": [0, 0, 0, 0.05, 0.06, 0]}
TABLE = multistate.MultistateTable.from_rates(MOVES, DEATHS, AGES)
DEAD = len(STATES)


def live(rng, state, group, span):
    """Follow people for `span` years at one group's rates: their last states, and their years in each."""
    exits = np.array(
        [[MOVES.get((a, b), [0] * 6)[group] for b in STATES] + [DEATHS[a][group]] for a in STATES]
    )
    state, left, years = state.copy(), np.full(state.size, span, float), np.zeros((state.size, DEAD))
    while (who := np.flatnonzero((state != DEAD) & (left > 0))).size:
        # Each exit has its own clock, and the first to ring is taken.
        with np.errstate(divide="ignore"):
            clocks = rng.exponential(size=(who.size, DEAD + 1)) / exits[state[who]]
        wait = np.minimum(clocks.min(axis=1), left[who])
        years[who, state[who]] += wait
        state[who] = np.where(wait < left[who], clocks.argmin(axis=1), state[who])
        left[who] -= wait
    return state, years


@pytest.fixture(scope="module")
def lives():
    """States at each exact age as (person, age), and years as (person, age, state)."""
    rng = np.random.default_rng(17)
    states, years = [np.arange(PEOPLE) % DEAD], []
    for group, span in enumerate([*np.diff(AGES), np.inf]):
        state, lived = live(rng, states[-1], group, span)
        states.append(state)
        years.append(lived)
    return np.stack(states[:-1], axis=1), np.stack(years, axis=1)


def agrees(sample, expected):
    error = sample.std() / np.sqrt(sample.size)
    assert sample.mean() == pytest.approx(expected, abs=4 * error + 1e-12)


@pytest.mark.parametrize("origin", range(DEAD))
@pytest.mark.parametrize("destination", range(DEAD))
def test_against_simulated_lives(lives, origin, destination):
    states, years = lives
    pair, born, lived = (STATES[origin], STATES[destination]), states[:, 0] == origin, years[..., destination]
    for group in range(len(AGES)):
        remaining = lived[:, group:].sum(axis=1)
        agrees(states[born, group] == destination, TABLE.lx[pair][group])
        agrees(lived[born, group], TABLE.Lx[pair][group])
        agrees(remaining[states[:, group] == origin], TABLE.ex[pair][group])
        agrees(remaining[born & (states[:, group] != DEAD)], TABLE.ex_by_birth[pair][group])
    at_five = states[:, 2] == origin
    agrees(states[at_five, 5] == destination, TABLE.probabilities_between(5, 50)[pair])
    agrees(lived[at_five, 2:5].sum(axis=1), TABLE.years_between(5, 50)[pair])
    daughters = np.random.default_rng(1).poisson(lived[born] @ MATERNITY.get(pair[1], [0] * 6))
    agrees(daughters, multistate.net_reproduction_matrix(TABLE, MATERNITY)[pair])


def test_projection_against_simulated_lives():
    """People spread evenly over a year of age, whose rates change on their next birthday."""
    rng, start = np.random.default_rng(3), np.ones(PEOPLE, int)
    to_birthday = rng.random(PEOPLE)
    state = live(rng, live(rng, start, 3, to_birthday)[0], 4, 1 - to_birthday)[0]
    moves, deaths = ({key: own[3:] + own[-1:] for key, own in rates.items()} for rates in (MOVES, DEATHS))
    table = multistate.MultistateTable.from_rates(moves, deaths, [29, 30, 31, 32])
    later = multistate.project({"b": [1, 0, 0, 0]}, table, {})
    for at, name in enumerate(STATES):
        agrees(state == at, later[name][1, 1])

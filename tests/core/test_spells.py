"""Feeney's (1990) identities, and counts and exposure against a walk along each life line."""

from collections import Counter, defaultdict
from datetime import datetime, timedelta
from itertools import combinations, pairwise

import numpy as np
import pandas as pd
import pytest

from bayesdemog.core import AgeGroups, InputError
from bayesdemog.core.spells import Spells, _cells, _exposure, project

SEEDS = range(3)
UNTIL = 40


def histories(seed, whole=True, people=60):
    """People who come, move and go. Whole times fall on boundaries and on each other all the time."""
    rng, rows = np.random.default_rng(seed), []

    def wait(most):
        return int(rng.integers(0, most + 1)) if whole else rng.uniform(0, most)

    for person in range(people):
        birth = wait(20)
        entry = birth + wait(8) * (rng.random() < 0.5)
        for _ in range(rng.integers(1, 5)):
            exit, why = entry + wait(12), rng.choice(["death", "left", "left", "left", "open"])
            exit = np.nan if why == "open" else exit
            rows.append((f"p{person}", birth, entry, exit, why, rng.choice(list("abc"))))
            if why != "left":
                break
            entry = exit + wait(4) * (rng.random() < 0.5)
    frame = pd.DataFrame(rows, columns=["id", "birth", "entry", "exit", "why", "state"])
    frame["stay"] = frame.entry.where(frame.entry != frame.groupby("id").exit.shift()).ffill()
    return frame


def population(frame, **options):
    options = {"until": UNTIL, "exit_reason": "why", "proper_exits": "death"} | options
    return Spells(frame, id="id", birth="birth", **options)


def present(frame, time):
    return frame[(frame.entry <= time) & ~(frame.exit <= time)]


def last_of(edges, passed):
    return max((edge for edge in edges if passed(edge)), default=None)


def cell_of(spell, time, grid, reaches=lambda origin, age: origin + age):
    """Straight from the definitions: periods and cohorts are (a, b], ages and durations [x, x + n)."""
    key = []
    for name in ("by", "cohort", "entry_cohort", "period", "age", "duration"):
        origin = spell.birth if name in ("age", "cohort") else spell.stay
        if name not in grid:
            continue
        if name == "by":
            key.append(spell.state)
        elif name in ("age", "duration"):
            key.append(last_of(grid[name], lambda age, origin=origin: reaches(origin, age) <= time))
        else:
            when = time if name == "period" else origin
            key.append(next((a for a, b in pairwise(grid[name]) if a < when <= b), None))
    return None if None in key else tuple(key) if len(key) > 1 else key[0] if key else "all"


def walk(frame, grid, until, reaches=lambda origin, age: origin + age, unit=1):
    lived, died = defaultdict(float), Counter()
    for spell in frame.itertuples():
        end = until if pd.isna(spell.exit) else min(spell.exit, until)
        cuts = {spell.entry, end, *grid.get("period", ())}
        cuts |= {reaches(spell.birth, age) for age in grid.get("age", ())}
        cuts |= {reaches(spell.stay, age) for age in grid.get("duration", ())}
        for a, b in pairwise(sorted(cut for cut in cuts if spell.entry <= cut <= end)):
            lived[cell_of(spell, a + (b - a) / 2, grid, reaches)] += (b - a) / unit
        if spell.why == "death" and spell.exit <= until:
            died[cell_of(spell, spell.exit, grid, reaches)] += 1
    return ({key: value for key, value in own.items() if key is not None} for own in (lived, died))


def assert_rates(found, lived, died):
    assert found.exposure[found.exposure != 0].to_dict() == pytest.approx(lived, rel=1e-9, abs=1e-10)
    assert found.events[found.events != 0].to_dict() == died
    assert found.index.is_monotonic_increasing


GRID = {
    "period": [3, 5, 6, 10, 17, 18, 30, 35],
    "age": [1, 2, 5, 10, 11, 20],
    "duration": [1, 3, 7],
    "cohort": [0, 5, 6, 15],
    "entry_cohort": [2, 10, 30],
    "by": "state",
}
CROSSINGS = [names for size in (0, 1, 2, 6) for names in combinations(GRID, size)]
CROSSINGS += [("period", "age", "cohort"), ("period", "age", "duration")]


@pytest.mark.parametrize("whole", [True, False])
@pytest.mark.parametrize("names", CROSSINGS, ids="-".join)
def test_rates_equal_a_walk_along_each_line(names, whole):
    frame, grid = histories(len(names), whole), {name: GRID[name] for name in names}
    assert_rates(population(frame).rates(**grid), *walk(frame, grid, UNTIL))


def test_the_routes_for_large_tables_agree(monkeypatch):
    for module, name in ((_cells, "DENSE"), (_cells, "CHUNK"), (_exposure, "CHUNK"), (_exposure, "_BLOCK")):
        monkeypatch.setattr(module, name, 40 if name == "_BLOCK" else 7)
    frame, grid = histories(9), {"period": range(41), "age": [0, 4], "duration": range(20), "by": "state"}
    assert_rates(population(frame).rates(**grid), *walk(frame, grid, UNTIL))


def anniversary(origin, age, months):
    def whole(count):
        year, month = divmod(origin.year * 12 + origin.month - 1 + count * months, 12)
        try:
            return origin.replace(year=year, month=month + 1)
        except ValueError:
            return datetime(year, month + 2, 1)

    return whole(int(age)) + (whole(int(age) + 1) - whole(int(age))) * (age % 1)


@pytest.mark.parametrize("hours", [24, 6])
@pytest.mark.parametrize(("unit", "months"), [("years", 12), ("months", 1), ("days", 0)])
def test_dated_rates_equal_a_walk_along_each_line(unit, months, hours):
    """Births crowd about the ends of January and February, in years on both sides of 1900, no leap year."""
    rng, rows = np.random.default_rng(hours), []

    def wait(days):
        return timedelta(hours=hours * int(rng.integers(0, days * 24 // hours)))

    def reaches(origin, age):
        return anniversary(origin, age, months) if months else origin + timedelta(days=age)

    for person in range(250):
        birth = datetime(int(rng.choice([1895, 1896, 1896, 1904])), int(rng.choice([1, 2, 2, 12])), 27)
        birth += wait(7) if person % 5 else wait(365)
        entry = reaches(birth, int(rng.integers(0, 3))) + wait(2)
        exit = reaches(entry, int(rng.integers(0, 9))) + wait(3)
        rows.append((person, birth, entry, exit, "death", entry))
    frame = pd.DataFrame(rows, columns=["id", "birth", "entry", "exit", "why", "stay"], dtype=object)
    period = [datetime(year, month, 1) for year in range(1895, 1912) for month in (1, 3)]
    until, length = datetime(1910, 2, 28), timedelta(days=365.25 * months / 12 or 1)
    people = population(frame, until=until, unit=unit)
    for grid in (
        {"period": period, "age": [0, 0.25, 1, 2, 3, 4, 4.5, 5, 8, 9]},
        {"period": period[::4], "age": [1, 4], "duration": [0, 1, 2, 4], "cohort": period[::3]},
    ):
        assert_rates(people.rates(**grid), *walk(frame, grid, until, reaches, length))


@pytest.mark.parametrize("seed", SEEDS)
def test_spans_and_censuses_determine_each_other(seed):
    frame = histories(seed)
    people = population(frame.sample(frac=1, random_state=0), until=None)
    times = range(-1, 90)
    censuses = {time: set(people.members(time).id) for time in times}
    assert censuses == {time: set(present(frame, time).id) for time in times}
    rebuilt = []
    for person in frame.id.unique():
        changes = [b for a, b in pairwise(times) if (person in censuses[a]) != (person in censuses[b])]
        rebuilt += [(person, a, b) for a, b in zip(changes[::2], [*changes[1::2], np.inf], strict=False)]
    spans = people.spans().fillna(np.inf).query("entry < exit")
    assert sorted(spans.itertuples()) == sorted(rebuilt)


@pytest.mark.parametrize("seed", SEEDS)
def test_subpopulations_lie_within_their_parent(seed):
    frame = histories(seed)
    people = population(frame)
    for time in range(0, 40, 5):
        now = present(frame, time)
        for part, expected in (
            (people.where(state=["a", "b"]), now.state != "c"),
            (people.where(frame.birth > 7), now.birth > 7),
            (people.cohort(5, 10), now.birth.between(6, 10)),
            (people.cohort(5, 10, of="entry"), now.stay.between(6, 10)),
            (people.aged(5, 10), (time - now.birth).between(5, 9)),
            (people.aged(5).where(state="a"), (time - now.birth >= 5) & (now.state == "a")),
        ):
            assert part.members(time).index.tolist() == now.index[expected].tolist()
        grid = {"age": range(40), "duration": [0, 2], "by": "state"}
        expected = Counter(cell_of(spell, time, grid) for spell in now.itertuples())
        assert people.census(time, **grid).to_dict() == expected


@pytest.mark.parametrize("boundary", ["earlier", "later"])
@pytest.mark.parametrize("seed", SEEDS)
def test_the_demographic_equation_holds_on_boundaries(seed, boundary):
    frame, times = histories(seed), range(0, 41, 2)
    people = population(frame, boundary=boundary)
    for part in (people, people.where(state="a"), people.aged(3, 9), people.cohort(4, 9)):
        terms = part.balance(times, by="state")
        gains = terms.entries + terms.in_migrants + terms.moves_in
        assert (terms.start + gains - terms.exits - terms.out_migrants - terms.moves_out).equals(terms.end)
        summed = terms.groupby("period").sum()
        assert summed.moves_in.equals(summed.moves_out)
        assert summed.drop(columns=["moves_in", "moves_out"]).equals(part.balance(times))
    terms, shift = people.balance(times), 0.5 * (boundary == "later")
    assert terms.end.tolist() == [len(present(frame, time - shift)) for time in times[1:]]
    deaths = frame.exit[frame.why == "death"] + shift
    assert terms.exits.tolist() == [((a < deaths) & (deaths <= b)).sum() for a, b in pairwise(times)]


def test_endpoints_and_kinds_of_entry_and_exit():
    frame = pd.DataFrame(
        [
            ("born", 5, 5, None, None),
            ("died", 0, 0, 5, "death"),
            ("visited", 0, 2, 3, "left"),
            ("moved", 0, 0, 4, "left"),
            ("moved", 0, 4, 9, "death"),
        ],
        columns=["id", "birth", "entry", "exit", "why"],
    )
    people = population(frame)
    assert people.members(5).id.tolist() == ["born", "moved"]
    assert people.balance([0, 5, 10]).to_numpy().tolist() == [[2, 1, 1, 1, 1, 2], [2, 0, 0, 1, 0, 1]]
    assert people.rates(period=[0, 5, 10], age=[0, 5]).events.loc[0].to_dict() == {0: 0, 5: 1}
    assert np.isnan(people.rates(period=[0, 5], age=[0, 5]).rate[0, 5])
    assert people.rates("entries", period=[0, 5]).rate.item() == 1 / 11
    assert people.rates(reasons="left").events.item() == 2
    # The erratum: the visitor is a net exit but no net entry, so the sets balance and their sizes do not.
    change = people.net_change(0, 5)
    assert (list(change.entries), list(change.exits)) == (["born"], ["died", "visited"])
    assert len(change.start) + len(change.entries) - len(change.exits) == len(change.end) - 1


def test_a_proper_exit_restarts_duration_and_since_overrides_it():
    frame = pd.DataFrame(
        {
            "id": 1,
            "wed": [0, 6],
            "entry": [2, 6],
            "exit": [6, 9],
            "how": ["came", "wed"],
            "split": [True, False],
        }
    )
    assert Spells(frame, id="id").census(7, duration=range(9)).index.item() == 5
    assert Spells(frame, id="id", exit_reason="split").census(7, duration=range(9)).index.item() == 1
    assert Spells(frame, id="id", since="wed").census(3, duration=range(9)).index.item() == 3
    for options in ({"since": "wed"}, {"entry_reason": "how", "proper_entries": "wed"}):
        terms = Spells(frame, id="id", exit_reason="split", **options).balance([0, 5, 10])
        assert (terms.in_migrants.tolist(), terms.entries.tolist()) == ([1, 0], [0, 1])


@pytest.mark.parametrize("seed", SEEDS)
def test_net_entries_and_exits_restore_the_set_identity(seed):
    frame = histories(seed)
    for start, end in pairwise(range(0, 41, 8)):
        change = population(frame).net_change(start, end)
        before, after = set(present(frame, start).id), set(present(frame, end).id)
        assert (set(change.start) | set(change.entries)) - set(change.exits) == set(change.end) == after
        assert set(change.entries) == after - before
        assert set(change.exits) == (before | set(frame.id[frame.entry.between(start + 1, end)])) - after


@pytest.mark.parametrize("seed", SEEDS)
def test_events_and_exposure_add_up(seed):
    people = population(histories(seed, whole=seed % 2))
    grid = {"period": range(-1, 41), "age": range(50), "cohort": range(-1, 21), "by": "state"}
    triangles = people.rates(**grid)[["events", "exposure"]]
    assert triangles.exposure.groupby(["state", "period", "age"]).size().max() <= 2
    for names in (["period", "age"], ["cohort", "age"], ["cohort", "period"], ["age"]):
        coarse = people.rates(**{name: grid[name] for name in names})[["events", "exposure"]]
        np.testing.assert_allclose(triangles.groupby(names).sum(), coarse)
    np.testing.assert_allclose(triangles.sum(), people.rates().iloc[0, :2])
    young = people.aged(3, 9).rates().iloc[0, :2]
    np.testing.assert_allclose(triangles.query("3 <= age < 9").sum(), young)
    np.testing.assert_allclose(triangles.loc["b"].sum(), people.where(state="b").rates().iloc[0, :2])


@pytest.mark.parametrize("seed", SEEDS)
def test_exposure_is_the_integral_of_the_census(seed):
    frame = histories(seed, whole=False, people=25)
    people = population(frame)
    times = sorted({7, 23, *(time for time in (*frame.entry, *frame.exit) if 7 < time < 23)})
    integral = sum(people.census((a + b) / 2).sum() * (b - a) for a, b in pairwise(times))
    assert people.exposure(period=[7, 23]).item() == pytest.approx(integral)


def test_an_empty_subpopulation_gives_empty_tables():
    frame = histories(0)
    nobody = population(frame).where(frame.birth < 0)
    assert nobody.rates(**GRID).empty
    assert nobody.census(5, age=AgeGroups.abridged(10)).empty
    assert nobody.spans().empty
    assert nobody.survival("age", by="state").empty
    assert nobody.life_table(age=[0, 5]).ex.isna().all()
    assert not nobody.balance([0, 10]).any(axis=None)
    assert nobody.transitions(0, 10, by="state").moves.shape == (0, 0)


def test_a_missing_category_loses_nobody():
    frame = histories(0).assign(state=lambda own: own.state.where(own.state != "a"))
    people = population(frame)
    assert people.exposure(by="state").sum() == pytest.approx(people.exposure().item())
    assert people.exposure(by=["state", "why"]).sum() == pytest.approx(people.exposure().item())


def test_births_by_order_in_a_worked_example():
    """Ann has a child before she is seen, twins, and a child as she dies. Bea has one while away."""
    women = pd.DataFrame(
        [("ann", 0, 20, 30, "death"), ("bea", 0, 18, 22, "left"), ("bea", 0, 26, None, None)],
        columns=["id", "birth", "entry", "exit", "why"],
    )
    births = pd.DataFrame({"id": ["ann"] * 4 + ["bea"] * 2, "on": [30, 19, 24, 24, 23, 45]})
    people = population(women)
    assert people.rates(births, time="on").iloc[0].tolist() == [3, 28, 3 / 28]
    waiting = people.by_order(births, time="on")
    rates = waiting.rates(by="order")
    assert rates.events.to_dict() == {1: 0, 2: 1, 3: 1, 4: 1}
    assert rates.exposure.to_dict() == {1: 4, 2: 4 + 14, 3: 0, 4: 6}
    second = waiting.where(order=2)
    assert second.exposure(duration=[0, 3, 5]).to_dict() == {0: 2, 3: 2 + 2, 5: 12}
    assert second.survival("duration").iloc[0].tolist() == [2, 1, 0.5, 1, 0.5]
    assert waiting.members(27).order.tolist() == [4, 2]


@pytest.mark.parametrize("seed", SEEDS)
def test_recurrent_events_count_once_in_the_state_that_they_end(seed):
    frame, rng = histories(seed), np.random.default_rng(seed)
    events = frame.sample(300, replace=True, random_state=seed)
    events = events.assign(on=events.birth + rng.integers(0, 25, 300))[["id", "on"]]
    expected = Counter()
    for person, time in events[events.on <= UNTIL].itertuples(index=False):
        holding = frame[(frame.id == person) & (frame.entry <= time) & ~(frame.exit < time)]
        expected.update(holding.state.iloc[:1])
    people = population(frame)
    rates = people.rates(events, time="on", by="state")
    assert rates.events.to_dict() == expected
    assert people.where(state="a").rates(events, time="on").events.item() == expected["a"]
    orders = people.by_order(events, time="on").rates(by=["state", "order"])
    np.testing.assert_allclose(orders.groupby("state").sum().iloc[:, :2], rates.iloc[:, :2])
    by_age = people.rates(events, time="on", age=[4, 9]).events[4]
    assert people.aged(4, 9).rates(events, time="on").events.item() == by_age


def advance(step):
    parts = {"entries": step.entries, "entry_survival": step.entry_survival, "entry_moves": step.entry_moves}
    return project(step.start, step.survival, step.moves, **parts)[1]


@pytest.mark.parametrize(
    "grid", [{"by": "state"}, {"by": "state", "age": range(0, 40, 5)}, {"cohort": [0, 5, 9]}]
)
@pytest.mark.parametrize("seed", SEEDS)
def test_measured_m_and_s_reproduce_the_closing_census(seed, grid):
    people = population(histories(seed))
    step = people.transitions(10, 15, **grid)
    np.testing.assert_allclose([step.moves.sum(axis=0), step.entry_moves.sum(axis=0)], 1)
    for found, time in ((step.start, 10), (advance(step), 15), (step.end, 15)):
        np.testing.assert_allclose(found, people.census(time, **grid).reindex(step.states, fill_value=0))


def test_m_and_s_in_a_worked_example():
    frame = pd.DataFrame(
        {
            "id": [1, 2, 2, 3, 4, 5, 5, 6],
            "entry": [0, 0, 3, 0, 0, 2, 4, 2],
            "exit": [20, 3, 20, 10, 20, 4, 20, 9],
            "state": list("aababbab"),
        }
    )
    step = Spells(frame, id="id").transitions(0, 10, by="state")
    assert step.survival.tolist() == [2 / 3, 1]
    assert step.moves.tolist() == [[0.5, 0], [0.5, 1]]
    np.testing.assert_equal(step.entry_survival, [np.nan, 0.5])
    assert step.entry_moves.tolist() == [[1, 1], [0, 0]]
    np.testing.assert_allclose(step.project(1), [[2, 2], [2 / 3 + 1, 2 / 3 + 2]])


@pytest.mark.parametrize("seed", SEEDS)
def test_m_and_s_by_age_chain_from_one_group_to_the_next(seed):
    frame = histories(seed, people=200)
    people = population(frame, until=100)
    for start, end in pairwise([0, 2, 5, 10]):
        step = people.transitions(start, end, along="age", by="state")
        # An exit at exactly x is in l_x, so the count is taken just before each birthday.
        reached = present(frame, frame.birth + end - 0.5).state.value_counts().sort_index()
        np.testing.assert_allclose(advance(step), reached)
        if start:
            assert step.start.sum() == len(present(frame, frame.birth + start - 0.5))
        else:
            assert step.start.sum() >= frame.id[frame.entry == frame.birth].nunique() > 0


def test_those_who_cannot_finish_an_age_group_are_not_taken_for_exits():
    frame = pd.DataFrame({"entry": [0, 0, 8], "exit": [None, 3, None]})
    assert Spells(frame, until=10).transitions(0, 5, along="duration").survival.item() == 0.5


def test_projection_by_age_is_the_leslie_matrix():
    survival, births = np.array([0.9, 0.8, 0.3]), np.array([0, 1.2, 0.4])
    moves, rates = [[0, 0, 0], [1, 0, 0], [0, 1, 1]], np.outer([1, 0, 0], births)
    leslie = np.array([0.95 * births, [0.9, 0, 0], [0, 0.8, 0.3]])
    path = project([5, 3, 1], survival, moves, entry_rates=rates, entry_survival=0.95, steps=6)
    np.testing.assert_allclose(path, [np.linalg.matrix_power(leslie, k) @ [5, 3, 1] for k in range(7)])


def test_projection_with_changing_rates_and_given_entries():
    path = project([100], [[0.5], [0.1]], [[[1]]], entries=[[10], [4]], steps=2, changing=True)
    assert path.ravel().tolist() == [100, 60, 10]
    assert project([0], 0.9, [[1]], entries=7, steps=400)[-1] == pytest.approx(7 / (1 - 0.9))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"moves": [[0.5, 0.5], [0, 1]]}, "Column 0 of moves sums to 0.5"),
        ({"moves": np.ones((1, 2))}, r"moves has shape \(1, 2\).*square"),
        ({"moves": [[2, 0], [-1, 1]]}, "moves has a negative"),
        ({"survival": [1.2, 1]}, "survival must lie between 0 and 1"),
        ({"survival": [1, np.nan]}, "survival is missing for state 1"),
        ({"population": [np.nan, 1]}, "population has a missing"),
        ({"population": 3}, "a count for each state"),
        ({"survival": np.ones((3, 2)), "entries": np.ones((4, 2))}, "do not broadcast"),
        ({"steps": 1.5}, "whole number"),
        ({"steps": 3, "changing": True}, "axis of 3 steps"),
        ({"entry_rates": np.full((2, 2), 1e200), "steps": 3}, "overflows"),
    ],
)
def test_a_bad_projection_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        project(**{"population": [1, 2], "survival": [1, 1], "moves": np.eye(2)} | changes)

"""Life tables from spells, against Feeney's (1990) definitions and against lifelines."""

import numpy as np
import pandas as pd
import pytest

from bayesdemog.core import InputError
from bayesdemog.core.spells import Spells, to_life_table

TIES = ["feeney", "kaplan-meier"]


def spells(entry, exit, died=1, **options):
    frame = pd.DataFrame({"birth": 0, "entry": entry, "exit": exit, "died": died})
    return Spells(frame, birth="birth", exit_reason="died", **options)


@pytest.mark.parametrize("ties", TIES)
@pytest.mark.parametrize("seed", range(3))
def test_complete_lifetimes_give_the_direct_table(seed, ties):
    lives = np.random.default_rng(seed).integers(0, 30, 200)
    ages = np.array([0, 1, 5, 10, 20, 25])
    table = spells(0, lives).life_table(age=ages, ties=ties)
    widths, left = np.diff(ages, append=1000), lives[:, None] - ages
    np.testing.assert_allclose(table.lx, (left >= 0).mean(axis=0))
    np.testing.assert_allclose(table.dx, ((left >= 0) & (left < widths)).mean(axis=0))
    # The erratum: a lifetime adds nothing to the groups after its end.
    np.testing.assert_allclose(table.Lx, np.clip(left, 0, widths).mean(axis=0))
    np.testing.assert_allclose(table.exposure, np.clip(left, 0, widths).sum(axis=0))
    np.testing.assert_allclose(table.ex, [own[own >= 0].mean() for own in left.T])
    np.testing.assert_allclose(table.lx[1:], np.cumprod(1 - table.qx)[:-1])
    assert (table.dx.sum(), table.Tx[0]) == pytest.approx((1, lives.mean()))

    # The erratum: lx is the product over z < x, and that over z <= x is the share beyond x.
    curve = spells(0, lives).survival("age", ties=ties)
    np.testing.assert_allclose(curve.lx, [(lives >= age).mean() for age in curve.index])
    np.testing.assert_allclose(curve.beyond, [(lives > age).mean() for age in curve.index])


def observed(seed, whole, size=400):
    rng = np.random.default_rng(seed)
    entry = rng.uniform(0, 15, size) * (rng.random(size) < 0.6)
    lived = rng.exponential(10, size)
    entry, lived = (np.ceil(entry), np.ceil(lived)) if whole else (entry, lived)
    return entry, entry + lived, rng.random(size) < 0.7


@pytest.mark.parametrize(
    ("whole", "ties"), [(True, "kaplan-meier"), (False, "kaplan-meier"), (False, "feeney")]
)
def test_late_entry_and_censoring_agree_with_lifelines(whole, ties):
    from lifelines import KaplanMeierFitter

    entry, exit, died = observed(0, whole)
    fitted = KaplanMeierFitter().fit(exit, died, entry=entry)
    people = spells(entry, exit, died)
    curve = people.survival("age", ties=ties)
    np.testing.assert_allclose(curve.beyond, fitted.predict(curve.index + 1e-9), atol=1e-12)
    table = people.life_table(age=range(0, 35, 5), ties=ties)
    np.testing.assert_allclose(table.lx[1:], fitted.predict(table.index[1:] - 1e-9))
    steps = np.unique([0, 30, *exit[exit < 30]])
    assert table.Lx.iloc[:-1].sum() == pytest.approx(fitted.predict(steps[:-1]) @ np.diff(steps))


def test_a_period_table_agrees_with_lifelines_on_clipped_spells():
    from lifelines import KaplanMeierFitter

    entry, exit, died = observed(1, whole=False, size=2000)
    birth = np.random.default_rng(2).uniform(1970, 2010, entry.size)
    frame = pd.DataFrame({"birth": birth, "entry": birth + entry, "exit": birth + exit, "died": died})
    table = Spells(frame, birth="birth", exit_reason="died").life_table(age=range(25), period=(2000, 2005))
    seen = frame[(frame.exit > 2000) & (frame.entry < 2005)]
    fitted = KaplanMeierFitter().fit(
        seen.exit.clip(upper=2005) - seen.birth,
        seen.died & (seen.exit <= 2005),
        entry=seen.entry.clip(lower=2000) - seen.birth,
    )
    np.testing.assert_allclose(table.lx, fitted.predict(table.index))


@pytest.mark.parametrize("seed", range(3))
def test_feeneys_rule_is_his_chain_of_subintervals(seed):
    """Section 14: cut at every migration; in-migrants at a cut are present there, and out-migrants not."""
    entry, exit, died = observed(seed, whole=True)
    cuts = np.unique([0, 10, 20, 30, *entry, *exit[~died]])
    alive, expected = 1.0, {}
    for start, end in zip(cuts[cuts <= 30], cuts[1:], strict=False):
        expected[start] = alive
        present = (entry <= start) & np.where(died, exit >= start, exit > start)
        alive *= 1 - (present & died & (exit < end)).sum() / present.sum()
    table = spells(entry, exit, died).life_table(age=[0, 10, 20, 30])
    np.testing.assert_allclose(table.lx, [expected[age] for age in table.index])


def test_the_two_rules_for_ties():
    people = spells([0, 0, 0, 0, 5], [5, 5, 5, 9, 9], [1, 0, 0, 1, 1])
    assert [people.survival("age", ties=ties).at_risk[5] for ties in TIES] == [3, 4]


@pytest.mark.parametrize("ties", TIES)
def test_those_present_at_the_end_of_a_period_were_at_risk_then(ties):
    people = spells(0, [2, 5, 9, 9])
    assert people.survival("age", period=(2, 5), ties=ties).qx.to_dict() == {5: 1 / 3}
    assert spells(0, [2, 5, 9, 9], until=5).survival("age", ties=ties).qx.to_dict() == {2: 1 / 4, 5: 1 / 3}
    later = spells(0, [2, 5, 9, 9], boundary="later")
    assert later.survival("age", period=(2, 5), ties=ties).qx.to_dict() == {2: 1 / 4}


@pytest.mark.parametrize("ties", TIES)
def test_extra_cuts_change_nothing(ties):
    entry, exit, died = observed(3, whole=True)
    people = spells(entry, exit, died)
    coarse, fine = (people.life_table(age=range(0, 31, step), ties=ties) for step in (10, 1))
    np.testing.assert_allclose(fine.loc[coarse.index, ["lx", "Tx", "ex"]], coarse[["lx", "Tx", "ex"]])
    middle = np.random.default_rng(0).integers(entry, exit + 1)
    whole = pd.DataFrame({"id": range(entry.size), "birth": 0, "entry": entry, "exit": exit, "died": died})
    halves = pd.concat([whole.assign(entry=middle), whole.assign(exit=middle, died=False)])
    split = Spells(halves, id="id", birth="birth", exit_reason="died")
    pd.testing.assert_frame_equal(split.life_table(age=range(31), ties=ties), fine)


def test_causes_multiply_and_deletion_leaves_the_other_hazard():
    rng = np.random.default_rng(4)
    pox, other = rng.exponential(1 / 0.05, 20_000), rng.exponential(1 / 0.02, 20_000)
    frame = pd.DataFrame(
        {"entry": 0, "exit": np.minimum(pox, other), "why": np.where(pox < other, "pox", "other")}
    )
    people, ages = Spells(frame, exit_reason="why", proper_exits=["pox", "other"]), np.arange(0, 40, 5)
    alone, deleted = (
        people.life_table(duration=ages, **{option: "pox"}) for option in ("reasons", "without")
    )
    np.testing.assert_allclose(alone.lx * deleted.lx, people.life_table(duration=ages).lx)
    # The erratum: survival is exp(-hazard x). The tolerance is three standard errors at the last age.
    np.testing.assert_allclose(deleted.lx, np.exp(-0.02 * ages), atol=0.018)


def test_where_nobody_is_at_risk():
    people = spells([0, 0, 6, 6, 6], [1, 3, 8, 12, 13], [1, 0, 1, 1, 0])
    ages = [0, 2, 7, 10]
    for call in (lambda: people.life_table(age=ages), lambda: people.survival("age")):
        with pytest.raises(InputError, match="Nobody is at risk from age 3 to 6"):
            call()
    unknown = people.life_table(age=ages, gaps="unknown")
    np.testing.assert_allclose(unknown.qx, [1 / 2, np.nan, 1 / 3, 1])
    np.testing.assert_allclose(unknown.lx, [1, 1 / 2, np.nan, np.nan])
    np.testing.assert_allclose(unknown.ex, [np.nan, np.nan, (1 + 2 * 3) / 3 + 2 / 3 * 5, 5])
    np.testing.assert_allclose(people.survival("age", gaps="unknown").lx, [1, np.nan, np.nan])
    np.testing.assert_allclose(people.life_table(age=ages, gaps="bridge").lx, [1, 1 / 2, 1 / 2, 1 / 3])
    np.testing.assert_allclose(people.life_table(age=[6, 13, 14], gaps="bridge").lx, [1, 1 / 3, np.nan])
    with pytest.raises(InputError, match="Nobody is at risk for a time at age 2-6"):
        to_life_table(unknown)


def test_an_extinct_cohort_is_no_gap():
    table = spells(0, [1, 3]).life_table(age=[0, 2, 4, 6])
    np.testing.assert_allclose(
        table[["lx", "Tx", "ex"]].T, [[1, 0.5, 0, 0], [2, 0.5, 0, 0], [2, 1, np.nan, np.nan]]
    )
    with pytest.raises(InputError, match="Nobody survives the group at age 2-3"):
        to_life_table(table)


def test_tables_by_group_and_as_the_packages_life_table():
    entry, exit, died = observed(5, whole=False, size=2000)
    frame = pd.DataFrame({"birth": 0, "entry": entry, "exit": exit, "died": died, "sex": ["f", "m"] * 1000})
    people, ages = Spells(frame, birth="birth", exit_reason="died"), [0, 1, *range(5, 35, 5)]
    both, table = people.life_table(age=ages, by="sex"), people.where(sex="m").life_table(age=ages)
    pd.testing.assert_frame_equal(both.loc["m"], table)
    converted = to_life_table(table, "male")
    for column in ("qx", "lx", "dx", "Lx", "Tx", "ex"):
        np.testing.assert_allclose(getattr(converted, column), table[column])
    assert to_life_table(table, close=4).ex[-1] == 4
    assert to_life_table(table, close="constant").mx[-1] == pytest.approx(
        people.where(sex="m").rates(age=ages).rate[30]
    )
    with pytest.raises(InputError, match="a table for each group"):
        to_life_table(both)
    with pytest.raises(InputError, match="no exits"):
        to_life_table(spells(0, [1, 9], [1, 0]).life_table(age=[0, 5]))


def test_dated_lifetimes_end_on_exact_birthdays():
    frame = pd.DataFrame({"entry": ["1999-03-01", "2000-02-29"], "exit": ["2000-03-01", "2003-03-01"]})
    table = Spells(frame).life_table(duration=range(4))
    assert (table.lx.tolist(), table.events.tolist(), table.ex[0]) == ([1, 1, 0.5, 0.5], [0, 1, 0, 1], 2)

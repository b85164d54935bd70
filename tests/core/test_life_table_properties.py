"""What holds of every life table."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from bayesdemog.core import AgeGroups, LifeTable, model_life_table

GRIDS = [
    AgeGroups.abridged(30),
    AgeGroups.five_year(30),
    AgeGroups.single_year(8),
    AgeGroups([17, 20, 30, 31]),
]
RULES = st.fixed_dictionaries(
    {
        "sex": st.sampled_from(["female", "male", "both"]),
        "a0": st.sampled_from(["andreev-kingkade", "coale-demeny"]),
        "ax": st.sampled_from(["greville", "constant-hazard"]),
    }
)


@st.composite
def schedules(draw, most):
    """Age groups, and rates that are zero or spread over orders of magnitude."""
    ages = draw(st.sampled_from(GRIDS))
    positive = st.floats(-6, np.log10(most)).map(lambda power: 10**power)
    closed = draw(st.lists(st.just(0.0) | positive, min_size=len(ages) - 1, max_size=len(ages) - 1))
    return ages, np.array([*closed, draw(positive)])


@given(schedules(most=1e12), RULES)
def test_columns_agree_however_high_the_rates(schedule, rules):
    ages, mx = schedule
    table = LifeTable.from_mx(mx, ages, **rules)
    assert all(np.isfinite(column).all() for column in table.columns().values())
    assert ((table.qx >= 0) & (table.qx <= 1)).all()
    assert_allclose(table.mx, mx, rtol=1e-8)
    assert table.dx.sum() == pytest.approx(1)
    assert_allclose(table.Tx, table.ex * table.lx, atol=1e-200)
    assert (table.dx * (np.array(ages.starts) + table.ax)).sum() == pytest.approx(
        ages.starts[0] + table.ex[0]
    )


@given(schedules(most=0.5), RULES)
def test_round_trips(schedule, rules):
    ages, mx = schedule
    table = LifeTable.from_mx(mx, ages, **rules)
    for again in (
        LifeTable.from_qx(table.qx, ages, close=table.ex[-1], **rules),
        LifeTable.from_lx(table.lx * 100_000, ages, close=table.ex[-1], **rules),
        LifeTable.from_mx(mx, ages, ax=table.ax[:-1]),
        LifeTable.from_qx(table.qx, ages, ax=table.ax[:-1], close=table.ex[-1]),
    ):
        assert_allclose(again.mx, mx, rtol=1e-7)
    assert_allclose(LifeTable.from_Lx(table.Lx, ages, radix=1, exact=True, **rules).lx, table.lx, atol=1e-8)


@given(schedules(most=0.5), RULES)
def test_Lx_comes_back_unchanged_whatever_rules_made_it(schedule, rules):
    ages, mx = schedule
    Lx = LifeTable.from_mx(mx, ages, **rules).Lx
    assert_allclose(LifeTable.from_Lx(Lx, ages, radix=1).Lx, Lx, rtol=1e-8)


@given(schedules(most=100), RULES)
def test_higher_rates_leave_fewer_alive(schedule, rules):
    ages, mx = schedule
    lower, higher = LifeTable.from_mx([mx, 1.2 * mx], ages, **rules).lx
    assert (higher <= lower).all()


@pytest.mark.parametrize("ages", [AgeGroups.abridged(85), AgeGroups.five_year(85)])
@pytest.mark.parametrize("column", ["mx", "qx", "lx", "Lx"])
def test_a_batch_is_its_tables_one_by_one(ages, column):
    values = getattr(
        model_life_table("south", "male", level=[[2, 9, 14], [17, 20, 24]]).regroup(ages), column
    )
    build = getattr(LifeTable, f"from_{column}")
    batch = build(values, ages, "male")
    assert batch.shape == (2, 3)
    for index in np.ndindex(2, 3):
        alone = build(values[index], ages, "male")
        assert_allclose(batch[index].Lx, alone.Lx, rtol=1e-12)
        assert batch.entropy[index] == pytest.approx(alone.entropy)
        assert_allclose(batch.extend(100).lx[index], alone.extend(100).lx)


@pytest.mark.parametrize("ages", [AgeGroups.abridged(85), AgeGroups.five_year(85)])
def test_Lx_of_a_real_schedule_round_trips_by_default(ages):
    mx = model_life_table("general", "female", e0=[30, 45, 60, 75]).regroup(ages).mx
    table = LifeTable.from_mx(mx, ages, "female")
    assert_allclose(LifeTable.from_Lx(table.Lx, ages, "female").mx, mx, rtol=1e-8)

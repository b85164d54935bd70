"""Life tables a second, in one call. Run with: pytest tests/benchmarks/test_life_table_speed.py -s"""

import time
from timeit import repeat

import numpy as np

from bayesdemog.core import LifeTable, model_life_table

TABLES = 200_000


def test_200_000_abridged_tables_a_second():
    west = model_life_table("west", "female", level=13)
    mx = west.mx * np.random.default_rng(1).lognormal(0, 0.3, (TABLES, len(west.ages)))

    def every_column():
        return LifeTable.from_mx(mx, west.ages, "female").columns()

    # Processor time, so that other work on the machine does not count.
    rate = TABLES / min(repeat(every_column, timer=time.process_time, number=1, repeat=3))
    print(f"\n{rate:,.0f} abridged life tables a second, with every column")
    assert rate >= 200_000

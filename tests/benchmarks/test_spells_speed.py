"""Rates by single year of age and calendar year from millions of spells.

Run with: pytest tests/benchmarks/test_spells_speed.py -s
"""

import json
import resource
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import pytest

from bayesdemog.core.spells import Spells


def lives(size, kind):
    """Born from 1850 to 2020 and living 75 years on average. A third enter late, and a tenth emigrate."""
    rng = np.random.default_rng(1)
    birth, length = rng.uniform(1850, 2020, size), 82 * rng.weibull(5, size)
    entry = birth + length * rng.random(size) * (rng.random(size) < 1 / 3)
    times = {"birth": birth, "entry": entry, "exit": np.where(birth + length < 2025, birth + length, np.nan)}
    if kind == "dates":
        for name, years in times.items():
            times[name] = np.floor((years - 1970) * 365.2425).astype("datetime64[D]").astype("datetime64[ns]")
    died = (birth + length < 2025) & (rng.random(size) < 0.9)
    return pd.DataFrame({"id": rng.permutation(size), **times, "died": died})


def measure(size, kind):
    frame = lives(size, kind)
    # Processor time, so that other work on the machine does not count.
    start = time.process_time()
    people = Spells(frame, id="id", birth="birth", exit_reason="died", until=2025)
    rates = people.rates(period=range(1849, 2026), age=range(111))
    seconds = time.process_time() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)

    until, year = (pd.Timestamp("2025"), pd.Timedelta(days=365.25)) if kind == "dates" else (2025, 1)
    lived = ((frame.exit.fillna(until) - frame.entry) / year).clip(lower=0).sum()
    assert rates.exposure.sum() == pytest.approx(lived, rel=1e-10)
    assert rates.events.sum() == frame.died.sum()
    return seconds, peak, lived


@pytest.mark.parametrize("kind", ["numbers", "dates"])
@pytest.mark.parametrize("millions", [1, 10], ids=["one", "ten"])
def test_five_seconds_and_a_gigabyte_for_each_million(millions, kind):
    done = subprocess.run([sys.executable, __file__, str(millions), kind], stdout=subprocess.PIPE, check=True)
    seconds, peak, lived = json.loads(done.stdout)
    print(f"\n{millions} million spells, {kind}, {lived:,.0f} person-years: {seconds:.1f} s, {peak:,.0f} MB")
    assert seconds <= 5 * millions
    assert peak <= 1000 * millions


if __name__ == "__main__":
    print(json.dumps(measure(int(sys.argv[1]) * 1_000_000, sys.argv[2])))

"""The speed and memory of `estimate`, as ratios where they can be. Run on an idle machine."""

import os
import subprocess
import sys
import time
from statistics import median

import pytest

import bayesdemog as bd

COMMAND = [sys.executable, "-m", "bayesdemog", "estimate"]


def run(command):
    """Seconds on the clock, seconds of processor time, and peak memory in MB (on Linux)."""
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    assert status == 0
    return time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def test_example_against_importing_the_scientific_stack():
    example = [*COMMAND, "--example", "colombia-1965"]
    imports = [sys.executable, "-c", "import numpy, pandas, scipy.optimize, xarray"]
    ours, theirs = map(median, zip(*((run(example)[0], run(imports)[0]) for _ in range(9)), strict=True))
    print(f"\nexample {ours:.2f} s, imports {theirs:.2f} s, ratio {ours / theirs:.2f}")
    assert ours <= 2 * theirs


def test_batch_time_and_memory(data_dir, tmp_path):
    folder = data_dir / "benchmark"
    inputs = [folder / "one_census.csv", "--child-mortality", folder / "child_mortality.csv"]
    _, seconds, megabytes = run([*COMMAND, *inputs, "--by", "id", "--csv", tmp_path / "out.csv"])
    print(f"\n417 censuses: {seconds / 417:.3f} s of one core each, {megabytes:.0f} MB")
    assert megabytes < 1000


@pytest.mark.filterwarnings("ignore::bayesdemog.FitWarning")
def test_direct_against_nuts(data_dir):
    censuses = list(bd.read_censuses(data_dir / "benchmark/one_census.csv", by="id").values())[::80]
    costs = {}
    for sampler in ("direct", "nuts"):
        start = time.perf_counter()
        bd.estimate(censuses[0], sampler=sampler, seed=1)
        print(f"\n{sampler}: first fit, with any compiling, {time.perf_counter() - start:.1f} s")
        start = time.process_time()
        # With this many draws NUTS thins none away.
        fits = [bd.estimate(census, sampler=sampler, draws=4000, seed=1) for census in censuses]
        effective = sum(fit.diagnostics.effective_draws for fit in fits)
        costs[sampler] = 1000 * (time.process_time() - start) / effective
        print(f"{sampler}: {costs[sampler]:.3f} s of one core per 1,000 effective draws")
    assert costs["nuts"] >= 20 * costs["direct"]

"""Batches of 400 and 4,000, and files of growing size. Run on an idle machine with two cores or more."""

import subprocess
import sys
import time
from contextlib import suppress

import pandas as pd
import psutil
import pytest


def run(*arguments):
    """Seconds on the clock, and the peak memory in MB of the process and all its workers together."""
    start, peak = time.perf_counter(), 0
    process = psutil.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(
                peak, sum(one.memory_info().rss for one in (process, *process.children(recursive=True)))
            )
        time.sleep(0.1)
    assert process.returncode == 0
    return time.perf_counter() - start, peak / 1e6


@pytest.fixture
def populations(data_dir, tmp_path):
    """Writes a file of so many real censuses, repeated under new ids."""
    rows = pd.read_csv(data_dir / "benchmark/one_census.csv")
    first = rows[rows.id.isin(rows.id.unique()[:400])]

    def write(size):
        path = tmp_path / f"{size}.csv"
        pd.concat(first.assign(id=first.id + f"-{copy}") for copy in range(size // 400)).to_csv(
            path, index=False
        )
        return path

    return write


def test_batches(populations, tmp_path):
    found = {}
    for size, jobs in ((400, 1), (400, 2), (4000, 2)):
        outputs = ["--csv", tmp_path / f"{size}-{jobs}.out", "--report", tmp_path / "report.html"]
        command = ["-m", "bayesdemog", "estimate", populations(size), "--by", "id", "--jobs", str(jobs)]
        found[size, jobs] = run(*command, *outputs)
        print("\n{} populations, {} jobs: {:.0f} s, {:.0f} MB".format(size, jobs, *found[size, jobs]))
    speed_up, growth = found[400, 1][0] / found[400, 2][0], found[4000, 2][0] / found[400, 2][0]
    print(f"two cores are {speed_up:.2f} times as fast; ten times the batch takes {growth:.1f} times as long")
    assert (tmp_path / "400-1.out").read_bytes() == (tmp_path / "400-2.out").read_bytes()
    assert speed_up >= 1.6
    assert growth <= 11
    assert max(memory for _, memory in found.values()) < 2000


def test_reading_grows_in_line_with_the_file(populations):
    script = "import sys, bayesdemog as bd; bd.read_censuses(sys.argv[1], by='id')"
    (seconds, memory), (longer, more) = (run("-c", script, populations(size)) for size in (4000, 40_000))
    print(f"\n4,000 censuses: {seconds:.1f} s, {memory:.0f} MB; 40,000: {longer:.1f} s, {more:.0f} MB")
    assert longer <= 12 * seconds
    assert more <= 10 * memory

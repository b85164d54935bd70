import os
import subprocess
import sys

import pytest

# Python discards what a finaliser raises, and so what a signal's handler raises during one.
PROGRAM = """
import signal, time
from bayesdemog import cli

signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts with it ignored
signal.signal(signal.SIGHUP, signal.SIG_DFL)

class Doomed:
    def __del__(self):
        {finaliser}

@cli._app.command()
def work():
    try:
        Doomed()
        for _ in range({steps}):
            time.sleep(0.01)
        print("finished")
    finally:
        print("tidied")

cli.main()
"""
pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs signals")


def work(finaliser, steps):
    program = PROGRAM.format(finaliser=finaliser, steps=steps)
    return subprocess.run([sys.executable, "-c", program, "work"], capture_output=True, text=True)


@pytest.mark.parametrize(("name", "status"), [("SIGTERM", 143), ("SIGHUP", 129), ("SIGINT", 130)])
def test_a_signal_during_a_finaliser_still_stops_the_run(name, status):
    done = work(f"signal.raise_signal(signal.{name})", 1000)
    assert (done.returncode, done.stdout, done.stderr) == (status, "tidied\n", "")


def test_another_failure_of_a_finaliser_is_told_and_stops_nothing():
    done = work("1 / 0", 20)
    assert (done.returncode, done.stdout) == (0, "finished\ntidied\n")
    assert "ZeroDivisionError" in done.stderr

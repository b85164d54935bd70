"""Estimating many populations: in this process, on several cores, or on a Dask cluster."""

import threading
from collections.abc import Generator
from contextlib import ExitStack
from dataclasses import dataclass, replace
from typing import NamedTuple

from .._version import __version__
from ..bayes import Priors
from ..bayes._estimate import fit_quietly
from ..bayes._inputs import gather
from ..bayes.priors import ModelName
from ..core import InputError
from ..report._section import Result
from ._inputs import Case

_CONNECT_SECONDS = 10
_MOST_FITS_WAITING = 100
# The limit on BLAS threads, on which the last digits depend, is one setting for a whole process.
_ONE_AT_A_TIME = threading.Lock()


@dataclass(frozen=True)
class Settings:
    priors: Priors
    model: ModelName
    sampler: str
    draws: int
    seed: int
    # Whether the fits are needed too. Each is thousands of times the size of its results.
    keep_fits: bool
    version: str = __version__


class Failure(NamedTuple):
    text: str
    bad_input: bool = False


def estimate_one(name: str, case: Case, settings: Settings) -> Result | Failure:
    if settings.version != __version__:
        return Failure(
            f"a worker has bayesdemog {__version__}, not {settings.version}. Install the same on all."
        )
    try:
        with _ONE_AT_A_TIME:
            evidence = None, case.child_mortality, case.life_table
            inputs = gather(case.census, *evidence, settings.priors, settings.model)
            result = Result.of(name, fit_quietly(inputs, settings.sampler, settings.draws, settings.seed))
    except InputError as error:
        return Failure(str(error), bad_input=True)
    except Exception as error:  # one population's failure must not cost the others their results
        return Failure(f"{error!r}. Please report this.")
    return result if settings.keep_fits else replace(result, fit=None)


def estimate_each(
    cases: dict[str, Case], settings: Settings, jobs: int | None, scheduler: str | None
) -> Generator[Result | Failure, None, None]:
    """One outcome for each case, in their order. If the workers are lost, those left fail."""
    if scheduler is None and (jobs in (None, 1) or len(cases) < 2):
        yield from (estimate_one(name, case, settings) for name, case in cases.items())
        return
    import joblib

    with ExitStack() as stack:
        if scheduler is not None:
            _connect(scheduler, stack)
        elif jobs is not None:
            jobs = min(joblib.effective_n_jobs(jobs), len(cases))
        tasks = [joblib.delayed(estimate_one)(name, case, settings) for name, case in cases.items()]
        # Workers do not wait for their results to be taken, so fits could pile up behind a slow one.
        done, size = 0, _MOST_FITS_WAITING if settings.keep_fits else len(tasks)
        try:
            while done < len(tasks):
                for outcome in joblib.Parallel(jobs or -1, return_as="generator")(tasks[done : done + size]):
                    done += 1
                    yield outcome
        except Exception as error:
            cause = " ".join(f"{type(error).__name__}: {error}".split())[:200]
            yield from [Failure(f"the workers stopped before this was done ({cause}).")] * (len(cases) - done)


def _connect(address: str, stack: ExitStack) -> None:
    import joblib

    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask. Install bayesdemog with its extra, [dask].") from None
    try:
        stack.enter_context(Client(address, timeout=_CONNECT_SECONDS))
    except (OSError, ValueError) as error:
        raise InputError(
            f"--scheduler {address}: no Dask scheduler answers there ({error}). "
            "Give the address that `dask scheduler` prints."
        ) from None
    stack.enter_context(joblib.parallel_config("dask"))

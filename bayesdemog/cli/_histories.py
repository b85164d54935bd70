"""`bayesdemog forecast --history`: from a folder of histories to forecasts and their scores."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeAlias

import typer

from ..core import InputError
from ..core._arrays import whole_number
from ..forecast import Backtest, History, WorldParameters, backtesting
from ..forecast._refit import fit_quietly
from ..forecast.world import shipped
from ..indirect._display import aligned, wrapped
from ..io._history import read_each_history
from ..io._notes import some
from ..io._words import fold
from ..report import _outlook
from ..report._outlook import Outlook
from ..report._page import MOST_IN_FULL, Run, write_forecast_page
from . import _inputs, _outlooks, _screen
from ._fitting import Fitting, check_jobs
from ._options import flag, option
from ._outlooks import Wanted
from ._outputs import check_paths, for_the_report, write_table, write_tables

if TYPE_CHECKING:
    import pandas as pd

# By name: the history up to the origin, and the whole of it.
Chosen: TypeAlias = Mapping[str, tuple[History, History]]
# The options of `estimate` that serve a history too.
_SHARED = ("place", "jobs", "draws", "seed", "csv", "report")


@dataclass(frozen=True)
class Past:
    history: Annotated[
        str | None, option("DIR", "Start from these countries' series, and not from a census.")
    ] = None
    origin: Annotated[
        str | None,
        typer.Option("--from", metavar="YEAR", help="The history's year to start from. By default its last."),
    ] = None
    refit: Annotated[
        bool, flag("--refit", "Fit the world's parameters to the history up to --from. Takes minutes.")
    ] = False
    save_world: Annotated[str | None, option("OUT.npz", "Keep those parameters, for --world.")] = None
    scores: Annotated[
        str | None, option("OUT", "Write the back-test's scores, where the history runs on.")
    ] = None


def _check(given: Fitting, past: Past, wanted: Wanted) -> None:
    for name, value in vars(given).items():
        if name not in _SHARED and value not in (getattr(Fitting, name), []):
            typed = value if name in ("census", "second") else f"--{name.replace('_', '-')}"
            raise InputError(f"A forecast starts from a census or from --history. Leave out that or {typed}.")
    for wrong, text in (
        (wanted.coverage, "--coverage is for a census, and a history is taken as complete. Leave it out."),
        (
            past.refit and wanted.world,
            "--refit makes the world's parameters, and --world gives them. Keep one.",
        ),
        (past.save_world and not past.refit, "--save-world keeps what --refit makes. Add that."),
        (past.scores and wanted.scenario, "--scores is for forecasts, and a projection has no intervals."),
    ):
        if wrong:
            raise InputError(text)
    check_jobs(given.jobs)
    whole_number(given.draws, 10, "--draws")
    whole_number(given.seed, 0, "--seed")


def _picked(found: Mapping[str, History | InputError], places: list[str] | None, folder: str) -> list[str]:
    names = {code: one.name if isinstance(one, History) else "" for code, one in found.items()}
    chosen = []
    for place in places or ():
        codes = [code for code, name in names.items() if fold(place) in (fold(code), fold(name))]
        codes = codes or [
            code
            for code, one in found.items()
            if isinstance(one, InputError) and fold(place) in fold(str(one))
        ]
        if not codes:
            like = [name for name in names.values() if fold(place) in fold(name)]
            known = some(like or [name or code for code, name in names.items()])
            raise InputError(f"{folder} has no place {place!r}. It has {known}.")
        chosen += codes
    return list(dict.fromkeys(chosen or found))


def _one(
    name: str, start: History, whole: History, wanted: Wanted, given: Fitting, keep: bool
) -> "tuple[Outlook, pd.DataFrame | None] | InputError":
    """And its rows for a back-test."""
    try:
        outlook = wanted.outlook(name, start, given.draws, given.seed)
    except InputError as error:
        return InputError(f"{start.name or name}: {error}")
    assert outlook.forecast is not None
    scored = _can_be_scored(start, whole, wanted)
    rows = backtesting.outcomes(name, outlook.forecast, whole) if scored else None
    return outlook if keep else outlook.light(), rows


def _can_be_scored(start: History, whole: History, wanted: Wanted) -> bool:
    assert wanted.to is not None
    return wanted.scenario is None and whole.years[-1] > start.years[-1] <= wanted.to - 5


def run(given: Fitting, past: Past, wanted: Wanted) -> None:
    assert past.history is not None
    _check(given, past, wanted)
    origin = None if past.origin is None else _outlooks.year(past.origin, "--from")
    with _inputs.notes_kept() as notes:
        found, tables = read_each_history(past.history, origin)
    inputs = [*tables, *wanted.files]
    paths = {
        "--csv": given.csv,
        "--report": given.report,
        "--save-world": past.save_world,
        "--scores": past.scores,
    }
    check_paths(paths | wanted.further, inputs)
    sound = {
        name: (one.until(one.years[-1] if origin is None else origin), one)
        for name, one in found.items()
        if isinstance(one, History)
    }
    names = _picked(found, given.place, past.history)
    chosen = {name: sound[name] for name in names if name in sound}
    failures = [str(found[name]) for name in names if name not in sound]
    _refuse_early(chosen, failures, given, past, wanted)
    for text in _screen.condensed(notes):
        _screen.tell("Note", text)
    if past.refit:
        world = _refit(
            [start for start, _ in sound.values()], len(found) - len(sound), given.seed, past.save_world
        )
        wanted = replace(wanted, world=world)

    outlooks, backtest = _forecast(chosen, wanted, given, failures)
    if outlooks:
        write_tables(outlooks, given.csv, wanted.further)
    if backtest and past.scores:
        write_table(backtest.summary(), past.scores)
    if outlooks and given.report:
        told = for_the_report(Run(_command(given, past, wanted), inputs, failures=failures), notes)
        write_forecast_page(outlooks, backtest, given.report, None, told)
    if failures:
        _screen.tell(
            "Error", f"{len(failures):,} of {len(failures) + len(outlooks):,} populations have no result."
        )
        raise typer.Exit(1 if outlooks else 2)


def _refuse_early(chosen: Chosen, failures: list[str], given: Fitting, past: Past, wanted: Wanted) -> None:
    """A refit takes minutes, so what can be refused is refused first."""
    for text in failures[: None if chosen else 3]:
        _screen.tell("Error", text)
    if not chosen:
        if len(failures) > 3:
            _screen.tell("Error", f"None of the {len(failures):,} histories can be used.")
        raise typer.Exit(2)
    name = next(iter(chosen))
    replace(wanted, further={}).outlook(name, chosen[name][0], 10, given.seed)
    if past.scores and not any(_can_be_scored(*both, wanted) for both in chosen.values()):
        raise InputError("--scores needs a history that runs on after the start. Give an earlier --from.")


def _refit(histories: list[History], faulty: int, seed: int, path: str | None) -> WorldParameters:
    if faulty:
        _screen.tell("Warning", f"{faulty:,} histories have faults, and are left out of the refit.")
    world = fit_quietly(histories, seed)
    _screen.tell("Note", f"{world}.")
    if path:
        world.save(path)
    return world


def _forecast(
    chosen: Chosen, wanted: Wanted, given: Fitting, failures: list[str]
) -> tuple[list[Outlook], Backtest | None]:
    """Shows each as it comes, and then the scores. Adds to `failures`."""
    outlooks, tables, quiet = list[Outlook](), [], given.csv == "-"
    for outcome in _each(chosen, wanted, given):
        if isinstance(outcome, InputError):
            failures.append(str(outcome))
            _screen.tell("Error", str(outcome))
            continue
        if not quiet:
            in_full = len(chosen) <= _screen.MOST_IN_FULL
            _outlooks.show(outcome[0], True, in_full, max(map(len, chosen)), not outlooks)
        outlooks.append(outcome[0])
        tables += [] if outcome[1] is None else [outcome[1]]

    world, origin = wanted.world or shipped(), min(start.years[-1] for start, _ in chosen.values())
    backtest = Backtest(tables, world) if tables else None
    seen = backtesting.seen_already(world, origin) if backtest else []
    outlooks = [replace(one, warnings=(*one.warnings, *seen)) for one in outlooks]
    for text in dict.fromkeys(text for one in outlooks for text in one.warnings):
        _screen.tell("Warning", text)
    if backtest and not quiet:
        title, table = _outlook.scores(backtest)
        _screen.show("\n".join(["", *wrapped([title]), "", *aligned(table)]))
    return outlooks, backtest


def _command(given: Fitting, past: Past, wanted: Wanted) -> str:
    typed = {"history": Path(past.history or "").name, "from": past.origin, "refit": past.refit or None}
    shared = {name: getattr(given, name) for name in ("place", "draws", "seed")}
    return _inputs.command_line(["forecast"], typed | wanted.typed | shared)


def _each(
    histories: Chosen, wanted: Wanted, given: Fitting
) -> Iterator["tuple[Outlook, pd.DataFrame | None] | InputError"]:
    import joblib

    keep = len(histories) <= MOST_IN_FULL
    tasks = (joblib.delayed(_one)(name, *both, wanted, given, keep) for name, both in histories.items())
    with _screen.progress(len(histories), "Forecasting") as advance:
        for outcome in joblib.Parallel(given.jobs or 1, return_as="generator")(tasks):
            advance()
            yield outcome

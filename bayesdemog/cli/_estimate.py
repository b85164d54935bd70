"""`bayesdemog estimate`."""

import shlex
import warnings
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Annotated, Any, cast

import typer
from typer import Argument, Option

from ..bayes._estimate import DRAWS, check_settings
from ..bayes.priors import ModelName
from ..core import InputError
from ..io import InputNote
from ..report._page import Run
from ..report._section import Result
from . import _batch, _inputs, _screen
from ._batch import Failure, Settings
from ._outputs import Outputs

EXAMPLES = """\b
Examples:
  bayesdemog estimate --example colombia-1965 --report colombia.html
  bayesdemog estimate census.xlsx --date 2009-08-24 --q5 0.074 --save fit.nc
  bayesdemog estimate wpp.csv --place Kenya --date 2019
  bayesdemog estimate districts.csv --by district --jobs 2 --csv rates.csv
"""
_AIMING = """
The options from --date to --decimal are for the census. To aim one at another file, put its option before
the value, as in --date life-table:2007.
"""
EPILOG = f"{_AIMING}\n{EXAMPLES}"
# A larger batch gets one line for each population.
_MOST_IN_FULL = 3
_Texts = list[str] | None


def _option(metavar: str, text: str) -> Any:
    return Option(metavar=metavar, help=text)


def estimate(
    census: Annotated[
        str | None, Argument(metavar="CENSUS", help="People by age and sex: CSV, xlsx, xls or ods.")
    ] = None,
    example: Annotated[
        str | None, _option("NAME", "A built-in census and life table: colombia-1965.")
    ] = None,
    date: Annotated[
        _Texts, _option("D", "The census date: 2009-08-24, 2009.64 or 2009. Picks one of several.")
    ] = None,
    place: Annotated[_Texts, _option("NAME", "Pick one place, by its name or its code.")] = None,
    sheet: Annotated[_Texts, _option("NAME", "Pick a sheet of a workbook.")] = None,
    where: Annotated[_Texts, _option("COLUMN=VALUE", "Keep only these rows. May be repeated.")] = None,
    encoding: Annotated[_Texts, _option("NAME", "Such as cp1251, if it is not found by itself.")] = None,
    decimal: Annotated[
        _Texts, _option("point|comma", "The decimal mark, if the numbers do not show it.")
    ] = None,
    q5: Annotated[
        float | None, _option("X", "The chance of dying before age 5, such as 0.074. Taken as good to 15%.")
    ] = None,
    child_mortality: Annotated[
        str | None, _option("FILE", "Estimates of q5, optionally with date and log_sd.")
    ] = None,
    life_table: Annotated[
        str | None, _option("FILE", "A table of age and mx, qx, lx or Lx, optionally by sex.")
    ] = None,
    by: Annotated[str | None, _option("COLUMN", "Estimate each population named in this column.")] = None,
    jobs: Annotated[int | None, _option("N", "Populations to estimate at once. -1 uses every core.")] = None,
    scheduler: Annotated[str | None, _option("ADDRESS", "Run the batch on this Dask cluster.")] = None,
    model: Annotated[str, _option("drift|stable", "Let past rates vary, or hold them fixed.")] = "drift",
    prior: Annotated[
        list[str] | None, _option("NAME=VALUE", "Override a prior, as in migration=0. May be repeated.")
    ] = None,
    sampler: Annotated[str, _option("auto|direct|nuts", "auto is direct, then nuts if that fails.")] = "auto",
    draws: Annotated[int, _option("N", "Posterior draws for each population.")] = DRAWS,
    seed: Annotated[int, _option("N", "The same seed gives the same results.")] = 1,
    csv: Annotated[str | None, _option("OUT", "Write the results, in plain units. - is the screen.")] = None,
    report: Annotated[str | None, _option("OUT.html", "Write a report that opens offline.")] = None,
    save: Annotated[str | None, _option("OUT.nc", "Save the fit, for bd.load and ArviZ.")] = None,
) -> None:
    """Estimate the vital rates of the five years before a census."""
    files = {"": census, "child-mortality": child_mortality, "life-table": life_table}
    paths = [*filter(None, files.values()), *_inputs.priors_file(prior or [])]
    outputs = Outputs(csv, report, save, paths, by_id=by is not None)
    check_settings(model, sampler, draws, seed)
    if jobs is not None and jobs < 1 and jobs != -1:
        raise InputError(f"--jobs {jobs}: give 1 or more, or -1 for every core.")
    reading = {
        "date": date,
        "place": place,
        "sheet": sheet,
        "where": where,
        "encoding": encoding,
        "decimal": decimal,
    }
    options, priors = _inputs.read_options(reading, files), _inputs.priors(prior or [])
    with _notes_kept() as notes:
        cases = _inputs.add_evidence(
            _inputs.censuses(census, example, by, options[""]), q5, files, by, options
        )

    keep_fits = len(cases) <= _MOST_IN_FULL or outputs.needs_fits(len(cases))
    settings = Settings(priors, cast(ModelName, model), sampler, draws, seed, keep_fits)
    sound = {name: case for name, case in cases.items() if isinstance(case, _inputs.Case)}
    given = {"example": example, "q5": q5, "by": by, **reading, "prior": prior}
    command = _command(files, given | {"model": model, "sampler": sampler, "draws": draws, "seed": seed})
    with outputs, closing(_batch.estimate_each(sound, settings, jobs, scheduler)) as outcomes:
        failures = _gather(cases, outcomes, outputs, notes, census or str(example), by)
        if outputs.results:
            outputs.write(Run(command, paths, failures=[one.text for one in failures]), notes)
    if failures:
        if len(cases) > 1:
            _screen.tell("Error", f"{len(failures):,} of {len(cases):,} populations have no result.")
        raise typer.Exit(2 if not outputs.results and all(one.bad_input for one in failures) else 1)


def _gather(
    cases: _inputs.Cases,
    outcomes: Iterator[Result | Failure],
    outputs: Outputs,
    notes: list[InputNote],
    source: str,
    by: str | None,
) -> list[Failure]:
    """Tell and keep each population's outcome as it comes."""
    failures, width, quiet = [], max(map(len, cases)), outputs.csv == "-"
    with _screen.progress(len(cases)) as advance:
        for name, case in cases.items():
            where = name if by else source
            outcome = Failure(str(case), bad_input=True) if isinstance(case, InputError) else next(outcomes)
            advance()
            if isinstance(outcome, Failure):
                text = outcome.text if isinstance(case, InputError) else f"{where}: {outcome.text}"
                failures.append(outcome._replace(text=text))
                _screen.tell("Error", text)
                continue
            # Not before there is a result, so that an error in the input stands alone.
            if first := not outputs.results:
                _tell_what_was_read(cases, notes, source, quiet)
            for text in outcome.warnings:
                _screen.tell("Warning", f"{where}: {text}")
            if not quiet and outcome.fit and len(cases) <= _MOST_IN_FULL:
                _screen.in_full(outcome, outcome.fit, named=by is not None)
            elif not quiet:
                _screen.in_brief(outcome, width, first)
            outputs.add(outcome, len(cases))
    return failures


def _tell_what_was_read(cases: _inputs.Cases, notes: list[InputNote], source: str, quiet: bool) -> None:
    for text in _screen.condensed(notes):
        _screen.tell("Note", text)
    read = {name: case.census for name, case in cases.items() if isinstance(case, _inputs.Case)}
    line = _screen.what_was_read(source, read)
    if quiet:
        _screen.tell("Note", line)
    else:
        _screen.show(line)


def _command(files: Mapping[str, str | None], options: Mapping[str, Any]) -> str:
    """The command that gives the same results. It leaves out folders, which a report should not pass on."""
    words = ["bayesdemog", "estimate"]
    for option, path in files.items():
        words += [] if path is None else [*[f"--{option}"] * bool(option), Path(path).name]
    for option, values in options.items():
        for value in values if isinstance(values, list) else [values] * (values is not None):
            learned = _inputs.priors_file([value]) if option == "prior" else []
            words += [f"--{option}", f"learned={Path(learned[0]).name}" if learned else str(value)]
    return shlex.join(words)


@contextmanager
def _notes_kept() -> Iterator[list[InputNote]]:
    """The readers' notes, once they are done."""
    notes: list[InputNote] = []
    with warnings.catch_warnings(record=True, action="always", category=InputNote) as caught:
        yield notes
    notes += [
        one.message if isinstance(one.message, InputNote) else InputNote(str(one.message)) for one in caught
    ]

"""`bayesdemog estimate`."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

from .. import bayes, io
from ..bayes._estimate import DRAWS, check_settings
from ..core import InputError
from ..core._intervals import COLUMNS
from ..io._write import check_output
from . import _inputs, _screen

if TYPE_CHECKING:
    import pandas as pd

# A larger batch gets one line for each population.
_MOST_IN_FULL = 3
_CSV_COLUMNS = ["id", "quantity", "method", *COLUMNS]


def _option(metavar: str, text: str) -> Any:
    return Option(metavar=metavar, help=text)


def estimate(
    census: Annotated[
        str | None, Argument(metavar="CENSUS", help="A CSV file of sex, age, population.")
    ] = None,
    example: Annotated[
        str | None, _option("NAME", "A built-in census and life table: colombia-1965.")
    ] = None,
    date: Annotated[str | None, _option("D", "The census date: 2009-08-24, 2009.64 or 2009.")] = None,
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
    model: Annotated[str, _option("drift|stable", "Let past rates vary, or hold them fixed.")] = "drift",
    prior: Annotated[
        list[str] | None, _option("NAME=VALUE", "Override a prior, as in migration=0. May be repeated.")
    ] = None,
    sampler: Annotated[str, _option("auto|direct|nuts", "auto is direct, then nuts if that fails.")] = "auto",
    draws: Annotated[int, _option("N", "Posterior draws for each population.")] = DRAWS,
    seed: Annotated[int, _option("N", "The same seed gives the same results.")] = 1,
    csv: Annotated[str | None, _option("OUT", "Write the results, in plain units. - is the screen.")] = None,
) -> None:
    """Estimate the vital rates of the five years before a census."""
    import pandas as pd  # slow to import, and not needed for --help

    files = [census, child_mortality, life_table]
    if csv not in (None, "-"):
        check_output(str(csv), files)
    check_settings(model, sampler, draws, seed)
    settings = {
        "model": model,
        "sampler": sampler,
        "draws": draws,
        "seed": seed,
        "priors": _inputs.priors(prior or []),
    }
    with _warnings_told("Note", ""):
        cases = _inputs.censuses(census, example, by, date)
        cases = _inputs.add_evidence(cases, q5, child_mortality, life_table, by)

    results: list[pd.DataFrame] = []
    failures: list[Exception] = []
    name_width = max(map(len, cases))
    for name, case in cases.items():
        try:
            if isinstance(case, InputError):
                raise case
            fit, table = _fit(name, case, settings, name if by else census)
        except Exception as error:  # one population's failure must not cost the others their results
            cause = str(error) if isinstance(error, InputError) else f"{name}: {error!r}. Please report this."
            _screen.tell("Error", cause)
            failures.append(error)
            continue
        if csv != "-" and len(cases) <= _MOST_IN_FULL:
            _screen.in_full(name, case, fit, table)
        elif csv != "-":
            _screen.in_brief(name, table, name_width, first=not results)
        results.append(table)

    if results and csv == "-":
        pd.concat(results).to_csv(sys.stdout, index=False, lineterminator="\n")
    elif results and csv is not None:
        io.write_csv(pd.concat(results), csv, inputs=files)
    if failures:
        if len(cases) > 1:
            _screen.tell("Error", f"{len(failures):,} of {len(cases):,} populations have no result.")
        raise typer.Exit(2 if not results and all(isinstance(error, InputError) for error in failures) else 1)


def _fit(
    name: str, case: _inputs.Case, settings: dict[str, Any], source: str | None
) -> "tuple[bayes.Fit, pd.DataFrame]":
    import pandas as pd

    where = f"{source or name}: "
    with _warnings_told("Warning", where):
        try:
            fit = bayes.estimate(
                case.census, child_mortality=case.child_mortality, life_table=case.life_table, **settings
            )
        except InputError as error:
            raise InputError(f"{where}{error}") from None
        table = pd.concat([fit.summary().assign(method="bayes"), fit.classical()])
    return fit, table.assign(id=name)[_CSV_COLUMNS]


@contextmanager
def _warnings_told(label: str, where: str) -> Iterator[None]:
    """Print warnings as plain lines. After an error they are dropped, so that it stands alone."""
    with warnings.catch_warnings(record=True) as caught:
        for category in (io.InputNote, bayes.FitWarning):
            warnings.simplefilter("always", category)
        yield
    for warning in caught:
        _screen.tell(label, f"{where}{warning.message}")

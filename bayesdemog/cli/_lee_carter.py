"""`bayesdemog lee-carter`."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, cast

import numpy as np
import typer

from ..core import InputError
from ..core._arrays import one_of
from ..core._shown import who
from ..core.population import SEXES, Sex
from ..forecast._lee_carter._estimate import fit_quietly
from ..forecast._lee_carter._fit import horizon
from ..indirect._doubt import Settings
from ..io._death_series import DeathSeries, read_series
from ..io._source import stem
from . import _inputs, _screen
from ._options import Csv, Decimal, Encoding, Place, Seed, Sheet, Where, examples, file, option
from ._outputs import check_paths, write_table

EPILOG = (
    "Deaths may be zero, and ages single or abridged. Two sexes are fitted together, and do not drift apart. "
    "A reading option is for FILE, or as in --sheet exposure:NAME for the exposure.\n\n"
    + examples(
        "lee-carter deaths.csv --to 2050 --csv forecast.csv",
        "lee-carter Deaths.txt --exposure Exposures.txt --to 2050",
        "lee-carter deaths.csv --since 1950 --from 1990 --to 2010",
    )
)


def lee_carter(
    deaths: Annotated[str, file("FILE", "year, age, deaths, exposure, and optionally sex.")],
    to: Annotated[int, option("YEAR", "The year to forecast to.")],
    exposure: Annotated[str | None, option("FILE", "The exposure, if it has a file of its own.")] = None,
    since: Annotated[int | None, option("YEAR", "The first year to fit.")] = None,
    until: Annotated[
        int | None, typer.Option("--from", metavar="YEAR", help="The last year to fit, as for a back-test.")
    ] = None,
    sex: Annotated[
        str | None,
        option("female|male|both", "Pick one, or say whose a table without sexes is. both adds them up."),
    ] = None,
    place: Place = None,
    sheet: Sheet = None,
    where: Where = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    draws: Annotated[int, option("N", "Draws from the posterior.")] = 2000,
    seed: Seed = 1,
    csv: Csv = None,
) -> None:
    """Forecast mortality from a series of deaths and exposure."""
    check_paths({"--csv": csv}, [*filter(None, (deaths, exposure))])
    Settings(draws=draws, seed=seed)
    if sex is not None:
        one_of(sex, SEXES, "--sex")
    typed = {"place": place, "sheet": sheet, "where": where, "encoding": encoding, "decimal": decimal}
    options = _inputs.read_options(typed, {"": deaths, "exposure": exposure})
    with _inputs.notes_kept() as notes:
        series = read_series(deaths, exposure, since, until, options[""], options["exposure"])
    for text in dict.fromkeys(_screen.condensed(notes)):
        _screen.tell("Note", text.replace(" more populations.", " more years."))
    if until is not None and series.years[-1] + 5 <= until:
        _screen.tell("Note", f"{deaths}: the forecast starts from {series.years[-1]:g}, where the data end.")
    try:
        horizon(series.years[-1], to)
        fit = fit_quietly(*_of_sex(series, sex), cast(Sex, sex or "both"), draws, seed)
    except InputError as error:
        raise InputError(f"{deaths}: {error}") from None

    for label, texts in (("Note", fit.notes), ("Warning", fit.warnings)):
        for text in texts:
            _screen.tell(label, text)
    if csv != "-":
        _screen.show(replace(fit, notes=(), warnings=())._text(to))
    if csv is not None:
        rows = fit.forecast(to)
        rows.insert(0, "id", options[""].get("place") or stem(deaths))
        write_table(rows, csv)


def _of_sex(series: DeathSeries, sex: str | None) -> DeathSeries:
    """With "both", the two sexes added up."""
    died, lived = series.deaths, series.exposure
    if sex is None or not isinstance(died, Mapping) or not isinstance(lived, Mapping):
        return series
    if sex == "both" and len(died) == 2:
        # Where nobody of one sex is alive, its deaths may be blank.
        total = np.sum(
            [np.where(np.isnan(died[own]) & (lived[own] == 0), 0, died[own]) for own in died], axis=0
        )
        return series._replace(deaths=total, exposure=np.sum(list(lived.values()), axis=0))
    if sex not in died:
        raise InputError(f"The deaths are of {who(died)} alone. Leave out --sex.")
    return series

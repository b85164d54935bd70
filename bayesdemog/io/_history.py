"""Countries' histories, from a folder of plain tables or of the UN's downloads."""

import os
from collections.abc import Callable
from math import inf, isfinite
from numbers import Real

from ..core.errors import InputError
from ..forecast.history import History
from ._history_blocks import Ages
from ._history_country import Country
from ._history_folder import NEW_YEAR, Folder, Place, read_folder
from ._notes import note, some
from ._reading import _collector_paused
from ._source import source_name


def read_history(folder: str | os.PathLike[str], *, year: float | None = None) -> dict[str, History]:
    """Each country's history by its code, from tables of population, mortality and fertility by age.

    The folder holds population.csv, mortality.csv and fertility.csv, and optionally indicators.csv and
    locations.csv; or the UN's World Population Prospects downloads, without their projected years.

    `year` is the origin of a forecast, by default the last estimate. The dates run through it, five years
    apart. Later dates are kept as far as they are sound, and no fault in them affects the rest.
    """
    found = {}
    for code, own in read_each_history(folder, year)[0].items():
        if isinstance(own, InputError):
            raise own
        found[code] = own
    return found


def read_each_history(
    folder: str | os.PathLike[str], year: float | None = None
) -> tuple[dict[str, History | InputError], list[str]]:
    """As `read_history`, with an error in the place of each bad country; and the files that were read.

    A fault of a whole file raises.
    """
    if not isinstance(folder, str | os.PathLike):
        raise InputError(f"A history is read from the path of a folder, not from {type(folder).__name__}.")
    if year is not None and not (isinstance(year, Real) and isfinite(year)):
        raise InputError(f"The year must be a number such as 2020, not {year!r}.")
    found: dict[str, History | InputError] = {}
    notes: dict[tuple[str, str], list[Country]] = {}
    known: dict[tuple[str, ...], Ages] = {}
    with _collector_paused():
        tables = read_folder(source_name(folder))
    if year is not None and year > tables.last:
        raise InputError(
            f"{tables.name}: the UN's estimates end in {tables.last}, and {year:g} is a projection. "
            f"Forecast from {tables.last} or earlier."
        )
    for place in _places(tables, inf if year is None else year):
        country = Country(tables, place, known)
        try:
            found[place.code] = country.history(None if year is None else float(year))
        except InputError as error:
            found[place.code] = error
        else:
            for text in country.notes:
                notes.setdefault(text, []).append(country)
    _tell(notes, sum(isinstance(own, History) for own in found.values()))
    return found, tables.paths


def _places(folder: Folder, year: float) -> list[Place]:
    """The countries to read. Those that had not begun by `year` must not block the others."""

    def firsts(place: Place) -> list[float]:
        tables = (("population", NEW_YEAR), ("mortality",), ("fertility",))
        years = ([own for name in names for own in place.quantities.get(name, ())] for names in tables)
        return [min(own) for own in years if own]

    places = [own for own in folder.places.values() if firsts(own) or own.undated]
    if not places:
        raise InputError(f"{folder.name}: the tables have no rows for any country. Add the data.")
    tests: dict[str, Callable[[list[float]], bool]] = {
        f"which have no rows up to {year:g}": lambda years: min(years, default=year) <= year
    }
    if any(own.is_un for own in folder.layouts):  # one download may be an extract
        tests["which are not in all three tables"] = lambda years: len(years) == 3
    for why, test in tests.items():
        others = [own.code for own in places if not test(firsts(own))]
        if 0 < len(others) < len(places):
            note(f"{folder.name}: left out the codes {some(others)}, {why}.")
            places = [own for own in places if test(firsts(own))]
    return places


def _tell(notes: dict[tuple[str, str], list[Country]], count: int) -> None:
    """A note that several countries share is given once."""
    for (file, text), countries in notes.items():
        if len(countries) == 1:
            note(f"{file}, {countries[0].who}: {text}" if file else text, countries[0].place.code)
        elif len(countries) == count:
            note(f"{file}: {text}")
        else:
            note(f"{file}, countries {some(own.place.code for own in countries)}: {text}")

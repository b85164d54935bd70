"""What the text round a table says of its numbers: what they are, in what unit, and of which sex."""

import re
from collections.abc import Sequence
from dataclasses import replace

from ._dates import readings
from ._figures import values_of
from ._headings import Heading, as_rate, heading, words
from ._notes import quoted
from ._sexes import sex_in
from ._table import Table
from ._units import NAMES, mentions_a_unit, stated_units, unit_in
from ._words import BOTH_SEXES, COUNTS, HOLDS, MEASURES, fold, keys, phrase

# These mention population whatever the table holds.
_INSTITUTIONS = phrase(
    "population (division|prospects|and housing|census|statistics)|census of population|pop(?=/)"
    "|births (and|&) deaths? regist[a-z]+"
    r"|(recensement|censo)[a-z\s]{0,30}(population|poblacion|populacao)"
)
_NEW_YEAR = phrase(r"(?<!\d)1(st|er|o|\u00ba)? (de )?(jan|january|janvier|enero|janeiro)|january 1(?!\d)")
# A rate above this cannot be in plain units. Nor can a q5 above 0.15, if the title says per cent.
_HIGHEST = {"mx": 2} | dict.fromkeys(
    ["qx", "q5", "asfr", "rate", "hiv", *(f"share_{one}" for one in COUNTS)], 1
)
_LOWEST_Q5_PER_CENT = 0.15
_MULTIPLIERS = {"3": "thousands", "6": "in millions"}
_SEX_NOUNS = keys(
    "women, woman, men, femme, femmes, hommes, mujer, mujeres, hombres, mulher, mulheres, homens"
)


def apply_captions(table: Table, footnotes: Sequence[str]) -> Table:
    captions = list(table.titles)
    for at in table.columns("indicator"):
        if len(values := table.values(at)) == 1:
            captions.append(
                _MULTIPLIERS.get(values[0], values[0]) if "mult" in fold(table.title(at)) else values[0]
            )
    stated = stated_units([*captions, *map(table.title, table.columns("age"))], footnotes)
    table = _with_sex(_with_unit(_with_measure(table, captions), stated), captions)
    _note_year(table)
    counts = [table.headings[at] for at in table.columns("number") if table.headings[at].measure in COUNTS]
    for text in filter(mentions_a_unit, [*captions, *footnotes] if counts and not counts[0].unit else ()):
        table.note(
            f"the counts were read as written. If {quoted(text)} gives their unit, put it in the title."
        )
    return replace(table, new_year=True) if any(_NEW_YEAR.search(fold(text)) for text in captions) else table


def _note_year(table: Table) -> None:
    """A title's year may be that of publication, so it is told and not taken."""
    years = [text for text in table.titles if (name := heading(text)).year and not name.label]
    if not years or table.has_dates:
        return
    given, year = table.choice.date, str(heading(years[0]).year)
    if given is None and table.choice.subject.nameless == "population":
        table.note(f"there is no date. If it is {year}, give {table.choice.option('date', year)}.")
    elif given is not None and not all(map(given.agrees, readings(year))):
        table.note(f"the date given, {given}, is not that of {quoted(years[0])}.")


def _with_sex(table: Table, captions: Sequence[str]) -> Table:
    if not table.choice.subject.sex_in_titles or table.has_sexes:
        return table
    named = {sex: text for text in captions if (sex := sex_in(text))}
    if len(named) != 1 or any(BOTH_SEXES.search(fold(text)) for text in captions):
        return table
    ((sex, text),) = named.items()
    if not is_about_a_sex(text):
        raise table.error(
            table.header,
            f"by {quoted(text)}, the table may be of {sex}s. "
            f"Put '{sex}' or 'both sexes' in the name of its column.",
        )
    table.note(f"read as {sex}s, from {quoted(text)}.")
    return table.with_column(Heading("sex", "sex"), [sex] * len(table.rows))


def is_about_a_sex(text: str) -> bool:
    """Whether a title is like "Table 2: Women by age", and not "Isla Mujeres" or "Ministry of Women"."""
    if not _SEX_NOUNS.intersection(words(text)):
        return True
    return any(sex_in(part) and not heading(part).label for part in re.split(r"[,:;().]| - ", text))


def _first_measure(text: str) -> str | None:
    unit, text = unit_in(fold(text))
    text = _INSTITUTIONS.sub(" ", text)
    found = [(match.start(), name) for name in HOLDS if (match := MEASURES[name].search(text))]
    # "Death rates" and "deaths" start alike, and the rates come first in MEASURES.
    order = list(MEASURES)
    return as_rate(min(found, key=lambda one: (one[0], order.index(one[1])))[1], unit) if found else None


def _with_measure(table: Table, captions: Sequence[str]) -> Table:
    """Columns named only "Male" or "Value" hold what the titles say, which may be the wrong thing."""
    subject, numbers = table.choice.subject, table.columns("number")
    nameless = [at for at in numbers if table.headings[at].measure in (None, "value")]
    own = [table.headings[at].measure for at in numbers if table.headings[at].measure not in (None, "value")]
    measure = next((name for name in own if name != "log_sd"), None)
    if nameless and measure is None:
        # "Male" beside "Deaths" may be deaths. Beside "Male deaths", it is people.
        others = [
            name for name in table.headings if name.measure in ("deaths", "population") and not name.role
        ]
        sexed = any(table.headings[at].sex for at in nameless)
        beside = [name.title for name in others if not (sexed and name.sex and name.measure == "deaths")]
        said = {found: text for text in (*captions, *beside) if (found := _first_measure(text))}
        for found, text in said.items():
            if found not in subject.measures:
                raise table.error(
                    table.header,
                    f"by {quoted(text)}, the table holds {HOLDS[found]}, not {subject.name}. "
                    f"If that is wrong, put {subject.measures[0]!r} in the names of its columns.",
                )
        measure = next(iter(said), subject.nameless)
        if measure is None:
            raise table.missing(subject.wanted)
        if measure == "asfr" and (
            shares := [
                text for text in captions if MEASURES["share"].search(re.sub(r"\d ?%", "", fold(text)))
            ]
        ):
            raise table.error(table.header, f"by {quoted(shares[0])}, these are shares. Give the rates.")
    if measure == "exposure" and subject.measures[0] != "exposure":  # unless person-years are what is wanted
        table.note("the exposures, in person-years, were taken as the population.")
    return table.with_headings({at: replace(table.headings[at], measure=measure) for at in nameless})


def _with_unit(table: Table, stated: set[int]) -> Table:
    changed: dict[int, Heading] = {}
    for measure in dict.fromkeys(str(table.headings[at].measure) for at in table.columns("number")):
        columns, counts = table.measures(measure), measure in COUNTS
        units = {unit for at in columns if (unit := table.headings[at].unit) and (unit > 0) == counts}
        highest = _LOWEST_Q5_PER_CENT if measure == "q5" and stated == {-2} else _HIGHEST.get(measure)
        # A title's "per 1,000" may be about another column.
        if not units and stated and (counts or _exceeds(table, columns, highest)):
            units = {unit for unit in stated if (unit > 0) == counts}
        if len(units) > 1:
            raise table.error(
                table.header, f"the table is {' and '.join(map(NAMES.__getitem__, units))}. Say which."
            )
        unit = units.pop() if units and (counts or measure in _HIGHEST) else 0
        if unit:
            name = f"column {table.title(columns[0])!r}" if table.choice.subject.fields else measure
            table.note(f"the {'counts are' if counts else f'{name} is'} {NAMES[unit]}, and read as such.")
        changed |= {at: replace(table.headings[at], unit=unit) for at in columns}
    return table.with_headings(changed)


def _exceeds(table: Table, columns: Sequence[int], highest: float | None) -> bool:
    figures = (min(values_of(row.cells[at]).values(), default=0) for row in table.rows for at in columns)
    return highest is not None and any(figure > highest for figure in figures)

"""Which columns hold the numbers to read."""

from dataclasses import replace

from ._figures import is_number
from ._notes import some
from ._table import Table
from ._words import HOLDS, RURAL, URBAN, fold, key

# What users call the names of columns that stand side by side, as in --where column=Rural.
COLUMN = "column"


def _candidates(table: Table) -> list[int]:
    subject, names = table.choice.subject, table.headings
    free = [at for at in table.columns(None) if names[at].is_known]
    present = [measure for measure in subject.measures if any(names[at].measure == measure for at in free)]
    # A subject with a default has one column to a sex, and takes the first kind that the table has.
    own = [at for at in free if names[at].measure in (present[:1] if subject.nameless else present)]
    nameless = [at for at in free if names[at].measure in (None, "value")]
    if subject.nameless == "asfr":  # "Women" counts them
        nameless = [at for at in nameless if names[at].age or not names[at].sex]
    if len(own + nameless) > 1:  # a name such as "freq" may stand over text
        nameless = [
            at for at in nameless if names[at].measure is None or names[at].sex or _has_figures(table, at)
        ]
    if own and present != ["log_sd"] and subject.nameless != "population":
        return own
    faceted = any(names[at].sex or names[at].age or names[at].year for at in own + nameless)
    if faceted or any(not names[at].label for at in own):
        # "Number" beside "Male" and "Female" may as well count the rows.
        nameless = [at for at in nameless if replace(names[at], measure=None).is_known]
    if faceted and any(names[at].total and not names[at].label for at in nameless if not names[at].sex):
        # Beside a "Total" of the sexes, "Population" is usually that of the whole place, on every row.
        own = [at for at in own if replace(names[at], measure=None).is_known]
    found = sorted(own + nameless)
    if any(names[at].year and not names[at].label for at in found) and table.find("date", "year") is None:
        return [at for at in found if names[at].year]
    return found


def _has_figures(table: Table, column: int) -> bool:
    return any(map(is_number, table.sample(column)))


def choose_numbers(table: Table, across: bool) -> Table:
    """Columns with a plain name are read, and those such as "Rural males" only on request."""
    choice, names, found = table.choice, table.headings, _candidates(table)
    if across:
        found = [at for at in found if names[at].age or not names[at].label]
    faceted = any(names[at].sex or names[at].age or names[at].year for at in found)
    unknown = [at for at in table.columns(None) if names[at].label and not names[at].is_known]
    unknown = sorted(set(unknown) - table.chosen_columns())
    # Columns with strange names may be places, unless the table is about something else.
    open_to_any = (
        choice.subject.nameless
        and not faceted
        and not any(name.measure in HOLDS.keys() - choice.subject.measures for name in names)
    )
    unknown = [at for at in unknown if open_to_any and table.is_numeric(at)]
    plain = [at for at in found if not names[at].label]
    labelled = [at for at in sorted(found + unknown) if names[at].label]
    labels = list(dict.fromkeys(names[at].label for at in labelled))
    asked = COLUMN in map(key, [choice.by or "", *choice.where]) or (
        fold(choice.place or "") in map(fold, labels) and table.find("place") is None
    )
    residences = set(map(key, labels))
    urban_and_rural = residences <= URBAN | RURAL and residences & URBAN and residences & RURAL
    if asked or (plain and urban_and_rural):
        chosen = plain + labelled
    elif plain:
        chosen = plain
        if shown := [
            names[at].label for at in labelled if names[at].sex or all(names[p].total for p in plain)
        ]:
            table.note(f"did not use the columns for {some(shown)}.")
    else:
        chosen = [at for at in labelled if at in found] or labelled
        if len({names[at].label for at in chosen}) == 1:
            sexes = {names[at].sex for at in chosen} - {None}
            if len(sexes) < 2 and not across and names[chosen[0]].measure in (None, "value"):
                option = choice.option("where", names[chosen[0]].label, COLUMN)
                raise table.missing(choice.subject.wanted, f"Rename one, or give {option} if that is it.")
            table.note(f"the numbers were taken from {some(map(table.title, chosen))}.")
    if not any(names[at].measure != "log_sd" for at in chosen):
        others = [HOLDS[name.measure] for name in names if name.measure in HOLDS]
        holds = f"It holds {others[0]}, not {choice.subject.name}. " if others else ""
        raise table.missing(choice.subject.wanted, f"{holds}Add or rename one.")
    return table.with_headings({at: replace(names[at], role="number") for at in chosen})


def own_ages(ages: list[int], column: int) -> int | None:
    """The column of `ages` that goes with a column of numbers: the nearest on its left."""
    return max((at for at in ages if at < column), default=ages[0] if ages else None)


def check_numbers(table: Table) -> None:
    subject, sex, numbers = table.choice.subject, table.find("sex"), table.columns("number")
    if sex is not None and (sexed := [at for at in numbers if table.headings[at].sex not in (None, "both")]):
        raise table.error(
            table.header,
            f"the sex is given both by the column {table.title(sex)!r} and by "
            f"{table.title(sexed[0])!r}. Keep one of the two layouts.",
        )
    ages = table.columns("age")
    alike: dict[object, list[int]] = {}
    for at in numbers:
        name = table.headings[at]
        measure = None if subject.nameless else name.measure
        sex_word = None if name.sex == "both" else name.sex
        alike.setdefault(
            (own_ages(ages, at), measure, sex_word, name.group, name.year, name.label), []
        ).append(at)
    for found in alike.values():
        first = table.headings[found[0]]
        if first.measure != "lx":  # two of these are told apart later
            table.single(found, f"age {first.age}" if first.age else subject.nameless or str(first.measure))

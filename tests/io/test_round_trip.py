"""A census is written in every combination of layout, language and format, and must come back exactly."""

import csv
import datetime as dt
import warnings
from io import StringIO

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import bayesdemog as bd

quick = settings(suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow])
# Age, sex, population; the sexes; a group, the open group, a total; a title, a footnote.
LANGUAGES = [
    ("age|sex|population", "female|male", "{}-{}|{}+|total", "Population by age and sex|Source: census"),
    ("Age group|Sex|Number", "F|M", "{} to {} years|{} and over|All ages", "Table 3|Note: de facto, final"),
    ("Age|Gender|Persons", "Women|Men", "{} \u2013 {}|{} plus|Total", "Census, final results|* provisional"),
    ("Âge|Sexe|Effectif", "Femmes|Hommes", "{} à {} ans|{} ans et plus|Ensemble", "Tableau 1|Source : RGPH"),
    ("Edad|Sexo|Población", "M|H", "De {} a {} años|{} y más|Total", "Cuadro 2. Población|Fuente: INE"),
    (
        "Idade|Sexo|População",
        "Feminino|Masculino",
        "{} a {} anos|{} anos ou mais|Total",
        "Tabela|Fonte: IBGE",
    ),
]
# Delimiter, decimal mark, thousands separator.
NOTATIONS = [",.", ",.,", ",. ", ";,", ";,.", ";,\u00a0", ";.'", "\t.", "\t.,", "\t, ", "\t,.", "|."]


def long(names, sexes, ages, counts):
    rows = [
        [sex, age, pair[s]] for s, sex in enumerate(sexes) for age, pair in zip(ages, counts, strict=True)
    ]
    return [[names[1], names[0], names[2]]], rows


def by_sex(names, sexes, ages, counts):
    return [[names[0], *sexes]], [[age, *pair] for age, pair in zip(ages, counts, strict=True)]


def two_rows(names, sexes, ages, counts):
    return [[names[0], names[2], *[""] * (len(sexes) - 1)], ["", *sexes]], by_sex(names, sexes, ages, counts)[
        1
    ]


def across(names, sexes, ages, counts):
    return [[names[1], *ages]], [[sex, *(pair[s] for pair in counts)] for s, sex in enumerate(sexes)]


@st.composite
def tables(draw, spoil):
    """Rows of text and numbers, and the counts that they hold. `spoil` makes a date of an age group."""
    names, sexes, (group, last, total), (title, footnote) = (
        part.split("|") for part in draw(st.sampled_from(LANGUAGES))
    )
    places = draw(st.sampled_from([0, 0, 1, 2]))
    digits = draw(st.lists(st.tuples(st.integers(1, 10**8), st.integers(1, 10**4)), min_size=4, max_size=9))
    truth = [[digit / 10**places for digit in pair] for pair in digits]
    ages = [group.format(5 * at, 5 * at + 4) for at in range(len(digits) - 1)]
    ages.append(last.format(5 * len(ages)))
    if draw(st.booleans()):
        ages[1:3] = draw(st.sampled_from(spoil))
    if draw(st.booleans()):
        ages, digits = [total, *ages], [tuple(map(sum, zip(*digits, strict=True))), *digits]
    if draw(st.booleans()):
        sexes, digits = [*sexes, "Total"], [(*pair, sum(pair)) for pair in digits]
    counts = [[digit / 10**places for digit in pair] for pair in digits]
    header, rows = draw(st.sampled_from([long, by_sex, two_rows, across]))(names, sexes, ages, counts)
    rows = draw(st.permutations(rows))
    if draw(st.booleans()):
        rows.insert(draw(st.integers(0, len(rows))), [""] * len(rows[0]))
    above, below = (draw(st.sampled_from([[], [[text]], [[text], []]])) for text in (title, footnote))
    case, pad = draw(st.sampled_from([str, str.upper, str.lower])), draw(st.sampled_from(["", " ", "\u00a0"]))
    rows = [*above, *header, *rows, *below[::-1]]
    return [[pad + case(c) + pad if isinstance(c, str) else c for c in row] for row in rows], places, truth


def assert_reads_as(name, truth):
    with warnings.catch_warnings(action="ignore", category=bd.InputNote):
        census = bd.read_census(name)
    assert census.ages.starts == tuple(range(0, 5 * len(truth), 5))
    assert (census.sexes, census.counts.T.tolist()) == (("female", "male"), truth)


@settings(quick, max_examples=400)
@given(
    table=tables([["9-May", "Oct-14"], ["05-sept", "14-oct"], ["09/05/2026", "01/10/2014"]]),
    notation=st.sampled_from(NOTATIONS),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]),
    newline=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_text_files(file, table, notation, encoding, newline, quoting):
    rows, places, truth = table
    marks = str.maketrans({".": notation[1], ",": notation[2:]})
    text = StringIO()
    csv.writer(text, delimiter=notation[0], lineterminator=newline, quoting=quoting).writerows(
        [cell if isinstance(cell, str) else f"{cell:,.{places}f}".translate(marks) for cell in row]
        for row in rows
    )
    # Only a tab file that has points in thousands alone leaves their meaning open, and that is asked.
    small = max(map(max, truth)) < 10**6 and notation == "\t,." and not places
    try:
        assert_reads_as(file(text.getvalue().encode(encoding)), truth)
    except bd.InputError as error:
        if not (small and "--decimal" in str(error)):
            raise


@settings(quick, max_examples=90)
@given(
    table=tables([[dt.date(2026, 5, 9), dt.date(2014, 10, 1)], [dt.date(2026, 9, 5), dt.date(2026, 10, 14)]]),
    suffix=st.sampled_from(["xlsx", "xls", "ods"]),
    margin=st.integers(0, 2),
)
def test_workbooks(workbook, table, suffix, margin):
    rows, _, truth = table
    assert_reads_as(workbook({"Data": [[""] * margin + row for row in rows]}, f"in.{suffix}"), truth)

import contextlib
import csv
import gzip
import warnings
from io import StringIO

import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from bayesdemog import io
from bayesdemog.core import InputError
from bayesdemog.io import InputNote, read_census, read_censuses

quick = settings(
    max_examples=200,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
# Delimiter, decimal mark, thousands separator.
NOTATIONS = [",.", ",.,", ",. ", ";,", ";,.", ";,\u00a0", ";.'", "\t.", "\t.,", "\t, ", "|."]


@quick
@given(
    counts=st.lists(st.tuples(st.integers(1, 10**8), st.integers(1, 10**4)), min_size=3, max_size=8),
    places=st.sampled_from([0, 1, 2]),
    notation=st.sampled_from(NOTATIONS),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]),
    newline=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    case=st.sampled_from([str, str.upper, str.title]),
    pad=st.sampled_from(["", " ", "\u00a0"]),
    sexes=st.sampled_from([("female", "male"), ("f", "m"), ("women", "men")]),
    label=st.sampled_from(["{}-{}", "{} - {}", "{} to {} years", "{}\u2013{}", "{}"]),
    last=st.sampled_from(["{}+", "{} and over"]),
    wide=st.booleans(),
    random=st.randoms(use_true_random=False),
)
def test_every_dialect_reads_like_the_clean_file(
    file, counts, places, notation, encoding, newline, quoting, case, pad, sexes, label, last, wide, random
):
    marks = str.maketrans({".": notation[1], ",": notation[2:]})
    values = [[count / 10**places for count in pair] for pair in counts]
    cells = [[f"{value:,.{places}f}".translate(marks) for value in pair] for pair in values]
    ages = [label.format(5 * at, 5 * at + 4) for at in range(len(counts) - 1)]
    ages.append(last.format(5 * len(ages)))
    if wide:
        header, rows = ["age", *sexes], [[age, *pair] for age, pair in zip(ages, cells, strict=True)]
    else:
        header = ["sex", "age", "population"]
        rows = [[sexes[s], age, pair[s]] for age, pair in zip(ages, cells, strict=True) for s in (0, 1)]
    random.shuffle(rows)
    order = random.sample(range(3), 3)
    text = StringIO()
    writer = csv.writer(text, delimiter=notation[0], lineterminator=newline, quoting=quoting)
    writer.writerows([pad + case(row[at]) + pad for at in order] for row in [header, *rows])

    census = read_census(file(text.getvalue().encode(encoding)))
    assert census.ages.starts == tuple(range(0, 5 * len(counts), 5))
    assert census.counts.T.tolist() == values


CELLS = [
    "0",
    "1",
    "5",
    "10",
    "0-4",
    "5+",
    "f",
    "m",
    "total",
    "unknown",
    "",
    "0.1",
    "1,234",
    "1.234",
    "2009",
    '"',
]
COLUMNS = ["id", "sex", "date", "population", "female", "q5", "mx", "qx", "lx", "Lx", "LX", ""]


@quick
@given(
    header=st.lists(st.sampled_from(COLUMNS), min_size=1, max_size=2),
    ages=st.sampled_from([["0", "5"], ["0", "1", "5"], ["0-4", "5-9", "10+"], ["5", "5", "total"]]),
    data=st.data(),
)
def test_nonsense_raises_nothing_but_input_errors(file, header, ages, data):
    cells = st.lists(st.sampled_from(CELLS), min_size=len(header), max_size=len(header))
    rows = [["age", *header], *([age, *data.draw(cells)] for age in ages)]
    name = file("\n".join(map(";".join, rows)))
    for read in (io.read_censuses, io.read_child_mortalities, io.read_life_tables):
        with warnings.catch_warnings(action="ignore", category=InputNote):
            try:
                (result,) = read(name).values()
            except InputError as error:
                result = error
        assert not isinstance(result, InputError) or str(result).startswith("in.csv")


@pytest.mark.parametrize(
    ("text", "counts"),
    [
        ('age,count / 0,"12,34,567" / 5,"1,234"', [1234567, 1234]),
        ("age,count / 0,1.234.567 / 5,1.234", [1234567, 1234]),
        ("age,count / 0,12.5 / 5,1.234", [12.5, 1.234]),
        ('age,count / 0,"12,5" / 5,"1,234"', [12.5, 1.234]),
        ("age;count / 0;1.234 / 5;987", [1234, 987]),
        ("sep=; / age;count / 0;1,5E+03 / 5;2", [1500, 2]),
        ("age,count,, / 0,1,, / ,,, / age,count,, / 5,\uff12,,", [1, 2]),
    ],
)
def test_numbers_are_told_by_their_neighbours(file, text, counts):
    assert read_census(file(text)).counts.tolist() == [counts]


def test_three_decimals_throughout_are_noted(file):
    with pytest.warns(InputNote, match="read as having decimals"):
        assert read_census(file("age,count / 0,1.234 / 5,12.500")).counts.tolist() == [[1.234, 12.5]]


def test_a_doubtful_population_follows_the_rest_of_the_file(file):
    text = "id,age,count / a,0,1.234 / a,5,987 / b,0,1.234.567 / b,5,1"
    assert read_censuses(file(text), by="id")["a"].total == 2221


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("age,count / 0,1.234 / 5,987", "row 2: '1.234' may have decimals or a thousands separator"),
        ("age;count / 0;1,234 / 5;987", "row 2: '1,234' may have decimals or a thousands separator"),
        ("age;count / 0;1,5 / 5;2.5", "row 2: .* do not use points and commas in the same way"),
        ('age,count / 0,"12,345" / 5,"11,234" / 10,"10,12"', "row 4: '10,12' has decimals"),
        ("age,count / 0,1,234 / 5,987", "row 2: there are more cells"),
        ("age,count, / 0,1,234, / 5,987,", "row 2: there are more cells"),
        ("age,count,remark / 0,1,234, / 5,987,", "row 2: there are more cells"),
        ('age,count,remark / 0,1, / 5,2,"a / 10,3,', "row 3: a cell has no end"),
        ("age,count", "no rows below"),
        (b"", "empty"),
        (b"\xef\xbb\xbf\r\n", "empty"),
        (bytes(range(256)), "not a text file"),
        (b"PK\x03\x04...", "Save the table as CSV"),
        (gzip.compress(b"age,count\n0,1\n5,2")[:-6], "damaged"),
    ],
)
def test_doubtful_and_broken_files_are_refused(file, content, message):
    with pytest.raises(InputError, match=rf"^in\.csv.*{message}"):
        read_census(file(content))


def test_sources_that_are_no_table(tmp_path):
    cases = [
        (tmp_path / "no.csv", "no such file"),
        (tmp_path, "folder"),
        (3, "path"),
        (pd.DataFrame(), "empty"),
    ]
    for source, message in cases:
        with pytest.raises(InputError, match=message):
            read_census(source)


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_size_limit(file, monkeypatch, pack):
    monkeypatch.setattr("bayesdemog.io._text.MAX_BYTES", 100)
    with pytest.raises(InputError, match="Split it"):
        read_census(file(pack(b"age,count\n" + b"0,1\n" * 100)))


def test_titles_and_footnotes_are_noted(file):
    with pytest.warns(InputNote, match="in rows 1, 6"):
        assert read_census(file("Table 1, by age /  / age;count / 0;1 / 5;2 / Source: census")).total == 3


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_ids_keep_accents_and_lose_invisible_differences(file, encoding):
    text = "id,age,count\nS\u00e3o Tom\u00e9,0,1\nS\u00e3o\u00a0Tom\u00e9 ,5,2"
    assumed = (
        pytest.warns(InputNote, match="Windows-1252") if encoding == "cp1252" else contextlib.nullcontext()
    )
    with assumed:
        assert list(read_censuses(file(text.encode(encoding)), by="id")) == ["S\u00e3o Tom\u00e9"]

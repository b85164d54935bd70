import contextlib
import gzip
import warnings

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
        ("age,count / 0,1.230 / 5,987", [1230, 987]),
        ("sep=; / age;count / 0;1,5E+03 / 5;2", [1500, 2]),
        ("age,count,, / 0,1,, / ,,, / age,count,, / 5,\uff12,,", [1, 2]),
    ],
)
def test_numbers_are_told_by_their_neighbours(file, text, counts):
    assert read_census(file(text)).counts.tolist() == [counts]


def test_three_digits_after_every_mark(file):
    with pytest.warns(InputNote, match="read as whole numbers"):
        assert read_census(file("age\tcount / 0\t1.234 / 5\t12.500")).counts.tolist() == [[1234, 12500]]
    name = file("age,count / 0,1.234 / 5,12.500")
    with pytest.raises(InputError, match=r"If it is 1234, give --decimal comma .* otherwise --decimal point"):
        read_census(name)
    assert read_census(name, decimal="point").counts.tolist() == [[1.234, 12.5]]
    assert read_census(name, decimal="comma").counts.tolist() == [[1234, 12500]]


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
        (b"age,n\n0,1\n5,\x002", "row 3: there is a control character"),
        (b"id,age,n\nTom\xc3\xa9,0,1\nTom\xe9,5,2", "row 3: this row is not UTF-8, though others are"),
        (b"PK\x03\x04...", "damaged"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "cannot be read as a spreadsheet"),
        ("<html><table>", "this is HTML"),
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


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1251", ["Московская область", "Новосибирск", "Республика Татарстан"]),
        ("cp1250", ["Łódzkie", "Małopolskie", "Świętokrzyskie", "Dolnośląskie"]),
        ("cp932", ["東京都", "神奈川県", "さいたま市", "北海道"]),
        ("cp1252", ["Ñuble", "Região Sul", "Côte d\u2019Ivoire", "Nº 5"]),
    ],
)
def test_windows_code_pages(file, encoding, names):
    name = file(("id,age,n\n" + "".join(f"{id},0,1\n{id},5,2\n" for id in names)).encode(encoding))
    with pytest.warns(InputNote, match=f"read as (Windows-|cp){encoding[2:]}.*--encoding"):
        assert list(read_censuses(name, by="id")) == names
    assert list(read_censuses(name, by="id", encoding=encoding)) == names


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"encoding": "klingon"}, "not an encoding"),
        ({"encoding": "ascii"}, "not text in ascii"),
        ({"decimal": "dot"}, "point, comma"),
        ({"where": "a=b"}, "as a dict"),
        ({"where": {"kind": "b"}}, "no column 'kind'"),
        ({"place": "Peru"}, "no column of places"),
        ({"sheet": "Data"}, "no workbook"),
    ],
)
def test_bad_options(file, options, message):
    with pytest.raises(InputError, match=message):
        read_census(file("âge,n / 0,1 / 5,2"), **options)


def test_a_misspelt_option_is_not_ignored(file):
    with pytest.raises(TypeError, match="'year' is not among date, place"):
        read_census(file("age,n / 0,1 / 5,2"), year=2009)

import datetime as dt
import gzip

import numpy as np
import pandas as pd
import pytest

from bayesdemog.core import Census, InputError
from bayesdemog.io import InputNote, read_census, read_censuses

LONG = "sex,age,population / f,0-4,30 / f,5-9,20 / f,10+,50 / m,0-4,31 / m,5-9,0 / m,10+,49"
COUNTS = [[30, 20, 50], [31, 0, 49]]
HEAD = "age,population / "


def dated(date):
    return f'date,age,population / "{date}",0-4,3 / "{date}",5+,7'


@pytest.mark.parametrize(
    "text",
    [
        LONG,
        "age,male,female / 10+,49,50 / 0-4,31,30 / 5-9,0,20",
        "Age group,Women,Men / 0 to 4,30,31 / 5 - 9 years,20,0 / 10 and over,50,49",
        "age,F,M / 0,30,31 / 5,20,0 / 10,50,49",
        "age,pop_female,Male population / Under 5,30,31 / 5,20,0 / 10+,50,49",
        ",id,age,female,male,remark / 0,1,0-4,30,31,a / 1,2,5-9,20,0,b / 2,3,10+,50,49,",
    ],
)
def test_layouts_give_one_census(file, text):
    census = read_census(file(text))
    assert (census.ages.starts, census.sexes, census.date) == ((0, 5, 10), ("female", "male"), None)
    assert census.counts.tolist() == COUNTS


@pytest.mark.parametrize(
    ("labels", "starts"),
    [
        ("<1 1-4 5-9 10+", (0, 1, 5, 10)),
        ("0 1-4 5-14 15+", (0, 1, 5, 15)),
        ("0 1 5 10 15", (0, 1, 5, 10, 15)),
        ("<1 1 2 3", (0, 1, 2, 3)),
        ("0 1 2 3 4 5 10 15+", (0, 1, 2, 3, 4, 5, 10, 15)),
        ("0.0 1E+01 20 30", (0, 10, 20, 30)),
        ("'0-4 05\u201309 >=10", (0, 5, 10)),
    ],
)
def test_age_labels(file, labels, starts):
    census = read_census(file(HEAD + " / ".join(f"{label},7" for label in labels.split())))
    assert (census.ages.starts, census.sexes) == (starts, ("both",))


@pytest.mark.parametrize(("label", "sex"), [("Total", "both"), ("both", "both"), ("Women", "female")])
def test_one_sex(file, label, sex):
    assert read_census(file(f"sex,age,population / {label},0-4,3 / {label},5+,7")).sexes == (sex,)


def test_a_sex_column_that_is_not_recognised_is_mentioned(file):
    with pytest.warns(InputNote, match="only females.*'Maenner'"):
        read_census(file("age,female,Maenner / 0-4,3,4 / 5+,7,6"))


@pytest.mark.parametrize(
    "text",
    [
        LONG + " / total,0-4,61 / total,5-9,20 / total,10+,99",
        LONG + " / f,Total,100 / m,All ages,80 / both,total,180",
        LONG + " / Total,,180",
        "age,female,male,total / 0-4,30,31,61 / 5-9,20,0,20 / 10+,50,49,100 / Total,100,80,180",
    ],
)
def test_totals_are_checked_and_not_added(file, text):
    with pytest.warns(InputNote, match="^in.csv: the totals agree") as notes:
        assert read_census(file(text)).counts.tolist() == COUNTS
    assert notes[0].filename == __file__


def test_unknown_ages_are_spread_within_their_sex(file):
    with pytest.warns(InputNote, match="10 people of unknown age"):
        census = read_census(file(LONG + " / f,Not stated,10"))
    np.testing.assert_allclose(census.counts, [[33, 22, 55], [31, 0, 49]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("sex,age / f,0-4", "row 1: there is no column 'population'"),
        ("years,population / 0-4,1", "row 1: there is no column 'age'"),
        ("age,population,Population / 0-4,1,2", "row 1: columns 2 .* and 3"),
        ("age,sex,female,population / 0-4,f,1,2", "row 1: the sex is given both"),
        ("age,count,total / 0-4,1,2", "row 1: columns 2 .'count'. and 3 .'total'."),
        (HEAD + "0-4,1 / 5+,-9", "row 3: population is negative"),
        (HEAD + "0-4, / 5+,9", "row 2: population is blank"),
        (HEAD + "0-4,inf / 5+,9", "row 2: population is 'inf', not a number"),
        (HEAD + "0-4,12\u00bd / 5+,9", "row 2: .* not a number"),
        (HEAD + "0-4,1e308 / 5+,1e308", "row 2: .* too many"),
        (HEAD + "0-4,0 / 5+,0", "row 2: .* zero at every age"),
        (HEAD + "0-4,1 /  / 10+,9", "row 4: age 5-9 is missing"),
        (HEAD + "5-9,1 / 10+,9", "row 2: age 0-4 is missing"),
        (HEAD + "0,1 / 5,1 / 10,1 / 20,1 / 25,1", "row 5: age 15 is missing"),
        (HEAD + "0,1 / 10,1 / 15,1 / 20,1", "row 3: age 5 is missing"),
        (HEAD + "0,1 / 5,1 / 10,1 / 20+,1", "row 5: age 15 is missing"),
        (HEAD + "0,1 / 1,1 / 3,1 / 4,1 / 5,1 / 6,1", "row 4: age 2 is missing"),
        (HEAD + "0-4,1 / 0-4,1 / 5+,9", "row 3: age 0-4 is also in row 2"),
        (HEAD + "0,1 / 5,1 / 5,2 / 10,9", "row 4: age 5 is also in row 3"),
        (HEAD + "0-9,1 / 5-9,1 / 10+,9", "row 2: ages 0-9 overlap 5-9 in row 3. Keep one of the two rows"),
        (HEAD + "0-5,1 / 5-10,1 / 10+,9", "row 2: .* as in 0-4"),
        (HEAD + "0-4,1 / 5+,1 / 10+,9", r"row 3: ages 5\+ overlap 10\+"),
        (HEAD + "0-4,1 / 5-9,1", "row 3: the oldest group, 5-9, is not open"),
        (HEAD + "0-4,1 / 5-9,1 / 10,1", "row 4: the oldest group, 10, is not open"),
        (HEAD + "0+,1", "row 2: this is the only age group"),
        (HEAD + "total,1", "row 2: there are no age groups"),
        (HEAD + "0-4,1 / 8-May,1", "row 3: .* turned into a date"),
        (HEAD + "0,1 / 2.5,1", "row 3: the age '2.5' is not understood"),
        (HEAD + "0,1 / 999,1", "row 3: the age '999' is above 130"),
        (HEAD + "0-4,1 / 5+,2 / ,7", "row 4: the age is blank"),
        (LONG.replace("m,5-9", "1,5-9"), "row 6: the sex '1' is not known"),
        (
            LONG.replace("m,5-9,0 / m,10+", "m,5+"),
            r"row 6: males have age 5\+ where females have 5-9 in row 3",
        ),
        (LONG + " / f,total,110", "row 8: the total is 110, but .* 100"),
        (LONG + " / total,total,200", "row 8: the total is 200, but .* 180"),
        ("age,female,male,total / 0-4,3,4,7 / 5+,5,6,21", "row 3: the total is 21"),
        ("age,female,male,total / 0-4,.3,.1,.4 / 5+,.2,.2,.9", "row 3: the total is 0.9"),
        ("age,female,total / 0-4,3,7 / 5+,5,11", "row 2: .* none for the other sex"),
        ("ward,age,count / a,0,1 / a,5,1 / b,0,1 / b,5,1", "row 4: .*'a', 'b'.*--by ward.*read_censuses"),
        ("id,sex,age,count / a,f,0,1 / a,f,5,1 / b,m,0,1 / b,m,5,1", "row 4: .*--by id"),
        (
            "year,age,count / 1990,0,1 / 1990,5,1 / 2000,0,1 / 2000,5,1",
            "row 4: .*'1990', '2000'.*read_censuses",
        ),
        ("date,age,count / 1990,0,1 / ,5,1", "row 3: the date is blank"),
        (dated("01/02/2009"), "row 2: .* its day or its month first"),
        (dated("2009-02-30"), "row 2: .* not understood"),
        (dated("900049"), "row 2: .* not understood"),
    ],
)
def test_faults_name_file_row_and_cause(file, text, message):
    with pytest.raises(InputError, match=rf"^in\.csv, {message}"):
        read_census(file(text))


@pytest.mark.parametrize(
    "spelling",
    ["2009-08-24", "2009/8/24", "20090824", "24.08.2009", "8/24/2009", "24 August 2009", "Aug 24th, 2009"],
)
def test_days_in_a_file(file, spelling):
    assert read_census(file(dated(spelling))).date == 2009 + 235 / 365


@pytest.mark.parametrize(
    ("date", "expected"),
    [
        (2009, 2009.5),
        ("2009", 2009.5),
        (2009.0, 2009.0),
        ("2009,25", 2009.25),
        (np.float64(2009.25), 2009.25),
        (dt.date(2008, 7, 2), 2008.5),
        (dt.datetime(2008, 7, 2, 13, 30), 2008.5),
        (pd.Timestamp("2008-07-02", tz="UTC"), 2008.5),
        (np.datetime64("2008-07-02"), 2008.5),
    ],
)
def test_date_argument(file, date, expected):
    assert read_census(file(LONG), date=date).date == expected


@pytest.mark.parametrize("date", ["soon", 65, float("nan"), True, [2009]])
def test_bad_date_argument(file, date):
    with pytest.raises(InputError, match="date"):
        read_census(file(LONG), date=date)


def test_a_spreadsheets_count_of_days(file):
    with pytest.warns(InputNote, match="40049 as 2009-08-24"):
        assert read_census(file(dated("40049"))).date == 2009 + 235 / 365


def test_date_argument_must_agree_and_the_finer_is_kept(file):
    assert read_census(file(dated("2009")), date=2009.1).date == 2009.1
    assert read_census(file(dated("2009.1")), date=2009).date == 2009.1
    assert read_census(file(dated("2009.64")), date="2009-08-24").date == 2009 + 235 / 365
    with pytest.raises(InputError, match=r"row 2: the date is '2009\.1', but 2009\.50 was asked for"):
        read_census(file(dated("2009.1")), date=2009.5)


TWO_DATES = "id,date,age,count / a,2000,0,3 / a,2000,5,4 / a,1990,0,1 / a,1990,5,2"


def test_latest_census_is_used(file):
    with pytest.warns(
        InputNote, match="^in.csv, id a: the census of '2000' was used, and not that of '1990'"
    ):
        census = read_censuses(file(TWO_DATES), by="id")["a"]
    assert (census.date, census.total) == (2000.5, 7)


def test_date_picks_a_census(file):
    assert read_census(file(TWO_DATES), date=1990).total == 3


def test_the_last_of_a_series_of_years_is_not_assumed(file):
    (result,) = read_censuses(file(TWO_DATES.replace("date", "year")), by="id").values()
    assert "several dates: '1990', '2000'. Pick one, as with --date 2000" in str(result)


def test_a_slip_in_one_date_is_not_an_earlier_census(file):
    result = read_censuses(file("date,age,count / 2000,0,3 / 2000,5,4 / 1900,10,1"))["in"]
    assert "row 4: no other row has the date 1900" in str(result)


def test_a_batch_keeps_order_ids_and_good_populations(file):
    text = "ID,age,count / NA,0,1 / 007,0,2 / x,0,-1 / y,0,1,234 / 007,5,3 / NA,5,4 / x,5,1 / y,5,1"
    censuses = read_censuses(file(text), by="id")
    assert list(censuses) == ["NA", "007", "x", "y"]
    assert [censuses[name].counts.tolist() for name in ("NA", "007")] == [[[1, 4]], [[2, 3]]]
    assert isinstance(censuses["x"], InputError)
    assert str(censuses["x"]).startswith("in.csv, ID x, row 4: count is negative")
    assert "row 5: there are more cells" in str(censuses["y"])


@pytest.mark.parametrize(
    ("text", "by", "message"),
    [
        (LONG, "id", "no column 'id'"),
        ("id,age,count / a,0,1 / ,5,1", "id", "row 3: 'id' is blank"),
        (TWO_DATES.replace("a,1990", "b,1990"), None, "--by id"),
    ],
)
def test_faults_of_a_whole_batch_raise(file, text, by, message):
    with pytest.raises(InputError, match=message):
        read_censuses(file(text), by=by)


def test_the_key_without_by_is_the_stem(file):
    name = file(gzip.compress(LONG.replace(" / ", "\n").encode()), "kenya.2009.csv.gz")
    assert read_censuses(name)["kenya.2009"].counts.tolist() == COUNTS


def test_dataframes_pass_the_same_checks():
    frame = pd.DataFrame(
        {"id": 7.0, "date": pd.Timestamp("2008-07-02"), "age": [0, 5], "female": [1.234, 900]}
    )
    census = read_censuses(frame.set_index(["id", "age"]), by="id")["7"]
    assert (census.date, census.counts.tolist()) == (2008.5, [[1.234, 900]])
    with pytest.raises(InputError, match=r"^DataFrame, row 3: female is blank"):
        read_census(frame.assign(female=[1, np.nan]))


@pytest.mark.parametrize(("name", "size"), [("one_census.csv", 417), ("other_censuses.csv.gz", 875)])
def test_real_censuses_are_read_in_full(data_dir, name, size):
    path = data_dir / "benchmark" / name
    censuses = read_censuses(path, by="id")
    assert len(censuses) == size
    assert all(isinstance(census, Census) for census in censuses.values())
    totals = pd.read_csv(path).groupby("id", sort=False)["population"].sum()
    assert [(key, census.total) for key, census in censuses.items()] == list(totals.items())

import pandas as pd
import pytest

from bayesdemog.bayes.evidence import ChildMortality
from bayesdemog.core import InputError
from bayesdemog.io import InputNote, read_child_mortalities, read_child_mortality


@pytest.mark.parametrize(
    "text",
    [
        "q5 / 0.074",
        "Q5 / 0,074",
        "5q0;source / 0,074;DHS",
        "id,q5,date / a,.074,NA",
        "q5,date / -,(year) / 0.074,",
    ],
)
def test_q5_alone(file, text):
    assert read_child_mortality(file(text)) == [ChildMortality(0.074)]


def test_rows_are_estimates():
    frame = pd.DataFrame({"q5": [0.1, 0.08], "date": [2000, 2005], "log_sd": [0.2, None]})
    assert read_child_mortality(frame) == [ChildMortality(0.1, 2000.5, 0.2), ChildMortality(0.08, 2005.5)]


def test_keys(file):
    found = read_child_mortalities(file("id,q5 / 01,0.1 / NA,74 / 01,0.2"), by="id")
    assert list(found) == ["01", "NA"]
    assert found["01"] == [ChildMortality(0.1), ChildMortality(0.2)]
    assert str(found["NA"]).startswith("in.csv, id NA, row 3: q5 is a probability")
    assert read_child_mortalities(file("q5 / 0.1"), by="id") == {None: [ChildMortality(0.1)]}


@pytest.mark.parametrize("by", [None, "district"])
def test_places_are_never_pooled(file, by):
    with pytest.raises(InputError, match="--by country"):
        read_child_mortalities(file("country,q5 / a,0.1 / b,0.2"), by=by)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("q5 / 0.1 / 74", "row 3: .*per 1,000, give 0.074"),
        ("q5,date / ,2000", "row 2: q5 is blank"),
        ("q5,log_sd / 0.1,15", "row 2: log_sd"),
        ("q5,sex / 0.1,female", "row 2: this q5 is for one sex"),
        ("q1 / 0.1", "row 1: there is no column 'q5'"),
    ],
)
def test_faults(file, text, message):
    with pytest.raises(InputError, match=rf"^in\.csv, {message}"):
        read_child_mortality(file(text))


@pytest.mark.parametrize(
    ("text", "message"),
    [("q5,se / 0.1,0.01", "'se' was not used"), ("q5 / 0.1 / 0.1", "row 3 repeats row 2")],
)
def test_notes(file, text, message):
    with pytest.warns(InputNote, match=message):
        assert read_child_mortality(file(text))[0] == ChildMortality(0.1)


def test_a_source_in_words_does_not_make_a_row_a_footnote(file):
    text = "q5,source / 0.115,DHS 2003 / 0.074,Census 2009 indirect / 0.052,*Kenya DHS 2014"
    assert [one.q5 for one in read_child_mortality(file(text))] == [0.115, 0.074, 0.052]


@pytest.mark.notes
@pytest.mark.parametrize(
    "text", ["U5MR (per 1000 live births) / 9", "Under-five mortality (%) / year,q5 / ,0.9"]
)
def test_stated_units(file, text):
    assert read_child_mortality(file(text)) == [ChildMortality(0.009)]


@pytest.mark.notes
@pytest.mark.parametrize(
    "text",
    [
        "Under-five mortality with 95% intervals / year,q5,lower / 2005,0.185,0.16",
        "Survey year,q5 (95% CI) / 2005,0.185",
        "Midpoint,q(5) per 1000 / 2005.5,185",
        "Residence,Year,q5 / Urban,2005,0.1 / Rural,2005,0.2 / Total,2005,0.185",
        "year,sex,q5 / 2005,female,0.17 / 2005,both,0.185",
    ],
)
def test_one_estimate_among_other_things(file, text):
    assert read_child_mortality(file(text)) == [ChildMortality(0.185, 2005.5)]


@pytest.mark.parametrize(
    "text", ["LGA,q5 / A,0.05 / B,0.1", "Years before the survey,q5 / 0-4,0.05 / 5-9,0.1"]
)
def test_rows_that_may_not_be_of_one_population_or_time(file, text):
    with pytest.raises(InputError, match=r"row 3: .*--where.*name the column 'source'"):
        read_child_mortality(file(text))


def test_evidence_for_one_place_is_not_shared_in_silence(file):
    with pytest.warns(InputNote, match="all populations share this one of 'B'"):
        read_child_mortalities(file("district_name,q5 / B,0.2"), by="district")

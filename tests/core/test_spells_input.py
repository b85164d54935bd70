"""The forms that times come in, the calendar, and the messages for bad spells."""

from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest

from bayesdemog.core import InputError
from bayesdemog.core.spells import Spells

TEXT = pd.DataFrame({"entry": ["1999-07-01", "2000-02-29"], "exit": ["2001-07-01", None]})


def dates(column):
    return pd.to_datetime(column)


FORMS = {
    "text": lambda own: own,
    "blank text": lambda own: own.fillna(""),
    "string": lambda own: own.astype("string"),
    "category": lambda own: own.astype("category"),
    "offset": lambda own: own + "T00:00+09:00",
    "date": lambda own: dates(own).dt.date,
    "timestamp": lambda own: dates(own).astype(object),
    "numpy objects": lambda own: pd.Series(
        [np.datetime64(each, "D") for each in own.fillna("NaT")], dtype=object
    ),
    "zone": lambda own: dates(own).dt.tz_localize("Pacific/Auckland"),
    "zoned objects": lambda own: dates(own).dt.tz_localize("America/Lima").astype(object),
    **{unit: lambda own, unit=unit: dates(own).dt.as_unit(unit) for unit in ("s", "ms", "us", "ns")},
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_date_gives_the_same_days(form):
    frame = pd.DataFrame({name: FORMS[form](TEXT[name]) for name in TEXT})
    before = frame.copy()
    rates = Spells(frame, until=date(2002, 1, 1)).rates(period=range(1999, 2004), duration=[0, 1, 2])
    days = {(1999, 0): 184, (2000, 0): 182 + 307, (2000, 1): 184, (2001, 0): 59, (2001, 1): 181 + 306}
    assert (rates.exposure * 365.25).to_dict() == pytest.approx(days | {(2001, 2): 0})
    assert rates.events[2001, 2] == 1
    pd.testing.assert_frame_equal(frame, before)


@pytest.mark.parametrize(
    ("birth", "day", "age"),
    [
        ("1990-06-15", "2010-06-14T23:59:59.999999", 19),
        ("1990-06-15", "2010-06-15", 20),
        ("2000-02-29", "2001-02-28", 0),
        ("2000-02-29", "2001-03-01", 1),
        ("2000-02-29", "2004-02-29", 4),
        ("1999-03-01", "2000-02-29", 0),
        ("1896-02-29", "1900-02-28", 3),
        ("1540-12-31", "1600-12-31", 60),
        ("2290-01-01", "2300-01-01", 10),
    ],
)
def test_a_birthday_starts_the_new_age(birth, day, age):
    people = Spells(pd.DataFrame({"entry": [birth], "exit": np.nan}), birth="entry")
    assert people.census(day, age=range(100)).index.item() == age


def test_new_years_day_closes_the_year_before_unless_told_otherwise():
    frame = pd.DataFrame({"entry": ["2000-01-01"], "exit": ["2001-01-01"]})
    for boundary, expected in (("earlier", (1999, 2000)), ("later", (2000, 2001))):
        people = Spells(frame, birth="entry", boundary=boundary)
        assert people.rates(period=range(1999, 2003), cohort=range(1999, 2003)).events.idxmax() == expected


def test_decimals_and_twelfths_tie_exactly():
    starts = np.concatenate([np.arange(500) / 10, 1900 + np.arange(500) / 12])
    people = Spells(pd.DataFrame({"entry": starts, "exit": starts + 4 + 1 / 12}))
    assert people.rates(duration=np.arange(60) * (1 / 12)).query("events > 0").index.tolist() == [
        49 * (1 / 12)
    ]
    nullable = pd.DataFrame({"entry": [0, 1], "exit": [4, None]}, dtype="Int64")
    assert Spells(nullable, until=3).exposure().item() == 5


def test_zones_share_one_wall_clock():
    instants = pd.to_datetime(["2020-12-31 12:00", "2020-12-31 18:00"], utc=True)
    frame = pd.DataFrame({"entry": instants[:1].tz_convert("Asia/Tokyo"), "exit": instants[1:]})
    hours = 24 * Spells(frame, unit="days").exposure(period=[2020, 2021, 2022])
    assert hours.to_dict() == pytest.approx({2020: 3, 2021: 3})
    assert Spells(frame, zone="UTC").exposure(period=[2020, 2021, 2022]).index.tolist() == [2020]
    text = pd.DataFrame({"entry": ["2020-01-01T00:00+01:00", "2020-07-01T00:00+02:00"], "exit": None})
    assert Spells(text, zone="Europe/Paris").spans().entry.tolist() == [
        datetime(2020, 1, 1),
        datetime(2020, 7, 1),
    ]


def test_order_is_kept_when_the_clocks_go_back():
    times = pd.date_range("2020-10-24 23:00", periods=25, freq="10min", tz="UTC").tz_convert("Europe/London")
    people = Spells(pd.DataFrame({"id": 1, "entry": times[:-1], "exit": times[1:]}), id="id", unit="days")
    assert people.exposure().item() == pytest.approx(3 / 24)


def test_later_changes_to_the_frame_have_no_effect():
    frame = pd.DataFrame({"entry": [0.0], "exit": [2.0], "sex": ["f"]})
    people = Spells(frame)
    frame.loc[0] = [1.0, 9.0, "m"]
    found = people.members(1)
    found["sex"] = "x"
    assert people.exposure(by="sex").to_dict() == {"f": 2}


def register(**changes):
    columns = {"who": ["a", "b", "b"], "born": [0, 1, 1], "came": [0, 2, 6], "went": [5, 4, None]}
    return pd.DataFrame(columns | {"why": ["death", "left", None]} | changes, index=[10, 20, 30])


def read(frame, **options):
    return Spells(frame, **{"id": "who", "birth": "born", "entry": "came", "exit": "went"} | options)


B = r"Row 20 \(who 'b'\): "


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({"went": [5, 1, 9]}, {}, B + r"the spell ends before it starts \(went 1, came 2\)"),
        ({"went": [5, 1, 1]}, {"id": None}, "Row 20: the spell ends before.*2 rows have"),
        ({"went": [5, 7, 9]}, {}, r"Row 30 \(who 'b'\): the spell overlaps that of row 20 .*went 7"),
        ({"went": [5, None, 9]}, {}, "Row 30 .* overlaps that of row 20"),
        ({"born": [0, 3, 3]}, {}, B + "the entry comes before the birth"),
        ({"born": [0, 1, 2]}, {}, "Row 30 .* the birth differs from that of row 20"),
        ({"born": [0, None, 1]}, {}, B + "born is missing"),
        ({"came": [0, None, 6]}, {}, B + "came is missing"),
        ({"came": [0, -np.inf, 6]}, {}, B + "came is missing or infinite"),
        ({"who": ["a", None, "b"]}, {}, "Row 20 .* who is missing"),
        ({"came": [0, "2001-01-01", 6]}, {}, B + "came is a date, but the spells begin with numbers"),
        ({"went": [None, date(2001, 1, 1), None]}, {}, B + "went is a date"),
        ({"came": ["2001-01-01"] * 3}, {}, "Row 10 .* went is a number, but the spells begin with dates"),
        ({"came": [0, "03/04/2001", 6]}, {}, B + "came is '03/04/2001', which is neither"),
        ({"came": pd.to_timedelta([0, 1, 2], unit="D")}, {}, "Row 10 .* neither a number nor a date"),
        ({"wed": [0, 3, 3]}, {"since": "wed"}, B + "the entry comes before the start of the duration"),
        ({}, {"entry": "start"}, "no column 'start'. Name one of 'who', 'born'"),
        ({}, {"exit_reason": "why"}, "Say with `proper_exits` which.*'death', 'left'"),
        ({}, {"exit_reason": "why", "proper_exits": "died"}, "No row has why 'died'"),
        ({}, {"proper_exits": "death"}, "with `exit_reason`"),
        ({"why": [1, 0, 1]}, {"exit_reason": "why"}, "Row 30 .* is a proper exit, but the spell has no end"),
        ({}, {"until": "2001-01-01"}, "`until`: a time is a date"),
        ({}, {"until": -1}, "before every entry"),
        ({}, {"unit": "days"}, "are for dates"),
        ({}, {"boundary": "left"}, "boundary must be one of"),
    ],
)
def test_a_bad_spell_is_named(changes, options, message):
    with pytest.raises(InputError, match=message):
        read(register(**changes), **options)


def events(who, on):
    return pd.DataFrame({"who": [who], "on": [on]})


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda _: read(register()).exposure(), r"Row 30 \(who 'b'\): the spell is open.*until"),
        (lambda _: read(register()).life_table(age=[0]), "the spell is open"),
        (lambda _: read(register(), birth=None).census(1, age=[0]), "with `birth`"),
        (lambda _: read(register().iloc[:0]), "no rows"),
        (lambda _: read({"came": [1]}), "DataFrame"),
        (lambda _: Spells(TEXT, zone="Mars/Olympus"), "no time zone"),
        (lambda _: Spells(TEXT).census(20010101), "calendar year"),
        (lambda _: Spells(TEXT).census(2000, duration=[0, 1e30]), "beyond 10,000 years"),
        (lambda people: people.census(11), "after `until`"),
        (lambda people: people.balance([5, 11]), "after `until`"),
        (lambda people: people.census([1, 2]), "one time"),
        (lambda people: people.rates(period=2000), "two boundaries or more"),
        (lambda people: people.rates(period=[5, 1]), "must rise"),
        (lambda people: people.rates(age=5), "the start of each group"),
        (lambda people: people.rates(age=[5, 5]), "rise"),
        (lambda people: people.rates(by="sex"), "no column 'sex'"),
        (lambda people: people.rates(reasons="left"), "with `exit_reason`"),
        (lambda people: people.rates(events("z", 1), time="on"), r"Row 0 \(who 'z'\): no spell has the id"),
        (lambda people: people.rates(events("b", 0), time="on"), "before the birth"),
        (lambda people: people.rates(events("b", None), time="on"), "on is missing"),
        (lambda people: people.rates(events("b", 3)), "with `time`"),
        (lambda people: people.by_order(events("b", 3), time="on", name="why"), "another `name`"),
        (lambda people: people.where([True]), "each of the frame's 3 rows"),
        (lambda people: people.where(pd.Series([True] * 3)), "index is not the frame's"),
        (lambda people: people.life_table(), "either `age` or `duration`"),
        (lambda people: people.life_table(age=[0], period=[1, 2, 3]), "a start and an end"),
        (lambda people: people.survival("age", ties="breslow"), "ties must be one of"),
        (lambda people: people.transitions(1, 3, age=[2, 4]), "begins in no state"),
    ],
)
def test_a_bad_request_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call(read(register(), until=10))

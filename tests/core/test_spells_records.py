"""Records as a surveillance site holds them, straight from a CSV file."""

from datetime import datetime
from io import StringIO

import numpy as np
import pandas as pd
import pytest

from bayesdemog.core import InputError
from bayesdemog.core.spells import Spells

CSV = """id,sex,born,entry,exit,why
1,f,1980-02-29,2000-01-01,2002-07-01,left
1,f,1980-02-29,2003-01-10,,
2,f,1935-06-10,2000-01-01,2003-06-10,death
3,,2001-05-05,2001-05-05,,
4,m,2002-02-01,2002-02-01,2002-02-01,death
"""
FRAME = pd.read_csv(StringIO(CSV))
NULLABLE = pd.read_csv(StringIO(CSV), dtype_backend="numpy_nullable")


def site(frame=FRAME, **options):
    usual = {"id": "id", "birth": "born", "exit_reason": "why", "proper_exits": "death", "until": 2005}
    return Spells(frame, **usual | options)


@pytest.mark.parametrize("frame", [FRAME, NULLABLE, FRAME.astype("category"), FRAME.set_axis([0] * 5)])
def test_nobody_is_lost_whatever_the_types(frame):
    rates = site(frame).rates(by="sex")
    assert rates.events.tolist() == [1, 1, 0]
    assert (rates.exposure * 365.25).tolist() == pytest.approx([912 + 722 + 1256, 0, 1337])


def test_another_spelling_of_a_reason_is_not_censored_in_silence():
    frame = FRAME.assign(why=["left", None, "Death ", None, "death"])
    with pytest.raises(InputError, match="why has 'Death ' beside 'death'"):
        site(frame)
    assert site(frame, proper_exits=["death", "Death "]).rates().events.item() == 2
    assert len(site(FRAME.assign(id=list("aaAbc"))).where(id="a")) == 2


def test_a_death_on_the_day_of_birth_is_not_counted_twice():
    frame = pd.concat([FRAME, FRAME.tail(1)])
    with pytest.raises(InputError, match=r"Row 4 at position 5 .* a copy of another"):
        site(frame)
    assert site(frame.assign(episode=range(6))).rates().events.item() == 3


def test_those_censored_at_the_end_do_not_vanish_from_the_last_census():
    frame = FRAME.fillna({"exit": "2005-01-01", "why": "alive"})
    people = site(frame)
    for call in (
        lambda: people.census(2005),
        lambda: people.balance([2001, 2005]),
        lambda: people.net_change(2001, 2005),
        lambda: people.transitions(2001, 2005),
    ):
        with pytest.raises(InputError, match="censored at `until`"):
            call()
    pd.testing.assert_frame_equal(people.rates(), site().rates())
    later = site(frame, boundary="later")
    assert later.balance([2001, 2005]).end.item() == later.transitions(2001, 2005).end.item() == 2


def test_dates_read_as_whole_numbers_are_refused():
    frame = pd.read_csv(StringIO(CSV.replace("-", "")))
    with pytest.raises(InputError, match=r"such as 20000101.*as text"):
        site(frame, until=20050101)
    text = pd.read_csv(StringIO(CSV.replace("-", "")), dtype=str)
    pd.testing.assert_frame_equal(site(text).rates(), site().rates())
    assert Spells(pd.DataFrame({"entry": [20000101], "exit": [20000150]})).exposure().item() == 49


def test_the_total_of_nobody_is_zero():
    nobody = site().cohort(1800, 1900)
    assert nobody.census(2001).item() == nobody.exposure().item() == 0
    assert nobody.census(2001, by="sex").empty


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: site(FRAME.assign(entry="03/04/2002")), "format='%d/%m/%Y'"),
        (lambda: site(NULLABLE).where(NULLABLE.sex == "f"), r"mask\.fillna"),
        (lambda: site().where(sex=np.nan), "A missing sex"),
        (lambda: site(FRAME[FRAME.exit.isna()]), "only blanks"),
        (
            lambda: site(FRAME.assign(ward=[1.5, 1.5, datetime(2001, 1, 2), "a", 3])).rates(by="ward"),
            "one type",
        ),
        (lambda: site().rates(pd.DataFrame({"id": ["1"], "on": ["2001-01-01"]}), time="on"), "such as 1"),
    ],
)
def test_the_message_names_the_mend(call, message):
    with pytest.raises(InputError, match=message):
        call()

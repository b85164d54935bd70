"""Ages and dates, as people type them."""

import datetime as dt

import pytest

import bayesdemog as bd
from bayesdemog import InputError


@pytest.mark.parametrize(
    ("label", "age"),
    [
        *((label, "0-4") for label in ["0 à 4 ans", "De 0 a 4 años", "0 a 4 anos", "00 - 04", "Moins de 5 ans", "Menores de 5 años", "[0,5)", "0 to under 5", "Y_LT5", "Aged 0 to 4", "4 and under"]),
        *((label, "0") for label in ["<1", "Under 1", "Under one year", "Menos de 1 ano", "Moins d'un an", "0 an", "Menor de un año"]),
        *((label, "85+") for label in ["85 +", "85 and over", "85 y más", "85 años y más", "85 ans et plus", "85 ans ou +", "85 anos ou mais", "85 years or older", "≥85", "85 e mais", "over 85", ">84", "Más de 84", "+85", "*85+", "[85.0, inf)"]),
        *((label, "unknown") for label in ["Not stated", "Age not stated", "Non déclaré", "No especificado", "Idade ignorada", "Inconnu", "N/D", "NSP", "Not Stated/DK"]),
        *((label, "total") for label in ["All ages", "Tous âges", "Todas las edades", "Ensemble", "TOTAL GERAL"]),
        *((label, "5-9") for label in ["9-May", "5-Sep", "May-09", "05-sept.", "09/mai", "9 de mayo", "2026-05-09", "5/9/2026", "2026-09-05 00:00:00", "46151"]),
        *((label, "10-14") for label in ["Oct-14", "14-Oct", "oct.-14", "out/14", "2014-10-01", "01/10/2014", "10/14/2026"]),
        *((label, "1-4") for label in ["4-Jan", "1-Apr", "01-abr", "2024-04-01", "2014-01-04"]),
    ],
)  # fmt: skip
def test_age_labels(label, age):
    assert str(bd.io._ages.parse_age(label)) == age


@pytest.mark.parametrize("label", ["0-11 months", "3-Mar", "2026-06-30", "9-5-", "5 9", "five"])
def test_unsure_ages_are_refused(label):
    with pytest.raises(InputError, match="the age"):
        bd.io._ages.parse_age(label)


@pytest.mark.parametrize(
    "spelling",
    [
        "1er août 2009",
        "1 de agosto de 2009",
        "1º de agosto de 2009",
        "01.08.2009",
        "Saturday, August 1, 2009",
        "01AUG2009",
    ],
)
def test_dates_in_other_spellings(file, spelling):
    census = bd.read_census(file(f"fecha;edad;n / {spelling};0;1 / {spelling};5;2"))
    assert census.date == 2009 + (dt.date(2009, 8, 1) - dt.date(2009, 1, 1)).days / 365


@pytest.mark.parametrize("spelling", ["01/08/2009", "8/1/2009", "1-Aug-09"])
def test_the_date_option_settles_an_unsure_date(file, spelling):
    name = file(f"date,age,n / {spelling},0,1 / {spelling},5,2")
    with pytest.raises(InputError, match=r"row 2: .*(month first|century)"):
        bd.read_census(name)
    assert bd.read_census(name, date="2009-08-01").date == 2009 + 212 / 365

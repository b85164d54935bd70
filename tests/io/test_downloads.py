"""The databases' formats. Real downloads are compared with what pandas finds in them, cell by cell."""

import numpy as np
import pandas as pd
import pytest

import bayesdemog as bd
from bayesdemog import InputError, InputNote

pytestmark = pytest.mark.notes

PLACE = "Region, subregion, country or area *"


@pytest.fixture
def real(data_dir, monkeypatch):
    monkeypatch.chdir(data_dir / "as-downloaded")


def hmd(name, year):
    table = pd.read_csv(name, sep=r"\s+", skiprows=2)
    return table[table.Year == year]


def wpp_sheet(name, place, year):
    table = pd.read_csv(name, skiprows=16, thousands=" ", skipinitialspace=True, encoding="cp1252")
    return table[(table[PLACE] == place) & (table.Year == year)].iloc[0, 11:].to_numpy(float)


def test_hmd(real):
    census = bd.read_census("hmd_EST_Population.txt", date=2019)
    assert (census.date, census.ages.open_age) == (2019.0, 110)
    assert census.counts.T.tolist() == hmd("hmd_EST_Population.txt", 2019)[["Female", "Male"]].values.tolist()
    for read, name in (
        (bd.read_deaths, "hmd_GBR_Deaths_1x1.txt"),
        (bd.read_census, "hmd_GBR_Exposures_1x1.txt"),
    ):
        assert read(name, date=2021).counts.T.tolist() == hmd(name, 2021)[["Female", "Male"]].values.tolist()
    tables = bd.read_life_table("hmd_ESP_Mx_1x1.txt", date=2017)
    np.testing.assert_allclose(tables["male"].mx[:100], hmd("hmd_ESP_Mx_1x1.txt", 2017).Male[:100])
    ((sex, table),) = bd.read_life_table("hmd_USA_fltper_1x1.txt", date=2020).items()
    assert sex == "female"
    np.testing.assert_allclose(table.ex[:95], hmd("hmd_USA_fltper_1x1.txt", 2020).ex[:95], atol=0.006)


def test_hfd(real):
    fertility = bd.read_fertility("hfd_USAasfrRR.txt", date=2020)
    assert fertility.ages == tuple(range(12, 57))
    assert fertility.rates.tolist() == hmd("hfd_USAasfrRR.txt", 2020).ASFR.tolist()


def test_wpp_sheets(real):
    name = "wpp2022_sheet_population.csv"
    census = bd.read_census(name, place="Kenya", date=2009)
    assert census["both"].counts.tolist() == (1000 * wpp_sheet(name, "Kenya", 2009)).tolist()
    name = "wpp2022_sheet_fertility.csv"
    fertility = bd.read_fertility(name, place="MWI", date=1977)
    assert fertility.tfr == pytest.approx(5 * wpp_sheet(name, "Malawi", 1977).sum() / 1000)


def test_wpp_bulk(real):
    name = "RESERIALISED_wpp2024_life_table_abridged.csv"
    rows = pd.read_csv(name).query("Time == 2021")
    for sex, table in bd.read_life_table(name, date=2021).items():
        np.testing.assert_allclose(table.ex, rows[rows.Sex == sex.title()].ex, atol=1e-3)
    name = "RESERIALISED_wpp2024_fertility_by_age5.csv"
    rates = pd.read_csv(name).query("Location == 'Kenya'").ASFR / 1000
    np.testing.assert_allclose(bd.read_fertility(name, place="Kenya").rates, rates)


def test_data_portal(real):
    name = "un_dataportal_wpp2022_population.csv"
    rows = pd.read_csv(name).query("Time == 2025").drop_duplicates("Age")
    assert bd.read_census(name, date=2025)["both"].counts.tolist() == rows.Value.tolist()


def test_undata(real):
    census, rows = bd.read_census("undata_china_2010.csv"), pd.read_csv("undata_china_2010.csv")
    assert (census.total, len(census.ages), census.date) == (rows.Value[0], 101, 2010.5)


def test_idb(real):
    rows = pd.read_csv("idb_single_ages_2022.csv").query("GROUP != 'TOTAL'")
    for name, census in bd.read_censuses("idb_single_ages_2022.csv", by="GENC").items():
        own = rows[name == rows.GENC]
        assert census.counts.T.tolist() == own[["Female Population", "Male Population"]].values.tolist()


def test_india(real):
    name = "india_2011_C13_single_ages.xls"
    rows = pd.read_excel(name, header=None, engine="calamine")
    totals = rows[rows[4] == "All ages"].set_index(3)
    for where, columns in ((None, [7, 6]), ({"column": "Urban"}, [13, 12])):
        found = bd.read_censuses(name, by="Area Name", where=where)
        assert len(found) == len(totals)
        sums = [census.counts.sum(axis=1) for census in found.values()]
        np.testing.assert_allclose(sums, totals[columns].to_numpy(float))
    assert bd.read_census(name, place="Kerala").total == pytest.approx(totals[5].filter(like="KERALA").item())


def test_venezuela(real):
    name = "venezuela_2012_deaths_by_age.xls"
    rows = pd.read_excel(name, header=None, engine="calamine")
    deaths = bd.read_deaths(name, place="Zulia")
    assert deaths.ages == bd.AgeGroups.abridged(100)
    assert deaths.total == rows[rows[0] == "    Zulia "][1].item()


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("hmd_EST_Population.txt", "'2018', '2019', '2020'.*--date"),
        ("un_dataportal_wpp2022_population.csv", "'2023', .*'2030'.*--date"),
        ("idb_single_ages_2022.csv", "'Denmark', 'Indonesia', 'Nigeria', 'United States'.*--place.*--by"),
        ("wpp2022_sheet_population.csv", "'WORLD', 'Kenya', 'Malawi'.*--place.*'1950'.*'2021'.*--date"),
        ("india_2011_C13_single_ages.xls", "'India', .*KERALA.*--place"),
        ("hmd_GBR_Deaths_1x1.txt", "holds deaths"),
        ("venezuela_2012_deaths_by_age.xls", "holds deaths"),
        ("hmd_ESP_Mx_1x1.txt", "holds death rates"),
        ("hmd_USA_fltper_1x1.txt", "holds death rates"),
        ("hfd_USAasfrRR.txt", "holds fertility"),
        ("wpp2022_sheet_fertility.csv", "holds fertility"),
        ("RESERIALISED_wpp2024_fertility_by_age5.csv", "holds fertility"),
    ],
)
def test_what_is_not_one_census_is_not_read_as_one(real, name, message):
    with pytest.raises(InputError, match=rf"^{name}, row \d+: .*{message}"):
        bd.read_census(name)


# The figures below are made up.
BULK = "LocID,Location,VarID,Variant,Time,MidPeriod,AgeGrp,AgeGrpStart,AgeGrpSpan,PopMale,PopFemale,PopTotal"


def bulk(middle):
    rows = (
        f"{code},{name},2,Medium,2020,{middle},{age},{male},{female},{male + female:.3f}"
        for code, name in ((1, "Erewhon"), (2, "Utopia"), (3, "Ruritania"))
        for age, male, female in (("0-4,0,5", code + 0.125, 14), ("5+,5,-1", 30.001, 40.002))
    )
    return " / ".join([BULK, *rows])


@pytest.mark.parametrize("middle", [2020.5, 2020])
def test_wpp_bulk_population_is_in_thousands_and_may_be_for_1_january(file, middle):
    census = bd.read_census(file(bulk(middle)), place="Utopia")
    assert (census.date, census.counts.tolist()) == (middle, [[14000, 40002], [2125, 30001]])
    assert bd.read_censuses("in.csv", by="Location")["Utopia"].total == census.total
    with pytest.raises(InputError, match="'Erewhon', 'Utopia', 'Ruritania'"):
        bd.read_census("in.csv")


def test_a_wpp_sheet_of_life_tables(file):
    text = (
        "File MORT/07-3: Abridged life table, female / Index,Variant,Location code,Period,Age (x),"
        'Age interval (n),"Central death rate m(x,n)","Number of deaths d(x,n)",Expectation of life e(x)'
        " / 1,Estimates,4,2015-2020,0,1,0.05,1,1 / 2,Estimates,4,2015-2020,1,4,0.004,1,1"
        " / 3,Estimates,4,2015-2020,5,-1,0.02,1,1"
    )
    np.testing.assert_allclose(bd.read_life_table(file(text), date=2017)["female"].mx, [0.05, 0.004, 0.02])


def test_child_mortality_from_a_series(file):
    rows = (
        f"22,Under-five mortality rate (U5MR),4,{year},Total,{q5}" for year, q5 in ((2018, 74), (2019, 70))
    )
    name = file(
        " / ".join(["IndicatorId,IndicatorName,LocationId,Time,Age,Value", *rows]).replace(
            "(U5MR)", "(per 1000 live births)"
        )
    )
    with pytest.raises(InputError, match="--date child-mortality:2019"):
        bd.read_child_mortality(name)
    assert bd.read_child_mortality(name, date=2018) == [bd.ChildMortality(0.074, 2018.5)]


def test_idb_codes_for_the_sexes(file):
    rows = (f"2020|XX|{sex}|{age}|{count}" for age in (0, 1) for sex, count in ((0, 30), (1, 10), (2, 20)))
    assert bd.read_census(file(" / ".join(["#YR|GENC|SEX|AGE|POP", *rows]))).counts.tolist() == [
        [20, 20],
        [10, 10],
    ]


def test_hmd_rates_that_give_out_at_great_ages(file):
    rates = [f"{0.0005 * 1.07**age:.6f}" for age in range(105)] + ["0.000000", "6.0", ".", ".", ".", "."]
    rows = (f"  1990  {age}{'+' * (age == 110)}  {rate}  {rate}  {rate}" for age, rate in enumerate(rates))
    text = " / ".join(["Erewhon, Death rates (period 1x1)", "", "  Year  Age  Female  Male  Total", *rows])
    with pytest.warns(InputNote, match=r"ends at 104\+"):
        table = bd.read_life_table(file(text))["male"]
    np.testing.assert_allclose(table.mx, np.array(rates[:105], float))


@pytest.mark.parametrize(
    "text",
    [
        "age,asfr / 15-19,0.1 / 20-24,0.25 / 25-29,0.05",
        "edad;Tasa de fecundidad (por mil) / 15;100 / 20;250 / 25;50",
        "15-19,20-24,25+,Total / 100,250,50,2",
        "Age,Women,Births,Rate / 15-19,610,61,0.1 / 20-24,540,135,0.25 / 25-29,500,25,0.05 / TFR,,,2",
        "âge;Naissances pour 10 000 femmes / 15;1000 / 20;2500 / 25;500",
    ],
)
def test_fertility(file, text):
    fertility = bd.read_fertility(file(text))
    assert (fertility.ages, fertility.rates.tolist()) == ((15, 20, 25, 30), [0.1, 0.25, 0.05])
    assert fertility.tfr == pytest.approx(2)


@pytest.mark.parametrize(
    ("read", "text", "message"),
    [
        (bd.read_fertility, "age,asfr / 15,25 / 20,35", "row 3: the rate of 35 is not births per woman-year"),
        (bd.read_fertility, "age,asfr / 17,.1 / 22,.2", "row 2: age 17 may be the middle"),
        (bd.read_fertility, "age,births / 15,250 / 20,350", "row 1: .*It holds births"),
        (bd.read_fertility, "Percentage fertility / age,value / 15,40 / 20,60", "row 2: .*these are shares"),
        (bd.read_fertility, "age,asfr / 15,.1 / unknown,.2", "row 3: a rate has no unknown age"),
        (bd.read_deaths, "age,population,male,female / 0,3,1,2 / 5,3,1,2", "row 1: .*holds a population"),
        (bd.read_deaths, "age,deaths per 1000 / 0,1 / 5,2", "row 1: .*It holds death rates"),
        (bd.read_fertility, "age,women,births / 15,610,59 / 20,540,111", "row 1: there is no column 'asfr'"),
        (bd.read_deaths, "age,population / 0,1 / 5,2", "row 1: .*It holds a population"),
        (bd.read_life_table, "age,female,male / 0,.1,.1 / 5,.2,.2", "row 1: there is no column 'mx'"),
    ],
)
def test_tables_of_the_wrong_kind(file, read, text, message):
    with pytest.raises(InputError, match=rf"^in\.csv, {message}"):
        read(file(text))


def test_one_file_may_serve_several_readers(file):
    name = file("sex,age,population,deaths / f,0,100,3 / f,5,200,4 / m,0,110,5 / m,5,190,6")
    deaths = bd.read_deaths(name)
    assert (bd.read_census(name).total, deaths.total) == (600, 18)
    assert (deaths["male"].tolist(), deaths["both"].tolist()) == ([5, 6], [8, 10])


def test_raw_censuses_by_single_year(data_dir):
    for name in ("other.csv", "latin_america.csv.gz"):
        rows = pd.read_csv(data_dir / "single-ages" / name)
        rows["id"] = rows.name + rows.date + rows.get("concept", "")
        totals = {id: census.total for id, census in bd.read_censuses(rows, by="id").items()}
        assert totals == pytest.approx(rows.groupby("id").population.sum().to_dict())

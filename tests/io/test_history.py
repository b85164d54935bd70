"""Histories from made-up folders, whose every number is a formula of its labels."""

import shutil
import tracemalloc
import warnings
from itertools import product

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from bayesdemog import InputError
from bayesdemog.io import InputNote, read_history
from bayesdemog.io._history import read_each_history

SEXES = ("female", "male")
FIVES, MOTHERS = range(0, 101, 5), range(15, 50, 5)
ABRIDGED = [0, 1, *FIVES[1:]]
DATES = range(1990, 2016, 5)
FIELDS = ("population", "mx", "fertility", "sex_ratio_at_birth")


def people(code, year, sex, age):
    return round(code * 1e5 * np.exp(0.03 * (year - 1990) - 0.04 * age) + 77 * (sex == "male"))


def mx(code, year, sex, age):
    level = (1 + code % 20 / 20 + (sex == "male") / 5) * 0.98 ** (year - 1990)
    return round(level * (0.04 * np.exp(-2 * age) + 0.001 + 4e-5 * np.exp(0.09 * age)), 8)


def asfr(code, year, age):
    return round((0.2 + code % 20 / 100) * 0.96 ** (year - 1990) * np.exp(-(((age - 26) / 11) ** 2)), 6)


def srb(year):
    return round(1.03 + (year - 1990) / 1000, 3)


def table(columns, formula, *labels):
    return pd.DataFrame([(*own, formula(*own)) for own in product(*labels)], columns=columns.split())


def cube(formula, *labels):
    return np.reshape([formula(*own) for own in product(*labels)], [len(own) for own in labels])


def plain(codes=(4, 8), dates=DATES, starts=DATES[:-1]):
    return {
        "population": table("code year sex age population", people, codes, dates, SEXES, FIVES),
        "mortality": table("code period_start sex age mx", mx, codes, starts, SEXES, ABRIDGED),
        "fertility": table("code period_start age asfr", asfr, codes, starts, MOTHERS),
        "indicators": table("code period_start srb", lambda _, year: srb(year), codes, starts),
        "locations": pd.DataFrame({"code": [4, 8], "name": ["Ayland", "Béland"], "region": "Sea"}),
    }


@pytest.fixture
def folder(tmp_path):
    def write(tables, suffix=".csv", **options):
        path = tmp_path / "land"
        shutil.rmtree(path, ignore_errors=True)
        path.mkdir()
        for name, own in tables.items():
            own.to_csv(path / (name if "." in name else name + suffix), index=False, **options)
        return path

    return write


def assert_as_made(history, code=4, dates=DATES):
    assert history.years == tuple(dates)
    assert_allclose(history.population, cube(people, [code], dates, SEXES, FIVES)[0])
    assert_allclose(history.mx, cube(mx, [code], dates[:-1], SEXES, ABRIDGED)[0])
    assert_allclose(history.fertility, cube(asfr, [code], dates[:-1], MOTHERS)[0])
    assert_allclose(history.sex_ratio_at_birth, cube(srb, dates[:-1]))


def noted(path, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputNote)
        return read_history(path, **options), "\n".join(str(own.message) for own in caught)


def label(age, ages=FIVES):
    after = [own for own in ages if own > age]
    return f"{age}+" if not after else str(age) if after[0] == age + 1 else f"{age}-{after[0] - 1}"


@pytest.mark.parametrize(
    "options",
    [{}, {"suffix": ".csv.gz"}, {"sep": ";", "decimal": ","}, {"sep": "\t", "encoding": "utf-16"}],
    ids=str,
)
def test_plain_folder(folder, options):
    path = folder(plain(), **options)
    (path / "period_rates.csv").write_bytes(b"\0 never opened")
    found = read_history(path)
    assert {code: own.name for code, own in found.items()} == {"4": "Ayland", "8": "Béland"}
    assert_as_made(found["4"])
    assert_as_made(found["8"], 8)


@pytest.mark.notes
def test_as_typed_in_a_spreadsheet(folder):
    tables = {name: own.sample(frac=1, random_state=1) for name, own in plain().items()}
    wide = tables["population"].pivot(index=["code", "year", "age"], columns="sex", values="population")
    tables["population"] = wide.map("{:,}".format).reset_index().assign(age=lambda own: own.age.map(label))
    rates = tables["mortality"]
    rates["sex"] = rates.sex.map({"female": "Femmes", "male": "H"})
    rates["code"] = rates.code.map("{:03}".format)
    rates["Period"] = rates.pop("period_start").map(lambda year: f"{year}-{year + 5}")
    tables["fertility"]["ASFR (per 1,000)"] = 1000 * tables["fertility"].pop("asfr")
    tables["indicators"]["srb"] *= 100
    assert_as_made(read_history(folder(tables))["4"])


def test_one_country_needs_no_code(folder):
    tables = {name: own.drop(columns="code") for name, own in plain([4]).items() if name != "locations"}
    assert_as_made(read_history(folder(tables))["land"])
    tables["fertility"]["code"] = "NA"
    assert_as_made(read_history(folder(tables))["NA"])
    with pytest.raises(InputError, match=r"population.csv, row 1: there is no column 'code'"):
        read_history(folder(plain() | {"population": tables["population"]}))


def without(rows):
    return lambda own, at: own.drop(own[at].query(rows).index)


def put(column, cell):
    def change(own, at):
        own = own.astype({column: object})
        own.loc[own.index[at][-2 if at.sum() > 1 else 0], column] = cell
        return own

    return change


FAULTS = [
    ("population", put("population", -9), r"2005, male, row 420: population is '-9', below zero"),
    ("population", put("population", "many"), r"row 420: population is 'many', not a number"),
    ("population", put("age", "old"), r"row 420: the age 'old' is not understood"),
    ("population", lambda own, at: pd.concat([own, own[at][:1]]), r"row 506: age 0 is also in row 380"),
    ("population", put("sex", "x"), r"row 420: the sex 'x' is not known"),
    ("population", put("year", "20O5"), r"row 420: the year is '20O5'"),
    ("population", put("code", None), r"age 95 is missing"),
    ("population", without("age == 100"), r"the ages after 95 are missing"),
    ("population", without("age == 0"), r"age 0 is missing"),
    ("population", without("sex == 'male'"), r"no male rows for 2005"),
    ("population", without("age >= 0"), r"no rows for 2005"),
    ("population", lambda own, at: own.assign(population=own.population * ~at), r"all values are zero"),
    ("mortality", put("mx", None), r"mx is blank"),
    ("mortality", put("mx", "nan"), r"mx is 'nan'"),
    ("mortality", put("mx", 250), r"mx is '250', which is too high"),
    ("mortality", without("age == 1"), r"age 1 is missing"),
    ("mortality", without("age == 40"), r"age 40 is missing"),
    ("mortality", without("age >= 0"), r"no rows for 2005"),
    ("fertility", without("age == 45"), r"age 45 is missing"),
    ("fertility", put("asfr", 120), r"too high"),
    ("fertility", lambda own, at: pd.concat([own, own[at]]), r"is also in row"),
    ("indicators", put("srb", 0.3), r"row 10: the sex ratio at birth is 0.3"),
    ("indicators", lambda own, at: own[~at], r"no rows for 2005"),
    ("indicators", lambda own, at: pd.concat([own, own[at]]), r"row 12: this year is also in row 10"),
]


@pytest.mark.notes
@pytest.mark.parametrize(("name", "spoil", "message"), FAULTS)
def test_a_fault_costs_only_its_country_and_the_years_from_it_on(folder, name, spoil, message):
    tables = plain()
    own = tables[name]
    tables[name] = spoil(own, (own.code == 8) & (own.iloc[:, 1] == 2005))
    path = folder(tables)
    with pytest.raises(InputError, match=rf"{name}.csv, country 8 \(Béland\).*{message}"):
        read_history(path)
    each, _ = read_each_history(path)
    assert isinstance(each["8"], InputError)
    assert_as_made(each["4"])

    found, notes = noted(path, year=2000)
    end = 2000 if name == "population" else 2005
    assert_as_made(found["4"])
    assert_as_made(found["8"], 8, range(1990, end + 1, 5))
    assert f"the history ends in {end}" in notes


@pytest.mark.notes
def test_later_years_settle_nothing(folder):
    tables = plain([4])
    own = tables["population"].astype({"population": object, "age": object})
    late = own.year > 2000
    own["population"] = [
        f"{n / 7:.2f}".replace(".", ",") if a else f"{n:,}" for n, a in zip(own.population, late, strict=True)
    ]
    own.loc[late & (own.age == 80), "age"] = "80+"
    own.loc[own.index[-1], "code"] = 44
    tables["population"] = own
    found, notes = noted(folder(tables), year=2000)
    assert_as_made(found["4"], 4, DATES[:3])
    assert "left out the codes '44'" in notes


@pytest.mark.parametrize(
    ("year", "message"),
    [
        (2003, r"the dates are 1990, 1995, ..., 2015.*never moved"),
        (2000.5, r"never moved"),
        (1995, r"population.csv, country 4 \(Ayland\): the history is too short"),
        ("2000", r"must be a number"),
    ],
)
def test_bad_year(folder, year, message):
    with pytest.raises(InputError, match=message):
        read_history(folder(plain()), year=year)


def test_bad_folders(folder):
    tables = plain()
    path = folder(tables)
    for wrong, message in ((path / "none", "no such folder"), (path / "fertility.csv", "this is a file")):
        with pytest.raises(InputError, match=message):
            read_history(wrong)
    rates = tables["mortality"]
    for changed, message in (
        ({"mortality": rates.rename(columns={"mx": "qx"})}, "there is no column 'mx'"),
        ({"mortality": rates.drop(columns="sex")}, "there is no column 'sex'"),
        ({"mortality": rates.rename(columns={"period_start": "year"})}, "the start, the middle or the end"),
        ({"mortality": rates.assign(period_start=rates.period_start + 3)}, "there is no population"),
        ({"mortality": rates[rates.code == 4]}, "mortality.csv, country 8.*no rows for this country"),
        ({"mortality.csv.gz": rates}, "both mortality.csv and mortality.csv.gz"),
        ({"population": tables["population"].assign(population="1.234")}, "decimals or a thousands"),
    ):
        with pytest.raises(InputError, match=message):
            read_history(folder(tables | changed))
    del tables["fertility"]
    with pytest.raises(InputError, match=r"no table of fertility.*Add fertility.csv"):
        read_history(folder(tables))


def test_a_decimal_comma_among_commas(folder):
    path = folder(plain())
    lines = (path / "fertility.csv").read_text().splitlines()
    lines[3] = lines[3].replace(".", ",")
    (path / "fertility.csv").write_text("\n".join(lines))
    with pytest.raises(InputError, match="row 4: there are more cells than column names"):
        read_history(path)


def test_what_is_left_out_or_assumed_is_told(folder):
    tables = plain([4])
    del tables["indicators"]
    tables["fertility"] = pd.concat([tables["fertility"], pd.DataFrame({"code": ["Total"], "asfr": 9})])
    tables["mortality"] = tables["mortality"].query("period_start > 1990")
    own = tables["population"]
    tables["population"] = pd.concat(
        [own, own[own.year == 2000].assign(year=2002), own[:1].assign(sex="Total")]
    )
    found, notes = noted(folder(tables))
    assert found["4"].years == tuple(DATES[1:])
    for text in (
        "begins in 1995",
        "are totals: row 37",
        "left out 2002",
        "for both sexes: row 296",
        "no sex ratio at birth",
    ):
        assert text in notes


def test_open_groups_that_vary(folder):
    tables = plain([4])
    own = tables["population"].query("year > 1990 or age <= 80")
    tables["population"] = own.assign(
        age=own.age.astype(str).mask((own.year == 1990) & (own.age == 80), "80+")
    )
    found, notes = noted(folder(tables))
    assert "read up to 80+" in notes
    assert_allclose(
        found["4"].population[1:, :, 16:].sum(-1), cube(people, [4], DATES[1:], SEXES, FIVES[16:])[0].sum(-1)
    )


def test_indicators_that_disagree(folder):
    tables = plain([4])
    tfr = 5 * cube(asfr, [4], DATES[:-1], MOTHERS)[0].sum(axis=-1)
    tables["indicators"]["tfr"] = tfr.round(2)
    read_history(folder(tables))
    tables["indicators"] = tables["indicators"].assign(tfr=[*tfr[:-1], 7], e0_male=20)
    found, notes = noted(folder(tables))
    assert (
        f"tfr disagrees with the rates by age in 1 of 5 rows, most in 2010: 7.00 against {tfr[-1]:.2f}"
        in notes
    )
    assert "e0_male disagrees" in notes
    assert_as_made(found["4"])


def bulk(times, ages, numbers, sexes=(None,), middle=0.5, variants=("Medium",), codes=(4, 900)):
    """A file like the UN's, with `numbers` of (code, year, sex, age)."""
    rows = []
    for code, variant, year, sex, age in product(codes, variants, times, sexes, ages or [None]):
        time = f"{year}-{year + 5}" if middle == 3 else year
        row = {"LocID": code, "Location": f"Land {code}", "Variant": variant, "Time": time}
        row |= {"MidPeriod": year + middle} | ({"SexID": 1, "Sex": sex.title()} if sex else {})
        if ages:
            group = label(age, [*ages, ages[-1] + ages[1] - ages[0]] if ages[-1] < 60 else ages)
            row |= {"AgeGrp": group, "AgeGrpStart": age, "AgeGrpSpan": 5}
        rows.append(row | numbers(code % 891 + (variant != "Medium"), year, sex, age))
    return pd.DataFrame(rows)


def thousands(code, year, _, age):
    male, female = (people(code, year, sex, age) / 1000 for sex in SEXES[::-1])
    return {"PopMale": male, "PopFemale": female, "PopTotal": male + female}


def life(*labels):
    return {"mx": mx(*labels), "qx": 0.5, "lx": 1, "Lx": 1}


def births(code, year, _, age):
    return {"ASFR": 1000 * asfr(code, year, age), "PASFR": 9, "Births": 1}


def downloads(prefix="WPP2024", years=range(2003, 2030), **options):
    ratio = 1 if options.get("middle") == 3 else 100
    return {
        f"{prefix}_a.csv.gz": bulk(range(years[0], 2031), FIVES, thousands),
        f"{prefix}_b.zip": bulk(years, ABRIDGED, life, ("male", "female", "total"), **options),
        f"{prefix}_c.csv": bulk(years, MOTHERS, births, variants=("High", "Medium"), **options),
        f"{prefix}_d.csv": bulk(years, None, lambda _, year, *__: {"SRB": ratio * srb(year)}, **options),
    }


def averaged(rate, exposure, start):
    """Events over person-years, half a year at a time."""
    years = [int(start + 0.5 + half / 2) for half in range(10)]
    return sum(rate(year) * exposure(year) for year in years) / sum(map(exposure, years))


def test_five_year_periods_of_2019(folder):
    path = folder(downloads("un", range(1990, 2031, 5), middle=3) | {"other": plain()["locations"]})
    found, notes = noted(path)
    assert list(found) == ["4"]
    assert found["4"].name == "Land 4"
    assert_as_made(found["4"], 4, range(1990, 2021, 5))
    assert "beyond 2020, since later years are the UN's projections" in notes
    assert "did not use 'other.csv'" in notes
    with pytest.raises(InputError, match=r"the dates are 1990, 1995, \.\.\., 2020"):
        noted(path, year=2013)
    with pytest.raises(InputError, match="2025 is a projection"):
        noted(path, year=2025)


@pytest.mark.parametrize(
    ("prefix", "end", "year", "dates"),
    [
        ("WPP2024", 2030, None, range(2003, 2024, 5)),
        ("WPP2022", 2030, None, range(2006, 2022, 5)),
        ("un", 2030, None, range(2006, 2022, 5)),
        ("un", 2024, None, range(2003, 2024, 5)),
        ("WPP2024", 2030, 2015, range(2005, 2021, 5)),
    ],
)
def test_single_years(folder, prefix, end, year, dates):
    found = noted(folder(downloads(prefix, range(2003, end))), year=year)[0]["4"]
    assert found.years == tuple(dates)
    assert_allclose(found.population, cube(people, [4], dates, SEXES, FIVES)[0])

    def death_rate(start, sex, age):
        return averaged(lambda t: mx(4, t, sex, age), lambda t: people(4, t, sex, age // 5 * 5), start)

    def birth_rate(start, age):
        return averaged(lambda t: asfr(4, t, age), lambda t: people(4, t, "female", age), start)

    assert_allclose(found.mx, cube(death_rate, dates[:-1], SEXES, ABRIDGED))
    assert_allclose(found.fertility, cube(birth_rate, dates[:-1], MOTHERS))
    assert_allclose(found.sex_ratio_at_birth, [srb(start) + 0.0025 for start in dates[:-1]])


def test_single_ages_on_new_years_day(folder):
    years, ages = range(2013, 2024), range(101)
    files = {
        "WPP2024_a": bulk(range(2013, 2026), ages, thousands, middle=0),
        "c": bulk(years, range(10, 55), lambda code, _, *rest: births(code, 2000, *rest)),
        **{sex: bulk(years, ages, lambda code, _, *rest: life(code, 2000, *rest), [sex]) for sex in SEXES},
    }
    found, notes = noted(folder(files))
    assert "1 January" in notes
    assert "keeps the TFR" in notes
    history = found["4"]
    assert history.years == (2013, 2018, 2023)
    single = cube(people, [4], [2023, 2024], SEXES, ages)[0].mean(axis=0)
    assert_allclose(history.population[-1, :, :-1], single[:, :-1].reshape(2, 20, 5).sum(axis=-1))
    assert_allclose(history.tfr, sum(asfr(4, 2000, age) for age in range(10, 55)))
    rates = cube(mx, [4], [2000], ["male"], ages).ravel()
    alive = np.exp(-np.cumsum([0, *rates]))
    deaths = -np.diff(alive)
    expected = [deaths[a:b].sum() / (deaths / rates)[a:b].sum() for a, b in ((1, 5), (40, 45), (80, 85))]
    assert_allclose(history.mx[0, 1, [1, 9, 17]], expected, rtol=1e-3)


def test_downloads_that_do_not_go_together(folder):
    files = downloads(years=range(2013, 2024))
    counts = files["WPP2024_a.csv.gz"]
    columns = ["PopMale", "PopFemale"]
    shares = counts.assign(
        **100 * counts[columns] / counts.groupby(["LocID", "Time"])[columns].transform("sum")
    )
    for changed, message in (
        ({"exposure": counts.assign(PopMale=counts.PopMale + 1)}, "has other figures for this"),
        ({"WPP2024_c.csv": files["WPP2024_c.csv"].eval("ASFR = ASFR / 1000")}, "too low for rates per 1,000"),
        ({"WPP2022_a": counts}, "different revisions"),
        ({"WPP2024_a.csv.gz": shares}, "as shares do"),
        ({"WPP2024_b.zip": files["WPP2024_b.zip"].query("Sex == 'Total'")}, "no rows for this country"),
        ({"WPP2024_c.csv": files["WPP2024_c.csv"].query("Time != 2016")}, "c.csv.*no rows for 2016"),
    ):
        with pytest.raises(InputError, match=message):
            noted(folder(files | changed))


def test_thousands_that_were_converted(folder):
    files = downloads("un", range(1990, 2016, 5), middle=3)
    counts = files["un_a.csv.gz"]
    counts[["PopMale", "PopFemale"]] = (1000 * counts[["PopMale", "PopFemale"]]).round().astype(int)
    found, notes = noted(folder(files))
    assert_as_made(found["4"], 4, range(1990, 2021, 5))
    assert "read as people" in notes


def test_workbooks(workbook, tmp_path):
    def save(name, title, columns, rows):
        head = ["Index", "Variant", "Region, subregion, country or area *", "Country code", "Type", *columns]
        top = [[None, "World Population Prospects 2019"], [None, f"File X/1: {title}"], head]
        body = [[1, "Estimates", "Ayland", 4, "Country/Area", *row] for row in rows]
        other = [[1, "Estimates", "Groups", 1803, "Label/Separator", None, "..."]]
        workbook({"ESTIMATES": top + other + body, "MEDIUM VARIANT": top + body, "NOTES": [["a"]]}, name)

    periods = {year: f"{year}-{year + 5}" for year in DATES[:-1]}
    for sex in SEXES:
        columns = ["Reference date (as of 1 July)", *map(label, FIVES)]
        rows = [[year, *(people(4, year, sex, age) / 1000 for age in FIVES)] for year in DATES]
        save(f"p{sex}.xlsx", f"{sex.title()} population by five-year age group (thousands)", columns, rows)
        save(f"d{sex}.xlsx", f"{sex.title()} deaths by five-year age group (thousands)", columns, rows[::-1])
        columns = ["Period", "Age (x)", "Age interval (n)", "Central death rate m(x,n)"]
        rows = [[periods[year], age, 5, mx(4, year, sex, age)] for year in periods for age in ABRIDGED]
        save(f"m{sex}.xlsx", f"Abridged life table, for {sex}s, by region", columns, rows)
    rows = [[periods[year], *(1000 * asfr(4, year, age) for age in MOTHERS)] for year in periods]
    save(
        "f.xlsx",
        "Age-specific fertility rates (births per 1,000 women)",
        ["Period", *map(label, MOTHERS)],
        rows,
    )
    rows = [[periods[year], 100 * srb(year)] for year in periods]
    save("i.xlsx", "Indicators", ["Period", "Sex Ratio at Birth (males per 100 female births)"], rows)
    found, notes = noted(tmp_path)
    assert_as_made(found["4"])
    assert "did not use 'dfemale.xlsx', 'dmale.xlsx'" in notes


def test_rows_that_are_not_wanted_take_no_memory(folder):
    path = folder(downloads(years=range(2013, 2024)))
    line = "{0},A region with a long name,Medium,2013,2013.5,15-19,15,5,{0}.5,9,1\n"
    with (path / "WPP2024_c.csv").open("a") as file:
        file.writelines(line.format(1000 + at % 500) for at in range(100_000))
    tracemalloc.start()
    try:
        noted(path)
        assert tracemalloc.get_traced_memory()[1] < 25e6
    finally:
        tracemalloc.stop()


def test_wpp2019(data_dir):
    found = read_history(data_dir / "wpp2019")
    assert len(found) == 201
    for name, field in zip(("population", "mortality", "fertility", "indicators"), FIELDS, strict=True):
        rows = pd.read_csv(data_dir / "wpp2019" / f"{name}.csv.gz")
        rows = rows.sort_values(
            [own for own in rows if own in ("code", "year", "period_start", "sex", "age")]
        )
        read = [getattr(found[code], field) for code in sorted(found, key=int)]
        assert_allclose(np.ravel(read), rows.srb if name == "indicators" else rows.iloc[:, -1])


def test_real_downloads_beside_made_up_tables(data_dir, folder):
    """No sample has all three tables, so that plain ones stand in for the rest."""
    years = range(1950, 2022)
    tables = plain([404], years, years)
    del tables["fertility"]
    path = folder(tables)
    shutil.copy(data_dir / "as-downloaded" / "wpp2022_sheet_fertility.csv", path)
    kenya = noted(path)[0]["404"]
    assert (kenya.name, kenya.years) == ("Kenya", tuple(range(1951, 2022, 5)))
    sheet = pd.read_csv(path / "wpp2022_sheet_fertility.csv", skiprows=16, encoding="cp1252")
    tfr = sheet[sheet["Location code"] == 404].set_index("Year").loc[:, "10-14":].sum(axis=1) / 200
    expected = [averaged(tfr.get, lambda year: 1.03**year, start) for start in range(1951, 2021, 5)]
    assert_allclose(kenya.tfr, expected, rtol=1e-4)

    # The sample's last year is read again under earlier dates.
    rows = pd.read_csv(data_dir / "as-downloaded" / "RESERIALISED_wpp2024_life_table_abridged.csv")
    tables = plain([76], range(2013, 2024), range(2013, 2024))
    del tables["mortality"]
    last = rows[rows.Time == 2023]
    tables["WPP2024"] = pd.concat(last.assign(Time=year, MidPeriod=year + 0.5) for year in range(2013, 2024))
    brazil = noted(folder(tables))[0]["76"]
    assert_allclose(brazil.life_table("male").e0, last.query("Sex == 'Male'").ex.iloc[0], atol=0.05)

"""`bayesdemog lee-carter`, and its reader."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from made_up_deaths import made_up

from bayesdemog import InputNote, read_death_series

DEATHS, EXPOSURE, AGES, YEARS = made_up(20_000, years=range(2012, 2020)).data
EXPOSURE = EXPOSURE.round(2)
ROWS = pd.DataFrame(
    {"deaths": DEATHS.ravel(), "exposure": EXPOSURE.ravel()},
    pd.MultiIndex.from_product([YEARS, AGES], names=["year", "age"]),
).reset_index()
SEXED = pd.concat([ROWS.assign(sex="female"), ROWS.assign(sex="male", deaths=2 * ROWS["deaths"])])


@pytest.fixture
def command(run):
    return lambda arguments, **files: run(f"{arguments} --draws 200", "lee-carter", **files)


def test_two_sexes(command):
    done = command("town.csv --to 2030 --csv out.csv", town=SEXED)
    assert (done.status, done.err) == (0, "")
    assert max(map(len, done.out.splitlines())) <= 80
    assert " ".join(done.table) == "id year quantity estimate lower80 upper80 lower95 upper95 sex age"
    last = done.table.query("id == 'town' and year == 2030").set_index("quantity")["estimate"]
    assert last["e0_female"] > last["e0_male"] + 4
    assert f"2030       {last['e0_female']:.1f}" in done.out


@pytest.mark.parametrize(
    ("rows", "sex", "shown"),
    [
        (SEXED, "male", f"males, from {2 * DEATHS[1:6].sum():,.0f} deaths in 2013-2017"),
        (SEXED, "both", f"together, from {3 * DEATHS[1:6].sum():,.0f} deaths"),
        (ROWS, "female", "Female e0"),
    ],
    ids=["picked", "added up", "named"],
)
def test_years_and_sex(command, rows, sex, shown):
    assert shown in command(f"town.csv --since 2013 --from 2017 --to 2019 --sex {sex}", town=rows).out


def test_two_files_give_what_one_does(command):
    files = {"town": ROWS.drop(columns="exposure"), "people": ROWS.drop(columns="deaths")[::-1]}
    apart = command("town.csv --exposure people.csv --to 2021 --csv -", **files)
    assert apart.out.startswith("id,year,")
    assert apart.out == command("town.csv --to 2021 --csv -", town=ROWS).out


@pytest.mark.parametrize(
    ("arguments", "rows", "message"),
    [
        ("--to 2019", ROWS, "The data end in 2019"),
        ("--to 2030 --since 2017", ROWS, "needs 5 years"),
        ("--to 2030 --from 1990", ROWS, "none of its years, 2012 to 2019"),
        ("--to 2030 --sex male", ROWS.assign(sex="female"), "of females alone"),
        ("--to 2030 --sex male", ROWS.assign(sex="both"), "of both sexes together alone"),
        ("--to 2030 --csv town.csv", ROWS, "town.csv"),
        ("--to 2030", ROWS.drop(columns="exposure"), "--exposure"),
        ("--to 2030", ROWS[:19].drop(columns="year"), "no column 'year'"),
        ("--to 2030", ROWS.drop(index=25), "2013, row 27: age 25 is missing"),
        ("--to 2030", ROWS[:-3], "2019 ends at age 70"),
        ("--to 2030", ROWS.drop(index=19), "ages start at 1 here"),
        ("--to 2030", SEXED[:-19], "Give every year the same sexes"),
        ("--to 2030", pd.concat([ROWS, ROWS[5:6]]), "also in row 7"),
        ("--to 2030", ROWS.assign(year=[f"{year}-{year + 2}" for year in ROWS["year"]]), "overlaps 2012"),
        ("--to 2030", ROWS.replace({"deaths": {0: -9}}), "negative"),
        ("--to 2030", pd.concat([ROWS.assign(country="A"), ROWS.assign(country="B")]), "--place A"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input(command, arguments, rows, message):
    done = command(f"town.csv {arguments}", town=rows)
    assert (done.status, done.out) == (2, "")
    assert message in done.err


def test_blanks_are_unknown():
    rows = ROWS.copy()
    rows.loc[20, "deaths"] = rows.loc[rows["year"] == 2015, "exposure"] = np.nan
    series = read_death_series(rows)
    np.testing.assert_array_equal(series.deaths.ravel(), rows["deaths"])
    np.testing.assert_array_equal(series.exposure.ravel(), rows["exposure"])


def test_periods_go_by_their_middle_year_and_a_population_lives_through_them():
    start = 1980 + 5 * (ROWS["year"] - 2012)
    rows = ROWS.assign(year=[f"{year}-{year + 4}" for year in start])
    assert read_death_series(rows).exposure == pytest.approx(EXPOSURE)
    with pytest.warns(InputNote, match="multiplied by the 5 years"):
        series = read_death_series(rows.rename(columns={"exposure": "population"}))
    assert series.years.tolist() == list(range(1982, 2018, 5))
    assert series.exposure == pytest.approx(5 * EXPOSURE)


def test_a_column_for_each_year_and_ages_that_differ():
    wide = partial(pd.pivot_table, index="age", columns="year", aggfunc="sum")
    people = wide(ROWS.replace({"age": {1: 0}}), "exposure").reset_index()
    with pytest.warns(InputNote, match="were added up into '0-4'"):
        series = read_death_series(wide(ROWS, "deaths").reset_index(), people)
    assert series.deaths[:, 0] == pytest.approx(DEATHS[:, :2].sum(axis=1))
    assert series.exposure[:, 1:] == pytest.approx(EXPOSURE[:, 2:])


@pytest.mark.filterwarnings("ignore::bayesdemog.InputNote")
def test_the_human_mortality_database(data_dir):
    files = [data_dir / "as-downloaded" / f"hmd_GBR_{name}_1x1.txt" for name in ("Deaths", "Exposures")]
    series = read_death_series(*files)
    assert (series.years.tolist(), series.ages.open_age) == ([2020, 2021, 2022], 110)
    for file, counts in zip(files, series, strict=False):
        assert counts["male"].ravel() == pytest.approx(pd.read_csv(file, sep=r"\s+", skiprows=2)["Male"])

import io
import re
import shlex
from html import unescape
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from simulated import World

import bayesdemog as bd

LIMITS = ["estimate", "lower80", "upper80", "lower95", "upper95"]
AGES = bd.AgeGroups.abridged(85)


def frame(counts, name, **more):
    return pd.DataFrame({"sex": counts.sexes[0], "age": counts.ages.labels, name: counts.counts[0], **more})


def value(done, quantity, **where):
    rows = done.table[done.table.quantity == quantity]
    for column, wanted in where.items():
        rows = rows[rows[column] == wanted]
    return rows.estimate.item()


@pytest.fixture
def panama(published):
    rows = published("child_example_panama_1976").query("child_sex == 'both'")
    return rows.rename(columns={"mother_age": "age"})[
        ["age", "women", "born", "dead", "published_q", "published_t"]
    ]


def test_child_mortality_keeps_its_contract(run, panama):
    done = run("c.csv --family west --date 1976.7 --csv out.csv", "child-mortality", c=panama)
    assert (done.status, done.err) == (0, "")
    assert list(done.table.columns[:10]) == [
        "id",
        "mother_age",
        "child_age",
        "reference_date",
        "quantity",
        *LIMITS,
    ]
    assert done.table.quantity.value_counts().to_dict() == {"qx": 7, "q1": 7, "q5": 7}
    rows = done.table.query("quantity == 'qx'")
    assert_allclose(rows.estimate, panama.published_q, atol=1e-4)
    assert_allclose(rows.reference_date, 1976.7 - panama.published_t, atol=0.01)
    assert (np.diff(done.table[["lower95", "lower80", "estimate", "upper80", "upper95"]]) > 0).all()
    assert max(map(len, done.out.splitlines())) <= 80
    assert "Left out:" in done.out


def test_options_reach_the_method(run, panama):
    options = "--family general --mean-age 26 --conversion levels"
    options += " --design-effect 2 --model-doubt 0.5 --draws 500 --seed 7"
    done = run(f"c.csv {options} --csv out.csv", "child-mortality", c=panama)
    settings = {"design_effect": 2, "model_doubt": 0.5, "draws": 500, "seed": 7}
    same = bd.indirect.brass_child_mortality(
        bd.read_children(panama), "general", mean_age=26, conversion="levels", **settings
    )
    assert_allclose(done.table[LIMITS], same.summary()[LIMITS])


def test_a_bad_row_is_named_and_nothing_is_written(run, panama):
    done = run(
        "c.csv --csv out.csv --report r.html",
        "child-mortality",
        c=panama.assign(dead=panama.born[::-1].values),
    )
    assert (done.status, done.table, done.out) == (2, None, "")
    assert (
        done.err
        == "Error: c.csv, row 2: more children are dead than were born at age 15-19. Check both columns.\n"
    )


def test_one_bad_district_does_not_stop_the_others(run, panama):
    districts = pd.concat([panama.assign(id=name) for name in "abcd"] + [panama.assign(id="e", dead=9999)])
    done = run("c.csv --by id --csv out.csv --report r.html", "child-mortality", c=districts)
    assert (done.status, list(done.table.id.unique())) == (1, list("abcd"))
    assert "id e, row 30" in done.err
    assert "id e, row 30" in Path("r.html").read_text()
    assert len(re.findall(r"^[a-d] +70\.9 ", done.out, re.MULTILINE)) == 4


def test_fertility_runs_what_the_columns_allow(run, published):
    rows = published("pf_example_bangladesh_1974").iloc[:, :4]
    done = run("w.csv --csv out.csv", "fertility", w=rows)
    assert (done.status, set(done.table.method)) == (0, {"pf_ratio", "gompertz"})
    assert done.err.count("Mean parity falls") == 1
    assert value(done, "tfr", method="pf_ratio") == pytest.approx(7.24, abs=0.005)
    apart = run("p.csv --births b.csv --csv out.csv", "fertility", p=rows.iloc[:, :3], b=rows.iloc[:, [0, 3]])
    assert_allclose(apart.table[LIMITS], done.table[LIMITS])
    young = run("w.csv --method pf-ratio --trusted 20-24 --csv out.csv", "fertility")
    assert value(young, "adjustment") == pytest.approx(1.528, abs=0.001)


def test_reverse_survival_of_a_census(run):
    world = World()
    rows = frame(world.census(None, 1e6), "population")
    assert "give --q5 or --life-table" in run("c.csv", "fertility", c=rows).err
    done = run(f"c.csv --q5 {world.dying(0, 5)} --date 2000.0 --csv out.csv", "fertility")
    assert value(done, "birth_rate", reference_date=1997.5) == pytest.approx(
        1 / world.people(0).sum(), rel=0.015
    )


def test_orphanhood(run, published):
    files = {
        "m": published("orphanhood_example_iraq_1997"),
        "s": published("orphanhood_example_iraq_standard"),
    }
    done = run(
        "m.csv --mean-age 28.2807 --date 1997.79 --standard s.csv --csv out.csv", "orphanhood", **files
    )
    assert_allclose(done.table.query("quantity == 'q45_15'").estimate, files["m"].published_45q15, atol=0.001)
    assert "needs the mean age of mothers" in run("m.csv", "orphanhood").err


@pytest.fixture
def two():
    world = World(wave=0.1)
    first, second = (world.census(None, 1e6, year) for year in (0.25, 6.5))
    yearly = [
        frame(world.registered(None, 1e6, year, year + 1, 0.7), "deaths", year=2000 + year)
        for year in range(-2, 9)
    ]
    total = world.registered(None, 1e6, 0.25, 6.5, 0.7)
    return {
        "a": frame(first, "population"),
        "b": frame(second, "population"),
        "long": pd.concat([frame(one, "population", date=one.date) for one in (second, first)]),
        "wide": frame(
            first, "pop1", pop2=second.counts[0], deaths_total=total.counts[0], date1=2000.25, date2=2006.5
        ),
        "total": frame(total, "deaths"),
        "yearly": pd.concat(yearly),
    }


@pytest.mark.parametrize(
    "arguments",
    [
        "long.csv --deaths total.csv --years 6.25",
        "a.csv b.csv --date 2000.25 --date 2006.5 --deaths yearly.csv",
    ],
)
def test_completeness_is_the_same_in_every_layout(run, two, arguments):
    wide = run("wide.csv --ages 15-55 --csv out.csv", "completeness", **two).table
    done = run(f"{arguments} --ages 15-55 --csv out.csv", "completeness")
    assert_allclose(done.table.estimate, wide.estimate, rtol=0.003, atol=1e-5)
    assert_allclose(done.table.query("quantity == 'completeness'").estimate, [0.7] * 3, rtol=0.02)


def test_completeness_of_one_census_and_its_table(run, published):
    done = run(
        "c.csv --deaths c.csv --sex female --date 1961-05-05 --date deaths:1961 --ages 5-65 --csv out.csv "
        "--table t.csv",
        "completeness",
        c=published("ddm_input_el_salvador_1961_females"),
    )
    assert value(done, "completeness", method="growth_balance") == pytest.approx(0.816, abs=5e-4)
    table = bd.read_life_table("t.csv", where={"method": "preston_coale"})["female"]
    assert table.q45_15 == pytest.approx(value(done, "q45_15", method="preston_coale"))


def test_deaths_of_many_years_taken_for_one_warn(run, two):
    done = run("long.csv --deaths total.csv --method ggb", "completeness", **two)
    assert done.status == 0
    assert "read as those of one year" in done.err
    assert "over 100%" in done.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("b.csv a.csv --date 2006.5 --date 2000.25 --deaths total.csv", "wrong order"),
        ("a.csv b.csv --deaths total.csv", "a.csv: the census has no date"),
        ("a.csv", "Or give the deaths with --deaths"),
        ("a.csv --deaths total.csv --method ggb", "ggb takes two censuses"),
        ("wide.csv --growth 0.02", "--growth is for preston-coale"),
        ("wide.csv --ages 15", "give the first and the last age"),
        ("wide.csv --ages 15-64", "exact ones"),
        ("wide.csv --csv wide.csv", "would overwrite the input"),
    ],
)
def test_completeness_refuses_with_one_message(run, two, arguments, message):
    done = run(arguments, "completeness", **two)
    assert (done.status, done.err.count("\n")) == (2, 1)
    assert message in done.err


def test_brazils_states_in_one_command(run, data_dir):
    done = run(
        f"{data_dir}/death-distribution/brazil_states.csv --by state_code --draws 200 --csv out.csv",
        "completeness",
    )
    rows = done.table.query("quantity == 'completeness'")
    assert (done.status, rows.id.nunique(), len(rows)) == (0, 27, 27 * 2 * 3)
    assert rows[LIMITS].notna().all(axis=None)


def test_intercensal(run, two):
    done = run("long.csv --q5 0.1 --coverage-sd 0.02 --csv out.csv --table t.csv", "intercensal", **two)
    assert set(done.table.method) == {"growth", "cohort_survival", "arriaga", "variable_r"}
    assert value(done, "growth", method="growth") == pytest.approx(
        np.log(two["b"].population.sum() / two["a"].population.sum()) / 6.25
    )
    assert set(pd.read_csv("t.csv").method) == set(done.table.method) - {"growth"}


def test_age_quality_keeps_its_contract(run, published):
    done = run("c.csv --csv out.csv", "age-quality", c=published("accuracy_example"))
    assert list(done.table.columns[:4]) == ["id", "quantity", "sex", "estimate"]
    assert value(done, "un_accuracy_index", sex="both") == pytest.approx(14.308, abs=0.001)
    assert "need single years" in done.err


@pytest.mark.parametrize(
    ("ages", "used"), [("age >= 0", "10-89"), ("10 <= age < 90", "10-89"), ("15 <= age <= 80", "20-79")]
)
def test_age_quality_of_part_of_a_series(run, published, ages, used):
    done = run("c.csv --csv -", "age-quality", c=published("heaping_example_single_ages").query(ages))
    rows = pd.read_csv(io.StringIO(done.out)).set_index("quantity")
    assert (rows.estimate["whipple"], rows.sex["whipple"]) == (pytest.approx(2.34, abs=0.005), "male")
    assert rows.ages_used["myers"] == used


def test_a_graduated_census_reads_back(run, published):
    rows = published("accuracy_example")
    assert run("c.csv --smooth arriaga --graduate beers --table t.csv", "age-quality", c=rows).status == 0
    census = bd.read_census("t.csv")
    assert census.ages == bd.AgeGroups.single_year(75)
    assert census["male"].total == pytest.approx(rows.males.sum())


def district(name, e0, size=1e6):
    table = bd.model_life_table("west", "female", e0=e0).regroup(AGES)
    women = size * bd.stable.age_distribution(table, 0.01)
    return pd.DataFrame(
        {"id": name, "sex": "female", "age": AGES.starts, "deaths": women * table.mx, "exposure": women}
    )


def test_a_classical_table_with_births_and_completeness(run):
    rows = district("a", 60)
    births = pd.DataFrame({"age": range(15, 50, 5), "births": 0.1 * rows.exposure[4:11].values})
    share = np.where(rows.age < 5, 0.5, 0.9)
    rows = rows.assign(deaths=rows.deaths * share, completeness=share, completeness_sd=0.03)
    done = run("d.csv --births b.csv --method classical --csv out.csv", "life-table", d=rows, b=births)
    assert (value(done, "e0"), value(done, "tfr")) == pytest.approx((60, 3.5), abs=0.05)
    assert done.table.query("quantity == 'nrr'").filter(like="share_").sum().sum() == pytest.approx(1)
    assert "Share of variance" in done.out


def test_years_of_deaths_are_added_up(run):
    years = pd.concat(
        [district("a", e0).assign(year=year) for year, e0 in ((2000, 60), (2001, 60), (2002, 60), (2003, 40))]
    )
    one, three = (
        run(f"d.csv --date {date} --method classical --csv out.csv", "life-table", d=years).table.iloc[0]
        for date in ("2000", "2000-2002")
    )
    assert three.estimate == pytest.approx(one.estimate)
    assert (one.upper80 - one.lower80) / (three.upper80 - three.lower80) == pytest.approx(np.sqrt(3), rel=0.1)


def test_hmd_deaths_are_blank_where_nobody_lives(run, data_dir):
    done = run(
        f"{data_dir}/deaths-exposures/france.csv.gz --date 1950 --method classical --csv out.csv",
        "life-table",
    )
    rows = pd.read_csv(data_dir / "deaths-exposures" / "france.csv.gz").query(
        "year == 1950 and sex == 'male' and age < 100"
    )
    assert_allclose(
        done.table.query("quantity == 'mx' and sex == 'male'").estimate[:100], rows.deaths / rows.exposure
    )


@pytest.mark.nuts
def test_districts_are_pooled_and_keep_their_own_results(run):
    truths = dict(zip("abcdefgh", [66, 55, 70, 58, 62, 60, 68, 64], strict=True))
    rows = [district(name, e0) for name, e0 in truths.items()]
    done = run(
        "d.csv --by id --csv out.csv",
        "life-table",
        d=pd.concat(
            [*rows[:3], district("bad", 60).assign(deaths=-1), district("short", 60)[:-1], *rows[3:]]
        ),
    )
    assert done.status == 1
    assert "short: Its 18 age groups" in done.err
    assert done.table.query("quantity == 'e0'").set_index("id").estimate.to_dict() == pytest.approx(
        truths, abs=0.4
    )


def test_the_report_has_a_section_for_each_result_and_its_command_repeats_them(run, two):
    done = run(
        "long.csv --deaths total.csv --years 6.25 --no-scatter --csv out.csv --report r.html",
        "completeness",
        **two,
    )
    page = Path("r.html").read_text()
    assert page.count("<img") == page.count("The intervals include") == 3
    _, command, *arguments = shlex.split(unescape(re.search('<pre id="command">(.*)</pre>', page)[1]))
    pd.testing.assert_frame_equal(
        run(shlex.join([*arguments, "--csv", "out.csv"]), command).table, done.table
    )


def test_deaths_beside_each_census_are_averaged(run, two):
    total, grown = two["total"].deaths / 6.25, two["b"].population.sum() / two["a"].population.sum()
    files = {
        "x": two["a"].assign(deaths=total * 2 / (1 + grown)),
        "y": two["b"].assign(deaths=total * 2 * grown / (1 + grown)),
    }
    wide = run("wide.csv --method ggb --csv out.csv", "completeness", **two)
    done = run("x.csv y.csv --date 2000.25 --date 2006.5 --method ggb --csv out.csv", "completeness", **files)
    assert value(done, "completeness") == pytest.approx(value(wide, "completeness"), rel=1e-3)


def test_migration_in_any_layout(run, two):
    net = np.where(np.isin(np.arange(18), [4, 5, 6]), -900, 0)
    wide = run(
        "w.csv --method ggb --csv out.csv", "completeness", w=two["wide"].assign(migration_total=net), **two
    )
    yearly = pd.concat(
        pd.DataFrame({"year": year, "sex": "female", "age": two["a"].age, "migration": net / 6.25})
        for year in range(2000, 2007)
    )
    for migration in ("age,female / 20-24,-900 / 25-29,-900 / 30-34,-900", yearly):
        done = run("wide.csv --migration m.csv --method ggb --csv out.csv", "completeness", m=migration)
        assert value(done, "completeness") == pytest.approx(value(wide, "completeness"))
    closed = run("w.csv --no-migration --method ggb --csv out.csv", "completeness")
    assert value(closed, "completeness") != pytest.approx(value(wide, "completeness"), rel=1e-3)


def test_person_years_and_people_give_the_same_table_and_the_same_births(run):
    one = district("a", 60)
    births = pd.DataFrame({"age": range(15, 50, 5), "births": 0.1 * one.exposure[4:11].values})
    three = one.assign(deaths=3 * one.deaths)
    lived, people = three.assign(exposure=3 * one.exposure), three.rename(columns={"exposure": "population"})
    for rows, option in (
        (lived, "--years 3"),
        (people, "--years 3"),
        (lived.assign(year="2000-2002"), ""),
        (people.assign(year="2000-2002"), ""),
    ):
        done = run(
            f"d.csv {option} --births b.csv --method classical --csv out.csv", "life-table", d=rows, b=births
        )
        assert (value(done, "e0"), value(done, "tfr")) == pytest.approx((60, 3.5), abs=0.05)
    assert "Leave out --years" in run("d.csv --years 5 --method classical", "life-table").err


def test_both_sexes_together_keep_their_completeness(run):
    rows = district("a", 60)
    sexes = pd.concat(
        rows.assign(sex=sex, deaths=share * rows.deaths, completeness=share)
        for sex, share in (("female", 0.5), ("male", 0.9))
    )
    assert value(
        run("d.csv --sex both --method classical --csv out.csv", "life-table", d=sexes), "e0"
    ) == pytest.approx(60, abs=0.05)
    done = run(
        "b.csv --population d.csv --sex female --method classical", "life-table", b=rows[["age", "deaths"]]
    )
    assert (done.status, "may hold both together" in done.err) == (2, True)


def test_impossible_deaths_name_their_row_and_lost_rows_warn(run, two):
    rows = district("a", 60)
    done = run(
        "d.csv --method classical",
        "life-table",
        d=rows.assign(deaths=np.where(rows.age == 20, 3 * rows.exposure, rows.deaths)),
    )
    assert (done.status, done.err[:54]) == (2, "Error: d.csv, row 7: more die in a year than are alive")
    wide = two["wide"].assign(deaths_total=np.where(np.arange(18) == 6, 1e7, two["wide"].deaths_total))
    assert "w.csv, row 8: more die" in run("w.csv", "completeness", w=wide).err
    done = run(
        "d.csv --population p.csv --method classical",
        "life-table",
        d=rows,
        p=rows[["sex", "age", "exposure"]][:-3],
    )
    assert "check that no rows are missing" in done.err


def test_an_adjusted_series_of_deaths_is_written_as_it_was_read(run):
    rows = pd.DataFrame(
        {"age": [f"{age}-{age + 4}" for age in range(15, 50, 5)], "deaths": range(70, 140, 10)}
    )
    assert run("d.csv --graduate sprague --table t.csv", "age-quality", d=rows).status == 0
    table = pd.read_csv("t.csv")
    assert (list(table.age), table.deaths.sum()) == (list(range(15, 50)), pytest.approx(700))


def test_coale_trussell_takes_the_married_women(run):
    rows = pd.DataFrame(
        {"age": [20, 25, 30], "women": 2000, "Married women": 1000, "births": [460, 431, 395]}
    )
    assert value(
        run("w.csv --method coale-trussell --csv out.csv", "fertility", w=rows), "level"
    ) == pytest.approx(1)

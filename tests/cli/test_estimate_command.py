import io
import os
import subprocess
import sys
from types import SimpleNamespace

import pandas as pd
import pytest

import bayesdemog as bd
from bayesdemog.cli import main

COLUMNS = ["id", "quantity", "method", "estimate", "lower80", "upper80", "lower95", "upper95"]
EXAMPLE = bd.example("colombia-1965")


def census(name="a", growth=0.0):
    ages, counts = EXAMPLE.census.ages, EXAMPLE.census["female"].counts
    rows = pd.DataFrame(
        {"id": name, "age": ages.labels, "population": counts / (1 + growth) ** pd.Series(ages.starts)}
    )
    return pd.concat([rows.assign(sex="female"), rows.assign(sex="male")]).round()


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs `bayesdemog estimate` in an empty folder, after writing each keyword's table to its .csv."""
    monkeypatch.chdir(tmp_path)

    def command(arguments, **files):
        for name, table in files.items():
            table.to_csv(f"{name}.csv", index=False)
        monkeypatch.setattr(sys, "argv", ["bayesdemog", "estimate", *arguments.split()])
        with pytest.raises(SystemExit) as stopped:
            main()
        out, err = capsys.readouterr()
        table = pd.read_csv("out.csv") if os.path.exists("out.csv") else None
        return SimpleNamespace(status=stopped.value.code, out=out, err=err, table=table)

    return command


def bayes(table, name=None):
    rows = table[(table.method == "bayes") & (name is None or table.id == name)]
    return rows.drop(columns=["id", "method"]).reset_index(drop=True)


def test_example_shows_both_side_by_side(run):
    done = run("--example colombia-1965 --csv out.csv")
    assert (done.status, done.err, list(done.table)) == (0, "", COLUMNS)
    assert done.table.notna().all(axis=None)
    values = done.table.set_index(["quantity", "method"]).estimate
    assert values["natural_increase", "thompson"] == pytest.approx(0.03201, abs=1e-5)
    (line,) = (line.split() for line in done.out.splitlines() if line.startswith("Natural increase"))
    assert line[2] == f"{1000 * values['natural_increase', 'bayes']:.1f}"
    assert line[-3] == "32.0"
    assert max(map(len, done.out.splitlines())) <= 80
    wanted = "birth_rate death_rate natural_increase tfr nrr intrinsic_rate e0_female e0_male q5"
    assert set(wanted.split()) <= set(bayes(done.table).quantity)


def test_the_command_equals_the_function(run):
    options = (
        "--q5 0.1 --date 1970-01-01 --seed 7 --draws 500 --model stable --prior child_undercount=0.1,0.02"
    )
    done = run(f"c.csv {options} --csv out.csv", c=census())
    priors = bd.Priors(child_undercount=(0.1, 0.02))
    fit = bd.estimate(
        bd.read_census("c.csv", date=1970.0), q5=0.1, seed=7, draws=500, model="stable", priors=priors
    )
    pd.testing.assert_frame_equal(bayes(done.table), fit.summary())


def test_life_table_file(run):
    table = bd.model_life_table("west", "female", e0=50)
    done = run(
        "c.csv --life-table t.csv --csv out.csv",
        c=census(),
        t=pd.DataFrame({"sex": "female", "age": table.ages.starts, "lx": 1e5 * table.lx}),
    )
    assert bayes(done.table).set_index("quantity").estimate["e0_female"] == pytest.approx(50, abs=1.5)
    assert "the life table given" in " ".join(done.out.split())


def test_a_result_does_not_depend_on_the_batch(run):
    places = [census(name, growth) for name, growth in zip("abcd", (0, -0.01, 0.003, -0.005), strict=True)]
    surveys = pd.DataFrame({"id": list("dcba"), "q5": [0.05, 0.2, 0.08, 0.12]})
    arguments = "c.csv --by id --child-mortality q.csv --csv out.csv"
    batch = run(arguments, c=pd.concat(places), q=surveys)
    assert batch.status == 0
    assert [line.split()[0] for line in batch.out.splitlines()[2:]] == list("abcd")
    alone = run(arguments, c=places[2])
    pd.testing.assert_frame_equal(bayes(batch.table, "c"), bayes(alone.table), check_exact=True)
    assert bayes(alone.table).set_index("quantity").estimate["q5"] == pytest.approx(0.2, rel=0.15)
    assert "also has 'd', 'b', 'a'" in alone.err


def test_a_partly_failed_batch_keeps_the_rest(run):
    negative, shares = census("bad"), census("shares").assign(population=2.5)
    negative.iloc[3, 2] = -5
    done = run("c.csv --by id --csv out.csv", c=pd.concat([negative, census("good"), shares]))
    assert (done.status, set(done.table.id)) == (1, {"good"})
    assert "negative" in done.err
    assert "Error: shares: The census adds up to 90" in done.err
    assert "2 of 3 populations" in done.err


def test_a_crash_in_one_population_keeps_the_rest(run, monkeypatch):
    real = bd.bayes.estimate
    monkeypatch.setattr(
        bd.bayes, "estimate", lambda one, **rest: real(one, **rest) if one.total < 2e7 else 1 / 0
    )
    done = run("c.csv --by id --csv out.csv", c=pd.concat([census("big", -0.01), census("small")]))
    assert (done.status, set(done.table.id)) == (1, {"small"})
    assert "big: ZeroDivisionError" in done.err


def test_missing_evidence_and_misfit_are_told(run):
    gulf = census("gulf")
    gulf.loc[(gulf.sex == "male") & gulf.age.isin(["25-29", "30-34", "35-39"]), "population"] *= 3
    done = run(
        "c.csv --by id --child-mortality q.csv",
        c=pd.concat([census(), gulf]),
        q=pd.DataFrame({"id": ["a"], "q5": [0.1]}),
    )
    assert done.status == 0
    assert "nothing for 'gulf'" in done.err
    assert "Warning: gulf: At ages 25-39" in done.err


def test_csv_to_the_screen(run):
    assert list(pd.read_csv(io.StringIO(run("--example colombia-1965 --csv -").out))) == COLUMNS


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "--example colombia-1965"),
        ("absent.csv", "absent.csv"),
        ("c.csv --example colombia-1965", "not both"),
        ("--example peru", "colombia-1965"),
        ("--example colombia-1965 --by id", "Leave out --by"),
        ("c.csv --q5 74", "give 0.074"),
        ("c.csv --q5 nan", "missing"),
        ("c.csv --q5 0.1 --child-mortality q.csv", "not both"),
        ("c.csv --child-mortality q.csv --date 2020", "too far from the census"),
        ("c.csv --by id --child-mortality q.csv", "Spell the ids alike"),
        ("c.csv --by district", "district"),
        ("c.csv --date yesterday", "not understood"),
        ("c.csv --sampler gibbs", "auto, direct, nuts"),
        ("c.csv --seed -1", "seed"),
        ("c.csv --prior luck=1", "census_error"),
        ("c.csv --prior migration=much", "give a number"),
        ("c.csv --prior learned=c.csv", "not a file of learned priors"),
        ("c.csv --csv c.csv", "overwrite the input"),
        ("c.csv --csv nowhere/out.csv", "no folder"),
        ("gap.csv", "15-19"),
    ],
)
def test_bad_input_gets_one_message(run, arguments, message):
    whole, survey = census(), pd.DataFrame({"id": ["z"], "q5": [0.1], "date": [1960]})
    done = run(arguments, c=whole, q=survey, gap=whole[whole.age != "15-19"])
    assert (done.status, done.out) == (2, "")
    (line,) = (line for line in done.err.splitlines() if not line.startswith("Note"))
    assert line.startswith("Error: ")
    assert message in line


def test_a_terminal_without_accents_that_closes_early(tmp_path):
    census("Bogotá").to_csv(tmp_path / "c.csv", index=False)
    command = [sys.executable, "-m", "bayesdemog", "estimate", "c.csv", "--by", "id", "--csv", "out.csv"]
    options = {"cwd": tmp_path, "env": os.environ | {"PYTHONIOENCODING": "ascii"}}
    assert b"Bogot" in subprocess.run(command, capture_output=True, check=True, **options).stdout
    (tmp_path / "out.csv").unlink()
    with subprocess.Popen(command, stdout=subprocess.PIPE, **options) as process:
        process.stdout.close()
    assert process.returncode == 0
    assert set(pd.read_csv(tmp_path / "out.csv").id) == {"Bogotá"}

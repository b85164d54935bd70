"""The examples of every page run, in order, in an empty folder."""

import re
import shlex
import subprocess
import sys
from functools import reduce
from inspect import isfunction, ismodule
from pathlib import Path

import matplotlib
import matplotlib.pyplot as plt
import pytest

import bayesdemog as bd

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *sorted(ROOT.glob("case_studies/*.md"))]
BLOCK = re.compile(r"^```(\w+)(?: title=\"(\S+)\")?\n(.*?)^```", re.MULTILINE | re.DOTALL)
NUMBER = re.compile(r"\d+\.?\d*")


def command_output(line):
    arguments = shlex.split(line, comments=True)[1:]
    return subprocess.run(
        [sys.executable, "-m", "bayesdemog", *arguments], stdout=subprocess.PIPE, check=True
    ).stdout.decode()


def assert_shown(shown, printed):
    """Each line of a page's output was printed, give or take Monte Carlo error."""

    def parts(line):
        return NUMBER.sub("#", line).split(), [float(number) for number in NUMBER.findall(line)]

    lines = [parts(line) for line in printed.splitlines()]
    for line in shown.splitlines():
        words, numbers = parts(line)
        assert not numbers or (words, pytest.approx(numbers, rel=0.04)) in lines, line


def case(page):
    text = page.read_text(encoding="utf-8")
    slow = {"pm.sample(": pytest.mark.extension}
    slow |= dict.fromkeys(["= bd.estimate_life_table", "= bd.reconstruct("], pytest.mark.nuts)
    marks = [mark for call, mark in slow.items() if call in text]
    return pytest.param(page, id=page.name, marks=marks)


@pytest.mark.parametrize("page", [case(page) for page in PAGES])
@pytest.mark.filterwarnings(
    "ignore::bayesdemog.FitWarning", "ignore::bayesdemog.InputNote", "ignore::bayesdemog.DataWarning"
)
def test_examples_run(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    matplotlib.use("agg")
    text, names, printed = page.read_text(encoding="utf-8"), {}, ""
    for language, title, code in BLOCK.findall(text):
        if language == "csv":
            Path(title).write_text(code, encoding="utf-8")
        elif language == "python":
            exec(compile(code, page.name, "exec"), names)
            printed = capsys.readouterr().out
        elif language == "sh":
            printed += "".join(map(command_output, re.findall(r"bayesdemog [a-z-]+ .*", code)))
        elif title == "output":
            assert_shown(code, printed)
    plt.close("all")
    for link in re.findall(r"\]\((?!http)([^)#]+)", text):
        assert (page.parent / link).exists(), link


def test_ci_runs_the_readme_test_command():
    (command,) = re.findall(r"^python3 .*pytest$", PAGES[0].read_text(encoding="utf-8"), re.MULTILINE)
    assert command in (ROOT / ".ci/run").read_text()


def test_the_table_of_sources_names_every_function_of_the_core():
    text = (ROOT / "docs/sources.md").read_text(encoding="utf-8")
    rows = "".join(re.findall(r"^\| \d.*", text, re.MULTILINE))
    named = set(re.findall(r"`(\w+(?:\.\w+)+|[A-Z]\w+|\w+_logit|plot_\w+)`", rows))
    for name in named:
        *path, last = name.split(".")
        owner = reduce(getattr, path, bd)
        assert hasattr(owner, last) or last in getattr(owner, "__annotations__", ()), name
    subjects = {name: getattr(bd, name) for name in bd.core.__all__ if ismodule(getattr(bd, name))}
    functions = {
        f"{subject}.{name}"
        for subject, module in subjects.items()
        for name in module.__all__
        if isfunction(getattr(module, name)) and name not in bd.core.__all__
    }
    assert functions - named == set()

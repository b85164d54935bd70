import html
import re

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import bayesdemog as bd
from bayesdemog.report import _prose


def page(fit, tmp_path, **options):
    bd.write_report(fit, tmp_path / "report.html", **options)
    return (tmp_path / "report.html").read_text(encoding="utf-8")


def test_its_python_gives_the_same_draws(fit, coarse_fit, tmp_path):
    for one in (fit, coarse_fit):
        names = {}
        exec(
            html.unescape(re.search(r'class="script">(.*?)</pre>', page(one, tmp_path), re.DOTALL)[1]), names
        )
        assert_array_equal(names["fit"].draws["mx"], one.draws["mx"])


def test_it_states_the_assumptions_of_its_own_fit(fit, coarse_fit, tmp_path):
    text = page(fit, tmp_path)
    for words in (
        "migration = 0.5",
        "120 per 1,000 in 1963.0",
        "counts only females",
        "No check gave a warning",
    ):
        assert words in text
    text = page(coarse_fit, tmp_path)
    for words in ("No evidence on mortality", "There is no thompson estimate", "See the warnings"):
        assert words in text


@pytest.mark.parametrize(
    ("middle", "words"),
    [
        (0.02, "growing by 2.0% a year (1.8 to 2.2), a pace at which it would double in about 35 years"),
        (-0.01, "shrinking by 1.0% a year (0.8 to 1.2), a pace at which it would halve in about 69 years"),
        (0.003, "growing by 0.3% a year (0.1 to 0.5)."),
        (0.0005, "the chance that there were more births is 60%"),
    ],
)
def test_growth_in_words(middle, words):
    assert words in _prose._growth(middle + np.linspace(-0.0025, 0.0025, 1000))


def test_children_who_were_missed_are_told(fit):
    priors = bd.Priors(child_undercount=(0.2, 0.001))
    text = _prose.summary(bd.estimate(fit.census, priors=priors, draws=200, seed=1))[2]
    # A fifth is missed against adults, and somewhat less against a total that has those children in it.
    assert 14 <= int(re.search(r"counted (\d+)% .* too few children under 5", text)[1]) <= 20


def test_results_display_in_notebooks(fit):
    def cells(result):
        return re.findall(r"<t[dh][^>]*>([^<]*)</t[dh]>", result._repr_html_())

    assert f"{1000 * np.median(fit.draws['birth_rate']):.1f}" in cells(fit)
    assert cells(fit.census)[:4] == ["age", "female", "0-4", f"{fit.census.counts[0, 0]:,.0f}"]
    assert f"{np.median(fit.draws['e0_male']):.5f}" in cells(fit.life_table("male"))
    assert cells(bd.Deaths([0, 5], both=[3, 4])) == ["age", "both", "0-4", "3", "5+", "4"]
    assert cells(bd.Fertility([0.1], [15, 20])) == ["age", "rate", "15-19", "0.1000"]
    example = bd.example("colombia-1965")
    assert "0.03201" in cells(bd.indirect.thompson(example.census["female"], example.life_table))

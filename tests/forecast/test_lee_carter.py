"""Lee-Carter on counts, against known parameters and independent computations."""

import subprocess
import sys

import numpy as np
import pytest
from made_up_deaths import ABRIDGED, made_up
from scipy.optimize import approx_fprime

from bayesdemog import FitWarning, InputError
from bayesdemog.forecast._lee_carter import _laplace, _proposal, _sampling, lee_carter

pytestmark = pytest.mark.filterwarnings("error::bayesdemog.FitWarning")

NATION, TOWN = made_up(2e7), made_up(3000, years=range(2005, 2020))
DEATHS, EXPOSURE, AGES, YEARS = TOWN.data


def fitted(*data, **options):
    return lee_carter(*data, **{"draws": 400, "seed": 1, **options})


@pytest.fixture(scope="module")
def nation():
    return fitted(*NATION.data)


@pytest.fixture(scope="module")
def two_sexes():
    women, men = (made_up(1e6, years=YEARS, level=level, walk=0).data for level in (0, 0.5))
    return fitted(*({"male": men[at], "female": women[at]} for at in (0, 1)), AGES, YEARS)


def poisson_fit(deaths, exposure):
    """Maximum likelihood, by Newton's steps in a, k and b in turn."""
    a, b = np.log(deaths.sum(0) / exposure.sum(0)), np.full(deaths.shape[1], 1 / deaths.shape[1])
    k = np.zeros(len(deaths))

    def expected():
        return exposure * np.exp(a + np.outer(k, b))

    for _ in range(300):
        a += (deaths - expected()).sum(0) / expected().sum(0)
        k += (deaths - expected()) @ b / (expected() @ b**2)
        b += k @ (deaths - expected()) / (k**2 @ expected())
    return a + b * k.mean(), b / b.sum(), (k - k.mean()) * b.sum()


@pytest.mark.parametrize("reference", [(NATION.a, NATION.b, NATION.k), poisson_fit(*NATION.data[:2])])
def test_parameters_agree_with_the_truth_and_with_maximum_likelihood(nation, reference):
    a, b, k = (np.median(nation.draws[name], axis=0) for name in ("ax", "bx", "kt"))
    assert a[0] == pytest.approx(reference[0], abs=0.02)
    assert b == pytest.approx(reference[1], abs=0.008)  # of about 0.053
    assert k == pytest.approx(reference[2], abs=0.6)  # of a range of 12
    low, high = np.quantile(nation.draws["drift"], [0.025, 0.975])
    assert low < -0.02 * len(AGES) < high
    assert nation.draws["bx"].sum(axis=1) == pytest.approx(1)
    assert nation.sampling_ok


def test_the_banded_algebra_gives_the_mode_and_the_evidence():
    fit = fitted(DEATHS[:6, :8] + 3, EXPOSURE[:6, :8], AGES[:8], YEARS[:6])
    model, scales = fit._sample.expansion.model, fit._sample.scales[0]
    about = _laplace.at_the_mode(model, np.zeros(model.size), scales)[0]
    slopes = approx_fprime(
        about.point, lambda at: model.log_rates(model.latent(at), model.time).ravel(), 1e-7
    )
    unit = np.eye(model.size)

    def dense(scales):
        latent = model.latent(unit)
        steps = np.einsum("jst,utj->usj", model.whitening, latent.paths) / model.step_sds(scales)
        a = latent.a @ model.a_axes / model.a_sds(scales)
        root = np.hstack([steps.reshape(model.size, -1), a, latent.b, latent.drift])
        weights = about.expected.ravel() / (1 + scales[-1] ** 2 * about.expected.ravel())
        return root @ root.T, root @ root.T + (slopes.T * weights) @ slopes

    normal, (prior, posterior) = about.normal(scales), dense(scales)
    mean = normal.values(np.zeros((1, model.size)))
    factor = normal.values(unit) - mean
    assert factor @ posterior @ factor.T == pytest.approx(unit, abs=1e-4)
    assert (mean[0] - about.point) @ posterior @ (mean[0] - about.point) < 0.01
    volume = (np.linalg.slogdet(prior)[1] - np.linalg.slogdet(posterior)[1]) / 2
    # The start of each path has the same constant under any scales.
    constant = np.linalg.slogdet(model.whitening)[1].sum()
    evidence = _laplace.log_density(model, about.point, scales) + volume - constant
    assert normal.log_evidence == pytest.approx(evidence, abs=0.01)


def test_a_small_population_with_many_zeros():
    assert (DEATHS == 0).mean() > 0.4
    mx = fitted(*TOWN.data).life_table(YEARS).mx
    low, high = np.quantile(mx, [0.025, 0.975], axis=0)
    assert ((low < TOWN.rates) & (TOWN.rates < high)).mean() > 0.85
    assert np.abs(np.log(np.median(mx, axis=0) / TOWN.rates)).mean() < 0.25


def test_the_forecast_starts_from_recent_rates_that_b_and_k_cannot_fit():
    deaths, exposure, ages, years = NATION.data
    deaths = deaths * np.exp(np.outer(np.maximum(years - 2009, 0) / 20, np.exp(-(((ages - 30) / 12) ** 2))))
    mx = np.median(fitted(deaths, exposure, ages, years).life_table(2020).mx, axis=0)
    assert mx[5:] == pytest.approx((deaths / exposure)[-1, 5:], rel=0.08)


def test_each_draw_is_one_path_in_every_call(nation):
    years = [2040, 1980, 2019, 2030, 2031, 2030.25, 2000]
    mx = nation.life_table(years).mx
    assert mx.shape == (400, 7, len(AGES))
    for at, year in enumerate(years):
        assert nation.life_table(year).mx == pytest.approx(mx[:, at])
    assert mx[:, 5] == pytest.approx(mx[:, 3] ** 0.75 * mx[:, 4] ** 0.25)
    e0 = nation.life_table([1970, 1990, 2019, 2030, 2031, 2060]).e0
    assert np.corrcoef(e0[:, 3], e0[:, 4])[0, 1] > 0.8
    assert (np.diff(np.median(e0, axis=0)) > 0).all()
    assert e0[:, 2].std() < e0[:, 3].std() < e0[:, 5].std()


def test_the_seed_repeats_a_fit():
    first = fitted(*TOWN.data, seed=None)
    assert (fitted(*TOWN.data, seed=first.seed).life_table(2030).e0 == first.life_table(2030).e0).all()


def test_two_sexes_move_together(two_sexes):
    women, men = (two_sexes.life_table([2019, 2070], sex) for sex in ("female", "male"))
    assert np.median(np.log(men.mx / women.mx), axis=(0, 2)) == pytest.approx(0.5, abs=0.05)
    assert np.corrcoef(women.e0[:, 1], men.e0[:, 1])[0, 1] > 0.8
    both = two_sexes.life_table(2019).e0
    assert ((men.e0[:, 0] < both) & (both < women.e0[:, 0])).all()


def test_tables_and_text(two_sexes):
    rows = two_sexes.forecast(2022)
    assert " ".join(rows) == "year quantity estimate lower80 upper80 lower95 upper95 sex age"
    assert set(rows["quantity"]) == {"e0_female", "e0_male", "e65_female", "e65_male", "q5", "q45_15", "mx"}
    assert len(rows) == 3 * 2 * (4 + len(AGES))
    (e0,) = rows.query("year == 2022 and quantity == 'e0_male'")["estimate"]
    assert e0 == pytest.approx(np.median(two_sexes.life_table(2022, "male").e0))
    summary = two_sexes.summary()
    assert set(summary["quantity"]) == set(two_sexes.draws)
    assert summary.query("quantity == 'kt'")["year"].tolist() == YEARS.tolist()
    assert max(map(len, repr(two_sexes).splitlines())) <= 80
    assert "Male e0" in two_sexes._repr_html_()


def test_five_year_periods_of_single_old_ages():
    made = made_up(1e6, ages=range(60, 96), years=range(1962, 2018, 5), walk=0)
    fit = fitted(*made.data, sex="female")
    rows = fit.forecast(2030)
    assert rows["year"].unique().tolist() == [2022, 2027, 2032]
    assert set(rows["quantity"]) == {"e60_female", "e65_female", "mx"}
    change = np.log(fit.life_table(2037).mx / made.rates[-1]).mean(axis=1)
    assert np.median(change) == pytest.approx(-0.02 * 20, abs=0.05)


def test_missing_cells_and_years_are_told_and_filled_in():
    deaths, exposure, ages, years = (np.delete(own, 12, 0) if len(own) == 30 else own for own in NATION.data)
    deaths[3, 10], exposure[4, 11], exposure[5, 12] = np.nan, np.nan, 0
    with pytest.warns(FitWarning) as told:
        fit = fitted(deaths + 0.25, exposure, ages, years)
    for text, warning in zip(
        ["2 of 551, the first in 1993", "but no exposure", "for 2002"], told, strict=True
    ):
        assert text in str(warning.message)
    mx = np.median(fit.life_table(fit.years).mx, axis=0)
    cells = [3, 4, 5, 12], [10, 11, 12, 13]
    assert mx[cells] == pytest.approx(NATION.rates[cells], rel=0.05)


def test_a_crisis_is_told():
    deaths, *rest = NATION.data
    with pytest.warns(FitWarning, match="Mortality jumps in 2019"):
        fitted(deaths * np.where(rest[2] == 2019, 1.2, 1)[:, None], *rest)


@pytest.mark.parametrize("seed", range(3))
def test_few_deaths_pass_the_checks(seed):
    assert "FAILED" not in repr(fitted(*made_up(3000).data, seed=seed))


def test_the_skewed_proposal_draws_from_its_own_density():
    axes, widths = np.array([[2, 0.4], [0.4, 1.5]]), np.array([[2, 1], [0.8, 2]])
    proposal = _proposal.Proposal(np.array([0.5, 0]), axes, widths, 0)
    raw = proposal.draws(50_000, np.random.default_rng(1))
    weights = np.exp(-(raw**2).sum(axis=1) / 2 - proposal.log_density(raw)) / (2 * np.pi)
    assert weights.mean() == pytest.approx(1, abs=0.02)
    assert weights @ raw**2 / len(raw) == pytest.approx([1, 1], abs=0.03)


def test_failed_checks_are_told(monkeypatch):
    monkeypatch.setattr(_sampling, "_PROPOSALS", (100,))
    monkeypatch.setattr(_proposal, "_axes", lambda _, centre: 12 * np.eye(len(centre)))
    with pytest.warns(FitWarning, match="failed its checks .only . effective"):
        assert "FAILED" in repr(fitted(*TOWN.data))


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        ({"deaths": DEATHS.T}, "Transpose"),
        ({"deaths": DEATHS - 1}, "deaths is -1 in 2005"),
        ({"deaths": DEATHS * np.nan}, "Only 0 years"),
        ({"deaths": DEATHS * 0}, "0 deaths in all"),
        ({"deaths": DEATHS / EXPOSURE}, "not rates"),
        ({"deaths": "many"}, "must be numbers"),
        ({"deaths": EXPOSURE}, "the same as the exposure"),
        ({"deaths": EXPOSURE, "exposure": DEATHS}, "swapped"),
        ({"exposure": EXPOSURE * np.inf}, "exposure is inf"),
        ({"deaths": {"female": DEATHS, "male": DEATHS}}, "the exposure of both sexes"),
        ({"deaths": {"f": DEATHS}}, "under 'female' and 'male'"),
        ({"deaths": {"female": DEATHS}, "sex": "male"}, "not of males"),
        ({"years": YEARS[:4]}, "needs 5 years"),
        ({"years": YEARS[::-1]}, "2018 follows 2019"),
        ({"years": YEARS / 2}, "whole years apart"),
        ({"ages": ABRIDGED * 2}, "last age is 170"),
        ({"ages": [0, 40]}, "No life table can be made"),
        ({"sex": "men"}, "sex must be one of"),
        ({"draws": 5}, "draws must be"),
    ],
)
def test_bad_input(changed, message):
    with pytest.raises(InputError, match=message):
        lee_carter(**{"deaths": DEATHS, "exposure": EXPOSURE, "ages": AGES, "years": YEARS} | changed)


def test_bad_questions(nation):
    for ask, message in [
        (lambda: nation.forecast(2019), "The data end in 2019"),
        (lambda: nation.life_table(20), "must lie between"),
        (lambda: nation.life_table([]), "one year or more"),
        (lambda: nation.life_table(2030, "male"), "no life table for 'male'"),
    ]:
        with pytest.raises(InputError, match=message):
            ask()


def test_the_import_is_light():
    slow = {"pymc", "pandas", "matplotlib", "scipy.stats", "scipy.optimize", "scipy.interpolate"}
    code = f"import sys, bayesdemog.forecast; assert not {slow} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)

import numpy as np
import pytest

import bayesdemog as bd

pytestmark = pytest.mark.filterwarnings("ignore::bayesdemog.FitWarning")


def fitted(census, **priors):
    return bd.estimate(census, q5=0.12, priors=bd.Priors(**priors), sampler="direct", seed=1)


def test_a_known_undercount_is_put_back(stable_census):
    missed = np.append(0.8, np.ones(16))
    fit = fitted(stable_census(female=missed, male=missed), child_undercount=(0.2, 0.0), census_error=0.1)
    children, truth = fit.population("both").shares[:, 0], stable_census()["both"].shares[0]
    assert np.median(children) == pytest.approx(truth, rel=0.01)


def test_without_census_error_the_counts_are_the_population(colombia):
    people = fitted(colombia.census, census_error=0).population("female").counts
    np.testing.assert_allclose(np.median(people, axis=0)[:16], colombia.census.counts[0, :16], rtol=0.003)


def test_sex_ratio_at_birth(colombia):
    ratios = (
        fitted(colombia.census, sex_ratio_at_birth=(1.12, 0.01))
        .prior_predictive()
        .draws["sex_ratio_at_birth"]
    )
    assert (ratios.mean(), ratios.std()) == pytest.approx((1.12, 0.01), abs=0.001)


def test_without_drift_births_are_exponential(colombia):
    growth = np.diff(np.log(fitted(colombia.census, birth_drift=0).draws["births"]))
    assert np.ptp(growth, axis=1).max() < 1e-10


@pytest.mark.parametrize(
    ("name", "spread"),
    [
        ("census_error", lambda draws: draws["birth_rate"]),
        ("migration", lambda draws: np.log(draws["births"][:, 6])),
        ("birth_drift", lambda draws: np.diff(np.log(draws["births"][:, :3]), 2)),
        ("mortality_shape", lambda draws: draws["e0_female"]),
        ("mortality_decline", lambda draws: np.log(draws["births"][:, 12])),
    ],
)
def test_each_multiplier_widens_what_it_names(colombia, name, spread):
    narrow, wide = (spread(fitted(colombia.census, **{name: size}).draws).std() for size in (0.3, 3))
    assert wide > 1.1 * narrow


@pytest.mark.parametrize(
    ("priors", "message"),
    [
        ({"migration": -1}, "between 0 and 10"),
        ({"migration": (1, 2)}, "one number"),
        ({"child_undercount": 0.1}, "pair"),
        ({"child_undercount": (10, 2)}, "between -0.5 and 0.6"),
        ({"sex_ratio_at_birth": (105, 1)}, "between 0.8 and 1.5"),
        ({"learned": "priors.npz"}, "LearnedPriors.load"),
    ],
)
def test_bad_priors(priors, message):
    with pytest.raises(bd.InputError, match=message):
        bd.Priors(**priors)


def test_a_file_that_is_not_learned_priors(tmp_path):
    (tmp_path / "text").write_text("age,mx\n")
    np.savez(tmp_path / "other.npz", weights=[1])
    for name in ("text", "other.npz", "absent"):
        with pytest.raises(bd.InputError, match="not a file of learned priors"):
            bd.LearnedPriors.load(tmp_path / name)

"""Life tables against printed values, closed forms and quadrature."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.integrate import quad

from bayesdemog.core import AgeGroups, InputError, LifeTable, combine_sexes, model_life_table
from bayesdemog.core.mortality import _separation

ABRIDGED = AgeGroups.abridged(85)


def gompertz(age):
    return np.exp(-5e-5 / 0.096 * np.expm1(0.096 * np.asarray(age)))


def kannisto(age):
    return ((1 + 2e-5) / (1 + 2e-5 * np.exp(0.11 * np.asarray(age)))) ** (1 / 0.11)


def exact_columns(survival, starts):
    """lx and Lx by quadrature, on a radix of 1 at the first age."""
    Lx = [quad(survival, a, b)[0] for a, b in zip(starts, [*starts[1:], 160], strict=True)]
    return survival(starts) / survival(starts[0]), np.array(Lx) / survival(starts[0])


def exact_rates(survival, starts):
    lx, Lx = exact_columns(survival, starts)
    return -np.diff(lx, append=0) / Lx


@pytest.fixture(scope="module")
def west():
    return model_life_table("west", "female", level=13).regroup(ABRIDGED)


@pytest.mark.parametrize(("rule", "printed"), [("constant-hazard", 0.81274), ("midpoint", 0.81213)])
def test_us_males_1967(rule, printed):
    """Keyfitz and Caswell (2005), eqs. 2.2.1 and 2.2.5."""
    table = LifeTable.from_deaths([122_672, 1], [2_958_000, 10], [65, 70], "male", ax=rule)
    assert table.lx[1] == pytest.approx(printed, abs=2e-5)


def test_greville_is_reed_and_merrells_formula():
    """Keyfitz and Caswell (2005), eq. 2.2.14."""
    table = LifeTable.from_mx([0.04147, 0.1], [65, 70])
    assert table.lx[1] == pytest.approx(np.exp(-5 * 0.04147 - 0.008 * 125 * 0.04147**2))


def test_greville_recovers_a_gompertz_table_from_any_first_age():
    starts = list(range(30, 95, 5))
    lx, Lx = exact_columns(gompertz, starts)
    table = LifeTable.from_mx(exact_rates(gompertz, starts), starts)
    assert_allclose(table.lx, lx, atol=3e-4)
    assert table.ex[0] == pytest.approx(Lx.sum(), abs=0.005)
    with pytest.raises(InputError, match="No age group starts at 0"):
        _ = table.e0


@pytest.mark.parametrize(
    ("rule", "sex", "m0", "a0", "a1"),
    [
        # Preston, Heuveline and Guillot (2001), table 3.3
        ("coale-demeny", "male", 0.05, 0.045 + 2.684 * 0.05, 1.651 - 2.816 * 0.05),
        ("coale-demeny", "female", 0.05, 0.053 + 2.8 * 0.05, 1.522 - 1.518 * 0.05),
        ("coale-demeny", "male", 0.2, 0.33, 1.352),
        ("coale-demeny", "both", 0.2, 0.34, 1.3565),
        # Andreev and Kingkade (2015)
        ("andreev-kingkade", "male", 0.01, 0.14929 - 1.99545 * 0.01, 1.651 - 2.816 * 0.01),
        ("andreev-kingkade", "female", 0.05, 0.04667 + 3.88089 * 0.05, 1.522 - 1.518 * 0.05),
        ("andreev-kingkade", "female", 0.2, 0.31411, 1.361),
    ],
)
def test_published_rules_for_childhood(rule, sex, m0, a0, a1):
    assert_allclose(LifeTable.from_mx([m0, 0.01, 0.02], [0, 1, 5], sex, a0=rule).ax[:2], [a0, a1])


@pytest.mark.parametrize("sex", ["female", "male"])
def test_one_group_for_ages_0_to_4_agrees_with_two(sex):
    """Exactly so in the model that lends the split, and closely in another."""
    for family, tolerance in (("log-quadratic", 1e-9), ("west", 0.01)):
        table = model_life_table(family, sex, q5=[[0.01, 0.05], [0.1, 0.2]]).regroup(AgeGroups.five_year(85))
        assert_allclose(
            LifeTable.from_mx(table.mx, table.ages, sex, a0="coale-demeny").q5, table.q5, tolerance
        )


@pytest.mark.parametrize("starts", [(0, 1, 5, 10), (0, 5, 10, 15), (0, 1, 2, 3), (15, 20, 25, 30)])
def test_pytensor_gives_the_same_columns(starts):
    pytensor = pytest.importorskip("pytensor")
    pt = pytensor.tensor
    mx, rules = np.array([[0.08, 0.01, 0.003], [0.01, 0.001, 0.0]]), ("male", "andreev-kingkade", "greville")
    rates = pt.matrix()
    qx, years = _separation.dying_and_living(rates, AgeGroups(starts), *rules, pt)
    uncompiled = pytensor.compile.mode.Mode(linker="py", optimizer=None)
    lx, Lx = pytensor.function([rates], [_separation.survivors(qx, pt), years], mode=uncompiled)(mx)
    table = LifeTable.from_mx(np.c_[mx, [1, 1]], starts, "male")
    assert_allclose(lx, table.lx)
    assert_allclose(lx[:, :-1] * Lx, table.Lx[:, :-1])


def test_constant_hazard_has_no_ageing():
    table = LifeTable.from_mx(np.full(10, 0.05), range(20, 70, 5), ax="constant-hazard")
    assert_allclose(table.ex, 20)
    assert table.entropy == pytest.approx(1)


def test_hyperbolic_table():
    """Keyfitz and Caswell (2005), eqs. 4.3.10-12 with mu0 = 0.3, and then 43% higher."""

    def table(mu0):
        left = 1 - np.arange(100) / 100
        lx, Tx = left**mu0, 100 * left ** (mu0 + 1) / (mu0 + 1)
        ax = (-np.diff(Tx) - lx[1:]) / -np.diff(lx)
        return LifeTable.from_lx(lx, range(100), ax=ax, close=1 / (mu0 + 1))

    assert table(0.3).e0 == pytest.approx(100 / 1.3)
    assert table(0.3).entropy == pytest.approx(0.23, abs=0.005)
    assert table(0.3).e0 / table(0.3 * 1.43).e0 == pytest.approx(1.10, abs=0.005)


def test_e_dagger_is_the_integral_that_defines_entropy():
    starts = list(range(1, 111))
    table = LifeTable.from_mx(exact_rates(gompertz, starts), starts)
    alive = lambda age: gompertz(age) / gompertz(1)  # noqa: E731
    assert table.e_dagger == pytest.approx(quad(lambda a: -alive(a) * np.log(alive(a)), 1, 130)[0], rel=1e-3)


@pytest.mark.parametrize(("law", "survival"), [("gompertz", gompertz), ("kannisto", kannisto)])
def test_a_law_closes_and_extends_its_own_table(law, survival):
    starts = list(range(50, 81))
    rates = exact_rates(survival, starts)
    table = LifeTable.from_mx([*rates[:-1], 0], starts, close=law)
    assert table.ex[-1] == pytest.approx(1 / rates[-1], rel=2e-3)
    longer = LifeTable.from_mx(rates, starts).extend(100, law)
    assert_allclose(longer.lx, exact_columns(survival, list(range(50, 101)))[0], atol=5e-4)


def test_extension_keeps_every_earlier_value(west):
    longer = west.extend(110)
    assert longer.ages == AgeGroups.abridged(110)
    assert_allclose(longer.ex[: len(ABRIDGED)], west.ex)
    assert_allclose(longer.regroup(ABRIDGED).Lx, west.Lx)


def test_closing_with_a_number():
    assert_allclose(LifeTable.from_mx([0, 0], [80, 85], close=[4, 6]).ex, [[9, 4], [11, 6]])


def test_zero_and_fractional_deaths():
    table = LifeTable.from_deaths([0, 0, 0.5, 2], [10, 40, 50, 20], [0, 1, 5, 10])
    assert_array_equal(table.lx[:3], 1)
    assert_allclose(table.mx, [0, 0, 0.01, 0.1])
    assert LifeTable.from_mx([0, 0, 0.1], [0, 5, 10]).e0 == pytest.approx(20)


@pytest.mark.parametrize("radix", [1, 1000, 100_000])
def test_Lx_shows_its_radix(west, radix):
    table = LifeTable.from_Lx(west.Lx * radix, ABRIDGED, "female")
    assert_allclose(table.Lx, west.Lx)


def test_rounded_Lx_made_by_other_adult_rules_gives_lx_closely():
    made = model_life_table("west", "female", level=[9, 13, 17, 21]).regroup(ABRIDGED)
    table = LifeTable.from_Lx(np.round(made.Lx * 1e5), ABRIDGED, "female", a0="coale-demeny")
    assert_allclose(table.e0, made.e0, atol=1e-4)
    assert_allclose(table.lx, made.lx, atol=0.006)


def test_rounded_Lx_of_a_gompertz_table():
    starts = list(range(30, 95, 5))
    lx, Lx = exact_columns(gompertz, starts)
    assert_allclose(LifeTable.from_Lx(np.round(1000 * Lx), starts, radix=1000).lx, lx, atol=0.002)


def test_combined_sexes_weigh_by_births():
    female, male = (model_life_table("north", sex, level=10) for sex in ("female", "male"))
    both = combine_sexes(female, male)
    assert both.e0 == pytest.approx((female.e0 + 1.05 * male.e0) / 2.05)
    assert both.q5 == pytest.approx((female.q5 + 1.05 * male.q5) / 2.05)


def test_combining_refuses_swapped_sexes_and_boys_per_100():
    female, male = (model_life_table("north", sex, level=10) for sex in ("female", "male"))
    with pytest.raises(InputError, match="female first"):
        combine_sexes(male, female)
    with pytest.raises(InputError, match=r"such as 1\.05"):
        combine_sexes(female, male, 105)


def test_cached_columns_cannot_be_overwritten(west):
    with pytest.raises(ValueError, match="read-only"):
        west.lx[0] = 2


@pytest.mark.parametrize(
    ("column", "values", "options", "cause"),
    [
        ("mx", [0.1, -1, 0.1], {}, "negative at age 5-9"),
        ("mx", [0.1, np.nan, 0.1], {}, "missing"),
        ("mx", [0.1, 0.1, 0], {}, "no deaths in the open group.*close="),
        ("mx", [0.1, 0.5, 0.1], {"ax": "midpoint"}, "too high.*greville"),
        ("mx", [0.1, 0.1, 0.1], {"ax": [2, 2, 2]}, "each of the 2 closed groups"),
        ("mx", [0.1, 0.01, 0.1], {"ax": [2, 6]}, "wider than its group"),
        ("mx", [0.1, 0.1, 0.1], {"a0": "west"}, "a0 must be one of"),
        ("mx", [0.1, 0.01, 0.1], {"close": "gompertz"}, "does not rise"),
        ("mx", [0.1, 0.01, 0.1], {"close": 0}, "above 0"),
        ("qx", [120, 20, 1000], {}, "per 1,000"),
        ("qx", [0.1, 0.02, 0.3], {}, "must be 1 in the open group"),
        ("qx", [0.1, 1, 1], {}, "Nobody survives"),
        ("lx", [100, 80, 90], {}, "lx rises"),
        ("Lx", [4.4, 4.5, 30], {}, "rises"),
        ("Lx", [4.5, 4.4, 30], {"radix": 0.5}, "more people alive than the radix"),
        ("Lx", [900, 880, 9000], {}, "radix"),
    ],
)
def test_bad_input(column, values, options, cause):
    with pytest.raises(InputError, match=cause):
        getattr(LifeTable, f"from_{column}")(values, [0, 5, 10], **options)


def test_zero_exposure_is_refused():
    with pytest.raises(InputError, match=r"Exposure is zero at age 5-9\. Merge"):
        LifeTable.from_deaths([1, 0, 1], [9, 0, 9], [0, 5, 10])


def test_a_group_too_wide_for_greville_is_refused():
    with pytest.raises(InputError, match=r"too wide.*5-79.*constant-hazard"):
        LifeTable.from_mx([0.03, 0.001, 0.2], [0, 5, 80])

"""Each closed form against the general method on its defining formula, and against what is printed."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from simulated import World

import bayesdemog as bd
from bayesdemog import robustness, stable
from bayesdemog.robustness import Implicit, derivative, differential

TABLE = bd.model_life_table("west", "female", e0=55)
WIDTHS = np.append(TABLE.ages.widths, 0)
AGE = np.append(TABLE.ages.midpoints, 100 + TABLE.ex[-1])
MATERNITY = np.append(np.diff(World().so_far(np.array(TABLE.ages.starts))) / TABLE.ages.widths, 0) / 2.05
MATERNITY[AGE > 50] = 0
RNG = np.random.default_rng(1)
GROWTH = Implicit(lambda r, Lx, m: (np.exp(-r[..., None] * AGE) * Lx * m).sum(-1) - 1, between=(-0.2, 0.2))


def agree(closed, general):
    assert_allclose(closed, general, rtol=1e-6, atol=1e-9 * np.abs(general).max())


def lived(extra):
    """Lx under further hazards: eq. 11, to each group's middle."""
    return TABLE.Lx * np.exp(
        -(extra * WIDTHS).cumsum(-1) + extra * (np.array(TABLE.ages.starts) + WIDTHS - AGE)
    )


def stable_population(Lx, m):
    growth = GROWTH(Lx=Lx, m=m)[..., None]
    people = np.exp(-growth * AGE) * Lx
    rate = 1 / people.sum(-1, keepdims=True)
    return np.concatenate([growth, rate, rate * (people @ AGE)[..., None], rate * people], axis=-1)


def assert_response(found, general):
    for closed, own in zip((found.growth, found.birth_rate, found.mean_age), general, strict=False):
        agree(closed, own)
    agree(found.age_distribution, general[3:])
    assert found.age_distribution.sum() == pytest.approx(0, abs=1e-15)


@pytest.mark.parametrize("name", ["maternity", "Lx", "mx"])
def test_stable_response(name):
    schedules = {"maternity": MATERNITY, "Lx": TABLE.Lx, "mx": TABLE.mx}
    change = schedules[name] * RNG.uniform(-0.3, 0.2, len(AGE))

    def function(maternity, Lx, mx):
        return stable_population(Lx * lived(mx - TABLE.mx) / TABLE.Lx, maternity)

    found = robustness.stable_response(TABLE, MATERNITY, **{f"{name}_change": change})
    assert_response(found, differential(function, schedules, {name: change}))
    curve = getattr(robustness.growth_derivative(TABLE, MATERNITY), name)
    assert_allclose(curve, derivative(lambda **own: function(**own)[..., 0], schedules, name), 1e-6, 1e-9)


def test_the_derivative_in_maternity_is_that_of_the_core_for_every_draw():
    tables = bd.model_life_table("north", "female", e0=[40, 60, 75])
    general = derivative(lambda m: stable.intrinsic_rate(tables, m), {"m": np.tile(MATERNITY, (3, 1))})
    assert_allclose(robustness.growth_derivative(tables, MATERNITY).maternity, general, 1e-6, 1e-9)


def test_a_neutral_change_raises_growth_alone():
    found = robustness.stable_response(TABLE, MATERNITY, mx_change=-0.001)
    assert found.growth == pytest.approx(0.001, rel=1e-12)
    assert_allclose([found.birth_rate, *found.age_distribution], 0, atol=1e-15)


def test_example_5():
    """West females, from level 18 to 20. His fertility is not printed.

    Here it has the timing that gives level 20 its printed growth. Every other figure is then a test. Our
    tables and his differ by up to 0.02 in the columns that need no approximation, mostly at the oldest ages.
    """
    old, new = (bd.model_life_table("west", "female", level=level) for level in (18, 20))
    ages = np.array(old.ages.starts)
    shape = np.append(np.diff(World(timing=(-0.2, 1)).so_far(np.minimum(ages, 50))) / old.ages.widths, 0)
    maternity = shape / (old.Lx @ shape)
    found = robustness.stable_response(old, maternity, Lx_change=new.Lx - old.Lx)
    growth, birth_rate = stable.intrinsic_rate(new, maternity), stable.birth_rate(old, 0)

    # Table 1, whose growth rates are printed ten times too high.
    assert_allclose([found.growth, growth], [0.00196, 0.00191], atol=1e-5)
    rates = [birth_rate, birth_rate + found.birth_rate, stable.birth_rate(new, growth)]
    assert_allclose(1000 * np.array(rates), [16.00, 15.86, 15.88], atol=0.03)
    # Table 2.
    level_18 = "1.53 5.92 7.29 7.24 7.17 7.09 6.98 6.86 6.72 6.56 6.36 6.11 5.76 5.27 4.61 3.71 2.63"
    calculated = "1.54 6.00 7.39 7.29 7.18 7.06 6.92 6.78 6.63 6.46 6.25 6.00 5.67 5.21 4.61 3.76 2.74"
    level_20 = "1.54 6.02 7.41 7.31 7.19 7.07 6.93 6.79 6.63 6.46 6.25 5.99 5.66 5.21 4.60 3.76 2.72"
    shares = stable.age_distribution(old, 0)
    ours = shares, shares + found.age_distribution, stable.age_distribution(new, growth)
    for own, printed in zip(ours, (level_18, calculated, level_20), strict=True):
        assert_allclose(100 * own[:17], np.array(printed.split(), float), atol=0.03)


def test_growth_and_ratio_responses():
    def function(r):
        rate = r[..., 0]
        shares = stable.age_distribution(TABLE, rate)
        head = np.stack([rate, stable.birth_rate(TABLE, rate), stable.mean_age(TABLE, rate)], axis=-1)
        return np.concatenate([head, shares], axis=-1)

    assert_response(
        robustness.growth_response(TABLE, 0.02, -0.01), differential(function, {"r": [0.02]}, {"r": -0.01})
    )
    for over, groups in (((20, 64), slice(5, 14)), ((0, None), slice(None))):

        def log_ratio(r, groups=groups):
            shares = stable.age_distribution(TABLE, r[..., 0])
            return np.log(shares[..., 14:].sum(-1) / shares[..., groups].sum(-1))

        def error(change, order, over=over):
            exact = log_ratio(np.array([0.02 + change])) - log_ratio(np.array([0.02]))
            return exact - robustness.ratio_response(TABLE, 0.02, change, (65, None), over, order=order)

        agree(
            robustness.ratio_response(TABLE, 0.02, 1, (65, None), over),
            derivative(log_ratio, {"r": [0.02]})[0],
        )
        assert [error(2e-4, order) / error(1e-4, order) for order in (1, 2)] == pytest.approx(
            [4, 8], rel=0.03
        )


def test_childbearing_shift():
    """Under a constant hazard, as eq. 47 has it."""
    age, hazard = np.arange(0, 90, 0.1), 0.006

    def lotka(r, later, higher):
        maternity = (1 + higher) * 0.15 * np.exp(-(((age - 28 - later) / 6) ** 2))
        return 0.1 * (np.exp(-(r[..., None] + hazard) * age) * maternity).sum(-1) - 1

    function, still = Implicit(lotka, between=(-0.1, 0.1)), {"later": [0.0], "higher": [0.0]}
    growth = function(**still)
    mean_age = np.average(age, weights=np.exp(-(growth + hazard) * age - ((age - 28) / 6) ** 2))
    closed = robustness.childbearing_shift(growth, mean_age, 2, hazard=hazard, higher=0.1)
    agree(closed, differential(function, still, {"later": 2, "higher": 0.1}))
    # Eq. 45 is the differential for the whole shifted schedule.
    net = 0.15 * np.exp(-hazard * age - ((age - 28) / 6) ** 2)
    of_net = Implicit(
        lambda r, net: 0.1 * (np.exp(-r[..., None] * age) * net).sum(-1) - 1, between=(-0.1, 0.1)
    )
    closed = robustness.childbearing_shift(growth, mean_age, 2, linear=False)
    agree(closed, differential(of_net, {"net": net}, {"net": np.roll(net, 20) - net}))


def test_example_6():
    """The printed second-order 10.15% does not follow from eq. 48, which gives 9.99%."""
    for linear, printed in ((True, -10.56), (False, -9.99)):
        gain = robustness.childbearing_shift(0.04, 26.4, 29.1 - 26.4, hazard=0.0013, linear=linear)
        assert 100 * gain / 0.04 == pytest.approx(printed, abs=0.005)
    assert 100 * robustness.childbearing_shift(0.02, 27.5, 1) / 0.02 == pytest.approx(-3.6, abs=0.05)


def test_transient_response():
    """Against a population that is projected in full: eqs. 52 and 56."""
    dates, ages = 14, 12
    start = np.exp(-0.15 * np.arange(ages))
    schedules = {
        "hazard": RNG.uniform(0.005, 0.02, (dates, ages)),
        "maternity": RNG.uniform(0.3, 0.7, (dates, ages)) * (np.abs(np.arange(ages) - 5) < 3),
        "further": np.ones((dates, 1)),
    }

    def people(hazard, maternity, further):
        each = [start]
        for date in range(dates):
            older = each[-1][:-1] * np.exp(-5 * hazard[date, 1:])
            born = older @ maternity[date, 1:] * further[date, 0]
            each.append(np.append(born * np.exp(-5 * hazard[date, 0]), older))
        return np.array(each[1:])

    def logs(**own):
        found = people(**own)
        births, total = np.log(found[:, :1]) + 5 * own["hazard"][:, :1], np.log(found.sum(1, keepdims=True))
        return np.hstack([births, total, np.log(found) - total])

    change = {name: own * RNG.uniform(-0.3, 0.3, own.shape) for name, own in schedules.items()}
    general = differential(logs, schedules, change, axes=2)
    found = robustness.transient_response(
        people(**schedules),
        schedules["maternity"],
        births_change=change["further"][:, 0],
        maternity_change=change["maternity"],
        mx_change=change["hazard"],
        width=5,
    )
    agree(np.column_stack([found.births, found.total, found.age_distribution]), general)


def test_example_7():
    """Table 4, in the 21 cells that need no gain below age 45, from Table 3."""
    gains = np.array([0.00346, 0.00606, 0.01004, 0.01543, 0.02445, 0.03564, 0.05254, 0.08196])
    in_1966 = np.array([0.89404, 0.86081, 0.80954, 0.73493, 0.63747, 0.51314, 0.37576, 0.24400])
    printed = [
        [0.90951, 0.88689, 0.85018, 0.79170, 0.71540, 0.60458, 0.47447, 0.34399],
        [0.90178, 0.87471, 0.82860, 0.76468, 0.66731, 0.54143, 0.40809],
        [0.88871, 0.85087, 0.79665, 0.70695, 0.58737, 0.45157],
    ]
    found = robustness.transient_response(np.tile(in_1966, (3, 1)), mx_change=-gains, width=5)
    for steps, own in enumerate(printed):
        assert_allclose((in_1966 * (1 + found.survival[steps]))[steps:], own, atol=1.2e-4)
    assert not found.births.any()


def test_composition_bias_and_example_8():
    def crude(people):
        return people @ TABLE.mx / people.sum(-1)

    change = TABLE.Lx * RNG.uniform(-0.3, 0.3, len(AGE))
    closed = robustness.composition_bias(TABLE.mx, TABLE.Lx, change)
    agree(closed, differential(crude, {"people": TABLE.Lx}, {"people": change}))

    bias, alive = robustness.birth_pulse_bias(TABLE, 0.2), TABLE.Lx[:-1] / TABLE.ages.widths
    agree(bias, 0.2 * alive * derivative(crude, {"people": TABLE.Lx})[:-1])
    assert_allclose(bias, 0.2 / TABLE.e0 * alive * (TABLE.mx[:-1] - 1 / TABLE.e0))  # eq. 70
    # Figure 5: up in infancy, down in the middle years, up again from about 60, and then fading.
    assert_allclose(np.sign(bias), np.where((AGE[:-1] > 1) & (AGE[:-1] < 60), -1, 1))
    assert bias[-1] < bias.max() / 100


def test_child_survival_error():
    years = np.arange(1.0, 16)
    children, qx = np.exp(-((years / 7) ** 2)), 0.1 * years**0.25
    errors = {"children": children * RNG.uniform(-0.2, 0.2, 15), "qx": qx * RNG.uniform(-0.2, 0.2, 15)}

    def estimate(children, qx):
        """Eq. 71, over the share dead that was observed."""
        return qx[..., 4] * children.sum(-1) / (children * qx).sum(-1)

    schedules = {"children": children, "qx": qx}
    for name, error in errors.items():
        closed = robustness.child_survival_error(years, children, qx, 5, **{f"{name}_error": error})
        agree(closed, differential(estimate, schedules, {name: error}) / estimate(children, qx))
    assert robustness.child_survival_error(years, children, qx, 5, qx_error=0.3 * qx) == pytest.approx(
        0, abs=1e-15
    )
    # Eq. 81 is exact where both curves are straight.
    line = (years, children, 0.1 + 0.004 * years, 5)
    rough, exact = (
        robustness.child_survival_error(*line, qx_error=0.002 * years, at_mean_age=own)
        for own in (True, False)
    )
    assert rough == pytest.approx(exact, rel=1e-9)
    assert abs(exact) > 0.005


def hyperbolic(mu0, span=1000):
    """Eq. 4.3.10, whose entropy is mu0 / (mu0 + 1). In a long span, a year is a short step."""
    left = 1 - np.arange(span + 1) / span
    years = -np.diff(left ** (mu0 + 1)) * span / (mu0 + 1)
    return bd.LifeTable._from_columns(left[:-1] ** mu0, years, bd.AgeGroups(range(span)), "both")


def test_life_expectancy_response():
    change = TABLE.mx * RNG.uniform(-0.3, 0.3, len(AGE))
    general = differential(lambda mx: lived(mx - TABLE.mx).sum(-1), {"mx": TABLE.mx}, {"mx": change})
    agree(robustness.life_expectancy_response(TABLE, change), general)
    agree(robustness.life_expectancy_response(TABLE, 1), -TABLE.e0 * stable.mean_age(TABLE, 0))  # eq. 4.3.2
    table = hyperbolic(0.3)
    assert robustness.life_expectancy_response(table, table.mx) / table.e0 == pytest.approx(
        -0.3 / 1.3, rel=0.002
    )


def test_uniform_excess():
    """Italy in 1964: an entropy of 0.185, and e0 in the ratio 1.081."""
    short = hyperbolic(0.185 / 0.815, span=150)
    found = [
        robustness.uniform_excess(short, short.e0 / 1.081, method=own)
        for own in ("linear", "hyperbolic", "exact")
    ]
    assert_allclose(found, [0.405, 0.438, 0.438], rtol=0.01)


def test_wrong_tables_and_drifting_ones():
    """Against growth from two exact ages, with each cohort's own survival."""
    age, lx = np.array(TABLE.ages.starts, float), TABLE.lx
    x, y, z = map(TABLE.ages.index, (10, 35, 60))
    still, change = {"added": [0.0], "share": [0.0]}, {"added": 0.001, "share": -0.02}
    options = {"signed": list(still)}

    def survival(added, share, years=1):
        return lx ** (1 + years * share) * np.exp(-years * added * age)

    def growth(added, share):
        true = survival(added, share)
        return -np.log(true[..., x] / true[..., y]) / 25

    agree(
        robustness.wrong_table_error(TABLE, 10, 35, **change), -differential(growth, still, change, **options)
    )
    for of, at in (("births", 0), (60, z)):

        def drifting(added, share, at=at):
            younger = survival(added, share, 25)
            return np.log(younger[..., at] / younger[..., x]) / 25

        agree(
            robustness.drift_correction(TABLE, 10, **change, of=of),
            differential(drifting, still, change, **options),
        )

    def person_years(added, share):
        return (
            np.log(lived(25 * (added + share * TABLE.mx)).sum(-1) / survival(added, share, 25)[..., x]) / 25
        )

    closed = robustness.drift_correction(TABLE, 10, **change, of="person-years")
    agree(closed, differential(person_years, still, change, **options))


def test_the_wrong_table_of_section_5_2_2():
    """West tables with e0 of 60 and 65 give growth rates about 0.0012 apart, from ages 25-29 and 35-39."""
    table, true = (bd.model_life_table("west", "female", e0=e0) for e0 in (60, 65))
    people, ages = bd.Population(stable.age_distribution(true, 0.03), true.ages), ((25, 29), (35, 39))
    error = bd.indirect.pair_of_ages(people, table, *ages).growth - 0.03
    share = np.mean((true.mx / table.mx)[6:9]) - 1
    assert robustness.wrong_table_error(table, *ages, share=share) == pytest.approx(error, rel=0.01)
    assert error == pytest.approx(-0.0012, abs=2e-4)


def test_moment_derivatives():
    found = robustness.moment_derivatives(2, 27, 40)
    closed = [found.nrr, found.mean, found.variance]
    printed = [round(float(own), n) for own, n in zip([found.growth, *closed], (5, 5, 6, 7), strict=True)]
    assert printed == [0.02618, 0.01927, -0.001009, 0.0000132]
    growth = Implicit(
        lambda r, k: r * k[..., 1] - r**2 * k[..., 2] / 2 - np.log(k[..., 0]), between=(-0.1, 0.1)
    )
    assert_allclose(closed, derivative(growth, {"k": [2, 27, 40]}), rtol=1e-6)


def test_cuts():
    late = MATERNITY * (AGE > 20)
    for shape in (None, late):
        cut = robustness.cut_for_replacement(TABLE, MATERNITY, shape) * (
            MATERNITY if shape is None else shape
        )
        assert TABLE.Lx @ (MATERNITY - cut) == pytest.approx(1)

    growth = stable.intrinsic_rate(TABLE, MATERNITY)
    births = np.exp(-growth * AGE) * MATERNITY
    needed = Implicit(lambda f, fall: (1 - f) * (lived(-fall + 0 * AGE) @ births) - 1, between=(-1, 1))
    agree(
        robustness.offsetting_cut(TABLE, MATERNITY, 1e-9),
        differential(needed, {"fall": [0]}, {"fall": 1e-9}, signed="fall"),
    )
    assert (1 - robustness.offsetting_cut(TABLE, MATERNITY)) * births @ WIDTHS == pytest.approx(1)
    kept = 1 - robustness.offsetting_cut(TABLE, MATERNITY, keep="nrr")
    assert kept * MATERNITY @ WIDTHS == pytest.approx(TABLE.Lx @ MATERNITY)
    # Section 6.5, with all births at 27.
    single = bd.LifeTable.from_mx([0.01] * 4, [0, 26, 28, 50], ax=[13, 1, 11])
    assert robustness.offsetting_cut(single, [0, 0.9, 0, 0], 0.001) == pytest.approx(0.0263, abs=5e-5)


def test_quasi_stable():
    table = TABLE.regroup(bd.AgeGroups.five_year(80))
    age = np.arange(2.5, 85, 5)
    counts = table.Lx * np.exp(
        -0.02 * age - 0.01 * age * (age - 28) / 56 + 2e-4 * age * (age**2 - 28**2) / 84
    )
    found = robustness.quasi_stable(bd.Population(counts, table.ages), table, 28)
    assert_allclose(
        [found.birth_rate, found.growth, found.k1, found.k2], [1 / counts.sum(), 0.02, -0.01, -2e-4]
    )
    plain = robustness.quasi_stable(bd.Population(counts, table.ages), table, 28, (0, 29), terms=0)
    assert plain.growth == pytest.approx(
        bd.indirect.bourgeois_pichat(bd.Population(counts, table.ages), table).growth
    )


def test_translation():
    """Table 14.2: a period NRR of 1.205, whose mean age rises 0.1 in five years, is 1.229 for cohorts."""
    printed = [
        [0.0095, 0.1512, 0.3876, 0.3656, 0.1926, 0.0710, 0.0208, 0.0066],
        [0.0088, 0.1462, 0.3846, 0.3685, 0.1960, 0.0727, 0.0213, 0.0068],
        [0.0082, 0.1413, 0.3814, 0.3714, 0.1995, 0.0744, 0.0219, 0.0071],
    ]
    ages = np.arange(12.5, 50, 5)
    assert robustness.translate(printed, ages, 27.5)[1] == pytest.approx(1.229, abs=1e-3)

    def rates(time):
        return printed[0] * (1 + 0.004 * time * np.cos(ages) + 1e-4 * time**2)

    surface = rates(5 * np.arange(-3, 4)[:, None])
    for to, sign in (("cohort", 1), ("period", -1)):
        found = robustness.translate(surface, ages, 27.5, to=to, moment=1, order=2)
        assert found[3] == pytest.approx(rates(sign * (ages - 27.5)) @ (ages - 27.5))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (
            lambda: robustness.stable_response(TABLE, MATERNITY, mx_change=-0.01),
            "makes mx negative at age 5-9",
        ),
        (lambda: robustness.stable_response(TABLE, MATERNITY, maternity_change=-1e-3), "maternity negative"),
        (lambda: robustness.survival_response(TABLE, [1, 2]), "22 age groups"),
        (
            lambda: robustness.cut_for_replacement(TABLE, MATERNITY, MATERNITY * (AGE > 40)),
            "negative at age 40-44",
        ),
        (
            lambda: robustness.transient_response(np.ones((2, 2)), [0, 1], maternity_change=[0, -2]),
            "negative",
        ),
        (lambda: robustness.transient_response(np.ones((2, 2)), mx_change=[1, 2, 3]), "do not broadcast"),
        (lambda: robustness.composition_bias([1, 2], [1, 1], [0, -2]), "negative"),
        (
            lambda: robustness.child_survival_error([1, 2], [1, 1], [0.1, 0.2], 2, qx_error=-0.15),
            "qx negative",
        ),
        (lambda: robustness.wrong_table_error(TABLE, 35, 10), "must be below"),
        (lambda: robustness.translate(np.ones((1, 2)), [20, 25], 20), "2 dates or more"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(bd.InputError, match=message):
        call()


def test_uniform_excess_undoes_a_scaled_hazard():
    table = bd.model_life_table("west", "female", level=13)
    assert robustness.uniform_excess(table, bd.mortality.scale_hazard(table, 1.43).e0) == pytest.approx(0.43)

"""Growth without age, the analysis of life tables, and frailty."""

import numpy as np

from bayesdemog.core import frailty, growth, mortality

DATES = [1870, 1900, 1920, 1950, 1970]
AGES = [0, 40, 80, 110]


def counts(d):
    return d.near([40, 76, 106, 160, 190])


def by_age(d, table, low=0.5, high=1.5):
    return d.between(np.full(len(table.ages), low), high)


def deaths(d, table):
    return d.between(np.ones((3, len(table.ages))), 3)


def causes(d):
    table = d.table()
    exposure = table.Lx * by_age(d, table, 0.9, 1)
    return mortality.multiple_decrement(table, deaths(d, table), exposure=exposure, curvature=True)


def strata(d):
    return d.near([0.02, 0.004, 0.09])


def classes(d):
    return frailty.Discrete(d.near([0.5, 1, 2]), d.near([1, 2, 1]))


def of_both_kinds(function):
    return lambda d: [function(d.table(), own) for own in (frailty.Gamma(d.between(0, 0.1)), classes(d))]


def contract(function, *ages):
    return lambda d: [function(d.table(), d.growth(), *ages, until=until) for until in (None, 70)]


def changed(function, low, high):
    return lambda d: function(table := d.table(), by_age(d, table, low, high))


CASES = {
    "growth.rate": lambda d: growth.rate(d.near(5), d.near(9), d.near(10)),
    "growth.project": lambda d: growth.project(d.near(5), d.growth(), d.near(10)),
    "growth.doubling_time": lambda d: growth.doubling_time(d.growth(), factor=d.near(3)),
    "growth.equivalent_rate": lambda d: growth.equivalent_rate(
        d.growth(), compounded=d.near(2), into=d.near(9)
    ),
    "growth.person_years": lambda d: growth.person_years(counts(d), DATES + d.near(np.ones(5))),
    "growth.trajectory": lambda d: growth.trajectory(d.near(5), strata(d), d.near([5, 5, 10])),
    "growth.transition_multiplier": lambda d: growth.transition_multiplier(d.growth(), d.near(30)),
    "growth.mixture": lambda d: growth.mixture(d.near([5, 2, 1]), strata(d), d.near(50)),
    "growth.fit_logistic": lambda d: growth.fit_logistic(counts(d), DATES),
    "growth.fit_hyperbola": lambda d: growth.fit_hyperbola(counts(d), DATES),
    "growth.Logistic.at": lambda d: growth.Logistic(d.near(300), d.growth(), d.near(2000)).at(DATES),
    "growth.Hyperbola.at": lambda d: growth.Hyperbola(d.near(300), d.near(2300)).at(DATES),
    "mortality.keyfitz_frauenthal": lambda d: mortality.keyfitz_frauenthal(
        (t := d.table()).mx, t.Lx * by_age(d, t, 0.9, 1), t.ages, second_pass=True
    ),
    "mortality.fit_brass_logit": lambda d: mortality.fit_brass_logit(d.table(), d.table("male")),
    "mortality.greville": lambda d: [
        mortality.greville((t := d.table()).mx, t.ages, slope=slope) for slope in (None, d.near(0.1))
    ],
    "mortality.cohort_table": lambda d: mortality.cohort_table(
        [d.table() for _ in DATES], DATES, d.between(1860, 1900), hold=True
    ),
    "mortality.scale_hazard": changed(mortality.scale_hazard, 0.1, 20),
    "mortality.add_hazard": changed(mortality.add_hazard, 0, 0.01),
    "mortality.multiple_decrement": causes,
    "mortality.MultipleDecrement.without": lambda d: causes(d).without([0, 2]),
    "mortality.annuity": contract(mortality.annuity, 30),
    "mortality.assurance": contract(mortality.assurance, 30),
    "mortality.premium": contract(mortality.premium, 30),
    "mortality.reserve": contract(mortality.reserve, 30, 50),
    "mortality.standardised_rate": lambda d: mortality.standardised_rate(t := d.table(), by_age(d, t)),
    "mortality.standardised_mortality_ratio": lambda d: mortality.standardised_mortality_ratio(
        d.near([9]), d.near([50, 70, 20]), strata(d)
    ),
    "mortality.mortality_index": lambda d: [
        mortality.mortality_index(2 * strata(d), strata(d), strata(d), mean=mean)
        for mean in ("arithmetic", "harmonic", "geometric", "log-harmonic")
    ],
    "mortality.decompose_crude_rate": lambda d: mortality.decompose_crude_rate(
        *(strata(d) for _ in range(4))
    ),
    "mortality.decompose_life_expectancy": lambda d: mortality.decompose_life_expectancy(
        t := d.table(), d.table("male"), deaths=deaths(d, t), other_deaths=deaths(d, t)
    ),
    "mortality.age_cumulants": lambda d: [
        mortality.age_cumulants(d.table(), of) for of in ("living", "dying")
    ],
    "mortality.mean_remaining_life": lambda d: mortality.mean_remaining_life(d.table()),
    "mortality.dying_from_living": lambda d: mortality.dying_from_living(d.near(60), d.near([37, 540])),
    "mortality.living_from_dying": lambda d: mortality.living_from_dying(d.near([60, 800, -2e4])),
    "mortality.e0_from_crude_rates": lambda d: [
        mortality.e0_from_crude_rates(d.near(0.04), d.near(0.01), **{of: d.near([50, 600])})
        for of in ("living", "dying")
    ],
    "frailty.selection": of_both_kinds(frailty.selection),
    "frailty.observed_table": of_both_kinds(frailty.observed_table),
    "frailty.individual_table": of_both_kinds(frailty.individual_table),
    "frailty.mixed_table": lambda d: frailty.mixed_table([d.table(), d.table("male")], d.near([1, 2])),
    "frailty.gamma_makeham": lambda d: frailty.gamma_makeham(
        AGES, d.near(3e-5), d.near(0.1), d.near(0.2), constant=d.near(0.001)
    ),
    "frailty.changing_frailty": lambda d: frailty.changing_frailty(
        AGES, hazard=d.near(0.001), hazard_step=d.near(1e-4), decline=d.near(0.05), decline_step=d.near(0.1)
    ),
    "frailty.crude_rate_after_improvement": lambda d: frailty.crude_rate_after_improvement(
        strata(d), strata(d) / 10, d.near(100), shares=strata(d)
    ),
}

"""Lexis surfaces and the generalised systems."""

import numpy as np

from bayesdemog.core import lexis

AGES, TIMES = [0, 1, *range(5, 45, 5)], np.arange(1900, 2000, 7.5)
PEOPLE = np.outer(1.1 ** np.arange(len(TIMES)), [200, 700, 800, 750, 700, 650, 600, 550, 500, 900])
PATH = [(1950, 30), (1930, 10), (1971.5, 22)]


def surface(d, ages=AGES):
    return lexis.Surface(
        d.near(PEOPLE),
        ages,
        TIMES,
        deaths=d.near(PEOPLE * np.linspace(0.01, 0.1, len(AGES))),
        births=d.near(1.1 * PEOPLE[:, 0]),
        migrants=d.near(PEOPLE / 100),
    )


def on_both_grids(method, *arguments):
    return lambda d: [getattr(surface(d, ages), method)(*arguments) for ages in (AGES, lexis.ExactAges(AGES))]


def by_age(d, value):
    return d.near(np.full(22, value))


def dualities(d):
    terms = {
        "growth": by_age(d, 0.02),
        "period_survival": d.table(),
        "birth_growth": by_age(d, 0.01),
        "cohort_survival": d.table(),
    }
    moves = {"migration": by_age(d, 0.001), "cohort_migration": by_age(d, 0.05)}
    return [lexis.duality(**terms | {lacking: None}, **moves) for lacking in [*terms, "past_births"]]


def renewal(d):
    table, maternity = d.rates()
    return lexis.variable_r(table, by_age(d, 0.02)).renewal(maternity)


METHODS = ("birth_series", "check", "cohort_survival", "death_rates", "period_survival", "variable_r")
CASES = {
    **{f"lexis.Surface.{name}": on_both_grids(name) for name in METHODS},
    "lexis.Surface.averages": on_both_grids("averages", 5, 30),
    "lexis.Surface.travel": on_both_grids("travel", PATH),
    "lexis.Surface.regroup": lambda d: surface(d).regroup([0, 10, 20, 30]),
    "lexis.Surface.from_deaths": lambda d: lexis.Surface.from_deaths(
        d.near(PEOPLE / 50), PEOPLE, AGES, TIMES
    ),
    "lexis.AgeStructure.renewal": renewal,
    "lexis.birth_series": lambda d: lexis.birth_series(
        d.table(), by_age(d, 1), cohort_migration=by_age(d, 0.1)
    ),
    "lexis.duality": dualities,
    "lexis.period_survival": lambda d: lexis.period_survival(
        (t := d.table()).Lx, by_age(d, 0.02), d.between(1, 2), ages=t.ages, open_expectancy=d.between(1, 3)
    ),
    "lexis.travel": lambda d: lexis.travel(
        PATH, AGES, TIMES, growth=PEOPLE / 1e5, cohort_intensity=d.near(PEOPLE / 1e5)
    ),
    "lexis.variable_r": lambda d: lexis.variable_r(d.table(), by_age(d, 0.02), migration=by_age(d, 0.002)),
}

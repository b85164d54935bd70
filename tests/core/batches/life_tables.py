"""Life tables, populations, projection and the basic stable theory."""

import numpy as np

from bayesdemog.core import (
    LifeTable,
    Population,
    brass_logit,
    combine_sexes,
    model_life_table,
    projection,
    stable,
)

FIVES = range(0, 85, 5)


def rebuilt(maker, column):
    def case(d):
        table = d.table()
        return maker(getattr(table, column), table.ages, "female")

    return case


def women(d):
    return Population(d.near(1000 * 0.85 ** np.arange(len(FIVES))), FIVES)


def regime(d):
    table = d.table().regroup(FIVES)
    return women(d), table, d.maternity(table)


def survival(d):
    return projection.survival_ratios(d.table(), women(d).ages)


def projected(d):
    maternity = regime(d)[2]
    start = women(d).counts[..., None, :]
    return projection.cohort_component(start, survival(d)[..., None, None, :], maternity[..., None, :])


def of_growth(function):
    return lambda d: function(d.table(), d.growth())


def of_rates(function):
    return lambda d: function(*d.rates())


CASES = {
    "LifeTable.from_mx": rebuilt(LifeTable.from_mx, "mx"),
    "LifeTable.from_qx": rebuilt(LifeTable.from_qx, "qx"),
    "LifeTable.from_lx": rebuilt(LifeTable.from_lx, "lx"),
    "LifeTable.from_Lx": rebuilt(LifeTable.from_Lx, "Lx"),
    "LifeTable.from_deaths": lambda d: LifeTable.from_deaths((t := d.table()).dx, t.Lx, t.ages),
    "LifeTable.dying_between": lambda d: d.table().dying_between(15, 50),
    "LifeTable.columns": lambda d: d.table().columns(),
    "LifeTable.regroup": lambda d: d.table().regroup([0, 5, 15, 60, 80]),
    "LifeTable.extend": lambda d: d.table().extend(110),
    "Population.regroup": lambda d: women(d).regroup([0, 15, 65]),
    "brass_logit": lambda d: brass_logit(d.between(-0.5, 0.5), d.between(0.8, 1.2), d.table()),
    "combine_sexes": lambda d: combine_sexes(d.table(), d.table("male"), d.between(1.02, 1.08)),
    "model_life_table": lambda d: model_life_table("log-quadratic", "male", e0=d.between(45, 75)),
    "projection.cohort_component": projected,
    "projection.survival_ratios": survival,
    "projection.life_expectancy": lambda d: projection.life_expectancy(survival(d)),
    "stable.age_distribution": of_growth(stable.age_distribution),
    "stable.birth_rate": of_growth(stable.birth_rate),
    "stable.death_rate": of_growth(stable.death_rate),
    "stable.dependency_ratio": of_growth(stable.dependency_ratio),
    "stable.mean_age": of_growth(stable.mean_age),
    "stable.mean_age_at_death": of_growth(stable.mean_age_at_death),
    "stable.people_per_birth": of_growth(stable.people_per_birth),
    "stable.maternity_schedule": lambda d: d.rates()[1],
    "stable.generation_length": of_rates(stable.generation_length),
    "stable.intrinsic_rate": of_rates(stable.intrinsic_rate),
    "stable.mean_age_of_childbearing": lambda d: stable.mean_age_of_childbearing(*d.rates(), d.growth()),
    "stable.net_reproduction_rate": of_rates(stable.net_reproduction_rate),
    "stable.reproductive_value": of_rates(stable.reproductive_value),
    "stable.momentum": lambda d: stable.momentum(*regime(d)),
    "stable.stable_equivalent": lambda d: stable.stable_equivalent(*regime(d)),
}

NOT_BATCHED = {
    "AgeGroups": "an axis, which all the draws share",
    **dict.fromkeys(
        ["Births", "Census", "Children", "Deaths", "Fertility", "Migration", "Parents"], "one set of data"
    ),
}

"""Kinship and widowhood against a microsimulation, to four of its standard errors."""

import numpy as np
import pytest
from simulated_kin import Mortality, Pedigree, chances, ratio

from bayesdemog.core import AgeGroups, LifeTable, Population, kinship, stable

WOMEN, MEN = Mortality(), Mortality(0.23, 0.006, 1e-4)
MATERNITY = [0.035, 0.1, 0.105, 0.08, 0.05, 0.02, 0.005]
AGES = [0, 7.5, 25, 45, 70]
DIRECT = {"mother": (1, 0), "grandmother": (2, 0), "great-grandmother": (3, 0)}
DIRECT |= {"great-great-grandmother": (4, 0), "daughters": (0, 1), "granddaughters": (0, 2)}
DIRECT |= {"great-granddaughters": (0, 3)}
COLLATERAL = {"sisters": (1, 1), "aunts": (2, 1), "nieces": (1, 2), "cousins": (2, 2)}
CASES = [(kind, path, "both", False) for kind, path in (DIRECT | COLLATERAL).items()]
CASES += [(kind, path, line, False) for kind, path in COLLATERAL.items() for line in ("older", "younger")]
CASES += [(kind, path, "both", True) for kind, path in DIRECT.items() if path[1]]
CASES += [("great-aunts", (3, 1), "both", False), ("great-nieces", (1, 3), "both", False)]
CASES += [((3, 3), (3, 3), "both", False), ((2, 3), (2, 3), "older", False)]


def table_of(mortality, ages=None):
    ages = ages or AgeGroups.abridged(100)
    return LifeTable(ages, *mortality.columns(ages.starts))


def schedule(table, rates):
    return stable.maternity_schedule(table, rates, range(15, 20 + 5 * len(rates), 5), 0)


TABLE = table_of(WOMEN)
RATES = TABLE, schedule(TABLE, MATERNITY)


def assert_within(expected, top, bottom, cluster=None):
    cluster = np.arange(len(top)) if cluster is None else cluster
    found, error = ratio(top, bottom + np.zeros(len(top)), cluster)
    # Rare events have too few cases for a standard error, and may have none.
    assert expected == pytest.approx(found, abs=4 * error + 5 / np.sum(bottom + np.zeros(len(top))))


@pytest.fixture(scope="module")
def people():
    return Pedigree(np.random.default_rng(1), WOMEN, MATERNITY, founders=6000, end=280)


@pytest.fixture(scope="module")
def egos(people):
    """Born late enough for the population to be stable."""
    return np.flatnonzero((people.born > 180) & (people.born < 210))


@pytest.mark.parametrize(("kind", "path", "line", "prospective"), CASES)
def test_numbers_and_ages_of_kin(people, egos, kind, path, line, prospective):
    kin = kinship.relatives(*RATES, kind, AGES, line=line, prospective=prospective)
    whose, who = people.kin(egos, *path, line)
    founder = people.founder[egos]
    for at, age in enumerate(AGES):
        now = people.born[egos] + age
        asked = (people.died[egos] > now) | prospective
        years = now[whose] - people.born[who]
        born = asked[whose] & (years > 0)
        for counted, number, mean, variance in (
            (born, kin.ever_born, kin.mean_age_ever_born, kin.age_variance_ever_born),
            (born & (people.died[who] > now[whose]), kin.living, kin.mean_age, kin.age_variance),
        ):
            count = np.bincount(whose, counted, egos.size)
            assert_within(number[at], count, asked, founder)
            if count.sum() > 1000:
                assert_within(mean[at], np.bincount(whose, counted * years, egos.size), count, founder)
                squares = counted * (years - years[counted].mean()) ** 2
                assert_within(variance[at], np.bincount(whose, squares, egos.size), count, founder)


def test_growth_from_sisters_and_birth_order(people, egos):
    older, younger = (
        np.bincount(people.kin(egos, 1, 1, line)[0], minlength=egos.size) for line in ("older", "younger")
    )
    growth = stable.intrinsic_rate(*RATES)
    for method, top, bottom in (
        (kinship.growth_from_sisters, younger, older),
        (kinship.growth_from_birth_order, younger == 0, older == 0),
    ):
        found, error = ratio(top, bottom, people.founder[egos])
        low, high = np.sort(method(TABLE, RATES[1] / 3, found + np.array([-4, 4]) * error))
        assert low < growth < high < low + 0.004


def test_households(people):
    alive = np.flatnonzero((people.born < 279) & (people.died > 279))
    ages = AgeGroups.five_year(60)
    group = np.minimum((279 - people.born[alive]) // 5, 12).astype(int)
    married = np.array([0, 0, 0, 0.2, 0.6, 0.8, 0.9, 0.9, 0.85, 0.8, 0.7, 0.6, 0.4])
    homes = kinship.households(Population(np.bincount(group), ages), *RATES, married)
    heads = married[group] * (people.died[people.mother[alive]] < 279)
    assert_within(homes.extended / homes.nuclear, heads, married[group], people.founder[alive])


def test_orphanhood_with_fathers_who_may_die_before_the_birth():
    rng, paternity = np.random.default_rng(2), np.array([0.01, 0.1, 0.2, 0.2, 0.17, 0.12, 0.08, 0.04, 0.02])
    man, age = chances(rng, 200_000, paternity)
    death = MEN.deaths(rng, 200_000)[man]
    # Rates are per man alive at the birth, but those alive at conception have the children.
    weight = (death > age - 0.75) * MEN.alive(age) / MEN.alive(age - 0.75)
    weight *= np.exp(-stable.intrinsic_rate(*RATES) * age)
    male = table_of(MEN)
    orphans = kinship.orphanhood(*RATES, male, schedule(male, paternity), AGES)
    for expected, years in zip(orphans.father, AGES, strict=True):
        assert_within(expected, weight * (death < age + years), weight, man)


@pytest.mark.parametrize("divorce", [[0, 0, 0], [0.03, 0.015, 0.002]])
@pytest.mark.parametrize("ages", [(22, 27.3), (68.6, 65)])
@pytest.mark.parametrize("groups", [AgeGroups.abridged(100), AgeGroups.single_year(105)], ids=len)
def test_widowhood(ages, divorce, groups):
    rng, size = np.random.default_rng(3), 400_000
    hers, his = (sex.deaths(rng, size, age) - age for sex, age in zip((WOMEN, MEN), ages, strict=True))
    hazard = np.cumsum(np.array([0, 5, 15, 1000]) * [0, *divorce])
    parting = np.interp(rng.exponential(size=size), hazard, [0, 5, 20, 1020])
    end = np.minimum(np.minimum(hers, his), parting)
    couple = kinship.widowhood(
        table_of(WOMEN, groups), table_of(MEN, groups), *ages, divorce=divorce, durations=[0, 5, 20]
    )
    for name, outcome in {
        "years_together": end,
        "widow": his == end,
        "widower": hers == end,
        "divorce": parting == end,
        "widow_years": (his == end) * (hers - end),
        "widower_years": (hers == end) * (his - end),
    }.items():
        assert_within(getattr(couple, name), outcome, 1)

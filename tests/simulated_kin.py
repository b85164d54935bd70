"""A microsimulation of lives and pedigrees, in continuous time. It shares no code with the package."""

import numpy as np

FINE = np.linspace(0, 130, 13_001)


class Mortality:
    """Siler's hazard: one part falls through childhood, one is level and one rises."""

    def __init__(self, infant=0.2, level=0.004, senescent=6e-5):
        self.hazard = infant / 1.5 * -np.expm1(-1.5 * FINE) + level * FINE
        self.hazard += senescent / 0.095 * np.expm1(0.095 * FINE)

    def alive(self, age):
        return np.exp(-np.interp(age, FINE, self.hazard))

    def deaths(self, rng, size, reached=0.0):
        """Ages at death."""
        return np.interp(
            np.interp(reached, FINE, self.hazard) + rng.exponential(size=size), self.hazard, FINE
        )

    def columns(self, starts):
        """qx and ax of a life table."""
        lx, at = np.exp(-self.hazard), 100 * np.array(starts)
        Lx = np.add.reduceat((lx[:-1] + lx[1:]) / 200, at)
        later, widths = np.append(lx[at[1:]], 0), np.append(np.diff(starts), 0)
        return 1 - later / lx[at], (Lx - widths * later) / (lx[at] - later)


def chances(rng, people, rates, first=15):
    """Who, and at what age, in a Poisson process with `rates` in five-year groups."""
    who = np.repeat(np.arange(people), rng.poisson(5 * np.sum(rates), people))
    group = rng.choice(len(rates), who.size, p=np.divide(rates, np.sum(rates)))
    return who, first + 5 * (group + rng.random(who.size))


class Pedigree:
    """All the women descended from independent founders, up to the year `end`."""

    def __init__(self, rng, mortality, maternity, founders, end):
        born, mother, founder = rng.uniform(0, 28, founders), np.full(founders, -1), np.arange(founders)
        generations, before = [], 0
        while born.size:
            life = mortality.deaths(rng, born.size)
            generations.append((born, born + life, mother, founder))
            who, age = chances(rng, born.size, maternity)
            real = (age < life[who]) & (born[who] + age < end)
            who, size = who[real], born.size
            born, mother, founder, before = born[who] + age[real], before + who, founder[who], before + size
        # Daughters come in the order of their mothers.
        self.born, self.died, self.mother, self.founder = map(np.concatenate, zip(*generations, strict=True))
        self._first_daughter = np.searchsorted(self.mother, np.arange(self.born.size + 1))

    def daughters(self, women):
        """The position in `women` of each daughter's mother, and the daughter."""
        first, count = self._first_daughter[women], np.diff(self._first_daughter)[women]
        whose = np.repeat(np.arange(women.size), count)
        return whose, first[whose] + np.arange(whose.size) - (count.cumsum() - count)[whose]

    def kin(self, egos, up, down, line="both"):
        """The position in `egos` of the woman whose relative each is, and the relative."""
        whose, kin, through = np.arange(egos.size), egos, None
        for _ in range(up):
            through, kin = kin, self.mother[kin]
        for generation in range(down):
            parent, kin = self.daughters(kin)
            whose = whose[parent]
            if up and generation == 0:
                gap = self.born[kin] - self.born[through[whose]]
                keep = {"both": gap != 0, "older": gap < 0, "younger": gap > 0}[line]
                whose, kin = whose[keep], kin[keep]
        return whose, kin


def ratio(top, bottom, cluster):
    """A ratio of sums and its standard error, where only the clusters are independent."""
    top, bottom = np.bincount(cluster, top), np.bincount(cluster, bottom)
    estimate = top.sum() / bottom.sum()
    return estimate, np.sqrt(np.sum((top - estimate * bottom) ** 2)) / bottom.sum()

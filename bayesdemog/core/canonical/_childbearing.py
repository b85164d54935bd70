"""Births and net maternity by age of mother, and their summaries (Smith 2003, section 3)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, between, floats, read_only, together
from .._mothers import closed_net_maternity, shared_groups
from .._roots import newton
from ..ages import refuse
from ..errors import InputError
from ..mortality import LifeTable
from ..population import Population
from ..stable.reproduction import bearing_groups


@dataclass(frozen=True, init=False, eq=False)
class Childbearing:
    """Births and net maternity, as (..., age), in classes of one width that stand at their midpoints.

    births
        By age of mother, on any scale. They are kept as shares.
    net_maternity
        Daughters that a newborn girl will bear in each class: Lx times maternity, not a rate a year.
    ages
        Each class's first age and then the end of childbearing: 15, 20, ..., 50.

    As in Smith's tables, the entropy and the log maternity are those of the classes. Add the log of the
    width to either for the integral of his formulas.
    """

    births: Floats
    net_maternity: Floats
    ages: tuple[float, ...]

    def __init__(self, births: ArrayLike, net_maternity: ArrayLike, ages: ArrayLike) -> None:
        edges = class_edges(ages)
        born, net = _by_class(births, edges, "births"), _by_class(net_maternity, edges, "net_maternity")
        shape = (*together(births=born.shape[:-1], net_maternity=net.shape[:-1]), edges.size - 1)
        if (net > edges[1] - edges[0]).any():
            raise InputError(
                f"net_maternity reaches {net.max():g}, which is over a daughter a year. Give it per newborn "
                "girl, on a radix of 1."
            )
        if (impossible := (born > 0) & (net == 0)).any():
            raise InputError(
                f"There are births but no net maternity in the class from age "
                f"{edges[np.argwhere(impossible)[0, -1]]:g}. Take both from the same rates."
            )
        object.__setattr__(self, "births", np.broadcast_to(born / born.sum(axis=-1, keepdims=True), shape))
        object.__setattr__(self, "net_maternity", np.broadcast_to(read_only(net), shape))
        object.__setattr__(self, "ages", tuple(edges.tolist()))

    @property
    def _midpoints(self) -> Floats:
        return midpoints(np.array(self.ages))

    @property
    def generation_time(self) -> Floats:
        """T, the mean age of the mothers of newborns (eq. 3.3)."""
        return self.births @ self._midpoints

    @property
    def log_maternity(self) -> Floats:
        """M, the mean over births of minus the log of net maternity (eq. 3.4)."""
        return -np.vecdot(self.births, log_or_zero(self.net_maternity))

    @property
    def entropy(self) -> Floats:
        """H, the entropy of the ages of mothers (eq. 3.5)."""
        return -np.vecdot(self.births, log_or_zero(self.births))

    @property
    def nrr(self) -> Floats:
        """The net reproduction rate (eq. 4.3)."""
        return self.net_maternity.sum(axis=-1)

    @property
    def approximate_intrinsic_rate(self) -> Floats:
        """(H - M) / T, the r1 of Smith's tables (eq. 3.15). It is exact if stable, and else too low."""
        return (self.entropy - self.log_maternity) / self.generation_time

    @property
    def intrinsic_rate(self) -> Floats:
        """Lotka's r, at which the partition function is 1 with no perturbation (eq. 3.11)."""

        def misfit(growth: Floats) -> tuple[Floats, Floats]:
            shares, log_partition = canonical_shares(
                self.net_maternity, self._midpoints, growth, np.zeros(())
            )
            return log_partition, -shares @ self._midpoints

        return newton(misfit, -1.0, 1.0, "No growth rate within 100% a year suits this net maternity.")

    def log_partition(self, malthusian: ArrayLike, perturbation: ArrayLike) -> Floats:
        """log Z(r, s), summed over the classes (eq. 3.9)."""
        return self._canonical(malthusian, perturbation)[1]

    def canonical(self, malthusian: ArrayLike, perturbation: ArrayLike) -> "Childbearing":
        """The same net maternity, with the canonical distribution of births at this r and s (eq. 3.8)."""
        return Childbearing(self._canonical(malthusian, perturbation)[0], self.net_maternity, self.ages)

    def _canonical(self, malthusian: ArrayLike, perturbation: ArrayLike) -> tuple[Floats, Floats]:
        r, s = floats(malthusian, "malthusian"), floats(perturbation, "perturbation")
        together(childbearing=self.births.shape[:-1], malthusian=r.shape, perturbation=s.shape)
        return canonical_shares(self.net_maternity, self._midpoints, r, s)


def observe(women: Population, table: LifeTable, maternity: ArrayLike) -> Childbearing:
    """The childbearing of `women` at these rates, in the groups that they and the `table` share.

    `maternity` is daughters per woman per year, for every age group of the female life table.
    """
    net = closed_net_maternity(table, maternity)
    ages = shared_groups(women, table, net)
    if ages.starts[0] > table.ages.starts[bearing_groups(net).start]:
        raise InputError(f"The women start at age {ages.starts[0]}, after childbearing does. Give them all.")
    net, lived = table.ages.regroup(net, ages), table.ages.regroup(table.Lx, ages)
    groups, counts = bearing_groups(net), women.ages.regroup(women.counts, ages)
    during = np.isin(np.arange(len(ages)), np.arange(len(ages))[groups])
    refuse(during & (lived == 0) & (counts > 0), ages, "There are women but no survivors", "Check the table.")
    births = counts * net / np.where(lived > 0, lived, 1)
    return Childbearing(births[..., groups], net[..., groups], ages.starts[groups.start : groups.stop + 1])


def canonical_shares(net: Floats, ages: Floats, r: Floats, s: Floats) -> tuple[Floats, Floats]:
    """The shares q and log Z (eqs. 3.8-9). A class with no net maternity has no births."""
    logs = np.where(net > 0, (1 + s[..., None]) * log_or_zero(net) - r[..., None] * ages, -np.inf)
    highest = logs.max(axis=-1)
    weights = np.exp(logs - highest[..., None])
    total = weights.sum(axis=-1)
    return weights / total[..., None], highest + np.log(total)


def log_or_zero(values: Floats) -> Floats:
    return np.log(np.where(values > 0, values, 1))


def midpoints(edges: Floats) -> Floats:
    return (edges[:-1] + edges[1:]) / 2


def class_edges(ages: ArrayLike) -> Floats:
    edges = between(ages, 0, np.inf, "ages")
    if edges.ndim != 1 or edges.size < 2 or (np.diff(edges) <= 0).any():
        raise InputError(
            "ages must rise, from the first age of each class to the end of childbearing, as in "
            "15, 20, ..., 50."
        )
    widths = np.diff(edges)
    if np.ptp(widths) > 1e-6 * widths[0]:
        raise InputError(
            f"The classes must be of one width, not of {widths.min():g} to {widths.max():g} years. "
            "Regroup them."
        )
    return edges


def _by_class(values: ArrayLike, edges: Floats, name: str) -> Floats:
    array = between(values, 0, np.inf, name)
    if array.shape[-1:] != (edges.size - 1,):
        raise InputError(
            f"{name} has shape {array.shape}, for {edges.size} ages. Give the first age of each class and "
            "then the end of childbearing, as in 15, 20, ..., 50."
        )
    if not array.any(axis=-1).all():
        raise InputError(f"{name} is zero at every age. Check the column, and the ages of childbearing.")
    return array

"""Projection matrices from vital rates (Keyfitz and Caswell 2005, chapter 3)."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, between, one_of, ratio, together, with_last
from ..ages import AgeGroups, Ages, by_age, refuse
from ..errors import InputError
from ..mortality import LifeTable
from ..projection import survival_ratios
from ._checks import by_class, refuse_draws, refuse_entries, square


def _assembled(fertility: Floats, advancing: Floats, staying: Floats) -> Floats:
    size = fertility.shape[-1]
    shape = np.broadcast_shapes(fertility.shape[:-1], advancing.shape[:-1], staying.shape[:-1])
    matrix, classes = np.zeros((*shape, size, size)), np.arange(size)
    matrix[..., classes[1:], classes[:-1]] = advancing
    matrix[..., classes, classes] = staying
    matrix[..., 0, :] += fertility
    return matrix


def leslie(fertility: ArrayLike, survival: ArrayLike) -> Floats:
    """The matrix with `fertility` in its first row and `survival` below its diagonal (eq. 3.1.2).

    For n classes, n - 1 survival ratios close the last class. One more is survival within an open one.
    """
    births = by_class(fertility, "fertility")
    size = births.shape[-1]
    living = by_class(survival, "survival", size - 1, size, chances=True)
    together(fertility=births.shape[:-1], survival=living.shape[:-1])
    staying = with_last(np.zeros(size - 1), living[..., -1] if living.shape[-1] == size else 0)
    return _assembled(births, living[..., : size - 1], staying)


def _flow_fertility(maternity: Floats, later: Floats, survival: Floats, newborn: Floats) -> Floats:
    """Eq. 3.3.13: half a step at the class's own maternity, and half at the `later` one for survivors."""
    return newborn[..., None] * (maternity + survival * later) / 2


def leslie_from_table(table: LifeTable, maternity: ArrayLike, *, ages: Ages | None = None) -> Floats:
    """The female Leslie matrix, with an open last class, that steps as `projection.cohort_component` does.

    `maternity` is daughters per woman-year in each group of `table`, as from `stable.maternity_schedule`.
    The classes are `ages`, of one width, which is also the step. By default they are as wide as the table's
    widest group and open at its open age, so an abridged table gives five-year classes (eqs. 3.3.2, 3.3.13).
    """
    if not isinstance(table, LifeTable):
        raise InputError("table must be a LifeTable. For survivors alone, use birth_flow or birth_pulse.")
    if table.ages.starts[0]:
        raise InputError("A Leslie matrix needs a life table that starts at birth.")
    rates = by_age(maternity, table.ages, "maternity")
    refuse(rates > 1, table.ages, "maternity is above 1", "Give rates per woman, not per 1,000.")
    together(table=table.shape, maternity=rates.shape[:-1])
    if np.isscalar(ages):
        raise InputError(
            f"ages must list the first age of each class, as range(0, 85, 5) does, not {ages!r}."
        )
    widest = int(table.ages.widths.max())
    classes = AgeGroups(range(0, table.ages.open_age + 1, widest) if ages is None else ages)
    ratios = survival_ratios(table, classes)
    lived = table.ages.regroup(table.Lx, classes)
    per_step = classes.widths[0] * table.ages.regroup(table.Lx * rates, classes) / lived
    later = with_last(per_step[..., 1:], per_step[..., -1])
    # Where nobody dies, rounding can leave a ratio just above 1.
    survival = np.minimum(ratios[..., 1:], 1)
    return leslie(_flow_fertility(per_step, later, survival, ratios[..., 0]), survival)


def _schedules(lx: ArrayLike, maternity: ArrayLike) -> tuple[Floats, Floats]:
    """Survivors on a radix of 1, and maternity."""
    births = by_class(maternity, "maternity")
    alive = by_class(lx, "lx (one value more than maternity)", births.shape[-1] + 1)
    together(lx=alive.shape[:-1], maternity=births.shape[:-1])
    refuse_draws(alive[..., 0] == 0, "lx starts at 0", "Start it with the radix.")
    rises = np.diff(alive, prepend=alive[..., :1]) > 0
    refuse_entries(rises, alive, 1, "lx rises to a value", "Survivors can only fall: check the column.")
    return alive / alive[..., :1], births


def birth_flow(
    lx: ArrayLike,
    maternity: ArrayLike,
    *,
    survival: Literal["arithmetic", "geometric", "mean-ratio"] = "arithmetic",
    newborn: Literal["arithmetic", "geometric"] | ArrayLike = "arithmetic",
) -> Floats:
    """The Leslie matrix of n closed classes when births come all through the step (section 3.3.1).

    lx
        Survivors at ages 0, 1, ..., n steps, on any radix.
    maternity
        Daughters per step, not per year, in each class.
    survival
        The ratio of the "arithmetic" or "geometric" means of lx in two classes (eqs. 3.3.3, 3.3.5), or the
        "mean-ratio" of lx at their two ends (eq. 3.3.7).
    newborn
        The share who survive half a step from birth, or the mean that interpolates it (eqs. 3.3.14, 3.3.16).
    """
    alive, births = _schedules(lx, maternity)
    one_of(survival, ("arithmetic", "geometric", "mean-ratio"), "survival")
    start, middle, end = alive[..., :-2], alive[..., 1:-1], alive[..., 2:]
    if survival == "arithmetic":
        living = ratio(middle + end, start + middle, 0)
    elif survival == "geometric":
        living = np.sqrt(ratio(end, start, 0))
    else:
        living = (ratio(middle, start, 0) + ratio(end, middle, 0)) / 2
    if isinstance(newborn, str):
        one_of(newborn, ("arithmetic", "geometric"), "newborn")
        infants = (1 + alive[..., 1]) / 2 if newborn == "arithmetic" else np.sqrt(alive[..., 1])
    else:
        infants = between(newborn, 0, 1, "newborn")
    together(lx=alive.shape[:-1], maternity=births.shape[:-1], newborn=infants.shape)
    return leslie(
        _flow_fertility(births, with_last(births[..., 1:], 0), with_last(living, 0), infants), living
    )


def birth_pulse(lx: ArrayLike, maternity: ArrayLike, *, census: ArrayLike = 0.0) -> Floats:
    """The Leslie matrix of n closed classes when all give birth on their birthday (eqs. 3.3.18-22).

    `lx` is survivors at birthdays 0, 1, ..., n, and `maternity` is daughters at birthdays 1, ..., n. `census`
    is the part of a step from the births to the count: 0 just after breeding, 1 just before. The hazard is
    constant between birthdays, so the growth rate does not depend on it.
    """
    alive, births = _schedules(lx, maternity)
    since = between(census, 0, 1, "census")[..., None]
    together(lx=alive.shape[:-1], maternity=births.shape[:-1], census=since.shape[:-1])
    yearly = ratio(alive[..., 1:], alive[..., :-1], 0)
    to_birthday, to_census = yearly ** (1 - since), yearly**since
    return leslie(to_census[..., :1] * to_birthday * births, to_birthday[..., :-1] * to_census[..., 1:])


def stage_matrix(fertility: ArrayLike, survival: ArrayLike, advance: ArrayLike) -> Floats:
    """The standard matrix of n ordered stages, in which survivors stay or move up one (eq. 3.8.2).

    `fertility` and `survival` have n values. `advance` has n - 1: the share of survivors who move up.
    """
    births = by_class(fertility, "fertility")
    living = by_class(survival, "survival", births.shape[-1], chances=True)
    moving = by_class(advance, "advance", births.shape[-1] - 1, chances=True)
    together(fertility=births.shape[:-1], survival=living.shape[:-1], advance=moving.shape[:-1])
    return _assembled(births, living[..., :-1] * moving, living * with_last(1 - moving, 1))


def from_life_cycle(stages: Sequence[Hashable], arcs: Mapping[tuple[Any, Any], ArrayLike]) -> Floats:
    """The matrix of any life cycle graph, in the order of `stages` (section 3.8).

    `arcs` maps each pair (from, to) of stages to its coefficient, which is a number or draws of one.
    """
    places = {stage: place for place, stage in enumerate(stages)}
    if not places or len(places) < len(stages):
        raise InputError(f"stages must name each stage once, not {list(stages)}.")
    for arc in arcs:
        if not isinstance(arc, tuple) or len(arc) != 2 or not set(arc) <= places.keys():
            raise InputError(f"The arc {arc!r} is not a pair (from, to) of the stages {list(stages)}.")
    weights = {arc: between(weight, 0, np.inf, f"The arc {arc!r}") for arc, weight in arcs.items()}
    shape = together(**{repr(arc): weight.shape for arc, weight in weights.items()})
    matrix = np.zeros((*shape, len(places), len(places)))
    for (origin, destination), weight in weights.items():
        matrix[..., places[destination], places[origin]] = weight
    return matrix


def split(matrix: ArrayLike) -> tuple[Floats, Floats]:
    """The transitions and the fertility that add up to `matrix`, taking its first row as the births (11.1.1).

    That is so in a Leslie matrix. Where some stay in the first stage or return to it, or are born into
    another, build the two parts yourself.
    """
    transitions = square(matrix).copy()
    fertility = np.zeros(transitions.shape)
    fertility[..., 0, :], transitions[..., 0, :] = transitions[..., 0, :], 0
    return transitions, fertility

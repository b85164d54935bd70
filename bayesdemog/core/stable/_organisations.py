"""The demography of organisations (Keyfitz and Caswell 2005, sections 10.6 and 14.8-14.9)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, between, positive, together
from ..errors import InputError
from ..mortality._within import mean_exp
from ._checks import yearly


def grade_shares(years: ArrayLike, growth: ArrayLike, *, attrition: ArrayLike = 0.0) -> Floats:
    """The stable share of the staff in each grade, from the `years` spent in each, lowest first (14.8).

    Recruits grow at `growth` a year and all enter at the bottom. `attrition` is the yearly rate of leaving
    early: one number, or one for each grade on the last axis.
    """
    spans, rate = np.atleast_1d(between(years, 0, 200, "years")), yearly(growth)
    leaving = between(attrition, 0, np.inf, "attrition")
    if leaving.shape[-1:] not in ((), (1,), spans.shape[-1:]):
        raise InputError(
            f"attrition has shape {leaving.shape}. Give one for each of {spans.shape[-1]} grades."
        )
    together(years=spans.shape[:-1], growth=rate.shape, attrition=leaving.shape[:-1])
    if ((career := spans.sum(axis=-1)) == 0).any() or (career > 200).any():
        raise InputError("years must add up to more than 0 and at most 200. Give those of each grade.")
    fall = (rate[..., None] + leaving) * spans
    staff = np.exp(fall - fall.cumsum(axis=-1)) * spans * mean_exp(-fall)
    return staff / staff.sum(axis=-1, keepdims=True)


def hierarchy_levels(size: ArrayLike, span: ArrayLike) -> Floats:
    """Levels in an organisation of `size` people with one head, where `span` report to each (eq. 10.6.1).

    The result is fractional if the lowest level is not full.
    """
    people, extra = between(size, 1, np.inf, "size"), between(span, 1, np.inf, "span") - 1
    together(size=people.shape, span=extra.shape)
    # A span of 1 is a chain, with a level for each person.
    return np.where(extra > 0, np.log1p(people * extra) / np.log1p(np.where(extra > 0, extra, 1)), people)[()]


@dataclass(frozen=True, eq=False)
class TeacherDemand:
    """Each part is (..., level, period), with college first and graduate school second.

    `hires` are the new teachers needed for the next period, so they have one period fewer. They are negative
    where more must go than leave of themselves. `hired_share` is their ratio to the graduate students, the
    book's sigma: where its two levels add up to more than 1, the graduates are too few.
    """

    students: Floats
    teachers: Floats
    hires: Floats
    hired_share: Floats


def _by_level(values: Floats, name: str) -> Floats:
    if values.shape[-1:] not in ((), (1,), (2,)):
        raise InputError(f"{name} has shape {values.shape}. Give one number, or two levels on the last axis.")
    return np.atleast_1d(values)[..., None]


def teacher_demand(
    students: ArrayLike,
    *,
    teachers_per_student: ArrayLike,
    progression: ArrayLike,
    attrition: ArrayLike,
    graduates: ArrayLike | None = None,
) -> TeacherDemand:
    """Correa's two levels of education, driven by the college `students` of each period (eqs. 14.9.1-5).

    teachers_per_student, attrition
        One number, or one for each level. `attrition` is the share of teachers lost in a period.
    progression
        The share of college students who are in graduate school a period later.
    graduates
        Graduate students in the first period. Without them, college is taken to have been as large before.
    """
    college = positive(students, "students")
    if college.ndim == 0 or college.shape[-1] < 2:
        raise InputError("Give college students for two periods or more, with time as the last axis.")
    staffing = _by_level(between(teachers_per_student, 0, 1, "teachers_per_student"), "teachers_per_student")
    lost = _by_level(between(attrition, 0, 1, "attrition"), "attrition")
    going_on = between(positive(progression, "progression"), 0, 1, "progression")
    first = np.ones(()) if graduates is None else positive(graduates, "graduates")
    shape = together(
        students=college.shape[:-1],
        teachers_per_student=staffing.shape[:-2],
        progression=going_on.shape,
        attrition=lost.shape[:-2],
        graduates=first.shape,
    )
    enrolled = np.empty((*shape, 2, college.shape[-1]))
    enrolled[..., 0, :] = college
    enrolled[..., 1, 0] = going_on * college[..., 0] if graduates is None else first
    enrolled[..., 1, 1:] = going_on[..., None] * college[..., :-1]
    teachers = staffing * enrolled
    hires = teachers[..., 1:] - (1 - lost) * teachers[..., :-1]
    return TeacherDemand(enrolled, teachers, hires, hires / enrolled[..., 1:, :-1])

"""The error theory of Brass's estimate of child mortality: Arthur (1981), section 7."""

import numpy as np
from numpy.typing import ArrayLike

from ..core import InputError
from ..core._arrays import Floats, between, broadcast, floats, one_between


def child_survival_error(
    years: ArrayLike,
    children: ArrayLike,
    qx: ArrayLike,
    age: float,
    *,
    children_error: ArrayLike = 0.0,
    qx_error: ArrayLike = 0.0,
    at_mean_age: bool = False,
) -> Floats:
    """To first order, the relative error in q(`age`) from errors in the model schedules (eqs. 78 and 80).

    `children` has the true shares, or numbers, of some mothers' children who were born so many `years` ago.
    `qx` is the true chance of dying within those years. Each error is the model's schedule less the true one.
    `at_mean_age` takes all children to be of their mean age, for the error in qx (eq. 81).
    """
    since = floats(years, "years")
    if since.ndim != 1 or since.size < 2 or (np.diff(since) <= 0).any():
        raise InputError("Give the years since the children's births as one rising series.")
    _, born, dying, born_error, dying_error = broadcast(
        years=since,
        children=between(children, 0, np.inf, "The children"),
        qx=between(qx, 0, 1, "qx"),
        children_error=floats(children_error, "The error in the children"),
        qx_error=floats(qx_error, "The error in qx"),
    )
    for name, model in (("children", born + born_error), ("qx", dying + dying_error)):
        if (wrong := model < -1e-12).any():
            raise InputError(
                f"The error makes {name} negative at {since[np.argwhere(wrong)[0, -1]]:g} years."
            )

    def weights(at: Floats | float) -> Floats:
        return np.stack([np.interp(at, since, unit) for unit in np.eye(len(since))], axis=-1)

    index = weights(one_between(age, since[0], since[-1], "The age"))
    dead = np.vecdot(born, dying)
    if not dead.all() or not np.vecdot(index, dying).all():
        raise InputError("No child dies, so there is no relative error. Check the children and qx.")
    sampled = weights(born @ since / born.sum(axis=-1)) if at_mean_age else born
    by_fertility = born_error.sum(axis=-1) / born.sum(axis=-1) - np.vecdot(born_error, dying) / dead
    at_index, in_sample = (np.vecdot(own, dying_error) / np.vecdot(own, dying) for own in (index, sampled))
    return by_fertility + at_index - in_sample

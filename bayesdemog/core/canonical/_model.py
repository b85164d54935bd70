"""The five parameters, and their course over time (Smith 2003, sections 4 and 6)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, floats, positive, together, whole_number
from ..errors import InputError
from ._childbearing import Childbearing, class_edges, midpoints

_PARAMETERS = ("level", "malthusian", "perturbation", "peak_age", "deviation")
_POSITIVE = ("level", "peak_age", "deviation")


@dataclass(frozen=True, init=False, eq=False)
class Model:
    """Smith's vector (R_-1, r, s, t, u) of eq. 4.17. The five broadcast to one shape.

    level
        R_-1, a year: the integral of net maternity over the log of age.
    malthusian, perturbation
        r, a year, and s. In a stable population r is the intrinsic rate and s is 0. In any other, r is only
        a Lagrange multiplier, and no growth rate.
    peak_age, deviation
        t and u: net maternity is a normal curve in log age, with mean log t and standard deviation u. Smith
        calls t the logarithmic generation time.
    """

    level: Floats
    malthusian: Floats
    perturbation: Floats
    peak_age: Floats
    deviation: Floats

    def __init__(
        self,
        level: ArrayLike,
        malthusian: ArrayLike,
        perturbation: ArrayLike,
        peak_age: ArrayLike,
        deviation: ArrayLike,
    ) -> None:
        given = (level, malthusian, perturbation, peak_age, deviation)
        values = {
            name: (positive if name in _POSITIVE else floats)(own, name)
            for name, own in zip(_PARAMETERS, given, strict=True)
        }
        shape = together(**{name: own.shape for name, own in values.items()})
        for name, own in values.items():
            object.__setattr__(self, name, np.broadcast_to(own, shape)[()])

    def __getitem__(self, index: Any) -> "Model":
        """Index all five: `model[..., :3]` is the first three dates."""
        return Model(*(getattr(self, name)[index] for name in _PARAMETERS))

    @property
    def nrr(self) -> Floats:
        """The net reproduction rate of the whole curve, which has no last age (eqs. 4.2 and 4.13)."""
        return self.level * self.peak_age * np.exp(self.deviation**2 / 2)

    def childbearing(self, ages: ArrayLike) -> Childbearing:
        """Net maternity and births in classes of one width, from their midpoints (eqs. 4.13 and 4.14).

        `ages` has each class's first age and then the end of childbearing. Smith's are 10, 15, ..., 55.
        """
        edges, spread = class_edges(ages), self.deviation[..., None]
        score = np.log(midpoints(edges) / self.peak_age[..., None]) / spread
        net = np.diff(edges) * self.level[..., None] * np.exp(-(score**2) / 2) / (spread * np.sqrt(2 * np.pi))
        if not net.any(axis=-1).all():
            raise InputError(
                f"The model has no births at ages {edges[0]:g} to {edges[-1]:g}. Give classes around its "
                "peak age, and narrower ones if its deviation is small."
            )
        return Childbearing(net, net, edges).canonical(self.malthusian, self.perturbation)


def interpolate(model: Model, dates: ArrayLike, to: ArrayLike, *, degree: int = 2) -> Model:
    """The model at other dates, between its own or beyond them (section 6).

    The last axis of each parameter is `dates`, and the axes of `to` take its place. Each parameter follows
    the polynomial of this `degree` through the dates around, so the default forecast is Smith's quadratic
    through the last three. It assumes smooth change, and soon strays beyond the dates.
    """
    if not isinstance(model, Model):
        raise InputError(f"The model must be a Model, not a {type(model).__name__}. Make one with `fit`.")
    known, wanted, count = floats(dates, "dates"), floats(to, "to"), whole_number(degree, 0, "degree") + 1
    if known.ndim != 1 or known.shape != model.level.shape[-1:]:
        raise InputError(
            f"The parameters have shape {model.level.shape} and the dates {known.shape}. Give one date for "
            "each place on their last axis."
        )
    if (np.diff(known) <= 0).any():
        raise InputError(f"The dates must rise, and they are {known.tolist()}. List each once, in order.")
    if known.size < count:
        raise InputError(f"A degree of {degree} needs {count} dates, not {known.size}. Lower the degree.")

    # The dates in use change only at a known date, through which both polynomials pass.
    first = np.clip(np.searchsorted(known, wanted, side="right") - 1 - degree // 2, 0, known.size - count)
    window = first[..., None] + np.arange(count)
    nodes, itself = known[window], np.eye(count, dtype=bool)
    factors = (wanted[..., None] - nodes)[..., None, :] / (nodes[..., None] - nodes[..., None, :] + itself)
    weights = np.where(itself, 1, factors).prod(axis=-1)
    values = {name: np.vecdot(getattr(model, name)[..., window], weights) for name in _PARAMETERS}
    for name in _POSITIVE:
        if (wrong := values[name] <= 0).any():
            raise InputError(
                f"The curve of {name} is below 0 at {np.broadcast_to(wanted, wrong.shape)[wrong].flat[0]:g}. "
                "Stay nearer the dates, or lower the degree."
            )
    return Model(**values)

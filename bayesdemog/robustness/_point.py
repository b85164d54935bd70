"""A function of schedules at one point, ready to be tried on many small changes."""

from collections.abc import Callable, Collection, Mapping
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ..core import InputError
from ..core._arrays import Floats, floats

Function: TypeAlias = Callable[..., ArrayLike]
Schedules: TypeAlias = Mapping[str, ArrayLike]


class NotSmoothError(InputError):
    """The function has a kink, a jump or no value at or near the point, and so no derivative there."""


def checked(schedules: Schedules, what: str = "schedules") -> dict[str, Floats]:
    if not isinstance(schedules, Mapping) or not schedules:
        raise InputError(f'Give the {what} as a dict by the function\'s arguments, as in {{"mx": rates}}.')
    return {name: floats(own, name) for name, own in schedules.items()}


def position(at: tuple[int, ...]) -> str:
    return f"[{', '.join(map(str, at))}]" if at else ""


class Point:
    """The last `axes` axes of each schedule are its own. Those before them are draws, and broadcast."""

    def __init__(
        self, function: Function, schedules: dict[str, Floats], axes: int, signed: Collection[str]
    ) -> None:
        if axes not in (1, 2, 3):
            raise InputError(f"axes is 1 for a schedule by age or time and 2 for a surface, not {axes!r}.")
        self.schedules, self._function = schedules, function
        self._signed = [signed] if isinstance(signed, str) else list(signed)
        for name in self._signed:
            self.check_name(name)
        self.own = {name: values.shape[-axes:] for name, values in schedules.items()}
        try:
            self.draws = np.broadcast_shapes(*(values.shape[:-axes] for values in schedules.values()))
        except ValueError:
            shapes = ", ".join(f"{name} {values.shape}" for name, values in schedules.items())
            raise InputError(f"The leading axes of the schedules do not broadcast: {shapes}.") from None
        self.value = self._call({})
        if not np.isfinite(self.value).all():
            raise NotSmoothError("The function has no finite value at these schedules. Check them.")
        if self.value.shape[: len(self.draws)] != self.draws:
            raise InputError(
                f"The schedules have leading axes {self.draws}, and the function's value has shape "
                f"{self.value.shape}. Sum over the last axis alone, or give axes=2 for a surface."
            )
        self._broadcasts: dict[tuple[str, ...], bool] = {}

    def check_name(self, name: str) -> None:
        if name not in self.schedules:
            raise InputError(f"There is no schedule {name!r}, only {', '.join(self.schedules)}.")

    def whole(self, name: str) -> Floats:
        """With every axis of draws. A lone number stays one, since it has no axis to tell them from."""
        own = self.own[name]
        return np.broadcast_to(self.schedules[name], self.draws * bool(own) + own)

    def is_rate(self, name: str) -> bool:
        return name not in self._signed and bool((self.schedules[name] >= 0).all())

    def changes(self, given: Schedules) -> dict[str, Floats]:
        """Each in the shape of its schedule, which it must not make negative."""
        found = {}
        for name, change in checked(given, "changes").items():
            self.check_name(name)
            whole = self.whole(name)
            try:
                found[name] = np.broadcast_to(change, whole.shape)
            except ValueError:
                raise InputError(
                    f"{name} has shape {whole.shape}, and its change {change.shape}. Give them alike."
                ) from None
            if self.is_rate(name) and (wrong := whole + change < -1e-12 * whole).any():
                at = tuple(map(int, np.argwhere(np.atleast_1d(wrong))[0]))[: whole.ndim]
                raise InputError(
                    f"The change makes {name}{position(at)} negative: {whole[at]:g} would become "
                    f"{(whole + change)[at]:g}. Make it smaller or, if {name} may be negative, give "
                    f"signed=[{name!r}]."
                )
        return found

    def _call(self, changed: Mapping[str, Floats]) -> Floats:
        # A function that writes on its arguments would move the point.
        given = {name: np.array(own) for name, own in self.schedules.items() if name not in changed}
        with np.errstate(all="ignore"):  # a value that is no number gets its own message
            value = self._function(**given, **changed)
        try:
            return np.asarray(value, dtype=np.float64)
        except (TypeError, ValueError):
            raise InputError(f"The function must return numbers, not a {type(value).__name__}.") from None

    def at(self, changed: Mapping[str, Floats]) -> Floats:
        """The value when these schedules replace the point's."""
        try:
            value = self._call({name: np.array(own) for name, own in changed.items()})
        except InputError as error:
            raise NotSmoothError(
                f"The function refuses a slight change in {' and '.join(changed)}: {error} "
                "Put in the schedule only the values that are free to vary."
            ) from error
        if value.shape != self.value.shape:
            raise NotSmoothError(f"A slight change in {' and '.join(changed)} alters the shape of the value.")
        return value

    def gains(self, changed: Mapping[str, Floats]) -> Floats:
        """What the value gains in each of several trials, which are the first axis of `changed`."""
        values = self._at_once(changed)
        if values is None:
            trials = range(len(next(iter(changed.values()))))
            values = np.array([self.at({name: own[at] for name, own in changed.items()}) for at in trials])
        if not np.isfinite(values).all():
            raise NotSmoothError(
                f"The function has no finite value after a slight change in {' and '.join(changed)}."
            )
        return values - self.value

    def _at_once(self, changed: Mapping[str, Floats]) -> Floats | None:
        """None unless the function takes a leading axis, and gives what it gives one trial at a time."""
        names, trials = tuple(changed), len(next(iter(changed.values())))
        if trials < 3 or not self._broadcasts.get(names, True):
            return None
        ends = (0, -1) * (names not in self._broadcasts)
        alone = [self.at({name: own[at] for name, own in changed.items()}) for at in ends]
        try:
            values = self._call({name: own.copy() for name, own in changed.items()})
        except Exception:  # if it is no matter of shapes, the single trials will raise it again
            values = np.empty(0)
        self._broadcasts[names] = values.shape == (trials, *self.value.shape) and all(
            (np.abs(values[at] - own) <= 1e-7 * np.abs(own - self.value) + 1e-14 * np.abs(own)).all()
            for at, own in zip(ends, alone, strict=True)
        )
        return values if self._broadcasts[names] else None

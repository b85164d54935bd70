"""A batch of draws through every public array function of the core equals a loop over the draws.

Each file in `batches/` holds `CASES`, from a name such as "stable.birth_rate" or "lexis.Surface.growth" to a
function of a `Draws`. It may hold `NOT_BATCHED` too, from a name to the reason why it takes no draws.
"""

import dataclasses
import inspect
import runpy
from collections.abc import Mapping
from functools import cached_property
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules
from types import FunctionType

import numpy as np
import pytest

from bayesdemog import core

SHAPE = (2, 3)
FILES = [runpy.run_path(str(path)) for path in sorted(Path(__file__).with_name("batches").glob("*.py"))]
CASES = {name: case for file in FILES for name, case in file["CASES"].items()}
NOT_BATCHED = {name: why for file in FILES for name, why in file.get("NOT_BATCHED", {}).items()}


class Draws:
    """Seeded inputs: the whole batch, or the one draw at `index`."""

    def __init__(self, index=...):
        self._index, self._rng = index, np.random.default_rng(0)

    def between(self, low, high):
        return self._rng.uniform(low, high, SHAPE + np.broadcast(low, high).shape)[self._index]

    def near(self, values):
        """Each of `values`, less up to a tenth."""
        return self.between(np.full(np.shape(values), 0.9), 1) * np.asarray(values)

    def table(self, sex="female"):
        """Abridged, and open at 100."""
        return core.model_life_table("west", sex, level=self.between(10, 22))

    def maternity(self, table):
        fertility = self.near([0.08, 0.24, 0.26, 0.20, 0.13, 0.06, 0.01])
        return core.stable.maternity_schedule(table, fertility, range(15, 55, 5))

    def rates(self):
        """A life table and its maternity schedule."""
        table = self.table()
        return table, self.maternity(table)

    def growth(self):
        return self.between(-0.01, 0.03)


def members(kind, *sorts):
    """The public names that this package's classes define."""
    return {
        name
        for base in kind.__mro__
        if base.__module__.startswith("bayesdemog")
        for name, member in vars(base).items()
        if not name.startswith("_") and isinstance(member, sorts)
    }


def arrays(result, name=""):
    """Every numeric array within a result, its properties included."""
    if isinstance(result, Mapping):
        parts = result.items()
    elif isinstance(result, core.AgeGroups | str | None):
        parts = []
    elif dataclasses.is_dataclass(result) or hasattr(result, "_fields") or members(type(result), object):
        fields = dataclasses.fields(result) if dataclasses.is_dataclass(result) else ()
        names = {own.name for own in fields} | {*getattr(result, "_fields", ())}
        names |= members(type(result), property, cached_property) - {"shape"}
        parts = [(own, getattr(result, own)) for own in names if not own.startswith("_")]
    elif isinstance(result, tuple | list):
        parts = enumerate(result)
    else:
        return {name: np.asarray(result)}
    return {key: array for own, part in parts for key, array in arrays(part, f"{name}.{own}").items()}


@pytest.mark.parametrize("name", CASES)
def test_a_batch_equals_a_loop(name):
    batch = arrays(CASES[name](Draws()))
    for index in np.ndindex(SHAPE):
        alone = arrays(CASES[name](Draws(index)))
        assert alone.keys() == batch.keys()
        # A part that all the draws share, such as an axis of time, has no leading axes.
        drawn = [part for part in batch if batch[part].shape != alone[part].shape]
        assert drawn, "no part of the result has the draws as leading axes"
        for part, expected in alone.items():
            found = batch[part][index] if part in drawn else batch[part]
            assert found.shape == expected.shape, part
            np.testing.assert_allclose(found, expected, rtol=1e-9, atol=1e-12, err_msg=part)


def public_names(subject):
    module = core if subject == "core" else import_module(f"bayesdemog.core.{subject}")
    for name in getattr(module, "__all__", ()):
        member = getattr(module, name)
        label = name if getattr(core, name, None) is member else f"{subject}.{name}"
        if inspect.isfunction(member):
            yield label
        elif inspect.isclass(member) and label not in NOT_BATCHED:
            yield from (f"{label}.{own}" for own in members(member, FunctionType, classmethod, staticmethod))


SUBJECTS = [own.name for own in iter_modules(core.__path__) if not own.name.startswith("_")]


@pytest.mark.parametrize("subject", ["core", *SUBJECTS])
def test_every_public_function_has_a_case(subject):
    assert set(public_names(subject)) - CASES.keys() - NOT_BATCHED.keys() == set()

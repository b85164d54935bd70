"""Telling the user what a reader did."""

import inspect
import warnings
from collections.abc import Iterable


class InputNote(UserWarning):
    """A reader interpreted something or left it out. The text starts with the file and the id."""


def note(text: str) -> None:
    """Warn, pointing at the line that called the reader."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(text, InputNote, stacklevel=level)


def quoted(cell: str) -> str:
    """A cell as a message shows it: short, and on one line."""
    return repr(cell if len(cell) <= 40 else f"{cell[:37]}...")


def some(values: Iterable[str], limit: int = 4) -> str:
    """The first few distinct values."""
    distinct = list(dict.fromkeys(values))
    shown = ", ".join(map(quoted, distinct[:limit]))
    return shown if len(distinct) <= limit else f"{shown} and {len(distinct) - limit:,} more"

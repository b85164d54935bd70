"""Telling the user what a reader did."""

import inspect
import warnings
from collections.abc import Iterable


class InputNote(UserWarning):
    """A reader interpreted something or left it out. The text starts with the file and the id.

    `population` is that id, or None if the note is about the whole file.
    """

    def __init__(self, text: str, population: str | None = None) -> None:
        super().__init__(text)
        self.population = population


def note(text: str, population: str | None = None) -> None:
    """Warn, pointing at the line that called the reader."""
    frame, level = inspect.currentframe(), 1
    while frame and str(frame.f_globals.get("__package__")).startswith(str(__package__)):
        frame, level = frame.f_back, level + 1
    warnings.warn(InputNote(text, population), stacklevel=level)


def quoted(cell: str) -> str:
    """A cell as a message shows it: short, and on one line."""
    return repr(str(cell) if len(cell) <= 60 else f"{cell[:57]}...")


def some(values: Iterable[str], limit: int = 4) -> str:
    """The first few distinct values, and the last."""
    distinct = list(dict.fromkeys(values))
    if len(distinct) <= limit:
        return ", ".join(map(quoted, distinct))
    shown = ", ".join(map(quoted, distinct[: limit - 1]))
    return f"{shown}, ..., {quoted(distinct[-1])} ({len(distinct):,} in all)"


def row_list(numbers: Iterable[int]) -> str:
    """As in "rows 1-3, 9"."""
    runs: list[list[int]] = []
    for number in sorted(set(numbers)):
        if runs and runs[-1][-1] == number - 1:
            runs[-1][1:] = [number]
        else:
            runs.append([number])
    shown = ", ".join("-".join(map(str, run)) for run in runs[:6]) + ", ..." * (len(runs) > 6)
    return f"row{'s' * (not shown.isdigit())} {shown}"

"""The command line: parse, call, print."""

import io
import logging
import re
import sys
import warnings
from collections.abc import Callable
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from .._outputs import WriteError
from .._version import __version__
from ..core import InputError
from . import (
    _age_quality,
    _child_mortality,
    _completeness,
    _estimate,
    _fertility,
    _forecast,
    _lee_carter,
    _life_table,
    _orphanhood,
    _reconstruct,
    _robustness,
    _screen,
    _stopping,
    _two_censuses,
)

__all__ = ["main"]

_app = typer.Typer(
    add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
)
_COMMANDS: dict[Callable[..., None], str] = {
    _estimate.estimate: _estimate.EPILOG,
    _robustness.robustness: _robustness.EPILOG,
    _forecast.forecast: _forecast.EPILOG,
    _child_mortality.child_mortality: _child_mortality.EPILOG,
    _fertility.fertility: _fertility.EPILOG,
    _orphanhood.orphanhood: _orphanhood.EPILOG,
    _completeness.completeness: _completeness.EPILOG,
    _two_censuses.intercensal: _two_censuses.EPILOG,
    _age_quality.age_quality: _age_quality.EPILOG,
    _life_table.life_table: _life_table.EPILOG,
    _lee_carter.lee_carter: _lee_carter.EPILOG,
    _reconstruct.reconstruct: _reconstruct.EPILOG,
}


class _Command(TyperCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """Left to itself, the parser would keep the last of two values in silence."""
        typed = [text.partition("=")[0] for text in args]
        for name in (name for one in self.params if not one.multiple for name in one.opts):
            if name.startswith("--") and typed.count(name) > 1:
                raise InputError(f"{name} is given twice. Keep one, or put the rows of two files in one.")
        return super().parse_args(ctx, args)


for _command, _epilog in _COMMANDS.items():
    _app.command(cls=_Command, epilog=_epilog)(_command)
_EXAMPLES = "\b\nExamples:\n" + "".join(
    re.findall("  bayesdemog .*\n", text)[0] for text in _COMMANDS.values()
)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"bayesdemog {__version__}")
        raise typer.Exit


@_app.callback(epilog=_EXAMPLES)
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Vital rates from one census, with intervals that hold."""


def main() -> None:
    """Exits with 0 when done, 2 for bad input, and 1 for anything else."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(
                errors="backslashreplace"
            )  # place names, on a terminal that lacks their letters
    progress = logging.getLogger("bayesdemog")
    progress.setLevel(logging.INFO)
    progress.addHandler(handler := logging.StreamHandler())
    warnings.filterwarnings("ignore", r"\d+ tasks ", UserWarning)  # joblib counts those that were cancelled
    # ArviZ 0.23 announces version 1 once a day, when PyMC imports it.
    warnings.filterwarnings("ignore", category=FutureWarning, module="arviz")
    try:
        with _stopping.stopped_by_signals():
            _app(prog_name="bayesdemog")
    except InputError as error:
        _screen.tell("Error", str(error))
        sys.exit(1 if isinstance(error, WriteError) else 2)
    finally:
        progress.removeHandler(handler)  # a caller in the same process may close its stream

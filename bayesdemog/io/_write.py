"""Results out: whole or not at all, and never over an input."""

import os
import re
import shutil
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from ..core.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

# Any apostrophes before it are counted in, so that the guard can be taken off again. A number is harmless.
_FORMULA = re.compile(r"'*(?![+-]?[\d.]+$)(\s*[=+@-]|[\t\r])")


def check_output(path: str | os.PathLike[str], inputs: Iterable[object] = ()) -> Path:
    """Refuse a path that cannot or must not be written, before the work of filling it is done.

    Those of `inputs` that are not paths, such as None or a DataFrame, are passed over.
    """
    target = Path(os.path.expanduser(path))
    try:
        _check(target, [inputs] if isinstance(inputs, str | os.PathLike) else inputs, os.fspath(path))
    except OSError as error:
        raise _unwritable(target, error) from None
    return target


def _check(target: Path, inputs: Iterable[object], typed: str) -> None:
    if target.is_dir() or typed.endswith(("/", os.sep)):
        raise InputError(f"{target}: this is a folder. Name a file, such as {target / 'results.csv'}.")
    real = Path(os.path.realpath(target))
    for source in inputs:
        if isinstance(source, str | os.PathLike):
            other = Path(os.path.realpath(os.path.expanduser(source)))
            if real == other or (real.exists() and other.exists() and real.samefile(other)):
                raise InputError(f"{target}: this would overwrite the input {source}. Choose another name.")
    if _is_stream(target):
        return
    if not real.parent.is_dir():
        raise InputError(f"{target}: there is no folder {target.parent}. Create it, or choose another.")
    if not os.access(real.parent, os.W_OK) or (real.exists() and not os.access(real, os.W_OK)):
        raise InputError(f"{target}: you may not write here. Choose another name or folder.")


def _is_stream(target: Path) -> bool:
    """A pipe or a device, such as /dev/stdout, must be written to and not replaced."""
    return target.exists() and not target.is_file()


def _unwritable(target: Path, error: OSError) -> InputError:
    return InputError(
        f"{target}: cannot be written ({error.strerror}). Close it if it is open, or choose another place."
    )


def guarded(label: str) -> str:
    """Text that a spreadsheet will not run as a formula."""
    return f"'{label}" if _FORMULA.match(label) else label


def unguarded(label: str) -> str:
    return label[1:] if label.startswith("'") and _FORMULA.match(label[1:]) else label


def write_csv(frame: "pd.DataFrame", path: str | os.PathLike[str], *, inputs: Iterable[object] = ()) -> None:
    """Write the columns of `frame`, without its index, as UTF-8. None of `inputs` is ever overwritten.

    The file appears whole or not at all, so a failure leaves an earlier one as it was.
    """
    target = check_output(path, inputs)
    data = frame.to_csv(index=False, lineterminator="\n").encode()
    try:
        if _is_stream(target):
            target.write_bytes(data)
        else:
            _replace(Path(os.path.realpath(target)), data)
    except OSError as error:
        raise _unwritable(target, error) from None


def _replace(target: Path, data: bytes) -> None:
    # In the same folder, since a rename is atomic only within one file system.
    draft = target.with_name(f".{os.urandom(8).hex()}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):  # there may be no earlier file, or no modes on this file system
            shutil.copymode(target, draft)
        os.replace(draft, target)
    finally:
        draft.unlink(missing_ok=True)

"""Results out: whole or not at all, and never over an input."""

import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .core.errors import InputError


class WriteError(InputError):
    """The path was sound, but writing failed, as on a full disk."""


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
        raise InputError(f"{target}: this is a folder. Name a file in it.")
    real = Path(os.path.realpath(target))
    for source in inputs:
        if isinstance(source, str | os.PathLike) and is_same_file(target, source):
            raise InputError(f"{target}: this would overwrite the input {source}. Choose another name.")
    if _is_stream(target):
        return
    if not real.parent.is_dir():
        raise InputError(f"{target}: there is no folder {target.parent}. Create it, or choose another.")
    if not os.access(real.parent, os.W_OK) or (real.exists() and not os.access(real, os.W_OK)):
        raise InputError(f"{target}: you may not write here. Choose another name or folder.")


def is_same_file(one: str | os.PathLike[str], other: str | os.PathLike[str]) -> bool:
    first, second = (Path(os.path.realpath(os.path.expanduser(path))) for path in (one, other))
    return first == second or (first.exists() and second.exists() and first.samefile(second))


def _is_stream(target: Path) -> bool:
    """A pipe or a device, such as /dev/stdout, must be written to and not replaced."""
    return target.exists() and not target.is_file()


def _unwritable(target: Path, error: OSError, kind: type[InputError] = InputError) -> InputError:
    return kind(
        f"{target}: cannot be written ({error.strerror}). Close it if it is open, or choose another place."
    )


@contextmanager
def drafted(path: str | os.PathLike[str], inputs: Iterable[object] = ()) -> Iterator[Path]:
    """A file to fill, which then takes the place of `path`. A failure leaves an earlier file as it was."""
    target = check_output(path, inputs)
    real, stream = Path(os.path.realpath(target)), _is_stream(target)
    # In the same folder, since a rename is atomic only within one file system.
    draft = (Path(tempfile.gettempdir()) if stream else real.parent) / f".{os.urandom(8).hex()}.tmp"
    try:
        draft.touch(exist_ok=False)
        yield draft
        with draft.open("r+b") as file:
            if stream:
                with target.open("wb") as out:
                    shutil.copyfileobj(file, out)
                return
            os.fsync(file.fileno())
        with suppress(OSError):  # there may be no earlier file, or no modes on this file system
            shutil.copymode(real, draft)
        os.replace(draft, real)
    except OSError as error:
        raise _unwritable(target, error, WriteError) from None
    finally:
        draft.unlink(missing_ok=True)

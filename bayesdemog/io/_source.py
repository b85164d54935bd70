"""From a path or a DataFrame to its sheets."""

import gzip
import os
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from io import BytesIO
from pathlib import Path
from typing import IO, TYPE_CHECKING, TypeAlias, cast

from ..core.errors import InputError
from . import _sheet
from ._frame import frame_sheet
from ._notes import quoted
from ._sheet import Book, Sheet
from ._text import text_sheet
from ._workbook import check_extent, open_workbook

if TYPE_CHECKING:
    import pandas as pd

Source: TypeAlias = "str | os.PathLike[str] | pd.DataFrame"

_ZIP, _XLS, _GZIP = b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b"


def source_name(source: Source) -> str:
    if not isinstance(source, str | os.PathLike):
        return "DataFrame"
    name = os.fspath(source)
    if not name or "\n" in name or "\0" in name:
        raise InputError(f"{quoted(name)} is not the name of a file. Give a path or a DataFrame.")
    return str(Path(os.path.expanduser(name)))


def stem(source: Source) -> str:
    """What to call a population that has no id."""
    if not isinstance(source, str | os.PathLike):
        return "census"
    path = Path(source)
    return Path(path.stem).stem if path.suffix.lower() == ".gz" else path.stem


@contextmanager
def open_book(source: Source, encoding: str | None) -> Iterator[Book]:
    """The kind of a file is told by its first bytes, since downloads are often misnamed."""
    name = source_name(source)
    if not isinstance(source, str | os.PathLike):
        yield Book({"": partial(frame_sheet, source)})
        return
    try:
        with ExitStack() as files:
            yield _book(_open(name, files), name, encoding, files)
    except (EOFError, zlib.error, gzip.BadGzipFile, zipfile.BadZipFile, NotImplementedError):
        raise InputError(f"{name}: the file is damaged or cut short. Fetch or save it again.") from None
    except FileNotFoundError:
        raise InputError(f"{name}: there is no such file. Check the name and the folder.") from None
    except OSError as error:
        raise InputError(f"{name}: cannot be read ({error.strerror}). Check the name and access.") from None


def _open(name: str, files: ExitStack) -> IO[bytes]:
    if os.path.isdir(name):
        raise InputError(f"{name}: this is a folder. Name a file in it.")
    file: IO[bytes] = files.enter_context(open(name, "rb"))  # noqa: SIM115
    if not os.path.isfile(name):  # a pipe can be read only once
        file = BytesIO(file.read(_sheet.MAX_BYTES + 1))
    _check_size(file.seek(0, os.SEEK_END), name)
    if _start(file).startswith(_GZIP):
        return cast(IO[bytes], files.enter_context(gzip.GzipFile(fileobj=file)))
    return file


def _start(file: IO[bytes]) -> bytes:
    file.seek(0)
    start = file.read(4)
    file.seek(0)
    return start


def _check_size(size: int, name: str) -> None:
    if size > _sheet.MAX_BYTES:
        raise _sheet.too_large(name, "bytes", _sheet.MAX_BYTES)


def _book(file: IO[bytes], name: str, encoding: str | None, files: ExitStack) -> Book:
    start = _start(file)
    if start not in (_ZIP, _XLS):
        return Book({"": partial(text_sheet, file, name, encoding, files)})
    if isinstance(file, gzip.GzipFile):
        raise InputError(f"{name}: this is a packed spreadsheet or archive. Unpack it first.")
    if start == _XLS:
        return open_workbook(file, name)
    archive = files.enter_context(zipfile.ZipFile(file))
    members = [member for member in archive.infolist() if not member.is_dir()]
    _check_size(max((member.file_size for member in members), default=0), name)
    if any(member.flag_bits & 1 for member in members):
        raise InputError(f"{name}: the file has a password. Save a copy without it.")
    if {"[Content_Types].xml", "content.xml"} & set(archive.namelist()):
        check_extent(archive, name)
        return open_workbook(file, name)

    def unpacked(member: str) -> Sheet:
        inner = files.enter_context(archive.open(member))
        if _start(inner) in (_ZIP, _XLS):
            raise InputError(
                f"{name}: {quoted(member)} in it is a spreadsheet or an archive. Unpack it first."
            )
        return text_sheet(inner, name, encoding, files)

    # The files of an archive are its sheets, but for those that macOS adds.
    names = [member.filename for member in members if not member.filename.startswith("__MACOSX")]
    return Book({member: partial(unpacked, member) for member in names})

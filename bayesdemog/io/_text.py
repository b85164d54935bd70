"""From a file's bytes to rows of cells."""

import codecs
import csv
import gzip
import re
import unicodedata
import zlib
from collections.abc import Iterator
from io import BytesIO, StringIO
from pathlib import Path

from ..core.errors import InputError

MAX_BYTES = 200_000_000
DELIMITERS = ",;\t|"
CODE_PAGE = "cp1252"

# UTF-32 comes first, as its little-endian mark begins with that of UTF-16.
_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
    "utf-8-sig": (codecs.BOM_UTF8,),
}
_CONTROL = re.compile("[\x00-\x08\x0e-\x1f]")
_END = "\x01"
# Full-width letters and digits become ASCII; zero-width spaces, direction marks and soft hyphens go.
_PLAIN = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | dict.fromkeys(
    (0x200B, 0x200E, 0x200F, 0xAD)
)


def read_text(path: Path) -> tuple[str, str]:
    """The text of a file, which may be gzipped, and its encoding."""
    data = _read_bytes(path)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{path}: this is a spreadsheet or a zip archive. Save the table as CSV.")
    not_text = InputError(f"{path}: this is not a text file in a known encoding. Save it as CSV in UTF-8.")
    for encoding in _encodings(data):
        try:
            # Joined files keep marks in the middle, and DOS programs end with Ctrl-Z.
            text = data.decode(encoding).replace("\ufeff", "").rstrip("\x1a")
        except UnicodeDecodeError:
            continue
        if _CONTROL.search(text):
            raise not_text
        return text, encoding
    raise not_text


def _read_bytes(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise InputError(f"{path}: this is a folder. Name a file in it.")
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file. Check the name and the folder.") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the name and access.") from None
    if data.startswith(b"\x1f\x8b") and len(data) <= MAX_BYTES:
        try:
            data = gzip.GzipFile(fileobj=BytesIO(data)).read(MAX_BYTES + 1)
        except (OSError, EOFError, zlib.error):
            raise InputError(f"{path}: the gzip file is damaged or cut short. Fetch it again.") from None
    if len(data) > MAX_BYTES:
        raise InputError(f"{path}: the table is over {MAX_BYTES / 1e6:g} MB. Split it into smaller files.")
    return data


def _encodings(data: bytes) -> tuple[str, ...]:
    for encoding, marks in _MARKS.items():
        if data.startswith(marks):
            return (encoding,)
    # Without a mark, UTF-16 shows in the zero byte of every Latin letter.
    head = data[:400]
    for encoding, zeros in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if zeros.count(0) > 0.7 * len(zeros):
            return (encoding,)
    return "utf-8", CODE_PAGE


def tidy(cell: str) -> str:
    """A cell without the differences that nobody can see, which would part one id into two."""
    if not cell.isascii():
        # NFKC would do more, but it turns a footnote's raised 1 into a digit of the count.
        cell = unicodedata.normalize("NFC", cell).translate(_PLAIN)
    return " ".join(cell.split())


def split_rows(text: str, delimiter: str, name: str) -> Iterator[tuple[int, list[str]]]:
    """Each row that is not blank: the number of its first line, and its cells without padding."""
    # A quote left open swallows the rest of the file, and so swallows the end marker too.
    reader = csv.reader(StringIO(f"{text}\n{_END}", newline=None), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for row in reader:
            if row == [_END]:
                return
            if row and row[-1].endswith(_END):
                break
            cells = [tidy(cell) for cell in row]
            if any(cells):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        pass
    raise InputError(f'{name}, row {line}: a cell has no end. Close or remove its quotation mark (").')

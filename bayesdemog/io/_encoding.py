"""The encoding of a text file, from one pass over its bytes that also holds it to the limits."""

import codecs
import re
from typing import IO

from ..core.errors import InputError
from . import _sheet

WESTERN = "cp1252"
_OTHER_PAGES = [
    "cp1250",
    "cp1251",
    "cp1253",
    "cp1254",
    "cp1255",
    "cp1256",
    "cp1257",
    "cp850",
    "mac_roman",
    "gbk",
    "cp932",
    "cp949",
    "cp950",
]
# UTF-32 comes first, as its little-endian mark begins with that of UTF-16.
_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
    "utf-8-sig": (codecs.BOM_UTF8,),
}
_CHUNK = 1 << 22
# All but white space, and the Ctrl-Z that ends a DOS file.
_CONTROL = [chr(code) for code in (*range(9), *range(14, 26), *range(27, 32))]
_UNDECODED = re.compile("[\udc80-\udcff]")
# Text in a code page is seldom by chance a Latin letter of UTF-8.
_DECODED = re.compile("[a-z][\xe0-\xff]|[\xc0-\xff][a-z]")
_ACCENTED_WORD = re.compile(rb"(?<![@-~])[@-~]{0,30}[\x80-\xff][@-~\x80-\xff]{0,30}")
# No Western word has four accented letters or signs in a row, or a sign among its letters.
_NOT_WESTERN = re.compile(
    "[^\x00-\x7f]{4}|\ufffd|[A-Za-z][\xa1-\xa9\xac\xaf\xb1\xb3\xb9\xbc-\xbf\u0192\u201a-\u2030][a-z]"
)


def find_encoding(file: IO[bytes], name: str, given: str | None) -> tuple[str, bool]:
    """The encoding, and whether it had to be assumed."""
    head = file.read(400)
    certain = given or _marked(head)
    if _decodes(file, name, certain or "utf-8"):
        return certain or "utf-8", False
    if certain is not None:
        raise InputError(f"{name}: this is not text in {certain}. Check the encoding, or save it as UTF-8.")
    page = _code_page(file)
    if page is None or not _decodes(file, name, page):
        raise InputError(f"{name}: the encoding is not known. Save it as UTF-8, or name it with --encoding.")
    return page, True


def check_encoding(encoding: str) -> None:
    try:
        b"".decode(encoding), "a".encode(encoding)
    except (LookupError, TypeError, ValueError):
        raise InputError(f"{encoding!r} is not an encoding. Give one such as utf-8 or cp1251.") from None


def _marked(head: bytes) -> str | None:
    for encoding, marks in _MARKS.items():
        if head.startswith(marks):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte of every Latin letter.
    for encoding, zeros in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if zeros.count(0) > 0.7 * len(zeros):
            return encoding
    return None


def _decodes(file: IO[bytes], name: str, encoding: str) -> bool:
    file.seek(0)
    decoder, size, lines = codecs.getincrementaldecoder(encoding)("surrogateescape"), 0, 0
    stray, accents = 0, False
    try:
        while chunk := file.read(_CHUNK):
            text = decoder.decode(chunk, final=len(chunk) < _CHUNK)
            _check_text(text, name, lines)
            if not text.isascii():
                if not stray and (byte := _UNDECODED.search(text)):
                    stray = lines + text.count("\n", 0, byte.start()) + 1
                accents = accents or _DECODED.search(text) is not None
            size, lines = size + len(chunk), lines + max(text.count("\n"), text.count("\r"))
            if size > _sheet.MAX_BYTES:
                raise _sheet.too_large(name, "bytes", _sheet.MAX_BYTES)
            if lines > _sheet.MAX_ROWS:
                raise _sheet.too_large(name, "rows", _sheet.MAX_ROWS)
            if len(chunk) == _CHUNK and "\n" not in text and "\r" not in text:
                raise _sheet.too_large(name, "columns", _sheet.MAX_COLUMNS)
    except UnicodeError:
        return False
    if stray and accents and encoding.startswith("utf-8"):
        raise InputError(
            f"{name}, row {stray}: this row is not UTF-8, though others are. Type its accents again, or name "
            "the encoding with --encoding."
        )
    return not stray


def _check_text(text: str, name: str, lines: int) -> None:
    if found := [at for control in _CONTROL if (at := text.find(control)) >= 0]:
        row = lines + text.count("\n", 0, min(found)) + 1
        raise InputError(
            f"{name}, row {row}: there is a control character ({text[min(found)]!r}), so this is not a text "
            "file. Remove it, or save the table as CSV, xlsx or ods."
        )


def _code_page(file: IO[bytes]) -> str | None:
    """Windows-1252, which serves all four languages, unless it makes nonsense of the accented words."""
    file.seek(0)
    words: dict[bytes, None] = {}
    while len(words) < 500 and (chunk := file.read(_CHUNK)):
        if not chunk.isascii():
            lines = (line for line in chunk.splitlines() if not line.isascii())
            words |= dict.fromkeys(_ACCENTED_WORD.findall(b" ".join(lines)))
    sample = b" ".join(words)
    if not _NOT_WESTERN.search(sample.decode(WESTERN, "replace")):
        return WESTERN
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=[WESTERN, *_OTHER_PAGES]).best()
    return best.encoding if best else None

"""Telling a text file's encoding."""

import codecs
import re
from functools import partial
from pathlib import Path

from clearledger.adapters.files import limits
from clearledger.domain.refusal import Code, Refusal

WINDOWS = "cp1252"
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
UTF8 = "utf-8-sig"
# A run of high bytes, or a piece of real UTF-8.
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{3}|[\xc2-\xdf][\x80-\xbf]|[\x81\x83\x8d\x8f\x90\x9d]")


def encoding_of(start: bytes, declared: str | None) -> str:
    """Returns the declared encoding, or else the one that the file's first bytes show. The default is UTF-8."""
    if declared:
        try:
            "".encode(declared)
        except LookupError:
            raise Refusal(Code.BAD_VALUE, f"{declared} is not an encoding.", "Give one such as cp1252.") from None
        if codecs.lookup(declared).name == "utf-8":
            return UTF8
        return declared
    for mark, name in _BYTE_ORDER_MARKS:
        if start.startswith(mark):
            return name
    if start[:1] == b"\0":
        return "utf-16-be"
    if start[1:2] == b"\0":
        return "utf-16-le"
    return UTF8


def require_western(path: Path) -> None:
    """A file that is not UTF-8 is taken for Windows-1252 only if its accents stand alone, as Western ones do."""
    with path.open("rb") as file:
        lines = iter(partial(file.readline, limits.LONGEST_LINE), b"")
        for number, line in enumerate(lines, 1):
            if not line.isascii() and _NOT_WESTERN.search(line):
                cause = f"{path.name}, line {number}: the text is not UTF-8, and does not look like {WINDOWS}."
                raise Refusal(Code.BAD_FILE, cause, "Save it as CSV UTF-8, or name its code page with --encoding.")

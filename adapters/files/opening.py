"""Opening an input as a plain file on disk, even if it is gzipped, is zipped or comes from a pipe."""

import gzip
import hashlib
import re
import sys
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from io import BufferedIOBase
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO
from zipfile import ZipFile

from clearledger.adapters.files import limits
from clearledger.adapters.files.archives import data_members, is_workbook, member_path, opened_zip
from clearledger.adapters.files.folders import parquet_files
from clearledger.domain.refusal import Code, Refusal

# The bytes that each format starts with.
WORKBOOK = b"PK\x03\x04"
PARQUET = b"PAR1"
_GZIP = b"\x1f\x8b"
_EMPTY_ZIP = b"PK\x05\x06"
_UNPACK = "Unpack it, or pack it as .zip or .gz."
# Formats that are not read: how each starts, what it is, and what to do.
_NOT_READ = (
    (rb"\xd0\xcf\x11\xe0", "an old .xls workbook, or has a password", "Save it as .xlsx with no password, or as CSV."),
    (rb"%PDF-", "a PDF document", "Ask for the table as CSV, or as a workbook."),
    (rb"SQLite format 3\0", "a SQLite database", "If it is a ledger, name it with --ledger."),
    (rb"PARE[\0-\x08\x15]|PARE.?.?\0", "Parquet that is encrypted", "Write it again with no encryption."),
    (rb"ARROW1\0", "an Arrow or Feather file", "Write it as Parquet, or as CSV."),
    (rb"BZh[1-9]1AY&SY", "packed with bzip2", _UNPACK),
    (rb"\xfd7zXZ", "packed with xz", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "packed with Zstandard", _UNPACK),
    (rb"7z\xbc\xaf", "a 7-Zip archive", _UNPACK),
    (rb"Rar!\x1a", "a RAR archive", _UNPACK),
    (rb".{257}ustar(?:\0|  \0)", "a tar archive", "Unpack it, and import what it holds."),
)
_MOST_LAYERS = 3
# A file this large cannot be rewritten within one tick of its change time, so its digest is safe to cache.
_WORTH_CACHING = 32 * 2**20
_HEAD_BYTES = 4 * limits.LONGEST_LINE


@contextmanager
def readable(path: Path) -> Iterator[None]:
    """Turns an OSError into a refusal that names the file."""
    try:
        yield
    except OSError as error:
        cause = f"{path} cannot be read: {error.strerror or error}."
        raise Refusal(Code.BAD_FILE, cause, "Check its name and folder, and the free space.") from None


def digest_of(path: Path) -> str:
    with readable(path):
        if path.is_dir():
            listed = [f"{file.relative_to(path).as_posix()} {digest_of(file)}\n" for file in parquet_files(path)]
            return hashlib.sha256("".join(listed).encode(errors="replace")).hexdigest()
        status = path.stat()
        if status.st_size < _WORTH_CACHING:
            return _digest(path)
        return _cached_digest(path.absolute(), status.st_ino, status.st_size, status.st_ctime_ns)


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@lru_cache(maxsize=64)
def _cached_digest(path: Path, *_identity: int) -> str:
    """A journal or an idempotency key hashes a file before its import does, and the cache saves the second pass."""
    return _digest(path)


def _magic_bytes(path: Path) -> bytes:
    if path.is_dir():
        return PARQUET
    if path.exists() and not path.is_file():
        raise Refusal(Code.BAD_FILE, f"{path} is not a file.", "Name a CSV file, a workbook or a Parquet file.")
    if path.stat().st_size > limits.LARGEST_FILE:
        raise limits.too_large(path.name, f"is over {limits.LARGEST_FILE:,} bytes")
    with path.open("rb") as file:
        start = file.read(512)
    for pattern, what, fix in _NOT_READ:
        if re.match(pattern, start, re.DOTALL):
            raise Refusal(Code.BAD_FILE, f"{path.name} is {what}.", fix)
    return start[:4]


def _copy(source: IO[bytes] | BufferedIOBase, target: Path, most: int) -> None:
    with target.open("wb") as file:
        while block := source.read(2**20):
            if file.tell() + len(block) > most:
                raise limits.too_large(target.name, f"holds over {most:,} bytes")
            file.write(block)


@contextmanager
def unpacked(path: Path, head_only: bool = False) -> Iterator[tuple[Path, bytes]]:
    """Yields the path of the file, unpacked if it was gzipped or zipped, and its first bytes.

    With `head_only`, packed text is unpacked only far enough to hold its header.
    """
    start = _magic_bytes(path)
    if not _is_packed(path, start):
        yield path, start
        return
    # The outermost file sets the limit, so packing a file twice does not raise it.
    most = limits.most_unpacked(path.stat().st_size, limits.LARGEST_FILE)
    with TemporaryDirectory(prefix="clearledger-") as folder:
        plain = path
        for layer in range(_MOST_LAYERS):
            target = Path(folder, str(layer), path.name)
            target.parent.mkdir()
            if start.startswith(_GZIP):
                _gunzip(plain, target, most, head_only)
            else:
                with opened_zip(plain) as archive:
                    _unzip(archive, target, most, head_only)
            plain = target
            start = _magic_bytes(plain)
            if not _is_packed(plain, start):
                yield plain, start
                return
    raise Refusal(Code.BAD_FILE, f"{path.name} is packed more than {_MOST_LAYERS} times over.", _UNPACK)


def _is_packed(path: Path, start: bytes) -> bool:
    if start not in (WORKBOOK, _EMPTY_ZIP):
        return start.startswith(_GZIP)
    with opened_zip(path) as archive:
        return not is_workbook(archive, path.name)


def _unpack(packed: IO[bytes] | BufferedIOBase, target: Path, most: int, head_only: bool) -> None:
    is_text = not packed.read(4).startswith((WORKBOOK, PARQUET, _GZIP))
    packed.seek(0)
    if head_only and is_text:
        target.write_bytes(packed.read(_HEAD_BYTES))
    else:
        _copy(packed, target, most)


def _gunzip(path: Path, target: Path, most: int, head_only: bool) -> None:
    try:
        with gzip.open(path) as packed:
            _unpack(packed, target, most, head_only)
    except (gzip.BadGzipFile, EOFError, zlib.error):
        cause = f"{path.name} is gzipped, but is damaged or cut short."
        raise Refusal(Code.BAD_FILE, cause, "Fetch it again.") from None


def _unzip(archive: ZipFile, target: Path, most: int, head_only: bool) -> None:
    """Writes the archive's one file as `target`. Parquet files make `target` a folder, and keep their partitions."""
    members = data_members(archive, target.name)
    if sum(member.file_size for member in members) > most:
        raise limits.too_large(target.name, f"unpacks to over {most:,} bytes")
    for number, member in enumerate(members):
        inner = member_path(member)
        partitions = [name for name in inner.parent.parts if re.fullmatch(r"\w+=[\w %.+-]*", name)]
        file = target
        if inner.suffix == ".parquet" and (partitions or len(members) > 1):
            # The archive's own names are never used as paths.
            file = target.joinpath(*partitions[-limits.DEEPEST :], f"{number:06}.parquet")
            file.parent.mkdir(parents=True, exist_ok=True)
        with archive.open(member) as packed:
            _unpack(packed, file, most, head_only)


@contextmanager
def without_pipes(files: Sequence[str]) -> Iterator[list[str]]:
    """Yields the names, with each pipe and `-` (standard input) replaced by a temporary copy.

    A pipe is read to its end first, so that a slow sender never holds the ledger's lock.
    """
    if files.count("-") > 1:
        raise Refusal(Code.BAD_VALUE, "Standard input can be read only once.", "Give `-` once.")
    with TemporaryDirectory(prefix="clearledger-") as folder:
        names = []
        for number, name in enumerate(files, 1):
            path = Path(name)
            if name == "-":
                copy = Path(folder, "standard-input")
                with readable(path):
                    _copy(sys.stdin.buffer, copy, limits.LARGEST_FILE)
                names.append(str(copy))
            elif path.is_fifo():
                copy = Path(folder, f"pipe-{number}")
                with readable(path), path.open("rb") as pipe:
                    _copy(pipe, copy, limits.LARGEST_FILE)
                names.append(str(copy))
            else:
                names.append(name)
        yield names

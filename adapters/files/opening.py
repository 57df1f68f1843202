"""Opening an input as a plain file on disk, even if it is gzipped or comes from a pipe."""

import gzip
import hashlib
import sys
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from io import BufferedIOBase
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import BinaryIO

from clearledger.adapters.files import limits
from clearledger.domain.refusal import Code, Refusal

# The bytes that each format starts with.
WORKBOOK = b"PK\x03\x04"
PARQUET = b"PAR1"
_GZIP = b"\x1f\x8b"
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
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
    if path.exists() and not path.is_file():
        raise Refusal(Code.BAD_FILE, f"{path} is not a file.", "Name a CSV file, a workbook or a Parquet file.")
    if path.stat().st_size > limits.LARGEST_FILE:
        raise limits.too_large(path.name, f"is over {limits.LARGEST_FILE:,} bytes")
    with path.open("rb") as file:
        start = file.read(4)
    if start == _OLD_WORKBOOK:
        cause = f"{path.name} is an old .xls workbook, or has a password."
        raise Refusal(Code.BAD_FILE, cause, "Save it as .xlsx with no password, or as CSV.")
    return start


def _copy(source: BinaryIO | BufferedIOBase, target: Path, most: int) -> None:
    with target.open("wb") as file:
        while block := source.read(2**20):
            if file.tell() + len(block) > most:
                raise limits.too_large(target.name, f"holds over {most:,} bytes")
            file.write(block)


@contextmanager
def unpacked(path: Path, head_only: bool = False) -> Iterator[tuple[Path, bytes]]:
    """Yields the path of the file, unpacked if it was gzipped, and its first bytes.

    With `head_only`, gzipped text is unpacked only far enough to hold its header.
    """
    start = _magic_bytes(path)
    if not start.startswith(_GZIP):
        yield path, start
        return
    with TemporaryDirectory(prefix="clearledger-") as folder:
        try:
            with gzip.open(path) as packed:
                most = limits.most_unpacked(path.stat().st_size, limits.LARGEST_FILE)
                plain = Path(folder, path.name)
                if head_only and packed.peek(4)[:4] not in (WORKBOOK, PARQUET):
                    plain.write_bytes(packed.read(_HEAD_BYTES))
                else:
                    _copy(packed, plain, most)
        except (gzip.BadGzipFile, EOFError, zlib.error):
            cause = f"{path.name} is gzipped, but is damaged or cut short."
            raise Refusal(Code.BAD_FILE, cause, "Fetch it again.") from None
        yield plain, _magic_bytes(plain)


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

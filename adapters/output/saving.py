"""Writing a file whole, or not at all."""

import os
import re
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO
from uuid import uuid4

from clearledger.adapters.store.syncing import sync_file, sync_folder
from clearledger.domain.refusal import Code, Refusal

LONGEST_NAME = 255
# A zip file gives the name of its first member after a header of 30 bytes.
_ARCHIVE = re.compile(rb"PK\x03\x04.{26}manifest\.json", re.DOTALL)
_CHECKPOINT = re.compile(rb"clearledger/\S+\r?\n\d")


def require_writable(path: Path, *, continued: bool = False) -> None:
    """Refuses a file that cannot or must not be written.

    It is also called before the work starts, so that a command is not recorded and then unable to report.
    `continued` says that the caller has found the file to be an earlier archive or checkpoint of what it writes.
    """
    problem = None
    target = path.resolve()
    if any(len(os.fsencode(part)) > LONGEST_NAME for part in path.parts):
        problem = "its name is too long"
    elif path.is_dir() or not target.parent.is_dir():
        problem = "it is a folder, or its folder is missing"
    elif not os.access(path if path.exists() else target.parent, os.W_OK):
        problem = "you may not write there"
    elif path.is_file() and os.access(path, os.R_OK):
        problem = _reason_to_keep(path, continued)
    if problem:
        raise Refusal(Code.CANNOT_WRITE, f"{path} will not be written: {problem}.", "Name another file.")


def _reason_to_keep(path: Path, continued: bool) -> str | None:
    with path.open("rb") as file:
        start = file.read(512)
    if start.startswith(b"SQLite format 3") or path.name.endswith(("-wal", "-shm")):
        return "it is a database, perhaps the ledger itself"
    if start.startswith(b"PRIVATE+KEY+"):
        return "it is a private key"
    if not continued and _ARCHIVE.match(start):
        return "it is an archive of a ledger"
    if not continued and _CHECKPOINT.match(start):
        return "it is a checkpoint"
    return None


@contextmanager
def replacing(path: Path, *, continued: bool = False) -> Iterator[BinaryIO]:
    """Yields a temporary file, which replaces `path` atomically if the block succeeds."""
    require_writable(path, continued=continued)
    target = path.resolve()
    # A pipe or a device cannot be replaced, and is written directly.
    direct = path.exists() and not path.is_file()
    draft = path if direct else target.with_name(f".{uuid4().hex}.tmp")
    try:
        with draft.open("wb") as file:
            if target.is_file():
                _keep_access(target, draft)
            yield file
            if not direct:
                sync_file(file)
        if not direct:
            draft.replace(target)
            sync_folder(target.parent)
    except OSError as error:
        fix = "Close it if it is open elsewhere, check the free space, or name another file."
        raise Refusal(Code.CANNOT_WRITE, f"{path} cannot be written: {error.strerror}.", fix) from None
    finally:
        if not direct:
            draft.unlink(missing_ok=True)


def _keep_access(old: Path, new: Path) -> None:
    """Done before anything is written, so that a private report is never open to others."""
    status = old.stat()
    # Windows has no owners of this kind, and some file systems have no modes.
    if hasattr(os, "chown"):
        for owner in (-1, status.st_uid):
            with suppress(OSError):
                os.chown(new, owner, status.st_gid)
    with suppress(OSError):
        new.chmod(stat.S_IMODE(status.st_mode))


def write_whole(path: Path, data: bytes) -> None:
    with replacing(path) as file:
        file.write(data)

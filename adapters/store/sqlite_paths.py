"""Why SQLite cannot open a path. Its own message is the same for all of them."""

import errno
import os
import stat
from pathlib import Path

from clearledger.domain.refusal import Code, Refusal

# In bytes. Each leaves room for the "-journal" that SQLite adds.
LONGEST_NAME = 255 - len("-journal")
LONGEST_PATH = 512 - len("-journal")


def path_refusal(name: str, file: Path) -> Refusal | None:
    """`file` is the real path, and `name` is what the user called it. A file that is only missing gives None."""
    try:
        if stat.S_ISDIR(file.stat().st_mode):
            fix = f"Name the ledger's file, such as {Path(name) / 'ledger.db'}."
            return Refusal(Code.NO_LEDGER, f"{name} is a folder, and a ledger is a file.", fix)
    except OSError as error:
        if error.errno == errno.ENAMETOOLONG:
            return too_long(file) or _unreachable(name, error)
        if error.errno not in (errno.ENOENT, errno.ENOTDIR):
            return _unreachable(name, error)
        return too_long(file)
    return None


def _unreachable(name: str, error: OSError) -> Refusal:
    return Refusal(
        Code.STORAGE_FAILED, f"{name} cannot be reached: {error.strerror}.", "Check each folder on its path."
    )


def too_long(file: Path) -> Refusal | None:
    fix = "Give the ledger a shorter name, or keep it in a folder nearer the top."
    for what, text, longest in (("name", file.name, LONGEST_NAME), ("full path", str(file), LONGEST_PATH)):
        length = len(os.fsencode(text))
        if length > longest:
            cause = f"The ledger's {what} is too long: it has {length:,} bytes, and SQLite allows {longest}."
            return Refusal(Code.STORAGE_FAILED, cause, fix)
    return None


def why_unopened(name: str, file: Path) -> Refusal | None:
    """The cause, if one can be seen, once SQLite has failed to open a file that is there."""
    if not os.access(file, os.R_OK):
        return Refusal(Code.STORAGE_FAILED, f"You may not read {name}.", "Ask its owner for access.")
    has_wal_alone = os.path.lexists(f"{file}-wal") and not os.path.lexists(f"{file}-shm")
    if has_wal_alone and not os.access(file.parent, os.W_OK):
        cause = (
            f"{name} has a -wal file, which may hold its latest events. "
            "Reading that needs a -shm file, which cannot be made in this read-only folder."
        )
        fix = "Copy the ledger and its -wal file to a folder that you can write to. Do not delete the -wal file."
        return Refusal(Code.STORAGE_FAILED, cause, fix)
    return too_long(file)

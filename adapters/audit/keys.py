"""Key files and checkpoint files."""

import os
import re
from collections.abc import Callable
from pathlib import Path
from secrets import token_bytes
from typing import TypeVar

from clearledger.adapters.files.encoding import encoding_of
from clearledger.adapters.files.opening import readable
from clearledger.domain.audit.notes import Checkpoint, PrivateKey, PublicKey
from clearledger.domain.refusal import Code, Refusal

LARGEST_NOTE = 2**16
T = TypeVar("T")


def generate_key(path: Path, name: str, dry_run: bool) -> PublicKey:
    """Nothing is ever overwritten: a lost key cannot be made again."""
    if not re.fullmatch(r"[^\s+]+", name):
        raise Refusal(Code.BAD_VALUE, "A key's name holds no space and no plus sign.", "Give another --name.")
    key, made = PrivateKey(name, token_bytes(32)), []
    files = {path: (key.text, 0o600), Path(f"{path}.pub"): (str(key.public), 0o644)}
    if taken := next((file for file in files if os.path.lexists(file)), None):
        raise Refusal(Code.CANNOT_WRITE, f"{taken} exists, and a key is never overwritten.", "Name another file.")
    try:
        for file, (text, mode) in () if dry_run else files.items():
            with os.fdopen(os.open(file, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode), "wb") as opened:
                made.append(file)
                opened.write(f"{text}\n".encode())
    except OSError as error:
        for file in made:
            file.unlink()
        raise Refusal(Code.CANNOT_WRITE, f"{path} cannot be written: {error.strerror}.", "Name another file.") from None
    return key.public


def note_in(path: Path) -> str:
    """Mail and Windows may change how the text is stored, which is no change to what was signed."""
    with readable(path), path.open("rb") as file:
        data = file.read(LARGEST_NOTE)
    return data.decode(encoding_of(data[:4], None), errors="replace").replace("\r\n", "\n")


def _parsed(path: Path, parse: Callable[[str], T], fix: str) -> T:
    try:
        return parse(note_in(path))
    except ValueError as error:
        raise Refusal(Code.BAD_KEY, f"{path} cannot be used: {error}.", fix) from None


def private_key(path: Path) -> PrivateKey:
    return _parsed(path, PrivateKey.parse, "Give the file that `clearledger keygen` wrote, without .pub.")


def public_key(path: Path) -> PublicKey:
    return _parsed(path, PublicKey.parse, "Give the .pub file that `clearledger keygen` wrote.")


def checkpoint_in(path: Path, key: PublicKey | None = None) -> tuple[Checkpoint, str]:
    fix = "Give a file that `clearledger checkpoint` wrote."
    return _parsed(path, lambda note: (Checkpoint.read(note, key), note), fix)

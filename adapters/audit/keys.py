"""Key files and checkpoint files."""

import os
import re
from collections.abc import Callable
from pathlib import Path
from secrets import token_bytes
from typing import TypeVar

from clearledger.adapters.files.encoding import encoding_of
from clearledger.adapters.files.opening import readable
from clearledger.adapters.store.syncing import sync_file, sync_folder
from clearledger.domain.audit.notes import Checkpoint, PrivateKey, PublicKey
from clearledger.domain.refusal import Code, Refusal

LARGEST_NOTE = 2**16
T = TypeVar("T")


def generate_key(path: Path, name: str, dry_run: bool) -> PublicKey:
    """Writes a new key pair. It never overwrites a file, because a lost key cannot be made again."""
    if not re.fullmatch(r"[^\s+]+", name):
        raise Refusal(Code.BAD_VALUE, "A key's name holds no space and no plus sign.", "Give another --name.")
    key = PrivateKey(name, token_bytes(32))
    files = {path: (key.text, 0o600), Path(f"{path}.pub"): (str(key.public), 0o644)}
    for file in files:
        if os.path.lexists(file):
            raise Refusal(Code.CANNOT_WRITE, f"{file} exists, and a key is never overwritten.", "Name another file.")
    if dry_run:
        return key.public
    created = []
    try:
        for file, (text, mode) in files.items():
            descriptor = os.open(file, os.O_WRONLY | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0), mode)
            with os.fdopen(descriptor, "wb") as opened:
                created.append(file)
                opened.write(f"{text}\n".encode())
                sync_file(opened)
        sync_folder(path.absolute().parent)
    except OSError as error:
        for file in created:
            file.unlink()
        raise Refusal(Code.CANNOT_WRITE, f"{path} cannot be written: {error.strerror}.", "Name another file.") from None
    return key.public


def note_in(path: Path) -> str:
    """Reads a key or a checkpoint, and undoes any change that mail or Windows made to its encoding or line ends."""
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

"""Verifying a file with no ledger: a proof, an evidence pack or an archive."""

from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import is_zipfile

from clearledger.adapters.audit import archive, lines
from clearledger.adapters.audit.checkpoints import Checkpoints
from clearledger.adapters.audit.evidence import verify_pack
from clearledger.adapters.audit.findings import Finding, verdict
from clearledger.adapters.audit.proofs import verify_proof
from clearledger.adapters.audit.verification import verify_ledger
from clearledger.adapters.files.opening import readable
from clearledger.adapters.store.sqlite import SqliteStore
from clearledger.commands.context import Progress
from clearledger.domain.audit.notes import Checkpoint, PublicKey, origin_of
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.times import clock_text
from clearledger.projections.document import Document

# Files that may be given by mistake, by their first bytes: what each is, and what to do instead.
_MISTAKEN = {
    b"SQLite format 3": ("a database", "To verify a ledger, name it with --ledger."),
    origin_of("").encode(): ("a checkpoint", "To verify the ledger against it, name it with --checkpoint."),
}


def verify_file(path: Path, checkpoints: Checkpoints, key: PublicKey | None, progress: Progress) -> Document:
    with readable(path), path.open("rb") as file:
        start = file.read(16)
        zipped = start.startswith(b"PK") or is_zipfile(file)
    for sign, (what, fix) in _MISTAKEN.items():
        if start.startswith(sign):
            raise Refusal(Code.BAD_ARCHIVE, f"{path.name} is {what}, and not a proof, a pack or an archive.", fix)
    if zipped:
        with lines.opened(path) as opened:
            is_archive = archive.MANIFEST in opened.namelist()
        if is_archive and key and not checkpoints.texts:
            cause = f"{path.name} is an archive, which carries no signature for a key to check."
            raise Refusal(Code.BAD_KEY, cause, "Give --checkpoint too, or leave out --key.")
        if is_archive:
            return _verify_archive(path, checkpoints, key, progress)
    if not key:
        cause = f"{path.name} can be trusted only through the public key of whoever signed it."
        raise Refusal(Code.BAD_KEY, cause, "Give --key FILE.pub, taken from the clearing house itself.")
    if zipped:
        result, rests_on = verify_pack(path, key)
    else:
        result, rests_on = verify_proof(path, key)
    others = [name for name, note in checkpoints.texts.items() if not _is_among(note, key, rests_on)]
    if result.passed and others:
        text = "is not the checkpoint that this file rests on. `prove --since` can link the two."
        return verdict(path.name, [Finding(None, "checkpoint", f"{name} {text}") for name in others], {}, "", [])
    if result.passed and checkpoints.findings:
        return verdict(path.name, checkpoints.findings, {}, "", [])
    stamps = [f"{name} was stamped at {clock_text(time)}." for name, time in checkpoints.stamped.items()]
    return replace(result, notes=(*result.notes, *checkpoints.notes, *stamps))


def _is_among(note: str, key: PublicKey, checkpoints: list[Checkpoint]) -> bool:
    try:
        return Checkpoint.read(note, key) in checkpoints
    except ValueError:
        return False


def _verify_archive(path: Path, checkpoints: Checkpoints, key: PublicKey | None, progress: Progress) -> Document:
    with TemporaryDirectory() as folder:
        store = SqliteStore(Path(folder) / "restored.db")
        try:
            archive.restore_log(store, path, progress, dry_run=False)
            return verify_ledger(store, checkpoints, key, progress)
        finally:
            store.close()

"""Checkpoints, and proofs against them that can be checked with no ledger."""

import json
from pathlib import Path
from typing import Any

from clearledger.adapters.audit import lines
from clearledger.adapters.audit.checkpoints import stamp_path
from clearledger.adapters.audit.findings import UNSOUND, Finding, read_event, require_sound, verdict
from clearledger.adapters.audit.keys import note_in
from clearledger.adapters.audit.verification import checkpoint_fault
from clearledger.adapters.files.opening import readable
from clearledger.adapters.output.saving import replacing, write_whole
from clearledger.adapters.store.damage import RESTORE
from clearledger.adapters.store.inspection import SideTableCursor, stored_events
from clearledger.adapters.store.log import SqlLog
from clearledger.adapters.store.schema import merkle_leaves
from clearledger.commands.context import Progress
from clearledger.domain.access.events import LedgerOpened
from clearledger.domain.audit.merkle import Tree, is_consistent, is_included, leaf_hash
from clearledger.domain.audit.notes import Checkpoint, PrivateKey, PublicKey, from_base64, origin_of, to_base64
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.times import clock_text
from clearledger.projections.document import Document

INCLUSION = "clearledger inclusion proof 1"
CONSISTENCY = "clearledger consistency proof 1"


def _origin(log: SqlLog) -> str:
    opened = log.latest(LedgerOpened)
    if not opened:
        raise Refusal(Code.NOT_FOUND, "The ledger had not been opened by then.", "Give a later --known-at.")
    return origin_of(opened.event.ledger_id)


def sound_tree(log: SqlLog, progress: Progress) -> tuple[str, Tree]:
    """Returns the log's origin and its Merkle tree, and refuses if any event has changed since it was written.

    Every event is hashed afresh, so that nothing altered is ever signed or exported.
    """
    leaf_table = SideTableCursor(log.connection, merkle_leaves)
    leaves = []
    findings = []
    for stored in stored_events(log.connection, log.position):
        progress("Hashing events", stored.position, log.position)
        leaf = leaf_hash(stored.state)
        leaves.append(leaf)
        on_record = [row["leaf"] for row in leaf_table.rows_of(stored.position)]
        if on_record != [leaf] or stored.position != len(leaves):
            findings.append(Finding(stored.position, "tree", "It is not as it was written."))
    require_sound(findings, "The log", Code.DAMAGED_LEDGER, RESTORE)
    return _origin(log), Tree(leaves)


def held_tree(log: SqlLog, *checkpoints: Checkpoint) -> Tree:
    """Builds the Merkle tree from the stored leaf hashes, and refuses unless every checkpoint agrees with it."""
    tree = Tree(log.leaves())
    for checkpoint in checkpoints:
        fault = checkpoint_fault(checkpoint, _origin(log), tree)
        if fault:
            raise Refusal(Code.DAMAGED_LEDGER, f"The checkpoint {fault}.", "See `clearledger verify --checkpoint`.")
    return tree


def signed_checkpoint(
    log: SqlLog, key: PrivateKey, progress: Progress, file: Path | None = None, authority: str | None = None
) -> str:
    """A checkpoint in `file` is replaced only by one that continues it: any other may be evidence of a rewrite."""
    origin, tree = sound_tree(log, progress)
    note = key.signed(str(Checkpoint(origin, len(tree), tree.root())))
    if file:
        if file.is_file() and file.stat().st_size and not _is_continued(file, key.public, origin, tree):
            cause = f"{file} exists, and is not a checkpoint by this key that this one continues."
            raise Refusal(Code.CANNOT_WRITE, cause, "Name another file, so that nothing is lost.")
        _write_checkpoint(note, file, authority)
    return note


def _write_checkpoint(note: str, file: Path, authority: str | None) -> None:
    if stamp_path(file).exists():
        cause = f"{file} has a time stamp, which shows what the log held at that time."
        raise Refusal(Code.CANNOT_WRITE, cause, "Name another file, so that nothing is lost.")
    with replacing(file, continued=True) as opened:
        opened.write(note.encode())
        if authority:
            from clearledger.adapters.audit.timestamps import stamp_of

            write_whole(stamp_path(file), stamp_of(note, authority))


def _is_continued(file: Path, key: PublicKey, origin: str, tree: Tree) -> bool:
    try:
        return not checkpoint_fault(Checkpoint.read(note_in(file), key), origin, tree)
    except ValueError:
        return False


def require_covered(position: int, checkpoint: Checkpoint) -> None:
    if position > checkpoint.size:
        cause = f"The checkpoint ends at position {checkpoint.size}, before {position}."
        raise Refusal(Code.NOT_FOUND, cause, "Give a later one, or make one with `clearledger checkpoint`.")


def inclusion_proof(log: SqlLog, position: int, checkpoint: Checkpoint, note: str) -> dict[str, Any]:
    require_covered(position, checkpoint)
    path = held_tree(log, checkpoint).inclusion(position - 1, checkpoint.size)
    state = log.stored(position)
    if not is_included(leaf_hash(state), position - 1, checkpoint.size, path, checkpoint.root):
        raise Refusal(
            Code.DAMAGED_LEDGER, f"Position {position} is not as it was written.", "See `clearledger verify`."
        )
    return {"format": INCLUSION, "checkpoint": note, "event": lines.to_record(position, state, path)}


def consistency_proof(log: SqlLog, earlier: tuple[Checkpoint, str], later: tuple[Checkpoint, str]) -> dict[str, Any]:
    old, old_note = earlier
    new, new_note = later
    require_covered(old.size, new)
    path = held_tree(log, old, new).consistency(old.size, new.size)
    return {"format": CONSISTENCY, "checkpoint": new_note, "earlier": old_note, "proof": [to_base64(p) for p in path]}


def verify_proof(path: Path, key: PublicKey) -> tuple[Document, list[Checkpoint]]:
    """Returns the verdict on a proof file, and the checkpoints that the proof rests on."""
    with readable(path), path.open("rb") as file:
        data = file.read(lines.LONGEST_LINE)
    try:
        proof = json.loads(data)
        check = {INCLUSION: _check_inclusion, CONSISTENCY: _check_consistency}[proof["format"]]
    except UNSOUND:
        cause = f"{path} is not a proof, an evidence pack or an archive."
        raise Refusal(Code.BAD_ARCHIVE, cause, "To verify a ledger, name it with --ledger.") from None
    findings: list[Finding] = []
    try:
        summary, checkpoints = check(proof, key, findings)
    except UNSOUND as error:
        summary = ""
        checkpoints = []
        findings.append(Finding(None, "proof", f"It cannot be trusted: {error}."))
    return verdict(path.name, findings, {}, summary, []), checkpoints


def _check_inclusion(proof: Any, key: PublicKey, findings: list[Finding]) -> tuple[str, list[Checkpoint]]:
    checkpoint = Checkpoint.read(proof["checkpoint"], key)
    position, state, path = lines.from_record(proof["event"])
    if not is_included(leaf_hash(state), position - 1, checkpoint.size, path, checkpoint.root):
        findings.append(Finding(position, "proof", "That event is not in the log that the checkpoint signs."))
        return "", []
    entry = read_event(position, state, findings)
    if entry is None:
        return "", []
    who = f"{entry.envelope.actor}, {clock_text(entry.envelope.known)}"
    return f"{key.label} signed position {position}: {entry.event.describe()} ({who}).", [checkpoint]


def _check_consistency(proof: Any, key: PublicKey, findings: list[Finding]) -> tuple[str, list[Checkpoint]]:
    old = Checkpoint.read(proof["earlier"], key)
    new = Checkpoint.read(proof["checkpoint"], key)
    path = [from_base64(each) for each in proof["proof"]]
    if old.origin != new.origin or not is_consistent(old.size, old.root, new.size, new.root, path):
        findings.append(Finding(old.size, "proof", "The later checkpoint does not continue the earlier one."))
    return f"the log of {new.size:,} events only adds to that of {old.size:,}, and {key.label} signed both.", [old, new]

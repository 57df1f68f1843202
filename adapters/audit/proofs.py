"""Checkpoints, and proofs against them that can be checked with no ledger."""

import json
from pathlib import Path
from typing import Any

from clearledger.adapters.audit import lines
from clearledger.adapters.audit.findings import UNSOUND, Finding, read_event, require_sound, verdict
from clearledger.adapters.audit.keys import note_in
from clearledger.adapters.audit.verification import checkpoint_fault
from clearledger.adapters.files.opening import readable
from clearledger.adapters.output.saving import replacing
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
    if not (opened := log.latest(LedgerOpened)):
        raise Refusal(Code.NOT_FOUND, "The ledger had not been opened by then.", "Give a later --known-at.")
    return origin_of(opened.event.ledger_id)


def sound_tree(log: SqlLog, progress: Progress) -> tuple[str, Tree]:
    """Hashed afresh, so that nothing is signed or exported that has changed since it was written."""
    held, leaves, findings = SideTableCursor(log.connection, merkle_leaves), [], []
    for stored in stored_events(log.connection, log.position):
        progress("Hashing events", stored.position, log.position)
        leaves.append(leaf_hash(stored.state))
        if [row["leaf"] for row in held.rows_of(stored.position)] != leaves[-1:] or stored.position != len(leaves):
            findings.append(Finding(stored.position, "tree", "It is not as it was written."))
    require_sound(findings, "The log", Code.DAMAGED_LEDGER, RESTORE)
    return _origin(log), Tree(leaves)


def held_tree(log: SqlLog, *checkpoints: Checkpoint) -> Tree:
    """From the leaves on record, which each checkpoint must confirm."""
    tree = Tree(log.leaves())
    for checkpoint in checkpoints:
        if fault := checkpoint_fault(checkpoint, _origin(log), tree):
            raise Refusal(Code.DAMAGED_LEDGER, f"The checkpoint {fault}.", "See `clearledger verify --checkpoint`.")
    return tree


def signed_checkpoint(log: SqlLog, key: PrivateKey, progress: Progress, file: Path | None = None) -> str:
    """A checkpoint in `file` is replaced only by one that continues it: any other may be evidence of a rewrite."""
    origin, tree = sound_tree(log, progress)
    note = key.signed(str(Checkpoint(origin, len(tree), tree.root())))
    if file:
        if file.is_file() and file.stat().st_size and not _is_continued(file, key.public, origin, tree):
            cause = f"{file} exists, and is not a checkpoint by this key that this one continues."
            raise Refusal(Code.CANNOT_WRITE, cause, "Name another file, so that nothing is lost.")
        with replacing(file, continued=True) as opened:
            opened.write(note.encode())
    return note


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
    require_covered(earlier[0].size, later[0])
    path = held_tree(log, earlier[0], later[0]).consistency(earlier[0].size, later[0].size)
    return {"format": CONSISTENCY, "checkpoint": later[1], "earlier": earlier[1], "proof": [to_base64(p) for p in path]}


def verify_proof(path: Path, key: PublicKey) -> tuple[Document, list[Checkpoint]]:
    """Also gives the checkpoints that it rests on."""
    with readable(path), path.open("rb") as file:
        data = file.read(lines.LONGEST_LINE)
    try:
        proof = json.loads(data)
        check = {INCLUSION: _included, CONSISTENCY: _consistent}[proof["format"]]
    except UNSOUND:
        cause = f"{path} is not a proof, an evidence pack or an archive."
        raise Refusal(Code.BAD_ARCHIVE, cause, "To verify a ledger, name it with --ledger.") from None
    findings: list[Finding] = []
    try:
        held, checkpoints = check(proof, key, findings)
    except UNSOUND as error:
        held, checkpoints = "", []
        findings.append(Finding(None, "proof", f"It cannot be trusted: {error}."))
    return verdict(path.name, findings, {}, held, []), checkpoints


def _included(proof: Any, key: PublicKey, findings: list[Finding]) -> tuple[str, list[Checkpoint]]:
    checkpoint = Checkpoint.read(proof["checkpoint"], key)
    position, state, path = lines.from_record(proof["event"])
    if not is_included(leaf_hash(state), position - 1, checkpoint.size, path, checkpoint.root):
        findings.append(Finding(position, "proof", "That event is not in the log that the checkpoint signs."))
    elif entry := read_event(position, state, findings):
        who = f"{entry.envelope.actor}, {clock_text(entry.envelope.known)}"
        return f"{key.label} signed position {position}: {entry.event.describe()} ({who}).", [checkpoint]
    return "", []


def _consistent(proof: Any, key: PublicKey, findings: list[Finding]) -> tuple[str, list[Checkpoint]]:
    old, new = (Checkpoint.read(proof[name], key) for name in ("earlier", "checkpoint"))
    path = [from_base64(each) for each in proof["proof"]]
    if old.origin != new.origin or not is_consistent(old.size, old.root, new.size, new.root, path):
        findings.append(Finding(old.size, "proof", "The later checkpoint does not continue the earlier one."))
    return f"the log of {new.size:,} events only adds to that of {old.size:,}, and {key.label} signed both.", [old, new]

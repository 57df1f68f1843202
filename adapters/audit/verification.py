"""Verifying a whole ledger."""

from collections.abc import Iterator
from contextlib import suppress

from clearledger.adapters.audit.carried import checked_log
from clearledger.adapters.audit.checkpoints import Checkpoints
from clearledger.adapters.audit.findings import UNSOUND, Finding, LogCheck, decision_findings, verdict
from clearledger.adapters.audit.readings import Readings
from clearledger.adapters.audit.scan import Scan, stray
from clearledger.adapters.store import inspection
from clearledger.adapters.store.inspection import SideTableCursor
from clearledger.adapters.store.layout import Layout
from clearledger.adapters.store.log import PAGE, SqlLog
from clearledger.adapters.store.remembering import RememberingLog
from clearledger.adapters.store.schema import (
    carried_forward,
    event_index,
    event_subjects,
    index_versions,
)
from clearledger.adapters.store.store import Store
from clearledger.commands.audit.resets import reset_fault
from clearledger.commands.audit.retractions import retraction_fault
from clearledger.commands.context import Progress
from clearledger.domain.audit.merkle import Tree
from clearledger.domain.audit.notes import Checkpoint, PublicKey, to_base64
from clearledger.domain.refusal import Refusal
from clearledger.domain.values.times import clock_text
from clearledger.domain.values.wording import count
from clearledger.projections.document import Document

NO_CHECKPOINT = (
    "No checkpoint was given. Without one that is kept elsewhere, a log cut short or written anew cannot be told "
    "from the true one."
)


def verify_ledger(store: Store, checkpoints: Checkpoints, key: PublicKey | None, progress: Progress) -> Document:
    with store.examining() as (tables, layout):
        connection = tables.connection
        scan = Scan(connection, progress)
        index = SideTableCursor(connection, event_index)
        subjects = SideTableCursor(connection, event_subjects)
        check, findings = scan.check, scan.check.findings
        _check_index(scan, index, subjects, layout)
        findings += [Finding(None, "index", f"The database reports: {fault}") for fault in tables.integrity_faults()]
        notes = list(checkpoints.notes) if checkpoints.texts else [NO_CHECKPOINT]
        notes += store.warnings()
        # The scan has hashed every event, and a damaged one is a finding here and not a refusal.
        log: SqlLog = RememberingLog(connection, check.last, index_versions=layout.index_versions, check_leaves=False)
        if index.exists and subjects.exists:
            if layout.format not in (None, 1) and carried_forward.name not in layout.missing_tables:
                log = checked_log(log, progress, findings)
            readings = Readings(log)
            findings += _repair_findings(readings)
            findings += _decision_findings(log, readings, check.decisions, progress)
        if any(each.check == "index" for each in findings):
            notes.append("If only the index is at fault, `clearledger rebuild` makes it again. Then verify again.")
        if not tables.is_guarded():
            notes.append(
                "The triggers that refuse changes to the log are missing. `clearledger rebuild` restores them."
            )
    tree = Tree(check.leaves)
    sizes = {name: size for name, note in checkpoints.texts.items() if (size := _covered(name, note, key, tree, check))}
    covered = sizes.values()
    findings += [*checkpoints.findings, *checkpoints.late_events(sizes, check.recorded)]
    if covered and (later := check.last - max(covered)):
        notes.append(f"No checkpoint given covers the last {count(later, 'event')}.")
    about = {"position": check.last, "root": to_base64(tree.root()), "decisions": len(check.decisions)}
    signed = f" The first {max(covered):,} are as {key.label} signed them." if covered and key else ""
    stamped = [(time, sizes[name]) for name, time in checkpoints.stamped.items() if name in sizes]
    if stamped:
        time, size = max(stamped)
        signed += f" A time stamp shows that the first {size:,} existed by {clock_text(time)}."
    held = f"{count(check.last, 'event')}, their index and {count(len(check.decisions), 'decision')} hold.{signed}"
    return verdict("the ledger", findings, about, held, notes)


def _decision_findings(log: SqlLog, readings: Readings, positions: list[int], progress: Progress) -> Iterator[Finding]:
    for done, position in enumerate(positions):
        progress("Working out decisions", done, len(positions))
        if done % PAGE == 0:
            # One query reads a page of them. One that cannot be read is a finding when its own turn comes.
            with suppress(*UNSOUND, Refusal):
                log.entries(positions[done : done + PAGE])
        yield from decision_findings(readings.recomputer_for(position), position)


def _repair_findings(readings: Readings) -> Iterator[Finding]:
    for reset in readings.resets:
        try:
            fault = reset_fault(readings.log_for(reset.position), reset)
        except (*UNSOUND, Refusal):
            fault = "It cannot be checked against the entries that it redates."
        if fault:
            yield Finding(reset.position, "log", fault)
    for entry in readings.retractions:
        try:
            fault = retraction_fault(readings.log_for(entry.position), entry)
        except (*UNSOUND, Refusal):
            fault = "It cannot be checked against the entry that it retracts."
        if fault:
            yield Finding(entry.position, "authority", fault)


def _check_index(scan: Scan, index: SideTableCursor, subjects: SideTableCursor, layout: Layout) -> None:
    """Runs the scan, and adds a finding for each way in which the derived tables differ from the log."""
    findings = scan.check.findings
    for entry in scan.entries():
        faults: list[str] = []
        if index.exists:
            faults += inspection.index_faults(entry, index.rows_of(entry.position))
        if subjects.exists:
            faults += inspection.subject_faults(entry, subjects.rows_of(entry.position), layout.index_versions)
        findings += [Finding(entry.position, "index", fault) for fault in faults]
    findings += _derived_findings(scan, index, subjects)
    findings += _layout_findings(layout)


def _derived_findings(scan: Scan, *tables: SideTableCursor) -> Iterator[Finding]:
    if len(scan.unhashed) == scan.check.last > 0:
        yield Finding(None, "tree", "The tree has no leaves.")
    else:
        for position in scan.unhashed:
            yield Finding(position, "tree", "The tree has no leaf for it.")
    reported = {each.position for each in scan.check.findings}
    for table in tables:
        if not table.exists:
            yield Finding(None, "index", f"The table {table.name} is missing, so decisions were not worked out again.")
        for position in table.strays():
            if position not in reported:
                yield stray(position, "index", f"{table.name} has a row for it, but no event.")


def _layout_findings(layout: Layout) -> Iterator[Finding]:
    if layout.format is None:
        yield Finding(None, "index", "The ledger has lost its format number.")
    for table in (index_versions, carried_forward):
        if table.name in layout.missing_tables:
            yield Finding(None, "index", f"The table {table.name} is missing.")
    for fault in layout.index_versions.faults:
        yield Finding(None, "index", fault)


def _covered(name: str, note: str, key: PublicKey | None, tree: Tree, check: LogCheck) -> int | None:
    """How many events the checkpoint vouches for. None if it does not hold."""
    try:
        checkpoint = Checkpoint.read(note, key)
    except ValueError as error:
        check.findings.append(Finding(None, "checkpoint", f"{name} cannot be trusted: {error}."))
        return None
    if fault := checkpoint_fault(checkpoint, check.origin, tree):
        check.findings.append(Finding(checkpoint.size, "checkpoint", f"{name} {fault}."))
    return None if fault else checkpoint.size


def checkpoint_fault(checkpoint: Checkpoint, origin: str, tree: Tree) -> str | None:
    if checkpoint.origin != origin:
        return f"is of the ledger {checkpoint.origin}, and this is {origin}"
    if checkpoint.size > len(tree):
        return f"signs {count(checkpoint.size, 'event')}, and the log has only {len(tree):,}: it has been cut short"
    if checkpoint.root != tree.root(checkpoint.size):
        return "signs other events than the log now holds up to this position: it has been rewritten"
    return None

"""Makes a ledger's derived tables again from its log."""

from clearledger.adapters.audit.findings import require_sound
from clearledger.adapters.audit.scan import Scan
from clearledger.adapters.store.carried import END
from clearledger.adapters.store.index_versions import IndexVersions, record_current_versions
from clearledger.adapters.store.indexing import EVENTS_AT_ONCE, write_index
from clearledger.adapters.store.layout import Layout
from clearledger.adapters.store.log import SqlLog
from clearledger.adapters.store.migrations import migrate
from clearledger.adapters.store.schema import (
    FORMAT,
    carried_forward,
    event_index,
    event_subjects,
    index_versions,
    ledger_format,
    merkle_leaves,
)
from clearledger.adapters.store.store import Store
from clearledger.adapters.store.tables import Tables
from clearledger.adapters.store.writer import SqlWriter
from clearledger.commands.carrying import carry_if_due
from clearledger.commands.context import Progress
from clearledger.commands.outcome import Outcome
from clearledger.domain.refusal import Code
from clearledger.domain.values.wording import count, listing


def rebuild_ledger(store: Store, progress: Progress, dry_run: bool) -> Outcome:
    """Also migrates a ledger of an earlier format. A dry run only checks the log."""
    with store.examining(write=not dry_run) as (tables, layout):
        scan = Scan(tables.connection, progress)
        if dry_run:
            for _ in scan.entries():
                pass
            _require_sound_log(scan)
        else:
            with tables.altering(f"Rebuilding {store.name} refills its index and restores its triggers."):
                _reset_tables(tables, layout)
                _refill_tables(scan)
                log = SqlLog(tables.connection, scan.check.last, carried_through=END)
                carry_if_due(SqlWriter(log), progress, is_a_repair=True)
    verb = "can be" if dry_run else "is"
    message = f"The index of {count(scan.check.last, 'event')} {verb} rebuilt."
    notes = []
    if scan.unhashed:
        positions = listing(scan.unhashed, most=3)
        notes.append(
            f"The leaves of {positions} were missing, and now hash the bytes as they stand. "
            "Verify against a checkpoint."
        )
    if layout.format is not None and layout.format < FORMAT:
        notes.append(f"The ledger {verb} migrated from format {layout.format} to format {FORMAT}.")
    return Outcome("rebuild", message, notes=tuple(notes), dry_run=dry_run)


def _reset_tables(tables: Tables, layout: Layout) -> None:
    """Leaves the ledger in the current format, with its guards in place and its index empty."""
    connection = tables.connection
    # The leaves are evidence, so they are never emptied. Replacing one would hide an edit.
    if merkle_leaves.name in layout.missing_tables:
        tables.create(merkle_leaves)
    tables.require_own(merkle_leaves)
    for table in (event_index, event_subjects, index_versions, carried_forward, ledger_format):
        tables.reset(table)
    connection.execute(ledger_format.insert().values(version=FORMAT))
    migrate(tables, layout.format or 1)
    tables.guard()


def _refill_tables(scan: Scan) -> None:
    connection = scan.connection
    batch = []
    for entry in scan.entries():
        batch.append(entry)
        if len(batch) == EVENTS_AT_ONCE:
            write_index(connection, batch)
            batch = []
    write_index(connection, batch)
    _require_sound_log(scan)
    if scan.unhashed:
        leaves = [{"position": position, "leaf": scan.check.leaves[position - 1]} for position in scan.unhashed]
        connection.execute(merkle_leaves.insert(), leaves)
    # The table of versions is empty, so every kind that is past version 1 needs a row.
    record_current_versions(connection, IndexVersions().stale_kinds())


def _require_sound_log(scan: Scan) -> None:
    faults = [finding for finding in scan.check.findings if finding.check in ("log", "tree")]
    fix = "Nothing was changed. See `clearledger verify`, and restore the ledger from an archive or a backup."
    require_sound(faults, "The log itself, which nothing can rebuild,", Code.DAMAGED_LEDGER, fix)

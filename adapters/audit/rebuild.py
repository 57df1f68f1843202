"""Making a ledger's derived tables again."""

from clearledger.adapters.audit.findings import require_sound
from clearledger.adapters.audit.scan import Scan
from clearledger.adapters.store.schema import INDEX_NAME, merkle_leaves, tracking
from clearledger.adapters.store.store import Store
from clearledger.adapters.store.writer import EVENTS_AT_ONCE, reset_derived, write_index
from clearledger.commands.context import Progress
from clearledger.commands.execution import Outcome
from clearledger.domain.refusal import Code
from clearledger.domain.values.wording import count, listing


def rebuild_ledger(store: Store, progress: Progress, dry_run: bool) -> Outcome:
    """A leaf that is held is never replaced, as that would hide an edit."""
    with store.examining(write=True, keep=not dry_run) as connection:
        reset_derived(connection)
        scan, batch = Scan(connection, progress), []
        for entry in scan.entries():
            batch.append(entry)
            if len(batch) == EVENTS_AT_ONCE:
                write_index(connection, batch)
                batch = []
        write_index(connection, batch)
        faults = [each for each in scan.check.findings if each.check in ("log", "tree")]
        fix = "Nothing was changed. See `clearledger verify`, and restore the ledger from an archive or a backup."
        require_sound(faults, "The log itself, which nothing can rebuild,", Code.DAMAGED_LEDGER, fix)
        if scan.unhashed:
            rows = [{"position": position, "leaf": scan.check.leaves[position - 1]} for position in scan.unhashed]
            connection.execute(merkle_leaves.insert(), rows)
        connection.execute(tracking.insert().values(application_name=INDEX_NAME, notification_id=scan.check.last))
        store.guard(connection)
    missing = f"The leaves of {listing(scan.unhashed, most=3)} were missing, and now hash the bytes as they stand."
    notes = (f"{missing} Verify against a checkpoint.",) if scan.unhashed else ()
    message = f"The index of {count(scan.check.last, 'event')} {'can be' if dry_run else 'is'} rebuilt."
    return Outcome("rebuild", message, notes=notes, dry_run=dry_run)

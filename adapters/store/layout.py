"""Recognises a ledger, and finds out its format and whether it has all of its tables."""

from dataclasses import dataclass

from sqlalchemy import Connection, select

from clearledger.adapters.store.damage import RESTORE, damaged
from clearledger.adapters.store.index_versions import IndexVersions, read_index_versions
from clearledger.adapters.store.migrations import table_names_of
from clearledger.adapters.store.schema import FORMAT, carried_forward, events, index_versions, ledger_format
from clearledger.adapters.store.tables import column_names, has_columns
from clearledger.domain.access.events import LedgerOpened
from clearledger.domain.refusal import Code, Refusal

_FORMAT = select(ledger_format.c.version)


@dataclass(frozen=True)
class Layout:
    """How a ledger is laid out, as one transaction sees it."""

    format: int | None
    """It is None if the ledger has lost its format number."""
    missing_tables: list[str]
    index_versions: IndexVersions


def is_ledger(connection: Connection, table_names: list[str]) -> bool:
    """A ledger is known by its format table or, if that is lost, by its first event."""
    if ledger_format.name in table_names:
        return True
    if events.name not in table_names or not column_names(connection, events).issuperset(["id", "topic"]):
        return False
    first_kind = connection.scalar(select(events.c.topic).where(events.c.id == 1))
    return bool(first_kind == LedgerOpened.kind)


def read_layout(connection: Connection, ledger_name: str, table_names: list[str], *, wary: bool = False) -> Layout:
    """Refuses a ledger that is newer than this release or has lost its log.

    With `wary`, a table that has lost a column counts as missing. That takes too long to ask in every transaction.
    """
    present = set(table_names)
    if wary:
        for table in (ledger_format, index_versions, carried_forward):
            if not has_columns(connection, table):
                present.discard(table.name)
    format_number = None
    if ledger_format.name in present:
        format_number = _read_format(connection, ledger_name)
    if events.name not in present:
        raise damaged(f"The log of {ledger_name} is gone.", RESTORE)
    versions = IndexVersions()
    if index_versions.name in present and format_number != 1:
        versions = read_index_versions(connection)
    missing = table_names_of(format_number or 1) - present
    return Layout(format_number, sorted(missing), versions)


def _read_format(connection: Connection, ledger_name: str) -> int | None:
    numbers = [number for number in connection.scalars(_FORMAT) if isinstance(number, int) and number >= 1]
    if not numbers:
        return None
    number = max(numbers)
    if number > FORMAT:
        cause = f"{ledger_name} is in format {number}, and this release reads up to format {FORMAT}."
        raise Refusal(Code.NEWER_LEDGER, cause, "Upgrade clearledger.")
    return number

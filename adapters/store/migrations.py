"""The steps from each format to the next, and the tables of a new ledger.

To add a format, raise `schema.FORMAT` and add a step to the end of `MIGRATIONS`. A step runs inside the transaction of
the first write. It appends no event and rewrites none. It must be safe to repeat, since `rebuild` runs every step on a
ledger that has lost its format number. Readers never migrate, so they must do without a step's tables until it has run.
"""

from collections.abc import Callable
from dataclasses import dataclass

from sqlalchemy import Table

from clearledger.adapters.store.schema import (
    FORMAT,
    carried_forward,
    event_index,
    event_subjects,
    events,
    index_versions,
    ledger_format,
    merkle_leaves,
    metadata,
)
from clearledger.adapters.store.tables import Tables

# Format 1 also has a table `tracking`, which is neither read nor dropped.
_FORMAT_1_TABLES = (events, merkle_leaves, event_index, event_subjects, ledger_format)


@dataclass(frozen=True)
class Migration:
    to_format: int
    new_tables: tuple[Table, ...]
    """These are created empty, with the grants of the log, before `apply` is called."""
    apply: Callable[[Tables], None]


def _replace_guards(tables: Tables) -> None:
    """On PostgreSQL, the triggers of format 1 looked for their tables along the search path."""
    tables.guard()
    tables.drop_format_1_functions()


MIGRATIONS = (Migration(to_format=2, new_tables=(index_versions, carried_forward), apply=_replace_guards),)


def table_names_of(format_number: int) -> set[str]:
    """Returns the names of the tables that a ledger of this format has."""
    names = {table.name for table in _FORMAT_1_TABLES}
    for migration in MIGRATIONS:
        if migration.to_format <= format_number:
            names.update(table.name for table in migration.new_tables)
    return names


def migrate(tables: Tables, from_format: int) -> None:
    """Brings a ledger to the current format, in the caller's transaction."""
    for migration in MIGRATIONS:
        if migration.to_format > from_format:
            for table in migration.new_tables:
                tables.reset(table)
            migration.apply(tables)
    tables.connection.execute(ledger_format.update().values(version=FORMAT))


def create_ledger(tables: Tables, library_events: Table) -> None:
    """Creates a ledger of the current format in the caller's transaction, so that it arrives with its first events."""
    tables.create_log(library_events)
    for table in metadata.tables.values():
        table.create(tables.connection)
    tables.connection.execute(ledger_format.insert().values(version=FORMAT))
    tables.guard()

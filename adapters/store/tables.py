"""What each database must be able to do to the ledger's tables, apart from reading and appending."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy import Connection, Table, inspect

from clearledger.adapters.store.damage import damaged
from clearledger.adapters.store.lock_wait import LockWait


class Tables(ABC):
    """The tables of one ledger, within one transaction."""

    def __init__(self, connection: Connection) -> None:
        self.connection = connection

    @abstractmethod
    def names(self) -> list[str]:
        """Returns the name of every table in the ledger's file or schema, whoever made it."""

    @abstractmethod
    def create_log(self, events: Table) -> None:
        """Creates the table of events in a new ledger."""

    @abstractmethod
    def create(self, table: Table) -> None:
        """Creates a table beside the log, for the same users as the log."""

    @abstractmethod
    def repair(self, table: Table) -> None:
        """Leaves a derived table ready to be refilled, creating it if it is missing. It may still hold its rows."""

    @abstractmethod
    def guard(self) -> None:
        """Makes the database itself refuse any change to the log but an append."""

    @abstractmethod
    def is_guarded(self) -> bool:
        """Tells whether every trigger that `guard` makes is in place."""

    def lock_log(self, wait: LockWait) -> None:  # noqa: B027
        """Takes the write lock, if beginning the transaction did not."""

    @contextmanager
    def in_use(self) -> Iterator[None]:
        """Surrounds all of the transaction's work, up to its commit."""
        yield

    def drop_format_1_functions(self) -> None:  # noqa: B027
        """Drops the functions that the triggers of format 1 called, unless something else has come to use them."""

    def integrity_faults(self) -> list[str]:
        """Returns what the database finds when it checks its own structures."""
        return []

    @contextmanager
    def altering(self, why: str) -> Iterator[None]:
        """Surrounds work that not every writer may be allowed to do. `why` is a sentence for the refusal."""
        yield

    def require_own(self, table: Table) -> None:
        """Refuses a table that has one of our names but other columns, since it may be another application's."""
        if column_names(self.connection, table) != set(table.c.keys()):
            cause = f"The table {table.name} does not have the columns that clearledger gives it."
            fix = (
                "Nothing was changed. If it is another application's, move it elsewhere. "
                "If it is the ledger's, drop it. Then run `clearledger rebuild`."
            )
            raise damaged(cause, fix)

    def reset(self, table: Table) -> None:
        """Leaves a derived table sound and empty."""
        self.repair(table)
        self.connection.execute(table.delete())


def column_names(connection: Connection, table: Table) -> set[str]:
    """Returns the columns that the table has in the database. There are none if it is missing."""
    inspector = inspect(connection)
    schema = connection.schema_for_object(table)
    if not inspector.has_table(table.name, schema):
        return set()
    return {column["name"] for column in inspector.get_columns(table.name, schema)}


def has_columns(connection: Connection, table: Table) -> bool:
    """Tells whether the table is in the database with all of its columns."""
    return column_names(connection, table).issuperset(table.c.keys())

"""The ledger's tables in SQLite, and the triggers that guard its log."""

from sqlalchemy import Table

from clearledger.adapters.store.schema import events, merkle_leaves
from clearledger.adapters.store.tables import Tables


def _triggers(table: str, key: str, also_taken: str = "0") -> dict[str, str]:
    """Returns when each of a table's triggers refuses, by the trigger's name."""
    taken = f"EXISTS (SELECT 1 FROM {table} WHERE {key} = NEW.{key})"
    follows = f"EXISTS (SELECT 1 FROM {table} WHERE {key} = NEW.{key} - 1)"
    return {
        f"{table}_no_update": f"BEFORE UPDATE ON {table}",
        f"{table}_no_delete": f"BEFORE DELETE ON {table}",
        # INSERT OR REPLACE deletes without firing the trigger above.
        f"{table}_no_replace": f"BEFORE INSERT ON {table} WHEN {taken} OR {also_taken}",
        f"{table}_no_gap": f"AFTER INSERT ON {table} WHEN NEW.{key} <> 1 AND NOT {follows}",
    }


_VERSION_TAKEN = (
    f"EXISTS (SELECT 1 FROM {events.name} "
    "WHERE originator_id = NEW.originator_id AND originator_version = NEW.originator_version)"
)
_TRIGGERS = _triggers(events.name, "id", _VERSION_TAKEN) | _triggers(merkle_leaves.name, "position")


class SqliteTables(Tables):
    def names(self) -> list[str]:
        return self._names_of("table")

    def create_log(self, events: Table) -> None:
        events.create(self.connection)

    def create(self, table: Table) -> None:
        table.create(self.connection)

    def repair(self, table: Table) -> None:
        """Makes the table anew, which also mends its indexes. SQLite has no grants to lose, and no reader waits."""
        table.drop(self.connection, checkfirst=True)
        table.create(self.connection)

    def guard(self) -> None:
        run = self.connection.exec_driver_sql
        for name, when in _TRIGGERS.items():
            run(f"DROP TRIGGER IF EXISTS {name}")
            run(f"CREATE TRIGGER {name} {when} BEGIN SELECT RAISE(ABORT, 'the log is append-only'); END")

    def is_guarded(self) -> bool:
        return set(self._names_of("trigger")).issuperset(_TRIGGERS)

    def integrity_faults(self) -> list[str]:
        """One of SQLite's own indexes could hide a row that its table holds."""
        results = self.connection.exec_driver_sql("PRAGMA integrity_check").scalars()
        return [result for result in results if result != "ok"]

    def _names_of(self, kind: str) -> list[str]:
        return list(self.connection.exec_driver_sql("SELECT name FROM sqlite_master WHERE type = ?", (kind,)).scalars())

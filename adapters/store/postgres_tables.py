"""The ledger's tables in PostgreSQL, their owner and grants, and the triggers that guard its log.

Every name here is qualified with the ledger's schema. No table is ever dropped, and nothing done to a sound ledger
takes a lock that a reader would wait for.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from sqlalchemy import Connection, CursorResult, Table, text
from sqlalchemy.exc import DBAPIError

from clearledger.adapters.store.lock_wait import LockWait
from clearledger.adapters.store.postgres_failures import INSUFFICIENT_PRIVILEGE
from clearledger.adapters.store.postgres_lock import heartbeat, waiting_for_lock
from clearledger.adapters.store.schema import events, merkle_leaves
from clearledger.adapters.store.tables import Tables
from clearledger.domain.refusal import Code, Refusal

_GUARDED = {events.name: "id", merkle_leaves.name: "position"}
_MESSAGE = "the log is append-only"
_REFUSE = f"RAISE EXCEPTION '{_MESSAGE}' USING ERRCODE = 'integrity_constraint_violation'"
# The second function is told its table by the trigger, so it still works if the schema is renamed.
_FUNCTIONS = {
    "clearledger_refuse_change": f"BEGIN {_REFUSE}; END",
    "clearledger_refuse_gap": f"""
        DECLARE
            key text := quote_ident(TG_ARGV[0]);
            own_table text := quote_ident(TG_TABLE_SCHEMA) || '.' || quote_ident(TG_TABLE_NAME);
            follows boolean;
        BEGIN
            EXECUTE 'SELECT $1.' || key || ' = 1 OR EXISTS '
                || '(SELECT FROM ' || own_table || ' WHERE ' || key || ' = $1.' || key || ' - 1)'
                INTO follows USING NEW;
            IF NOT follows THEN
                {_REFUSE};
            END IF;
            RETURN NEW;
        END""",
}
_FORMAT_1_FUNCTIONS = ["log_refuse", "events_no_gap", "merkle_leaves_no_gap"]

# In each of these, :schema is the ledger's schema.
_SCHEMA = "(SELECT oid FROM pg_catalog.pg_namespace WHERE nspname = :schema)"
_RELATION = f"(SELECT oid FROM pg_catalog.pg_class WHERE relnamespace = {_SCHEMA} AND relname = :table)"
_TABLE_NAMES = "SELECT tablename FROM pg_catalog.pg_tables WHERE schemaname = :schema"
_INDEX_NAMES = "SELECT indexname FROM pg_catalog.pg_indexes WHERE schemaname = :schema AND tablename = :table"
_PRIMARY_KEY = f"SELECT conname FROM pg_catalog.pg_constraint WHERE conrelid = {_RELATION} AND contype = 'p'"
_OWNER = "SELECT tableowner FROM pg_catalog.pg_tables WHERE schemaname = :schema AND tablename = :table"
_TRIGGER_NAMES = f"SELECT tgname FROM pg_catalog.pg_trigger WHERE tgrelid = {_RELATION} AND tgenabled IN ('O', 'A')"
_FUNCTION_BODY = (
    f"SELECT prosrc FROM pg_catalog.pg_proc WHERE pronamespace = {_SCHEMA} AND proname = :name AND pronargs = 0"
)
# A role that may select only some columns of the log is given the same on the whole of a derived table.
_GRANTS = f"""
    SELECT DISTINCT granted.privilege_type, roles.rolname, granted.is_grantable
    FROM (
        SELECT relacl AS acl FROM pg_catalog.pg_class WHERE oid = {_RELATION}
        UNION ALL SELECT attacl FROM pg_catalog.pg_attribute WHERE attrelid = {_RELATION}
    ) AS lists
    CROSS JOIN pg_catalog.aclexplode(lists.acl) AS granted
    LEFT JOIN pg_catalog.pg_roles AS roles ON roles.oid = granted.grantee
"""
_UNUSED_FORMAT_1_FUNCTIONS = f"""
    SELECT proname FROM pg_catalog.pg_proc AS made
    WHERE pronamespace = {_SCHEMA} AND proname = ANY(:names) AND pronargs = 0
        AND pg_catalog.strpos(prosrc, :message) > 0 AND pg_catalog.pg_has_role(proowner, 'USAGE')
        AND NOT EXISTS (SELECT FROM pg_catalog.pg_depend WHERE refobjid = made.oid)
"""
_LOCK_FOR_WRITING = f"SELECT pg_catalog.pg_advisory_xact_lock(pg_catalog.hashtext('clearledger'), {_RELATION}::integer)"
_LOCK_FOR_CREATING = "SELECT pg_catalog.pg_advisory_xact_lock(pg_catalog.hashtext('clearledger ' || :schema))"


class PostgresTables(Tables):
    def __init__(self, connection: Connection, writes: bool) -> None:
        super().__init__(connection)
        self._writes = writes

    @property
    def _schema(self) -> str | None:
        """It is None if no schema on the connection's search path exists."""
        return self.connection.schema_for_object(events)

    def names(self) -> list[str]:
        return list(self._ask(_TABLE_NAMES).scalars())

    def lock_log(self, wait: LockWait) -> None:
        """Waits for any other writer. Readers are not held up."""
        with waiting_for_lock(self.connection, wait):
            # An exclusive lock on the table would need more than the right to insert.
            self._ask(_LOCK_FOR_WRITING, table=events.name)
            # This one waits for the exclusive lock, which a writer of format 1 takes.
            self._run(f"LOCK TABLE {self._qualified(events.name)} IN ROW EXCLUSIVE MODE")

    def lock_schema(self, wait: LockWait) -> None:
        """Waits for anyone else who is creating a ledger here."""
        with waiting_for_lock(self.connection, wait):
            self._ask(_LOCK_FOR_CREATING)

    @contextmanager
    def in_use(self) -> Iterator[None]:
        if not self._writes:
            yield
            return
        with heartbeat(self.connection):
            yield

    def create_log(self, events: Table) -> None:
        events.create(self.connection)
        # Packed columns are compressed already.
        self._run(f"ALTER TABLE {self._qualified(events.name)} ALTER state SET STORAGE EXTERNAL")

    def create(self, table: Table) -> None:
        """Gives the new table the owner and the grants of the log, whoever creates it."""
        table.create(self.connection)
        name = self._qualified(table.name)
        self._run(f"ALTER TABLE {name} OWNER TO {self._quoted(self._owner())}")
        for privilege, role, is_grantable in self._ask(_GRANTS, table=events.name).all():
            grantee = "PUBLIC"
            if role is not None:
                grantee = self._quoted(role)
            statement = f"GRANT {privilege} ON {name} TO {grantee}"
            if is_grantable:
                statement += " WITH GRANT OPTION"
            self._run(statement)

    def repair(self, table: Table) -> None:
        """Keeps a table that is there, and with it its grants and any views on it."""
        if table.name not in self.names():
            self.create(table)
            return
        self.require_own(table)
        if table.primary_key.columns and self._ask(_PRIMARY_KEY, table=table.name).scalar() is None:
            # Without its key, the table may have gained duplicate rows.
            self.connection.execute(table.delete())
            key = ", ".join(self._quoted(column.name) for column in table.primary_key)
            self._run(f"ALTER TABLE {self._qualified(table.name)} ADD PRIMARY KEY ({key})")
        held = set(self._ask(_INDEX_NAMES, table=table.name).scalars())
        for index in table.indexes:
            if index.name not in held:
                index.create(self.connection)

    def guard(self) -> None:
        for name, body in _FUNCTIONS.items():
            self._define_function(name, body)
        refuse_change = self._qualified("clearledger_refuse_change")
        refuse_gap = self._qualified("clearledger_refuse_gap")
        for table, key in _GUARDED.items():
            name = self._qualified(table)
            # Replacing a trigger does not make readers wait, as dropping one would.
            self._run(
                f"CREATE OR REPLACE TRIGGER {table}_no_change BEFORE UPDATE OR DELETE OR TRUNCATE ON {name} "
                f"EXECUTE FUNCTION {refuse_change}()"
            )
            self._run(
                f"CREATE OR REPLACE TRIGGER {table}_no_gap BEFORE INSERT ON {name} "
                f"FOR EACH ROW EXECUTE FUNCTION {refuse_gap}('{key}')"
            )

    def drop_format_1_functions(self) -> None:
        unused = self._ask(_UNUSED_FORMAT_1_FUNCTIONS, names=_FORMAT_1_FUNCTIONS, message=_MESSAGE)
        for name in unused.scalars().all():
            self._run(f"DROP FUNCTION {self._qualified(name)}()")

    def is_guarded(self) -> bool:
        for table in _GUARDED:
            enabled = set(self._ask(_TRIGGER_NAMES, table=table).scalars())
            if not enabled.issuperset([f"{table}_no_change", f"{table}_no_gap"]):
                return False
        return True

    @contextmanager
    def altering(self, why: str) -> Iterator[None]:
        owner = self._owner()
        try:
            yield
        except DBAPIError as error:
            if getattr(error.orig, "sqlstate", None) != INSUFFICIENT_PRIVILEGE:
                raise
            reason = str(error.orig).splitlines()[0]
            cause = f"{why} This database role may not do that: {reason}."
            fix = (
                f"Nothing was recorded. Run `clearledger rebuild` once as {owner}, the role that owns the ledger's "
                f"tables. It needs CREATE on the schema {self._schema}. Other roles keep their grants."
            )
            raise Refusal(Code.STORAGE_FAILED, cause, fix) from None

    def _define_function(self, name: str, body: str) -> None:
        if self._ask(_FUNCTION_BODY, name=name).scalar() == body:
            return
        function = f"{self._qualified(name)}()"
        self._run(
            f"CREATE OR REPLACE FUNCTION {function} RETURNS trigger LANGUAGE plpgsql "
            f"SET search_path = pg_catalog, pg_temp AS $body${body}$body$"
        )
        self._run(f"ALTER FUNCTION {function} OWNER TO {self._quoted(self._owner())}")

    def _owner(self) -> str:
        return str(self._ask(_OWNER, table=events.name).scalar_one())

    def _quoted(self, name: str) -> str:
        """Quotes a name for `_run`, which also needs each percent sign doubled."""
        return self.connection.dialect.identifier_preparer.quote_identifier(name)

    def _qualified(self, name: str) -> str:
        return f"{self._quoted(str(self._schema))}.{name}"

    def _run(self, statement: str) -> None:
        self.connection.exec_driver_sql(statement)

    def _ask(self, query: str, **values: object) -> CursorResult[Any]:
        return self.connection.execute(text(query), {"schema": self._schema, **values})

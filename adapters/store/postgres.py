"""A ledger in PostgreSQL: one schema, for any number of servers and command-line users."""

import psycopg
from sqlalchemy import URL, Connection, create_engine, make_url
from sqlalchemy.exc import ArgumentError

from clearledger.adapters.store import store
from clearledger.adapters.store.schema import events, merkle_leaves
from clearledger.adapters.store.store import Purpose, Store
from clearledger.domain.refusal import Code, Refusal

# A server that has gone silent is given up within about a minute. A URL's own settings come first.
_DEFAULTS = {
    "connect_timeout": "10",
    "keepalives_idle": "30",
    "keepalives_interval": "10",
    "keepalives_count": "3",
    "tcp_user_timeout": "60000",
    "application_name": "clearledger",
    "client_encoding": "utf8",
}
_SECRETS = ("password", "sslpassword")
_LOGS = {events.name: "id", merkle_leaves.name: "position"}
_REFUSE = "RAISE EXCEPTION 'the log is append-only' USING ERRCODE = 'integrity_constraint_violation'"


def _url(location: str) -> URL:
    """An unescaped @ or / would put a piece of the password where a host's name is expected, and so into messages."""
    try:
        url = make_url(location)
        if location.count("@") > 1 or "@" in f"{url.database}{url.host}":
            raise ValueError
    except (ArgumentError, ValueError):
        fix = "Write it as postgresql://user:password@host:5432/database, with any @ in a name or password as %40."
        raise Refusal(Code.NO_LEDGER, "The PostgreSQL URL cannot be read.", fix) from None
    return url.set(drivername="postgresql+psycopg", query={**_DEFAULTS, **url.query})


class PostgresStore(Store):
    def __init__(self, location: str) -> None:
        url = _url(location)
        self._secrets = [str(each) for each in (url.password, *(url.query.get(name) for name in _SECRETS)) if each]
        place = f"{url.host or ''}{f':{url.port}' if url.port else ''}/{url.database or ''}"
        engine = create_engine(url, pool_pre_ping=True, pool_size=5, max_overflow=35, hide_parameters=True)
        super().__init__(f"postgresql://{place}", engine)

    def guard(self, connection: Connection) -> None:
        run = connection.exec_driver_sql
        run(f"CREATE OR REPLACE FUNCTION log_refuse() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN {_REFUSE}; END $$")
        for table, key in _LOGS.items():
            run(
                f"CREATE OR REPLACE FUNCTION {table}_no_gap() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN "
                f"IF NEW.{key} <> coalesce((SELECT max({key}) FROM {table}), 0) + 1 THEN {_REFUSE}; END IF; "
                "RETURN NEW; END $$"
            )
            for name, when in (
                (
                    f"{table}_no_change",
                    f"UPDATE OR DELETE OR TRUNCATE ON {table} EXECUTE FUNCTION log_refuse()",
                ),
                (f"{table}_no_gap", f"INSERT ON {table} FOR EACH ROW EXECUTE FUNCTION {table}_no_gap()"),
            ):
                run(f"DROP TRIGGER IF EXISTS {name} ON {table}")
                run(f"CREATE TRIGGER {name} BEFORE {when}")
        # Packed columns are compressed already.
        run(f"ALTER TABLE {events.name} ALTER state SET STORAGE EXTERNAL")

    def is_guarded(self, connection: Connection) -> bool:
        tables = ", ".join(f"to_regclass('{table}')" for table in _LOGS)
        held = connection.exec_driver_sql(
            f"SELECT tgname FROM pg_trigger WHERE tgenabled <> 'D' AND tgrelid IN ({tables})"
        )
        return set(held.scalars()) >= {f"{table}_{guard}" for table in _LOGS for guard in ("no_change", "no_gap")}

    def _tables(self, connection: Connection) -> list[str]:
        return list(
            connection.exec_driver_sql("SELECT tablename FROM pg_tables WHERE schemaname = current_schema()").scalars()
        )

    def _begin(self, connection: Connection, purpose: Purpose) -> None:
        run = connection.exec_driver_sql
        writes = purpose in ("write", "create")
        # A writer must see what was committed while it waited for the lock, and a reader one state throughout.
        run("SET TRANSACTION ISOLATION LEVEL " + ("READ COMMITTED" if writes else "REPEATABLE READ, READ ONLY"))
        run(f"SET LOCAL lock_timeout = {int(store.LOCK_WAIT_SECONDS * 1000)}")
        if not writes:
            return
        run("SELECT set_config('synchronous_commit', 'on', true) WHERE current_setting('synchronous_commit') = 'off'")
        if purpose == "create":
            run("SELECT pg_advisory_xact_lock(hashtext('clearledger ' || current_schema()))")
        if run(
            f"SELECT 1 FROM pg_attribute WHERE attrelid = to_regclass('{events.name}') AND attname = 'originator_id'"
        ).scalar():
            run(f"LOCK TABLE {events.name} IN EXCLUSIVE MODE")
            # A rollback does not give back the numbers that it drew.
            last = f"coalesce(max(id), 0) + 1, false) FROM {events.name}"
            run(f"SELECT setval(pg_get_serial_sequence('{events.name}', 'id'), {last}")

    def _failure(self, error: BaseException, committing: bool) -> Refusal:
        while not isinstance(error, psycopg.Error) and (cause := error.__cause__ or error.__context__):
            error = cause
        state = getattr(error, "sqlstate", None) or ""
        text = (str(error).splitlines() or ["no reason given"])[0]
        for secret in self._secrets:
            text = text.replace(secret, "***")
        if state in ("55P03", "40P01"):
            return self._busy()
        if state in ("25006", "42501"):
            fix = "Nothing was recorded. Connect to the primary server, in a database role that may do this."
        elif not isinstance(error, psycopg.OperationalError) or state.startswith("53"):
            fix = "Nothing was recorded. Show this to whoever runs the database."
        elif committing:
            fix = (
                "The command may or may not have been recorded. When the server is back, look in `clearledger history`."
            )
        else:
            fix = "Nothing was recorded. Check the URL, and that the server is running and can be reached."
        return Refusal(Code.STORAGE_FAILED, f"{self.name} cannot be used: {text.rstrip('.')}.", fix)

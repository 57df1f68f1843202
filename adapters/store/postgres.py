"""A ledger in PostgreSQL: one schema, for any number of servers and command-line users."""

from sqlalchemy import Connection, create_engine

from clearledger.adapters.store import store
from clearledger.adapters.store.postgres_address import printable_name, settings_of
from clearledger.adapters.store.postgres_failures import driver_error, fix_for, is_busy, reason_of
from clearledger.adapters.store.postgres_tables import PostgresTables
from clearledger.adapters.store.store import Purpose, Store
from clearledger.adapters.store.tables import Tables
from clearledger.domain.refusal import Code, Refusal

# A server that has gone silent is given up within about a minute. A URL's own settings come first.
_DEFAULTS = {
    "connect_timeout": "10",
    "keepalives_idle": "30",
    "keepalives_interval": "10",
    "keepalives_count": "3",
    "tcp_user_timeout": "60000",
    "application_name": "clearledger",
}
# No statement is prepared, since a pooler may give each transaction another session.
_FIXED = {"client_encoding": "utf8", "prepare_threshold": None}
_SECRET_SETTINGS = ("password", "sslpassword")
# SQL_ASCII converts nothing, so UTF-8 passes through it whole.
_ENCODINGS = ("UTF8", "SQL_ASCII")

_SCHEMA_AND_TIMEOUT = "SELECT pg_catalog.current_schema(), pg_catalog.set_config('lock_timeout', %s, true)"
_COMMIT_DURABLY = (
    "SELECT pg_catalog.set_config('synchronous_commit', 'on', true) "
    "WHERE pg_catalog.current_setting('synchronous_commit') = 'off'"
)


class PostgresStore(Store):
    def __init__(self, location: str) -> None:
        settings = settings_of(location)
        self._secrets = [settings[name] for name in _SECRET_SETTINGS if settings.get(name)]
        engine = create_engine(
            "postgresql+psycopg://",
            connect_args={**_DEFAULTS, **settings, **_FIXED},
            pool_pre_ping=True,
            pool_size=5,
            max_overflow=35,
            hide_parameters=True,
        )
        super().__init__(printable_name(settings), engine)

    def _begin(self, connection: Connection, purpose: Purpose) -> Tables:
        run = connection.exec_driver_sql
        writes = purpose in ("write", "create")
        if writes:
            # A writer must see what was committed while it waited for the lock.
            run("SET TRANSACTION ISOLATION LEVEL READ COMMITTED")
            run(_COMMIT_DURABLY)
        else:
            run("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
        milliseconds = int(store.LOCK_WAIT_SECONDS * 1000)
        schema = run(_SCHEMA_AND_TIMEOUT, (str(milliseconds),)).scalar()
        # From here on, SQLAlchemy qualifies every table with the ledger's schema, and the library's tables too.
        connection.execution_options(schema_translate_map={None: schema})
        tables = PostgresTables(connection, writes)
        if purpose in ("look", "create") and not tables.names():
            self._require_unicode(connection)
        if purpose == "create":
            tables.lock_schema(self._lock_wait())
        return tables

    def _require_unicode(self, connection: Connection) -> None:
        """Refuses to start a ledger where a name in another alphabet could not be recorded."""
        encoding = connection.exec_driver_sql("SHOW server_encoding").scalar()
        if encoding not in _ENCODINGS:
            cause = f"{self.name} is in the encoding {encoding}, which cannot hold every name."
            fix = "Use a database made with: CREATE DATABASE ledger ENCODING 'UTF8' LOCALE 'C' TEMPLATE template0."
            raise Refusal(Code.STORAGE_FAILED, cause, fix)

    def _failure(self, error: BaseException, committing: bool) -> Refusal:
        error = driver_error(error)
        if is_busy(error):
            return self._busy()
        reason = reason_of(error)
        for secret in self._secrets:
            reason = reason.replace(secret, "***")
        fix = fix_for(error, committing)
        return Refusal(Code.STORAGE_FAILED, f"{self.name} cannot be used: {reason.rstrip('.')}.", fix)

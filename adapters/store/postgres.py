"""A ledger in PostgreSQL: one schema, for any number of servers and command-line users."""

import psycopg
from sqlalchemy import URL, Connection, create_engine, make_url
from sqlalchemy.exc import ArgumentError

from clearledger.adapters.store import store
from clearledger.adapters.store.postgres_tables import INSUFFICIENT_PRIVILEGE, PostgresTables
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
    "client_encoding": "utf8",
}
_SECRET_SETTINGS = ("password", "sslpassword")

# PostgreSQL's codes for errors.
_LOCK_NOT_AVAILABLE = "55P03"
_DEADLOCK = "40P01"
_READ_ONLY_TRANSACTION = "25006"
_INSUFFICIENT_RESOURCES = "53"

_SCHEMA_AND_TIMEOUT = "SELECT pg_catalog.current_schema(), pg_catalog.set_config('lock_timeout', %s, true)"
_COMMIT_DURABLY = (
    "SELECT pg_catalog.set_config('synchronous_commit', 'on', true) "
    "WHERE pg_catalog.current_setting('synchronous_commit') = 'off'"
)
_LOCK_FOR_CREATING = "SELECT pg_catalog.pg_advisory_xact_lock(pg_catalog.hashtext(%s))"


def _url(location: str) -> URL:
    fix = "Write it as postgresql://user:password@host:5432/database, with any @ in a name or password as %40."
    unreadable = Refusal(Code.NO_LEDGER, "The PostgreSQL URL cannot be read.", fix)
    try:
        url = make_url(location)
    except (ArgumentError, ValueError):
        raise unreadable from None
    # An unescaped @ or / would put a piece of the password where a host's name is expected, and so into messages.
    if location.count("@") > 1 or "@" in f"{url.database}{url.host}":
        raise unreadable
    return url.set(drivername="postgresql+psycopg", query={**_DEFAULTS, **url.query})


def _printable_name(url: URL) -> str:
    server = url.host or ""
    if url.port:
        server += f":{url.port}"
    return f"postgresql://{server}/{url.database or ''}"


def _driver_error(error: BaseException) -> BaseException:
    """Returns the driver's own error from a chain of errors, or else the first of the chain."""
    while not isinstance(error, psycopg.Error):
        cause = error.__cause__ or error.__context__
        if cause is None:
            break
        error = cause
    return error


class PostgresStore(Store):
    def __init__(self, location: str) -> None:
        url = _url(location)
        secrets = [url.password, *(url.query.get(name) for name in _SECRET_SETTINGS)]
        self._secrets = [str(secret) for secret in secrets if secret]
        engine = create_engine(url, pool_pre_ping=True, pool_size=5, max_overflow=35, hide_parameters=True)
        super().__init__(_printable_name(url), engine)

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
        tables = PostgresTables(connection)
        if purpose == "create":
            with self._lock_wait().watching(tables.interrupt):
                run(_LOCK_FOR_CREATING, (f"clearledger {schema}",))
        return tables

    def _failure(self, error: BaseException, committing: bool) -> Refusal:
        error = _driver_error(error)
        state = getattr(error, "sqlstate", None) or ""
        if state in (_LOCK_NOT_AVAILABLE, _DEADLOCK):
            return self._busy()
        reason = str(error).partition("\n")[0] or "no reason given"
        for secret in self._secrets:
            reason = reason.replace(secret, "***")
        if state in (_READ_ONLY_TRANSACTION, INSUFFICIENT_PRIVILEGE):
            fix = "Nothing was recorded. Connect to the primary server, in a database role that may do this."
        elif not isinstance(error, psycopg.OperationalError) or state.startswith(_INSUFFICIENT_RESOURCES):
            fix = "Nothing was recorded. Show this to whoever runs the database."
        elif committing:
            fix = (
                "The command may or may not have been recorded. When the server is back, look in `clearledger history`."
            )
        else:
            fix = "Nothing was recorded. Check the URL, and that the server is running and can be reached."
        return Refusal(Code.STORAGE_FAILED, f"{self.name} cannot be used: {reason.rstrip('.')}.", fix)

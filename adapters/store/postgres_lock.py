"""Waiting for PostgreSQL's write lock, and having the server take it back from a writer that has vanished."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from threading import Event, Thread
from typing import Any

import psycopg
from sqlalchemy import Connection
from sqlalchemy.exc import DBAPIError

from clearledger.adapters.store.lock_wait import LockWait
from clearledger.adapters.store.postgres_failures import QUERY_CANCELED, driver_error, reason_of, state_of
from clearledger.domain.refusal import Code, Refusal

# This is less than the wait for the lock, so that the next writer outlasts one that has vanished.
SILENCE_SECONDS = 60.0

# The settings last for one transaction, so they are safe behind a pooler. A stricter limit of the database's is kept.
# Those for TCP cover a writer that vanishes in the middle of a statement, when its session does not count as idle.
_LIMIT_SILENCE = """
    SELECT milliseconds,
        pg_catalog.set_config('idle_in_transaction_session_timeout', milliseconds::text, true),
        pg_catalog.set_config('tcp_user_timeout', '60000', true),
        pg_catalog.set_config('tcp_keepalives_idle', '30', true),
        pg_catalog.set_config('tcp_keepalives_interval', '10', true),
        pg_catalog.set_config('tcp_keepalives_count', '3', true)
    FROM (
        SELECT (1000 * LEAST(%s, NULLIF(seconds, 0)))::integer AS milliseconds
        FROM EXTRACT(epoch FROM pg_catalog.current_setting('idle_in_transaction_session_timeout')::interval) AS seconds
    ) AS silence
"""


@contextmanager
def waiting_for_lock(connection: Connection, wait: LockWait) -> Iterator[None]:
    """Surrounds one long wait. Short tries would lose the writer its place in the queue."""
    driver: Any = connection.connection.driver_connection

    def interrupt() -> None:
        with suppress(psycopg.Error):
            driver.cancel_safe(timeout=2)

    try:
        with wait.watching(interrupt):
            yield
    except DBAPIError as wrapped:
        error = driver_error(wrapped)
        if state_of(error) != QUERY_CANCELED:
            raise
        cause = f"Another writer holds {wait.ledger}, and the database ended the wait for it: {reason_of(error)}."
        fix = "Try again when it has finished, or have statement_timeout raised for this role."
        raise Refusal(Code.LEDGER_BUSY, cause, fix) from None


@contextmanager
def heartbeat(connection: Connection) -> Iterator[None]:
    """Has the server end this transaction if it falls silent, and speaks up for as long as the process runs.

    A sound writer may go for minutes with no statement of its own, while it reads a large file.
    """
    milliseconds = connection.exec_driver_sql(_LIMIT_SILENCE, (SILENCE_SECONDS,)).scalar_one()
    # The driver lets threads share a connection, one statement at a time.
    driver: Any = connection.connection.driver_connection
    over = Event()
    failures: list[psycopg.Error] = []

    def beat() -> None:
        try:
            while not over.wait(milliseconds / 1000 / 6):
                driver.execute("SELECT")
        except psycopg.Error as error:
            failures.append(error)

    beating = Thread(target=beat, name="heartbeat", daemon=True)
    beating.start()
    try:
        yield
    except (DBAPIError, psycopg.Error) as error:
        # The server gives its reason for ending a session only once, and the other thread may have been told.
        if state_of(driver_error(error)) or not failures:
            raise
    finally:
        over.set()
        beating.join()
    if failures:
        # The transaction is lost, and committing it would roll it back with no error.
        raise failures[0] from None

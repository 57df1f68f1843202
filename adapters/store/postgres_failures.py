"""What each of PostgreSQL's errors means to the person who ran the command."""

import psycopg

# PostgreSQL's codes for errors.
INSUFFICIENT_PRIVILEGE = "42501"
QUERY_CANCELED = "57014"
_LOCK_NOT_AVAILABLE = "55P03"
_DEADLOCK = "40P01"
_READ_ONLY_TRANSACTION = "25006"
_IDLE_IN_TRANSACTION = "25P03"
_UNTRANSLATABLE_CHARACTER = "22P05"
_INSUFFICIENT_RESOURCES = "53"
# No transaction here can fail to serialize, except on a replica that must apply the primary's changes.
_SERIALIZATION_FAILURE = "40001"

_REPLICA_FIX = (
    "The replica had to apply the primary's changes, which ended this read. Ask again, or ask the primary. "
    "If it goes on, have hot_standby_feedback turned on or max_standby_streaming_delay raised."
)
_FIXES = {
    _READ_ONLY_TRANSACTION: (
        "Connect to the primary server, in a database role that may write. "
        "With several hosts, add target_session_attrs=read-write."
    ),
    INSUFFICIENT_PRIVILEGE: (
        "Connect to the primary server, in a database role that may do this. "
        "Reading needs SELECT on the ledger's tables, and writing needs INSERT too."
    ),
    QUERY_CANCELED: "The database stopped a statement. Try again, or have statement_timeout raised for this role.",
    _IDLE_IN_TRANSACTION: (
        "The database heard nothing from this program for longer than idle_in_transaction_session_timeout, "
        "as happens when a machine sleeps. Run the command again."
    ),
    _UNTRANSLATABLE_CHARACTER: (
        "The database's encoding cannot hold that text. Export the ledger, and restore it into a database in UTF8."
    ),
}


def driver_error(error: BaseException) -> BaseException:
    """Returns the error that the server itself sent, or else the driver's, or else the first of the chain."""
    chain = [error]
    while cause := chain[-1].__cause__ or chain[-1].__context__:
        chain.append(cause)
    from_driver = [each for each in chain if isinstance(each, psycopg.Error)]
    from_server = [each for each in from_driver if each.sqlstate]
    if from_server:
        return from_server[-1]
    if from_driver:
        return from_driver[0]
    return chain[-1]


def state_of(error: BaseException) -> str:
    return getattr(error, "sqlstate", None) or ""


def reason_of(error: BaseException) -> str:
    return str(error).partition("\n")[0] or "no reason given"


def is_busy(error: BaseException) -> bool:
    return state_of(error) in (_LOCK_NOT_AVAILABLE, _DEADLOCK) and not _is_recovery_conflict(error)


def fix_for(error: BaseException, committing: bool) -> str:
    state = state_of(error)
    if _is_recovery_conflict(error):
        return f"Nothing was recorded. {_REPLICA_FIX}"
    if state in _FIXES:
        return f"Nothing was recorded. {_FIXES[state]}"
    if not isinstance(error, psycopg.OperationalError) or state.startswith(_INSUFFICIENT_RESOURCES):
        return "Nothing was recorded. Show this to whoever runs the database."
    if committing:
        return "The command may or may not have been recorded. When the server is back, look in `clearledger history`."
    return "Nothing was recorded. Check the URL, and that the server is running and can be reached."


def _is_recovery_conflict(error: BaseException) -> bool:
    """A replica reports some conflicts as deadlocks. Only the function that raised one tells them apart."""
    if state_of(error) == _DEADLOCK and isinstance(error, psycopg.Error):
        return error.diag.source_function != "DeadLockReport"
    return state_of(error) == _SERIALIZATION_FAILURE

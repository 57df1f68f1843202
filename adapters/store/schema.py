"""The ledger's tables. On PostgreSQL, each connection qualifies their names with the ledger's schema."""

from datetime import UTC, datetime, timedelta

from sqlalchemy import BigInteger, Column, Index, Integer, LargeBinary, MetaData, Table, Text

FORMAT = 2

metadata = MetaData()
_Position = BigInteger().with_variant(Integer(), "sqlite")
# Compared byte by byte, whatever the database's language.
_Text = Text().with_variant(Text(collation="C"), "postgresql")

ledger_format = Table("clearledger_format", metadata, Column("version", Integer, nullable=False))

# eventsourcing defines and creates this one. It is described again here so that a reader need not import it.
_library = MetaData()
events = Table(
    "events",
    _library,
    Column("id", _Position),
    Column("originator_id"),
    Column("originator_version", BigInteger),
    Column("topic", Text),
    Column("state", LargeBinary),
)

merkle_leaves = Table(
    "merkle_leaves",
    metadata,
    Column("position", _Position, primary_key=True, autoincrement=False),
    Column("leaf", LargeBinary, nullable=False),
)

# The index is derived: every column of it comes from the stored events.
event_index = Table(
    "event_index",
    metadata,
    Column("position", _Position, primary_key=True, autoincrement=False),
    Column("kind", _Text, nullable=False),
    Column("stream", _Text, nullable=False),
    Column("stream_version", BigInteger, nullable=False),
    Column("effective", BigInteger, nullable=False),
    Column("known", BigInteger, nullable=False),
    Column("actor", _Text, nullable=False),
    Column("command_id", _Text, nullable=False),
    Index("by_kind", "kind", "effective", "position"),
    Index("by_stream", "stream", "kind", "effective", "position"),
    Index("by_known", "known", "position"),
    Index("by_actor", "actor", "position"),
    Index("by_command", "command_id"),
)

event_subjects = Table(
    "event_subjects",
    metadata,
    Column("subject", _Text, primary_key=True),
    Column("kind", _Text, primary_key=True),
    Column("position", _Position, primary_key=True),
    sqlite_with_rowid=False,
)

# A kind with no row here is at version 1.
index_versions = Table(
    "clearledger_index_versions",
    metadata,
    Column("kind", _Text, primary_key=True),
    Column("version", Integer, nullable=False),
)

# What was outstanding at a position. It is derived too, and `body_at` is the position of the row that holds its body.
carried_forward = Table(
    "clearledger_carried_forward",
    metadata,
    Column("edition", _Text, primary_key=True),
    Column("name", _Text, primary_key=True),
    Column("position", BigInteger, primary_key=True),
    Column("time", BigInteger, nullable=False),
    Column("body_at", BigInteger, nullable=False),
    Column("body", LargeBinary),
)

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def microseconds(instant: datetime) -> int:
    return (instant - _EPOCH) // timedelta(microseconds=1)


def instant(microseconds: int) -> datetime:
    return _EPOCH + timedelta(microseconds=microseconds)

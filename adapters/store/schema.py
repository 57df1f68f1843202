"""The tables beside the library's own, and the guards on the log."""

from datetime import UTC, datetime, timedelta

from sqlalchemy import BigInteger, Column, Index, Integer, LargeBinary, MetaData, Table, Text, column, table

FORMAT = 1
INDEX_NAME = "index"

metadata = MetaData()
_Position = BigInteger().with_variant(Integer(), "sqlite")
# Compared byte by byte, whatever the database's language.
_Text = Text().with_variant(Text(collation="C"), "postgresql")

ledger_format = Table("clearledger_format", metadata, Column("version", Integer, nullable=False))

# The library's own tables, as far as we read them.
events = table(
    "events", *map(column, ("id", "originator_id", "originator_version", "topic")), column("state", LargeBinary)
)
tracking = table("tracking", column("application_name"), column("notification_id"))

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

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def microseconds(instant: datetime) -> int:
    return (instant - _EPOCH) // timedelta(microseconds=1)


def instant(microseconds: int) -> datetime:
    return _EPOCH + timedelta(microseconds=microseconds)

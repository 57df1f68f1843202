"""The eventsourcing application, bound to one transaction."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any
from uuid import UUID

from eventsourcing.application import Application
from eventsourcing.persistence import InfrastructureFactory, Mapper, Notification, StoredEvent
from eventsourcing.utils import Environment, EnvType
from eventsourcing_sqlalchemy.datastore import SQLAlchemyDatastore
from eventsourcing_sqlalchemy.factory import SQLAlchemyFactory
from eventsourcing_sqlalchemy.recorders import SQLAlchemyApplicationRecorder
from sqlalchemy import Connection, select
from sqlalchemy.orm import Session

from clearledger.adapters.store.mapper import EntryMapper
from clearledger.adapters.store.schema import events, merkle_leaves
from clearledger.adapters.store.stored_bytes import require_leaf


class _SessionDatastore(SQLAlchemyDatastore):
    """A datastore that only ever uses the session that it was given.

    The library keeps its open transaction in one variable for the whole process, so a write to one ledger could
    otherwise land in another.
    """

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.engine = session.get_bind().engine

    @contextmanager
    def transaction(self, commit: bool) -> Iterator[Session]:  # type: ignore[override]
        """Flushes the session. Committing, and reporting the driver's errors, are left to the store."""
        yield self._session
        self._session.flush()


class _LedgerRecorder(SQLAlchemyApplicationRecorder):
    """The library's recorder, made to check what it reads and to leave locking and numbering to the store."""

    def __init__(self, session: Session, connection: Connection) -> None:
        super().__init__(_SessionDatastore(session), events_table_name=events.name)
        self._connection = connection

    def _insert_stored_events(
        self, session: Session, stored_events: Sequence[StoredEvent], **options: Any
    ) -> Sequence[int]:
        """Numbers the events from the position `after`, since a sequence would leave a gap after each rollback."""
        records = [
            self.events_record_cls(
                id=position,
                originator_id=stored.originator_id,
                originator_version=stored.originator_version,
                topic=stored.topic,
                state=stored.state,
            )
            for position, stored in enumerate(stored_events, options["after"] + 1)
        ]
        session.add_all(records)
        self._notify_channel(session)
        return [record.id for record in records]

    def select_notifications(self, *arguments: Any, **options: Any) -> list[Notification]:
        notifications = super().select_notifications(*arguments, **options)
        for notification in notifications:
            self._check(notification.id, notification.state)
        return notifications

    def select_events(self, *arguments: Any, **options: Any) -> list[StoredEvent]:
        stored_events = super().select_events(*arguments, **options)
        columns = self.events_record_cls.__table__.c
        for stored in stored_events:
            in_stream = columns.originator_id == stored.originator_id
            query = select(columns.id).where(in_stream, columns.originator_version == stored.originator_version)
            self._check(self._connection.execute(query).scalar_one(), stored.state)
        return stored_events

    def _check(self, position: int, state: bytes) -> None:
        leaf = self._connection.scalar(select(merkle_leaves.c.leaf).where(merkle_leaves.c.position == position))
        require_leaf(position, state, leaf)


class LedgerApplication(Application[UUID]):
    """The library's view of a ledger: its event store, recorder and notification log."""

    name = "ledger"
    log_section_size = 256
    recorder: SQLAlchemyApplicationRecorder

    def __init__(self, connection: Connection) -> None:
        # The session joins the connection's transaction, and never commits it.
        self._session = Session(connection, join_transaction_mode="rollback_only")
        self._connection = connection
        super().__init__()

    def construct_env(self, name: str, env: EnvType | None = None) -> Environment:
        # The process's environment is ignored, since its variables may be meant for another application.
        return Environment(name, {})

    def construct_factory(self, env: Environment) -> InfrastructureFactory[Any]:
        return SQLAlchemyFactory(env)

    def construct_mapper(self) -> Mapper[UUID]:
        return EntryMapper()

    def construct_recorder(self) -> SQLAlchemyApplicationRecorder:
        return _LedgerRecorder(self._session, self._connection)

"""The eventsourcing application, bound to one transaction."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from uuid import UUID

from eventsourcing.application import Application
from eventsourcing.persistence import InfrastructureFactory, Mapper
from eventsourcing.utils import Environment, EnvType
from eventsourcing_sqlalchemy.datastore import SQLAlchemyDatastore
from eventsourcing_sqlalchemy.factory import SQLAlchemyFactory
from eventsourcing_sqlalchemy.recorders import SQLAlchemyProcessRecorder
from sqlalchemy import Connection
from sqlalchemy.orm import Session

from clearledger.adapters.store.mapper import EntryMapper
from clearledger.adapters.store.schema import events, tracking


class _SessionDatastore(SQLAlchemyDatastore):
    """The library keeps its open transaction in one variable for the whole process, so that a write to
    one ledger could land in another. This datastore only ever uses the session that it was given."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.engine = session.get_bind().engine

    @contextmanager
    def transaction(self, commit: bool) -> Iterator[Session]:  # type: ignore[override]
        """The store commits, and tells of the driver's errors."""
        yield self._session
        self._session.flush()


class LedgerApplication(Application[UUID]):
    name = "ledger"
    log_section_size = 256
    recorder: SQLAlchemyProcessRecorder

    def __init__(self, connection: Connection) -> None:
        # The session joins the connection's transaction, and never commits it.
        self._session = Session(connection, join_transaction_mode="rollback_only")
        super().__init__()

    def construct_env(self, name: str, env: EnvType | None = None) -> Environment:
        # Not the process's environment: variables meant for another application must not reach this one.
        return Environment(name, {})

    def construct_factory(self, env: Environment) -> InfrastructureFactory[Any]:
        return SQLAlchemyFactory(env)

    def construct_mapper(self) -> Mapper[UUID]:
        return EntryMapper()

    def construct_recorder(self) -> SQLAlchemyProcessRecorder:
        return SQLAlchemyProcessRecorder(
            _SessionDatastore(self._session), events_table_name=events.name, tracking_table_name=tracking.name
        )

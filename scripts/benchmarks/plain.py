"""The peer that our store is built on: `eventsourcing` as its manual uses it, on a SQLite file."""

from eventsourcing.domain import Aggregate, event

STORES = {
    "SQLAlchemy": {"PERSISTENCE_MODULE": "eventsourcing_sqlalchemy", "SQLALCHEMY_URL": "sqlite:///plain-alchemy.db"},
    "its own SQLite module": {"PERSISTENCE_MODULE": "eventsourcing.sqlite", "SQLITE_DBNAME": "plain-own.db"},
}


class Account(Aggregate):
    @event("Observed")
    def observe(self, time: str, amount: str) -> None:
        self.amount = amount

"""The event store: eventsourcing and SQLAlchemy, on SQLite or PostgreSQL."""

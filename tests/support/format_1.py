"""The kept ledger of format 1, in either store. The DDL is what format 1 made in PostgreSQL, and must never change."""

import lzma
import sqlite3
from contextlib import closing
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from uuid import UUID

import psycopg
from databases import sql

KEPT = Path(__file__).parents[1] / "formats/1"
SIGNED = {"checkpoint": KEPT / "checkpoint", "key": KEPT / "key.pub"}

_TABLES = """
CREATE TABLE events (
    id bigserial PRIMARY KEY, originator_id uuid NOT NULL, originator_version bigint NOT NULL,
    topic text NOT NULL, state bytea NOT NULL
);
CREATE UNIQUE INDEX events_aggregate_idx ON events (originator_id, originator_version);
ALTER TABLE events ALTER state SET STORAGE EXTERNAL;
CREATE TABLE merkle_leaves (position bigint PRIMARY KEY, leaf bytea NOT NULL);
CREATE TABLE event_index (
    position bigint PRIMARY KEY, kind text COLLATE "C" NOT NULL, stream text COLLATE "C" NOT NULL,
    stream_version bigint NOT NULL, effective bigint NOT NULL, known bigint NOT NULL,
    actor text COLLATE "C" NOT NULL, command_id text COLLATE "C" NOT NULL
);
CREATE INDEX by_kind ON event_index (kind, effective, position);
CREATE INDEX by_stream ON event_index (stream, kind, effective, position);
CREATE INDEX by_known ON event_index (known, position);
CREATE INDEX by_actor ON event_index (actor, position);
CREATE INDEX by_command ON event_index (command_id);
CREATE TABLE event_subjects (
    subject text COLLATE "C", kind text COLLATE "C", position bigint, PRIMARY KEY (subject, kind, position)
);
CREATE TABLE tracking (application_name varchar(32) PRIMARY KEY, notification_id bigint);
CREATE TABLE clearledger_format (version integer NOT NULL);
"""
_GUARDS = """
CREATE FUNCTION log_refuse() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
    RAISE EXCEPTION 'the log is append-only' USING ERRCODE = 'integrity_constraint_violation'; END $$;
CREATE FUNCTION events_no_gap() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
    IF NEW.id <> coalesce((SELECT max(id) FROM events), 0) + 1 THEN
    RAISE EXCEPTION 'the log is append-only' USING ERRCODE = 'integrity_constraint_violation'; END IF;
    RETURN NEW; END $$;
CREATE FUNCTION merkle_leaves_no_gap() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
    IF NEW.position <> coalesce((SELECT max(position) FROM merkle_leaves), 0) + 1 THEN
    RAISE EXCEPTION 'the log is append-only' USING ERRCODE = 'integrity_constraint_violation'; END IF;
    RETURN NEW; END $$;
CREATE TRIGGER events_no_change BEFORE UPDATE OR DELETE OR TRUNCATE ON events EXECUTE FUNCTION log_refuse();
CREATE TRIGGER events_no_gap BEFORE INSERT ON events FOR EACH ROW EXECUTE FUNCTION events_no_gap();
CREATE TRIGGER merkle_leaves_no_change BEFORE UPDATE OR DELETE OR TRUNCATE ON merkle_leaves
    EXECUTE FUNCTION log_refuse();
CREATE TRIGGER merkle_leaves_no_gap BEFORE INSERT ON merkle_leaves FOR EACH ROW EXECUTE FUNCTION merkle_leaves_no_gap();
"""
TABLES = ("events", "merkle_leaves", "event_index", "event_subjects", "tracking", "clearledger_format")


@cache
def _kept_file():
    return lzma.decompress((KEPT / "ledger.db.xz").read_bytes())


@cache
def kept_rows(table):
    with TemporaryDirectory() as folder:
        file = Path(folder) / "kept.db"
        file.write_bytes(_kept_file())
        with closing(sqlite3.connect(file)) as connection:
            return connection.execute(f"SELECT * FROM {table}").fetchall()


def put_format_1(location):
    """Puts the kept ledger at this location, and returns its last position."""
    if location == "ledger.db":
        Path(location).write_bytes(_kept_file())
        return len(kept_rows("events"))
    with psycopg.connect(location) as connection:
        connection.execute(_TABLES)
        for table in TABLES:
            with connection.cursor().copy(f"COPY {table} FROM STDIN") as copy:
                for row in kept_rows(table):
                    if table == "events":
                        row = (row[0], UUID(bytes=row[1]), *row[2:])
                    copy.write_row(row)
        connection.execute("SELECT setval('events_id_seq', max(id)) FROM events")
        connection.execute(_GUARDS)
    return len(kept_rows("events"))


def format_of(location):
    ((number,),) = sql(location, "SELECT version FROM clearledger_format")
    return number


def fingerprint(location):
    """Something that any write would change."""
    if location == "ledger.db":
        log = Path("ledger.db-wal")
        return Path(location).read_bytes(), log.read_bytes() if log.exists() else b""
    relations = "SELECT relname, xmin::text FROM pg_class WHERE relnamespace = current_schema()::regnamespace"
    functions = "SELECT proname, xmin::text FROM pg_proc WHERE pronamespace = current_schema()::regnamespace"
    rows = [f"SELECT count(*), sum(xmin::text::bigint) FROM {table}" for table in TABLES if table != "tracking"]
    return [sorted(sql(location, query)) for query in (relations, functions, *rows)]

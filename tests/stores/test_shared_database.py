"""A ledger in a PostgreSQL database that has other applications, roles and views in it."""

import re

import psycopg
import pytest
from databases import new_role, replica_of, sql, with_search_path
from format_1 import SIGNED, format_of, put_format_1
from house import House
from sqlalchemy import event

from clearledger import Ledger, Refusal
from clearledger.adapters.store import store
from clearledger.adapters.store.location import store_at
from clearledger.adapters.store.schema import FORMAT, metadata
from clearledger.domain.members.events import MemberRecorded

OUR_TABLES = ("events", *metadata.tables)
FUNCTIONS = ("log_refuse", "events_no_gap", "merkle_leaves_no_gap")
GRANTS = "SELECT relname, relowner, relacl::text FROM pg_class WHERE relnamespace = 'public'::regnamespace"


def grant(ledger, user="newcomer", **options):
    return ledger.run("user grant", user=user, role="auditor", **options)


def add_foreign_functions(url, schema):
    for name in FUNCTIONS:
        sql(url, f"CREATE FUNCTION {schema}.{name}() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NEW; END'")


def add_foreign_tables(url, schema, tables):
    for table in tables:
        sql(url, f"CREATE TABLE {schema}.{table} (id serial, originator_id int)")
        sql(url, f"INSERT INTO {schema}.{table} VALUES (41, 1)")


def contents(url, schema, tables):
    own = f"'{schema}'::regnamespace"
    queries = [
        f"SELECT oid, xmin::text FROM pg_class WHERE relnamespace = {own}",
        f"SELECT oid, prosrc FROM pg_proc WHERE pronamespace = {own}",
        f"SELECT sequencename, last_value FROM pg_sequences WHERE schemaname = '{schema}'",
        *(f"SELECT * FROM {schema}.{table}" for table in tables),
    ]
    return [sorted(sql(url, query)) for query in queries]


@pytest.mark.parametrize("start", ["init", "format 1"])
def test_another_application_later_on_the_search_path_is_never_named_or_touched(url, start):
    sql(url, "CREATE SCHEMA ledger; CREATE SCHEMA other")
    add_foreign_tables(url, "other", OUR_TABLES)
    add_foreign_functions(url, "other")
    before = contents(url, "other", OUR_TABLES)
    own = with_search_path(url, "ledger,other")
    statements = []
    with Ledger(own) as ledger:
        event.listen(ledger._store._engine, "before_cursor_execute", lambda _c, _k, text, *_: statements.append(text))
        with pytest.raises(Refusal, match="no-ledger"):
            ledger.verify()
        if start == "init":
            ledger.init()
        else:
            put_format_1(own)
        grant(ledger)
        sql(url, "DROP TABLE " + ", ".join(f"ledger.{table}" for table in OUR_TABLES[1:]))
        assert not ledger.verify().passed
        ledger.rebuild()
        grant(ledger, "another")
        assert ledger.verify().passed
    assert contents(url, "other", OUR_TABLES) == before
    unqualified = re.compile(rf"\b(FROM|JOIN|INTO|UPDATE|TABLE|ON)\s+({'|'.join(OUR_TABLES)})\b")
    assert len(statements) > 100
    assert [text for text in statements if unqualified.search(text)] == []


def test_another_applications_functions_in_the_same_schema_are_kept(url):
    add_foreign_functions(url, "public")
    bodies = "SELECT proname, prosrc FROM pg_proc WHERE proname IN " + str(FUNCTIONS)
    with House(url) as house:
        sql(url, "DROP TABLE clearledger_format")
        house.rebuild()
    assert sorted(sql(url, bodies)) == [(name, "BEGIN RETURN NEW; END") for name in sorted(FUNCTIONS)]


def test_a_migration_drops_the_old_functions_unless_another_application_has_taken_them_up(url):
    put_format_1(url)
    sql(url, "CREATE TABLE theirs (x int); CREATE TRIGGER t BEFORE DELETE ON theirs EXECUTE FUNCTION log_refuse()")
    sql(url, "CREATE OR REPLACE FUNCTION events_no_gap() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NEW; END'")
    with Ledger(url) as ledger:
        grant(ledger)
    left = sql(url, f"SELECT proname FROM pg_proc WHERE proname IN {FUNCTIONS} ORDER BY 1")
    assert left == [("events_no_gap",), ("log_refuse",)]


def test_another_applications_events_table_is_not_locked_and_its_sequence_is_not_set(url, monkeypatch):
    monkeypatch.setattr(store, "LOCK_WAIT_SECONDS", 0.2)
    add_foreign_tables(url, "public", ["events", "tracking"])
    before = contents(url, "public", ["events", "tracking"])
    with psycopg.connect(url) as theirs, Ledger(url) as ledger:
        theirs.execute("LOCK TABLE events IN ROW EXCLUSIVE MODE")
        for use in (ledger.init, ledger.rebuild, lambda: grant(ledger)):
            with pytest.raises(Refusal, match="not-a-ledger"):
                use()
    assert contents(url, "public", ["events", "tracking"]) == before


@pytest.mark.parametrize("table", ["event_index", "event_subjects", "merkle_leaves"])
def test_a_rebuild_leaves_another_applications_table_that_has_taken_one_of_our_names(url, table):
    with House(url) as house:
        sql(url, f"DROP TABLE {table}")
        add_foreign_tables(url, "public", [table])
        assert not house.verify().passed
        with pytest.raises(Refusal, match=f"{table} does not have the columns"):
            house.rebuild()
    assert sql(url, f"SELECT * FROM {table}") == [(41, 1)]


def test_the_guards_hold_in_a_schema_with_any_name_after_a_renaming_and_from_any_search_path(url):
    sql(url, 'CREATE SCHEMA "Odd ""one"" %s :x"')
    add_foreign_tables(url, "public", ["events"])
    with House(with_search_path(url, '"Odd ""one"" %s :x",public')) as house:
        house.members("A")
        house.rebuild()
    sql(url, 'ALTER SCHEMA "Odd ""one"" %s :x" RENAME TO renamed')
    with Ledger(with_search_path(url, "renamed")) as ledger:
        assert grant(ledger).positions
        assert ledger.verify().passed
    with pytest.raises(psycopg.IntegrityError, match="append-only"):
        sql(url, "INSERT INTO renamed.events SELECT 9999, originator_id, 99, topic, state FROM renamed.events LIMIT 1")


def test_a_rebuild_keeps_grants_and_views_and_no_reader_notices_it(url, monkeypatch):
    monkeypatch.setattr(store, "LOCK_WAIT_SECONDS", 0.2)
    with House(url) as house:
        house.members("A")
    role, as_reader = new_role(url)
    sql(url, f"GRANT SELECT ON ALL TABLES IN SCHEMA public TO {role}")
    for table in OUR_TABLES:
        sql(url, f"CREATE VIEW on_{table} AS SELECT * FROM {table}")
    before = sorted(sql(url, GRANTS))
    seen = []
    with Ledger(as_reader) as reader, Ledger(url) as owner, store_at(as_reader).reading() as begun_before:
        event.listen(owner._store._engine, "after_cursor_execute", lambda *_: seen.append(reader.show("members").rows))
        begun_before.latest(MemberRecorded)
        owner.rebuild()
        assert [entry.event.member for entry in begun_before.select(MemberRecorded, subjects=["member:A"])] == ["A"]
        assert reader.verify().passed
    assert {tuple(row["member"] for row in rows) for rows in seen} == {("A",)}
    assert sorted(sql(url, GRANTS)) == before


def test_a_rebuild_makes_lost_tables_keys_and_indexes_again_for_the_same_readers(url):
    indexes = "SELECT indexdef FROM pg_indexes WHERE schemaname = 'public' ORDER BY 1"
    role, as_reader = new_role(url)
    with House(url) as house, Ledger(as_reader) as reader:
        before = sql(url, indexes)
        sql(url, f"GRANT SELECT ON ALL TABLES IN SCHEMA public TO {role}")
        sql(url, "DROP TABLE event_subjects, merkle_leaves; DROP INDEX by_kind")
        sql(url, "ALTER TABLE event_index DROP CONSTRAINT event_index_pkey; INSERT INTO event_index TABLE event_index")
        house.rebuild()
        assert reader.verify().passed
    assert sql(url, indexes) == before


@pytest.fixture
def owned(url):
    """A format 1 ledger that an ordinary role owns: that role, and the address for it."""
    owner, as_owner = new_role(url)
    sql(url, f"GRANT CREATE ON SCHEMA public TO {owner}")
    put_format_1(as_owner)
    return owner, as_owner


def add_writer(url):
    writer, as_writer = new_role(url)
    sql(url, f"GRANT SELECT, INSERT ON ALL TABLES IN SCHEMA public TO {writer}")
    return writer, as_writer


@pytest.mark.parametrize("migrator", ["owner", "superuser"])
@pytest.mark.parametrize("readers", ["{role} WITH GRANT OPTION", "PUBLIC"])
def test_whoever_could_read_or_write_before_a_migration_still_can(url, owned, migrator, readers):
    owner, as_owner = owned
    _, as_writer = add_writer(url)
    role, as_reader = new_role(url)
    sql(url, "GRANT SELECT ON ALL TABLES IN SCHEMA public TO " + readers.format(role=role))
    before = set(sql(url, GRANTS))
    with Ledger(as_owner if migrator == "owner" else url) as ledger:
        grant(ledger)
    assert (format_of(url), before <= set(sql(url, GRANTS))) == (FORMAT, True)
    with Ledger(as_writer) as writer, Ledger(as_reader) as reader:
        assert grant(writer, "another").positions[-1] == reader.history(last=1).position
        with pytest.raises(Refusal, match="storage-failed"):
            grant(reader, "third")
    owners = "SELECT proowner::regrole::text FROM pg_proc WHERE pronamespace = 'public'::regnamespace"
    assert sql(url, f"{owners} UNION SELECT tableowner FROM pg_tables WHERE schemaname = 'public'") == [(owner,)]


@pytest.mark.parametrize("may_create", [False, True])
def test_a_writer_that_does_not_own_the_tables_is_told_who_must_migrate(url, owned, may_create):
    owner, as_owner = owned
    role, as_writer = add_writer(url)
    if may_create:
        sql(url, f"GRANT CREATE ON SCHEMA public TO {role}")
    with Ledger(as_writer) as writer, Ledger(as_owner) as owning:
        with pytest.raises(Refusal, match=f"(?s)is in format 1.*Run `clearledger rebuild` once as {owner}"):
            grant(writer)
        assert format_of(url) == 1
        owning.rebuild()
        assert grant(writer).positions


def test_a_format_1_ledger_is_read_by_a_role_that_can_only_select_and_on_a_replica(postgres, url):
    put_format_1(url)
    role, as_reader = new_role(url)
    sql(url, f"GRANT SELECT ON ALL TABLES IN SCHEMA public TO {role}")
    with replica_of(postgres, url) as replica:
        for number, location in enumerate((as_reader, replica)):
            with Ledger(location) as ledger:
                assert ledger.verify(**SIGNED).passed
                assert grant(ledger, dry_run=True).positions
                ledger.export(f"{number}.zip")
                with pytest.raises(Refusal, match="Connect to the primary"):
                    grant(ledger)
    assert format_of(url) == 1

"""PostgreSQL with a pooler, the fewest grants, time limits and a replica."""

import re
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest
from databases import replica_of, require, sql, wait_for, with_search_path
from format_1 import put_format_1
from house import ROOT, House
from pgbouncer import PGBOUNCER, pooled
from postgres_server import new_database
from worked import allocated_january

from clearledger import Ledger, Refusal
from clearledger.adapters.store import postgres_lock, store
from clearledger.adapters.store.location import store_at
from clearledger.adapters.store.writer import SqlWriter
from clearledger.commands import carrying

ROLES = ("owner", "reader", "writer")
# It takes the lock, says so, and when told to go on tries to commit.
HOLDER = """
import sys
from clearledger import Refusal
from clearledger.adapters.store import location, postgres_lock
postgres_lock.SILENCE_SECONDS = 2
try:
    with location.store_at(sys.argv[1]).writing():
        print("holding", flush=True)
        input()
except Refusal as refusal:
    print(refusal)
"""


def grant(location, user="ann"):
    with Ledger(location, actor="founder") as ledger:
        return ledger.run("user grant", user=user, role="auditor")


@pytest.fixture
def opened(url):
    House(url).close()
    return url


@pytest.fixture
def behind_a_pooler(postgres, url):
    require(PGBOUNCER, "PgBouncer")
    with pooled(postgres, url) as address:
        yield address


def test_everything_works_through_pgbouncer_in_transaction_mode_and_leaves_nothing_in_its_sessions(behind_a_pooler):
    with House(behind_a_pooler) as house:
        allocated_january(house)
        with ThreadPoolExecutor(4) as pool:
            outcomes = list(pool.map(lambda number: grant(behind_a_pooler, f"u{number}"), range(8)))
        assert len({outcome.positions for outcome in outcomes}) == 8
        assert sum(house.contributions(as_of="2026-01-15").values()) == 10**10
        house.rebuild()
        assert house.verify().passed
    left = "SELECT name FROM pg_prepared_statements UNION SELECT name FROM pg_settings WHERE source = 'session'"
    for _ in range(2):
        # PgBouncer sets the first for each client, and PostgreSQL the second for each transaction.
        assert set(sql(behind_a_pooler, left)) <= {("application_name",), ("transaction_isolation",)}


def test_the_documented_grants_are_enough_and_let_nobody_change_a_row(url, monkeypatch):
    monkeypatch.setattr(carrying, "EVERY", 10)
    (grants,) = re.findall(r"```sql\n(GRANT.*?)```", (ROOT / "docs/server.md").read_text("utf-8"), re.DOTALL)
    as_owner, as_reader, as_writer = (url.replace("postgres:@", f"ledger_{role}@") for role in ROLES)
    for role in ROLES:
        sql(url, f"CREATE ROLE ledger_{role} LOGIN")
    sql(url, "CREATE SCHEMA ledger; GRANT USAGE, CREATE ON SCHEMA ledger TO ledger_owner")
    with House(with_search_path(as_owner, "ledger")) as owner:
        sql(url, grants)
        carried = "SELECT count(*) FROM ledger.clearledger_carried_forward"
        carried_before = sql(url, carried)
        with House(as_writer, new=False) as writer, House(as_reader, new=False) as reader:
            allocated_january(writer)
            writer.do("retract", position=writer.do("fund size", month="2026-02", amount=5).positions[-1], reason="x")
            assert sql(url, carried) > carried_before
            assert sum(reader.contributions(as_of="2026-01-15").values()) == 10**10
            assert reader.do("fund size", month="2026-02", amount=6, dry_run=True).positions
            assert reader.verify().passed
            reader.export("archive.zip")
            with pytest.raises(Refusal, match="writing needs INSERT"):
                grant(as_reader)
            with pytest.raises(Refusal, match="once as ledger_owner"):
                writer.rebuild()
            owner.rebuild()
            assert grant(as_writer).positions
    for (table,) in sql(url, "SELECT tablename FROM pg_tables WHERE schemaname = 'ledger'"):
        with pytest.raises(psycopg.errors.InsufficientPrivilege):
            sql(as_writer, f"DELETE FROM {table}")


def test_a_writer_waits_for_one_of_format_1(url, monkeypatch):
    monkeypatch.setattr(store, "LOCK_WAIT_SECONDS", 0.1)
    put_format_1(url)
    with psycopg.connect(url) as earlier:
        earlier.execute("LOCK TABLE events IN EXCLUSIVE MODE")
        with pytest.raises(Refusal, match="ledger-busy"), store_at(url).examining(write=True):
            pass


def test_ledgers_in_two_schemas_do_not_wait_for_each_other(opened, monkeypatch):
    monkeypatch.setattr(store, "LOCK_WAIT_SECONDS", 0.1)
    sql(opened, "CREATE SCHEMA other")
    with store_at(opened).writing(), House(with_search_path(opened, "other")) as other:
        assert other.members("A").positions


def test_a_statement_timeout_is_named_in_the_wait_for_the_lock_and_elsewhere(opened):
    limited = f"{opened}&options=-cstatement_timeout=500"
    waited = r"(?s)ledger-busy.*Another writer holds.*statement timeout.*statement_timeout raised"
    with store_at(opened).writing(), pytest.raises(Refusal, match=waited):
        grant(limited)
    slow = r"(?s)storage-failed.*statement timeout.*statement_timeout raised"
    with pytest.raises(Refusal, match=slow), store_at(limited).reading() as log:
        log.connection.exec_driver_sql("SELECT pg_sleep(30)")


@pytest.mark.parametrize("meanwhile", ["SELECT pg_sleep(30)", None])
def test_a_read_that_a_replica_ends_says_why(postgres, opened, meanwhile):
    with replica_of(postgres, opened) as replica:
        sql(replica, "ALTER SYSTEM SET max_standby_streaming_delay = 0")
        sql(replica, "SELECT pg_reload_conf()")
        conflict = "DO $$ BEGIN PERFORM pg_sleep(0.3); LOCK TABLE events; PERFORM txid_current(); END $$"
        primary = threading.Thread(target=sql, args=(opened, conflict))

        def read():
            with store_at(replica).reading() as log:
                primary.start()
                if meanwhile:
                    log.connection.exec_driver_sql(meanwhile)
                primary.join()
                wait_for(opened, replica)
                log.stored(1)

        with pytest.raises(Refusal, match=r"(?s)conflict with recovery.*Ask again, or ask the primary"):
            read()
        primary.join()
        with Ledger(replica) as again:
            assert again.show("users").rows


@pytest.mark.parametrize(
    ("way", "told"), [("url", "The database heard nothing from this program"), ("behind_a_pooler", "storage-failed")]
)
def test_the_server_takes_the_lock_back_from_a_writer_that_has_fallen_silent(request, monkeypatch, way, told):
    location = request.getfixturevalue(way)
    monkeypatch.setattr(store, "LOCK_WAIT_SECONDS", 30)
    House(location).close()
    command = [sys.executable, "-c", HOLDER, location]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as holder:
        try:
            assert holder.stdout.readline() == "holding\n"
            # Its socket stays open, so only its silence shows that it has gone.
            holder.send_signal(signal.SIGSTOP)
            assert grant(location).positions
        finally:
            holder.send_signal(signal.SIGCONT)
        said, _ = holder.communicate("\n")
    assert told in said


@pytest.mark.parametrize("whose_limit", ["ours", "the database's"])
def test_a_writer_that_is_only_busy_keeps_the_lock(opened, monkeypatch, whose_limit):
    append = SqlWriter.append

    def slowly(writer, entries):
        limit = writer.log.connection.exec_driver_sql("SHOW idle_in_transaction_session_timeout").scalar()
        assert limit == "1s"
        threading.Event().wait(1.5)
        append(writer, entries)

    monkeypatch.setattr(SqlWriter, "append", slowly)
    if whose_limit == "ours":
        monkeypatch.setattr(postgres_lock, "SILENCE_SECONDS", 1)
    else:
        opened += "&options=-cidle_in_transaction_session_timeout=1s"
    assert grant(opened).positions


def test_a_heartbeat_that_fails_is_not_followed_by_a_commit_that_records_nothing(opened, monkeypatch):
    monkeypatch.setattr(postgres_lock, "SILENCE_SECONDS", 1)

    def write():
        with store_at(opened).writing() as writer:
            with pytest.raises(psycopg.DataError):
                writer.log.connection.connection.driver_connection.execute("SELECT 1 / 0")
            (beating,) = (each for each in threading.enumerate() if each.name == "heartbeat")
            beating.join(30)

    with pytest.raises(Refusal, match="Nothing was recorded"):
        write()


def test_a_ledger_that_is_already_in_latin1_works_and_says_what_it_cannot_hold(postgres):
    url = new_database(postgres, "ENCODING 'LATIN1' TEMPLATE template0")
    put_format_1(url)
    assert grant(url, "Zoë").positions
    with pytest.raises(Refusal, match="restore it into a database in UTF8"):
        grant(url, "Łukasz")

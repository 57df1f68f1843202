import pytest
from databases import replica_of, sql, wait_for
from house import House, cli
from postgres_server import new_database, postgres_server
from psycopg.conninfo import make_conninfo
from worked import allocated_january

from clearledger import Ledger, Refusal
from clearledger.adapters.store.writer import SqlWriter


def test_a_database_role_that_can_only_select_can_read_verify_and_export(postgres):
    with House(url := new_database(postgres)) as house:
        allocated_january(house)
    sql(url, "CREATE ROLE reader LOGIN; GRANT SELECT ON ALL TABLES IN SCHEMA public TO reader")
    for reading in (url.replace("postgres:@", "reader:@"), f"{url}&options=-cdefault_transaction_read_only%3Don"):
        with Ledger(reading) as ledger:
            assert len(ledger.show("contributions", as_of="2026-01-15", restated=True).rows) == 3
            assert ledger.verify().passed
            ledger.export(f"{len(reading)}.zip")
            with pytest.raises(Refusal, match=r"Nothing was recorded\. Connect to the primary"):
                ledger.run("fund size", month="2026-02", amount=5)


def test_the_demo_runs_in_postgres(postgres):
    url = make_conninfo(new_database(postgres), password="hunter2")
    demo = cli(f"demo --ledger '{url}'")
    assert (demo.exit_code, "hunter2" in demo.output) == (0, False)
    assert "Verified" in cli(f"verify --ledger '{url}'").output


@pytest.mark.usefixtures("postgres")
def test_a_server_that_stops_in_the_middle_of_a_write_loses_nothing_and_leaves_nothing_half_done(monkeypatch):
    with postgres_server() as server, House(new_database(server)) as house:
        house.members("A")
        before, append = house.position, SqlWriter.append

        def crashing(*arguments, **options):
            written = append(*arguments, **options)
            server.stop()
            return written

        with monkeypatch.context() as patched:
            patched.setattr(SqlWriter, "append", crashing)
            with pytest.raises(Refusal, match="storage-failed"):
                house.members("B", "C")
        with pytest.raises(Refusal, match="that the server is running"):
            house.show("members")
        server.start()
        assert house.position == before
        assert house.members("B", "C").positions[0] == before + 1
        assert house.verify().passed


@pytest.mark.parametrize(
    "url",
    [
        "postgresql://someone:hunter2@/ledger?host={folder}",
        "postgresql:///ledger?host={folder}&password=hunter2",
        "postgresql://someone:hun@ter2@/ledger?host={folder}",
        "postgresql://someone:hunter2@:port/ledger?host={folder}",
        "postgresql://someone:hunter2@/ledger?host={folder}&sslmode=maybe",
        "postgresql:/someone:hunter2@/ledger",
        "host={folder} password=hunter2",
        "host={folder} password=hun ter2",
        "postgresql://someone:hun/ter2@/ledger?host={folder}",
        "postgresql://someone:hun?ter2@/ledger?host={folder}",
        "postgresql:///ledger?host={folder}&password=hun&ter2=x",
        "mysql://someone:hunter2@/ledger",
    ],
)
def test_a_password_is_never_printed(url, tmp_path):
    for words in ("show fund", "init", "verify", "demo"):
        result = cli(f"{words} --ledger '{url.format(folder=tmp_path)}'")
        assert result.exit_code == 1
        assert "ter2" not in result.output


def test_a_streaming_replica_answers_verifies_and_follows_and_refuses_to_write(postgres):
    with House(url := new_database(postgres)) as house:
        allocated_january(house)
        with replica_of(postgres, url) as copy, Ledger(copy) as replica:
            question = {"as_of": "2026-01-15", "restated": True}
            assert replica.show("contributions", **question).rows == house.show("contributions", **question).rows != []
            with pytest.raises(Refusal, match="Connect to the primary"):
                replica.run("fund size", month="2026-02", amount=5)
            house.do("fund size", month="2026-02", amount=5)
            wait_for(url, copy)
            assert replica.verify().about == house.verify().about
            assert replica.verify().passed

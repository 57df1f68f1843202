import random
import re
from datetime import date, timedelta
from decimal import Decimal
from pathlib import Path

import pytest
from house import ROOT, billions, cli, well_typed

from clearledger import Refusal
from clearledger.adapters.audit import observations
from clearledger.adapters.sql import engine, query
from clearledger.adapters.sql.tables import sql_tables
from clearledger.projections.audit.views import all_views

FIGURES = {"fund": "size", "contributions": "contribution", "charges": "charge"}


def one(ledger, sql, **times):
    (row,) = well_typed(ledger.query(sql, **times)).rows
    return list(row.values())


@pytest.fixture
def repaired(demo):
    demo.run("redecide", reason="After the correction")
    increase = demo.history(kind="fund.increased").rows[0]["position"]
    demo.run("retract", position=increase, reason="It was never approved")
    demo.run("account transfer", account="M03-F", to="M04", effective="2026-01-20", reason="Sold")
    demo.run("member elect", member="M05", election="cross-margin", account="M05-F", effective="2026-01-12")
    return demo


def random_times(ledger, how_many):
    chance = random.Random(5)
    known = sorted({row["known"] for row in ledger.history(since="2025-12-01").rows})
    for _ in range(how_many):
        yield chance.choice(known) + timedelta(hours=chance.choice([0, 0, -1, 30, 300])), chance.choice(known)


def test_sums_equal_the_views_at_random_pairs_of_times(repaired):
    sql = "SELECT " + ", ".join(f"(SELECT coalesce(sum({column}), 0) FROM {view})" for view, column in FIGURES.items())
    for number, (as_of, known_at) in enumerate(random_times(repaired, 6)):
        times = {"as_of": as_of, "known_at": known_at, "restated": number == 0}
        expected = [sum(row[column] for row in repaired.show(view, **times).rows) for view, column in FIGURES.items()]
        assert one(repaired, sql, **times) == expected


@pytest.mark.parametrize("view", FIGURES)
def test_the_tables_of_both_times_hold_the_view_at_random_pairs_of_times(repaired, view):
    spans = repaired.query(f"SELECT * FROM {view}_history").rows
    columns = all_views()[view].columns
    for as_of, known_at in random_times(repaired, 150):
        held = [
            [row[column] for column in columns]
            for row in spans
            if row["valid_from"] <= as_of < (row["valid_to"] or as_of + timedelta(1))
            and row["known_from"] <= known_at < (row["known_to"] or known_at + timedelta(1))
        ]
        expected = [list(row.values()) for row in repaired.show(view, as_of=as_of, known_at=known_at).rows]
        assert sorted(held) == sorted(expected), (as_of, known_at)


def test_every_table_can_be_read_and_has_the_views_rows(demo):
    action = demo.show("actions").rows[0]["action"]
    conditions = dict.fromkeys(["lineage", "exercise"], "of_symbol = 'PCAR'") | {"notice": f"of_action = '{action}'"}
    counts = [
        f"(SELECT count(*) FROM {name} WHERE {conditions.get(name, 'true')}) AS n_{name}" for name in sql_tables()
    ]
    times = {"as_of": "2026-02-05T13:00"}
    (row,) = demo.query("SELECT " + ", ".join(counts), **times).rows
    for name, view in all_views().items():
        if not view.required:
            assert row[f"n_{name.replace('-', '_')}"] == len(demo.show(name, **times).rows), name
    assert row["n_history"] == demo.history().position
    assert row["n_lineage"] == len(demo.show("lineage", symbol="PCAR", **times).rows) > 0


def test_a_view_that_is_read_day_by_day_has_the_rows_of_those_days(demo):
    found = demo.query("SELECT id, status FROM breaches WHERE date BETWEEN '2026-01-22' AND '2026-02-05'").rows
    rows = [row for row in demo.show("breaches").rows if date(2026, 1, 22) <= row["date"] <= date(2026, 2, 5)]
    assert sorted(tuple(row.values()) for row in found) == sorted((row["id"], row["status"]) for row in rows) != []


def test_money_stays_decimal_and_times_are_central(house):
    house.members("A")
    house.daily(["2026-01-05", "2026-01-06", "2026-01-07"], A={"margin": "99999999999.99"})
    assert one(house, "SELECT sum(margin), min(date) FROM daily") == [Decimal("299999999999.97"), date(2026, 1, 5)]
    assert one(house, "SELECT hour(max(known)), 0.1 + 0.2 FROM history") == [12, Decimal("0.3")]
    assert "floating point" in house.query("SELECT avg(margin) FROM daily").notes[0]
    odd = house.query("SELECT 1 AS a, 2 AS a, 'inf'::DOUBLE AS b, [1, 2] AS c, INTERVAL 1 DAY AS d, NULL AS e").rows
    assert odd == [{"a": 1, "a_2": 2, "b": "inf", "c": "[1, 2]", "d": "1 day", "e": None}]


@pytest.mark.parametrize(
    ("sql", "days"),
    [
        ("FROM snapshots WHERE date = '2026-01-05' AND raw > 0", 1),
        ("FROM snapshots s JOIN accounts a USING (account) WHERE s.date IN ('2026-01-05', '2026-01-07')", 2),
        ("FROM snapshots WHERE time >= '2026-01-05 12:00' AND time < '2026-01-06 12:00'", 2),
        ("FROM snapshots WHERE month(date) = 1", 20),
        ("FROM snapshots WHERE date = '2026-01-05' UNION ALL FROM snapshots WHERE date = '2026-01-06'", 2),
        ("FROM snapshots WHERE date = '2026-01-05' OR raw > 9e7", None),
        ("FROM snapshots WHERE date = (SELECT max(date) FROM snapshots)", None),
        ("FROM members LEFT JOIN snapshots s USING (member) WHERE s.date IS NULL", None),
        ("WITH snapshots AS (FROM snapshots) FROM snapshots WHERE date = '2026-01-05'", None),
        ("FROM calls", 0),
    ],
)
def test_only_the_days_that_are_needed_are_loaded_and_the_result_is_the_same(demo, monkeypatch, sql, days):
    loaded = []
    read = observations.snapshots_on
    monkeypatch.setattr(observations, "snapshots_on", lambda *a, **k: loaded.append(a[1]) or read(*a, **k))
    counted = f"SELECT count(*) FROM ({sql})"
    narrowed = one(demo, counted)
    every_day = {row["effective"].date() for row in demo.history(kind="snapshot").rows}
    assert len(loaded) == (len(every_day) if days is None else days)
    monkeypatch.setattr(query, "_parts_needed", lambda *_: None)
    assert days in (None, 0) or one(demo, counted) == narrowed


@pytest.mark.parametrize(
    "sql",
    [
        "SELECT * FROM read_text('private.txt')",
        "SELECT * FROM 'private.csv'",
        "SELECT * FROM query('SELECT 1')",
        "SELECT * FROM glob('*')",
        "COPY (SELECT 1) TO 'written.csv'",
        "ATTACH 'written.db'",
        "CREATE TABLE t AS SELECT 1",
        "LOAD json",
        "SET enable_external_access = true",
        "SELECT 1; SELECT 2",
        "SELEC 1",
        "",
    ],
)
def test_a_statement_can_only_read_the_ledgers_tables(house, sql):
    Path("private.txt").write_text("a\n1\n")
    Path("private.csv").write_text("a\n1\n")
    with house.refuses("bad-sql"):
        house.query(sql)
    assert not list(Path().glob("written*"))


def test_duckdb_itself_is_locked_whatever_the_parse_lets_through():
    Path("private.txt").write_text("secret")
    with engine.running_engine() as running:
        with pytest.raises(Refusal, match="disabled"):
            running.ask("run", sql="FROM read_text('private.txt')", most_rows=1, most_bytes=99)
        settings = "current_setting('lock_configuration'), current_setting('autoload_known_extensions')"
        assert running.ask("run", sql=f"SELECT {settings}", most_rows=1, most_bytes=99)["rows"] == [["true", "false"]]


@pytest.mark.parametrize(
    ("limit", "sql", "words"),
    [
        ((engine, "SECONDS", 2), "SELECT count(*) FROM range(10000000000000) WHERE hash(range) = 5", "2 seconds"),
        ((engine, "MEGABYTES", 64), "SELECT list(range) FROM range(100000000)", "64 MB"),
        ((query, "MOST_ROWS", 10), "FROM range(11)", "10 rows"),
    ],
)
def test_a_statement_is_stopped_at_each_limit(house, monkeypatch, limit, sql, words):
    monkeypatch.setattr(*limit)
    with house.refuses("too-large", words):
        house.query(sql)


def test_a_misspelt_table_and_a_missing_extra_say_what_to_do(house, monkeypatch):
    with house.refuses("bad-sql", "Did you mean calls"):
        house.query("FROM cals")
    with house.refuses("bad-sql", "WHERE of_symbol"):
        house.query("FROM lineage")
    monkeypatch.setattr(engine, "find_spec", lambda _: None)
    with house.refuses("not-installed", "clearledger[sql]"):
        house.query("SELECT 1")


def test_a_result_stays_text_in_a_spreadsheet(house):
    house.do("fund liquidity", facilities=billions("1"), cash_requirement=0, effective="2026-01-01")
    assert cli("""query "SELECT '=1+1' AS text" --format csv""").stdout.splitlines()[1] == "'=1+1"


def test_the_manuals_ten_questions_have_answers(demo):
    page = (ROOT / "docs/sql.md").read_text(encoding="utf-8")
    questions = re.findall(r"^```sql\n(.*?)^```", page, re.DOTALL | re.MULTILINE)
    assert len(questions) == 10
    for sql in questions:
        assert well_typed(demo.query(sql)).rows, sql

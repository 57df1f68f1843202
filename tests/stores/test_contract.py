"""What both stores promise."""

import hashlib
import json
import sqlite3

import psycopg
import pytest
from databases import sql, unguard
from house import House
from worked import allocated_january

from clearledger import Ledger, Refusal
from clearledger.adapters.store import store
from clearledger.adapters.store.location import store_at
from clearledger.projections.audit.views import all_views
from clearledger.projections.subject_index import EVENT_CLASSES
from clearledger.projections.subjects import event_types


def test_positions_have_no_gaps_after_refusals_and_dry_runs(house, location):
    house.members("A")
    house.do("fund size", month="2026-01", amount=5, dry_run=True)
    house.load([{"date": "2026-01-06", "member": "A", "margin": 1}])
    with house.refuses("contradiction"):
        house.load([{"date": day, "member": "A", "margin": 2} for day in ("2026-01-05", "2026-01-06")])
    house.members("B")
    assert [row[0] for row in sql(location, "SELECT id FROM events ORDER BY id")] == list(range(1, house.position + 1))


def test_each_leaf_is_the_rfc_6962_hash_of_stored_bytes_that_include_the_envelope(house, location):
    allocated_january(house)
    rows = sql(location, "SELECT id, topic, state, leaf FROM events JOIN merkle_leaves ON position = id")
    assert len(rows) == house.position
    for position, topic, state, leaf in rows:
        envelope = json.loads(state.split(b"\n")[0])
        assert leaf == hashlib.sha256(b"\0" + state).digest()
        assert (envelope["position"], envelope["kind"], envelope["actor"]) == (position, topic, "founder")
        assert {"version", "effective", "known", "recorded", "command_id"} <= set(envelope)


def test_the_database_itself_refuses_to_change_the_log(house, location):
    copy = "INSERT {}INTO events SELECT {}, originator_id, {}, topic, state FROM events WHERE id = 2"
    replacing = [copy.format("OR REPLACE ", "id", 99), copy.format("OR REPLACE ", "NULL", "originator_version")]
    for statement in (
        "UPDATE events SET topic = 'x' WHERE id = 2",
        "DELETE FROM events WHERE id = 2",
        "DELETE FROM events",
        copy.format("", 999, 99),
        "UPDATE merkle_leaves SET leaf = 'x'",
        "DELETE FROM merkle_leaves",
        *(replacing if location == "ledger.db" else ["TRUNCATE events", "TRUNCATE merkle_leaves"]),
    ):
        with pytest.raises((sqlite3.IntegrityError, psycopg.IntegrityError), match="append-only"):
            sql(location, statement)


def test_a_damaged_index_is_not_trusted_and_is_made_again(house, location):
    allocated_january(house)
    sql(location, "DELETE FROM event_index WHERE position > 3")
    with pytest.raises(Refusal, match="damaged-ledger"):
        house.show("fund")
    assert not house.verify().passed
    sql(location, "DROP TABLE event_subjects")
    house.rebuild()
    assert house.verify().passed
    assert sum(house.contributions(as_of="2026-01-15").values()) == 10**10


def test_an_edit_by_someone_who_turns_the_guards_off_is_found(house, location):
    unguard(location)
    sql(location, "UPDATE events SET state = (SELECT state FROM events WHERE id = 2) WHERE id = 3")
    assert (found := house.verify()).tables["rows"].rows[0]["position"] == 3
    assert any("triggers" in note for note in found.notes)


def test_a_ledger_in_a_newer_format_is_refused(house, location):
    sql(location, "UPDATE clearledger_format SET version = 99")
    with pytest.raises(Refusal, match="newer-ledger"):
        house.show("fund")


def test_an_event_of_an_unknown_kind_is_refused_and_never_left_out_of_an_answer(house, location, monkeypatch):
    house.members("A")
    with Ledger(location) as already_open:
        already_open.show("members")
        house.do("fund size", month="2026-01", amount=5)
        house.members("B")
        with monkeypatch.context() as earlier_release, Ledger(location) as opened_now:
            earlier_release.delitem(event_types(), "fund.sized")
            earlier_release.delitem(EVENT_CLASSES, "fund.sized")
            for ledger in (already_open, opened_now):
                with pytest.raises(Refusal, match=r"newer-ledger.*fund\.sized"):
                    ledger.show("members")


def test_an_unknown_kind_that_is_only_in_the_index_is_damage_that_a_rebuild_mends(house, location):
    house.members("A")
    sql(location, f"UPDATE event_index SET kind = 'member.mistyped' WHERE position = {house.position}")
    with Ledger(location) as ledger:
        with pytest.raises(Refusal, match="damaged-ledger"):
            ledger.show("members")
        house.rebuild()
        assert [row["member"] for row in ledger.show("members").rows] == ["A"]


def test_a_database_that_holds_nothing_or_something_else_is_left_alone(location):
    with Ledger(location) as ledger:
        ledger.init(dry_run=True)
        with pytest.raises(Refusal, match="no-ledger"):
            ledger.show("fund")
        sql(location, "CREATE TABLE events (id integer)")
        with pytest.raises(Refusal, match="not-a-ledger"):
            ledger.init()
    assert sql(location, "SELECT count(*) FROM events") == [(0,)]


def test_a_reader_does_not_wait_for_a_writer_and_a_second_writer_waits_only_so_long(house, location, monkeypatch):
    monkeypatch.setattr(store, "LOCK_WAIT_SECONDS", 0.05)
    with store_at(location).writing(), Ledger(location) as other:
        assert other.show("fund").rows == []
        with pytest.raises(Refusal, match="ledger-busy"):
            other.run("fund size", month="2026-01", amount=5)


def test_text_is_kept_exactly_and_never_read_as_a_pattern(house):
    names = ["A_1", "AX1", "a_1", "A%", "Zürich", "O'Neil\\"]
    house.load([{"member": name, "name": f"Member {name}", "admitted": "2015-01-02"} for name in names], distinct="a_1")
    assert [row["member"] for row in house.show("members").rows] == sorted(names)
    for name in names:
        assert len(house.history(member=name).rows) == 1
    assert [len(house.history(text=text).rows) for text in ("%", "x1")] == [1, 1]


def test_the_demo_moves_here_and_back_with_the_same_root_and_the_same_answers(built, location):
    with Ledger(str(built / "ledger.db")) as first, Ledger(location) as moved, Ledger("back.db") as back:
        first.export("there.zip")
        moved.restore("there.zip")
        moved.export("back.zip")
        back.restore("back.zip")
        checked = [each.verify() for each in (first, moved, back)]
        assert [each.passed for each in checked] == [True] * 3
        assert len({each.about["root"] for each in checked}) == 1
        for name in (name for name, view in all_views().items() if not view.required):
            for question in ({}, {"as_of": "2026-02-05", "known_at": "2026-02-05T12:30", "restated": True}):
                assert moved.show(name, **question).rows == first.show(name, **question).rows
        for question in ({}, {"member": "M03", "decisions": True}, {"backdated": True}, {"kind": "call", "last": 3}):
            assert moved.history(**question).rows == first.history(**question).rows
        size = {"month": "2026-11", "amount": 5, "actor": "frm.officer"}
        assert moved.run("fund size", **size).positions == back.run("fund size", **size).positions


def test_a_ledger_that_stays_open_forgets_what_a_restored_copy_does_not_hold(house, location):
    house.members("A")
    last = house.position
    assert list(house.column("members", "member", "name")) == ["A"]
    unguard(location)
    for table, key in (
        ("events", "id"),
        *((t, "position") for t in ("merkle_leaves", "event_index", "event_subjects")),
    ):
        sql(location, f"DELETE FROM {table} WHERE {key} = {last}")
    with House(location) as other:
        other.members("B")
    assert list(house.column("members", "member", "name")) == ["B"]

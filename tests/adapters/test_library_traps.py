"""Ways in which eventsourcing and its SQLAlchemy adapter would lose or misread events if used plainly."""

import json
import sqlite3
from contextlib import closing
from dataclasses import replace
from datetime import date
from pathlib import Path

import pytest
from eventsourcing_sqlalchemy.datastore import SQLAlchemyDatastore
from house import House
from worked import allocated_january

from clearledger import Refusal
from clearledger.adapters.store.application import LedgerApplication
from clearledger.adapters.store.decoding import decode
from clearledger.adapters.store.mapper import EntryMapper, StreamEvent
from clearledger.adapters.store.sqlite import SqliteStore
from clearledger.domain.members.events import MemberRecorded
from clearledger.projections.fund import allocation
from clearledger.projections.subjects import event_types


@pytest.fixture
def entry(house):
    house.members("A")
    with SqliteStore(Path("ledger.db")).reading() as log:
        return log.entry(log.position)


def stored(entry, envelope=None, body=None):
    head, text = EntryMapper().to_stored_event(StreamEvent(entry)).state.split(b"\n")
    return f"{json.dumps(json.loads(head) | (envelope or {}))}\n{json.dumps(json.loads(text) | (body or {}))}".encode()


def test_a_write_to_one_ledger_inside_a_transaction_on_another_lands_in_its_own(house):
    before = house.position
    with House("other.db") as other:
        with SqliteStore(Path("ledger.db")).writing():
            other.members("B")
        assert (house.position, other.position) == (before, before + 1)


def test_a_write_inside_another_applications_transaction_lands_in_the_ledger(house):
    with SQLAlchemyDatastore(url="sqlite:///:memory:").transaction(commit=True):
        house.members("A")
    assert len(house.show("members").rows) == 1


def test_the_write_lock_is_held_before_anything_is_read(house):
    with SqliteStore(Path("ledger.db")).writing(), closing(sqlite3.connect("ledger.db", timeout=0)) as other:  # noqa: SIM117
        with pytest.raises(sqlite3.OperationalError, match="locked"):
            other.execute("BEGIN IMMEDIATE")


def test_a_reader_sees_one_state_of_the_log_throughout(house):
    with SqliteStore(Path("ledger.db")).reading() as log:
        house.members("A")
        assert log.connection.exec_driver_sql("SELECT max(id) FROM events").scalar() == house.position - 1


def test_type_names_are_stable_words_and_never_imported(entry):
    assert entry.envelope.kind == "member.recorded"
    assert not any(":" in kind or "clearledger" in kind for kind in event_types())
    with pytest.raises(Refusal, match="newer-ledger"):
        decode(stored(entry, {"kind": "clearledger.domain.members.events:MemberRecorded"}))


def test_dates_survive_and_a_bad_body_does_not(entry):
    assert decode(stored(entry)).event.admitted == date(2015, 1, 2)
    with pytest.raises(ValueError, match="admitted"):
        decode(stored(entry, body={"admitted": "soon"}))


def test_an_event_newer_than_the_code_is_refused(entry):
    with pytest.raises(Refusal, match="version 2"):
        decode(stored(entry, {"version": 2}))


def test_an_older_event_is_upcast_through_each_version(entry, monkeypatch):
    steps = {1: lambda body: body | {"name": body["name"] + " 2"}, 2: lambda body: body | {"name": body["name"] + " 3"}}
    monkeypatch.setattr(MemberRecorded, "version", 3)
    monkeypatch.setattr(MemberRecorded, "upcasters", steps)
    assert decode(stored(entry)).event.name == "Member A 2 3"


def test_loading_a_decision_calculates_nothing(house, monkeypatch):
    allocated_january(house)
    monkeypatch.setattr(allocation, "proportionate_shares", None)
    assert house.contributions()["A"] == 4_649_802_500


def test_a_conflicting_append_fails_aloud_every_time(house, entry):
    same_version = replace(entry, envelope=entry.envelope.model_copy(update={"position": entry.position + 1}))
    for _ in range(2):
        with house.refuses("storage-failed"), SqliteStore(Path("ledger.db")).writing() as writer:
            writer.append([same_version])


def test_state_follows_effective_time_and_not_the_order_of_recording(house):
    house.members("A", group="LATER", effective="2026-06-01")
    house.members("A", group="EARLIER", effective="2026-03-01")
    groups = [house.column("members", "member", "group", as_of=day)["A"] for day in ("2026-04-01", "2026-07-01")]
    assert groups == ["EARLIER", "LATER"]


def test_the_log_can_be_followed_past_ten_events_without_a_subscription(house):
    allocated_january(house)
    with house._store._engine.connect() as connection:
        application = LedgerApplication(connection)
        notifications = application.notification_log.select(start=1, limit=house.position)
        followed = [application.mapper.to_domain_event(each).entry.position for each in notifications]
    assert followed == [row["position"] for row in house.history().rows] == list(range(1, house.position + 1))


def test_settings_meant_for_another_eventsourcing_application_are_ignored(house, monkeypatch):
    monkeypatch.setenv("IS_SNAPSHOTTING_ENABLED", "y")
    monkeypatch.setenv("SQLALCHEMY_URL", "sqlite:///elsewhere.db")
    house.members("A")
    assert not Path("elsewhere.db").exists()

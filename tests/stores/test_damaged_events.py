"""An event that is not as it was written is never read as figures."""

from pathlib import Path
from random import Random

import pytest
from databases import sql, unguard
from intraday import charged

from clearledger import Ledger, Refusal
from clearledger.adapters.store.application import LedgerApplication
from clearledger.adapters.store.decoding import stream_id
from clearledger.adapters.store.location import store_at

RESTATED = {"as_of": "2026-02-15", "restated": True}


@pytest.fixture
def snapshot(past, location):
    """The position and stored bytes of a snapshot that February's charges rest on."""
    charged(past)
    past.keygen("key")
    Path("kept").write_text(past.checkpoint("key"), encoding="utf-8")
    unguard(location)
    return sql(location, "SELECT id, state FROM events WHERE topic = 'snapshot.observed' ORDER BY id")[1]


def overwrite(location, position, state):
    value = f"x'{state.hex()}'" if location == "ledger.db" else f"'\\x{state.hex()}'"
    sql(location, f"UPDATE events SET state = {value} WHERE id = {position}")


def flipped(state, bit):
    changed = bytearray(state)
    changed[bit // 8] ^= 1 << bit % 8
    return bytes(changed)


def found(ledger):
    return {(row["position"], row["check"]) for row in ledger.verify().tables["rows"].rows}


def test_any_flipped_bit_in_a_snapshot_is_refused_by_position_and_listed_by_verify(past, location, snapshot):
    position, state = snapshot
    columns_start = len(state) - len(state.split(b"\n", 2)[2])
    chance = Random(13)
    bits = chance.sample(range(8 * columns_start), 20) + chance.sample(range(8 * columns_start, 8 * len(state)), 40)
    for number, bit in enumerate(bits):
        overwrite(location, position, flipped(state, bit))
        with pytest.raises(Refusal, match=rf"(?s)damaged-ledger.*position {position} .*clearledger restore"):
            past.show("charges", **RESTATED)
        if number % 4 == 0:
            assert (position, "tree") in found(past)
    overwrite(location, position, state)
    assert past.show("charges", **RESTATED).rows


def test_every_way_of_reading_it_is_refused_and_none_leaves_the_figure_out(past, location, snapshot):
    position, state = snapshot
    overwrite(location, position, flipped(state, 8 * len(state) - 1))
    again = {"month": "2026-02", "reason": "Again"}

    def through_the_log(read):
        with store_at(location).reading() as log:
            read(log)

    def stream_of(log):
        stream = state.split(b'"stream":"')[1].split(b'"')[0].decode()
        return LedgerApplication(log.connection).recorder.select_events(stream_id(stream))

    for read in (
        past.history,
        lambda: past.report(**RESTATED),
        lambda: past.do("intraday charge", **again),
        lambda: past.do("intraday charge", **again, dry_run=True),
        lambda: past.prove("kept", position=position),
        lambda: past.evidence("charges", "pack.zip", key="key", as_of="2026-02-15", checkpoint="kept"),
        lambda: past.checkpoint("key"),
        lambda: past.export("log.zip"),
        lambda: past.export_parquet("tables"),
        lambda: through_the_log(lambda log: log.stored(position)),
        lambda: through_the_log(lambda log: LedgerApplication(log.connection).notification_log.select(position, 1)),
        lambda: through_the_log(stream_of),
    ):
        with pytest.raises(Refusal, match=rf"(?s)damaged-ledger.*position {position}\b.*restore"):
            read()
    assert not any(Path(name).exists() for name in ("pack.zip", "log.zip"))


def test_a_missing_leaf_is_refused_until_a_rebuild_hashes_the_event_again(past, location, snapshot):
    position, _ = snapshot
    before = past.show("charges", **RESTATED).rows
    sql(location, f"DELETE FROM merkle_leaves WHERE position = {position}")
    for read in (lambda: past.show("charges", **RESTATED), lambda: past.prove("kept", position=1)):
        with pytest.raises(Refusal, match=rf"damaged-ledger.*position {position} has no leaf"):
            read()
    assert found(past) == {(position, "tree")}
    past.rebuild()
    assert past.verify(checkpoint="kept", key="key.pub").passed
    assert past.show("charges", **RESTATED).rows == before


def test_a_missing_event_is_refused_and_not_left_out_of_a_report(past, location, snapshot):
    position, _ = snapshot
    sql(location, f"DELETE FROM events WHERE id = {position}")
    with pytest.raises(Refusal, match=f"position {position} is missing"):
        past.report(**RESTATED)
    assert (position, "log") in found(past)


def test_verify_still_works_out_an_edited_decision(house, location):
    house.members("A")
    position = house.do("fund size", month="2026-01", amount=5).positions[-1]
    unguard(location)
    ((state,),) = sql(location, f"SELECT state FROM events WHERE id = {position}")
    sql(location, "DROP TABLE merkle_leaves")
    assert found(house) == {(None, "tree")}
    overwrite(location, position, state.replace(b'"rule":"', b'"rule":"x'))
    assert found(house) == {(None, "tree"), (position, "decision")}


@pytest.mark.parametrize("location", ["ledger.db"])
@pytest.mark.parametrize("value", ["'text'", "7", "CAST(x'ff' AS TEXT)"])
@pytest.mark.parametrize(("table", "column", "key"), [("events", "state", "id"), ("merkle_leaves", "leaf", "position")])
def test_a_cell_that_no_longer_holds_bytes_is_refused(house, location, table, column, key, value):
    position = house.members("A").positions[-1]
    unguard(location)
    sql(location, f"UPDATE {table} SET {column} = {value} WHERE {key} = {position}")
    with Ledger(location) as ledger, pytest.raises(Refusal, match=f"position {position} is not as it was written"):
        ledger.show("members")

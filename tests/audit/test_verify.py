import json
from pathlib import Path

import pytest
from house import House, cli
from tampering import edit, sql, unguard
from worked import allocated_january

from clearledger import Refusal

SIGNED = {"checkpoint": "kept", "key": "key.pub"}


@pytest.fixture
def house():
    """Its last event allocates January, and the one before sizes it."""
    with House() as opened:
        allocated_january(opened)
        opened.keygen("key")
        Path("kept").write_text(opened.checkpoint("key"), encoding="utf-8")
        opened.last = opened.position
        assert opened.verify(**SIGNED).passed
        unguard()
        yield opened


def found(house, **options):
    return {(row["position"], row["check"]) for row in house.verify(**options).tables["rows"].rows}


def test_every_kind_of_decision_in_the_demo_is_worked_out_again(demo):
    result = demo.verify(**SIGNED)
    assert (result.passed, result.notes) == (True, ())
    assert result.about["decisions"] == len(sql("SELECT 1 FROM events WHERE instr(state, CAST('\"basis\":' AS BLOB))"))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('"4649802500.00"', '"4649802400.00"'),
        ('"actor":"founder"', '"actor":"someone"'),
        ('"known":"2026-12', '"known":"2026-11'),
    ],
    ids=["payload", "actor", "time"],
)
def test_an_edited_event_is_found_at_its_position(house, old, new):
    edit(house.last, old, new)
    assert (house.last, "tree") in found(house)
    result = cli("verify --format json")
    assert (result.exit_code, json.loads(result.stdout)["verified"]) == (1, False)
    for refused in (lambda: house.checkpoint("key"), lambda: house.export("log.zip"), house.rebuild):
        with pytest.raises(Refusal, match="damaged-ledger"):
            refused()


def test_every_finding_is_reported_and_not_only_the_first(house):
    for position in (30, 40):
        edit(position, '"actor":"founder"', '"actor":"Founder"')
    assert {(30, "tree"), (40, "tree"), (30, "authority"), (40, "index")} <= found(house)


def test_a_row_that_is_not_even_text_is_a_finding(house):
    sql("UPDATE events SET topic = CAST(x'ff' AS TEXT) WHERE id = 50")
    assert found(house) == {(50, "log")}


def test_a_deleted_event_is_found(house):
    for table, key in (
        ("events", "id"),
        ("merkle_leaves", "position"),
        ("event_index", "position"),
        ("event_subjects", "position"),
    ):
        sql(f"DELETE FROM {table} WHERE {key} = 40")
    assert {(40, "log"), (house.last, "decision")} <= found(house)


def test_an_inserted_event_is_found(house):
    sql("UPDATE events SET id = -id WHERE id >= 40")
    sql("UPDATE events SET id = 1 - id WHERE id < 0")
    sql("INSERT INTO events SELECT 40, originator_id, 9, topic, state FROM events WHERE id = 39")
    assert {(40, "log"), (41, "log"), (40, "tree")} <= found(house)


def test_reordered_events_are_found_even_with_their_leaves(house):
    for table, key in (("events", "id"), ("merkle_leaves", "position")):
        for old, new in ((40, -1), (41, 40), (-1, 41)):
            sql(f"UPDATE {table} SET {key} = ? WHERE {key} = ?", new, old)
    assert {(40, "log"), (41, "log")} <= found(house)


def test_only_a_checkpoint_shows_a_tail_cut_with_care(house):
    sql("DELETE FROM events WHERE id = ?", house.last)
    assert (house.last, "tree") in found(house)
    sql("DELETE FROM merkle_leaves WHERE position = ?", house.last)
    house.rebuild()
    assert (found(house), found(house, **SIGNED)) == (set(), {(house.last, "checkpoint")})
    assert "No checkpoint" in house.verify().notes[0]


def test_only_a_checkpoint_shows_a_fact_rewritten_with_fresh_hashes(house):
    ((position,),) = sql("SELECT min(id) FROM events WHERE topic = 'member.recorded'")
    edit(position, "Member A", "Member Z", rehash=True)
    assert (found(house), found(house, **SIGNED)) == (set(), {(house.last, "checkpoint")})


def test_a_decision_rewritten_with_fresh_hashes_does_not_follow_from_its_facts(house):
    edit(house.last, '"4649802500.00"', '"4649802400.00"', rehash=True)
    (row,) = house.verify().tables["rows"].rows
    assert (row["position"], row["check"]) == (house.last, "decision")
    assert "contribution of A is 4649802400.00 of record, and works out at 4649802500.00" in row["finding"]


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE event_index SET effective = 0 WHERE position = 40",
        "UPDATE event_index SET actor = 'someone' WHERE position = 40",
        "DELETE FROM event_index WHERE kind = 'fund.allocated'",
        "DELETE FROM event_subjects WHERE subject = 'member:A'",
        "INSERT INTO event_subjects VALUES ('member:B', 'user.granted', 20)",
        "INSERT INTO event_subjects VALUES ('member:B', 'user.granted', 9999)",
        "DELETE FROM event_index WHERE position = (SELECT max(id) FROM events)",
        "DROP TABLE event_index",
    ],
)
def test_an_edited_index_is_found_and_rebuilt_to_the_same_answers(house, statement):
    before = house.contributions(restated=True), house.history(member="A").rows
    sql(statement)
    assert "index" in {check for _, check in found(house)}
    house.rebuild(dry_run=True)
    assert found(house)
    house.rebuild()
    assert (house.verify(**SIGNED).passed, house.verify(**SIGNED).notes) == (True, ())
    assert (house.contributions(restated=True), house.history(member="A").rows) == before


def test_every_table_but_the_log_can_be_dropped_and_made_again(demo):
    before = demo.report(as_of="2026-02-05")
    for (table,) in sql("SELECT name FROM sqlite_master WHERE type = 'table' AND name <> 'events'"):
        sql(f"DROP TABLE {table}")
    with pytest.raises(Refusal, match="rebuild"):
        demo.show("fund")
    assert "checkpoint" in demo.rebuild().notes[0]
    assert (demo.report(as_of="2026-02-05"), demo.verify(**SIGNED).passed) == (before, True)


def test_a_wrong_key_or_an_edited_checkpoint_is_not_trusted(house):
    house.keygen("other")
    assert found(house, checkpoint="kept", key="other.pub") == {(None, "checkpoint")}
    text = Path("kept").read_text(encoding="utf-8")
    Path("edited").write_text(text.replace(f"\n{house.last}\n", "\n5\n"), encoding="utf-8")
    Path("mailed").write_bytes(text.replace("\n", "\r\n").encode("utf-16"))
    assert found(house, checkpoint=["mailed", "edited"], key="key.pub") == {(None, "checkpoint")}
    assert house.verify(checkpoint="mailed", key="key.pub").passed


def test_a_checkpoint_holds_as_the_log_grows_and_not_for_another_ledger(house):
    house.members("D")
    assert "last 1 event" in house.verify(**SIGNED).notes[-1]
    with House("other.db") as other:
        assert "is of the ledger" in other.verify(**SIGNED).tables["rows"].rows[0]["finding"]


def test_a_key_is_private_and_is_never_overwritten(house):
    assert Path("key").stat().st_mode & 0o077 == 0
    for line in (
        "keygen key",
        "checkpoint --key key --output key",
        "checkpoint --key key.pub",
        "verify --checkpoint kept --key key",
    ):
        result = cli(line)
        assert result.exit_code == 1
        assert Path("key").read_text()[-20:] not in result.output


def test_a_release_that_words_a_determination_otherwise_still_verifies_it(demo, monkeypatch):
    monkeypatch.setattr("clearledger.domain.contracts.distributions.per_share", lambda amount: f"USD {amount}")
    assert demo.verify().passed


def test_the_term_that_bound_a_size_cannot_be_changed_unnoticed(house):
    for old, new in (("the officer's amount", "the liquidity floor"), ("the liquidity floor", "the weather")):
        edit(house.last - 1, old, new, rehash=True)
        assert found(house) == {(house.last - 1, "decision")}


def test_a_method_newer_than_this_release_is_refused(house):
    ((state,),) = sql("SELECT state FROM events WHERE id = ?", house.last)
    method = json.loads(state.split(b"\n")[1])["method"]
    edit(house.last, f'"method":{method}', '"method":99')
    assert (house.last, "tree") in found(house)
    edit(house.last, '"method":99', '"method":99', rehash=True)
    for refused in (house.verify, house.contributions):
        with pytest.raises(Refusal, match=r"newer-ledger.*method 99 of allocation"):
            refused()


def test_a_forged_record_of_a_release_lends_nobody_a_role(house):
    house.do("user grant", user="reader", role="auditor")
    (deposit,) = house.do("fund deposit", member="A", amount=5).positions
    ((release,),) = sql("SELECT id FROM events WHERE topic = 'ledger.release-recorded'")
    edit(release, '"fund deposit":["', '"fund deposit":["auditor","', rehash=True)
    edit(deposit, '"actor":"founder"', '"actor":"reader"', rehash=True)
    assert (deposit, "authority") in found(house)

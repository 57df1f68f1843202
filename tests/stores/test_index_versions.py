"""A release that gives an event other subjects reads an earlier index rightly, and its first write brings it up."""

import pytest
from databases import sql
from format_1 import fingerprint, put_format_1
from house import House

from clearledger import Ledger, Refusal
from clearledger.adapters.store.location import store_at
from clearledger.domain.access.events import RoleGranted
from clearledger.domain.members.events import AccountsRecorded, MemberRecorded
from clearledger.projections.log import Search

VERSIONS = "SELECT kind, version FROM clearledger_index_versions WHERE kind = 'member.recorded'"
TAGGED = "SELECT position FROM event_subjects WHERE subject = 'tag:M01'"


def next_release(monkeypatch, tag="tag"):
    """A member's event is filed under a tag, and no longer under anything else but its member."""
    former = (*MemberRecorded.former_subjects, MemberRecorded.subjects)
    monkeypatch.setattr(MemberRecorded, "former_subjects", former)
    monkeypatch.setattr(MemberRecorded, "subjects", lambda event: [f"member:{event.member}", f"{tag}:{event.member}"])


@pytest.fixture(params=["format 1", "format 2"])
def ledger(request, location):
    """`own` holds the positions of the events that record the member M01."""
    if request.param == "format 1":
        put_format_1(location)
    else:
        with House(location) as house:
            house.members("M01", "M02")
            house.accounts("M01", "X")
    recorded = sql(location, "SELECT id, state FROM events WHERE topic = 'member.recorded' ORDER BY id")
    with Ledger(location) as opened:
        opened.own = [position for position, state in recorded if b'"member":"M01"' in state]
        assert opened.own
        yield opened


@pytest.fixture
def small(house):
    house.members("M01", "M02")
    return house


def selected(location, subject):
    with store_at(location).reading() as log:
        return [entry.position for entry in log.select(MemberRecorded, RoleGranted, subjects=[subject])]


def findings(ledger):
    return [(row["check"], row["finding"]) for row in ledger.verify().tables["rows"].rows]


def write(ledger, **options):
    return ledger.run("user grant", user="newcomer", role="auditor", **options)


def test_a_stale_kind_is_read_rightly_without_writing_and_the_first_write_indexes_it(ledger, location, monkeypatch):
    history = ledger.history(member="M01").rows
    before = fingerprint(location)
    next_release(monkeypatch)
    assert selected(location, "tag:M01") == ledger.own
    with store_at(location).reading() as log:
        both = Search(subjects=(["tag:M01", "tag:M02"], ["member:M01"]), newest_first=True)
        assert [entry.position for entry in log.search(both)] == ledger.own[::-1]
        assert [entry.position for entry in log.index_entries(both)] == ledger.own[::-1]
        assert log.index_entries(Search([AccountsRecorded.kind], subjects=(["tag:M01"],))) == []
        assert log.at(ledger.own[0] - 1).select(MemberRecorded, subjects=["tag:M01"]) == []
        assert log.select(MemberRecorded, subjects=[]) == []
    assert ledger.history(member="M01").rows == history
    assert findings(ledger) == []
    write(ledger, dry_run=True)
    with pytest.raises(Refusal, match="missing-role"):
        write(ledger, actor="nobody")
    assert fingerprint(location) == before
    write(ledger)
    assert sql(location, VERSIONS) == [("member.recorded", 2)]
    assert sorted(position for (position,) in sql(location, TAGGED)) == selected(location, "tag:M01") == ledger.own
    assert findings(ledger) == []


def test_tampering_with_a_stale_index_is_still_found_and_rebuilt(ledger, location, monkeypatch):
    next_release(monkeypatch)
    sql(location, f"UPDATE event_subjects SET subject = 'tag:M01' WHERE position = {ledger.own[0]}")
    assert findings(ledger) == [
        ("index", "The index does not file it under member:M01."),
        ("index", "The index files it under 'tag:M01' as 'member.recorded', wrongly."),
    ]
    ledger.rebuild()
    assert (sql(location, VERSIONS), findings(ledger)) == ([("member.recorded", 2)], [])


def test_a_subject_that_a_release_has_dropped_no_longer_finds_the_event(small, location, monkeypatch):
    next_release(monkeypatch, "first")
    write(small)
    next_release(monkeypatch, "second")
    for _ in ("stale", "indexed again"):
        with store_at(location).reading() as log:
            assert log.index_entries(Search(subjects=(["first:M01"],))) == []
        assert (len(selected(location, "first:M01")), len(selected(location, "second:M01"))) == (0, 1)
        assert findings(small) == []
        write(small)
    assert sql(location, VERSIONS) == [("member.recorded", 3)]


def test_a_new_ledger_records_the_current_versions_and_an_earlier_release_refuses_it(location, monkeypatch):
    with monkeypatch.context() as later:
        next_release(later)
        House(location).close()
    assert sql(location, VERSIONS) == [("member.recorded", 2)]
    with Ledger(location) as earlier:
        for use in (lambda: earlier.show("members"), lambda: write(earlier), earlier.verify, earlier.rebuild):
            with pytest.raises(Refusal, match=r"newer-ledger.*member\.recorded is in version 2"):
                use()


def test_raising_the_stored_version_is_a_finding(small, location, monkeypatch):
    next_release(monkeypatch)
    sql(location, "INSERT INTO clearledger_index_versions VALUES ('member.recorded', 2)")
    assert ("index", "The index does not file it under tag:M01.") in findings(small)


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE clearledger_index_versions SET version = 1",
        "DELETE FROM clearledger_index_versions",
        "UPDATE clearledger_format SET version = 1",
    ],
)
def test_lowering_the_stored_version_hides_nothing(small, location, monkeypatch, statement):
    next_release(monkeypatch)
    write(small)
    sql(location, statement)
    assert {check for check, _ in findings(small)} == {"index"}
    sql(location, "DELETE FROM event_subjects WHERE subject LIKE 'tag:%'")
    assert len(selected(location, "tag:M01")) == 1
    write(small)
    assert (len(sql(location, TAGGED)), findings(small)) == (1, [])


@pytest.mark.parametrize("version", [0, -1])
def test_an_impossible_version_is_damage(small, location, version):
    sql(location, f"INSERT INTO clearledger_index_versions VALUES ('member.recorded', {version})")
    with pytest.raises(Refusal, match="damaged-ledger"):
        small.show("members")
    assert findings(small) == [
        ("index", f"The index version of member.recorded is {version}, which no release writes.")
    ]
    small.rebuild()
    assert findings(small) == []

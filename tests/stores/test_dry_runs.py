"""A dry run only reads the ledger, and does what the real command would."""

import json
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

from worked import three_members

from clearledger import Ledger
from clearledger.adapters.store import store
from clearledger.adapters.store.location import store_at
from clearledger.domain.members.events import MemberRecorded
from clearledger.projections.log import Search


def test_each_line_of_a_journal_sees_those_before_it_and_no_writer_is_waited_for(house, location, monkeypatch):
    three_members(house)
    lines = [
        {"command": "fund size", "month": "2026-01", "amount": 10**10},
        {"command": "fund size", "month": "2026-01", "amount": 2 * 10**10, "reason": "Again"},
        {"command": "fund allocate", "month": "2026-01"},
    ]
    Path("journal.jsonl").write_text("\n".join(map(json.dumps, lines)))
    monkeypatch.setattr(store, "LOCK_WAIT_SECONDS", 0.2)
    with store_at(location).writing(), Ledger(location) as other:
        tried = other.apply("journal.jsonl", dry_run=True)
    assert sum(row["contribution"] for row in tried[-1].rows) == 2 * 10**10
    assert [replace(each, dry_run=False) for each in tried] == house.apply("journal.jsonl")


def test_its_log_answers_as_the_ledger_does_once_the_same_events_are_appended(past, location):
    past.members("A", effective="2018-06-01")
    past.members("B", effective="2018-03-01")
    past.export("before.zip")
    start = past.position
    past.at = "2018-02-01T09:00"
    past.members("A", group="G", effective="2018-04-01")
    past.members("C", effective="2018-03-01")

    def answers(whole):
        for log in (whole, whole.at(start + 1), whole.at(start - 1)):
            yield log.position, log.entry(log.position), log.select(MemberRecorded, subjects=["member:A"])
            for month in (1, 2, 4, 5, 7):
                time = datetime(2018, month, 1, tzinfo=UTC)
                yield log.position_known_by(time.replace(day=2)), log.latest(MemberRecorded, until=time)
            for newest_first in (False, True):
                search = Search([MemberRecorded.kind], newest_first=newest_first)
                yield list(log.search(search)), log.index_entries(search)

    with Ledger("copy.db") as copy:
        copy.restore("before.zip")
    with store_at(location).reading() as real, store_at("copy.db").writing(keep=False) as dry:
        added = [real.entry(position) for position in range(start + 1, real.position + 1)]
        stream = added[0].envelope.stream
        assert dry.stream_version(stream) == 1
        dry.append(added)
        assert dry.stream_version(stream) == 2
        assert list(answers(dry.log)) == list(answers(real))

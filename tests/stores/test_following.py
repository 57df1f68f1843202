"""Another program keeps up with the log, in either store and either format."""

import json
import re

import pytest
from eventsourcing.system import NotificationLogReader
from format_1 import fingerprint, kept_rows, put_format_1
from house import ROOT

from clearledger import Ledger, Refusal


def positions(events):
    return [event["position"] for event in events]


def manuals_follower(location):
    """Runs the manual's own example on the ledger at this location, and returns its follower."""
    manual = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    (example,) = [block for block in re.findall(r"```python\n(.*?)```", manual, re.DOTALL) if "Follower" in block]
    names = {}
    exec(example.replace('"clearledger-demo/ledger.db"', repr(location)), names)
    return names["treasury"]


def test_the_manuals_follower_reads_a_released_ledger_and_then_what_is_added(location, capsys):
    last = put_format_1(location)
    before = fingerprint(location)
    treasury = manuals_follower(location)
    assert treasury.recorder.max_tracking_id("ledger") == last
    calls = [(position, state) for position, _, _, topic, state in kept_rows("events") if topic == "call.issued"]
    expected = [f"{position} {json.loads(state.splitlines()[1])['amount']}" for position, state in calls]
    assert capsys.readouterr().out.splitlines() == expected != []
    assert fingerprint(location) == before

    with Ledger(location) as ledger:
        added = ledger.run("user grant", user="newcomer", role="auditor")
        treasury.follow("ledger", ledger.notification_log())
        treasury.pull_and_process("ledger")
    assert treasury.recorder.max_tracking_id("ledger") == added.positions[-1]
    assert capsys.readouterr().out == ""


def test_a_released_event_is_given_with_all_that_it_stores():
    put_format_1("ledger.db")
    with Ledger("ledger.db") as ledger:
        followed = list(ledger.follow())
    for event, (position, _, stream_version, topic, state) in zip(followed, kept_rows("events"), strict=True):
        _, body, *packed = state.split(b"\n", 2)
        assert (event["position"], event["kind"], event["stream_version"]) == (position, topic, stream_version)
        assert json.loads(body).keys() <= event["body"].keys()
        assert event["bulk_rows"] == (json.loads(packed[0].split(b"\n")[0])["rows"] if packed else None)
        assert event["bulk"] is None


def test_following_ends_where_the_log_ended_and_holds_up_no_writer(house, monkeypatch):
    monkeypatch.setattr("clearledger.adapters.api.following.EVENTS_AT_A_TIME", 3)
    end = house.position
    events = house.follow(after=2)
    assert next(events)["position"] == 3
    added = house.members("A", "B").positions
    assert positions(events) == list(range(4, end + 1))
    assert positions(house.follow(end)) == list(added)
    assert list(house.follow(added[-1])) == list(house.follow(10**9)) == []


def test_a_retraction_is_a_later_event_and_changes_none_before_it(house):
    (position,) = house.members("A").positions
    before = list(house.follow())
    house.do("retract", position=position, reason="A slip")
    *same, retraction = house.follow()
    assert (same, retraction["kind"], retraction["reason"]) == (before, "repair.retracted", "A slip")


def test_a_bulk_events_values_are_given_on_request_a_page_at_a_time(house, monkeypatch):
    monkeypatch.setattr("clearledger.projections.audit.following.MOST_BULK_ROWS", 2)
    monkeypatch.setattr("clearledger.projections.audit.following._STRETCH", 2)
    house.members("A", "B")
    days = ["2026-01-05", "2026-01-06", "2026-01-07"]
    house.daily(days, A={"margin": "12.34", "volume": "7"}, B={"margin": "5", "volume": ""})
    events = list(house.follow(kind="daily.recorded", bulk=True))
    assert [event["body"]["date"] for event in events] == days
    assert events[0]["bulk"] == {
        "member": ["A", "B"],
        "account": ["", ""],
        "margin": [1234, 500],
        "volume": [700, None],
    }
    reader = NotificationLogReader(house.notification_log(kind="daily.recorded", bulk=True), section_size=2)
    assert [each.id for each in reader.read(start=1)] == positions(events)


def test_the_notification_log_selects_as_the_librarys_own_does(house):
    log = house.notification_log()

    def ids(*arguments, **options):
        return [each.id for each in log.select(*arguments, **options)]

    assert ids(None, 2) == ids(0, 2) == ids(1, 2) == [1, 2]
    assert ids(2, 2, inclusive_of_start=False) == [3, 4]
    assert ids(2, 9, stop=3) == [2, 3]
    assert ids(1, 1, topics=[log.select(1, 1)[0].topic]) == [1]
    assert ids(1, 1, topics=["another:Topic"]) == ids(1, 0) == []
    assert (log["3,4"].id, log["3,4"].next_id) == ("3,4", "5,6")


@pytest.mark.parametrize(
    ("asked", "word"), [({"after": -1}, "after"), ({"after": "x"}, "after"), ({"kind": "fnd"}, "fund")]
)
def test_a_bad_question_is_refused_at_once(asked, word):
    put_format_1("ledger.db")
    with Ledger("ledger.db") as ledger, pytest.raises(Refusal, match=word):
        ledger.follow(**asked)

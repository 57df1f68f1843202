"""What is carried forward keeps daily work from growing with the history, and never changes an answer."""

import shutil
import sqlite3
import zlib
from collections import Counter
from random import Random

import pytest
from five_members import position_of, retract
from house import House, billions, trading_days
from operating import MONTHS, all_measures, open_books, operate, review, run_month
from stress import stress_rows
from tampering import sql

from clearledger.adapters.store import log, sqlite
from clearledger.commands import carrying

TABLE = "clearledger_carried_forward"
SHORT, LONG = 2, 8
QUESTIONS = (
    ("due", {}),
    ("restatements", {}),
    ("breaches", {"status": "open"}),
    ("calls", {"status": "paid"}),
    ("requirements", {"member": "A"}),
    ("contributions", {"restated": True}),
)


@pytest.fixture(scope="module", autouse=True)
def carried_often():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(carrying, "EVERY", 25)
        yield


@pytest.fixture(scope="module")
def ledgers(tmp_path_factory, carried_often):
    """By months of history."""
    folder = tmp_path_factory.mktemp("operated")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        with House("growing.db", backfill_from="2024-12-01") as house:
            open_books(house)
            for done, month in enumerate(MONTHS[:LONG], 1):
                operate(house, month)
                if done in (SHORT, LONG):
                    house.close()
                    shutil.copy("growing.db", f"{done}.db")
    return {months: folder / f"{months}.db" for months in (SHORT, LONG)}


def opened(ledgers, months, name="ledger.db"):
    shutil.copy(ledgers[months], name)
    house = House(name, new=False)
    house.at = f"{trading_days(MONTHS[months - 1])[-1]}T22:00"
    return house


@pytest.fixture
def work(monkeypatch):
    """Counts the events that are read, and the steps that SQLite takes, which grow with every index row it visits."""
    counts = Counter()
    decode, connect = log.decode, sqlite._connect

    def counted_decode(state):
        counts["events"] += 1
        return decode(state)

    def counted_connect(*arguments):
        connection = connect(*arguments)
        connection.set_progress_handler(lambda: counts.update(steps=10), 10)
        return connection

    monkeypatch.setattr(log, "decode", counted_decode)
    monkeypatch.setattr(sqlite, "_connect", counted_connect)
    return counts


def costs_of_a_day(house, month, work):
    costs = {}

    def measure(name, action, *arguments, **fields):
        work.clear()
        result = action(*arguments, **fields)
        costs[name] = work.copy()
        return result

    day = trading_days(month)[0]
    measure("month run", run_month, house, month)
    breach = measure("review", review, house, day)["C1"]
    measure("call", house.do, "call issue", breach=breach)
    measure("payment", house.do, "call pay", call=f"C-{breach}")
    house.load(stress_rows(day, "sufficiency", G1="6", C="2"))
    (found,) = measure("75% test", house.do, "fund test", date=day).rows
    measure("call on a group", house.do, "call issue", breach=found["id"])
    measure("90% test", house.do, "fund resize", date=day)
    for view, filters in (*QUESTIONS, ("breaches", {"date": day}), ("calls", {"date": day}), ("deposits", {})):
        measure(f"{view} {list(filters)}", house.show, view, as_of=house.at, **filters)
    return costs


def test_a_days_work_does_not_grow_with_the_history(ledgers, work, monkeypatch):
    costs = {}
    for months in (SHORT, LONG):
        with opened(ledgers, months, f"{months}.db") as house:
            # Both ledgers carry their work forward at the same points of the day.
            monkeypatch.setattr(carrying, "EVERY", 1)
            house.do("user grant", user="someone", role="auditor")
            costs[months] = costs_of_a_day(house, MONTHS[months], work)
    grown = {
        (name, what): (short[what], costs[LONG][name][what])
        for name, short in costs[SHORT].items()
        for what in ("events", "steps")
        if costs[LONG][name][what] > 1.5 * short[what]
    }
    assert grown == {}


def retract_the_last_call_on_g1(house):
    retract(
        house, *(house.history(kind=kind, member="A").rows[-1]["position"] for kind in ("call.paid", "call.issued"))
    )


def make_slips(house):
    """Each reaches back past many carryings forward. Most leave something out of date, or open again."""
    first = trading_days(MONTHS[0])
    retract_the_last_call_on_g1(house)
    house.do("call issue", breach=f"S-{trading_days(MONTHS[SHORT - 1])[1]:%Y%m%d}-G1")
    house.load(stress_rows(first[2], "sufficiency", G1="9", C="2"), correct="A slip")
    house.load([{"date": first[4], "member": "D", **all_measures(90)}], correct="A slip")
    allocation = next(row for row in house.show("restatements", as_of=house.at).rows if row["kind"] == "fund.allocated")
    house.do("uphold", position=allocation["position"], reason="It is too late to bill")
    house.snapshots((f"{first[0]}T12:10", "C1", 5_000_000), correct="A slip")
    house.do("redecide", reason="After the corrections")
    retract(house, position_of(house, "repair.upheld"))
    house.load([{"date": first[1], "member": "A", "deposit": billions("1")}], correct="A slip")


def without_anything_carried(name):
    shutil.copy("ledger.db", name)
    connection = sqlite3.connect(name, isolation_level=None)
    connection.execute(f"DELETE FROM {TABLE}")
    connection.close()
    return House(name, new=False)


def test_every_answer_is_the_same_without_it(ledgers):
    with opened(ledgers, SHORT) as house:
        start = house.position
        make_slips(house)
        end = house.position
        assert house.verify().passed
    chance = Random(16)
    days = [day for month in MONTHS[:SHORT] for day in trading_days(month)[:4]]
    times = [(f"{chance.choice(days)}T{chance.choice(['12:30', '23:00'])}", chance.randint(150, end)) for _ in range(4)]
    times += [(house.at, position) for position in (*chance.sample(range(start, end), 3), end)]
    times.append((f"{days[2]}T23:00", end))
    answered = set()
    with House(new=False) as house, without_anything_carried("plain.db") as plain:
        for as_of, known_at in times:
            for view, filters in QUESTIONS:
                rows = house.show(view, as_of=as_of, known_at=known_at, **filters).rows
                assert rows == plain.show(view, as_of=as_of, known_at=known_at, **filters).rows, (view, as_of, known_at)
                answered.update([view] if rows else [])
    assert answered == {view for view, _ in QUESTIONS}


def test_retracting_an_old_call_opens_the_breach_that_it_covered(ledgers):
    with opened(ledgers, SHORT) as house:
        retract_the_last_call_on_g1(house)
        opened_again = [row["id"] for row in house.show("breaches", status="open", as_of=house.at).rows]
    assert opened_again == [f"S-{day:%Y%m%d}-G1" for day in trading_days(MONTHS[SHORT - 1])[1:3]]


def test_calls_can_be_listed_by_the_day_of_their_issue(ledgers):
    day = trading_days(MONTHS[0])[1]
    with opened(ledgers, SHORT) as house:
        ids = [row["id"] for row in house.show("calls", date=day, as_of=house.at).rows]
    assert ids == [f"C-S-{day:%Y%m%d}-G1", f"C-I-{day:%Y%m%d}-1210-C1"]


@pytest.mark.parametrize(
    "body", [zlib.compress(b'{"open": [], "called": [], "covered": []}'), b"not a body"], ids=["false", "unreadable"]
)
def test_verify_finds_what_was_carried_wrongly_and_rebuild_mends_it(ledgers, body):
    with opened(ledgers, SHORT) as house:
        standing = house.show("requirements", as_of=house.at).rows
        sql(f"UPDATE {TABLE} SET body = ? WHERE name = 'cases' AND body IS NOT NULL", body)
        (finding,) = house.verify().tables["rows"].rows
        assert finding["check"] == "index"
        house.rebuild()
        assert sql(f"SELECT DISTINCT position FROM {TABLE}") == [(house.position,)]
        assert house.show("requirements", as_of=house.at).rows == standing


def test_what_another_release_carried_is_ignored_until_the_next_write(ledgers, monkeypatch):
    monkeypatch.setattr(carrying, "LONGEST_STEP", 150)
    with opened(ledgers, SHORT) as house:
        due = house.show("due", as_of=house.at).rows
        sql(f"UPDATE {TABLE} SET edition = 'other', body = x'00'")
        assert house.show("due", as_of=house.at).rows == due
        (end,) = house.do("user grant", user="someone", role="auditor").positions
        carried = sql(f"SELECT DISTINCT position FROM {TABLE} WHERE edition <> 'other' ORDER BY position")
        assert [position for (position,) in carried] == [*range(150, end, 150), end]
        assert house.show("due", as_of=house.at).rows == due

"""A replay must give what a ledger gives that adopted the proposal and ran the same routine."""

from collections import Counter
from datetime import timedelta
from functools import cache
from random import Random

import pytest
from house import House, trading_days
from intraday import PEOPLE, approved
from proposals import adopt, rows, study

from clearledger import Ledger

MEMBERS, MONTHS = "ABC", ("2026-01", "2026-02", "2026-03")
PROPOSALS = {
    "allocation": '[allocation]\neffective = 2026-02-01\nweights = { volume = "1" }\nlookback_months = 1',
    "a smaller fund": '[sizing]\neffective = 2026-01-01\npeak_days = 20\nlargest_decrease = "0.02"',
    "triggers": (
        '[calls]\neffective = 2026-01-01\nsufficiency_trigger = "0.6"\n'
        '[resizing]\neffective = 2026-02-01\nnets_calls = "paid"'
    ),
    "window": '[intraday]\neffective = 2026-02-01\ncharge_window = ["09:00", "13:00"]\nlookback_days = 5',
    "first filed": (
        '[intraday]\neffective = 2026-03-01\ncall_snapshots = "regular-hours"\ndeviations = 1.5\n'
        '[calls]\neffective = 2026-03-01\nstandard_window = ["08:30", "18:30"]'
    ),
    "formulas": """
        [sizing]
        effective = 2026-01-01
        cover = "first + second / 2 + third"
        formula = "PERCENTILE(exposures, 0.9) * 0.8 + previous / 4"
        [resizing]
        effective = 2026-01-01
        formula = "MAX(exposure - fund * 0.8, 0)"
        [allocation]
        effective = 2026-01-01
        minimum = "floor"
        fixed_amount = "2400000000"
        measures.swing = "STDEV(margin) + MEDIAN(shortfall)"
        weights = { swing = "0.8", volume = "0.2" }
        [intraday]
        effective = 2026-01-01
        charge_formula = "MEDIAN(peaks) + previous / 2"
        threshold_formula = "charge + 2 * STDEV(peaks) + previous / 10"
    """,
    "other readings": """
        sizing = { effective = 2026-01-01, prior_month = "with-temporary" }
        resizing = { effective = 2026-01-01, netting = "trigger-only", fund = "without-temporary" }
        calls = { effective = 2026-01-01, sufficiency_amount = "grossed-up", sufficiency_split = "pro-rata" }
        intraday = { effective = 2026-02-01, per_account = false, deviations = 2 }
    """,
}


@cache
def market():
    chance, days = Random(7), trading_days("2025-10", "2026-03")

    def stress(day, purpose, top):
        return [
            {"date": day, "scenario": "s", "purpose": purpose, "group": m, "exposure": chance.randint(10, top) * 10**8}
            for m in MEMBERS
        ]

    daily = [
        {"date": day, "member": m, **{name: chance.randint(1, 999) for name in ("shortfall", "margin", "volume")}}
        for day in days
        for m in MEMBERS
    ]
    tested = [day for day in days[64:] if day.day in (9, 10, 20)]
    results = [row for day in days for row in stress(day, "sizing", 40)] + [
        row for day in tested for row in stress(day, "sufficiency", 60)
    ]
    values = [
        (
            f"{day}T{time}",
            m,
            int(chance.expovariate(1) ** 2 * 10**6) * (day.month if time == "12:10" and day.year == 2026 else 1) ** 2,
        )
        for day in days[42:]
        for time in ("09:10", "11:30", "12:10", "13:10")
        for m in MEMBERS
    ]
    return daily, results, values, tested


def routine(path, adopted=None, seen=None):
    """Every breach is called, or of sufficiency ones only those seen before. They are paid only after the 90% test."""
    (daily, results, values, tested), house = market(), House(path, backfill_from="2026-01-01")
    for user, role in PEOPLE.items():
        house.do("user grant", user=user, role=role)
    if adopted:
        adopt(house, adopted)
    house.members(*MEMBERS)
    for member in MEMBERS:
        house.accounts(member, member)
    house.load(daily)
    house.load(results)
    house.snapshots(*values)
    house.do("intraday exclude", account="A", time="2026-01-05T12:10", ground="other", reason="False")
    house.do("fund deposit", member="B", amount=2 * 10**9)

    def call_all(found):
        open_now = (
            row["id"]
            for row in found
            if house.column("breaches", "id", "status", account=row["account"])[row["id"]] == "open"
        )
        return [house.do("call issue", breach=breach).rows[0]["call"] for breach in open_now]

    for day in trading_days(MONTHS[0], MONTHS[-1]):
        house.at = f"{day}T08:00"
        if day == trading_days(f"{day:%Y-%m}")[0]:
            house.do("month run", month=f"{day:%Y-%m}")
        if str(day) == "2026-01-26":
            house.do("fund increase", amount=5 * 10**8, until="2026-02-11", reason="Volatile")
            house.do("fund hold", month="2026-03", reason="Volatile")
        if str(day) == "2026-02-12":
            approved(house, account="C", amount=9 * 10**6)
        house.at = f"{day}T13:20"
        call_all(house.do("intraday review", date=day).rows)
        if day in tested:
            house.at = f"{day}T20:00"
            if day.day == 20:
                house.do("fund resize", date=day)
            calls = call_all(row for row in house.do("fund test", date=day).rows if not seen or row["id"] in seen)
            house.do("fund resize", date=day)
            for call in calls:
                house.do("call pay", call=call)
    return house


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    path = tmp_path_factory.mktemp("first") / "first.db"
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(path.parent)
        routine(path).close()
    with Ledger(path) as ledger:
        yield ledger


def of_record(house):
    figures = {}
    for month in MONTHS:
        ends = {"": f"{month}-01T00:00", "_closing": trading_days(month)[-1] + timedelta(hours=23)}
        for view, key, name in (("contributions", "member", "contribution"), ("charges", "account", "charge")):
            for suffix, as_of in ends.items():
                figures |= {(view, month, row[key], suffix): row[name] for row in house.show(view, as_of=as_of).rows}
        figures |= {
            ("charges", month, row["account"], "_threshold"): row["threshold"]
            for row in house.show("charges", as_of=ends[""]).rows
        }
    return figures, Counter(
        (row["kind"], row["account"] or row["group"], row["amount"]) for row in house.show("calls").rows
    )


def replayed(document, side):
    figures = {
        (view, row["month"], row[key], suffix): row[side + suffix]
        for view, key, suffixes in (
            ("contributions", "member", ("", "_closing")),
            ("charges", "account", ("", "_closing", "_threshold")),
        )
        for row in rows(document, view)
        for suffix in suffixes
    }
    return figures, Counter(
        (row["kind"], row["account"] or row["group"], row[side])
        for row in rows(document, "calls")
        if row[side] and (row["kind"], row[f"{side}_status"]) != ("sufficiency", "potential")
    )


def test_an_empty_proposal_changes_nothing_and_its_baseline_is_the_record(first):
    before, empty = first.history(last=1).position, study(first)
    assert replayed(empty, "baseline") == replayed(empty, "proposed") == of_record(first)
    assert (rows(empty, "record"), rows(empty, "left_out"), rows(empty, "most_affected")) == ([], [], [])
    assert {row["kind"] for row in rows(empty, "calls")} == {"intraday-risk", "sufficiency"}
    assert any(row["baseline_closing"] > row["baseline"] for row in rows(empty, "fund"))
    assert first.history(last=1).position == before


@pytest.mark.parametrize("name", PROPOSALS)
def test_a_replay_gives_the_figures_of_a_ledger_that_adopted_the_proposal(first, name):
    found = study(first, PROPOSALS[name])
    seen = {row["breach"] for row in first.show("calls").rows}
    with routine("second.db", PROPOSALS[name], seen) as second:
        assert replayed(found, "proposed") == of_record(second) != replayed(found, "baseline")
        assert second.verify().passed
    since = min(row["effective"] for row in rows(found, "changes"))
    earlier = [
        row
        for table in ("fund", "contributions", "charges")
        for row in rows(found, table)
        if row["month"] < f"{since:%Y-%m}"
    ]
    assert not any(row["change"] for row in earlier + [row for row in rows(found, "calls") if row["date"] < since])
    # The effects of earlier months reach into a study that starts later.
    later = study(first, PROPOSALS[name], first="2026-03")
    for table in ("contributions", "charges"):
        assert rows(later, table) == rows(found, table, month="2026-03")

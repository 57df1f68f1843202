"""The deposits file: members' balances in the clearing fund."""

from collections import defaultdict
from datetime import date, datetime

from clearledger.commands.imports.loading import FileKind, Loading
from clearledger.commands.members.members_file import MEMBER
from clearledger.commands.sheets.layout import Column, Printed
from clearledger.domain.fund.allocation_events import DepositsRecorded
from clearledger.domain.values.money import Money
from clearledger.domain.values.times import day_of, end_of, start_of
from clearledger.projections.fund import deposits
from clearledger.projections.fund.balances import deposit_histories


def _load(loading: Loading) -> None:
    loading.require_members()
    held = {}
    records = list(loading.sheet.records())
    times = [start_of(record["date"]) for _, record in records]
    for entry in loading.facts.log.select(
        DepositsRecorded, since=min(times, default=None), until=max(times, default=None)
    ):
        for member, amount in entry.event.balances.items():
            held[entry.event.time, member] = {"deposit": amount}
    shown = _balances_shown(loading) if loading.sheet.printed else set()
    by_time: dict[datetime, dict[str, Money]] = defaultdict(dict)
    for row, record in loading.distinct(records, lambda record: (record["date"], record["member"])):
        time = start_of(record["date"])
        member = record["member"]
        if (member, record["date"], record["deposit"]) in shown:
            continue
        what = f"{member} on {record['date']}"
        if loading.merged(row, what, held.get((time, member)), {"deposit": record["deposit"]}):
            by_time[time][member] = record["deposit"]
    events = []
    for time in sorted(by_time):
        balances = dict(sorted(by_time[time].items()))
        events.append(DepositsRecorded(time=time, balances=balances))
    loading.record(*events)


def _balances_shown(loading: Loading) -> set[tuple[str, date, Money]]:
    """Every balance that the view can show, including those that a merger added together."""
    days = loading.sheet.coded["date"].values
    if not days:
        return set()
    histories = deposit_histories(loading.facts.log, end_of(max(days)))
    return {(member, day_of(each.since), each.amount) for member, own in histories.items() for each in own}


DEPOSITS = FileKind(
    "deposits",
    "Members' balances in the clearing fund. Each stands until the next.",
    (
        Column("date", "The balance holds from the start of this day.", "date"),
        MEMBER,
        Column("deposit", "The whole balance, in dollars.", "number", Money.parse, unit="money"),
    ),
    _load,
    event=DepositsRecorded,
    not_divided_by=("account", "sub-account", "collateral", "scenario", "time", "run"),
    printed=Printed(deposits.DEPOSITS.columns, "contribution", absent_without=("date", "deposit")),
    example={"member": "EXAMPLE", "date": "2026-01-15", "deposit": "1500000.00"},
)

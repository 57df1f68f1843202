"""The daily peaks that are most worth checking."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache

from clearledger.domain.intraday.events import ChargesSet, charges_stream
from clearledger.domain.intraday.monitoring import spikes
from clearledger.domain.intraday.overrides import amended
from clearledger.domain.intraday.rules import IntradayRule
from clearledger.domain.intraday.snapshots import Snapshot
from clearledger.domain.members.events import Account
from clearledger.domain.rule import Window
from clearledger.domain.values.arrays import np
from clearledger.domain.values.money import Money
from clearledger.domain.values.times import Month
from clearledger.projections.intraday.charges import Charger
from clearledger.projections.intraday.observation_views import (
    VALUE_KEY,
    accounts_wanted,
    dollars_or_none,
    explain_value,
    value_row,
)
from clearledger.projections.intraday.snapshots import chargeable_on, snapshots_on
from clearledger.projections.moment import Moment
from clearledger.projections.schema import MONEY, TEXT, TIME, Schema
from clearledger.projections.view import STAFF_ONLY, Filters, Row, View

PEAKS_LISTED = 25


def _month_wanted(moment: Moment, filters: Filters) -> Month:
    """Returns the month asked for or, by default, the month whose peaks will set the next charges."""
    if "month" in filters:
        return Month.parse(filters["month"])
    month = Month.of(moment.day)
    if moment.log.latest(ChargesSet, stream=charges_stream(month)):
        return month
    return month - 1


def _peaks(moment: Moment, filters: Filters) -> list[Row]:
    """Lists the month's daily peaks that are furthest above the day's next highest value."""
    facts = moment.facts
    month = _month_wanted(moment, filters)
    if not len(facts.accounts):
        return []
    rule = facts.rules.on(IntradayRule, (month + 1).first_day)
    most = int(filters.get("limit", PEAKS_LISTED))
    charger = Charger(facts, facts, month + 1, max(moment.as_of, (month + 1).start))

    @cache
    def windows(member: str) -> tuple[Window, Window]:
        own = amended(rule, (change for _, change in charger.amendments_for(member)))
        return own.charge_window, own.threshold_window

    days = facts.days("snapshots", month.first_day, month.last_day).days
    found: dict[tuple[object, str], Row] = {}
    for day in days:
        snapshots = snapshots_on(facts, day, until=moment.as_of)
        if not snapshots:
            continue
        alike: dict[tuple[Window, Window], list[Account]] = {}
        for account in accounts_wanted(chargeable_on(facts, day), filters):
            alike.setdefault(windows(account.member), []).append(account)
        for pair, accounts in alike.items():
            for name, window in zip(("charge", "threshold"), pair, strict=True):
                inside = [snapshot for snapshot in snapshots if snapshot.within(window)]
                for row in _spikes(inside, accounts, most):
                    found.setdefault((row["time"], row["account"]), row | {"window": name})
    rows = sorted(found.values(), key=lambda row: (-row["gap"], row["time"], row["account"]))[:most]
    counted_days = np.sum([charger.counted_on(day) for day in days], axis=0)
    for row in rows:
        if row["window"] == "charge":
            account = facts.accounts.by_id[row["account"]]
            row["in_charge"] = (Money.of(row["gap"]) * Fraction(1, int(counted_days[account.number]))).dollars
    return rows


def _spikes(inside: list[Snapshot], accounts: list[Account], most: int) -> Iterator[Row]:
    if not inside:
        return
    numbers = [account.number for account in accounts]
    which, peaks, seconds = (array[numbers] for array in spikes(inside))
    for place in np.argsort(seconds - peaks, kind="stable")[:most].tolist():
        gap = peaks[place] - seconds[place]
        if gap:
            row = value_row(inside[which[place]], accounts[place])
            yield row | {
                "peak": row["verified"],
                "next_highest": dollars_or_none(seconds[place]),
                "gap": dollars_or_none(gap),
            }


PEAKS = View(
    "peaks",
    "A month's daily peaks most worth checking: those furthest above the day's next highest value.",
    Schema.of(
        time=TIME,
        account=TEXT,
        member=TEXT,
        window=TEXT,
        peak=MONEY,
        next_highest=MONEY,
        gap=MONEY,
        in_charge=MONEY,
        ground=TEXT,
    ),
    _peaks,
    filters=("member", "account", "month", "limit"),
    identity=("account", "time"),
    about=(("member", "member"), ("account", "account")),
    explain=explain_value,
    key=VALUE_KEY,
    key_columns=("account", "time"),
    in_report=False,
    access=STAFF_ONLY,
)

"""Stress results, daily measures and allocations, for testing the rules with no ledger."""

from fractions import Fraction

from rule_inputs import at, day, december, entries, lookback_over, shipped, usd

from clearledger.domain.fund.allocation_events import Period
from clearledger.domain.fund.measures import DailyRecorded, DayMeasures
from clearledger.domain.fund.rules import AllocationRule
from clearledger.domain.fund.shares import proportionate_shares
from clearledger.domain.fund.stress import StressDay, StressRecorded
from clearledger.domain.values.columns import ABSENT, Columns, integers

STRESS_DATE = day("2026-01-13")
# The worked example of Rule 1003.
EXAMPLE_MEASURES = {
    "A": {"shortfall": 600, "margin": 200, "volume": 100},
    "B": {"shortfall": 300, "margin": 500, "volume": 100},
    "C": {"shortfall": 100, "margin": 300, "volume": 800},
}


def stress_recorded(**scenarios):
    """Each scenario maps groups to exposures."""
    rows = [(name, group, usd(amount).cents) for name, groups in scenarios.items() for group, amount in groups.items()]
    names, groups, cents = zip(*rows, strict=True)
    columns = Columns.pack(scenario=names, group=groups, exposure=integers(cents))
    return StressRecorded(date=STRESS_DATE, purpose="sufficiency", columns=columns)


def stress_day(on=STRESS_DATE, position=1, **scenarios):
    return StressDay.fold(on, entries(stress_recorded(**scenarios), first=position))


def daily_recorded(rows):
    """Each row is keyed by a member, or by `member/account`. A measure that a row leaves out is an empty cell."""
    members = [key.partition("/")[0] for key in rows]
    accounts = [key.partition("/")[2] for key in rows]
    cells = {}
    for name in sorted({name for row in rows.values() for name in row}):
        cells[name] = integers([usd(row[name]).cents if name in row else ABSENT for row in rows.values()])
    return DailyRecorded(date=day("2025-12-01"), columns=Columns.pack(member=members, account=accounts, **cells))


def day_totals(*imports, first=1):
    """One day's totals, after each import in turn."""
    return DayMeasures.fold(entries(*map(daily_recorded, imports), first=first)).by_member()


def shares_over(*days, members="ABC", rule=None):
    """The shares from one set of rows for each day. The nth day is at position n."""
    dates = december(len(days))
    totals = {date: day_totals(rows, first=date.day) for date, rows in zip(dates, days, strict=True)}
    return proportionate_shares(list(members), totals, lookback_over(dates), rule or shipped(AllocationRule))


def fractions(**values):
    return {name: Fraction(value) for name, value in values.items()}


def amounts(**values):
    return {name: usd(value) for name, value in values.items()}


def period(since="2026-01-01", fund="10bn", shares=None, contributions=None, adjustments=None):
    return Period(
        since=at(since),
        fund=usd(fund),
        shares=shares or {},
        contributions=contributions or {},
        adjustments=adjustments or {},
    )

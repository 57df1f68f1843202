"""A small synthetic clearing house. The same files come out on every machine."""

from collections.abc import Iterator
from datetime import date, time
from functools import partial
from random import Random
from typing import NamedTuple

from clearledger.domain.calendar.days import Calendar
from clearledger.domain.calendar.format_1 import format_1_holidays
from clearledger.domain.values.numbers import unscaled
from clearledger.domain.values.times import Month

Table = list[list[object]]

MILLION = 1_000_000
CORRECTED_MEMBER, CORRECTED_DAY = "M03", date(2025, 12, 17)
TRADING = Calendar(partial(format_1_holidays, "exchanges"))
# Hourly overnight, then every 20 minutes from 08:30.
SNAPSHOT_TIMES = [time(hour, 30) for hour in range(8)] + [time(*divmod(m, 60)) for m in range(510, 911, 20)]


class Firm(NamedTuple):
    member: str
    business: str
    group: str
    margin: int
    """Typical, in millions."""
    shortfall: int
    """Typical, in millions."""
    volume: int
    """Typical, in thousands of contracts."""
    accounts: str
    """A letter for each: customer, firm, market-maker or cross-margin."""


FIRMS = (
    Firm("M01", "bank, broker-dealer", "G1", 21_000, 2_900, 9_000, "CFM"),
    Firm("M02", "bank, futures affiliate", "G1", 6_000, 700, 1_500, "CX"),
    Firm("M03", "prime broker", "G2", 17_000, 3_400, 6_000, "CFM"),
    Firm("M04", "prime broker's affiliate", "G2", 3_000, 400, 900, "F"),
    Firm("M05", "market-maker clearer", "", 9_000, 2_300, 21_000, "FM"),
    Firm("M06", "retail broker", "", 12_000, 600, 14_000, "C"),
    Firm("M07", "regional broker", "", 900, 90, 400, "CF"),
    Firm("M08", "execution-only broker", "", 40, 2, 2_500, "C"),
)
# Each group's typical exposure, in millions.
SCENARIOS = {
    "equity-crash": {"G1": 3_900, "G2": 5_300, "M05": 2_100, "M06": 900, "M07": 120, "M08": 3},
    "equity-rally": {"G1": 2_400, "G2": 1_800, "M05": 5_600, "M06": -300, "M07": 60, "M08": 2},
}
# Each day's severity, as a percentage of the sizing scenarios'.
SUFFICIENCY_DAYS = {date(2026, 1, 13): 86, date(2026, 1, 22): 126, date(2026, 2, 3): 102}
BUSY_DAY = date(2026, 2, 5)
# Millions added to an account from one snapshot through another: a false peak, and then the busy day.
SURGES = (
    ("M06-C", "2026-01-21T11:30", "2026-01-21T11:30", 400),
    ("M05-F", "2026-02-05T11:50", "2026-02-05T12:30", 170),
    ("M01-C", "2026-02-05T12:10", "2026-02-05T12:10", 80),
    ("M06-C", "2026-02-05T12:10", "2026-02-05T12:30", 120),
    ("M03-M", "2026-02-05T14:30", "2026-02-05T15:10", 70),
)
ACCOUNT_TYPES = {"C": "customer", "F": "firm", "M": "market-maker", "X": "firm"}


def _near(random: Random, typical: int, percent: int) -> int:
    # Only `random()` is promised to give the same numbers in every Python release.
    return typical + typical * (int(random.random() * 2_000_001) - MILLION) * percent // (100 * MILLION)


def _days(month: Month) -> list[date]:
    return TRADING.between(month.first_day, month.last_day)


def _members() -> Table:
    rows = [[f.member, f"Synthetic {f.business}", "2015-01-02", f.group, f.margin * MILLION // 2] for f in FIRMS]
    return [["member", "name", "admitted", "group", "net_capital"], *rows]


def _accounts() -> Table:
    rows: Table = [[f"{f.member}-{a}", f.member, ACCOUNT_TYPES[a], "2015-01-02"] for f in FIRMS for a in f.accounts]
    return [["account", "member", "type", "opened"], *rows]


def _daily(month: Month) -> Table:
    random = Random(f"daily {month}")
    rows: Table = [["date", "member", "margin", "shortfall", "volume", "total_risk", "open_interest"]]
    for day in _days(month):
        for firm in FIRMS:
            margin = _near(random, firm.margin * MILLION * 100, 12)
            shortfall = _near(random, firm.shortfall * MILLION * 100, 35)
            volume = _near(random, firm.volume * 1000, 40)
            total_risk = _near(random, margin * 2 // 3, 5)
            open_interest = _near(random, firm.volume * 9000, 8)
            money = unscaled(margin, 2), unscaled(shortfall, 2)
            rows.append([day, firm.member, *money, volume, unscaled(total_risk, 2), open_interest])
    return rows


def _correction() -> Table:
    return [["date", "member", "shortfall"], [CORRECTED_DAY, CORRECTED_MEMBER, "7900000000.00"]]


def _stress(days: list[date], purpose: str, percent: int = 100) -> Table:
    """`percent` scales a sufficiency day, so that the history has breaches to deal with."""
    random = Random(f"{purpose} {days[0]}")
    rows: Table = [["date", "scenario", "purpose", "group", "exposure"]]
    for day in days:
        for scenario, groups in SCENARIOS.items():
            for group, millions in groups.items():
                exposure = _near(random, millions * MILLION * percent, 10 if purpose == "sizing" else 2)
                rows.append([day, scenario, purpose, group, unscaled(exposure, 2)])
    return rows


def _snapshots(days: list[date]) -> Table:
    random = Random(f"snapshots {days[0]}")
    rows: Table = [["time", "account", "risk_increase"]]
    accounts = {f"{f.member}-{a}": f.volume * 10_000 for f in FIRMS for a in f.accounts if a != "X"}
    for day in days:
        increases = dict.fromkeys(accounts, 0)
        for clock in SNAPSHOT_TIMES:
            for account, stride in accounts.items():
                # A walk that drifts upwards, and moves less overnight.
                increases[account] += _near(random, stride, 400) // (1 if clock >= time(8, 30) else 10)
                time_text = f"{day}T{clock:%H:%M}"
                surge = sum(m for name, first, last, m in SURGES if name == account and first <= time_text <= last)
                rows.append([time_text, account, unscaled(increases[account] + surge * MILLION * 100, 2)])
    return rows


def market_files() -> Iterator[tuple[str, Table]]:
    yield "members.csv", _members()
    yield "accounts.csv", _accounts()
    yield "daily-correction.csv", _correction()
    january = Month(2026, 1)
    for month in (january - 3, january - 2, january - 1, january):
        yield f"daily-{month}.csv", _daily(month)
        yield f"stress-{month}.csv", _stress(_days(month), "sizing")
    for day, percent in SUFFICIENCY_DAYS.items():
        yield f"sufficiency-{day}.csv", _stress([day], "sufficiency", percent)
    for month in (january - 1, january):
        yield f"snapshots-{month}.csv", _snapshots(_days(month))
    head, *rows = _snapshots([BUSY_DAY])
    morning = [row for row in rows if str(row[0]) <= f"{BUSY_DAY}T12:10"]
    yield f"snapshots-{BUSY_DAY}-morning.csv", [head, *morning]
    yield f"snapshots-{BUSY_DAY}-afternoon.csv", [head, *rows[len(morning) :]]

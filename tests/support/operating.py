"""The five members' house, operated on three days of each month, with a slip and its repair in each."""

from pathlib import Path

from five_members import PARTS, measures
from house import billions, trading_days
from stress import stress_rows

MILLION = 1_000_000
RULES = "[intraday]\neffective = 2024-01-01\nin_force = true\n"
MONTHS = [f"2025-{number:02}" for number in range(1, 13)]


def open_books(house):
    house.at = "2024-12-31T20:00"
    house.members("A", "B", group="G1")
    house.members("C", "D", "E")
    for member in PARTS:
        house.accounts(member, f"{member}1")
    Path("rules.toml").write_text(RULES)
    house.do("user grant", user="committee", role="risk-committee")
    house.do("rules propose", file="rules.toml", reason="So that every month is charged")
    house.do("rules adopt", proposal="R1", reason="Agreed", actor="committee")
    load_facts(house, trading_days("2024-12"))


def all_measures(size):
    return measures(size) | {"total_risk": size, "open_interest": size}


def load_facts(house, days):
    house.daily(days, **{member: all_measures(part) for member, part in PARTS.items()})
    house.snapshots(*((f"{day}T11:30", f"{member}1", MILLION) for day in days for member in PARTS))


def run_month(house, month):
    house.at = f"{trading_days(month)[0]}T06:00"
    house.do("month run", month=month, amount=billions("10"))


def review(house, day):
    """C1 breaches in the morning and at noon, and D1 at noon. Their values outgrow each month's threshold."""
    large = 2**day.month * 4 * MILLION
    house.at = f"{day}T12:15"
    house.snapshots((f"{day}T09:30", "C1", large), (f"{day}T12:10", "C1", large), (f"{day}T12:10", "D1", large))
    return {row["account"]: row["id"] for row in house.do("intraday review", date=day).rows}


def operate_day(house, day, g1):
    house.at = f"{day}T07:00"
    house.do("call release", date=day)
    house.load([{"date": day, "member": member, "deposit": billions(part) // 9} for member, part in PARTS.items()])
    breaches = review(house, day)
    house.do("call issue", breach=breaches["C1"])
    house.do("call pay", call=f"C-{breaches['C1']}")
    house.do("call decline", breach=breaches["D1"], reason="The positions have been closed")
    house.at = f"{day}T20:00"
    house.load(stress_rows(day, "sufficiency", G1=g1, C="2"))
    for row in house.do("fund test", date=day).rows:
        if row["status"] == "open":
            house.do("call issue", breach=row["id"])
            house.do("call pay", call=f"C-{row['id']}")
    house.do("fund resize", date=day)


def operate(house, month):
    """The second day's sufficiency breach is called, and that call covers the third's."""
    days = trading_days(month)
    run_month(house, month)
    operate_day(house, days[0], "4")
    late = [{"date": days[0], "member": "E", "deposit": billions("0.9")}]
    house.load(late, correct="The balance was keyed wrongly")
    house.do("redecide", reason="After the correction")
    operate_day(house, days[1], "6")
    operate_day(house, days[2], "5.9")
    house.at = f"{days[-1]}T21:00"
    load_facts(house, days)

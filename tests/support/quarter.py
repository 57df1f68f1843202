"""The first quarter of 2026, worked on every trading day: either cleanly, or with one lapse for each control."""

from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

from house import House, billions, trading_days
from stress import stress_rows

from clearledger.adapters.http.served import Served

DAYS = [str(day) for day in trading_days("2026-01", "2026-03")]
MEMBERS = {"A": 1, "B": 2, "C": 3}
MILLION = 1_000_000
OFFICERS = {"officer": "frm-officer", "reviewer": "model-risk", "chief": "ceo-office", "committee": "risk-committee"}


def measures(size):
    return dict.fromkeys(("margin", "shortfall", "volume"), size * MILLION)


class Quarter:
    def __init__(self, clock, lapses):
        self.clock = clock
        self.lapses = lapses
        self.at("2025-12-31T20:00")
        self.house = House()
        self.planted = set()

    def at(self, time):
        self.clock.move_to(datetime.fromisoformat(time).replace(tzinfo=ZoneInfo("America/Chicago")))

    def lapse(self, control, subject):
        """Whether this is the run with lapses. If it is, the exception that should follow is noted."""
        if self.lapses:
            self.planted.add((control, subject))
        return self.lapses

    def worked(self):
        self.open_books()
        for number, day in enumerate(DAYS):
            self.morning(day, is_first=number == 0 or day[:7] != DAYS[number - 1][:7])
            self.noon(day)
            self.afternoon(day)
            self.evening(day)
        self.at("2026-04-20T09:00")
        return self.house

    def open_books(self):
        house = self.house
        house.members(*MEMBERS)
        house.accounts("A", "A1")
        house.daily(trading_days("2025-10", "2025-12"), **{name: measures(size) for name, size in MEMBERS.items()})
        house.snapshots(*((f"{day}T11:30", "A1", MILLION) for day in trading_days("2025-12")))
        house.load([{"date": "2025-12-31", "member": name, "deposit": billions("6")} for name in MEMBERS])
        for user, role in OFFICERS.items():
            house.do("user grant", user=user, role=role)

    def morning(self, day, is_first):
        house = self.house
        self.at(f"{day}T07:00")
        if not is_first:
            house.do("call release", date=day)
        elif day == "2026-03-02" and self.lapse("month-on-time", "2026-03 charges"):
            house.do("fund size", month="2026-03", amount=billions("10"))
            house.do("fund allocate", month="2026-03")
        else:
            house.do("month run", month=day[:7], amount=billions("10"))
        if day == "2026-03-03" and self.lapses:
            # Charges that are set late still hold from the month's start, so they are backdated too.
            self.lapse("unusual-entry", str(house.do("intraday charge", month="2026-03").positions[0]))
            house.do("intraday review", date="2026-03-02")
        if day == "2026-02-09":
            # C must have a little under $5bn on deposit, by 09:00 two settlement days later.
            house.do("fund deposit", member="C", amount=billions("4"))
        if day == ("2026-02-12" if self.lapse("deficit-met", "C") else "2026-02-11"):
            self.at(f"{day}T09:00")
            house.do("fund deposit", member="C", amount=billions("6"))

    def noon(self, day):
        house = self.house
        self.at(f"{day}T12:15")
        is_breach = day in ("2026-01-13", "2026-01-14")
        house.snapshots((f"{day}T12:10", "A1", (30 if is_breach else 1) * MILLION))
        if day == "2026-01-27" and self.lapse("day-reviewed", day):
            return
        rows = house.do("intraday review", date=day).rows
        if day == "2026-01-13":
            call = house.do("call issue", breach=rows[0]["id"]).rows[0]["call"]
            house.do("call pay", call=call, amount=9 * MILLION)
            self.at(f"{day}T13:35" if self.lapse("call-paid", call) else f"{day}T13:15")
            house.do("call pay", call=call)
        if day == "2026-01-14":
            self.at(f"{day}T13:31" if self.lapse("breach-decided", rows[0]["id"]) else f"{day}T13:30")
            house.do("call decline", breach=rows[0]["id"], reason="The positions were closed")

    def afternoon(self, day):
        house = self.house
        self.at(f"{day}T15:00")
        if day == "2026-01-06":
            house.do("fund increase", amount=billions("0.1"), until="2026-01-08", reason="Volatility")
        if day == ("2026-01-27" if self.lapse("reviews-held", "T1") else "2026-01-26"):
            house.do("fund review", increase="T1", outcome="no-longer-required", reason="Calm", actor="committee")
        if day == "2026-02-17":
            self.override()
        if day == "2026-02-18":
            self.change_a_rule()
        if day == "2026-03-10" and self.lapses:
            # The correction is an unusual entry, and it leaves March's allocation out of date.
            row = {"date": "2026-02-02", "member": "A", "shortfall": 2 * MILLION}
            self.lapse("unusual-entry", str(house.load([row], correct="Keyed wrongly").positions[0]))
            self.lapse("decisions-current", str(house.history(kind="fund.allocated").rows[-1]["position"]))

    def override(self):
        """In the run with lapses, the person who recommends it also issued the token with which it is reviewed."""
        house = self.house
        issuer = "founder" if self.lapse("duties-separated", "O1") else "officer"
        house.do(
            "override recommend",
            month="2026-02",
            account="A1",
            amount=50 * MILLION,
            reason="It is too low",
            actor=issuer,
        )
        secret, _ = house.token("reviewer")
        with Served("ledger.db") as server:
            server.acting_as(server.bearer(secret).caller).run("override review", override="O1", reason="Agreed")
        house.do("override approve", override="O1", reason="Agreed", actor="chief")

    def change_a_rule(self):
        Path("rule.toml").write_text("[calls]\neffective = 2026-02-18\ndue_minutes = 90\n")
        self.house.do("rules propose", file="rule.toml", reason="See the study")
        filing = {"filing": "SR-2026-001"}
        if not self.lapse("rule-approved", "R1"):
            filing["approved"] = "2026-02-18"
        self.house.do("rules adopt", proposal="R1", reason="Agreed", actor="committee", **filing)

    def evening(self, day):
        house = self.house
        self.at(f"{day}T20:00")
        house.daily([day], **{name: measures(size) for name, size in MEMBERS.items()})
        house.load(stress_rows(day, "sufficiency", A="1", B="2"))
        house.do("fund test", date=day)
        if not (day == "2026-02-24" and self.lapse("stress-tested", day)):
            house.do("fund resize", date=day)

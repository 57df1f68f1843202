"""Makes up a quarter's true history, while the twin that never slips lives through it."""

from datetime import datetime, time, timedelta
from decimal import Decimal

from twins.officer import CENTRAL, DAYS, DECIDE, PAUSE, PAY, Step

MILLION = 1_000_000
MONTHS = ("2026-01", "2026-02", "2026-03")
OPENED = datetime(2026, 1, 2, 6, tzinfo=CENTRAL)
GROUPS = {"A": "G1", "B": "G1", "C": "C", "D": "D", "E": "E"}
OWNERS = {"A1": "A", "B1": "B", "C1": "C", "D1": "D", "D2": "D", "E1": "E", "X1": "E"}


def account_row(account, member):
    return {"account": account, "member": member, "type": "firm", "opened": "2015-01-02"}


class History:
    def __init__(self, twin, chance):
        self.twin = twin
        self.chance = chance
        self.steps = []
        self.position_before = {}
        """Where the twin stood before each step."""
        self.groups = dict(GROUPS)
        self.owners = dict(OWNERS)
        self.next_day = DAYS[0]
        self.reviewed = set()
        self.is_held = False
        self.is_cross_margined = False
        self._open()
        for month in MONTHS:
            first, *others = [day for day in DAYS if f"{day:%Y-%m}" == month]
            self._start_month(first, month)
            # The last day's results could also move the next month's fund, which is another story.
            for day in sorted(chance.sample(others[:-1], 3)):
                self._ordinary_day(day)

    def _take(self, day, clock, topic, command="import", rows=(), **fields):
        when = datetime.combine(day, time.fromisoformat(clock), CENTRAL)
        step = Step(when, topic, command, fields, tuple(rows))
        self.steps.append(step)
        self.position_before[step] = self.twin.position
        self.twin.wait_until(when)
        self.twin.take(step)

    def _millions(self, least, most):
        return self.chance.randint(least, most) * MILLION

    def _open(self):
        day = OPENED.date()
        members = [
            {"member": member, "name": member, "admitted": "2015-01-02", "group": "G1" if group == "G1" else ""}
            for member, group in GROUPS.items()
        ]
        self._take(day, "06:10", "members", rows=members)
        self._take(day, "06:20", "accounts", rows=[account_row(*each) for each in OWNERS.items()])

    def _feeds(self, today):
        """The figures of the days since the last feed."""
        days = [day for day in DAYS if self.next_day <= day < today]
        self.next_day = today
        if days:
            self._take(today, "07:00", "daily", rows=[row for day in days for row in self._measures(day)])
            self._take(today, "07:05", "sizing", rows=[row for day in days for row in self._sizing(day)])
        peaks = [row for day in days if day not in self.reviewed for row in self._snapshots(day, "11:30", 10)]
        if peaks:
            self._take(today, "07:10", "peaks", rows=peaks)
        if today != OPENED.date():
            self._take(today, "07:20", "release", "call release", date=today)

    def _measures(self, day):
        for account, member in self.owners.items():
            measures = {name: self.chance.randint(1, 900) for name in ("shortfall", "margin", "volume")}
            yield {"date": day, "member": member, "account": account, **measures}

    def _sizing(self, day):
        for group in sorted(set(self.groups.values())):
            exposure = self._millions(1000, 5000)
            yield {"date": day, "scenario": "fall", "purpose": "sizing", "group": group, "exposure": exposure}

    def _snapshots(self, day, clock, most):
        for account in self.owners:
            yield {"time": f"{day}T{clock}", "account": account, "risk_increase": self._millions(-2, most)}

    def _start_month(self, day, month):
        self._feeds(day)
        if month != MONTHS[0] and self.chance.random() < 0.35:
            command = "fund lift-hold" if self.is_held else "fund hold"
            self._take(day, "07:30", "hold", command, month=month, reason="Markets")
            self.is_held = not self.is_held
        given = {"amount": self._millions(8000, 12000)} if self.chance.random() < 0.5 else {}
        self._take(day, "08:00", "month", "month run", month=month, **given)
        self._deposits(day)
        self._take(day, "13:00", "pause", PAUSE)

    def _deposits(self, day):
        rows = []
        for row in self.twin.rows("contributions"):
            if row["member"] in self.groups:
                part = Decimal(self.chance.choice(["0.9", "1", "1.2"]))
                rows.append({"date": day, "member": row["member"], "deposit": round(row["contribution"] * part)})
        self._take(day, "08:10", "deposits", rows=rows)

    def _ordinary_day(self, day):
        self._feeds(day)
        if self.chance.random() < 0.25:
            self._deposits(day)
        if self.chance.random() < 0.7:
            self._entry(day)
        if self.chance.random() < 0.75:
            self._stress_tests(day)
        if self.chance.random() < 0.6:
            self._take(day, "12:15", "noon", rows=list(self._snapshots(day, "12:10", 19)))
            self.reviewed.add(day)
            self._take(day, "12:20", "review", "intraday review", date=day)
            self._take(day, "12:30", "calls", DECIDE)
            self._take(day, "12:40", "payments", PAY)
        self._take(day, "13:00", "pause", PAUSE)

    def _entry(self, day):
        def enter(topic, command, **fields):
            self._take(day, "08:30", topic, command, reason="As agreed", **fields)

        month = f"{day:%Y-%m}"
        match self.chance.choice(["increase", "election", "exclusion", "liquidity", "set", "merger", "transfer"]):
            case "increase":
                until = day + timedelta(days=self.chance.randint(1, 30))
                enter("entry", "fund increase", amount=self._millions(100, 2000), until=until)
            case "election":
                command = "member withdraw-election" if self.is_cross_margined else "member elect"
                enter("election", command, member="A", account="A1", election="cross-margin", effective=day)
                self.is_cross_margined = not self.is_cross_margined
                if not self.is_cross_margined:
                    self._take(day, "08:40", "charges", "intraday charge", month=month, reason="A1 needs a charge")
            case "exclusion":
                enter("exclusion", "day exclude", date=DAYS[DAYS.index(day) - 1])
            case "liquidity":
                cash = self._millions(3000, 6000)
                enter("liquidity", "fund liquidity", effective=day, facilities=4000 * MILLION, cash_requirement=cash)
            case "set":
                amount = self._millions(500, 2000)
                enter("entry", "fund set-contribution", member="C", month=month, until=month, amount=amount)
            case "merger" if len(self.groups) == len(GROUPS):
                member, survivor = self.chance.choice(["BA", "DE", "DA"])
                enter("merger", "member merge", member=member, into=survivor, effective=day)
                del self.groups[member]
                self.owners = {name: survivor if owner == member else owner for name, owner in self.owners.items()}
            case "transfer" if self.owners["D2"] != "C":
                enter("transfer", "account transfer", account="D2", to="C", effective=day)
                self.owners["D2"] = "C"

    def _stress_tests(self, day):
        fund = self.twin.rows("fund")[0]["size"]
        total = fund * self.chance.choice([60, 73, 78, 82, 86, 93, 99, 115]) / 100
        first, second = self.chance.sample(sorted(set(self.groups.values())), 2)
        part = Decimal(self.chance.randint(50, 75)) / 100
        shared = {"date": day, "scenario": "crash", "purpose": "sufficiency"}
        exposures = {first: round(total * part), second: round(total * (1 - part))}
        rows = [shared | {"group": group, "exposure": exposure} for group, exposure in exposures.items()]
        self._take(day, "09:00", "sufficiency", rows=rows)
        self._take(day, "09:10", "test", "fund test", date=day)
        # Calls that are issued first are netted, and then the fund seldom grows.
        resizes_first = self.chance.random() < 0.7
        topic = "close resize" if total > fund * Decimal("0.9") else "resize"
        if resizes_first:
            self._take(day, "09:20", topic, "fund resize", date=day)
        self._take(day, "09:30", "calls", DECIDE)
        if not resizes_first:
            self._take(day, "09:40", topic, "fund resize", date=day)
        self._take(day, "09:50", "payments", PAY)

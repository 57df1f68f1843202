"""A user of one ledger, who takes the routine's steps and does what `due` asks."""

import re
import shlex
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

from house import House, trading_days

from clearledger import Refusal
from clearledger.adapters.files.rulebook import shipped_rulebook

CENTRAL = ZoneInfo("America/Chicago")
_USUAL_DAYS = trading_days("2025-12", "2026-03")
DAYS = [day for day in _USUAL_DAYS if f"{day:%a}" in ("Tue", "Fri")]
DECIDE = "decide the open breaches"
PAY = "pay the calls"
PAUSE = "pause"
WHY = "It was a slip"


@dataclass(frozen=True, eq=False)
class Step:
    time: datetime
    topic: str
    command: str
    fields: dict = field(default_factory=dict)
    rows: tuple = ()


def _rulebook():
    """Look-backs of one month, and two trading days a week, make a history much quicker."""
    closed = ", ".join(str(day) for day in _USUAL_DAYS if day not in DAYS)
    text = shipped_rulebook().replace("lookback_months = 3", "lookback_months = 1")
    text = text.replace("remove_trading_days = []", f"remove_trading_days = [{closed}]")
    path = Path("rulebook.toml")
    path.write_text(text, encoding="utf-8")
    return path


class Officer:
    def __init__(self, location, clock, opened):
        self.clock = clock
        self.wait_until(opened)
        self.house = House(location, rulebook=_rulebook())
        self.position = self.house.position
        self.unfinished = set()
        """The dates whose breaches the routine has yet to come to. A repair leaves those to it."""
        self.diary = []
        """What was done, to be read when a comparison fails."""

    def wait_until(self, time):
        self.now = time
        self.clock.move_to(time)

    def rows(self, view, **question):
        return self.house.show(view, **question).rows

    def do(self, command, rows=(), **fields):
        outcome = self.house.load(rows, **fields) if rows else self.house.do(command, **fields)
        if outcome.positions:
            self.position = outcome.positions[-1]
            positions = f"{outcome.positions[0]}-{outcome.positions[-1]}"
            self.diary.append(f"{self.now:%m-%d %H:%M} [{positions}] {command} {fields}: {outcome.message}")
        return outcome

    def take(self, step):
        """Returns the positions recorded."""
        before = self.position
        if step.topic in ("sufficiency", "noon"):
            self.unfinished.add(self.now.date())
        if step.command == DECIDE:
            self.unfinished.clear()
            self.decide_breaches(**step.fields)
        elif step.command == PAY:
            self.pay_calls()
        elif step.command != PAUSE:
            self.do(step.command, step.rows, **step.fields)
        return list(range(before + 1, self.position + 1))

    def open_breaches(self):
        return [row for row in self.rows("breaches", status="open") if row["date"] not in self.unfinished]

    def decide_breaches(self, due_in=None):
        terms = {"due": self.now + timedelta(hours=due_in)} if due_in else {}
        # One call can cover another breach.
        while breaches := self.open_breaches():
            breach = breaches[0]
            if self._can_still_be_called(breach):
                self._issue(breach, terms)
            else:
                self.do("call decline", breach=breach["id"], reason="Its call would have been released by now")

    def _issue(self, breach, terms):
        try:
            self.do("call issue", breach=breach["id"], **terms)
        except Refusal as refusal:
            # A slip that has not been found yet can move a test's deficits.
            if refusal.code != "out-of-order" or breach["kind"] != "sufficiency":
                raise
            assert self.do("fund test", date=breach["date"], reason=WHY).positions

    def _can_still_be_called(self, breach):
        if breach["kind"] == "sufficiency":
            return breach["date"].month == self.now.month
        return breach["date"] == self.now.date()

    def unpaid_calls(self):
        return [call for call in self.rows("calls") if call["status"] in ("issued", "overdue")]

    def pay_calls(self):
        for call in self.unpaid_calls():
            self.do("call pay", call=call["id"])

    def retract(self, positions):
        """Takes back whatever rests on them too, as the refusal advises. Returns the retractions."""
        positions = set(positions)
        while True:
            try:
                return self.do("retract", position=",".join(map(str, sorted(positions))), reason=WHY).positions
            except Refusal as refusal:
                resting = {int(each) for each in re.findall(r"position (\d+):", " ".join(refusal.details))}
                if refusal.code != "still-needed" or resting <= positions:
                    raise
                positions |= resting

    def follow_due(self, due):
        """Deals with one thing at a time, since each can change what else is due. Returns what is left."""
        for _ in range(60):
            if not self._deal_with_one(due):
                return due
            due = self.rows("due")
        raise AssertionError(f"Following `due` never ends: {due}")

    def _deal_with_one(self, due):
        out_of_date = [task for task in due if task["kind"] == "out-of-date"]
        for task in out_of_date:
            if "It cannot be made again" in task["what"]:
                self.retract([int(task["subject"])])
                return True
        if out_of_date:
            self._run_as_advised(out_of_date[0])
            return True
        if any(task["kind"] == "open-breach" for task in due) and self.open_breaches():
            self.decide_breaches()
            self.pay_calls()
            return True
        if any(task["kind"] in ("unpaid-call", "overdue-call") for task in due):
            self.pay_calls()
            return True
        for task in due:
            if task["subject"] == str(self.now.date()) and self.now.hour < 10:
                continue
            if task["kind"] in ("under-called", "release", "allocate-again", "size-again", "not-tested", "resize"):
                self._run_as_advised(task)
                return True
        return False

    def _run_as_advised(self, task):
        command, _, options = task["next"].partition(" --")
        words = shlex.split(f"--{options}")
        fields = {name[2:]: value.replace("...", WHY) for name, value in zip(words[::2], words[1::2], strict=True)}
        assert self.do(command, **fields).positions, f"The advice does nothing: {task}"

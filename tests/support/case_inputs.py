"""Breaches and what follows them, for testing the rules with no ledger."""

from rule_inputs import DECIDED, at, entry, retraction, usd

from clearledger.domain.calls.case import fold_cases
from clearledger.domain.calls.events import BreachRecorded, CallIssued, CallPaid, CallReleased, Party
from clearledger.domain.repairs.retractions import Retracted

ACCOUNT = Party(account="A1", members=("A",))
GROUP = Party(group="G1", members=("A", "B"))


def breach(kind="intraday-risk", time="12:10", amount="20m", name="B1", party=None, event=BreachRecorded, **fields):
    """A sufficiency breach is the group's, and any other is the account's."""
    party = party or (GROUP if kind == "sufficiency" else ACCOUNT)
    return event(**DECIDED, breach=name, party=party, breach_kind=kind, time=at(time), amount=usd(amount), **fields)


class CaseLog:
    """Records events in order, each known at the time given, and folds them into cases."""

    def __init__(self):
        self.entries = []
        self.retracted = []

    def __getitem__(self, name):
        return self.folded()[name]

    def folded(self, until=None):
        return fold_cases(self.entries, self.retracted, until and at(until))

    def cases(self):
        return list(self.folded().values())

    def breach(self, name, amount, time="12:10", kind="intraday-risk", pool="one pool", **fields):
        return self._record(breach(kind, time, amount, name, pool=pool, **fields), time)

    def add(self, event, name, known="12:30", **fields):
        return self._record(event(breach=name, party=self[name].breach.event.party, **fields), known)

    def call(self, name, time="12:30", due="13:30", event=CallIssued, fund_month=None, number=1, **parts):
        """Calls each member for its part."""
        parts = {member: usd(part) for member, part in parts.items()}
        total = sum(parts.values(), usd(0))
        terms = {"amount": total, "parts": parts, "due": at(due), "release_on": None, "fund_month": fund_month}
        return self.add(event, name, time, number=number, **DECIDED, **terms)

    def pay(self, name, amount, time="13:00", **fields):
        return self.add(CallPaid, name, time, amount=usd(amount), reference=None, **fields)

    def release(self, name, time, known=None, **fields):
        return self.add(CallReleased, name, known or time, time=at(time), **fields)

    def retract(self, recorded, time="14:00"):
        by = retraction(recorded, self._next_position(), time)
        self.entries.remove(recorded)
        self.retracted.append(Retracted(recorded, by))

    def _record(self, event, known):
        self.entries.append(entry(event, self._next_position(), known))
        return self.entries[-1]

    def _next_position(self):
        return len(self.entries) + 2 * len(self.retracted) + 1

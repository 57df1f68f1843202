"""Breaches and what follows them, for testing the rules with no ledger."""

from rule_inputs import DECIDED, at, entry, usd

from clearledger.domain.calls.case import fold_cases
from clearledger.domain.calls.events import BreachRecorded, CallIssued, CallPaid, CallReleased, Party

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

    def __getitem__(self, name):
        return fold_cases(self.entries)[name]

    def cases(self):
        return list(fold_cases(self.entries).values())

    def breach(self, name, amount, time="12:10", kind="intraday-risk", pool="one pool", **fields):
        self._record(breach(kind, time, amount, name, pool=pool, **fields), time)

    def add(self, event, name, known="12:30", **fields):
        self._record(event(breach=name, party=self[name].breach.event.party, **fields), known)

    def call(self, name, time="12:30", due="13:30", event=CallIssued, fund_month=None, **parts):
        """Calls each member for its part."""
        parts = {member: usd(part) for member, part in parts.items()}
        total = sum(parts.values(), usd(0))
        terms = {"amount": total, "parts": parts, "due": at(due), "release_on": None, "fund_month": fund_month}
        self.add(event, name, time, **DECIDED, **terms)

    def pay(self, name, amount, time="13:00"):
        self.add(CallPaid, name, time, amount=usd(amount), reference=None)

    def release(self, name, time, known=None, **fields):
        self.add(CallReleased, name, known or time, time=at(time), **fields)

    def _record(self, event, known):
        self.entries.append(entry(event, len(self.entries) + 1, known))

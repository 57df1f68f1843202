"""A member's monthly statement: from the opening requirement, through each cause, to the closing one."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal
from functools import cached_property
from typing import Any

from clearledger.domain.fund.allocation_events import FundAllocated
from clearledger.domain.fund.size_events import fund_stream
from clearledger.domain.intraday.events import ChargesSet, charges_stream
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.money import Money
from clearledger.domain.values.prose import day_name, month_name
from clearledger.domain.values.times import Month, clock_text, day_of, end_of
from clearledger.domain.values.wording import listing
from clearledger.projections.calls.views import CALLS
from clearledger.projections.document import Document, Exhibit, Section, Table
from clearledger.projections.fund.deposits import DEPOSITS
from clearledger.projections.fund.movement import MOVEMENT
from clearledger.projections.intraday.charge_views import CHARGES
from clearledger.projections.moment import Moment
from clearledger.projections.requirements.views import PARTS, REQUIREMENTS
from clearledger.projections.schema import MONEY, TEXT, Schema
from clearledger.projections.view import Filters, Row, View

ZERO = Decimal("0.00")
SUMMARY = Schema.of(part=TEXT, opening=MONEY, change=MONEY, closing=MONEY)
LINES = Schema.of(part=TEXT, cause=TEXT, amount=MONEY, balance=MONEY)
_HEADINGS = {
    "part": "Part",
    "opening": "Opening ($)",
    "change": "Change ($)",
    "closing": "Closing ($)",
    "cause": "Cause",
    "amount": "Amount ($)",
    "balance": "Requirement ($)",
}
# Reads a view at a moment, as the member's own user would see it.
Reader = Callable[[View, Moment, Filters], list[Row]]
_Causes = Iterator[tuple[str, Decimal]]


@dataclass
class Statement:
    moment: Moment
    member: str
    month: Month
    reader: Reader

    def __post_init__(self) -> None:
        self.moment.facts.members.require(self.member)
        if self.month.start > self.moment.as_of:
            cause = f"{self.month} had not begun by {self.moment.day}."
            raise Refusal(Code.BAD_TIME, cause, "For next month, see `clearledger show projection`.")
        self.opens = end_of((self.month - 1).last_day)
        self.closes = min(end_of(self.month.last_day), self.moment.as_of)

    def document(self, about: Mapping[str, Any]) -> Document:
        summary = Table(SUMMARY, self._summary, headings=_HEADINGS)
        lines = Table(LINES, list(self._lines()), headings=_HEADINGS)
        finding = tuple(self._finding())
        source = (
            f"These are the figures of record as known at {clock_text(about['known_at'])} Central, at position "
            f"{about['position']} of the ledger. Daily margin itself is not included. Of a call on a group, only this "
            "member's part is shown."
        )
        return Document(
            f"Statement of {self.member} for {month_name(self.month)}",
            {"member": self.member, "month": str(self.month), **about},
            {"requirement": summary, "lines": lines},
            finding=finding,
            sections=(
                Section("Summary", (" ".join(finding),), (Exhibit("Summary", summary),)),
                Section("From opening to closing", (), (Exhibit("From opening to closing", lines),)),
                Section("Basis", (source,), is_appendix=True),
            ),
        )

    def _rows(self, view: View, time: datetime, **filters: str) -> list[Row]:
        return self.reader(view, replace(self.moment, as_of=time), {"member": self.member, **filters})

    @cached_property
    def _ends(self) -> tuple[Row, Row]:
        nothing = [dict.fromkeys((*PARTS, "total"), ZERO)]
        opening, closing = ((self._rows(REQUIREMENTS, time) or nothing)[0] for time in (self.opens, self.closes))
        return opening, closing

    @cached_property
    def _summary(self) -> list[Row]:
        opening, closing = self._ends
        labels = {part: label for part, (label, _) in PARTS.items()} | {"total": "Total"}
        return [
            {"part": label, "opening": opening[part], "change": closing[part] - opening[part], "closing": closing[part]}
            for part, label in labels.items()
        ]

    def _lines(self) -> Iterator[Row]:
        opening, closing = self._ends
        balance = opening["total"]
        yield {"part": "Opening", "cause": day_name(day_of(self.opens)), "amount": None, "balance": balance}
        causes = {"contribution": self._contribution(), "charges": self._charges(), "calls": self._calls()}
        otherwise = {
            "contribution": "The first allocation",
            "add_on": "The election, or net capital",
            "calls": "Calls taken over or handed on in a merger",
        }
        for part, (label, _) in PARTS.items():
            own = list(causes.get(part, ()))
            rest = closing[part] - opening[part] - sum(amount for _, amount in own)
            for cause, amount in (*own, (otherwise.get(part, "Other accounts"), rest)):
                if amount:
                    balance += amount
                    yield {"part": label, "cause": cause, "amount": amount, "balance": balance}
        yield {"part": "Closing", "cause": day_name(day_of(self.closes)), "amount": None, "balance": balance}

    def _contribution(self) -> _Causes:
        log = self.moment.log
        before, after = (log.latest(FundAllocated, until=time) for time in (self.opens, self.closes))
        if not before or not after:
            return
        opening, closing = self._ends
        if before.event.month == after.event.month:
            yield "Changes within the allocation that still stands", closing["contribution"] - opening["contribution"]
            return
        rows = self._rows(MOVEMENT, self.closes, from_month=str(before.event.month), to_month=str(after.event.month))
        if rows and before.event.month != self.month - 1:
            # An allocation that outlived its month may have changed again before this one opened.
            yield (
                f"Changes since the end of {month_name(before.event.month)}",
                rows[0]["before"] - opening["contribution"],
            )
        yield from ((row["cause"].capitalize(), row["amount"]) for row in rows)

    def _charges(self) -> _Causes:
        before, after = (
            {row["account"]: row for row in self._rows(CHARGES, time)} for time in (self.opens, self.closes)
        )
        for account in sorted(before.keys() | after.keys()):
            if account not in after:
                yield f"{account} is no longer charged to this member", -before[account]["charge"]
            elif account not in before:
                yield f"{account} is newly charged", after[account]["charge"]
            else:
                old, new = before[account], after[account]
                calculated = new["calculated"] - old["calculated"]
                yield f"{account}: the mean of its daily peaks", calculated
                yield f"{account}: an override", new["charge"] - old["charge"] - calculated

    def _calls(self) -> _Causes:
        stood = {row["id"] for row in self._rows(CALLS, self.opens) if row["status"] not in ("released", "void")}
        changes = []
        for row in self._rows(CALLS, self.closes):
            is_new = row["issued"] > self.opens
            part = row["parts"][self.member]
            name = f"The part of {self.member} in {row['id']}" if row["group"] else row["id"]
            if is_new:
                changes.append((row["issued"], f"{name}, issued {day_name(day_of(row['issued']))}", part))
            if row["status"] in ("released", "void") and (is_new or row["id"] in stood):
                ended = f"released {day_name(day_of(row['released']))}" if row["status"] == "released" else "withdrawn"
                changes.append((row["released"] or self.closes, f"{name}, {ended}", -part))
        for _, cause, amount in sorted(changes, key=lambda change: change[0]):
            yield cause, amount

    def _finding(self) -> Iterator[str]:
        opening, closing = (Money.of(end["total"]) for end in self._ends)
        yield f"The requirement was {opening} as the month opened, and {closing} on {day_name(day_of(self.closes))}."
        undecided = self._undecided()
        if undecided:
            yield f"The month's {listing(undecided)} had not been decided, so any earlier figures still stand."
        if self.closes < end_of(self.month.last_day):
            yield "The month has not ended."
        for row in self._rows(DEPOSITS, self.closes):
            if row["deficit"]:
                yield f"The deposit was {Money.of(row['deficit'])} short of the contribution."

    def _undecided(self) -> list[str]:
        log = self.moment.log
        undecided = []
        if not log.latest(FundAllocated, stream=fund_stream(self.month)):
            undecided.append("contributions")
        if log.latest(ChargesSet, until=self.closes) and not log.latest(ChargesSet, stream=charges_stream(self.month)):
            undecided.append("charges")
        return undecided

"""What a member's own user may see: that member's figures, what is public, and nothing else.

Each view is closed to them unless it is named here.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from typing import cast

from clearledger.domain.calls.events import CaseEvent
from clearledger.domain.events import Decision, Entry, Event, subject
from clearledger.domain.intraday.overrides import ChargeRecommended, OverrideEvent
from clearledger.domain.members.events import MemberRecorded
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.working import Step, step
from clearledger.projections.audit import history
from clearledger.projections.audit.sources import explanation
from clearledger.projections.facts import Facts
from clearledger.projections.log import E
from clearledger.projections.log_decorator import LogDecorator
from clearledger.projections.moment import Moment
from clearledger.projections.view import Filters, Row, View, ViewResult

PUBLIC = ("terms", "lineage", "exercise", "actions", "notice", "policies", "rules")
# Everyone may know the size of the fund, but not whose exposures set it.
SIZES = ("fund", "sizes")
OWN = (
    *("requirements", "contributions", "movement", "deposits", "charges", "charges-by-member", "charges-by-type"),
    *("observations", "monitoring", "verifications", "breaches", "calls", "members", "accounts", "elections"),
)
OPEN_TO_MEMBERS = frozenset((*PUBLIC, *SIZES, *OWN))
UNEXPLAINED = (*SIZES, "charges-by-type")
WITHHELD = "withheld"


@dataclass(frozen=True)
class _MembersLog(LogDecorator):
    """Without reasons, which are free text and may name anyone, and without others' part in an override."""

    member: str
    accounts: frozenset[str]

    def on_read(self, entry: Entry[E]) -> Entry[E]:
        envelope, event = entry.envelope, cast("Event", entry.event)
        if envelope.reason or envelope.source:
            envelope = envelope.model_copy(update={"reason": envelope.reason and WITHHELD, "source": None})
        if isinstance(event, OverrideEvent) and self.member in event.members:
            event = event.model_copy(update={"members": (self.member,)})
        if isinstance(event, ChargeRecommended):
            event = event.model_copy(update={"charges": {a: c for a, c in event.charges.items() if a in self.accounts}})
        return Entry(envelope, cast("E", event))


def not_for_members(what: str) -> Refusal:
    return Refusal(Code.MISSING_ROLE, f"{what} is not open to a member's user.", "Ask the clearing house for it.")


class MemberScope:
    def __init__(self, member: str, moment: Moment) -> None:
        accounts = frozenset(name for name, each in moment.facts.accounts.by_id.items() if each.member == member)
        self.member, self._accounts = member, accounts
        self.moment = replace(moment, facts=Facts(_MembersLog(moment.log, member, accounts)))

    def answer(self, view: View, filters: Filters) -> ViewResult:
        if view.name not in OPEN_TO_MEMBERS:
            raise not_for_members(f"The {view.name} view")
        view.check(filters)
        if view.name in PUBLIC:
            return view.answer(self.moment, filters)
        self._require_own(filters.get("member"))
        with _discreet():
            found = view.answer(self.moment, {**filters, "member": self.member} if view.name in OWN else filters)
        return ViewResult([self._own_part(row) if row.get("group") and "kind" in row else row for row in found], [])

    def explain(self, view: View, key: str) -> Step:
        if view.name in PUBLIC:
            return explanation(view, self.moment, key)
        if view.name in UNEXPLAINED:
            raise not_for_members(f"The working of the {view.name} view")
        account, _, time = key.rpartition("@")
        rows = [row for row in self.answer(view, {}) if view.key_of(row) == key]
        if rows and "kind" in rows[0] and rows[0]["group"]:
            # How a group's breach came about is told by other groups' exposures.
            label = f"Part of {self.member} in {key}. The rest of the working concerns other members"
            return step(label, rows[0]["amount"], clause="609")
        with _discreet():
            if not (rows or key in (self.member, *self._accounts) or (time and account in self._accounts)):
                raise Refusal(Code.NOT_FOUND, "", "")
            return self._scrubbed(explanation(view, self.moment, key), self._others())

    def history(self, wanted: history.HistoryFilters) -> list[Row]:
        self._require_own(wanted.member)
        if wanted.account and wanted.account not in self._accounts:
            return []
        return history.history(self.moment.facts, replace(wanted, member=self.member), self._described)

    def _described(self, entry: Entry[Event]) -> str | None:
        event = entry.event
        if isinstance(event, OverrideEvent):
            return None
        members = {each for each in event.subjects() if each.startswith("member:")}
        alone = members == {subject("member", self.member)} and (
            isinstance(event, CaseEvent) or not isinstance(event, Decision)
        )
        return event.describe() if alone else "It concerns several members"

    def _require_own(self, member: str | None) -> None:
        if member not in (None, self.member):
            raise not_for_members("Another member's data")

    def _own_part(self, row: Row) -> Row:
        """Of a group's breach or call."""
        if "parts" in row:
            part, alone = row["parts"].get(self.member), len(row["parts"]) == 1
            return row | {"amount": part, "paid": row["paid"] if alone else None, "parts": {self.member: part}}
        return row | {"amount": None} if row["group"] in self._others_groups else row

    @cached_property
    def _others_groups(self) -> set[str]:
        """At any time, and before any correction."""
        others = (each.event for each in self.moment.log.select(MemberRecorded) if each.event.member != self.member)
        return {each.group or each.member for each in others}

    def _others(self) -> re.Pattern[str]:
        names = [re.escape(name) for name in self.moment.facts.members.rows if name != self.member]
        return re.compile(rf"(?<![\w-])(?:{'|'.join(names) or '(?!)'})(?![\w-])")

    def _scrubbed(self, working: Step, others: re.Pattern[str]) -> Step:
        """A step about another member's contribution loses its name and its figure."""
        label = others.sub("another member", working.label)
        value = working.value
        if label != working.label and working.label.startswith("Less the set contribution"):
            value = WITHHELD
        return replace(working, label=label, value=value, steps=tuple(self._scrubbed(s, others) for s in working.steps))


@contextmanager
def _discreet() -> Iterator[None]:
    """A refusal may name another member, or offer the nearest id."""
    try:
        yield
    except Refusal as refusal:
        if refusal.code in (Code.NOT_FOUND, Code.UNKNOWN_ACCOUNT, Code.UNKNOWN_MEMBER):
            raise Refusal(
                Code.NOT_FOUND, "You have no such figure at that time.", "Check it, or try another time."
            ) from None
        raise Refusal(refusal.code, refusal.code.meaning, "Ask the clearing house.") from None

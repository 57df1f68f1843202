"""What a verification found, and the checks that any run of stored events must pass."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple

from clearledger.adapters.store.decoding import NewerMethod, decode
from clearledger.commands.audit.envelopes import EnvelopeChecker
from clearledger.domain.audit.merkle import leaf_hash
from clearledger.domain.audit.notes import origin_of
from clearledger.domain.events import Decision, Entry, Event
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.wording import count
from clearledger.projections.document import Document, Table
from clearledger.projections.recompute import Recomputer
from clearledger.projections.schema import POSITION, TEXT, Schema

# What forged bytes can raise, as they are read or calculated on.
UNSOUND = (ValueError, ArithmeticError, LookupError, TypeError, AttributeError, StopIteration, RecursionError)
FINDING_COLUMNS = Schema.of(position=POSITION, check=TEXT, finding=TEXT)


class Finding(NamedTuple):
    position: int | None
    check: str
    finding: str


def read_event(position: int, state: bytes, findings: list[Finding]) -> Entry[Event] | None:
    try:
        entry = decode(state)
        # These calls raise if the event's values are unsound.
        entry.event.takes_effect()
        list(entry.event.subjects())
    except NewerMethod:
        # This release cannot judge it, which is no finding against the ledger.
        raise
    except Refusal as refusal:
        findings.append(Finding(position, "log", f"{refusal.cause} {refusal.fix}"))
    except UNSOUND:
        findings.append(Finding(position, "log", "Its bytes cannot be read as an event."))
    else:
        if entry.position == position:
            return entry
        findings.append(Finding(position, "log", f"It was written for position {entry.position}."))
    return None


def decision_findings(recomputer: Recomputer, position: int) -> list[Finding]:
    try:
        entry = recomputer.log.entry(position)
        if not isinstance(entry.event, Decision):
            return [Finding(position, "decision", "It is not a decision.")]
        fault = recomputer.fault_in(Entry(entry.envelope, entry.event))
    except (*UNSOUND, Refusal):
        fault = "It cannot be worked out again from the events before it."
    if fault:
        return [Finding(position, "decision", fault)]
    return []


@dataclass
class LogCheck:
    """Checks a log's stored events, which must all be passed to `add` in order."""

    findings: list[Finding] = field(default_factory=list)
    leaves: list[bytes] = field(default_factory=list)
    decisions: list[int] = field(default_factory=list)
    recorded: dict[int, datetime] = field(default_factory=dict)
    """When each event says that it was recorded."""
    last: int = 0
    _envelopes: EnvelopeChecker = field(default_factory=EnvelopeChecker)

    @property
    def origin(self) -> str:
        return origin_of(self._envelopes.ledger_id or "")

    def add(self, position: int, state: bytes, leaf: bytes | None = None) -> Entry[Event] | None:
        """`leaf` is the hash that was recorded with the event, if one was."""
        if position > self.last + 1:
            more = position - self.last - 2
            also = f", with the {count(more, 'event')} after it" if more else ""
            self.findings.append(Finding(self.last + 1, "log", f"The event is missing{also}."))
        self.last = max(self.last, position)
        self.leaves.append(leaf_hash(state))
        try:
            entry = read_event(position, state, self.findings)
        except NewerMethod as newer:
            if leaf in (None, self.leaves[-1]):
                raise
            self.findings.append(Finding(position, "log", newer.cause))
            return None
        if entry:
            self.recorded[position] = entry.envelope.recorded
            self.findings += [Finding(position, *fault) for fault in self._envelopes.faults(entry)]
            if isinstance(entry.event, Decision):
                self.decisions.append(position)
        return entry


def verdict(what: str, findings: list[Finding], about: dict[str, Any], held: str, notes: list[str]) -> Document:
    rows = [each._asdict() for each in sorted(findings, key=lambda each: each.position or 0)]
    result = f"Verified: {held}"
    if rows:
        result = f"Not verified: {count(len(rows), 'finding')} in {what}."
    tables = {"rows": Table(FINDING_COLUMNS, rows)}
    return Document(result, {"verified": not rows, "message": result, **about}, tables, tuple(notes), not rows)


def require_sound(findings: list[Finding], what: str, code: Code, fix: str) -> None:
    if findings:
        details = [f"position {each.position}: {each.finding}" for each in findings[:10]]
        raise Refusal(code, f"{what} has {count(len(findings), 'fault')}.", fix, details)

"""The two times that every query has: when the figures apply, and when the facts were known."""

from dataclasses import dataclass
from datetime import date, datetime

from clearledger.domain.events import Decision, Entry, Event
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.times import day_of
from clearledger.projections.facts import Facts
from clearledger.projections.log import Log, StoredLog
from clearledger.projections.net_log import NetLog


@dataclass(frozen=True)
class Moment:
    facts: Facts
    as_of: datetime
    known_at: datetime
    restated: bool = False
    clock: datetime | None = None
    """The real time, if the question is about the ledger as it stands. The ledger may be ahead of it."""

    @property
    def log(self) -> Log:
        return self.facts.log

    @property
    def day(self) -> date:
        return day_of(self.as_of)

    def facts_behind(self, decision: Entry[Decision]) -> Facts:
        """Returns the facts that the decision was made on. If restated, returns the current facts under its rules."""
        basis = decision.event.basis
        if self.restated:
            return self.facts.under_rules_at(basis)
        return self.facts.at(basis)


def moment_in(
    stored: StoredLog, now: datetime, as_of: datetime | None, known_at: datetime | int | None, restated: bool = False
) -> Moment:
    # The log is cut before it is read, so that a later reset of the clock changes no earlier answer.
    log = stored
    clock = None
    if known_at is None:
        clock = now
        # A clock that has stepped back must not hide what was recorded.
        known = max(now, log.entry(log.position).envelope.known)
    elif isinstance(known_at, int):
        if known_at > log.position:
            raise Refusal(
                Code.NOT_FOUND,
                f"There is no position {known_at}: the log ends at {log.position}.",
                "A bare number is a log position. Write a date as 2026-01-15.",
            )
        known = log.entry(max(1, known_at)).envelope.known
        log = log.at(known_at)
    else:
        known = known_at
        log = log.at(log.position_known_by(known_at))
    return Moment(Facts(NetLog.over(log)), as_of or known, known, restated, clock)


def just_after(log: Log, entry: Entry[Event]) -> Moment:
    """The moment at which an event was recorded."""
    known = entry.envelope.known
    return Moment(Facts(log.at(entry.position)), known, known)

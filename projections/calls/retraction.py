"""What goes with a breach or a call when it is retracted, and what must be retracted first."""

from collections.abc import Iterator

from clearledger.domain.calls.events import (
    BreachRecorded,
    BreachSuperseded,
    CallApproved,
    CallDeclined,
    CallIssued,
    CallPaid,
    CallReleased,
    CaseEvent,
    CollateralLockedUp,
    ProtectionRecommended,
)
from clearledger.domain.events import Entry, Event
from clearledger.projections.facts import Facts
from clearledger.projections.log import Log

CANCEL_THE_CALL = "end the call with `clearledger call cancel`"


def steps_that_move_no_money(log: Log, breach: Entry[BreachRecorded]) -> Iterator[Entry[Event]]:
    yield from log.select(BreachSuperseded, CallApproved, stream=breach.event.stream)
    # The finding that it replaced stands again. A test's breaches do so when the test is retracted.
    if breach.event.loss or breach.event.forecast:
        previous = log.entry(breach.position - 1)
        if isinstance(previous.event, BreachSuperseded) and previous.envelope.command_id == breach.envelope.command_id:
            yield previous


def needs_the_breach(facts: Facts, breach: Entry[BreachRecorded]) -> list[Entry[CaseEvent]]:
    return facts.log.select(
        CallIssued, CollateralLockedUp, CallDeclined, ProtectionRecommended, stream=breach.event.stream
    )


def release_of_the_call(log: Log, call: Entry[CallIssued]) -> list[Entry[CallReleased]]:
    return [
        entry for entry in log.select(CallReleased, stream=call.event.stream) if entry.event.call == call.event.call
    ]


def payments_on_the_call(facts: Facts, call: Entry[CallIssued]) -> list[Entry[CallPaid]]:
    payments = facts.log.select(CallPaid, stream=call.event.stream)
    return [entry for entry in payments if entry.event.call == call.event.call]


def needs_the_approval(facts: Facts, entry: Entry[CaseEvent]) -> list[Entry[CallIssued]]:
    if not isinstance(entry.event, CallApproved):
        return []
    return [call for call in facts.log.select(CallIssued, stream=entry.event.stream) if call.position > entry.position]


def rivals_on_the_breach(log: Log, entry: Entry[CaseEvent]) -> list[Entry[CaseEvent]]:
    """A payment or a release competes with others of its call. A decision competes with any other decision."""
    event = entry.event
    if isinstance(event, CallPaid | CallReleased):
        return [each for each in log.select(type(event), stream=event.stream) if each.event.call == event.call]
    if isinstance(event, CallApproved):
        return [*log.select(CallApproved, stream=event.stream)]
    decisions = CallIssued, CollateralLockedUp, CallDeclined, ProtectionRecommended, BreachSuperseded
    return log.select(*decisions, stream=event.stream)

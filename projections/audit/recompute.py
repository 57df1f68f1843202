"""Each decision made again, by the calculation that made it, on the facts and rules at its own position."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime

from clearledger.domain.calls.case import Case
from clearledger.domain.calls.events import BreachRecorded, CallIssued, SufficiencyTested
from clearledger.domain.contracts.events import ContractsDetermined
from clearledger.domain.contracts.ruling import RulingKey
from clearledger.domain.events import Decision, Entry, subject
from clearledger.domain.fund.allocation_events import FundAllocated, FundReallocated
from clearledger.domain.fund.size_events import FundSized, ResizeTested
from clearledger.domain.intraday.events import ChargesChanged, ChargesSet, DayReviewed
from clearledger.domain.refusal import Refusal
from clearledger.domain.values.times import day_of
from clearledger.domain.values.wording import count
from clearledger.projections.audit.figures import differences
from clearledger.projections.calls.cases import case_of_breach
from clearledger.projections.calls.findings import call_on, finding_behind, sufficiency_test
from clearledger.projections.contracts.chain import determinations
from clearledger.projections.contracts.family import Family
from clearledger.projections.facts import Facts
from clearledger.projections.fund.allocation import Allocator
from clearledger.projections.fund.size import resize_test, size_month, size_of
from clearledger.projections.intraday.charges import Charger
from clearledger.projections.intraday.review import Review
from clearledger.projections.log import Log

MOST_NAMED = 5


@dataclass
class Recomputer:
    """Give it decisions in log order: those made together then share their work."""

    log: Log
    _basis: int = -1
    _review: Review | None = None
    _breaches: dict[datetime, dict[str | None, BreachRecorded]] = field(default_factory=dict)
    _determined: dict[RulingKey, ContractsDetermined] = field(default_factory=dict)

    def faults(self, entry: Entry[Decision]) -> Iterator[str]:
        recorded = entry.event
        try:
            again = self.made_again(entry)
        except Refusal as refusal:
            yield f"{recorded.describe()}: it cannot be worked out again. {refusal.cause}"
            return
        if again == recorded or (isinstance(again, ContractsDetermined) and recorded.same_outcome(again)):
            return
        found = differences(recorded, again)
        named = [
            f"the {name} of {whose} is {old} of record, and works out at {new}" for (whose, name), old, new in found
        ]
        if more := named[MOST_NAMED:]:
            named[MOST_NAMED:] = [f"and {count(len(more), 'more figure')}"]
        fields = [name for name, value in recorded if getattr(again, name, None) != value]
        yield f"{recorded.describe()}: {'; '.join(named) or 'it works out differently in ' + ', '.join(fields)}."

    def made_again(self, entry: Entry[Decision]) -> Decision | None:
        event, now = entry.event, entry.envelope.known
        if event.basis != self._basis:
            self._basis, self._facts = event.basis, Facts(self.log.at(event.basis))
            self._review, self._breaches, self._determined = None, {}, {}
        facts = self._facts
        match event:
            case BreachRecorded():
                return self._breach(Entry(entry.envelope, event))
            case CallIssued():
                return type(event)(
                    **vars(call_on(facts, case_of_breach(facts.log, event.breach), now, event.due).event)
                )
            case ChargesChanged():
                return Charger.for_decision(facts, event).decision(ChargesChanged)
            case ChargesSet():
                return Charger(facts, facts, event.month, event.month.start).decision(ChargesSet)
            case DayReviewed():
                return Review.of(facts, event.date, now).summary()
            case ContractsDetermined():
                return self._determination(event)
        return _fund_decision(facts, event, now)

    def _breach(self, entry: Entry[BreachRecorded]) -> BreachRecorded | None:
        event = entry.event
        if not event.observed:
            found = finding_behind(self._facts, Case(entry))
            return event.model_copy(update={"amount": found.amount}) if found else None
        review = self._review = self._review or Review.of(self._facts, day_of(event.time), entry.envelope.known)
        if event.time not in self._breaches:
            snapshots = (each for each in review.snapshots if each.time == event.time)
            self._breaches[event.time] = {b.party.account: b for each in snapshots for b in review.breaches(each)}
        again = self._breaches[event.time].get(event.party.account)
        return again and again.model_copy(update={"breach": event.breach})

    def _determination(self, event: ContractsDetermined) -> ContractsDetermined | None:
        if not self._determined:
            # A command that changes one determination records those after it too, all on one basis.
            subjects = [subject("action", event.ruling.key.action)]
            family = Family.of(self._facts.log, subjects)
            related = {subject("action", action) for action in family.announcements}
            together = [e.event for e in self.log.select(ContractsDetermined, subjects=related)]
            announced = [entry.event.announcement for entry in family.announcements.values()]
            announced += [entry.event.ruling.announcement for entry in family.standing.values()]
            rulings = [
                each.ruling for each in together if each.basis == event.basis and each.ruling.announcement in announced
            ]
            self._determined = {each.ruling.key: each for each in determinations(self._facts, family, rulings)}
        return self._determined.get(event.ruling.key)


def _fund_decision(facts: Facts, event: Decision, now: datetime) -> Decision:
    match event:
        case FundSized():
            return size_month(facts, event.month, event.given)
        case ResizeTested():
            size = size_of(facts.log, event.month, "1001(c)")
            return resize_test(facts, event.date, size, event.tested_at, event.calls_at)
        case FundAllocated():
            return Allocator.for_month(facts, event.month).decision(FundAllocated, event.month.start)
        case FundReallocated():
            return Allocator.for_decision(facts, event).decision(FundReallocated, max(now, event.month.start))
        case SufficiencyTested():
            return sufficiency_test(facts, event.date, now)
    raise TypeError(event.kind)

"""The working of one decision, found by its position."""

from collections.abc import Iterator, Sequence

from clearledger.domain.calls.events import BreachRecorded, CallIssued, SufficiencyTested, call_id
from clearledger.domain.contracts.events import ContractsDetermined
from clearledger.domain.events import Decision, Entry
from clearledger.domain.fund.allocation_events import Allocation
from clearledger.domain.fund.size_events import FundSized, ResizeTested
from clearledger.domain.intraday.events import ChargesSet
from clearledger.domain.members.events import Account
from clearledger.domain.working import Step, step
from clearledger.projections.audit.sources import explanation
from clearledger.projections.audit.views import VIEWS
from clearledger.projections.calls.findings import sufficiency_findings
from clearledger.projections.facts import Facts
from clearledger.projections.fund.allocation import Allocator
from clearledger.projections.fund.size import resizing_for, sizing_for
from clearledger.projections.intraday.charges import Charger
from clearledger.projections.log import Log
from clearledger.projections.moment import Moment
from clearledger.projections.view import who_decided


def working_of(log: Log, entry: Entry[Decision], accounts: Sequence[Account]) -> Step:
    """A month's charges are worked for the accounts given."""
    return step(entry.event.describe(), None, *_steps(log, entry, accounts), who_decided(entry))


def _steps(log: Log, entry: Entry[Decision], accounts: Sequence[Account]) -> Iterator[Step]:
    event, facts = entry.event, Facts(log.at(entry.event.basis))

    def explained(view: str, key: str) -> Step:
        return explanation(
            VIEWS[view], Moment(Facts(log.at(entry.position)), entry.envelope.known, entry.envelope.known), key
        )

    match event:
        case FundSized():
            yield sizing_for(facts, event.month, event.given)[0].working
        case ResizeTested():
            yield resizing_for(facts, event.date, event.size_before, event.tested_at, event.calls_at)[0].working
        case Allocation():
            result, shares = Allocator.for_decision(facts, event).at(event.periods[0].since)
            for member in result.allocated:
                yield result.working(member, shares.working(member) if member in shares.by_member else None)
        case SufficiencyTested():
            yield from (f.working for f in sufficiency_findings(facts, event.date, event.fund, event.deficits).values())
        case ChargesSet():
            charger = Charger.for_decision(facts, event)
            for account in accounts:
                yield step(f"Account {account.account}", None, *charger.charges_for(account.member).working(account))
        case BreachRecorded():
            yield explained("breaches", event.breach)
        case CallIssued():
            yield explained("breaches", event.breach)
            yield explained("calls", call_id(event.breach))
        case ContractsDetermined():
            yield explained("actions", event.ruling.key.action)

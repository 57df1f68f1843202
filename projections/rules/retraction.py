"""Taking back a proposal, or the rules that were adopted from one."""

from clearledger.domain.events import Entry, Event
from clearledger.domain.rules.events import ProposalApproved, ProposalEvent, ProposalRejected, RuleProposed
from clearledger.domain.rules.rulebook import RuleAdopted
from clearledger.projections.facts import Facts
from clearledger.projections.log import Log
from clearledger.projections.subject import ApprovalChain, recorded_straight_after


def adoption_chain(log: Log, entry: Entry[Event]) -> ApprovalChain | None:
    for approval in log.select(ProposalApproved):
        adopted = list(recorded_straight_after(log, approval, RuleAdopted))
        steps = [*log.select(RuleProposed, stream=approval.event.stream), approval]
        if entry.position in [each.position for each in (*steps, *adopted)]:
            return ApprovalChain(steps, adopted)
    return None


def later_adoptions(facts: Facts, adopted: Entry[RuleAdopted]) -> list[Entry[RuleAdopted]]:
    """A later version of the same section was made from this one, and repeats its parameters."""
    return [
        entry
        for entry in facts.log.select(RuleAdopted, stream=adopted.event.stream)
        if entry.position > adopted.position
    ]


def verdicts(facts: Facts, entry: Entry[ProposalEvent]) -> list[Entry[ProposalEvent]]:
    if not isinstance(entry.event, RuleProposed):
        return []
    return facts.log.select(ProposalApproved, ProposalRejected, stream=entry.event.stream)

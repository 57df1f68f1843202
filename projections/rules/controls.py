"""Whether each rule that was adopted had the regulator's approval, and took two people."""

from collections.abc import Iterator
from dataclasses import replace

from clearledger.domain.events import Entry
from clearledger.domain.rules.events import FilingRecorded, ProposalApproved, RuleProposed
from clearledger.domain.rules.rulebook import RuleAdopted
from clearledger.projections.control import DUTIES_SEPARATED, Control, Item, Period, positions_of
from clearledger.projections.log import Log
from clearledger.projections.moment import Moment
from clearledger.projections.rules.proposals import filing_of
from clearledger.projections.separation import approval_item
from clearledger.projections.subject import recorded_straight_after


def _adoptions(log: Log, period: Period) -> list[Entry[ProposalApproved]]:
    return log.select(ProposalApproved, since=period.since, until=period.until)


def _rules_approved(moment: Moment, period: Period) -> Iterator[Item]:
    for adoption in _adoptions(moment.log, period):
        versions = list(recorded_straight_after(moment.log, adoption, RuleAdopted))
        filing = filing_of(moment.log, adoption.event.proposal, moment.as_of)
        yield Item(
            subject=adoption.event.proposal,
            what="A change of rules",
            arose=adoption.envelope.known,
            fault=_fault([each.event for each in versions if isinstance(each.event, RuleAdopted)], filing),
            position=adoption.position,
            positions=positions_of(*versions, filing),
        )


def _fault(versions: list[RuleAdopted], filing: Entry[FilingRecorded] | None) -> str | None:
    if not filing or not filing.event.approved:
        return "no approval by the regulator is on record"
    early = [each.effective for each in versions if each.effective < filing.event.approved]
    if early:
        return f"it took effect on {min(early)}, and {filing.event.filing} was approved on {filing.event.approved}"
    return None


def _approvals(moment: Moment, period: Period) -> Iterator[Item]:
    log = moment.log
    retracted = [each.entry for each in log.retracted(ProposalApproved) if each.entry.envelope.known in period]
    for adoption in (*_adoptions(log, period), *retracted):
        proposed = log.at(adoption.position).select(RuleProposed, stream=adoption.event.stream)
        yield approval_item(adoption.event.proposal, "A change of rules", [*proposed, adoption])


CONTROLS = (
    Control(
        name="rule-approved",
        clause="Exchange Act 19(b)",
        population="Rules adopted",
        exception="Took effect before the regulator's approval, or has none on record",
        items=_rules_approved,
    ),
    replace(DUTIES_SEPARATED, items=_approvals),
)

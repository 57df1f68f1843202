"""A proposal put forward, and the verdict on it."""

from clearledger.domain.events import Event
from clearledger.domain.rules.proposal import Proposal


class ProposalEvent(Event):
    proposal: str

    @property
    def stream(self) -> str:
        return f"proposal/{self.proposal}"


class RuleProposed(ProposalEvent):
    kind = "rule.proposed"
    change: Proposal

    def describe(self) -> str:
        amendments = "; ".join(str(amendment) for amendment in self.change.amendments)
        return f"{self.proposal} proposed: {self.change.name} ({amendments})"


class ProposalApproved(ProposalEvent):
    kind = "rule.approved"

    def describe(self) -> str:
        return f"{self.proposal} approved"


class ProposalRejected(ProposalEvent):
    kind = "rule.rejected"

    def describe(self) -> str:
        return f"{self.proposal} rejected"

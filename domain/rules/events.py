"""A proposal put forward, and the verdict on it."""

from clearledger.domain.events import Event, subject
from clearledger.domain.rules.proposal import Proposal
from clearledger.domain.values.model import Day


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


class FilingRecorded(Event):
    """The rule filing that covers a proposal. A later one replaces it."""

    kind = "rule.filed"
    proposal: str
    filing: str
    approved: Day | None
    """When the regulator approved it, if it has."""

    @property
    def stream(self) -> str:
        return f"filing/{self.proposal}"

    def subjects(self) -> list[str]:
        return [subject("proposal", self.proposal)]

    def describe(self) -> str:
        approval = f", which the regulator approved on {self.approved}" if self.approved else ""
        return f"{self.proposal} is filed as {self.filing}{approval}"

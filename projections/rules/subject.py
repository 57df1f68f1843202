"""The events, views and tasks of the rulebook."""

from clearledger.domain.rules.events import ProposalApproved, ProposalRejected, RuleProposed
from clearledger.domain.rules.rulebook import RuleAdopted
from clearledger.projections.rules.proposals import PROPOSALS, proposal_tasks
from clearledger.projections.rules.views import RULES
from clearledger.projections.subject import EventKind, InMembersHistory, Subject

SUBJECT = Subject(
    events=(
        EventKind(
            events=(RuleAdopted,),
            is_fact=False,
            moves=("rules", "proposals"),
            for_members=InMembersHistory.DESCRIBED,
            is_cited=False,
        ),
        EventKind(
            events=(RuleProposed, ProposalApproved, ProposalRejected),
            is_fact=False,
            moves=("rules", "proposals"),
            for_members=InMembersHistory.DESCRIBED,
            approval_steps={RuleProposed: "proposed", ProposalApproved: "approved", ProposalRejected: "rejected"},
        ),
    ),
    decisions=(),
    views=(RULES, PROPOSALS),
    tasks=proposal_tasks,
)

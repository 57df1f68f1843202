"""The events, views and tasks of the rulebook."""

from clearledger.domain.rules.events import FilingRecorded, ProposalApproved, ProposalRejected, RuleProposed
from clearledger.domain.rules.rulebook import RuleAdopted
from clearledger.projections.rules.controls import CONTROLS
from clearledger.projections.rules.proposals import PROPOSALS, proposal_tasks
from clearledger.projections.rules.retraction import adoption_chain, later_adoptions, verdicts
from clearledger.projections.rules.views import RULES
from clearledger.projections.subject import EventKind, InMembersHistory, Retractable, Subject, rest_of_its_stream

SUBJECT = Subject(
    events=(
        EventKind(
            events=(RuleAdopted,),
            is_fact=False,
            moves=("rules", "proposals"),
            for_members=InMembersHistory.DESCRIBED,
            retraction=Retractable(
                rests_on_it=later_adoptions,
                otherwise="change the rule with `clearledger rules propose`",
                approval_chain=adoption_chain,
                in_its_place=rest_of_its_stream,
            ),
            is_cited=False,
        ),
        EventKind(
            events=(RuleProposed, ProposalApproved, ProposalRejected),
            is_fact=False,
            moves=("rules", "proposals"),
            for_members=InMembersHistory.DESCRIBED,
            retraction=Retractable(
                rests_on_it=verdicts,
                otherwise="leave it, since a rejected proposal changes nothing",
                approval_chain=adoption_chain,
                in_its_place=rest_of_its_stream,
            ),
            approval_steps={RuleProposed: "proposed", ProposalApproved: "approved", ProposalRejected: "rejected"},
        ),
        EventKind(
            events=(FilingRecorded,),
            is_fact=True,
            moves=("proposals",),
            for_members=InMembersHistory.DESCRIBED,
            retraction=Retractable(),
        ),
    ),
    decisions=(),
    views=(RULES, PROPOSALS),
    tasks=proposal_tasks,
    controls=CONTROLS,
)

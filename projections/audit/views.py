"""Every view, by name."""

from clearledger.domain.refusal import Code, Refusal, suggestion
from clearledger.domain.values.wording import listing
from clearledger.projections.access.tokens import TOKENS
from clearledger.projections.access.users import USERS
from clearledger.projections.audit.due import DUE
from clearledger.projections.audit.restatements import RESTATEMENTS
from clearledger.projections.calls.views import BREACHES, CALLS, DECLINED
from clearledger.projections.committee.views import COMMITTEE, PANELS, POLICIES
from clearledger.projections.contracts.actions import ACTIONS
from clearledger.projections.contracts.exercise import EXERCISE
from clearledger.projections.contracts.lineage_view import LINEAGE
from clearledger.projections.contracts.notice import NOTICE
from clearledger.projections.contracts.terms import TERMS
from clearledger.projections.fund.contributions import CONTRIBUTIONS
from clearledger.projections.fund.deposits import DEPOSITS
from clearledger.projections.fund.movement import MOVEMENT
from clearledger.projections.fund.size_views import FUND, INCREASES, SIZES
from clearledger.projections.intraday.charge_views import CHARGES, CHARGES_BY_MEMBER, CHARGES_BY_TYPE
from clearledger.projections.intraday.observation_views import MONITORING, OBSERVATIONS, VERIFICATIONS
from clearledger.projections.intraday.overrides import OVERRIDES
from clearledger.projections.intraday.peaks import PEAKS
from clearledger.projections.members.views import ACCOUNTS, ELECTIONS, MEMBERS
from clearledger.projections.requirements.views import REQUIREMENTS
from clearledger.projections.rules.proposals import PROPOSALS
from clearledger.projections.rules.views import RULES
from clearledger.projections.view import View

VIEWS = {
    view.name: view
    for view in (
        DUE,
        REQUIREMENTS,
        FUND,
        SIZES,
        CONTRIBUTIONS,
        MOVEMENT,
        DEPOSITS,
        INCREASES,
        CHARGES,
        CHARGES_BY_MEMBER,
        CHARGES_BY_TYPE,
        OBSERVATIONS,
        MONITORING,
        PEAKS,
        VERIFICATIONS,
        OVERRIDES,
        BREACHES,
        CALLS,
        DECLINED,
        TERMS,
        LINEAGE,
        EXERCISE,
        ACTIONS,
        NOTICE,
        COMMITTEE,
        POLICIES,
        PANELS,
        MEMBERS,
        ACCOUNTS,
        ELECTIONS,
        USERS,
        TOKENS,
        RULES,
        PROPOSALS,
        RESTATEMENTS,
    )
}


def view_named(name: str) -> View:
    if name not in VIEWS:
        cause = f"There is no view called {name}.{suggestion(name, VIEWS)}"
        raise Refusal(Code.BAD_VALUE, cause, f"Use {listing(VIEWS, 'or')}.")
    return VIEWS[name]

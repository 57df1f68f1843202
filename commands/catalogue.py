"""Every command, by name."""

from collections.abc import Mapping

from clearledger.commands.access.tokens import RevokeToken
from clearledger.commands.access.users import Grant, Revoke
from clearledger.commands.calendar.exclusions import ExcludeDay, RestoreDay
from clearledger.commands.calls.account_findings import Discretionary, ExtendedHours, Revaluation
from clearledger.commands.calls.decisions import ApproveCall, Decline, Issue, LockUp, Protect
from clearledger.commands.calls.payments import Pay
from clearledger.commands.calls.release import Cancel, Release
from clearledger.commands.calls.required_cash import ForecastSettlement
from clearledger.commands.command import Command
from clearledger.commands.committee.meetings import AdoptFuturesPolicy, Panel, VoteOnStatement
from clearledger.commands.committee.seats import Appoint, Declare, Vacate
from clearledger.commands.contracts.adjust import Adjust
from clearledger.commands.contracts.cancel import CancelAction
from clearledger.commands.contracts.discretion import Except, WithdrawException
from clearledger.commands.contracts.later_stages import Expire, FixValue, PriceFraction
from clearledger.commands.fund.deposits import Deposit
from clearledger.commands.fund.holds import Hold, LiftHold
from clearledger.commands.fund.increases import EndIncrease, Increase, Review
from clearledger.commands.fund.monthly import Allocate, Liquidity, Size
from clearledger.commands.fund.outside_formula import AdjustContribution, SetContribution, UnsetContribution
from clearledger.commands.fund.resize import Resize
from clearledger.commands.fund.sufficiency import SufficiencyTest
from clearledger.commands.import_file import Import
from clearledger.commands.intraday.annual_review import AnnualReview
from clearledger.commands.intraday.approving import Approve, Notify, Reject, ReviewOverride
from clearledger.commands.intraday.charge import SetCharges
from clearledger.commands.intraday.recommending import RecommendCharge, RecommendParameters
from clearledger.commands.intraday.review import ReviewDay
from clearledger.commands.intraday.verification import Correct, Exclude, Restore
from clearledger.commands.members.elections import Elect, WithdrawElection
from clearledger.commands.month.routine import RunMonth
from clearledger.commands.rules.adoption import Adopt, Propose, RejectProposal
from clearledger.commands.validation import validated
from clearledger.domain.refusal import Code, Refusal, suggestion

_TYPES: tuple[type[Command], ...] = (
    Import,
    Grant,
    Revoke,
    RevokeToken,
    Elect,
    WithdrawElection,
    ExcludeDay,
    RestoreDay,
    RunMonth,
    Liquidity,
    Size,
    Allocate,
    SufficiencyTest,
    Resize,
    Increase,
    Review,
    EndIncrease,
    Hold,
    LiftHold,
    SetContribution,
    UnsetContribution,
    AdjustContribution,
    Deposit,
    ForecastSettlement,
    Revaluation,
    ExtendedHours,
    Discretionary,
    ApproveCall,
    Issue,
    LockUp,
    Protect,
    Decline,
    Pay,
    Release,
    Cancel,
    Exclude,
    Correct,
    Restore,
    SetCharges,
    ReviewDay,
    AnnualReview,
    RecommendCharge,
    RecommendParameters,
    ReviewOverride,
    Approve,
    Reject,
    Notify,
    Adjust,
    PriceFraction,
    FixValue,
    Expire,
    Except,
    WithdrawException,
    CancelAction,
    AdoptFuturesPolicy,
    Appoint,
    Vacate,
    Declare,
    VoteOnStatement,
    Panel,
    Propose,
    Adopt,
    RejectProposal,
)
COMMANDS = {command.name: command for command in _TYPES}


def command_from(name: str, values: Mapping[str, object]) -> Command:
    if name not in COMMANDS:
        cause = f"There is no command `{name}`.{suggestion(name, COMMANDS)}"
        raise Refusal(Code.BAD_VALUE, cause, "See the commands with `clearledger --help`.")
    return validated(COMMANDS[name], name, values)

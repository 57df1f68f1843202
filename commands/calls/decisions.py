"""An officer's decision on a breach: call, lock up collateral, recommend protective measures, or decline."""

from datetime import datetime
from typing import Annotated

from clearledger.commands import fields
from clearledger.commands.command import Command, Result
from clearledger.commands.context import Context
from clearledger.domain.access.roles import OFFICER, Role
from clearledger.domain.calls.case import Case
from clearledger.domain.calls.conditions import why_approval_is_needed
from clearledger.domain.calls.events import (
    BreachMonitored,
    BreachRecorded,
    CallApproved,
    CallDeclined,
    CallIssued,
    CallReleased,
    CollateralLockedUp,
    DeclineGround,
    ProtectionRecommended,
)
from clearledger.domain.calls.rules import CallsRule
from clearledger.domain.calls.top_up import is_below_minimum
from clearledger.domain.events import Entry
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.money import Money
from clearledger.domain.values.times import clock_text, day_of
from clearledger.projections.calls.cases import case_of_breach
from clearledger.projections.calls.findings import breach_holds, call_on
from clearledger.projections.calls.hours import regular_close
from clearledger.projections.calls.methods import BREACH_METHODS
from clearledger.projections.intraday.review import Review

_WHY_NO_DECISION_IS_NEEDED = {
    "covered": "is covered by calls already made",
    "superseded": "was superseded",
    "void": "was retracted",
}


def _require_undecided(case: Case) -> None:
    if case.decision:
        envelope = case.decision.envelope
        cause = (
            f"Rule {case.clause}: {envelope.actor} decided {case.id} at {clock_text(envelope.known)}: {case.status}."
        )
        raise Refusal(
            Code.ALREADY_DECIDED,
            cause,
            f"If that was a mistake, take it back with `clearledger retract --position {envelope.position}`.",
        )
    if case.status in _WHY_NO_DECISION_IS_NEEDED:
        cause = f"Rule {case.clause}: {case.id} {_WHY_NO_DECISION_IS_NEEDED[case.status]}."
        raise Refusal(
            Code.NOTHING_TO_CALL, cause, "It needs no decision. See `clearledger show due` for those that do."
        )


def _is_no_longer_noon(context: Context, breach: BreachRecorded) -> bool:
    if not breach.observed or isinstance(breach, BreachMonitored):
        return False
    review = Review.of(context.facts, day_of(breach.time), context.now)
    return not review.is_noon(breach.time, context.facts.accounts.by_id[str(breach.party.account)].number)


def _calculate_call(context: Context, case: Case, due: datetime | None = None) -> CallIssued:
    """Returns the call that a breach needs. Refuses if the facts have changed, or there is nothing to call."""
    breach = case.breach.event
    if not breach_holds(context.facts, breach, BREACH_METHODS.current) or _is_no_longer_noon(context, breach):
        test = "intraday review" if breach.observed else "fund test --reason ..."
        cause = f"Rule {case.clause}: the facts behind {case.id} have changed since it was found."
        fix = f"Run `clearledger {test} --date {day_of(breach.time)}` again."
        if not breach.observed and breach.party.account:
            fix = f"Take it back with `clearledger retract --position {case.breach.position}`, and record it again."
        raise Refusal(Code.OUT_OF_ORDER, cause, fix)
    call = call_on(context.facts, case, context.now, due).decision
    if call.release_on and call.release_on < day_of(context.now):
        cause = f"Rule {case.clause}: a call on {case.id} would have been released on {call.release_on}."
        raise Refusal(Code.NOTHING_TO_CALL, cause, "Decline it, with that as the basis.")
    if call.amount <= Money.ZERO:
        cause = f"Rule {case.clause}: the charge and the calls standing already cover {case.id}."
        raise Refusal(Code.NOTHING_TO_CALL, cause, "A call only ever adds resources.")
    return call


def record_call(context: Context, case: Case, due: datetime | None, reason: str | None) -> CallIssued:
    call = _calculate_call(context, case, due)
    rule = context.facts.rules.on(CallsRule, day_of(context.now))
    if due and due <= context.now:
        raise Refusal(Code.BAD_VALUE, f"Rule 609: {clock_text(due)} has passed.", "Give a later --due.")
    minimum = case.breach.event.minimum
    if is_below_minimum(call.amount, minimum):
        cause = f"Rule {case.clause}: {call.amount} is under the minimum call of {minimum}."
        raise Refusal(Code.BELOW_MINIMUM, cause, "Lock up collateral or decline, or leave it if it is not open.")
    why = why_approval_is_needed(
        case.breach.event, context.now, rule, regular_close(context.facts, case.breach.event.time)
    )
    if why:
        if not case.approval:
            fix = f"Have a senior officer run `clearledger call approve --breach {case.id} --reason ...` first."
            raise Refusal(Code.NEEDS_APPROVAL, f"Rule {case.clause}: {why}, so a call needs senior approval.", fix)
        context.require_another_person(case.approval, case.clause)
    context.record(call, reason=reason)
    return call


class _OnBreach(Command):
    roles = OFFICER
    clause = "609"
    is_urgent = True

    breach: fields.Id
    """The breach's id."""


class Issue(_OnBreach):
    """Issue a margin call on a breach. Where calls of its kind already stand, it calls only the difference."""

    name = "call issue"
    example = "--breach R-20300118-G1"

    due: fields.Time | None = None
    """When it must be paid. By default in an hour, or on a required cash deposit's funding date."""
    reason: fields.Text | None = None
    """Needed for a further call on a breach that is under-called."""

    def run(self, context: Context) -> Result:
        case = case_of_breach(context.log, self.breach)
        missing = case.under_called_by(context.now)
        if missing and self.reason:
            return _issued(record_call(context, case, self.due, self.reason))
        earlier = [call for call in case.calls if not (call.void or call.is_lock_up)]
        if earlier and self.due in (None, earlier[-1].issued.event.due):
            if missing:
                context.notes.append(f"{case.id} is under-called by {missing}. To call that too, give --reason.")
            return _issued(earlier[-1].issued.event, earlier[-1].release)
        _require_undecided(case)
        return _issued(record_call(context, case, self.due, self.reason))


def _issued(call: CallIssued, release: Entry[CallReleased] | None = None) -> Result:
    rows = [{"call": call.call, "member": member, "part": part.dollars} for member, part in call.parts.items()]
    message = f"{call.describe()}."
    if release:
        message += f" {release.event.describe()}."
    return Result(message, rows)


class ApproveCall(_OnBreach):
    """For the Chief Financial Risk, Executive, Operating or Risk Officer: allow a call outside the standard window.

    Another person then issues it.
    """

    name = "call approve"
    roles = (Role.SENIOR_OFFICER,)
    example = '--breach I-20260205-1450-M03-M --reason "The position is still growing" --actor senior.officer'

    reason: fields.Text
    """The exceptional circumstances."""

    def run(self, context: Context) -> Result:
        case = case_of_breach(context.log, self.breach)
        event = CallApproved(breach=case.id, party=case.breach.event.party)
        if not (case.approval and (case.call or case.approval.envelope.actor == context.request.actor)):
            if not case.under_called_by(context.now):
                _require_undecided(case)
            context.record(event, reason=self.reason)
        return Result(f"{event.describe()}.")


class _NoCall(_OnBreach):
    reason: fields.Text
    """The written basis for not calling."""

    def is_repeat(self, case: Case, status: str) -> bool:
        return bool(case.decision and case.status == status and case.decision.envelope.reason == self.reason)

    def record(self, context: Context, case: Case, event: CallDeclined, status: str) -> Result:
        if not self.is_repeat(case, status):
            _require_undecided(case)
            context.record(event, reason=self.reason)
        return Result(f"{event.describe()}.")


class LockUp(_NoCall):
    """Lock up excess collateral in place of a call. It has the call's amount and release, and needs no payment."""

    name = "call lock-up"
    example = '--breach V-20260205-M01-F --reason "Excess collateral covers it twice over"'

    def run(self, context: Context) -> Result:
        case = case_of_breach(context.log, self.breach)
        if case.call and self.is_repeat(case, "locked-up"):
            return Result(f"{case.call.issued.event.describe()}.")
        if case.breach.event.forecast:
            cause = "Rule 609(b): a required deposit must be in cash, which locking up collateral does not give."
            raise Refusal(Code.BAD_VALUE, cause, "Issue the call, or decline it.")
        _require_undecided(case)
        locked = CollateralLockedUp(**vars(_calculate_call(context, case)))
        context.record(locked, reason=self.reason)
        return Result(f"{locked.describe()}.")


class Protect(_NoCall):
    """Recommend protective measures under Rule 307 in place of a call."""

    name = "call protect"
    example = '--breach I-20260205-1510-M03-M --reason "Restrict its opening transactions"'

    def run(self, context: Context) -> Result:
        case = case_of_breach(context.log, self.breach)
        event = ProtectionRecommended(breach=case.id, party=case.breach.event.party, ground=None)
        return self.record(context, case, event, "protective-measures")


class Decline(_NoCall):
    """Decide not to call on a breach, and record the basis, as SEC Rule 17Ad-22(e)(6)(ii)(D) requires."""

    name = "call decline"
    example = '--breach S-20260203-G2 --reason "The positions expired that day"'

    ground: Annotated[DeclineGround, *fields.one_of(DeclineGround)] | None = None
    """Which of the usual grounds it is, if any."""

    def run(self, context: Context) -> Result:
        case = case_of_breach(context.log, self.breach)
        event = CallDeclined(breach=case.id, party=case.breach.event.party, ground=self.ground)
        return self.record(context, case, event, "declined")

"""An FRM Officer's recommendations: another charge, or other parameters. Nothing changes until approval."""

from functools import reduce
from operator import or_
from typing import get_args

from pydantic import ValidationError

from clearledger.commands import fields
from clearledger.commands.command import Command, Result
from clearledger.commands.context import Context
from clearledger.domain.access.roles import OFFICER
from clearledger.domain.calendar.days import trading_days_of
from clearledger.domain.intraday.events import ChargesSet, charges_stream
from clearledger.domain.intraday.overrides import (
    ChargeRecommended,
    DecreaseGround,
    ParametersRecommended,
    amended,
    charge_parameters,
    in_approval_order,
    require_charges_in_range,
)
from clearledger.domain.intraday.rules import IntradayRule
from clearledger.domain.members.events import Account
from clearledger.domain.ranges import range_problems
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.rules.proposal import idle_notes
from clearledger.domain.values.model import problems_in
from clearledger.domain.values.money import Money
from clearledger.domain.values.text import parse_choice
from clearledger.domain.values.times import Month, day_of
from clearledger.domain.values.wording import listing
from clearledger.projections.intraday.charges import Charger
from clearledger.projections.intraday.overrides import overrides
from clearledger.projections.intraday.schedule import Schedule
from clearledger.projections.intraday.snapshots import chargeable_flags
from clearledger.projections.log import times_recorded
from clearledger.projections.view import Row

GROUNDS: tuple[DecreaseGround, ...] = get_args(DecreaseGround)


def calculated_charges(context: Context, month: Month) -> dict[str, Money]:
    """Returns each account's charge: as recorded if the month is set, and otherwise calculated from today's facts."""
    facts = context.facts
    in_force = context.log.latest(ChargesSet, until=context.now)
    if in_force and in_force.event.month > month:
        cause = f"Rule 601(i)(3): the charges for {month} have given way to those for {in_force.event.month}."
        raise Refusal(Code.MONTH_CLOSED, cause, f"Recommend the change for {in_force.event.month}.")
    schedule = None
    if context.log.latest(ChargesSet, stream=charges_stream(month)):
        schedule = Schedule.in_force(facts, month.start)
    if schedule:
        decision = schedule.at(context.now).decision.event
    else:
        decision = Charger(facts, facts, month, month.start).decision(ChargesSet)
    return {account: charge for account, charge, _ in decision.charged()}


def require_ground(recommended: ChargeRecommended, calculated: dict[str, Money]) -> None:
    lower = [name for name, charge in recommended.charges.items() if charge < calculated.get(name, Money.ZERO)]
    if lower and not recommended.ground:
        name = lower[0]
        raise Refusal(
            Code.GROUND_NOT_ALLOWED,
            f"Rule 601(i)(3): {recommended.charges[name]} is below the {calculated[name]} calculated for {name}.",
            f"A decrease must be recommended with one of four grounds: {listing(GROUNDS, 'or')}.",
        )


def _parse_ground(text: str | None) -> DecreaseGround | None:
    if not text:
        return None
    try:
        return parse_choice(text, GROUNDS)
    except ValueError as error:
        fix = "Rule 601(i)(3) allows a decrease on no other ground. An increase needs none."
        raise Refusal(Code.GROUND_NOT_ALLOWED, f"The ground {error}.", fix) from None


def _recommend(context: Context, event: ChargeRecommended | ParametersRecommended, reason: str) -> str:
    """Records a recommendation under the next id, unless the same one is pending or in force. Returns the message."""
    held = overrides(context.log)
    approved = [each.id for each in in_approval_order(held.values()) if type(each.recommended) is type(event)]
    for name, each in held.items():
        same = each.recommended == event.model_copy(update={"override": name})
        if (
            same
            and each.entries[0].envelope.reason == reason
            and each.status != "rejected"
            and name not in approved[:-1]
        ):
            return f"{each.recommended.describe()}. It is {each.status}."
    numbered = event.model_copy(
        update={"override": f"O{times_recorded(context.log, ChargeRecommended, ParametersRecommended) + 1}"}
    )
    context.record(numbered, reason=reason)
    return f"{numbered.describe()}. Nothing changes until it is reviewed and approved."


class RecommendCharge(Command):
    """Recommend another Intraday Risk Charge for a month, for one account or many."""

    name = "override recommend"
    roles = OFFICER
    clause = "601(i)(3)"
    example = '--month 2026-02 --member M06 --factor 1.5 --reason "Its business has doubled, and the charge is too low"'

    month: fields.Month
    """The month whose charges change."""
    reason: fields.Text
    """For an increase, why the charge is insufficient."""
    account: fields.Ids | None = None
    """These accounts, with commas between."""
    member: fields.Ids | None = None
    """Every account of these members, with commas between."""
    everyone: bool = False
    """Every account."""
    amount: fields.Amount | None = None
    """The new charge for each account, in dollars."""
    factor: fields.Factor | None = None
    """Or so many times each account's calculated charge."""
    ground: fields.Id | None = None
    """For a decrease: business-reduction, account-termination, position-transfer or protective-measures."""

    def run(self, context: Context) -> Result:
        if (self.amount is None) == (self.factor is None) or bool(self.account or self.member) == self.everyone:
            fix = "Give --amount or --factor; and --account, --member or else --everyone."
            raise Refusal(
                Code.BAD_VALUE, "Rule 601(i)(3): it is not clear what charge is recommended, or for whom.", fix
            )
        calculated = calculated_charges(context, self.month)
        accounts = self._accounts(context)
        was = {each.account: calculated.get(each.account, Money.ZERO) for each in accounts}
        event = ChargeRecommended(
            override="",
            members=tuple(sorted({account.member for account in accounts})),
            month=self.month,
            charges={name: self._new_charge(charge) for name, charge in was.items()},
            ground=_parse_ground(self.ground),
        )
        require_charges_in_range(event)
        require_ground(event, calculated)
        rows: list[Row] = [
            {"account": account, "calculated": was[account].dollars, "recommended": charge.dollars}
            for account, charge in event.charges.items()
        ]
        return Result(_recommend(context, event, self.reason), rows)

    def _new_charge(self, calculated: Money) -> Money:
        if self.amount is not None:
            return self.amount
        return (calculated * (self.factor or 0)).rounded()

    def _accounts(self, context: Context) -> list[Account]:
        facts = context.facts
        month = self.month
        for member in self.member or ():
            facts.members.require(member)
        days = trading_days_of(facts.trading, month)
        flags = reduce(or_, (chargeable_flags(facts, day) for day in days))
        nearest_day = max(month.first_day, min(day_of(context.now), month.last_day))
        chargeable = {each.account: each for each in facts.accounts.on(nearest_day).flagged(flags)}
        for name in self.account or ():
            if facts.accounts.require(name).account not in chargeable:
                cause = f"Rule 601(i): {name} has no charge in {month}: it is closed, or a cross-margin account."
                raise Refusal(Code.UNKNOWN_ACCOUNT, cause, "Check it with `clearledger show charges`.")
        named = set(self.account or ())
        members = set(self.member or ())
        accounts = []
        for name, account in sorted(chargeable.items()):
            if self.everyone or name in named or account.member in members:
                accounts.append(account)
        if accounts:
            return accounts
        cause = f"Rule 601(i): no account named has a charge in {month}."
        raise Refusal(Code.UNKNOWN_ACCOUNT, cause, "Check them with `clearledger show charges`.")


class RecommendParameters(Command):
    """Recommend other thresholds, windows or look-back, for some members or all, from a month on."""

    name = "override recommend-parameters"
    roles = OFFICER
    clause = "601(i)"
    example = '--month 2026-03 --member M05 --deviations 2 --reason "Its peaks are rising week by week"'

    month: fields.Month
    """The first month."""
    reason: fields.Text
    """The analysis behind it."""
    member: fields.Ids | None = None
    """These members, with commas between. By default, all."""
    deviations: fields.Factor | None = None
    """How many standard deviations make the threshold."""
    lookback_months: fields.Count | None = None
    """The look-back, in months."""
    lookback_days: fields.Count | None = None
    """Or the look-back in trading days."""
    charge_window: fields.Window | None = None
    """Such as 10:00-13:00."""
    threshold_window: fields.Window | None = None
    """Such as 08:30-15:15."""
    ground: fields.Id | None = None
    """To let some members' charges fall below the general rule's: one of the grounds of `override recommend`."""

    def run(self, context: Context) -> Result:
        parameters = self.model_dump(mode="json", exclude={"month", "reason", "member", "ground"}, exclude_none=True)
        if not parameters or (self.lookback_months and self.lookback_days):
            fix = "Give at least one parameter, and the look-back in months or in days."
            raise Refusal(Code.BAD_VALUE, "Rule 601(i): it is not clear what change is recommended.", fix)
        for member in self.member or ():
            context.facts.members.require(member)
        if self.lookback_months:
            parameters["lookback_days"] = 0
        ground = _parse_ground(self.ground)
        event = ParametersRecommended(
            override="", members=self.member or (), month=self.month, parameters=parameters, ground=ground
        )
        rule = Charger(context.facts, context.facts, self.month, self.month.start).rule
        problems = _problems_with(rule, event)
        if problems:
            raise Refusal(Code.BAD_VALUE, "Rule 601(i): those parameters are impossible.", "Correct them.", problems)
        context.notes += idle_notes(rule, parameters)
        if self.member and not ground and parameters.keys() & charge_parameters(rule):
            context.notes.append("It has no --ground, so it will take no charge below the general rule's.")
        return Result(_recommend(context, event, self.reason))


def _problems_with(rule: IntradayRule, change: ParametersRecommended) -> list[str]:
    problems = range_problems(IntradayRule, change.parameters)
    if problems:
        return problems
    try:
        amended(rule, [change])
    except ValidationError as error:
        return [f"{name} {problem}." for name, problem in problems_in(error)]
    return []

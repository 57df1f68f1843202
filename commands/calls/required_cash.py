"""Rule 609(b): tests a group's forecast settlement against the liquidity available."""

from clearledger.commands import fields
from clearledger.commands.calls.breaches import replace_breaches
from clearledger.commands.command import Command, Result
from clearledger.commands.context import Context
from clearledger.domain.access.roles import OFFICER
from clearledger.domain.calls.amounts import required_cash
from clearledger.domain.calls.events import BreachRecorded, Forecast
from clearledger.domain.calls.rules import CallsRule
from clearledger.domain.fund.size_events import LiquidityRecorded
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.money import Money
from clearledger.domain.values.times import day_of, start_of
from clearledger.projections.calls.cases import cases, group_party


class ForecastSettlement(Command):
    """Set a group's forecast settlement against liquidity. An excess is a breach, for a required cash deposit.

    A later forecast for the same day replaces an undecided one, or tops up its call.
    """

    name = "call forecast"
    roles = OFFICER
    clause = "609(b)"
    example = "--group G1 --settles 2030-01-18 --amount 12000000000 --dollar-margin 2500000000"

    group: fields.Id
    """The group, or a member that has none."""
    settles: fields.Date
    """The day of the projected settlement."""
    amount: fields.Amount
    """The forecast obligation of the member and its affiliates, in dollars."""
    dollar_margin: fields.Amount
    """The group's margin on deposit in US dollars."""
    liquidity: fields.Amount | None = None
    """The liquidity available. By default, the facilities plus the cash requirement on record."""
    funding_days: fields.Count | None = None
    """How many settlement days earlier it must be funded: 5 by default, and at most 20."""
    reason: fields.Text | None = None
    """Anything that the history should say."""

    def run(self, context: Context) -> Result:
        today = day_of(context.now)
        rule = context.facts.rules.on(CallsRule, today)
        party = group_party(context.facts.members, self.group, today)
        forecast = Forecast(
            settles=self.settles,
            obligation=self.amount,
            dollar_margin=self.dollar_margin,
            liquidity=self._liquidity(context),
            funding_days=self.funding_days or rule.cash_funding_days,
        )
        excess = required_cash(forecast).amount
        pool = f"cash for {self.settles}"
        breach = BreachRecorded(
            breach=f"R-{self.settles:%Y%m%d}-{self.group}",
            party=party,
            basis=context.log.position,
            rule=rule.version,
            breach_kind="required-cash",
            time=context.now,
            amount=excess,
            pool=pool,
            forecast=forecast,
        )
        own = cases(context.log, subjects=[party.subject])
        earlier = [case for case in own if case.breach.event.pool == pool]
        found = [breach] if excess else []
        rows = replace_breaches(context, earlier, found, self.reason)
        if context.positions:
            self._check_dates(context, forecast, rule)
        if excess:
            return Result(f"The forecast for {party} on {self.settles} exceeds its liquidity by {excess}.", rows)
        return Result(f"The forecast for {party} on {self.settles} is within its liquidity.", rows)

    def _liquidity(self, context: Context) -> Money:
        if self.liquidity is not None:
            return self.liquidity
        held = context.log.latest(LiquidityRecorded, until=start_of(self.settles))
        if held:
            return held.event.facilities + held.event.cash_requirement
        cause = f"Rule 609(b): no liquidity is on record for {self.settles}."
        raise Refusal(Code.OUT_OF_ORDER, cause, "Give --liquidity, or record it with `clearledger fund liquidity`.")

    def _check_dates(self, context: Context, forecast: Forecast, rule: CallsRule) -> None:
        if self.settles < day_of(context.now) or self.settles not in context.facts.settlement:
            cause = f"Rule 609(b): {self.settles} has passed, or is not a settlement day."
            raise Refusal(Code.BAD_VALUE, cause, "Give the day on which the obligation will settle.")
        if not rule.cash_funding_days <= forecast.funding_days <= rule.cash_funding_days_at_most:
            span = f"{rule.cash_funding_days} to {rule.cash_funding_days_at_most}"
            cause = f"Rule 609(b): a deposit is funded {span} settlement days ahead, not {forecast.funding_days}."
            raise Refusal(Code.BAD_VALUE, cause, "Correct --funding-days. `call issue --due` sets another time.")

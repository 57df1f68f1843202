"""Rule 609: how much each kind of breach comes to, and how a group's call is shared."""

from collections.abc import Mapping
from fractions import Fraction

from clearledger.domain.calls.events import Forecast, Loss, Observed
from clearledger.domain.calls.rules import CallsRule
from clearledger.domain.fund.stress import Cover2, StressDay
from clearledger.domain.values.money import Money, whole_cents
from clearledger.domain.values.numbers import percent
from clearledger.domain.working import Figure, Step, figure, step

_AMOUNTS = {"over-fund": "The exposure over the whole fund less deficits", "grossed-up": "The excess, grossed up"}


def sufficiency_amount(exposure: Money, resources: Money, rule: CallsRule) -> Money:
    """Rule 609(a)(5): what two groups owe between them. `resources` is the fund less deficits."""
    excess = exposure - resources * rule.sufficiency_trigger
    if excess <= Money.ZERO:
        return Money.ZERO
    if rule.sufficiency_amount == "over-fund":
        return max(Money.ZERO, exposure - resources)
    if rule.sufficiency_amount == "grossed-up" and rule.sufficiency_trigger:
        # Counted as resources, this much brings the exposure back to the trigger.
        return min(exposure, excess / rule.sufficiency_trigger)
    return excess


def sufficiency_split(cover: Cover2, owed: Money, rule: CallsRule) -> dict[str, Money]:
    """Shares what the two groups owe."""
    if not owed:
        return {}
    if rule.sufficiency_split == "pro-rata":
        return {group: owed * Fraction(own.cents, cover.exposure.cents) for group, own in cover.groups}
    larger_group, larger_exposure = cover.groups[0]
    half_of_the_rest = (cover.exposure - owed) / 2
    if rule.sufficiency_split == "larger-only" or cover.exposure - larger_exposure <= half_of_the_rest:
        return {larger_group: owed}
    return {group: exposure - half_of_the_rest for group, exposure in cover.groups}


def _how_split(groups: int, rule: CallsRule) -> str:
    if rule.sufficiency_split == "pro-rata":
        return "its part, in proportion to exposure"
    if rule.sufficiency_amount == "over-threshold":
        return "all of the excess" if groups == 1 else "its excess over half the threshold"
    return "all of it" if groups == 1 else "enough to leave the two groups level"


def sufficiency_breaches(stress: StressDay, fund: Money, deficits: Money, rule: CallsRule) -> dict[str, Figure]:
    """Each group's breach is its largest amount over the scenarios, never the sum."""
    resources = max(Money.ZERO, fund - deficits)
    threshold = resources * rule.sufficiency_trigger
    threshold_working = step(
        f"Threshold: {percent(rule.sufficiency_trigger)} of the fund less deficits",
        threshold,
        step("Fund", fund),
        step("Less deficits", -deficits),
    )
    largest: dict[str, Figure] = {}
    for cover in stress.scenarios():
        owed = sufficiency_amount(cover.exposure, resources, rule)
        split = sufficiency_split(cover, owed, rule)
        for group, exact in split.items():
            amount = exact.rounded()
            largest_so_far = largest[group].amount if group in largest else Money.ZERO
            if amount > largest_so_far:
                label = f"Breach of group {group}, which owes {_how_split(len(split), rule)}"
                steps = [cover.working(), threshold_working]
                if rule.sufficiency_amount in _AMOUNTS:
                    steps.insert(0, step(_AMOUNTS[rule.sufficiency_amount], owed))
                working = step(label, amount, *steps, clause="609(a)(5)", rule=rule)
                largest[group] = Figure(amount, working)
    return dict(sorted(largest.items()))


def required_cash(forecast: Forecast) -> Figure:
    return figure(
        "Forecast settlement in excess of liquidity",
        max(Money.ZERO, forecast.obligation - forecast.dollar_margin - forecast.liquidity),
        step(f"Forecast for {forecast.settles}, affiliates included", forecast.obligation),
        step("Less the group's margin in dollars", -forecast.dollar_margin, clause="609, Interpretation .01"),
        step("Less the liquidity available", -forecast.liquidity),
        clause="609(b)",
    )


def over_the_charge(increase: int, charge: int) -> Money:
    """The amount of an intraday-risk breach, from figures in cents."""
    return Money(max(0, increase - charge))


def intraday_risk(
    observed: Observed, sources: tuple[Step, list[int]] | None = None, rule: CallsRule | None = None
) -> Figure:
    """The amount of a breach, for an increase that is already known to be above the threshold.

    `sources` holds the working of the increase, and the positions that set the threshold and the charge.
    """
    increase, positions = sources or (None, [])
    amount = over_the_charge(int(observed.increase.cents), int(observed.charge.cents))
    working = step(
        "Increase less the charge in force",
        amount,
        increase,
        step("Less the Intraday Risk Charge", -observed.charge, clause="601(i)", positions=positions),
        step("The threshold that it passed", observed.threshold, positions=positions[:1]),
        clause="609(a)(2)",
        rule=rule,
    )
    return Figure(amount, working)


def loss_breach(loss: Loss, rule: CallsRule) -> Figure:
    """Tests a portfolio revaluation, or an extended-hours loss if the member's overall result is given."""
    overall = loss.member_result
    if overall is None:
        trigger = rule.revaluation_trigger
        breached = loss.amount > loss.risk_charges * trigger
    else:
        trigger = rule.extended_hours_trigger
        breached = loss.amount > loss.risk_charges * trigger and overall < Money.ZERO
    label = "No breach"
    amount = Money.ZERO
    if breached and rule.losses == "excess":
        label = "The loss in excess of the trigger"
        amount = (loss.amount - loss.risk_charges * trigger).rounded()
    elif breached:
        label = "The whole loss, as it passes the trigger"
        amount = loss.amount
    return figure(
        label,
        amount,
        step("Unrealised loss", loss.amount),
        step(f"{percent(trigger)} of risk charges of {loss.risk_charges}", loss.risk_charges * trigger, rule=rule),
        None if overall is None else step("The member's result overall", overall),
    )


def members_parts(amount: Money, shortfalls: Mapping[str, Fraction]) -> dict[str, Money]:
    """Shares a call among a group's members in proportion to shortfall, or equally if the group has none."""
    total = sum(shortfalls.values())
    if total:
        parts = {member: amount * (shortfall / total) for member, shortfall in shortfalls.items()}
    else:
        parts = {member: amount / len(shortfalls) for member in shortfalls}
    return whole_cents(parts)


def extended_hours_add_on(net_capital: Money | None, rule: CallsRule) -> Figure:
    """The lesser of a fixed limit and a share of net capital. With no net capital on record, it is the limit."""
    limit = rule.extended_hours_add_on
    share = rule.extended_hours_capital_share
    if net_capital is None:
        return figure("Extended-hours add-on: the limit, as no net capital is on record", limit)
    of_capital = max(Money.ZERO, net_capital * share)
    return figure(
        "Extended-hours add-on: the lesser of",
        min(limit, of_capital).rounded(),
        step("The limit", limit),
        step(f"{percent(share)} of net capital of {net_capital}", of_capital),
    )

"""Rule 609: how much each kind of breach comes to, and how a group's call is shared."""

from collections.abc import Mapping
from fractions import Fraction

from clearledger.domain.calls.events import Forecast, Loss, Observed
from clearledger.domain.calls.rules import CallsRule
from clearledger.domain.fund.stress import Cover2, StressDay
from clearledger.domain.values.money import Money, whole_cents
from clearledger.domain.values.numbers import percent
from clearledger.domain.working import Figure, Step, figure, step


def sufficiency_split(cover: Cover2, threshold: Money) -> dict[str, Money]:
    """Rule 609(a)(5). What the two groups owe comes to the exposure over the threshold."""
    if cover.exposure <= threshold:
        return {}
    larger_group, larger_exposure = cover.groups[0]
    smaller_exposure = cover.exposure - larger_exposure
    if smaller_exposure <= threshold / 2:
        return {larger_group: cover.exposure - threshold}
    return {group: exposure - threshold / 2 for group, exposure in cover.groups}


def sufficiency_breaches(stress: StressDay, fund: Money, deficits: Money, rule: CallsRule) -> dict[str, Figure]:
    """Each group's breach is its largest amount over the scenarios, never the sum."""
    threshold = max(Money.ZERO, fund - deficits) * rule.sufficiency_trigger
    threshold_working = step(
        f"Threshold: {percent(rule.sufficiency_trigger)} of the fund less deficits",
        threshold,
        step("Fund", fund),
        step("Less deficits", -deficits),
    )
    largest: dict[str, Figure] = {}
    for cover in stress.scenarios():
        split = sufficiency_split(cover, threshold)
        how = "all of the excess" if len(split) == 1 else "its excess over half the threshold"
        for group, exact in split.items():
            amount = exact.rounded()
            largest_so_far = largest[group].amount if group in largest else Money.ZERO
            if amount > largest_so_far:
                label = f"Breach of group {group}, which owes {how}"
                working = step(label, amount, cover.working(), threshold_working, clause="609(a)(5)", rule=rule)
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
    return figure(
        "The whole loss, as it passes the trigger" if breached else "No breach",
        loss.amount if breached else Money.ZERO,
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

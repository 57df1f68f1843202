"""The month's charges and thresholds."""

from clearledger.commands import fields
from clearledger.commands.command import Command, Result
from clearledger.commands.context import Context
from clearledger.domain.access.roles import OFFICER
from clearledger.domain.intraday.events import ChargesChanged, ChargesSet
from clearledger.domain.values.times import Month
from clearledger.projections.intraday.charges import Charger
from clearledger.projections.intraday.schedule import Schedule


def record_changes(context: Context, month: Month, why: str) -> None:
    """Works the month's figures out again from each approved change of parameters that they do not yet reflect."""
    schedule = Schedule.in_force(context.facts, month.start)
    if not schedule:
        return
    monthly = schedule.decisions[0].event
    recorded = schedule.decisions[-1].event
    first = Charger(context.facts, context.facts.at(monthly.measured_at), month, month.start)
    # Changes are recorded from the latest decision on, and only until another month's charges take over.
    for charger in (first, *first.later()):
        if charger.time < recorded.since or not first.amendments:
            continue
        if charger.applied == Charger.for_decision(context.facts, recorded).applied:
            # Any difference would then come from a corrected method, which an approval must not backdate.
            continue
        in_force = context.log.latest(ChargesSet, until=charger.time)
        if not in_force or in_force.event.month != month:
            continue
        changed = charger.decision(ChargesChanged)
        # A floor may leave every figure as it was, and the working must then say why.
        if changed.columns != recorded.columns or charger.has_floors():
            context.record(changed, reason=why)
            recorded = changed


def set_charges(context: Context, month: Month, reason: str | None) -> ChargesSet:
    charges = Charger(context.facts, context.facts, month, month.start).decision(ChargesSet)
    if context.decide(charges, context.log.latest(ChargesSet, stream=charges.stream), reason):
        record_changes(context, month, "A change of parameters approved within the month")
    return charges


class SetCharges(Command):
    """Set each account's Intraday Risk Charge and thresholds for a month.

    This is also the officer's sign-off that the previous month's peaks were verified.
    """

    name = "intraday charge"
    roles = OFFICER
    clause = "601(i)(2)"
    example = "--month 2026-02"

    month: fields.Month
    """The month in which the charges apply."""
    reason: fields.Text | None = None
    """Needed to replace an earlier decision."""

    def run(self, context: Context) -> Result:
        charges = set_charges(context, self.month, self.reason)
        schedule = Schedule.in_force(context.facts, self.month.start)
        if schedule and (schedule.approved or len(schedule.decisions) > 1):
            context.notes.append(
                "These are the figures calculated for the start of the month. Approved overrides change them: "
                "see those in force with `clearledger show charges`."
            )
        rows = [
            {"account": account, "charge": charge.dollars, "threshold": threshold.dollars}
            for account, charge, threshold in charges.charged()
        ]
        return Result(f"{charges.describe()}.", rows)

"""Rule 609(a)(5): the 75% test."""

from clearledger.commands import fields
from clearledger.commands.calls.breaches import replace_breaches
from clearledger.commands.command import Command, Result
from clearledger.commands.context import Context
from clearledger.domain.access.roles import OFFICER
from clearledger.domain.calls.events import BreachRecorded
from clearledger.domain.values.times import start_of
from clearledger.projections.calls.cases import cases_at, group_party
from clearledger.projections.fund.size import require_sufficiency
from clearledger.projections.fund.sufficiency import SufficiencyTester, place_of, standing_test, still_holds


class SufficiencyTest(Command):
    """Run the 75% test on a day's sufficiency results, and record each group's breach.

    It uses the fund in force now. A date that is tested again keeps the fund and deficits of its first run.
    """

    name = "fund test"
    roles = OFFICER
    clause = "609(a)(5)"
    example = "--date 2026-01-22"

    date: fields.Date
    """The date of the stress results."""
    reason: fields.Text | None = None
    """Needed to replace an earlier test of that date."""

    def run(self, context: Context) -> Result:
        context.require_past(self.date)
        tested = SufficiencyTester(context.facts, self.date).decision(context.now)
        standing = standing_test(context.log, self.date)
        if not standing:
            require_sufficiency(context.log, self.date, "609(a)(5)")
        if standing and not self.reason and still_holds(context.facts, standing.event):
            # A fund that has grown since is no cause to refuse a plain repeat.
            tested = standing.event
        context.decide(tested, standing, self.reason)
        found = [
            BreachRecorded(
                breach=f"S-{self.date:%Y%m%d}-{group}",
                party=group_party(context.facts.members, group, self.date),
                basis=context.log.position,
                rule=tested.rule,
                breach_kind="sufficiency",
                time=start_of(self.date),
                amount=amount,
                pool="sufficiency",
                first_tested=place_of(context.log, standing) if standing else None,
            )
            for group, amount in tested.amounts.items()
        ]
        earlier = cases_at(context.log, "sufficiency", [start_of(self.date)])
        return Result(f"{tested.describe()}.", replace_breaches(context, earlier, found, self.reason))

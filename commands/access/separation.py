"""A ledger's choice to refuse what `duties-separated` would otherwise only report."""

from clearledger.commands import fields
from clearledger.commands.command import Command, Result
from clearledger.commands.context import Context
from clearledger.domain.access.events import SeparationChosen
from clearledger.domain.access.roles import Role
from clearledger.projections.separation import is_enforced


class SeparateDuties(Command):
    """Choose whether the ledger refuses a role that someone grants to themselves, and tokens that join two steps.

    Two steps of an approval are joined if one person issued the tokens for both, or took one and issued the other's.
    """

    name = "user separate-duties"
    roles = (Role.ADMINISTRATOR,)
    example = '--enforce no --reason "There is only one administrator"'

    enforce: fields.YesNo
    """With yes they are refused. With no, as in a new ledger, they are accepted and reported."""
    reason: fields.Text
    """Why."""

    def run(self, context: Context) -> Result:
        event = SeparationChosen(enforced=self.enforce)
        if is_enforced(context.log) != self.enforce:
            context.record(event, reason=self.reason)
        return Result(f"{event.describe()}.")

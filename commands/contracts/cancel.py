"""Cancelling an action."""

from clearledger.commands import fields
from clearledger.commands.command import Command, Result
from clearledger.commands.context import Context
from clearledger.commands.contracts.recording import Determination, family_of
from clearledger.domain.access.roles import ADJUSTERS
from clearledger.domain.contracts.events import ActionAnnounced
from clearledger.domain.contracts.ruling import RulingKey
from clearledger.projections.contracts.chain import first_ruling


class CancelAction(Command):
    """Record that an action will not happen, and undo any adjustment made for it.

    Later actions are determined again. What stood before stays visible at an earlier --known-at.
    """

    name = "contracts cancel"
    roles = ADJUSTERS
    clause = "2801"
    example = '--action gme-2025-warrants --reason "To see what a cancellation does" --dry-run'

    action: fields.Id
    """The action's id."""
    reason: fields.Text
    """Why."""

    def run(self, context: Context) -> Result:
        action = family_of(context, self.action).announcements[self.action].event.announcement
        if not action.cancelled:
            cancelled = ActionAnnounced(announcement=action.model_copy(update={"cancelled": True}))
            context.record(cancelled, reason=self.reason)
        family = family_of(context, self.action)
        if RulingKey(self.action) not in family.standing:
            return Result(f"{self.action} is cancelled. It had not been determined.")
        ruling = first_ruling(family, self.action, context.log.position)
        return Determination(context, family, ruling).record(self.reason)

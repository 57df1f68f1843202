"""The steps after a recommendation. Each is a different person's own command."""

from clearledger.commands import fields
from clearledger.commands.authority import require_role
from clearledger.commands.command import Command, Result
from clearledger.commands.context import Context
from clearledger.commands.intraday.charge import record_changes
from clearledger.commands.intraday.recommending import calculated_charges, require_ground
from clearledger.domain.access.roles import OFFICER, Role
from clearledger.domain.events import Entry, Event
from clearledger.domain.intraday.events import ChargesSet
from clearledger.domain.intraday.overrides import (
    ChargeRecommended,
    Override,
    OverrideApproved,
    OverrideEvent,
    OverrideRejected,
    OverrideReviewed,
    RiskCommitteeNotified,
    require_charges_in_range,
)
from clearledger.domain.refusal import Code, Refusal, suggestion
from clearledger.projections.intraday.overrides import overrides


class _Step(Command):
    clause = "601(i)(3)"

    override: fields.Id
    """Its id, such as O1."""
    reason: fields.Text | None = None
    """Anything that the history should say."""

    def find(self, context: Context) -> Override:
        held = overrides(context.log)
        if self.override not in held:
            cause = f"No override {self.override} has been recommended.{suggestion(self.override, held)}"
            raise Refusal(Code.NOT_FOUND, cause, "See the ids with `clearledger show overrides`.")
        return held[self.override]

    def require_turn(self, context: Context, override: Override, *statuses: str) -> None:
        if override.status not in statuses:
            cause = f"Rule 601(i)(3): {override.id} is {override.status}, so `{self.name}` does not follow."
            raise Refusal(Code.OUT_OF_ORDER, cause, "The steps are recommend, review, and then approve.")
        for entry in override.entries:
            context.require_another_person(entry, "601(i)(3)")

    def record_step(self, context: Context, override: Override, kind: type[OverrideEvent], **more: object) -> Result:
        event = kind.model_validate({"override": override.id, "members": override.recommended.members, **more})
        context.record(event, reason=self.reason)
        return Result(f"{event.describe()}.")


def _already_done(entry: Entry[Event]) -> Result:
    return Result(f"{entry.event.describe()}, by {entry.envelope.actor}.")


class ReviewOverride(_Step):
    """For the Model Risk Working Group: review a recommendation, and escalate it."""

    name = "override review"
    roles = (Role.MODEL_RISK,)
    example = "--override O2 --actor model.risk"

    def run(self, context: Context) -> Result:
        override = self.find(context)
        earlier = override.step_of(OverrideReviewed)
        if earlier:
            return _already_done(earlier)
        self.require_turn(context, override, "recommended")
        return self.record_step(context, override, OverrideReviewed)


class Approve(_Step):
    """For the Office of the CEO: approve an escalated recommendation. It applies from now, or from its month."""

    name = "override approve"
    roles = (Role.CEO_OFFICE,)
    example = "--override O2 --actor ceo.office"

    def run(self, context: Context) -> Result:
        override = self.find(context)
        earlier = override.step_of(OverrideApproved)
        if earlier:
            return _already_done(earlier)
        self.require_turn(context, override, "escalated")
        recommended = override.recommended
        start = override.recommended.month.start
        if isinstance(recommended, ChargeRecommended):
            require_charges_in_range(recommended)
            require_ground(recommended, calculated_charges(context, recommended.month))
            return self.record_step(context, override, OverrideApproved, since=max(context.now, start))
        # A month that is not yet set will be set under the new parameters from its start.
        months = sorted({entry.event.month for entry in context.log.select(ChargesSet, since=start)})
        since = max(context.now, start) if months else start
        result = self.record_step(context, override, OverrideApproved, since=since)
        for month in months:
            record_changes(context, month, f"Override {override.id}")
        return result


class Reject(_Step):
    """Reject a recommendation: the Model Risk Working Group before it is escalated, the Office of the CEO after."""

    name = "override reject"
    roles = (Role.MODEL_RISK, Role.CEO_OFFICE)
    example = '--override O3 --reason "One month is too little evidence" --actor model.risk'

    reason: fields.Text
    """Why."""

    def run(self, context: Context) -> Result:
        override = self.find(context)
        earlier = override.step_of(OverrideRejected)
        if earlier:
            return _already_done(earlier)
        self.require_turn(context, override, "recommended", "escalated")
        roles = ReviewOverride.roles if override.status == "recommended" else Approve.roles
        require_role(context, f"rejecting an override that is {override.status}", roles, self.clause)
        return self.record_step(context, override, OverrideRejected)


class Notify(_Step):
    """Record that the Risk Committee was told of an approved change."""

    name = "override notify"
    roles = OFFICER
    example = '--override O2 --reason "In the papers for the February meeting"'

    def run(self, context: Context) -> Result:
        override = self.find(context)
        if override.status != "approved":
            cause = f"Rule 601(i): {override.id} is {override.status}, so there is no change to give notice of."
            raise Refusal(Code.OUT_OF_ORDER, cause, "Notice follows approval.")
        earlier = override.step_of(RiskCommitteeNotified)
        if earlier:
            return _already_done(earlier)
        return self.record_step(context, override, RiskCommitteeNotified)

"""Excluding and correcting one snapshot value."""

from datetime import datetime
from typing import Annotated

from clearledger.commands import fields
from clearledger.commands.command import Command, Result
from clearledger.commands.context import Context
from clearledger.domain.access.roles import FRM
from clearledger.domain.intraday.events import ChargesSet
from clearledger.domain.intraday.snapshots import Snapshot
from clearledger.domain.intraday.verification import Ground, ValueVerified
from clearledger.domain.members.events import Account
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.columns import ABSENT
from clearledger.domain.values.money import Money
from clearledger.domain.values.times import Month, clock_text, day_of
from clearledger.domain.values.wording import listing
from clearledger.projections.facts import Facts
from clearledger.projections.intraday.snapshots import snapshots_on


def snapshot_taken_at(facts: Facts, time: datetime) -> Snapshot | None:
    return next(iter(snapshots_on(facts, day_of(time), since=time, until=time)), None)


def verified_value(account: Account, snapshot: Snapshot, ground: Ground | None, value: Money | None) -> ValueVerified:
    whose = {"account": account.account, "number": account.number, "member": account.member}
    raw = Money(int(snapshot.raw[account.number]))
    return ValueVerified.model_validate(whose | {"time": snapshot.time, "raw": raw, "ground": ground, "value": value})


def note_months_set(context: Context, times: set[datetime]) -> None:
    months = {Month.of(day_of(time)) + 1 for time in times}
    charged = [
        month for month in sorted(months) if context.log.select(ChargesSet, since=month.start, until=month.start)
    ]
    if charged:
        context.notes.append(f"The charges of record for {listing(charged)} stay until they are set again.")


class _OnValue(Command):
    roles = FRM
    clause = "601(i)"

    account: fields.Id
    """The account."""
    time: fields.Time
    """The snapshot's time."""
    reason: fields.Text
    """What you found."""

    def verify(self, context: Context, ground: Ground | None, value: Money | None) -> Result:
        account = context.facts.accounts.on(day_of(self.time)).require(self.account)
        snapshot = snapshot_taken_at(context.facts, self.time)
        if not snapshot or snapshot.raw[account.number] == ABSENT:
            fix = f"See `clearledger show observations --account {self.account} --as-of {day_of(self.time)}`."
            raise Refusal(Code.NOT_FOUND, f"{self.account} has no snapshot value at {clock_text(self.time)}.", fix)
        event = verified_value(account, snapshot, ground, value)
        earlier = snapshot.verifications.get(account.number)
        if not earlier and not ground:
            cause = f"The value of {self.account} at {clock_text(self.time)} has not been overridden."
            raise Refusal(Code.NOT_FOUND, cause, "See those that have with `clearledger show verifications`.")
        if not earlier or earlier[-1].event != event:
            context.record(event, reason=self.reason)
            note_months_set(context, {self.time})
        return Result(f"{event.describe()}. The raw value is {event.raw}.")


class Exclude(_OnValue):
    """Exclude a snapshot value that does not show a real risk increase. The next highest becomes the peak."""

    name = "intraday exclude"
    example = '--account M05-M --time 2026-01-15T12:10 --ground corporate-action --reason "A split was not yet priced"'

    ground: Annotated[Ground, *fields.one_of(Ground)]
    """Which known limit of the risk system caused it."""

    def run(self, context: Context) -> Result:
        return self.verify(context, self.ground, None)


class Correct(Exclude):
    """Put a verified value in place of a snapshot value. The raw one stays on record."""

    name = "intraday correct"
    example = '--account M05-M --time 2026-01-15T11:50 --value 0 --ground partial-trade --reason "One leg of a spread"'

    value: fields.SignedAmount
    """The verified risk increase, in dollars."""

    def run(self, context: Context) -> Result:
        return self.verify(context, self.ground, self.value)


class Restore(_OnValue):
    """Withdraw an exclusion or a correction, so that the raw value counts again."""

    name = "intraday restore"
    example = '--account M05-M --time 2026-01-15T12:10 --reason "The increase was real after all"'

    def run(self, context: Context) -> Result:
        return self.verify(context, None, None)

"""Releasing the calls whose time has come."""

from datetime import date, datetime

from clearledger.commands import fields
from clearledger.commands.command import Command, Result
from clearledger.commands.context import Context
from clearledger.domain.access.roles import OFFICER, RECORD_KEEPERS
from clearledger.domain.calls.events import CallReleased
from clearledger.domain.calls.issued import Call
from clearledger.domain.values.times import start_of
from clearledger.domain.values.wording import count, listing
from clearledger.projections.calls.cases import call_named
from clearledger.projections.calls.due import release_day
from clearledger.projections.unsettled import cases_named, ids_with_standing_calls


def release_of(call: Call, time: datetime, cancelled: bool = False) -> CallReleased:
    issued = call.issued.event
    return CallReleased(breach=issued.breach, party=issued.party, number=issued.number, time=time, cancelled=cancelled)


def release_calls(context: Context, by: date, at_sizing: bool = False) -> list[str]:
    """Releases the calls due by a date, and returns their ids.

    A release takes effect now, or at the start of its day if that is still to come.
    """
    releases = []
    cases = cases_named(context.log, ids_with_standing_calls(context.log, context.now), None)
    for call in (call for case in cases for call in case.calls):
        if at_sizing and call.breach.breach_kind != "sufficiency":
            continue
        day = release_day(context.log, call)
        if not day or day > by:
            continue
        time = max(context.now, start_of(day))
        # A release that is already set for a later time is brought forward.
        if call.stands_at(time):
            releases.append(release_of(call, time))
    context.record(*releases)
    return [release.call for release in releases]


class Release(Command):
    """Release every call that is due for release by a date, paid or not."""

    name = "call release"
    roles = RECORD_KEEPERS
    clause = "609"
    example = "--date 2026-02-02"

    date: fields.Date
    """The day."""

    def run(self, context: Context) -> Result:
        released = release_calls(context, self.date)
        if released:
            return Result(f"{count(len(released), 'call')} released: {listing(released, most=10)}.")
        return Result(f"No call is due for release by {self.date}.")


class Cancel(Command):
    """Release a call now, before its time, such as one made on a mistaken figure. It stays on record."""

    name = "call cancel"
    roles = OFFICER
    clause = "609"
    example = '--call C-R-20300118-G1 --reason "The forecast was keyed in wrongly"'

    call: fields.Id
    """The call's id."""
    reason: fields.Text
    """Why."""

    def run(self, context: Context) -> Result:
        call = call_named(context.log, self.call)
        if call.void:
            return Result(f"{call.id} is void.")
        if call.stands_at(context.now):
            context.record(release_of(call, context.now, cancelled=True), reason=self.reason)
        return Result(f"{call.id} is released.")

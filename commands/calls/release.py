"""Releasing the calls whose time has come."""

from datetime import date

from clearledger.commands import fields
from clearledger.commands.command import OFFICER, RECORD_KEEPERS, Command, Result
from clearledger.commands.context import Context
from clearledger.domain.calls.events import CallReleased, call_id
from clearledger.domain.values.times import start_of
from clearledger.domain.values.wording import count, listing
from clearledger.projections.calls.cases import called_cases, case_of_call
from clearledger.projections.calls.due import release_day


def release_calls(context: Context, by: date, at_sizing: bool = False) -> list[str]:
    """Releases the calls due by a date, and returns their ids.

    A release takes effect now, or at the start of its day if that is still to come.
    """
    releases = []
    for case in called_cases(context.log):
        if at_sizing and case.breach.event.breach_kind != "sufficiency":
            continue
        day = release_day(context.log, case)
        if not day or day > by:
            continue
        time = max(context.now, start_of(day))
        # A release that is already set for a later time is brought forward.
        if case.stands_at(time):
            releases.append(CallReleased(breach=case.id, party=case.breach.event.party, time=time))
    context.record(*releases)
    return [call_id(release.breach) for release in releases]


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
        case = case_of_call(context.log, self.call)
        if case.stands_at(context.now):
            release = CallReleased(breach=case.id, party=case.breach.event.party, time=context.now, cancelled=True)
            context.record(release, reason=self.reason)
        return Result(f"{call_id(case.id)} is released.")

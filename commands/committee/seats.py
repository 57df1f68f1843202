"""Seats on the Securities Committee, and the conflicts that keep a person off a panel."""

from clearledger.commands import fields
from clearledger.commands.command import Command, Result
from clearledger.commands.context import Context
from clearledger.domain.access.roles import COMMITTEE_CLERKS
from clearledger.domain.committee.events import ConflictDeclared, SeatChanged
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.times import end_of
from clearledger.projections.committee.in_force import seats_on


def _state(context: Context, fact: SeatChanged | ConflictDeclared, reason: str | None) -> Result:
    held = context.log.latest(type(fact), stream=fact.stream, until=end_of(fact.date))
    if held and held.event.date != fact.date:
        held = None
    context.state(fact, held, reason)
    return Result(f"{fact.describe()}.")


class _SeatChange(Command):
    roles = COMMITTEE_CLERKS
    clause = "2802(a)(2)(i)"

    seat: fields.Seat
    """An exchange, or `chairman` for the Executive Chairman."""
    effective: fields.Date
    """From which day."""
    reason: fields.Text | None = None
    """Needed to correct an entry for the same day."""


class Appoint(_SeatChange):
    """Name an exchange's representative on the Securities Committee, or its Executive Chairman."""

    name = "committee appoint"
    example = "--seat EXD --person exd.representative --effective 2026-02-02"

    person: fields.Id
    """Who takes the seat."""

    def run(self, context: Context) -> Result:
        for seat, entry in seats_on(context.log, self.effective).items():
            if seat != self.seat and (entry.event.person or "").casefold() == self.person.casefold():
                context.notes.append(f"{self.person} also holds the seat of {seat}.")
        return _state(context, SeatChanged(seat=self.seat, person=self.person, date=self.effective), self.reason)


class Vacate(_SeatChange):
    """Take an exchange off the Securities Committee, so that it no longer counts towards a majority."""

    name = "committee vacate"
    example = "--seat EXD --effective 2026-03-02"

    def run(self, context: Context) -> Result:
        if not context.log.latest(SeatChanged, stream=f"seat/{self.seat}", until=end_of(self.effective)):
            cause = f"{self.seat} has had no seat by {self.effective}."
            raise Refusal(Code.NOT_FOUND, cause, "See the seats with `clearledger show committee`.")
        return _state(context, SeatChanged(seat=self.seat, person=None, date=self.effective), self.reason)


class Declare(Command):
    """Record that a person is, or works for, an exchange or clearing member, or holds a position in a class.

    Either keeps them off a panel.
    """

    name = "committee declare"
    roles = COMMITTEE_CLERKS
    clause = "2802(a)(2)(iv)"
    example = "--person exa.representative --position-in XYZ --effective 2026-02-02"

    person: fields.Id
    """Who."""
    effective: fields.Date
    """From which day."""
    position_in: fields.Root | None = None
    """The root of a class in which they hold a position. With none, the tie is to a member."""
    ended: bool = False
    """The conflict is over from that day."""
    reason: fields.Text | None = None
    """Needed to correct an entry for the same day."""

    def run(self, context: Context) -> Result:
        fact = ConflictDeclared(
            person=self.person,
            conflict="position" if self.position_in else "member",
            root=self.position_in,
            ended=self.ended,
            date=self.effective,
        )
        return _state(context, fact, self.reason)

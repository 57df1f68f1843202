"""What must be retracted before a seat can be."""

from collections.abc import Iterator

from clearledger.domain.committee.events import PanelDecided, PolicyDecided, SeatChanged
from clearledger.domain.events import Entry, Event
from clearledger.projections.committee.in_force import seats_on
from clearledger.projections.facts import Facts


def votes_left_without_a_seat(facts: Facts, entry: Entry[Event]) -> Iterator[Entry[Event]]:
    if not isinstance(entry.event, SeatChanged):
        return
    seat = entry.event.seat
    meetings: list[Entry[PolicyDecided | PanelDecided]] = [
        *facts.log.select(PolicyDecided),
        *facts.log.select(PanelDecided),
    ]
    for meeting in meetings:
        ballots = meeting.event.vote.ballots if meeting.event.vote else ()
        if any(ballot.seat == seat for ballot in ballots) and seat not in seats_on(facts.log, meeting.event.date):
            yield meeting

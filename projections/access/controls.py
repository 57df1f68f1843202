"""Entries that an auditor would pick out, and roles that people gave themselves."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from itertools import groupby

from clearledger.domain.access.events import LedgerOpened, RoleGranted, SeparationChosen
from clearledger.domain.access.release import ReleaseRecorded
from clearledger.domain.calendar.days import is_backdated
from clearledger.domain.repairs.events import DecisionUpheld, EntryRetracted, RetractionRequested
from clearledger.domain.values.times import day_of
from clearledger.domain.values.wording import listing
from clearledger.projections.control import DUTIES_SEPARATED, Control, Item, Period
from clearledger.projections.log import IndexEntry, Search
from clearledger.projections.moment import Moment
from clearledger.projections.separation import is_own_grant

# An entry is rare for a person who made at most so many of its kind, and at most this part of them, in the months
# on either side of it.
RARE_COUNT = 3
RARE_ONE_IN = 10
RARE_MONTHS = 6
_REPAIRS = {
    EntryRetracted.kind: "is a retraction",
    RetractionRequested.kind: "asks for a retraction",
    DecisionUpheld.kind: "upholds a decision that is out of date",
}


class _Habits:
    """When each person made each kind of entry. A command is of the kind of its first event."""

    def __init__(self, commands: list[list[IndexEntry]]) -> None:
        self._times: dict[tuple[str, str | None], list[datetime]] = defaultdict(list)
        for first, *_ in commands:
            self._times[first.kind, None].append(first.known)
            self._times[first.kind, first.actor].append(first.known)

    def count(self, kind: str, actor: str | None, since: datetime, until: datetime) -> int:
        times = self._times[kind, actor]
        return bisect_right(times, until) - bisect_left(times, since)


def _commands(moment: Moment, period: Period) -> list[list[IndexEntry]]:
    """The events of each command that was run in the period, or in the months on either side."""
    until = min(moment.as_of, (period.last + RARE_MONTHS + 1).start)
    log = moment.log.at(moment.log.position_known_by(until))
    rows = log.index_entries(Search(known_since=(period.first - RARE_MONTHS).start, with_retracted=True))
    commands = [list(own) for _, own in groupby(rows, key=lambda row: row.command_id)]
    run = [[row for row in own if row.kind != ReleaseRecorded.kind] for own in commands]
    return [own for own in run if own and own[0].kind != LedgerOpened.kind]


def _entries(moment: Moment, period: Period) -> Iterator[Item]:
    facts = moment.facts
    commands = _commands(moment, period)
    habits = _Habits(commands)
    for month in period.months():
        around = (month - RARE_MONTHS).start, (month + RARE_MONTHS + 1).start
        since, until = month.start, (month + 1).start
        for rows in (own for own in commands if since <= own[0].known < until):
            first = rows[0]
            day = day_of(first.known)
            signs = [_REPAIRS[first.kind]] if first.kind in _REPAIRS else []
            earliest = day_of(min(row.effective for row in rows))
            if is_backdated(facts.trading, earliest, day):
                signs.append(f"is backdated to {earliest}")
            if day not in facts.trading and day not in facts.settlement:
                signs.append("was made on a day off")
            own = habits.count(first.kind, first.actor, *around)
            everyones = habits.count(first.kind, None, *around)
            if own <= RARE_COUNT and own * RARE_ONE_IN <= everyones:
                signs.append(f"is rare for {first.actor}, who made {own} of {everyones:,} like it")
            yield _entry_item(moment, rows, signs)


def _entry_item(moment: Moment, rows: list[IndexEntry], signs: list[str]) -> Item:
    """Only an unusual entry is read, since the others are only counted."""
    first = rows[0]
    item = Item(subject=str(first.position), what="An entry", arose=first.known, position=first.position)
    if not signs:
        return item
    entry = moment.log.entry(first.position)
    return replace(
        item,
        what=f"{entry.envelope.command.capitalize()}, by {first.actor}",
        fault=f"it {listing(signs)}",
        remark=f"{entry.event.describe()}.",
        positions=[row.position for row in rows],
    )


def _own_grants(moment: Moment, period: Period) -> Iterator[Item]:
    """Whoever opens a ledger holds every role, since there is nobody else yet."""
    opening = moment.log.entry(1).envelope.command_id
    for entry in moment.log.select(RoleGranted, since=period.since, until=period.until):
        envelope = entry.envelope
        if envelope.command_id != opening and is_own_grant(entry.event.user, envelope.actor, envelope.token_issuer):
            yield Item(
                subject=entry.event.user,
                what=f"A grant of the role {entry.event.role}",
                arose=envelope.known,
                fault=f"{entry.event.user} was behind both the grant and the role",
                position=entry.position,
            )


def _enforcement_ended(moment: Moment, period: Period) -> Iterator[Item]:
    """One administrator can end it, so that is always shown."""
    for entry in moment.log.select(SeparationChosen, since=period.since, until=period.until):
        if not entry.event.enforced:
            actor = entry.envelope.actor
            fault = f"{actor} stopped the ledger from enforcing it"
            yield Item(
                subject=actor,
                what="The separation of duties",
                arose=entry.envelope.known,
                fault=fault,
                position=entry.position,
            )


CONTROLS = (
    replace(DUTIES_SEPARATED, items=_enforcement_ended),
    replace(DUTIES_SEPARATED, items=_own_grants),
    Control(
        name="unusual-entry",
        clause="The ledger's own",
        population="Commands that people ran",
        exception="Was backdated, a retraction or an upholding, run on a day off, or rare for that person",
        items=_entries,
    ),
)

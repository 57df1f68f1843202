"""When each decision fell out of date, and when it stopped being so.

The ledger is looked at once in every fifth trading day, and on either side of each repair. Where two looks differ, the
command between them that made the difference is searched for.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property
from itertools import pairwise

from clearledger.domain.access.release import ReleaseRecorded
from clearledger.domain.events import Decision, Entry, Event
from clearledger.domain.repairs.events import DecisionUpheld, EntryRetracted
from clearledger.domain.values.times import day_of, end_of
from clearledger.projections.carried import INSTANT
from clearledger.projections.control import Period
from clearledger.projections.log import Search, around_its_command
from clearledger.projections.moment import Moment, just_after
from clearledger.projections.repairs.due import out_of_date
from clearledger.projections.restatement import Restatement
from clearledger.projections.restater import CARRIED_RESTATEMENTS
from clearledger.projections.standing_decisions import slot_of
from clearledger.projections.subjects import current_methods, decision_kinds

TRADING_DAYS_ALLOWED = 5
_OutOfDate = dict[int, Restatement]


@dataclass
class Episode:
    restatement: Restatement
    began: Entry[Event]
    """The last event of the command after which it was out of date."""
    due: datetime
    ended: Entry[Event] | None = None


class Episodes:
    def __init__(self, moment: Moment, period: Period) -> None:
        self._moment = moment
        self._log = moment.log.at(moment.log.position_known_by(moment.as_of))
        self._period = period
        self._start = self._log.position_known_by(period.since - INSTANT)
        self._seen: dict[int, _OutOfDate] = {0: {}}

    def begun(self) -> list[Episode]:
        """Those that began in the period, followed to their ends."""
        episodes: list[Episode] = []
        running: dict[int, Episode] = {}
        last_of_period = self._log.position_known_by(self._period.until)
        for earlier, later in pairwise(self._looks()):
            if earlier >= last_of_period and not running:
                break
            among = set(running) if earlier >= last_of_period else None
            for before, after in self._changes(earlier, later, among):
                for position in self._at(before).keys() - self._at(after).keys():
                    if position in running:
                        running.pop(position).ended = self._log.entry(after)
                for position in sorted(self._at(after).keys() - self._at(before).keys()):
                    if after <= last_of_period:
                        running[position] = self._begin(position, after)
                        episodes.append(running[position])
        return list(filter(self._counts, episodes))

    def _counts(self, episode: Episode) -> bool:
        """One that came right in time with no repair is seen only if a look falls in it, so it is never counted."""
        ended = episode.ended
        return not ended or ended.envelope.known > episode.due or self._around(ended.position) in self._repair_commands

    def _begin(self, decision: int, position: int) -> Episode:
        began = self._log.entry(position)
        due = end_of(self._moment.facts.trading.shift(day_of(began.envelope.known), TRADING_DAYS_ALLOWED))
        return Episode(self._at(position)[decision], began, due)

    def _looks(self) -> list[int]:
        trading = self._moment.facts.trading
        # A spell that is too long holds this many whole trading days in a row, so it cannot be missed.
        days = trading.between(self._period.first.first_day, self._last_day)[::TRADING_DAYS_ALLOWED]
        looks = {self._start, self._log.position_known_by(self._period.until), self._log.position}
        looks.update(map(self._quickest_look, days))
        looks.update(end for command in self._repair_commands for end in command)
        return sorted(look for look in looks if look >= self._start)

    def _quickest_look(self, day: date) -> int:
        """Any position of the day serves, and one at which restatements were carried forward needs no work."""
        last = self._log.position_known_by(end_of(day))
        carried = self._log.at(last).carried(CARRIED_RESTATEMENTS.name, None)
        if carried and day_of(carried.time) == day and self._around(carried.position)[1] == carried.position:
            return carried.position
        return last

    @cached_property
    def _last_day(self) -> date:
        return self._moment.facts.trading.shift(day_of(self._period.until), 2 * TRADING_DAYS_ALLOWED)

    @cached_property
    def _repair_commands(self) -> set[tuple[int, int]]:
        return set(map(self._around, self._repairs(end_of(self._last_day))))

    def _repairs(self, until: datetime) -> Iterator[int]:
        """The positions of retractions, upholdings, and decisions that were given a reason or replaced others."""
        log = self._log.at(self._log.position_known_by(until))
        kinds = [EntryRetracted.kind, DecisionUpheld.kind]
        yield from (row.position for row in log.index_entries(Search(kinds, after=self._start, with_retracted=True)))
        kinds = [event.kind for event, kind in decision_kinds().items() if kind.rests_on]
        for entry in log.search(Search(kinds, after=self._start, with_retracted=True)):
            if entry.envelope.reason and isinstance(entry.event, Decision):
                own = Entry(entry.envelope, entry.event)
                earlier = log.at(entry.position - 1).select(type(entry.event), stream=entry.event.stream)
                if any(slot_of(each) == slot_of(own) for each in earlier):
                    yield entry.position

    def _around(self, position: int) -> tuple[int, int]:
        return around_its_command(self._log, self._log.entry(position))

    def _changes(self, earlier: int, later: int, among: set[int] | None) -> Iterator[tuple[int, int]]:
        """The ends of each two commands in a row that leave different decisions out of date."""
        changed = self._at(earlier).keys() ^ self._at(later).keys()
        if not (changed if among is None else changed & among):
            return
        tried = [*self._likely(changed, earlier, later), (earlier + later + 1) // 2]
        middle = next((end for position in tried for end in self._around(position) if earlier < end < later), None)
        if middle is None:
            yield earlier, later
            return
        yield from self._changes(earlier, middle, among)
        yield from self._changes(middle, later, among)

    def _likely(self, changed: set[int], earlier: int, later: int) -> list[int]:
        """Trying these first saves most of the search: what put a decision out of date, and the turn of a month."""
        begun = [self._at(later)[each] for each in changed & self._at(later).keys()]
        likely = {cause for each in begun for cause in each.causes if earlier < cause <= later}
        monthly = [
            event.kind for event in decision_kinds() if event.model_fields.keys() & {"month", "date"} == {"month"}
        ]
        likely.update(row.position for row in self._log.at(later).index_entries(Search(monthly, after=earlier)))
        return sorted(likely)

    def _at(self, position: int) -> _OutOfDate:
        if position not in self._seen:
            moment = just_after(self._log, self._log.entry(position))
            release = moment.log.latest(ReleaseRecorded)
            # Nobody could act on a corrected method until the release that holds it had come into use.
            has_methods = release is not None and release.event.methods == current_methods()
            found = [each for each, _ in out_of_date(moment) if has_methods or each.causes or not each.corrections]
            self._seen[position] = {each.entry.position: each for each in found}
        return self._seen[position]

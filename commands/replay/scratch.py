"""A ledger that exists only in memory: the real one's facts, with rules and decisions of its own."""

from collections.abc import Callable, Collection, Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import partial
from operator import attrgetter
from typing import Any, NoReturn, cast

from clearledger.commands.context import Context, Request
from clearledger.commands.replay.own_events import OwnEvents
from clearledger.domain.events import Entry, Envelope, Event
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.repairs.retractions import Retracted, Retractions
from clearledger.domain.rule import Rule
from clearledger.domain.rules.rulebook import RuleAdopted
from clearledger.projections.facts import Facts
from clearledger.projections.log import CarriedForward, E, IndexEntry, Log, Search, T

LONG_AGO = datetime(1970, 1, 2, tzinfo=UTC)
_POSITION = attrgetter("envelope.position")


@dataclass(frozen=True)
class ScratchLog:
    """The log of a scratch ledger. An earlier position hides its own later events, but never a fact or a rule."""

    facts: Log
    owned: frozenset[str]
    """The kinds that it does not take from the real log."""
    own: OwnEvents
    rules: list[Entry[RuleAdopted]]
    shared: dict[Hashable, Any]
    """A cache of results that depend on facts alone, shared by every scratch ledger of a study."""
    position: int

    def at(self, position: int) -> "ScratchLog":
        return replace(self, position=min(position, self.position))

    def entry(self, position: int) -> Entry[Event]:
        if position in self.own.by_position:
            return self.own.by_position[position]
        for entry in self.rules:
            if entry.position == position:
                return entry
        return self.facts.entry(position)

    def position_known_by(self, time: datetime) -> int:
        return self.position

    def memo(self, key: Hashable, work: Callable[[], T]) -> T:
        if key not in self.shared:
            self.shared[key] = work()
        return cast("T", self.shared[key])

    def select(
        self,
        *kinds: type[E],
        subjects: Collection[str] | None = None,
        stream: str | None = None,
        since: datetime | None = None,
        until: datetime | None = None,
    ) -> list[Entry[E]]:
        found: Sequence[Entry[Event]]
        if kinds[0] is RuleAdopted:
            found = [entry for entry in self.rules if stream in (None, entry.envelope.stream)]
        elif kinds[0].kind in self.owned:
            own = self.own.find({kind.kind for kind in kinds}, subjects, stream)
            found = sorted((entry for entry in own if entry.envelope.position <= self.position), key=_POSITION)
        elif subjects is not None or stream or since or until:
            return self.facts.select(*kinds, subjects=subjects, stream=stream, since=since, until=until)
        else:
            # Unfiltered reads, such as the roster and the overrides, are repeated after every event.
            found = self.memo(kinds, partial(self.facts.select, *kinds))
        if since:
            found = [entry for entry in found if entry.envelope.effective >= since]
        if until:
            found = [entry for entry in found if entry.envelope.effective <= until]
        return cast("list[Entry[E]]", found)

    @property
    def retractions(self) -> Retractions:
        return self.facts.retractions

    def retracted(self, *kinds: type[E], **narrowing: Any) -> list[Retracted[E]]:
        if kinds[0].kind in self.owned:
            return []
        return self.facts.retracted(*kinds, **narrowing)

    def latest(self, kind: type[E], *, stream: str | None = None, until: datetime | None = None) -> Entry[E] | None:
        if kind.kind not in self.owned:
            return self.memo((kind, stream, until), partial(self.facts.latest, kind, stream=stream, until=until))
        found = self.select(kind, stream=stream, until=until)
        return max(found, key=lambda entry: (entry.envelope.effective, entry.position), default=None)

    def search(self, search: Search) -> Iterator[Entry[Event]]:
        return self.facts.search(self._of_facts(search))

    def index_entries(self, search: Search) -> list[IndexEntry]:
        return self.facts.index_entries(self._of_facts(search))

    def carried(self, name: str, until: datetime | None) -> CarriedForward | None:
        return None

    def _of_facts(self, search: Search) -> Search:
        if search.kinds is None or not self.owned.isdisjoint(search.kinds):
            raise NotImplementedError("a scratch ledger is searched only for facts")
        return search


@dataclass
class Scratch:
    log: ScratchLog
    is_proposed: bool = False

    @classmethod
    def over(
        cls, log: Log, owned: Collection[type[Event]], rules: Sequence[Rule], shared: dict[Hashable, Any]
    ) -> "Scratch":
        """Starts a scratch ledger over the real log, with `rules` adopted on top of the real log's rules."""
        kinds = frozenset(kind.kind for kind in owned) | {RuleAdopted.kind}
        adopted = log.select(RuleAdopted)
        events: list[Event] = [RuleAdopted.of(rule) for rule in rules]
        # A command never runs before the last entry was known, so the log always ends with one known long ago.
        events.append(_Begun())
        *proposed, begun = [
            Entry(_long_ago(adopted[0].envelope, event, position), event)
            for position, event in enumerate(events, log.position + 1)
        ]
        all_rules = [*adopted, *cast("list[Entry[RuleAdopted]]", proposed)]
        scratch = cls(ScratchLog(log, kinds, OwnEvents(), all_rules, shared, log.position))
        scratch.append([begun])
        return scratch

    def under(self, rules: Sequence[Rule]) -> "Scratch":
        """The same ledger, with these rule versions added to the real log's in place of its own."""
        other = Scratch.over(self.log.facts, (), rules, self.log.shared)
        return Scratch(replace(self.log, rules=other.log.rules))

    def cause_of(self, refusal: Refusal) -> str:
        """Why a step is left out. A formula that fails on the proposed side stops the study, since it needs mending."""
        if self.is_proposed and refusal.code == Code.FORMULA_FAILED:
            raise refusal
        return refusal.cause

    def keep(self, entry: Entry[Event]) -> None:
        """Adds an entry unchanged, at the position that it already has."""
        self.log.own.add(entry)

    def stream_version(self, stream: str) -> int:
        return 0

    def append(self, entries: Sequence[Entry[Event]]) -> None:
        for entry in entries:
            self.keep(entry)
        self.log = replace(self.log, position=entries[-1].position)

    @property
    def facts(self) -> Facts:
        return Facts(self.log)

    def context(self, time: datetime) -> Context:
        return Context(self, _NoFiles(), lambda *_: None, Request("replay", "replay", time), "replay")


def _long_ago(base: Envelope, event: Event, position: int) -> Envelope:
    values = {"kind": event.kind, "stream": event.stream, "effective": event.takes_effect() or LONG_AGO}
    return base.model_copy(update=values | {"position": position, "known": LONG_AGO, "backfilled": False})


class _Begun(Event):
    kind = "replay.begun"

    @property
    def stream(self) -> str:
        return "replay"

    def describe(self) -> str:
        return "A replay began"


class _NoFiles:
    def read(self, *_: object) -> NoReturn:
        raise NotImplementedError("a replay reads no file")

    document = read

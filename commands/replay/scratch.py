"""A ledger that exists only in memory: the real one's facts, with rules and decisions of its own."""

from collections.abc import Callable, Collection, Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import partial
from typing import Any, NoReturn, cast

from clearledger.commands.context import Context, Request
from clearledger.domain.events import Entry, Event
from clearledger.domain.repairs.retractions import Retracted, Retractions
from clearledger.domain.rule import Rule
from clearledger.domain.rules.rulebook import RuleAdopted
from clearledger.projections.facts import Facts
from clearledger.projections.log import CarriedForward, E, IndexEntry, Log, Search, T

LONG_AGO = datetime(1970, 1, 2, tzinfo=UTC)


@dataclass(frozen=True)
class ScratchLog:
    """The log of a scratch ledger. An earlier position hides its own later events, but never a fact or a rule."""

    facts: Log
    owned: frozenset[str]
    """The kinds that it does not take from the real log."""
    own: dict[str, list[Entry[Event]]]
    shared: dict[Hashable, Any]
    """A cache of results that depend on facts alone, shared by every scratch ledger of a study."""
    position: int

    def at(self, position: int) -> "ScratchLog":
        return replace(self, position=min(position, self.position))

    def entry(self, position: int) -> Entry[Event]:
        for entries in self.own.values():
            for entry in reversed(entries):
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
        if kinds[0].kind not in self.owned:
            read = partial(self.facts.select, *kinds, subjects=subjects, stream=stream, since=since, until=until)
            if subjects or stream or since or until:
                return read()
            # Unfiltered reads, such as the roster and the overrides, are repeated after every event, so cache them.
            return self.memo(kinds, read)
        found = []
        for kind in kinds:
            for entry in self.own.get(kind.kind, ()):
                envelope = entry.envelope
                if entry.position > self.position and kind is not RuleAdopted:
                    continue
                if stream is not None and envelope.stream != stream:
                    continue
                if since and envelope.effective < since:
                    continue
                if until and envelope.effective > until:
                    continue
                if subjects is None or not set(subjects).isdisjoint(entry.event.subjects()):
                    found.append(entry)
        return cast("list[Entry[E]]", sorted(found, key=lambda entry: entry.position))

    @property
    def retractions(self) -> Retractions:
        return self.facts.retractions

    def retracted(self, *kinds: type[E], **narrowing: Any) -> list[Retracted[E]]:
        if kinds[0].kind in self.owned:
            return []
        return self.facts.retracted(*kinds, **narrowing)

    def latest(self, kind: type[E], *, stream: str | None = None, until: datetime | None = None) -> Entry[E] | None:
        if kind.kind not in self.owned:
            return self.facts.latest(kind, stream=stream, until=until)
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

    @classmethod
    def over(
        cls, log: Log, owned: Collection[type[Event]], rules: Sequence[Rule], shared: dict[Hashable, Any]
    ) -> "Scratch":
        """Starts a scratch ledger over the real log, with `rules` adopted on top of the real log's rules."""
        kinds = frozenset(kind.kind for kind in owned) | {RuleAdopted.kind}
        scratch = cls(ScratchLog(log, kinds, {}, shared, log.position))
        adopted = log.select(RuleAdopted)
        for entry in adopted:
            scratch.keep(entry)
        events: list[Event] = [RuleAdopted.of(rule) for rule in rules]
        # A command never runs before the last entry was known, so the log always ends with one known long ago.
        events.append(_Begun())
        for event in events:
            base = adopted[0].envelope
            envelope = base.model_copy(
                update={"position": scratch.log.position + 1, "known": LONG_AGO, "backfilled": False}
            )
            scratch.append([Entry(envelope, event)])
        return scratch

    def under(self, rules: Sequence[Rule]) -> "Scratch":
        """The same ledger, with these rule versions added to the real log's in place of its own."""
        adopted = Scratch.over(self.log.facts, (), rules, self.log.shared).log.own[RuleAdopted.kind]
        return Scratch(replace(self.log, own=self.log.own | {RuleAdopted.kind: adopted}))

    def keep(self, entry: Entry[Event]) -> None:
        """Adds an entry unchanged, at the position that it already has."""
        self.log.own.setdefault(entry.event.kind, []).append(entry)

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

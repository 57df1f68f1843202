"""A ledger that exists only in memory: the real one's facts, with rules and decisions of its own."""

from collections.abc import Callable, Collection, Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import partial
from typing import Any, NoReturn, cast

from clearledger.commands.context import Context, Request
from clearledger.domain.events import Entry, Event
from clearledger.domain.rule import Rule
from clearledger.domain.rules.rulebook import RuleAdopted
from clearledger.projections.facts import Facts
from clearledger.projections.log import E, IndexEntry, Log, Search, T

LONG_AGO = datetime(1970, 1, 2, tzinfo=UTC)


@dataclass(frozen=True)
class ScratchLog:
    """Going back to a position hides its own later events, and never a fact or a rule."""

    facts: Log
    owned: frozenset[str]
    """The kinds that it does not take from the real log."""
    own: dict[str, list[Entry[Event]]]
    shared: dict[Hashable, Any]
    """What was worked out from facts alone, which every scratch ledger of a study can use."""
    position: int

    def at(self, position: int) -> "ScratchLog":
        return replace(self, position=min(position, self.position))

    def entry(self, position: int) -> Entry[Event]:
        own = (entry for entries in self.own.values() for entry in reversed(entries) if entry.position == position)
        return next(own, None) or self.facts.entry(position)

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
            # The roster and the overrides are asked for whole, and again after every event.
            return read() if subjects or stream or since or until else self.memo(kinds, read)
        found = [
            entry
            for kind in kinds
            for entry in self.own.get(kind.kind, ())
            if (entry.position <= self.position or kind is RuleAdopted)
            and stream in (None, entry.envelope.stream)
            and (since or entry.envelope.effective) <= entry.envelope.effective <= (until or entry.envelope.effective)
            and (subjects is None or not set(subjects).isdisjoint(entry.event.subjects()))
        ]
        return cast("list[Entry[E]]", sorted(found, key=lambda entry: entry.position))

    def latest(self, kind: type[E], *, stream: str | None = None, until: datetime | None = None) -> Entry[E] | None:
        if kind.kind not in self.owned:
            return self.facts.latest(kind, stream=stream, until=until)
        found = self.select(kind, stream=stream, until=until)
        return max(found, key=lambda entry: (entry.envelope.effective, entry.position), default=None)

    def search(self, search: Search) -> Iterator[Entry[Event]]:
        return self.facts.search(self._of_facts(search))

    def index_entries(self, search: Search) -> list[IndexEntry]:
        return self.facts.index_entries(self._of_facts(search))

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
        """`rules` are adopted on top of the real log's."""
        kinds = frozenset([*(kind.kind for kind in owned), RuleAdopted.kind])
        scratch = cls(ScratchLog(log, kinds, {}, shared, log.position))
        adopted = log.select(RuleAdopted)
        for entry in adopted:
            scratch.keep(entry)
        # The last of these is long past, so that a command may run at any time.
        for event in (*map(RuleAdopted.of, rules), None):
            base = adopted[0].envelope
            envelope = base.model_copy(
                update={"position": scratch.log.position + 1, "known": LONG_AGO, "backfilled": False}
            )
            scratch.append([Entry(envelope, event or _Begun())])
        return scratch

    def under(self, rules: Sequence[Rule]) -> "Scratch":
        """The same ledger, with these rule versions added to the real log's in place of its own."""
        adopted = Scratch.over(self.log.facts, (), rules, self.log.shared).log.own[RuleAdopted.kind]
        return Scratch(replace(self.log, own=self.log.own | {RuleAdopted.kind: adopted}))

    def keep(self, entry: Entry[Event]) -> None:
        """An event of the real log, as it is and where it is."""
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

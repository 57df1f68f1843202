"""Finds the standing decisions that later facts or a corrected method would change."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from clearledger.domain.events import Decision, Entry, Event
from clearledger.domain.refusal import Refusal
from clearledger.domain.values.columns import Integers, integers
from clearledger.projections.audit.figures import FigureChange, differences
from clearledger.projections.audit.recompute import Recomputer
from clearledger.projections.audit.tracing import TracedLog
from clearledger.projections.facts import Facts
from clearledger.projections.log import Log, Search
from clearledger.projections.moment import Moment
from clearledger.projections.subject import DecisionKind, Inputs
from clearledger.projections.subjects import decision_kinds

T = TypeVar("T")


def standing_decisions(log: Log, until: datetime, events: Iterable[type[Decision]]) -> list[Entry[Decision]]:
    """The decisions of those types that no later one has replaced, in log order."""
    kinds = decision_kinds()
    latest: dict[Hashable, Entry[Decision]] = {}
    for entry in log.select(*events, until=until):
        latest[entry.event.kind, kinds[type(entry.event)].slot(entry)] = entry
    standing = [entry for entry in latest.values() if kinds[type(entry.event)].stands(log, entry)]
    return sorted(standing, key=lambda entry: entry.position)


@dataclass(frozen=True)
class Restatement:
    entry: Entry[Decision]
    changes: list[FigureChange]
    facts: tuple[int, ...]
    """The positions of the later facts that it was restated on."""
    corrections: tuple[str, ...]
    """A sentence on each corrected method that moves it, its own or that of a decision that it rests on."""


@dataclass
class _TracedInputs(Inputs):
    """Shared work has a trace of its own, which counts for every decision that uses the work."""

    traces: list[TracedLog] = field(default_factory=list)

    def once(self, key: Hashable, work: Callable[[Facts], T]) -> T:
        if key not in self.shared:
            log = TracedLog(self.whole_log)
            self.shared[key] = work(Facts(log)), log
        result, log = self.shared[key]
        self.traces.append(log)
        return cast("T", result)

    def positions_read(self) -> set[int]:
        return {position for trace in self.traces for position in trace.read}


class Restater:
    def __init__(self, moment: Moment) -> None:
        self._moment = moment
        self._log = moment.log
        self._recomputer = Recomputer(moment.log)
        self._shared: dict[Hashable, Any] = {}
        self._indexed: dict[type[Event], tuple[Integers, NDArray[np.float64]]] = {}
        self._moved_by_method: dict[type[Event], dict[int, Restatement]] = defaultdict(dict)

    def restatements(self, through: int | None = None) -> Iterator[Restatement]:
        """In log order, since a corrected method reaches a decision through those before it."""
        events = [event for event, kind in decision_kinds().items() if kind.rests_on]
        for entry in standing_decisions(self._log, self._moment.as_of, events):
            if through is not None and entry.position > through:
                return
            restatement = self._restate(entry)
            if restatement is None or not restatement.changes:
                continue
            if restatement.corrections:
                self._moved_by_method[type(entry.event)][entry.position] = restatement
            yield restatement

    def _restate(self, entry: Entry[Decision]) -> Restatement | None:
        kind = decision_kinds()[type(entry.event)]
        later = self._learned_since(entry, kind)
        upstream = [moved for event, moved in self._moved_by_method.items() if event in kind.rests_on]
        if not (later or upstream or entry.event.method < kind.methods.number):
            return None
        log = TracedLog(self._log)
        inputs = _TracedInputs(Facts(log), self._log, self._shared, [log])
        corrections: list[str] = []
        try:
            restated = self._by_current_method(entry, kind, corrections)
            changes = by_method = differences(entry.event, restated)
            if later or upstream:
                restated = kind.restate(inputs, Entry(entry.envelope, restated or entry.event))
                changes = differences(entry.event, restated)
            if changes == by_method:
                later = []
        except Refusal as refusal:
            changes = [FigureChange("", "outcome", None, f"It cannot be made again. {refusal.cause}")]
        read = inputs.positions_read()
        for moved in upstream:
            for position in sorted(moved.keys() & read):
                corrections += moved[position].corrections
        facts = tuple(sorted(read.intersection(later)))
        return Restatement(entry, changes, facts, tuple(dict.fromkeys(corrections)))

    def _by_current_method(
        self, entry: Entry[Decision], kind: DecisionKind[Any, Any], corrections: list[str]
    ) -> Decision | None:
        """Makes the decision again on its own facts. Each later method that moves it is added to `corrections`."""
        methods = kind.methods
        decision: Decision | None = entry.event
        for number in range(entry.event.method + 1, methods.number + 1):
            sentence = f"Method {number} of {methods.name}: {methods.superseded[number - 2].corrected}"
            try:
                again = self._recomputer.recompute(entry, number)
            except Refusal:
                corrections.append(sentence)
                raise
            if differences(entry.event, again) != differences(entry.event, decision):
                corrections.append(sentence)
            decision = again
        return decision

    def _learned_since(self, entry: Entry[Decision], kind: DecisionKind[Any, Any]) -> list[int]:
        """The positions of facts about the time before a decision that arrived after it. Only the index is read."""
        horizon = max(entry.envelope.known, entry.envelope.effective).timestamp()
        later: list[int] = []
        for fact in kind.rests_on:
            if issubclass(fact, Decision):
                continue
            positions, times = self._index_of(fact)
            wanted = positions > entry.event.last_position_seen(fact)
            if not fact.bears_on_any_date:
                wanted &= times <= horizon
            later += positions[wanted].tolist()
        return later

    def _index_of(self, fact: type[Event]) -> tuple[Integers, NDArray[np.float64]]:
        """The position and effective time of each event of the type."""
        if fact not in self._indexed:
            found = self._log.index_entries(Search([fact.kind]))
            positions = integers([each.position for each in found])
            self._indexed[fact] = positions, np.array([each.effective.timestamp() for each in found])
        return self._indexed[fact]

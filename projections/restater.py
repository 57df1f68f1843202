"""Follows corrections through the standing decisions: each is made again on the restated ones before it."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any, cast

from clearledger.domain.clock.events import ClockReset
from clearledger.domain.events import Decision, Entry, Event
from clearledger.domain.refusal import Refusal
from clearledger.domain.repairs.events import DecisionUpheld
from clearledger.projections import carried_restatements
from clearledger.projections.carried import Carry
from clearledger.projections.decision_changes import Change, Changes
from clearledger.projections.facts import Facts
from clearledger.projections.figures import differences
from clearledger.projections.later_events import LaterEvents
from clearledger.projections.log import E, T
from clearledger.projections.log_decorator import LogDecorator, undecorated
from clearledger.projections.moment import Moment
from clearledger.projections.recompute import Recomputer
from clearledger.projections.reopened import Reopened
from clearledger.projections.restatement import Restatement
from clearledger.projections.standing_decisions import standing_decisions
from clearledger.projections.subject import NOTHING, DecisionKind, FigureChange, Inputs
from clearledger.projections.subjects import decision_kinds
from clearledger.projections.tracing import TracedLog


@dataclass(frozen=True)
class RestatedLog(LogDecorator):
    """Gives each decision that is out of date as it would be restated, in the place of the one of record."""

    moved: Mapping[int, Restatement]

    def on_read(self, entry: Entry[E]) -> Entry[E]:
        restatement = self.moved.get(entry.position)
        if not restatement or not restatement.restated:
            return entry
        # Reading the causes lets a trace see why the figure moved.
        for position in restatement.causes:
            self.log.entry(position)
        event = restatement.restated.model_copy(update={"basis": restatement.entry.event.basis})
        return Entry(entry.envelope, cast("E", event))


def restated_facts(moment: Moment, event: type[Decision]) -> Facts:
    return with_restated(moment.facts, event)


def with_restated(facts: Facts, event: type[Decision]) -> Facts:
    """The facts, with the decisions of that type restated, and all those that they rest on."""
    key = "restated", event
    worked_out = facts.worked_out
    if key not in worked_out:
        # A test that was decided again after the time asked about still counts in its month's closing size.
        restater = Restater(Facts(undecorated(facts.log)), None)
        restater.restatements(with_all_beneath(event), with_upheld=False)
        worked_out[key] = Facts(RestatedLog(facts.log, restater.moved))
    return cast("Facts", worked_out[key])


def restated_positions(moment: Moment, event: type[Decision]) -> list[int]:
    """The decisions that `restated_facts` gives otherwise than they are of record."""
    return list(cast("RestatedLog", restated_facts(moment, event).log).moved)


def is_upheld(facts: Facts, entry: Entry[Decision]) -> bool:
    """Whether an officer has let the decision stand, and nothing more has changed since."""
    if not facts.log.latest(DecisionUpheld, stream=f"entry/{entry.position}"):
        return False
    restatements = Restater(facts, None).restatements(with_all_beneath(type(entry.event)))
    return any(each.upheld for each in restatements if each.entry.position == entry.position)


def with_all_beneath(event: type[Decision]) -> list[type[Decision]]:
    events = [event]
    for each in events:
        events += [
            kind for kind in decision_kinds()[each].rests_on if issubclass(kind, Decision) and kind not in events
        ]
    return events


@dataclass
class _TracedInputs(Inputs):
    """Shared work has a trace of its own, which counts for every decision that uses the work."""

    traces: list[TracedLog] = field(default_factory=list)

    def once(self, key: Hashable, work: Callable[[Facts], T]) -> T:
        if key not in self.shared:
            # Only the latest is kept, since it may hold a whole day's snapshots.
            self.shared.clear()
            log = TracedLog(self.whole_log)
            self.shared[key] = work(Facts(log)), log
        result, log = self.shared[key]
        self.traces.append(log)
        return cast("T", result)

    def entries_read(self) -> dict[int, Entry[Event]]:
        return {position: entry for trace in self.traces for position, entry in trace.read.items()}


class Restater:
    def __init__(self, facts: Facts, until: datetime | None) -> None:
        """Only decisions that have taken effect by `until` are looked at."""
        self.moved: dict[int, Restatement] = {}
        """The decisions that later ones are to take as restated. An upheld one is taken as it stands."""
        self._facts = facts
        self._log = facts.log
        self._until = until
        self._later = LaterEvents(facts)
        self._resets = [entry.event for entry in facts.log.select(ClockReset)]
        self._recomputer = Recomputer(facts.log)
        self._shared: dict[Hashable, Any] = {}
        self._upholdings = {entry.event.position: entry for entry in facts.log.select(DecisionUpheld)}
        self._moved = Changes()
        self._decided = Changes()
        self._decided_after = 0
        """`_decided` lacks some of the decisions that were recorded up to this position."""

    def restatements(
        self, events: Iterable[type[Decision]] | None = None, with_upheld: bool = True
    ) -> list[Restatement]:
        """Without `with_upheld`, some or all of those that have been upheld are left out."""
        kinds = decision_kinds()
        wanted = [event for event in events or kinds if kinds[event].rests_on]
        carried = self._log.carried(carried_restatements.NAME, None)
        if not carried:
            found = [self._take(e, self._examine(e)) for e in standing_decisions(self._log, self._until, wanted)]
            return list(filter(None, found))
        held = carried_restatements.Held(self._log, carried.value, wanted)
        reopened = Reopened(self._facts, carried, self._until, wanted)
        resumed = None
        while resumed is None:
            resumed = self._resume(held, reopened, with_upheld)
        return resumed

    def _resume(
        self, held: carried_restatements.Held, reopened: Reopened, with_upheld: bool
    ) -> list[Restatement] | None:
        """Starts from what was carried forward. Returns None if it must start again, further back."""
        candidates = reopened.candidates(held.decisions(with_upheld))
        self.moved.clear()
        self._shared.clear()
        self._moved = Changes()
        self._decided = Changes()
        self._decided_after = reopened.complete_after
        found = []
        for entry in candidates:
            before = restatement = held.of(entry.position)
            if reopened.includes(entry):
                restatement = self._examine(entry) if reopened.stands(entry) else None
            if self._until and entry.envelope.effective > self._until:
                restatement = None
            is_moved = any(each and not each.upheld for each in (before, restatement))
            if is_moved and restatement is not before and not reopened.note_moved(entry):
                return None
            found.append(self._take(entry, restatement))
        return list(filter(None, found))

    def _examine(self, entry: Entry[Decision]) -> Restatement | None:
        restatement = self._restate(entry)
        if restatement is None or not restatement.changes:
            return None
        upholding = self._upholdings.get(entry.position)
        if upholding and upholding.event.against == restatement.digest:
            return replace(restatement, upheld=upholding)
        return restatement

    def _take(self, entry: Entry[Decision], restatement: Restatement | None) -> Restatement | None:
        """Notes how the decisions that follow this one are to take it."""
        if not entry.event.changes_nothing(entry.envelope):
            self._decided.add(type(entry.event), Change.of(entry))
        if restatement and not restatement.upheld:
            self.moved[entry.position] = restatement
            self._moved.add(type(entry.event), Change.of(entry))
        return restatement

    def _restate(self, entry: Entry[Decision]) -> Restatement | None:
        kind = decision_kinds()[type(entry.event)]
        later = self._later.after(entry, kind)
        is_superseded = kind.methods.may_move(self._log, entry)
        has_new_inputs = bool(later) or any(self._has_changed(event, entry) for event in kind.rests_on)
        if any(reset.redates(entry.position) for reset in self._resets):
            # It was decided at a false time, and the true one may give another outcome.
            has_new_inputs = True
        if not (has_new_inputs or is_superseded):
            return None
        restated_log = RestatedLog(self._log, self.moved)
        log = TracedLog(restated_log)
        inputs = _TracedInputs(Facts(log), restated_log, self._shared, [log])
        number = kind.methods.number if is_superseded else entry.event.method
        restated, refusal = self._by_method(entry, number)
        by_method = _changes(entry, restated, refusal)
        corrections = self._corrections(entry, kind) if by_method else []
        if has_new_inputs:
            try:
                restated, refusal = kind.restate(inputs, Entry(entry.envelope, restated or entry.event)), None
            except Refusal as error:
                restated, refusal = None, error
        changes = _changes(entry, restated, refusal)
        causes: set[int] = set()
        if changes != by_method:
            causes, inherited = self._causes(entry, kind, later, inputs.entries_read())
            corrections += inherited
        return Restatement(entry, restated, changes, tuple(sorted(causes)), tuple(dict.fromkeys(corrections)), refusal)

    def _has_changed(self, event: type[Event], entry: Entry[Decision]) -> bool:
        """Whether a decision of that type, earlier in the order, is restated or was recorded after this one."""
        basis = entry.event.basis
        may_be_unlisted = basis < self._decided_after and issubclass(event, Decision)
        if not (may_be_unlisted or self._moved.has(event) or self._decided.has(event, basis)):
            return False
        span = decision_kinds()[type(entry.event)].reads(self._facts, entry, event)
        if may_be_unlisted:
            return span != NOTHING
        return self._moved.has_within(event, span) or self._decided.has_within(event, span, basis)

    def _causes(
        self, entry: Entry[Decision], kind: DecisionKind[Any, Any], later: dict[int, int], read: dict[int, Entry[Event]]
    ) -> tuple[set[int], list[str]]:
        """The later events that it was restated on, and the corrected methods of the decisions beneath it."""
        causes = {position for position, about in later.items() if position in read or about in read}
        corrections: list[str] = []
        order = kind.order(entry)
        for position, each in sorted(read.items()):
            if position in self.moved and type(each.event) in kind.rests_on:
                causes.update(self.moved[position].causes)
                corrections += self.moved[position].corrections
            elif position > entry.position and isinstance(each.event, Decision) and type(each.event) in kind.rests_on:
                decided = Entry(each.envelope, each.event)
                is_beneath = decision_kinds()[type(each.event)].order(decided) < order
                until = kind.reads(self._facts, entry, type(each.event)).until or each.envelope.effective
                if is_beneath and each.envelope.effective <= until and not each.event.changes_nothing(each.envelope):
                    causes.add(position)
        return causes, corrections

    def _by_method(self, entry: Entry[Decision], number: int) -> tuple[Decision | None, Refusal | None]:
        """Makes the decision again on its own facts."""
        if number == entry.event.method:
            return entry.event, None
        try:
            return self._recomputer.recompute(entry, number), None
        except Refusal as refusal:
            return None, refusal

    def _corrections(self, entry: Entry[Decision], kind: DecisionKind[Any, Any]) -> list[str]:
        """A sentence on each later method that moves the decision."""
        methods = kind.methods
        sentences = []
        before: list[FigureChange] = []
        for number in range(entry.event.method + 1, methods.number + 1):
            changes = _changes(entry, *self._by_method(entry, number))
            if changes != before:
                sentences.append(f"Method {number} of {methods.name}: {methods.superseded[number - 2].corrected}")
            before = changes
        return sentences


def _changes(entry: Entry[Decision], restated: Decision | None, refusal: Refusal | None) -> list[FigureChange]:
    if refusal:
        return [FigureChange("", "outcome", None, f"It cannot be made again. {refusal.cause}")]
    if restated is entry.event:
        return []
    return differences(entry.event, restated)


def _carry(moment: Moment) -> list[dict[str, Any]]:
    return [carried_restatements.to_json(each) for each in Restater(moment.facts, moment.as_of).restatements()]


CARRIED_RESTATEMENTS = Carry(carried_restatements.NAME, _carry)

"""What a subject declares about itself. Generic code loops over these declarations, and names no subject."""

from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from enum import Enum
from typing import Any, Generic, TypeVar, cast

from clearledger.domain.events import Decision, Entry, Event
from clearledger.domain.working import Step
from clearledger.projections.facts import Facts
from clearledger.projections.log import Log
from clearledger.projections.methods import Methods
from clearledger.projections.moment import Moment
from clearledger.projections.task import Task
from clearledger.projections.view import Filters, View

D = TypeVar("D", bound=Decision)
C = TypeVar("C")
T = TypeVar("T")

FigureValue = Decimal | str | None
# Each key says whose figure it is, and which: ("M03", "contribution").
Figures = Mapping[tuple[str, str], FigureValue]


class InMembersHistory(Enum):
    """What a member's user is told of an event that is tagged with that member."""

    DESCRIBED = "described in full, unless it concerns another member too"
    MENTIONED = "listed without its figures"
    HIDDEN = "left out"


@dataclass(frozen=True, kw_only=True)
class EventKind:
    """Some events of a subject that are treated alike."""

    events: tuple[type[Event], ...]
    is_fact: bool
    """A fact reports the world. Any other event is someone's decision, or a finding that awaits one."""
    moves: tuple[str, ...]
    """The views whose figures it can change, which `event` shows before and after."""
    for_members: InMembersHistory
    redact: Callable[[Any, str, Collection[str]], Event] | None = None
    """Given the event, a member and its accounts, gives the event without what concerns other members."""
    approval_steps: Mapping[type[Event], str] = field(default_factory=dict)
    """The events of its stream that `history` shows as its approval chain, each with its verb."""
    view_filters: Callable[[Any], Filters] | None = None
    """Given the event, gives filters that keep `event` from reading rows that it cannot move."""
    is_cited: bool = True
    """Whether `explain` lists it among the events behind a row. Nearly every row reads the rules and the calendar."""


@dataclass
class Inputs:
    """What a decision is worked out again from."""

    facts: Facts
    """To recompute, the facts at the decision's basis. To restate, the facts as now known."""
    whole_log: Log
    """For finding the decisions that were recorded together with this one."""
    shared: dict[Hashable, Any] = field(default_factory=dict)

    def once(self, key: Hashable, work: Callable[[Facts], T]) -> T:
        """Does work that many decisions need only once."""
        if key not in self.shared:
            self.shared[key] = work(self.facts)
        return cast("T", self.shared[key])


@dataclass(frozen=True, kw_only=True)
class DecisionKind(EventKind, Generic[D, C]):
    """A calculated decision `D`, whose calculation has the type `C`. None of these parts has a default."""

    events: tuple[type[D], ...]
    methods: Methods[C]
    rests_on: tuple[type[Event], ...]
    """The facts and decisions whose correction can change it. With none, it is never restated."""
    slot: Callable[[Entry[D]], Hashable]
    """A later decision with the same slot replaces an earlier one."""
    stands: Callable[[Log, Entry[D]], bool]
    """Whether the last decision in a slot has not been set aside in some other way."""
    figures: Callable[[D], Figures]
    recompute: Callable[[C, Inputs, Entry[D]], D | None]
    """Makes it again by the calculation given, as it was made. None means that there would be no such decision."""
    restate: Callable[[Inputs, Entry[D]], D | None]
    """Makes it again under the same rules, by the current method and on the facts as now known."""
    working: Callable[[C, Log, Entry[D], Sequence[str]], Iterable[Step]]
    """Its working, for an evidence pack. The last argument names the accounts to show, if it has too many."""


def by_stream(entry: Entry[Decision]) -> Hashable:
    """The slot of a decision that its stream holds one of at a time."""
    return entry.event.stream


def by_stream_and_time(entry: Entry[Decision]) -> Hashable:
    return entry.event.stream, entry.envelope.effective


def always_stands(log: Log, entry: Entry[Decision]) -> bool:
    return True


def no_tasks(moment: Moment) -> Iterable[Task]:
    return ()


@dataclass(frozen=True, kw_only=True)
class Subject:
    events: tuple[EventKind, ...]
    """Those that hold no calculation: facts, and what officers enter."""
    decisions: tuple[DecisionKind[Any, Any], ...]
    views: tuple[View, ...]
    tasks: Callable[[Moment], Iterable[Task]]

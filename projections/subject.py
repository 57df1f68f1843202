"""What a subject declares about itself. Generic code loops over these declarations, and names no subject."""

from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from enum import Enum
from typing import Any, Generic, NamedTuple, TypeVar, cast

from clearledger.domain.access.roles import Role
from clearledger.domain.clock.redating import Redating, with_true_times
from clearledger.domain.events import Decision, Entry, Event
from clearledger.domain.values.times import day_of
from clearledger.domain.working import Step
from clearledger.projections.carried import Carry
from clearledger.projections.control import Control
from clearledger.projections.facts import Facts
from clearledger.projections.log import Log, Search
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

REDECIDE = "redecide --reason ..."
LAST_OF_THE_DAY = 9


class FigureChange(NamedTuple):
    of: str
    figure: str
    before: FigureValue
    after: FigureValue


class InMembersHistory(Enum):
    """What a member's user is told of an event that is tagged with that member."""

    DESCRIBED = "described in full, unless it concerns another member too"
    MENTIONED = "listed without its figures"
    HIDDEN = "left out"


def _nothing(*_: object) -> Iterable[Entry[Event]]:
    return ()


class ApprovalChain(NamedTuple):
    steps: Sequence[Entry[Event]]
    """The steps that different people took, the approval last. Retracting it takes the same roles."""
    results: Sequence[Entry[Event]]
    """What else was recorded because of it."""


@dataclass(frozen=True, kw_only=True)
class Retractable:
    """How an entry is taken back. It needs a role that the command which recorded it accepts."""

    roles: tuple[Role, ...] = ()
    """If any are given, one of these is needed. They also serve if that command accepts none of them."""
    goes_with_it: Callable[[Log, Any], Iterable[Entry[Event]]] = _nothing
    """Given the entry, finds those that only follow from it, and so are retracted with it."""
    rests_on_it: Callable[[Facts, Any], Iterable[Entry[Event]]] = _nothing
    """Given the facts without the entry, finds those that make no sense without it. They must be retracted first."""
    otherwise: str = "correct this entry instead"
    """What to do if those that rest on it are right."""
    approval_chain: Callable[[Log, Any], ApprovalChain | None] | None = None
    """Given the entry, finds the completed approval that it is part of."""
    in_its_place: Callable[[Log, Any], Iterable[Entry[Event]]] = _nothing
    """Given the entry, finds its rivals. It cannot be put back if one was recorded while it was retracted."""


@dataclass(frozen=True)
class NotRetractable:
    instead: str
    """What to do in its place."""


def rest_of_its_stream(log: Log, entry: Entry[Event]) -> Iterator[Entry[Event]]:
    """The rivals of an entry whose stream is a series of steps, which depend on their order."""
    return log.search(Search(stream=entry.event.stream, after=entry.position))


def recorded_straight_after(log: Log, entry: Entry[Event], *kinds: type[Event]) -> Iterator[Entry[Event]]:
    """The unbroken run of events of those kinds that the same command recorded next."""
    for position in range(entry.position + 1, log.position + 1):
        following = log.entry(position)
        if following.envelope.command_id != entry.envelope.command_id or not isinstance(following.event, kinds):
            return
        yield following


def replace_false_times(facts: Facts, event: Event, redating: Redating) -> Event:
    return with_true_times(event, redating)


def not_before_its_month(facts: Facts, event: Any, redating: Redating) -> Event:
    """For an event that holds from when it is entered, or from the start of its `month` if that is later."""
    corrected: Event = with_true_times(event, redating, not_before=event.month.start)
    return corrected


def keep_its_times(facts: Facts, event: Event, redating: Redating) -> Event:
    return event


@dataclass(frozen=True, kw_only=True)
class EventKind:
    """Some events of a subject that are treated alike."""

    events: tuple[type[Event], ...]
    is_fact: bool
    """A fact reports the world. Any other event is someone's decision, or a finding that awaits one."""
    moves: tuple[str, ...]
    """The views whose figures it can change, which `event` shows before and after."""
    for_members: InMembersHistory
    retraction: Retractable | NotRetractable
    redact: Callable[[Any, str, Collection[str]], Event] | None = None
    """Given the event, a member and its accounts, gives the event without what concerns other members."""
    approval_steps: Mapping[type[Event], str] = field(default_factory=dict)
    """The events of its stream that `history` shows as its approval chain, each with its verb."""
    view_filters: Callable[[Any], Filters] | None = None
    """Given the event, gives filters that keep `event` from reading rows that it cannot move."""
    is_cited: bool = True
    """Whether `explain` lists it among the events behind a row. Nearly every row reads the rules and the calendar."""
    redate: Callable[[Facts, Any, Redating], Event] = replace_false_times
    """Given an event entered while the ledger was ahead of the clock, gives it as it is read after a reset."""
    left_by_reset: Callable[[Moment, Any, datetime], Task | None] | None = None
    """Given such an entry, and the time from which a date is suspect, finds what only a person can put right."""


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


class Span(NamedTuple):
    """The events of one type that a decision can have read: by business time, and by tag if any are given."""

    since: datetime | None = None
    until: datetime | None = None
    tags: Collection[str] | None = None


NOTHING = Span(tags=())


def up_to_the_decision(facts: Facts, entry: Entry[Decision], event: type[Event]) -> Span:
    return Span(until=max(entry.envelope.known, entry.envelope.effective))


def by_business_day(entry: Entry[Decision]) -> tuple[date, int, int]:
    return day_of(entry.envelope.effective), LAST_OF_THE_DAY, entry.position


def decide_again(moment: Moment, entry: Entry[Decision], restated: Decision | None) -> str | None:
    return REDECIDE


@dataclass(frozen=True, kw_only=True)
class DecisionKind(EventKind, Generic[D, C]):
    """A calculated decision `D`, whose calculation has the type `C`."""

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
    """Makes it again under the same rules and by the current method, on the facts and earlier decisions given."""
    working: Callable[[C, Log, Entry[D], Sequence[str]], Iterable[Step]]
    """Its working, for an evidence pack. The last argument names the accounts to show, if it has too many."""
    order: Callable[[Entry[D]], tuple[date, int, int]] = by_business_day
    """Puts it after every decision that it rests on, whatever the order in which they were recorded."""
    reads: Callable[[Facts, Entry[D], type[Event]], Span] = up_to_the_decision
    """Narrowing this saves restating the decision for facts that cannot have moved it."""
    rests_on_record: tuple[type[Event], ...] = ()
    """Officers' acts that it takes as they were recorded, so that only retracting one can change it."""
    changes: Callable[[D, D], Iterable[FigureChange]] | None = None
    """Compares a decision with its restatement, where comparing their `figures` is not enough."""
    next_step: Callable[[Moment, Entry[D], D | None], str | None] = decide_again
    """Given its restatement, the command that deals with it once it is out of date. None if nothing is left to do."""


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
    carries: tuple[Carry, ...] = ()
    """What it carries forward, if finding its tasks would otherwise read its whole history."""
    controls: tuple[Control, ...] = ()
    """What an examiner tests over a period."""

"""What a command may use while it holds the write lock."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, TypeVar

from clearledger.commands.sheets.layout import ReadOptions
from clearledger.domain.access.events import TokenIssued
from clearledger.domain.access.release import ReleaseRecorded
from clearledger.domain.clock.events import ClockReset
from clearledger.domain.events import Decision, Entry, Envelope, Event
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.repairs.events import EntryRetracted
from clearledger.domain.values.lookalikes import drawn_alike
from clearledger.domain.values.times import clock_text, day_of
from clearledger.projections.facts import Facts
from clearledger.projections.log import Log, StoredLog
from clearledger.projections.net_log import NetLog
from clearledger.projections.separation import Taken, is_enforced, person_behind_two
from clearledger.projections.subjects import decision_kinds

if TYPE_CHECKING:
    from clearledger.commands.sheets.sheet import Sheet

D = TypeVar("D", bound=Decision)

# What is being done, how much of it is done, and how much there is if that is known.
Progress = Callable[[str, int, int | None], None]


class Appender(Protocol):
    def stream_version(self, stream: str) -> int: ...

    def append(self, entries: Sequence[Entry[Event]]) -> None: ...


class StoredWriter(Appender, Protocol):
    """Where a command's events go: a transaction that holds the write lock, or a dry run's scratch copy."""

    @property
    def log(self) -> StoredLog: ...

    def carry(self, position: int, time: datetime, parts: Mapping[str, Any]) -> None:
        """Keeps what each subject carries forward from that position."""


class Writer(Appender, Protocol):
    @property
    def log(self) -> Log: ...


class NetWriter:
    """A writer whose log leaves out what has been retracted."""

    def __init__(self, stored: StoredWriter) -> None:
        self._stored = stored
        self.log = NetLog.over(stored.log)

    def stream_version(self, stream: str) -> int:
        return self._stored.stream_version(stream)

    def append(self, entries: Sequence[Entry[Event]]) -> None:
        self._stored.append(entries)
        if any(isinstance(entry.event, EntryRetracted | ClockReset) for entry in entries):
            self.log = NetLog.over(self._stored.log)
        else:
            self.log = self.log.extended_to(self._stored.log)


class Source(NamedTuple):
    name: str
    digest: str
    text: str = ""

    def __str__(self) -> str:
        return f"{self.name} sha256:{self.digest}"


class Files(Protocol):
    def read(self, file: str, options: ReadOptions, progress: Progress) -> Iterator["Sheet"]:
        """One sheet, unless the file is large and of a kind that is streamed."""

    def document(self, file: str) -> tuple[dict[str, Any], Source]:
        """A TOML file."""


@dataclass(frozen=True)
class Request:
    """Who is running a command, under which id, and when."""

    actor: str
    command_id: str
    clock: datetime
    at: datetime | None = None
    dry_run: bool = False
    token: str | None = None
    """The id of the token by which the server knew the actor."""


@dataclass
class Context:
    writer: Writer
    files: Files
    progress: Progress
    request: Request
    command: str
    notes: list[str] = field(default_factory=list)
    positions: list[int] = field(default_factory=list)
    release: ReleaseRecorded | None = None
    """Goes into the log ahead of the command's first event, if it has any."""
    options: str | None = None
    """The options with which a file is being read. They are recorded with each event that comes from it."""

    def __post_init__(self) -> None:
        self.facts = Facts(self.writer.log)
        self._previous: Envelope | None = None
        if self.log.position:
            self._previous = self.log.entry(self.log.position).envelope

    @property
    def log(self) -> Log:
        return self.facts.log

    @property
    def now(self) -> datetime:
        """The time at which this command's events become known. Only a reset of the clock takes it backwards."""
        if self.request.at:
            return self.request.at
        if self._previous:
            return max(self.request.clock, self._previous.known)
        return self.request.clock

    @property
    def token_issuer(self) -> str | None:
        token = self.request.token
        issued = self.log.latest(TokenIssued, stream=f"token/{token}") if token else None
        return issued.envelope.actor if issued else None

    def record(self, *events: Event, reason: str | None = None, source: str | None = None) -> None:
        """Appends at once, so that the rest of the command reads what it wrote."""
        if not events:
            return
        if not self.positions:
            self._check_backfill()
        self.record_release()
        self.positions += self._append([_with_current_method(event) for event in events], reason, source)

    def record_release(self) -> None:
        if self.release:
            self._append([self.release], None, None)
            self.release = None
            self.notes.append(
                f"This release's methods and roles are recorded at position {self.log.position}. "
                "See `clearledger show restatements` for any figure that it calculates differently."
            )

    def record_at_the_clock(self, reset: ClockReset, reason: str) -> None:
        """Records a reset, after which `now` is the clock's time."""
        self._previous = None
        self.record(reset, reason=reason)

    def _append(self, events: Sequence[Event], reason: str | None, source: str | None) -> list[int]:
        versions: dict[str, int] = {}
        entries = []
        token_issuer = self.token_issuer
        for position, event in enumerate(events, self.log.position + 1):
            stream = event.stream
            if stream not in versions:
                versions[stream] = self.writer.stream_version(stream)
            versions[stream] += 1
            envelope = Envelope(
                position=position,
                kind=event.kind,
                version=event.version,
                stream=stream,
                stream_version=versions[stream],
                effective=event.takes_effect() or self.now,
                known=self.now,
                recorded=self.request.clock,
                backfilled=self.request.at is not None,
                actor=self.request.actor,
                command=self.command,
                command_id=self.request.command_id,
                reason=reason,
                source=source,
                options=self.options if source else None,
                token=self.request.token,
                token_issuer=token_issuer,
            )
            entries.append(Entry(envelope, event))
        self.writer.append(entries)
        self.facts = Facts(self.writer.log)
        return [entry.position for entry in entries]

    def decide(self, decision: D, standing: Entry[D] | None, reason: str | None) -> bool:
        """Records a decision unless it already stands. Replacing a different one needs a reason."""
        if standing and decision.same_outcome(standing.event):
            return False
        if standing and not reason:
            raise already_decided(standing)
        self.record(decision, reason=reason)
        return True

    def state(self, fact: Event, held: Entry[Event] | None, reason: str | None) -> None:
        """Records a fact unless it is already on record. Contradicting the recorded one needs a reason."""
        if held and held.event == fact:
            return
        if held and not reason:
            cause = f"That contradicts position {held.position}: {held.event.describe()}."
            raise Refusal(Code.CONTRADICTION, cause, "To correct it, give --reason. The earlier fact stays on record.")
        self.record(fact, reason=reason)

    def require_another_person(self, earlier: Entry[Event], clause: str | None) -> None:
        rule = f"Rule {clause}: " if clause else ""
        if drawn_alike(earlier.envelope.actor, self.request.actor):
            cause = f"{rule}{self.request.actor} took an earlier step ({earlier.event.describe()})."
            raise Refusal(Code.SAME_PERSON, cause, "A different person must take this one, under their own name.")
        self.require_separation(earlier, rule)

    def require_separation(self, earlier: Entry[Event], rule: str = "") -> None:
        joined = person_behind_two([Taken.of(earlier), Taken("this one", self.request.actor, self.token_issuer)])
        if joined and is_enforced(self.log):
            fix = "This ledger enforces the separation of duties. Use a token that another administrator has issued."
            raise Refusal(Code.SAME_PERSON, f"{rule}{joined}.", fix)

    def require_past(self, day: date) -> None:
        if day > day_of(self.now):
            raise Refusal(Code.BAD_TIME, f"{day} has not come yet: it is {clock_text(self.now)}.", "Check the date.")

    def _check_backfill(self) -> None:
        # Checked only when there is something to write, so that repeating an old command stays harmless.
        at = self.request.at
        previous = self._previous
        if at and at > self.request.clock:
            raise Refusal(Code.BAD_TIME, f"{clock_text(at)} is in the future.", "Give a time that has passed.")
        if not previous:
            return
        if at and not previous.backfilled:
            raise Refusal(
                Code.BACKFILL_CLOSED,
                "This ledger is not loading history, so an entry cannot say when it was first known.",
                "Leave out `at`. History goes into a new ledger opened with `init --backfill-from DATE`.",
            )
        if at and at < previous.known:
            raise Refusal(
                Code.BAD_TIME,
                f"{clock_text(at)} is before the previous entry, known at {clock_text(previous.known)}.",
                "Load history in the order in which it became known.",
            )
        if not at and previous.backfilled:
            self.notes.append("This entry has no `at`, so it ends backfill for good.")


def _with_current_method(event: Event) -> Event:
    if not isinstance(event, Decision):
        return event
    return event.model_copy(update={"method": decision_kinds()[type(event)].methods.number})


def already_decided(standing: Entry[Decision]) -> Refusal:
    envelope = standing.envelope
    return Refusal(
        Code.ALREADY_DECIDED,
        f"A different decision stands at position {standing.position}, made by {envelope.actor} "
        f"at {clock_text(envelope.known)}: {standing.event.describe()}.",
        "To replace it, give --reason. The earlier decision stays in the history.",
    )

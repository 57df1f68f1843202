"""What every event has in common."""

from abc import abstractmethod
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Annotated, Any, ClassVar, Generic, Self, TypeVar

from pydantic import Field

from clearledger.domain.values.columns import Columns
from clearledger.domain.values.model import Instant, Model

Body = dict[str, Any]

# An event's `columns` are stored after its JSON body, not inside it.
Packed = Annotated[Columns, Field(exclude=True)]

# Events that cover thousands of accounts are indexed once, under this subject.
MANY_ACCOUNTS = "accounts"


def subject(kind: str, key: object) -> str:
    """What the index files an event under, such as `member:M001`."""
    return f"{kind}:{key}"


class Event(Model):
    kind: ClassVar[str]
    """The stable type name. It is stored, so it never changes."""
    version: ClassVar[int] = 1
    upcasters: ClassVar[Mapping[int, Callable[[Body], Body]]] = {}
    """For each earlier version, what turns its body into the next version's."""
    former_subjects: ClassVar[Sequence[Callable[[Any], Iterable[str]]]] = ()
    """What `subjects` gave in earlier releases, oldest first. A ledger's index may still be in one of these."""
    read_often: ClassVar[bool] = False
    """Whether nearly every command reads it, so that an open ledger keeps it in memory between transactions."""

    @property
    @abstractmethod
    def stream(self) -> str: ...

    @abstractmethod
    def describe(self) -> str:
        """What happened, in a line for the history."""

    def takes_effect(self) -> datetime | None:
        """The business time of the event. None means when it became known."""
        return None

    def subjects(self) -> Iterable[str]:
        return ()

    def rows(self) -> Sequence[Hashable]:
        """What it says, in the parts that a file can take back one by one. Equal parts of one stream say the same."""
        return [self.model_dump_json()]

    def without_rows(self, indexes: Collection[int]) -> Self | None:
        """The event without those of its `rows`, or None if nothing is left."""
        return None

    def covers(self, account: str, number: int) -> bool:
        """For an event filed under MANY_ACCOUNTS: whether this account is among them."""
        return False


class Decision(Event):
    """Stores its outcome, so that reading it never calculates."""

    basis: int
    """The log position whose facts and rules gave the outcome."""
    rule: str
    """The rule version applied."""
    method: Annotated[int, Field(ge=1)] = 1
    """Which version of the calculation made it. It is set as the decision is recorded."""

    def without_wording(self) -> Self:
        """A copy without the stored text that a later release may reword."""
        return self

    def differing_fields(self, other: Self) -> list[str]:
        """The fields that two workings of one decision disagree on, leaving wording and the method aside."""
        ours = dict(self.without_wording())
        theirs = dict(other.without_wording())
        return [name for name, value in ours.items() if name != "method" and value != theirs.get(name)]

    def same_outcome(self, other: Self) -> bool:
        return type(self) is type(other) and set(self.differing_fields(other)) <= {"basis"}

    def changes_nothing(self, envelope: "Envelope") -> bool:
        """Whether it is a first run that found nothing, so that no other decision can depend on it."""
        return False

    def last_position_seen(self, fact: type[Event]) -> int:
        """The last position at which a fact of that kind could have counted towards this decision."""
        return self.basis


class Envelope(Model):
    position: int
    kind: str
    version: int
    stream: str
    stream_version: int
    effective: Instant
    known: Instant
    recorded: Instant
    backfilled: bool
    actor: str
    command: str
    command_id: str
    reason: str | None = None
    source: str | None = None
    """The name and SHA-256 of the file that the event came from."""
    options: str | None = None
    """The options with which that file was read, as they would be typed. They include those of a mapping file."""
    token: str | None = None
    """The id of the token by which the server knew the actor. With none, the actor's name was taken on trust."""
    token_issuer: str | None = None


E_co = TypeVar("E_co", bound=Event, covariant=True)


@dataclass(frozen=True, slots=True)
class Entry(Generic[E_co]):
    """An event in its place in the log."""

    envelope: Envelope
    event: E_co

    @property
    def position(self) -> int:
        return self.envelope.position

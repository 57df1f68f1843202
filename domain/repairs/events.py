"""A repair is a later event. Nothing is erased."""

from clearledger.domain.events import Event
from clearledger.domain.values.model import Instant


class _AboutEntry(Event):
    position: int
    """The position of the entry that it is about."""
    what: str
    """That entry's description, for the history."""
    tags: tuple[str, ...]
    """That entry's subjects, so that `history` finds the two together."""

    @property
    def stream(self) -> str:
        return f"entry/{self.position}"

    def subjects(self) -> tuple[str, ...]:
        return self.tags


class EntryRetracted(_AboutEntry):
    """Takes back an entry, or some of its rows. Retracting one of these puts back what it took."""

    kind = "repair.retracted"
    read_often = True

    of_kind: str
    dated: Instant
    """That entry's kind and business time, so that what it bore on can be found without reading it."""
    only_rows: tuple[int, ...] | None = None
    """Indexes into that entry's `rows`. None means the whole entry."""
    along_with: int | None = None
    """The position of the entry that was asked for, if this one only goes with it."""

    def describe(self) -> str:
        if self.only_rows is None:
            return f"Position {self.position} retracted: {self.what}"
        return f"Part of position {self.position} retracted: {self.what}"


class RetractionRequested(_AboutEntry):
    """One person's step towards retracting an entry that several people had to approve."""

    kind = "repair.retraction-requested"

    def describe(self) -> str:
        return f"Retraction of position {self.position} requested: {self.what}"


class DecisionUpheld(_AboutEntry):
    kind = "repair.upheld"

    against: str
    """A hash of the restated figures that were considered. If they change, the decision is out of date again."""

    def describe(self) -> str:
        return f"Position {self.position} upheld: {self.what}"

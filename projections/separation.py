"""Who was behind each step of an approval."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from clearledger.domain.access.events import SeparationChosen
from clearledger.domain.events import Entry, Event
from clearledger.domain.values.lookalikes import drawn_alike
from clearledger.projections.control import Item
from clearledger.projections.log import Log


class Taken(NamedTuple):
    """How one step was taken."""

    step: str
    actor: str
    token_issuer: str | None

    @classmethod
    def of(cls, entry: Entry[Event]) -> "Taken":
        return cls(f"the step at position {entry.position}", entry.envelope.actor, entry.envelope.token_issuer)

    def people(self) -> list[tuple[str, str]]:
        """Each person behind it, with their part."""
        people = [(self.actor, f"took {self.step}")]
        if self.token_issuer:
            people.append((self.token_issuer, f"issued the token with which {self.actor} took {self.step}"))
        return people


def approval_item(subject: str, what: str, steps: Sequence[Entry[Event]]) -> Item:
    last = steps[-1]
    return Item(
        subject=subject,
        what=what,
        arose=last.envelope.known,
        fault=person_behind_two([Taken.of(step) for step in steps]),
        position=last.position,
        positions=[step.position for step in steps],
    )


def person_behind_two(steps: Sequence[Taken]) -> str | None:
    """Whoever issued a token has seen it, and so could have taken any step that was taken with it."""
    for first, second in combinations(steps, 2):
        for person, part in first.people():
            for other, other_part in second.people():
                if drawn_alike(person, other):
                    name = "" if other == person else f"{other}, whose name looks the same, "
                    return f"{person} {part}, and {name}{other_part}"
    return None


def is_own_grant(user: str, actor: str, token_issuer: str | None) -> bool:
    granters = filter(None, (actor, token_issuer))
    return any(drawn_alike(each, user) for each in granters)


def is_enforced(log: Log) -> bool:
    chosen = log.latest(SeparationChosen)
    return chosen is not None and chosen.event.enforced

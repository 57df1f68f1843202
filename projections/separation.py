"""Who was behind each step of an approval."""

from collections.abc import Sequence
from itertools import combinations

from clearledger.domain.events import Entry, Event
from clearledger.domain.values.lookalikes import drawn_alike
from clearledger.projections.control import Item


def approval_item(subject: str, what: str, steps: Sequence[Entry[Event]]) -> Item:
    last = steps[-1]
    return Item(
        subject=subject,
        what=what,
        arose=last.envelope.known,
        fault=person_behind_two(steps),
        position=last.position,
        positions=[step.position for step in steps],
    )


def person_behind_two(steps: Sequence[Entry[Event]]) -> str | None:
    """Whoever issued a token has seen it, and so could have taken any step that was taken with it."""
    for first, second in combinations(steps, 2):
        for person, part in _people_behind(first):
            for other, other_part in _people_behind(second):
                if drawn_alike(person, other):
                    name = "" if other == person else f"{other}, whose name looks the same, "
                    return f"{person} {part}, and {name}{other_part}"
    return None


def _people_behind(step: Entry[Event]) -> list[tuple[str, str]]:
    envelope = step.envelope
    people = [(envelope.actor, f"took the step at position {step.position}")]
    if envelope.token_issuer:
        people.append(
            (envelope.token_issuer, f"issued the token that {envelope.actor} used at position {step.position}")
        )
    return people

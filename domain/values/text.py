"""Ids and free text as they come from people."""

import unicodedata
from collections.abc import Sequence
from typing import TypeVar

from clearledger.domain.values.wording import listing, quoted

Word = TypeVar("Word", bound=str)

LONGEST_ID = 100
LONGEST_TEXT = 4000


def parse_id(text: str) -> str:
    """Ids keep their letter case and leading zeros."""
    name = unicodedata.normalize("NFC", text.strip())
    if not name:
        raise ValueError("is empty")
    if len(name) > LONGEST_ID:
        raise ValueError(f"{quoted(name)} is longer than {LONGEST_ID} characters")
    if not name.isprintable():
        raise ValueError(f"{quoted(name)} holds a character that cannot be seen")
    return name


def parse_text(text: str) -> str:
    words = text.strip()
    if not words:
        raise ValueError("is empty")
    if len(words) > LONGEST_TEXT:
        raise ValueError(f"is longer than {LONGEST_TEXT:,} characters")
    if any(character == "\0" or "\ud800" <= character <= "\udfff" for character in words):
        raise ValueError(f"{quoted(words)} holds bytes that are not text")
    return words


def parse_choice(text: str, choices: Sequence[Word]) -> Word:
    word = "-".join(text.lower().replace("_", " ").split())
    if found := next((choice for choice in choices if choice == word), None):
        return found
    raise ValueError(f"{quoted(text)} is not one of {listing(choices, 'or')}")


def parse_yes_no(text: str) -> bool:
    word = text.strip().lower()
    if word not in ("yes", "y", "true", "1", "no", "n", "false", "0"):
        raise ValueError(f"{quoted(text)} is not yes or no")
    return word in ("yes", "y", "true", "1")


def parse_pairs(text: str, example: str) -> list[tuple[str, str]]:
    """Reads `A=1,B=2`."""
    pairs = [tuple(side.strip() for side in part.split("=")) for part in text.split(",")]
    if not all(len(pair) == 2 and all(pair) for pair in pairs):
        raise ValueError(f"{quoted(text)} is not a list such as {example}")
    if len({pair[0].casefold() for pair in pairs}) < len(pairs):
        raise ValueError(f"{quoted(text)} names something twice")
    return [(pair[0], pair[1]) for pair in pairs]

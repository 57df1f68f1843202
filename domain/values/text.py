"""Ids and free text as they come from people."""

import unicodedata
from collections.abc import Sequence
from typing import TypeVar

from clearledger.domain.values.wording import listing, quoted

Word = TypeVar("Word", bound=str)

LONGEST_ID = 100
LONGEST_TEXT = 4000


def parse_id(text: str) -> str:
    """Reads an id, keeping its letter case and leading zeros."""
    name = unicodedata.normalize("NFC", text.strip())
    if not name:
        raise ValueError("is empty")
    if len(name) > LONGEST_ID:
        raise ValueError(f"{quoted(name)} is longer than {LONGEST_ID} characters")
    if not name.isprintable():
        unseen = next(character for character in name if not character.isprintable())
        what = unicodedata.name(unseen, "control character").lower()
        raise ValueError(f"{quoted(name)} holds a character that cannot be seen ({what}): type the id again")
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
    for choice in choices:
        if choice == word:
            return choice
    raise ValueError(f"{quoted(text)} is not one of {listing(choices, 'or')}")


def parse_yes_no(text: str) -> bool:
    word = text.strip().lower()
    if word in ("yes", "y", "true", "1"):
        return True
    if word in ("no", "n", "false", "0"):
        return False
    raise ValueError(f"{quoted(text)} is not yes or no")


def parse_pairs(text: str, example: str) -> list[tuple[str, str]]:
    """Reads `A=1,B=2`."""
    pairs = []
    for part in text.split(","):
        sides = [side.strip() for side in part.split("=")]
        if len(sides) != 2 or not all(sides):
            raise ValueError(f"{quoted(text)} is not a list such as {example}")
        pairs.append((sides[0], sides[1]))
    if len({name.casefold() for name, _ in pairs}) < len(pairs):
        raise ValueError(f"{quoted(text)} names something twice")
    return pairs

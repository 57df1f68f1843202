"""Counts and lists as they read in a sentence."""

from collections.abc import Iterable


def count(number: int, noun: str, plural: str | None = None) -> str:
    if number == 1:
        return f"{number} {noun}"
    return f"{number:,} {plural or noun + 's'}"


def listing(items: Iterable[object], last: str = "and", most: int = 70) -> str:
    """Writes `A, B and C`. Items beyond `most` are only counted."""
    words = [str(item) for item in items]
    if len(words) > most:
        words[most:] = [f"{len(words) - most:,} more"]
    if not words:
        return ""
    leading = ", ".join(words[:-1])
    if leading and words[-1]:
        return f"{leading} {last} {words[-1]}"
    return leading or words[-1]


def quoted(text: str) -> str:
    """A user's value inside a message, cut short if it is long."""
    return repr(text if len(text) <= 60 else text[:57] + "...")

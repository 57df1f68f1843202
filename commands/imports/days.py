"""Telling the user about dated rows that may be mistaken."""

from collections.abc import Iterable
from datetime import date

from clearledger.commands.imports.loading import Loading
from clearledger.domain.values.times import day_of
from clearledger.domain.values.wording import listing


def note_odd_days(loading: Loading, days: Iterable[date]) -> None:
    """Warns of rows that are dated on a day with no trading, or in the future."""
    listed = sorted(set(days))
    today = day_of(loading.context.now)
    closed = [day for day in listed if day not in loading.facts.trading]
    future = [day for day in listed if day > today]
    _note(loading, closed, "only trading days count in a look-back")
    _note(loading, future, "they are dated in the future")


def _note(loading: Loading, days: list[date], remark: str) -> None:
    if days:
        note = f"{loading.sheet.name}: the rows for {listing(days, most=5)} are kept, but {remark}."
        loading.context.notes.append(note)

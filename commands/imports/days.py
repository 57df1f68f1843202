"""Telling the user about dated rows that may be mistaken."""

from collections.abc import Iterable
from datetime import date

from clearledger.commands.imports.loading import Loading
from clearledger.domain.values.times import day_of
from clearledger.domain.values.wording import listing


def note_odd_days(loading: Loading, days: Iterable[date]) -> None:
    listed, today = sorted(set(days)), day_of(loading.context.now)
    for odd, remark in (
        ([day for day in listed if day not in loading.facts.trading], "only trading days count in a look-back"),
        ([day for day in listed if day > today], "they are dated in the future"),
    ):
        if odd:
            loading.context.notes.append(
                f"{loading.sheet.name}: the rows for {listing(odd, most=5)} are kept, but {remark}."
            )

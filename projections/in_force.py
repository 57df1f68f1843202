"""Finds from the index alone when the month's decision that is in force took effect."""

from datetime import datetime

from clearledger.domain.events import Decision
from clearledger.projections.facts import Facts
from clearledger.projections.log import IndexEntry, Search


def last_taking_effect(
    facts: Facts, event: type[Decision], until: datetime, position: int | None = None
) -> datetime | None:
    """The last time, up to `until`, at which such a decision took effect. It must have been recorded by `position`."""
    key = "taking effect", event
    if key not in facts.worked_out:
        facts.worked_out[key] = facts.log.index_entries(Search([event.kind]))
    rows: list[IndexEntry] = facts.worked_out[key]
    end = position or facts.log.position
    return max((row.effective for row in rows if row.effective <= until and row.position <= end), default=None)

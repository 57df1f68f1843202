"""The view of decisions that would come out otherwise on what is known now, or by a corrected method."""

from collections.abc import Iterator
from datetime import date

from clearledger.domain.working import Step
from clearledger.projections.facts import Facts
from clearledger.projections.moment import Moment
from clearledger.projections.restatement import Restatement, change_rows, restatement_working
from clearledger.projections.restater import Restater
from clearledger.projections.schema import MIXED, NUMBER, POSITION, POSITIONS, TEXT, Schema
from clearledger.projections.view import STAFF_ONLY, Filters, Row, View, nothing_to_explain


def _cause(restatement: Restatement) -> str:
    if not restatement.corrections:
        return "facts"
    return "facts and method" if restatement.causes else "method"


def _rows_of(restatement: Restatement) -> Iterator[Row]:
    shared = {
        "decision": restatement.entry.event.describe(),
        "corrections": restatement.causes,
        "cause": _cause(restatement),
        "method": " ".join(restatement.corrections) or None,
        "upheld": restatement.upheld.position if restatement.upheld else None,
    }
    return (shared | row for row in change_rows(restatement.entry, restatement.changes))


def _in_log_order(moment: Moment) -> list[Restatement]:
    return sorted(Restater(moment.facts, moment.as_of).restatements(), key=lambda each: each.entry.position)


def _owners_wanted(facts: Facts, filters: Filters) -> set[str]:
    """A member's figures include those of its accounts and its groups."""
    wanted = {filters[name] for name in ("member", "account", "group") if name in filters}
    if "member" in filters and "account" not in filters:
        member = filters["member"]
        wanted |= {name for name, account in facts.accounts.on(date.max).by_id.items() if account.member == member}
        wanted |= {entry.event.group for entry in facts.members.rows.get(member, ()) if entry.event.group}
    return wanted


def _rows(moment: Moment, filters: Filters) -> Iterator[Row]:
    wanted = _owners_wanted(moment.facts, filters)
    for restatement in _in_log_order(moment):
        yield from (row for row in _rows_of(restatement) if not wanted or row["of"] in wanted)


def _explain(moment: Moment, key: str) -> Step:
    position, _, whose = key.partition("@")
    for restatement in _in_log_order(moment):
        if str(restatement.entry.position) == position and any(whose in ("", each.of) for each in restatement.changes):
            return restatement_working(moment.log, restatement, whose)
    raise nothing_to_explain(moment, "restatements", key)


_FIGURES = ("of", "figure", "of_record", "restated", "difference", "corrections")

RESTATEMENTS = View(
    "restatements",
    "Each standing decision that later facts, other decisions or a corrected method would change, and by how much.",
    Schema.of(
        position=POSITION,
        kind=TEXT,
        decision=TEXT,
        of=TEXT,
        figure=TEXT,
        of_record=MIXED,
        restated=MIXED,
        difference=NUMBER,
        corrections=POSITIONS,
        cause=TEXT,
        method=TEXT,
        upheld=POSITION,
    ),
    _rows,
    identity=("position", "of", "figure"),
    about=(("positions", "corrections"),),
    filters=("member", "account", "group"),
    brief=("position", "kind", *_FIGURES, "method", "upheld"),
    explain=_explain,
    key="a decision's position",
    key_columns=("position", "of"),
    access=STAFF_ONLY,
)

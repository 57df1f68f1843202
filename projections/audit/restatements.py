"""The view of decisions that would come out otherwise on what is known now, or by a corrected method."""

from collections.abc import Iterator

from clearledger.domain.working import Step, step
from clearledger.projections.audit.figures import difference
from clearledger.projections.audit.restater import Restatement, Restater
from clearledger.projections.facts import Facts
from clearledger.projections.log import Log
from clearledger.projections.moment import Moment
from clearledger.projections.view import STAFF_ONLY, Filters, Row, View, nothing_to_explain, who_decided


def _cause(restatement: Restatement) -> str:
    if not restatement.corrections:
        return "facts"
    return "facts and method" if restatement.facts else "method"


def _rows_of(restatement: Restatement) -> Iterator[Row]:
    event = restatement.entry.event
    shared = {
        "position": restatement.entry.position,
        "kind": event.kind,
        "decision": event.describe(),
        "corrections": restatement.facts,
        "cause": _cause(restatement),
        "method": " ".join(restatement.corrections) or None,
    }
    for change in restatement.changes:
        yield shared | {
            "of": change.of,
            "figure": change.figure,
            "of_record": change.before,
            "restated": change.after,
            "difference": difference(change.before, change.after),
        }


def _owners_wanted(facts: Facts, filters: Filters) -> set[str]:
    """A member's figures include those of its accounts and its groups."""
    wanted = {filters[name] for name in ("member", "account", "group") if name in filters}
    if "member" in filters and "account" not in filters:
        member = filters["member"]
        wanted |= {name for name, account in facts.accounts.by_id.items() if account.member == member}
        wanted |= {entry.event.group for entry in facts.members.rows.get(member, ()) if entry.event.group}
    return wanted


def _rows(moment: Moment, filters: Filters) -> Iterator[Row]:
    wanted = _owners_wanted(moment.facts, filters)
    for restatement in Restater(moment).restatements():
        yield from (row for row in _rows_of(restatement) if not wanted or row["of"] in wanted)


def _explain(moment: Moment, key: str) -> Step:
    position, _, whose = key.partition("@")
    if position.isascii() and position.isdigit() and len(position) < 19:
        for restatement in Restater(moment).restatements(through=int(position)):
            rows = [row for row in _rows_of(restatement) if whose in ("", row["of"])]
            if rows and restatement.entry.position == int(position):
                return _working(moment.log, restatement, rows)
    raise nothing_to_explain(moment, "restatements", key)


def _working(log: Log, restatement: Restatement, rows: list[Row]) -> Step:
    changes = [
        step(
            f"Change in the {row['figure']} of {row['of']}",
            row["difference"],
            step("Of record", row["of_record"]),
            step("Restated", row["restated"]),
        )
        for row in rows
    ]
    facts = [
        step(each.event.describe(), None, who_decided(each, "Recorded")) for each in map(log.entry, restatement.facts)
    ]
    methods = [step(sentence) for sentence in restatement.corrections]
    return step(restatement.entry.event.describe(), None, who_decided(restatement.entry), *changes, *facts, *methods)


_FIGURES = ("of", "figure", "of_record", "restated", "difference", "corrections")

RESTATEMENTS = View(
    "restatements",
    "Each standing decision that later facts or a corrected method would have changed, and by how much.",
    ("position", "kind", "decision", *_FIGURES, "cause", "method"),
    _rows,
    identity=("position", "of", "figure"),
    about=(("positions", "corrections"),),
    filters=("member", "account", "group"),
    brief=("position", "kind", *_FIGURES, "method"),
    explain=_explain,
    key="a decision's position",
    key_columns=("position", "of"),
    access=STAFF_ONLY,
)

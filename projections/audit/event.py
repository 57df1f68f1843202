"""One event in full, with the figures just before it and just after."""

from collections.abc import Iterator, Mapping

from clearledger.domain.events import Decision, Entry
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.wording import listing
from clearledger.projections.audit import history
from clearledger.projections.audit.effects import COLUMNS, SUMMARY_COLUMNS, effects_of
from clearledger.projections.document import Table
from clearledger.projections.facts import Facts
from clearledger.projections.log import Log, entry_at
from clearledger.projections.moment import Moment
from clearledger.projections.schema import TEXT, Schema
from clearledger.projections.subjects import subject_views
from clearledger.projections.view import Filters, nothing_to_explain

FIELD_COLUMNS = Schema.of(field=TEXT, value=TEXT)


def decision_named(moment: Moment, name: str) -> Entry[Decision]:
    """Finds a decision by its position, or by the view whose figures it sets at the moment."""
    if name.isascii() and name.isdigit():
        return _decision_at(moment.log, int(name[:19]))
    finders = {view.name: view.decision for view in subject_views().values() if view.decision}
    if name not in finders:
        cause = f"{name} is not a position, or {listing((f'`{view}`' for view in finders), 'or')}."
        raise Refusal(Code.BAD_VALUE, cause, "Find a decision's position with `clearledger history --decisions`.")
    entry = finders[name](moment)
    if not entry:
        raise nothing_to_explain(moment, name)
    return entry


def _decision_at(log: Log, position: int) -> Entry[Decision]:
    entry = entry_at(log, position)
    if not isinstance(entry.event, Decision):
        cause = f"Position {position} holds no calculation: {entry.event.describe()}."
        raise Refusal(Code.BAD_VALUE, cause, f"Prove it with `clearledger prove --position {position}`.")
    return Entry(entry.envelope, entry.event)


def event_tables(log: Log, position: int, whose: Filters, full: bool) -> dict[str, Table]:
    entry = entry_at(log, position)
    _require_on_record(Facts(log), whose)
    effects = effects_of(log, entry, whose, full)
    # A field that was added after the event was written is not shown.
    stored = entry.event.model_dump(mode="json", exclude_unset=True)
    body = [{"field": name, "value": value} for name, value in _flattened(stored, "")]
    return {
        "event": Table(history.COLUMNS, [history.row_of(log, entry)], "", (*history.BRIEF, "effective", "source")),
        "rows": Table(COLUMNS, effects.rows, "The figures that it changed.", only_if_any=bool(effects.summarised)),
        "summarised": Table(
            SUMMARY_COLUMNS,
            effects.summarised,
            "Where it changed too many rows to list: their number and totals.",
            only_if_any=True,
        ),
        "fields": Table(FIELD_COLUMNS, body, "What it holds, other than packed columns."),
    }


def summary_notes(tables: Mapping[str, Table]) -> tuple[str, ...]:
    views = dict.fromkeys(row["view"] for row in tables["summarised"].rows)
    if not views:
        return ()
    return (
        f"It changed too many rows of {listing(views)} to list them, so they are summarised. "
        "For the detail, name a member or an account with --member or --account, or ask for all of it with --full.",
    )


def _require_on_record(facts: Facts, whose: Filters) -> None:
    """A misspelt id must not read as an event that changed nothing."""
    if "member" in whose:
        facts.members.require(whose["member"])
    if "account" in whose and not facts.accounts.numbers_of(whose["account"]):
        facts.accounts.require(whose["account"])


def _flattened(value: object, name: str) -> Iterator[tuple[str, str]]:
    if isinstance(value, list):
        value = dict(enumerate(value, 1))
    if isinstance(value, dict):
        for key, each in value.items():
            yield from _flattened(each, f"{name}.{key}".lstrip("."))
    elif value is not None:
        yield name, str(value)

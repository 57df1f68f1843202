"""One event in full, with the figures just before it and just after."""

from collections.abc import Iterator
from dataclasses import replace

from clearledger.domain.contracts.events import ActionAnnounced, ContractsDetermined, PricesRecorded, SeriesListed
from clearledger.domain.events import Decision, Entry, Event
from clearledger.domain.fund.size_events import FundSized
from clearledger.domain.refusal import Code, Refusal
from clearledger.projections.audit import history
from clearledger.projections.audit.diff import by_identity, row_changes
from clearledger.projections.audit.views import VIEWS
from clearledger.projections.document import Table
from clearledger.projections.facts import Facts
from clearledger.projections.fund.allocation import allocation_in_force
from clearledger.projections.intraday.schedule import Schedule
from clearledger.projections.log import Log
from clearledger.projections.moment import Moment
from clearledger.projections.view import Row, nothing_to_explain

_FUND = ("fund", "contributions", "deposits", "increases")
_CASES = ("breaches", "calls")
# For each family of events, the views that it can move.
MOVES = {
    "user": ("users", "tokens"),
    "rule": ("rules", "proposals"),
    "ledger": (),
    "day": ("fund", "contributions", "charges"),
    "member": ("members", "contributions", "charges"),
    "accounts": ("accounts", "charges"),
    "election": ("elections", "members", "charges"),
    "daily": ("contributions",),
    "stress": ("fund", "contributions", "breaches"),
    "fund": _FUND,
    "breach": _CASES,
    "call": _CASES,
    "snapshot": ("observations", "charges"),
    "intraday": ("verifications", "charges"),
    "override": ("overrides", "charges"),
    "series": ("terms",),
    "prices": ("terms",),
    "action": ("actions", "terms"),
    "contracts": ("actions", "terms"),
    "committee": ("committee", "policies", "panels"),
}
COLUMNS = ("view", "figures", "key", "field", "before", "after", "difference")


def entry_at(log: Log, position: int) -> Entry[Event]:
    if not 1 <= position <= log.position:
        cause = f"There is no position {position}: the log ends at {log.position}."
        raise Refusal(Code.NOT_FOUND, cause, "Find the position with `clearledger history`.")
    return log.entry(position)


def decision_named(moment: Moment, name: str) -> Entry[Decision]:
    """By its position; or by the view that it sets, at the moment."""
    log, time = moment.log, moment.as_of
    entry: Entry[Event] | None
    if name.isascii() and name.isdigit():
        entry = entry_at(log, int(name[:19]))
    elif name == "fund":
        entry = log.latest(FundSized, until=time)
    elif name == "contributions":
        entry = allocation_in_force(log, time)
    elif name == "charges":
        schedule = Schedule.in_force(moment.facts, time)
        entry = schedule.at(time).decision if schedule else None
    else:
        cause = f"{name} is not a position, or `fund`, `contributions` or `charges`."
        raise Refusal(Code.BAD_VALUE, cause, "Find a decision's position with `clearledger history --decisions`.")
    if not entry:
        raise nothing_to_explain(moment, name)
    if not isinstance(entry.event, Decision):
        cause = f"Position {name} holds no calculation: {entry.event.describe()}."
        raise Refusal(Code.BAD_VALUE, cause, f"Prove it with `clearledger prove --position {name}`.")
    return Entry(entry.envelope, entry.event)


def event_tables(log: Log, position: int) -> dict[str, Table]:
    entry = entry_at(log, position)
    body = [{"field": name, "value": value} for name, value in _flattened(entry.event.model_dump(mode="json"), "")]
    return {
        "event": Table(history.COLUMNS, [history.row_of(log, entry)], "", (*history.BRIEF, "effective", "source")),
        "rows": Table(COLUMNS, list(_effects(log, entry)), "The figures that it changed."),
        "fields": Table(("field", "value"), body, "What it holds, other than packed columns."),
    }


def _flattened(value: object, name: str) -> Iterator[tuple[str, str]]:
    if isinstance(value, dict | list):
        for key, each in value.items() if isinstance(value, dict) else enumerate(value, 1):
            yield from _flattened(each, f"{name}.{key}".lstrip("."))
    elif value is not None:
        yield name, str(value)


def _effects(log: Log, entry: Entry[Event]) -> Iterator[Row]:
    """A decision is shown where it takes effect. A fact is shown when it became known, and what it restates too."""
    event, envelope = entry.event, entry.envelope
    as_of = envelope.effective if isinstance(event, Decision) else max(envelope.effective, envelope.known)
    for view in (VIEWS[name] for name in MOVES[event.kind.partition(".")[0]]):
        # A day's values, and a class's terms, are looked at on their own day.
        time = envelope.effective if view.name in ("observations", "terms") else as_of
        filters = _filters(view.filters, event)
        seen: list[Row] = []
        for restated in (False,) if isinstance(event, Decision) else (False, True):
            after = Moment(Facts(log.at(entry.position)), time, envelope.known, restated)
            try:
                old, new = (
                    by_identity(view, view.answer(moment, filters).rows)
                    for moment in (replace(after, facts=Facts(log.at(entry.position - 1))), after)
                )
            except Refusal as refusal:
                yield dict.fromkeys(COLUMNS) | {"view": view.name, "figures": "restated", "after": refusal.cause}
                continue
            found = [row for key in old | new for row in row_changes(view, old.get(key), new.get(key))]
            basis = {"view": view.name, "figures": "restated" if restated else "of record"}
            yield from (basis | row for row in found if found != seen)
            seen = found


def _filters(offered: tuple[str, ...], event: Event) -> dict[str, str]:
    """So that an event on one class does not read every series in the ledger."""
    action = event.ruling.announcement if isinstance(event, ContractsDetermined) else None
    action = event.announcement if isinstance(event, ActionAnnounced) else action
    wanted = {"symbol": action.underlying, "action": action.action} if action else {}
    if isinstance(event, SeriesListed | PricesRecorded):
        wanted["symbol"] = event.stream.partition("/")[2]
    return {name: value for name, value in wanted.items() if name in offered}

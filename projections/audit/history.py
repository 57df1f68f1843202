"""Who did what, when and why."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import islice

from clearledger.domain.contracts.events import symbol_subject
from clearledger.domain.contracts.symbols import parse_symbol
from clearledger.domain.events import MANY_ACCOUNTS, Entry, Envelope, Event, subject
from clearledger.domain.refusal import Code, Refusal, suggestion
from clearledger.domain.values.times import day_of
from clearledger.domain.values.wording import listing
from clearledger.projections.facts import Facts
from clearledger.projections.log import Log, Search
from clearledger.projections.subjects import event_kinds, event_types
from clearledger.projections.view import Row

COLUMNS = (
    *("position", "known", "effective", "recorded", "backfilled", "actor", "kind", "what", "reason", "approvals"),
    *("command", "command_id", "source"),
)
BRIEF = ("position", "known", "actor", "kind", "what", "reason", "approvals")


@dataclass(frozen=True)
class HistoryFilters:
    member: str | None = None
    account: str | None = None
    symbol: str | None = None
    kind: str | None = None
    actor: str | None = None
    text: str | None = None
    decisions: bool = False
    backdated: bool = False
    backfilled: bool = False
    since: datetime | None = None
    as_of: datetime | None = None
    after: int = 0
    before: int | None = None
    limit: int | None = None
    last: int | None = None


def history(
    facts: Facts, wanted: HistoryFilters, describe: Callable[[Entry[Event]], str | None] | None = None
) -> list[Row]:
    """`describe` says what to tell of each event in place of its own words, or None to leave it out."""
    subjects = []
    if wanted.member:
        subjects.append([subject("member", wanted.member)])
    if wanted.symbol:
        parsed = parse_symbol(wanted.symbol)
        subjects.append([symbol_subject(parsed if isinstance(parsed, str) else parsed.root)])
    kinds = _kinds(wanted.kind)
    if wanted.decisions:
        facts_only = {event.kind for event, declared in event_kinds().items() if declared.is_fact}
        kinds = [kind for kind in kinds or event_types() if kind not in facts_only]
    search = Search(
        kinds,
        tuple(subjects),
        wanted.actor,
        effective_until=wanted.as_of,
        known_since=wanted.since,
        after=wanted.after,
        newest_first=bool(wanted.last),
    )
    log = facts.log.at(wanted.before - 1) if wanted.before else facts.log
    entries = _of_account(facts, log, search, wanted.account) if wanted.account else log.search(search)
    rows = (
        row_of(log, entry, what)
        for entry in entries
        if (entry.envelope.backfilled or not wanted.backfilled)
        and (not wanted.backdated or _is_backdated(facts, entry.envelope))
        and (what := describe(entry) if describe else entry.event.describe())
    )
    if words := (wanted.text or "").casefold().split():
        rows = (row for row in rows if all(word in _searched(row) for word in words))
    found = list(islice(rows, wanted.last or wanted.limit))
    return found[::-1][: wanted.limit] if wanted.last else found


def _searched(row: Row) -> str:
    return " ".join(row[name] or "" for name in ("actor", "kind", "what", "reason", "approvals")).casefold()


def _is_backdated(facts: Facts, envelope: Envelope) -> bool:
    """A day's figures arrive the next morning. Anything that reaches further back than that is backdated."""
    effective, known = day_of(envelope.effective), day_of(envelope.known)
    return envelope.command != "init" and effective < known and effective < facts.trading.shift(known, -1)


def _kinds(wanted: str | None) -> list[str] | None:
    """`fund.sized` is one kind, and `fund` is all that begin so."""
    if wanted is None:
        return None
    if kinds := [kind for kind in event_types() if wanted in (kind, kind.partition(".")[0])]:
        return kinds
    families = sorted({kind.partition(".")[0] for kind in event_types()})
    raise Refusal(
        Code.BAD_VALUE,
        f"No kind of event is called {wanted}.{suggestion(wanted, [*event_types(), *families])}",
        f"Use a kind that `history` shows, or one of {listing(families, 'or')}.",
    )


def _of_account(facts: Facts, log: Log, search: Search, account: str) -> Iterator[Entry[Event]]:
    if held := facts.accounts.by_id.get(account):
        own = subject("account", account)
        for entry in log.search(replace(search, subjects=(*search.subjects, [own, MANY_ACCOUNTS]))):
            if own in entry.event.subjects() or entry.event.covers(account, held.number):
                yield entry


def row_of(log: Log, entry: Entry[Event], what: str | None = None) -> Row:
    values = {**vars(entry.envelope), "what": what or entry.event.describe(), "approvals": _approvals(log, entry)}
    return {column: values[column] for column in COLUMNS}


def _approvals(log: Log, entry: Entry[Event]) -> str | None:
    """The approval chain so far, for an event that has one."""
    verbs = event_kinds()[type(entry.event)].approval_steps
    if not verbs:
        return None
    chain = log.at(entry.position).select(*verbs, stream=entry.event.stream)
    return "; ".join(f"{verbs[type(each.event)]} by {each.envelope.actor}" for each in chain) or None

"""Who did what, when and why."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import islice

from clearledger.domain.calendar.days import is_backdated
from clearledger.domain.contracts.events import symbol_subject
from clearledger.domain.contracts.symbols import parse_listed_symbol
from clearledger.domain.events import MANY_ACCOUNTS, Entry, Envelope, Event, subject
from clearledger.domain.refusal import Code, Refusal, suggestion
from clearledger.domain.repairs.events import EntryRetracted
from clearledger.domain.values.times import day_of
from clearledger.domain.values.wording import listing
from clearledger.projections.facts import Facts
from clearledger.projections.log import Log, Search
from clearledger.projections.schema import FLAG, POSITION, POSITIONS, TEXT, TIME, Schema
from clearledger.projections.subjects import event_kinds, event_types
from clearledger.projections.view import Row

COLUMNS = Schema.of(
    position=POSITION,
    known=TIME,
    effective=TIME,
    recorded=TIME,
    backfilled=FLAG,
    actor=TEXT,
    kind=TEXT,
    what=TEXT,
    reason=TEXT,
    approvals=TEXT,
    command=TEXT,
    command_id=TEXT,
    source=TEXT,
    retracted_by=POSITIONS,
    options=TEXT,
    token=TEXT,
    token_issuer=TEXT,
)
BRIEF = ("position", "known", "actor", "kind", "what", "reason", "approvals", "retracted_by", "options")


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
    """Lists the matching events. `describe` replaces an event's description, or returns None to leave it out."""
    subjects = []
    if wanted.member:
        subjects.append([subject("member", wanted.member)])
    if wanted.symbol:
        parsed = parse_listed_symbol(wanted.symbol)
        subjects.append([symbol_subject(parsed if isinstance(parsed, str) else parsed.root)])
    kinds = kinds_named(wanted.kind)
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
        with_retracted=True,
    )
    log = facts.log.at(wanted.before - 1) if wanted.before else facts.log
    entries = _of_account(facts, log, search, wanted.account) if wanted.account else log.search(search)
    rows = _matching_rows(facts, log, entries, wanted, describe)
    found = list(islice(rows, wanted.last or wanted.limit))
    if wanted.last:
        found.reverse()
        return found[: wanted.limit]
    return found


def _matching_rows(
    facts: Facts,
    log: Log,
    entries: Iterator[Entry[Event]],
    wanted: HistoryFilters,
    describe: Callable[[Entry[Event]], str | None] | None,
) -> Iterator[Row]:
    """Applies the filters that the index cannot apply, reading one event at a time."""
    words = (wanted.text or "").casefold().split()
    for entry in entries:
        if wanted.backfilled and not entry.envelope.backfilled:
            continue
        if wanted.backdated and not _is_backdated(facts, entry.envelope):
            continue
        what = describe(entry) if describe else entry.event.describe()
        if what is None:
            continue
        row = row_of(log, entry, what)
        if all(word in _searched(row) for word in words):
            yield row


def _searched(row: Row) -> str:
    return " ".join(row[name] or "" for name in ("actor", "kind", "what", "reason", "approvals")).casefold()


def _is_backdated(facts: Facts, envelope: Envelope) -> bool:
    effective = day_of(envelope.effective)
    known = day_of(envelope.known)
    return envelope.command != "init" and is_backdated(facts.trading, effective, known)


def kinds_named(wanted: str | None) -> list[str] | None:
    """Returns the event kinds that a name matches: `fund.sized` is one kind, and `fund` is every `fund.` kind."""
    if wanted is None:
        return None
    kinds = [kind for kind in event_types() if wanted in (kind, kind.partition(".")[0])]
    if kinds:
        return kinds
    families = sorted({kind.partition(".")[0] for kind in event_types()})
    raise Refusal(
        Code.BAD_VALUE,
        f"No kind of event is called {wanted}.{suggestion(wanted, [*event_types(), *families])}",
        f"Use a kind that `history` shows, or one of {listing(families, 'or')}.",
    )


def _of_account(facts: Facts, log: Log, search: Search, account: str) -> Iterator[Entry[Event]]:
    numbers = facts.accounts.numbers_of(account)
    if numbers:
        own = subject("account", account)
        for entry in log.search(replace(search, subjects=(*search.subjects, [own, MANY_ACCOUNTS]))):
            event = _what_it_is_about(log, entry.event)
            if own in entry.event.subjects() or any(event.covers(account, number) for number in numbers):
                yield entry


def _what_it_is_about(log: Log, event: Event) -> Event:
    """For a retraction, the rows that it took back or put back."""
    if not isinstance(event, EntryRetracted):
        return event
    first = log.retractions.first(event)
    whole = log.entry(first.position).event
    if first.only_rows is None:
        return whole
    return whole.without_rows(set(range(len(whole.rows()))) - set(first.only_rows)) or whole


def row_of(log: Log, entry: Entry[Event], what: str | None = None) -> Row:
    values = {
        **vars(entry.envelope),
        "what": what or entry.event.describe(),
        "approvals": _approvals(log, entry),
        "retracted_by": _retracted_by(log, entry),
    }
    return {column: values[column] for column in COLUMNS}


def _retracted_by(log: Log, entry: Entry[Event]) -> tuple[int, ...] | None:
    """The positions that retract the event, or some of its rows."""
    return tuple(sorted(each.position for each in log.retractions.of(entry.position))) or None


def _approvals(log: Log, entry: Entry[Event]) -> str | None:
    """The approval chain so far, for an event that has one."""
    verbs = event_kinds()[type(entry.event)].approval_steps
    if not verbs:
        return None
    chain = log.at(entry.position).select(*verbs, stream=entry.event.stream)
    return "; ".join(f"{verbs[type(each.event)]} by {each.envelope.actor}" for each in chain) or None

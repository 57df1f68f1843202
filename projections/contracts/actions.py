"""Corporate actions, and how far each has been dealt with."""

from collections.abc import Iterator
from datetime import date
from fractions import Fraction

from clearledger.domain.contracts.actions import CorporateAction
from clearledger.domain.contracts.events import ActionAnnounced, ContractsDetermined
from clearledger.domain.contracts.ruling import RulingKey
from clearledger.domain.events import subject
from clearledger.domain.values.numbers import MOST_PLACES, shown
from clearledger.domain.values.times import start_of
from clearledger.domain.working import Step, step
from clearledger.projections.contracts.book import Book
from clearledger.projections.contracts.chain import chain_of, has_later_facts, outdated
from clearledger.projections.contracts.family import Family, announcement_of
from clearledger.projections.contracts.workings import determination_working
from clearledger.projections.facts import Facts
from clearledger.projections.moment import Moment
from clearledger.projections.schema import DATE, FLAG, NUMBER, TEXT, Schema
from clearledger.projections.task import Task, command_line
from clearledger.projections.view import PUBLIC, Filters, Row, View, who_decided

# The command that deals with each status that leaves work to do.
NEXT = {
    "not-determined": "contracts adjust",
    "amended-since-determined": "contracts adjust",
    "series-changed-since-determined": "contracts adjust",
    "fraction-not-priced": "contracts price-fraction",
    "expiry-not-recorded": "contracts expire",
}


# The statuses that call for a determination to be made again, which needs a reason.
_OUTDATED = ("amended-since-determined", "series-changed-since-determined")
# The statuses whose work is due by the ex-date.
_DUE_BY_EX_DATE = ("not-determined", *_OUTDATED)


def status_of(facts: Facts, action: CorporateAction, family: Family, day: date) -> str:
    entry = family.standing.get(RulingKey(action.action))
    if entry and entry.event.ruling.announcement != action:
        return "amended-since-determined"
    if action.cancelled:
        return "cancelled"
    if not entry:
        return "not-determined"
    if has_later_facts(facts.log, entry.event):
        own = Family.of(facts.log, [subject("action", action.action)])
        if action.action in outdated(facts, own):
            return "series-changed-since-determined"
    if not any(outcome.after for outcome in entry.event.outcomes):
        return "no-adjustment"
    keys = (RulingKey(action.action, "fraction", security) for security in entry.event.fractions())
    if any(key not in family.standing for key in keys):
        return "fraction-not-priced"
    expired = action.expires and action.expires < day and action.method != "strike"
    if expired and RulingKey(action.action, "expiry", action.security) not in family.standing:
        return "expiry-not-recorded"
    return "adjusted"


def action_tasks(moment: Moment) -> Iterator[Task]:
    for row in _rows(moment, {}):
        action = row["action"]
        status = row["status"]
        if status in NEXT:
            due = start_of(row["ex_date"]) if status in _DUE_BY_EX_DATE else None
            options = {"action": action}
            if status in _OUTDATED:
                options["reason"] = "..."
            what = f"{row['terms']}: {status.replace('-', ' ')}"
            yield Task(status, action, what, command_line(NEXT[status], **options), due, explained_by=ACTIONS)


def _rows(moment: Moment, filters: Filters) -> Iterator[Row]:
    subjects = [subject("action", filters["action"])] if "action" in filters else None
    family = Family(list(moment.log.select(ActionAnnounced, ContractsDetermined, subjects=subjects)))
    actions = (entry.event.announcement for entry in family.announcements.values())
    for action in sorted(actions, key=lambda each: (each.ex_date, each.action)):
        if min(action.ex_date, action.announced or action.ex_date) <= moment.day:
            status = status_of(moment.facts, action, family, moment.day)
            yield {**_as_announced(action), "terms": str(action), "status": status}


def _as_announced(action: CorporateAction) -> Row:
    """The announcement's fields, written so that an actions file reads them back exactly."""
    row = dict(vars(action))
    for name, value in row.items():
        if isinstance(value, Fraction):
            row[name] = shown(value, MOST_PLACES)
    # These two may be fractions such as 1/3, so they are text.
    if action.quantity is not None:
        row["quantity"] = _exact(action.quantity, 1, "")
    if action.withholding is not None:
        row["withholding"] = _exact(action.withholding, 100, "%")
    return row


def _exact(ratio: Fraction, multiple: int, sign: str) -> str:
    decimal = shown(ratio * multiple, MOST_PLACES)
    if Fraction(decimal) == ratio * multiple:
        return f"{decimal:f}{sign}"
    return str(ratio)


def explain_action(moment: Moment, name: str) -> Step:
    announced = announcement_of(moment.log, name)
    action = announced.event.announcement
    family = Family.of(moment.log, [subject("action", name)])
    book = Book(family, chain_of(moment, family), [])
    classes = [
        determination_working(moment, book, determined, each, str(each.after or f"{each.before.root} stays"), None)
        for determined in book.chain
        if determined.ruling.key.action == name
        for each in determined.outcomes
    ]
    status = status_of(moment.facts, action, family, moment.day)
    return step(f"{name}: {action}", status, who_decided(announced, "Announcement recorded"), *classes)


ACTIONS = View(
    "actions",
    "Corporate actions announced or gone ex so far, and whether each has been determined.",
    Schema.of(
        action=TEXT,
        underlying=TEXT,
        type=TEXT,
        ex_date=DATE,
        announced=DATE,
        terms=TEXT,
        alternatives=TEXT,
        status=TEXT,
        new_shares=NUMBER,
        old_shares=NUMBER,
        amount=NUMBER,
        fee=NUMBER,
        withholding=TEXT,
        exempt=FLAG,
        ordinary=FLAG,
        frequency=TEXT,
        described_as=TEXT,
        in_lieu_of_cash=FLAG,
        method=TEXT,
        security=TEXT,
        quantity=TEXT,
        also=TEXT,
        fractions=TEXT,
        expires=DATE,
        new_symbol=TEXT,
        maturity=DATE,
        new_level=NUMBER,
        old_level=NUMBER,
        multiplier=NUMBER,
        cancelled=FLAG,
    ),
    _rows,
    statuses=(*NEXT, "adjusted", "no-adjustment", "cancelled"),
    filters=("action",),
    explain=explain_action,
    key="an action",
    brief=("action", "ex_date", "terms", "status"),
    identity=("action",),
    about=(("action", "action"),),
    access=PUBLIC,
)

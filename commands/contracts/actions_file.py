"""The actions file."""

from collections.abc import Collection, Iterator
from fractions import Fraction
from functools import partial
from typing import get_args

from clearledger.commands.imports.loading import FileKind, Loading
from clearledger.commands.sheets.layout import Column, IdKind, Printed, choice, id_column, yes_or_no
from clearledger.domain.contracts.action_types import ACTION_TYPES
from clearledger.domain.contracts.actions import (
    CorporateAction,
    Description,
    Fractions,
    Frequency,
    Method,
    parse_holdings,
)
from clearledger.domain.contracts.events import ActionAnnounced
from clearledger.domain.contracts.symbols import parse_ticker
from clearledger.domain.events import subject
from clearledger.domain.values.text import parse_choice, parse_text
from clearledger.projections.contracts import actions
from clearledger.projections.facts import Facts


def _load_actions(loading: Loading) -> None:
    records = list(loading.distinct(loading.sheet.records(), lambda record: record["action"]))
    subjects = [subject("action", record["action"]) for _, record in records]
    entries = loading.facts.log.select(ActionAnnounced, subjects=subjects)
    held = {entry.event.announcement.action: vars(entry.event.announcement) for entry in entries}
    events = []
    for row, record in records:
        merged = loading.merged(row, record["action"], held.get(record["action"]), record)
        if not merged:
            continue
        action = CorporateAction(**merged)
        events.append(ActionAnnounced(announcement=action))
        if action.reported_too_late:
            note = f"row {row}: reported after the ex-date, so under Rule 2803(o) this amount will not be applied"
            loading.context.notes.append(f"{loading.sheet.name}: {note}.")
        simple = _rounded_from(action.quantity)
        if simple:
            note = f"row {row}: the quantity is taken as written. If it stands for {simple}, write that"
            loading.context.notes.append(f"{loading.sheet.name}: {note}, or a whole share may be lost.")
        for column, problem in action.problems():
            loading.faults.add(row, column, problem)
    loading.record(*sorted(events, key=lambda event: (event.announcement.ex_date, event.announcement.action)))


def _actions_on_record(facts: Facts, wanted: Collection[str]) -> Iterator[Collection[str]]:
    for subjects in ([subject("action", action) for action in wanted], None):
        yield [entry.event.announcement.action for entry in facts.log.select(ActionAnnounced, subjects=subjects)]


def _rounded_from(quantity: Fraction | None) -> Fraction | None:
    """Returns the simple fraction that a decimal seems to stand for, such as 1/3 for 0.333333."""
    if not quantity:
        return None
    simple = quantity.limit_denominator(30)
    if simple and 0 < abs(quantity - simple) < Fraction(1, 10**5):
        return simple
    return None


def _holdings(text: str) -> str:
    parse_holdings(text)
    return " ".join(text.upper().split())


def _figure(name: str, about: str) -> Column:
    return Column(name, about, "number", Fraction, required=False)


def _day(name: str, about: str) -> Column:
    return Column(name, about, "date", required=False)


def _price(name: str, about: str) -> Column:
    return Column(name, about, "number", Fraction, required=False, unit="price")


def _last_day(name: str, about: str) -> Column:
    return Column(name, about, "date", required=False, open_ended=True)


def _ticker(name: str, about: str) -> Column:
    return Column(name, about, parse=parse_ticker, required=False)


ACTIONS = FileKind(
    "actions",
    "Corporate actions and other events, as announced. Importing one changes no contract until `contracts adjust`.",
    (
        id_column("action", "An id of your choice.", IdKind(_actions_on_record), creates=True),
        Column("underlying", "The security, index or currency; or one index class, by its root.", parse=parse_ticker),
        Column(
            "type",
            "One of the [types of action](#types-of-action).",
            parse=partial(parse_choice, choices=list(ACTION_TYPES)),
        ),
        Column("ex_date", "The ex-date, or the day on which it takes effect.", "date"),
        _day("announced", "When it was announced, or an exchange reported it."),
        _figure("new_shares", "Shares held afterwards for every `old_shares`."),
        _figure("old_shares", "Shares held before."),
        _price("amount", "Cash per share, before tax and `fee`. For an index, its final value."),
        _price("fee", "Depositary fees per share."),
        Column(
            "withholding",
            "The rate of foreign withholding tax, such as 15%. Under the header `Withholding %`, 15 will do.",
            "ratio",
            required=False,
        ),
        yes_or_no("exempt", "Whether a ruling exempts US holders from that tax."),
        yes_or_no(
            "ordinary", "Whether it is paid under a regular policy. If empty, the next two columns may settle it."
        ),
        choice("frequency", get_args(Frequency), "By the issuer's policy and history:"),
        choice("described_as", get_args(Description), "The issuer's word for it:"),
        yes_or_no("in_lieu_of_cash", "Whether a stock dividend replaces an ordinary cash one."),
        choice("method", get_args(Method)),
        _ticker("security", "What is received: a security, a successor index or a new currency."),
        Column(
            "quantity",
            "Units of `security` for each one held, such as 0.25 or 1/3. For a stock dividend, the extra shares.",
            "ratio",
            required=False,
        ),
        Column("also", "More securities per share, such as `1 CVR + 1/3 NEW`.", parse=_holdings, required=False),
        Column(
            "alternatives",
            "What holders may elect, in words. The other columns give what a holder gets who makes no election.",
            parse=parse_text,
            required=False,
        ),
        choice("fractions", get_args(Fractions), "What becomes of a fraction of a share; cash in lieu if empty:"),
        _last_day("expires", "The last day of rights or warrants."),
        _ticker("new_symbol", "The underlying's new ticker."),
        _last_day("maturity", "When a future that becomes all cash matures, or index options expire under 2804(f)."),
        _figure("new_level", "An index's level just after the change."),
        _figure("old_level", "Its level at the same instant, had there been no change."),
        _figure("multiplier", "An exchange's new multiplier."),
        yes_or_no("cancelled", "Whether it has been called off."),
    ),
    _load_actions,
    event=ActionAnnounced,
    printed=Printed(actions.ACTIONS.columns, "terms", note="an action's determination is not imported."),
    example={
        "action": "xmpl-split",
        "underlying": "XMPL",
        "type": "split",
        "ex_date": "2026-02-02",
        "new_shares": "2",
        "old_shares": "1",
    },
)

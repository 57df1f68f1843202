"""Charges and thresholds: by account, by member and by account type."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from operator import is_not

from clearledger.domain.events import Entry, Event
from clearledger.domain.intraday.events import ChargesChanged, ChargesSet
from clearledger.domain.intraday.overrides import ChargeRecommended
from clearledger.domain.members.accounts import Accounts
from clearledger.domain.members.events import Account
from clearledger.domain.values.arrays import Flags, np
from clearledger.domain.values.money import Money
from clearledger.domain.values.numbers import unscaled
from clearledger.domain.working import Step, step
from clearledger.projections.facts import Facts
from clearledger.projections.intraday.methods import charger_for
from clearledger.projections.intraday.schedule import EffectiveCharges, Schedule, facts_for_restating
from clearledger.projections.intraday.snapshots import chargeable_flags, chargeable_on
from clearledger.projections.moment import Moment
from clearledger.projections.restater import RestatedLog, Restater
from clearledger.projections.schema import COUNT, MONEY, MONTH, TEXT, Schema
from clearledger.projections.view import (
    OWN_ROWS,
    OWN_TOTALS,
    Filters,
    MemberAccess,
    Row,
    View,
    attributed,
    nothing_to_explain,
    who_decided,
)


def _effective(moment: Moment) -> EffectiveCharges | None:
    schedule = Schedule.in_force(moment.facts, moment.as_of, moment.restated)
    if not schedule:
        return None
    return schedule.at(moment.as_of)


def _decision_in_force(moment: Moment) -> Entry[ChargesSet] | None:
    effective = _effective(moment)
    if not effective:
        return None
    return effective.decision


def _roster(moment: Moment, effective: EffectiveCharges) -> Facts:
    """Of record, an opening, closing or election counts only from when the ledger heard of it."""
    if moment.restated:
        return moment.facts
    return moment.facts.at(max(effective.decision.event.basis, moment.log.position_known_by(moment.as_of)))


def charge_rows(moment: Moment, filters: Filters) -> Iterator[Row]:
    effective = _effective(moment)
    if effective:
        yield from _rows(effective, *_charged(moment, effective, filters), filters)


def _charged(moment: Moment, effective: EffectiveCharges, filters: Filters) -> tuple[Accounts, Flags]:
    """The accounts with their owners that day, and flags for those that have a row."""
    roster = _roster(moment, effective)
    flags = chargeable_flags(roster, moment.day)
    # A transfer or a merger holds from its own date, whenever it was recorded.
    accounts = roster.accounts if roster is moment.facts else roster.accounts.under(moment.facts.ownership)
    if "member" in filters:
        flags &= accounts.on(moment.day).flags_of(filters["member"])
    return accounts.on(moment.day), flags


def _rows(effective: EffectiveCharges, accounts: Accounts, flags: Flags, filters: Filters) -> Iterator[Row]:
    wanted = accounts.flagged(flags)
    if "account" in filters:
        wanted = [account for account in wanted if account.account == filters["account"]]
    limits = effective.limits_for({account.account for account in wanted})
    month = str(effective.decision.event.month)
    for account in sorted(wanted, key=lambda each: each.account):
        number = account.number
        applied = effective.overrides.get(account.account)
        note = None
        if applied:
            note = f"override {applied[-1].id}"
        elif not effective.days[number]:
            note = "no history"
        yield {
            **vars(account),
            "month": month,
            **{name: unscaled(cents[number], 2) for name, cents in vars(limits).items()},
            "calculated": unscaled(effective.calculated[number], 2),
            "days": int(effective.days[number]),
            "note": note,
        }


def _charges_moved(_: Event, before: Moment, after: Moment, filters: Filters) -> list[Iterable[Row]]:
    old, new = _as_carried_forward(before), _as_carried_forward(after)
    if not old or not new:
        return [charge_rows(before, filters), charge_rows(after, filters)]
    old_accounts, old_flags = _charged(before, old, filters)
    new_accounts, new_flags = _charged(after, new, filters)
    if len(old_flags) == len(new_flags) == len(old.days) == len(new.days):
        moved = old.differs_from(new) | (old_flags != new_flags)
        if old_accounts is not new_accounts:
            moved |= np.array(list(map(is_not, old_accounts.by_number, new_accounts.by_number)), bool)
        # An override changes its row's note, even if the charge stays the same.
        for effective, accounts in ((old, old_accounts), (new, new_accounts)):
            moved[[accounts.by_id[name].number for name in effective.overrides if name in accounts.by_id]] = True
        old_flags &= moved
        new_flags &= moved
    return [_rows(old, old_accounts, old_flags, filters), _rows(new, new_accounts, new_flags, filters)]


def _as_carried_forward(moment: Moment) -> EffectiveCharges | None:
    """Restated charges are taken from the ledger's restatements, which mostly spares reading a month of snapshots."""
    recorded = _effective(replace(moment, restated=False))
    if not recorded or not moment.restated:
        return recorded
    decision = recorded.decision
    restatements = Restater(moment.facts, None).restatements([ChargesSet, ChargesChanged])
    own = next((each for each in restatements if each.entry.position == decision.position), None)
    if own is None:
        return recorded
    if own.upheld or not own.restated:
        return _effective(moment)
    restated = Facts(RestatedLog(moment.log, {decision.position: own}))
    return _effective(replace(moment, facts=restated, restated=False))


def account_label(row: Row) -> str:
    """Names the account of a row of charges in a working, with the row's note if it has one."""
    if row["note"]:
        return f"Account {row['account']}, {row['note']}"
    return f"Account {row['account']}"


def _totals_by(column: str) -> Callable[[Moment, Filters], Iterator[Row]]:
    def rows(moment: Moment, filters: Filters) -> Iterator[Row]:
        charges: dict[str, list[Money]] = {}
        for row in charge_rows(moment, filters):
            charges.setdefault(row[column], []).append(Money.of(row["charge"]))
        for key, own in sorted(charges.items()):
            yield {column: key, "accounts": len(own), "charge": Money.total(own).dollars}

    return rows


def _explain_total(column: str) -> Callable[[Moment, str], Step]:
    def explain(moment: Moment, key: str) -> Step:
        rows = list(charge_rows(moment, {}))
        effective = _effective(replace(moment, restated=False))
        own = [row for row in rows if row[column] == key]
        if not effective or not own:
            known = {row[name] for row in rows for name in (column, "account")}
            raise nothing_to_explain(moment, "charges", key, known)
        total = Money.total(Money.of(row["charge"]) for row in own)
        accounts = [step(account_label(row), row["charge"]) for row in own]
        label = f"Intraday Risk Charge of {key}: the sum over its accounts"
        return step(label, total, *accounts, who_decided(effective.decision), clause="601(i)(2)")

    return explain


def _explain(moment: Moment, key: str) -> Step:
    recorded = _effective(replace(moment, restated=False))
    if not recorded:
        raise nothing_to_explain(moment, "charges")
    roster = _roster(moment, recorded)
    election = roster.elections.on("cross-margin", moment.day).get(key)
    if election:
        label = f"{key} is a cross-margin account from {election.event.effective}: no charge or threshold"
        return step(label, clause="601(i)", positions=[election.position])
    account = next((each for each in chargeable_on(roster, moment.day) if each.account == key), None)
    if not account:
        return _explain_total("member")(moment, key)
    calculated = _explain_calculated(moment, recorded, account)
    applied = recorded.overrides.get(key, [])
    if not applied:
        return calculated
    charge = Money(int((_effective(moment) or recorded).limits_for([key]).charge[account.number]))
    chains = (
        each.working(each.recommended.charges[key])
        for each in applied
        if isinstance(each.recommended, ChargeRecommended)
    )
    label = f"Intraday Risk Charge of {key}, as overridden by {applied[-1].id}"
    return step(label, charge, *chains, replace(calculated, label="As calculated"), clause="601(i)(3)")


def _explain_calculated(moment: Moment, recorded: EffectiveCharges, account: Account) -> Step:
    decision = recorded.decision
    label = f"Intraday Risk Charge of {account.account} for {decision.event.month}"
    if not moment.restated and not decision.event.covers(account.account, account.number):
        note = step("No history: the account was not on record when the month was set, so both figures are zero")
        return step(label, Money.ZERO, note, who_decided(decision), clause="601(i)(2)")
    facts = facts_for_restating(moment.facts) if moment.restated else moment.facts
    charger = charger_for(facts, decision.event, moment.restated)
    account = charger.accounts.by_id[account.account]
    charge, threshold = charger.charges_for(account.member).working(account)
    amendments = (each.working() for each, _ in charger.amendments_for(account.member))
    working = step(label, charge.value, charge, threshold, *amendments)
    return attributed(working, decision, Money(int(recorded.calculated[account.number])), moment)


CHARGES = View(
    "charges",
    "Each account's Intraday Risk Charge, warning levels and threshold under Rule 601(i).",
    Schema.of(
        account=TEXT,
        member=TEXT,
        type=TEXT,
        month=MONTH,
        charge=MONEY,
        calculated=MONEY,
        one_deviation=MONEY,
        two_deviations=MONEY,
        threshold=MONEY,
        days=COUNT,
        note=TEXT,
    ),
    charge_rows,
    filters=("member", "account"),
    totals=("charge",),
    brief=("account", "member", "type", "month", "charge", "threshold", "days", "note"),
    explain=_explain,
    key="an account or a member",
    identity=("account",),
    about=(("member", "member"), ("account", "account")),
    decision=_decision_in_force,
    restates=(ChargesSet, ChargesChanged),
    rows_moved=_charges_moved,
    access=OWN_ROWS,
)


def _totals_view(column: str, what: str, key: str, access: MemberAccess) -> View:
    return View(
        f"charges-by-{column}",
        f"Intraday Risk Charges summed by {what}.",
        Schema.of(**{column: TEXT}, accounts=COUNT, charge=MONEY),
        _totals_by(column),
        identity=(column,),
        about=(("member", "member"),),
        filters=("member",),
        totals=("charge",),
        explain=_explain_total(column),
        key=key,
        access=access,
    )


CHARGES_BY_MEMBER = _totals_view("member", "member", "a member", OWN_ROWS)
CHARGES_BY_TYPE = _totals_view("type", "account type", "an account type", OWN_TOTALS)

"""Rule 609: the call on a breach. How much it is, who bears it, when it is due and when it is released."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from fractions import Fraction

from clearledger.domain.calendar.days import Calendar
from clearledger.domain.calls.amounts import members_parts
from clearledger.domain.calls.case import Case
from clearledger.domain.calls.events import BreachRecorded, Party, call_id
from clearledger.domain.calls.issued import Call
from clearledger.domain.calls.rules import CallsRule
from clearledger.domain.calls.top_up import amount_to_call
from clearledger.domain.values.money import Money
from clearledger.domain.values.numbers import shown
from clearledger.domain.values.times import central, day_of
from clearledger.domain.working import Step, step


@dataclass(frozen=True)
class Shortfalls:
    """The latest shortfall of each member of a party, in dollars, and the positions that gave them."""

    by_member: Mapping[str, Fraction]
    positions: Sequence[int]


@dataclass(frozen=True)
class CallTerms:
    amount: Money
    parts: dict[str, Money]
    due: datetime
    release_on: date | None
    """None for a sufficiency call, which is released when a later month is sized."""
    working: Step


def call_terms(case: Case, now: datetime, shortfalls: Shortfalls, settlement: Calendar, rule: CallsRule) -> CallTerms:
    breach = case.breach.event
    standing = case.standing_in_pool(now)
    held = [each.held_against(breach.party) for each in standing]
    amount = max(Money.ZERO, amount_to_call(breach.amount, held))
    is_equal = rule.members_parts == "equal"
    parts = members_parts(
        amount, dict.fromkeys(shortfalls.by_member, Fraction(1)) if is_equal else shortfalls.by_member
    )
    working = step(
        f"Call {call_id(case.id, len(case.calls) + 1)} on {breach.party}",
        amount,
        step(f"Breach {case.id}", breach.amount, positions=[case.breach.position]),
        *_standing_working(standing, breach.party),
        _parts_working(parts, None if is_equal else shortfalls),
        clause=case.clause,
        rule=rule,
    )
    due = due_time(breach, now, settlement, rule)
    release_on = release_date(breach, now, settlement)
    return CallTerms(amount, parts, due, release_on, working)


def due_time(breach: BreachRecorded, now: datetime, settlement: Calendar, rule: CallsRule) -> datetime:
    """A required cash deposit is due on its funding date, unless that leaves less than the usual time."""
    usual = now + timedelta(minutes=rule.due_minutes)
    if not breach.forecast:
        return usual
    funding_day = settlement.shift(breach.forecast.settles, -breach.forecast.funding_days)
    return max(usual, central(funding_day, rule.cash_funding_time))


def release_date(breach: BreachRecorded, now: datetime, settlement: Calendar) -> date | None:
    if breach.forecast:
        return settlement.shift(breach.forecast.settles, 1)
    if breach.breach_kind == "sufficiency":
        return None
    return breach.release_on or settlement.shift(day_of(now), 1)


def _standing_working(standing: list[Call], party: Party) -> Iterator[Step]:
    for call in standing:
        yield step(f"Less {call.id}, called already", -call.held_against(party), positions=[call.position])


def _parts_working(parts: Mapping[str, Money], shortfalls: Shortfalls | None) -> Step | None:
    if len(parts) < 2:
        return None
    if not shortfalls:
        return step("Members' parts, equally", None, *(step(name, part, member=name) for name, part in parts.items()))
    steps = []
    for member, part in parts.items():
        shortfall = shown(shortfalls.by_member[member], least=2)
        steps.append(step(f"{member}, with a shortfall of {shortfall:,f}", part, member=member))
    how = "by latest shortfall" if any(shortfalls.by_member.values()) else "equally, as the group has no shortfall"
    return step(f"Members' parts, {how}", None, *steps, positions=shortfalls.positions)

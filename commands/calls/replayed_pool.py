"""The calls on one account's pool in a replay, taken in the order in which people made them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime

from clearledger.domain.calls.case import Case
from clearledger.domain.calls.events import BreachMonitored
from clearledger.domain.calls.issued import Call
from clearledger.domain.calls.rules import CallsRule
from clearledger.domain.calls.top_up import amount_to_call, is_below_minimum
from clearledger.domain.events import Envelope
from clearledger.domain.values.money import Money
from clearledger.projections.study.effects import CallKey, Calls

# A time, and then a position, since events can share one instant.
When = tuple[datetime, int]
_NEVER = datetime.max.replace(tzinfo=UTC)


@dataclass(frozen=True)
class Turn:
    """One occasion on which a breach was called or declined, or could have been."""

    when: When
    key: CallKey
    breach: Money
    rule: CallsRule
    status: str
    call: Call | None = None

    def stands_at(self, when: When) -> bool:
        if self.call and self.call.withdrawal:
            return when < _when(self.call.withdrawal.envelope)
        return self.status != "declined"


def turns_of(key: CallKey, breach: Money, rule: CallsRule, recorded: Sequence[Case]) -> list[Turn]:
    """`recorded` are the cases of that time and account, and `breach` is its amount in the replay."""
    turns = []
    for case in recorded:
        calls = [call for call in case.calls if not call.void]
        turns += [Turn(_when(call.issued.envelope), key, breach, rule, "called", call) for call in calls]
        if case.declined and not calls:
            turns.append(Turn(_when(case.declined.envelope), key, breach, rule, "declined"))
    if turns:
        return turns
    # A breach that people left open takes nothing from the calls that they did make.
    left_open = [case for case in recorded if not isinstance(case.breach.event, BreachMonitored)]
    when = (_NEVER, left_open[0].breach.position) if left_open else (key.time, 0)
    return [Turn(when, key, breach, rule, "potential")]


def calls_in_pool(turns: Sequence[Turn]) -> Calls:
    calls: Calls = {}
    made: list[tuple[Turn, Money]] = []
    for turn in _in_order(turns):
        amount = amount_to_call(turn.breach, [called for each, called in made if each.stands_at(turn.when)])
        is_lock_up = bool(turn.call and turn.call.is_lock_up)
        if amount <= Money.ZERO or is_below_minimum(amount, turn.rule.minimum_call, is_lock_up):
            continue
        made.append((turn, amount))
        before, status = calls.get(turn.key, (Money.ZERO, None))
        if status != "called":
            calls[turn.key] = amount, turn.status
        elif turn.status == "called":
            calls[turn.key] = before + amount, status
    return calls


def _in_order(turns: Sequence[Turn]) -> list[Turn]:
    """A potential call waits for people's decisions on earlier breaches, however late they made those."""
    decided = [turn for turn in turns if turn.status != "potential"]
    placed = list(decided)
    for turn in turns:
        if turn.status == "potential":
            earlier = [each.when for each in decided if each.key.time < turn.key.time]
            placed.append(replace(turn, when=max([turn.when, *earlier])))
    # The sort is stable, so a decision comes before the potential calls that waited for it.
    return sorted(placed, key=lambda each: each.when)


def _when(envelope: Envelope) -> When:
    return envelope.known, envelope.position

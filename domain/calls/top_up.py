"""Rule 609: of a party's calls in one pool the largest stands, so a later call only adds the difference."""

from collections.abc import Iterable
from fractions import Fraction

from clearledger.domain.values.money import Money


def amount_to_call(breach: Money, standing: Iterable[Money]) -> Money:
    """What a call on the breach adds to those standing. It is zero or less if they cover it."""
    return breach - Money.total(standing)


def is_below_minimum(amount: Money, minimum: Money, is_lock_up: bool = False) -> bool:
    """The minimum does not apply to a lock-up."""
    return amount < minimum and not is_lock_up


def restated_call(called: Money, breach_of_record: Money, breach_restated: Money) -> Money:
    """A call moves with its breach, and is never negative."""
    return max(Money.ZERO, called + breach_restated - breach_of_record)


def paid_share(amount: Money, paid: Money, called: Money) -> Money:
    """The part of an amount that counts as paid, when so much of a call has been."""
    return amount * Fraction(paid.cents, called.cents)

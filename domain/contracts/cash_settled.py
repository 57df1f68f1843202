"""Rules 2804 and 2805: index, variance and currency contracts, and the options on such futures."""

from dataclasses import replace
from datetime import date
from fractions import Fraction
from math import floor

from clearledger.domain.contracts.actions import CorporateAction
from clearledger.domain.contracts.rules import ContractsRule
from clearledger.domain.contracts.ruling import Change
from clearledger.domain.contracts.terms import Terms
from clearledger.domain.values.numbers import shown


def cash_settled_change(terms: Terms, action: CorporateAction, rule: ContractsRule, next_expiry: date) -> Change | None:
    """What the action does to one class. None means that it does not reach this kind of contract."""
    if action.type == "rename":
        note = f"{action.underlying} is renamed {action.new_symbol}"
        return Change(terms.rule, note, terms.deliverable, keeps_root=True, interest=action.new_symbol)
    if action.type == "other":
        return Change(terms.rule, f"No adjustment for {action.kind.about}")
    if terms.kind.startswith("currency"):
        return _currency(terms, action, rule) if action.group == "currency" else None
    if action.group != "index":
        return None
    if action.type in ("termination", "reference-eliminated"):
        change = _ended(terms, action, next_expiry)
    elif action.multiplier:
        change = _new_multiplier(terms, action)
    else:
        change = _new_level(terms, action, rule)
    if terms.kind == "otc-index-option":
        return change.citing("(h)", "an OTC option follows the listed")
    return change


def following(terms: Terms, future: Terms, change: Change, rule: ContractsRule) -> Change:
    """Rule 2804(g): an option on a future is adjusted as its future is."""
    if change.deliverable is None:
        return Change("2804(g)", f"No adjustment, as there is none to {future.root}")
    multiplier = change.multiplier
    if multiplier:
        multiplier = _rounded_down(terms.multiplier * multiplier / future.multiplier, rule)
    change = replace(change, deliverable=terms.deliverable, multiplier=multiplier, interest=None, root=None, joins=None)
    if change.final_price is not None:
        note = f"{future.root} ends at {shown(change.final_price):f}; each option is exercised if in the money"
        return replace(change, clause="2804(d)(3)", note=note)
    return replace(change, clause="2804(g)", note=f"As its future {future.root}. {change.note}")


def _new_level(terms: Terms, action: CorporateAction, rule: ContractsRule) -> Change:
    clause = action.kind.clause
    successor = action.security
    # Only a change to a variance rescales a variance future, and such a change rescales nothing else.
    affected = (terms.kind == "variance-future") == (action.type == "variance-change")
    if action.new_level and action.old_level and action.new_level != action.old_level and affected:
        change = _rescaled(terms, action.new_level / action.old_level, rule, by_count=True)
        change = replace(change, clause="2804(b)(2)" if action.type == "component-change" else f"{clause}, (c)(2)")
    elif successor:
        change = Change(clause, f"The {terms.price_name} and multiplier stay", terms.deliverable, keeps_root=True)
    else:
        clause = "2804(b)(1)" if action.type == "component-change" else "2804(c)(2)"
        return Change(clause, "No adjustment: there is no break in the level that this class settles on")
    if not successor:
        return change
    return replace(change, note=f"{change.note}; {successor} succeeds {terms.interest}", interest=successor)


def _new_multiplier(terms: Terms, action: CorporateAction) -> Change:
    clause = f"{action.kind.clause}, (c)(2)"
    new = action.multiplier or terms.multiplier
    times = terms.multiplier / new
    if times.denominator == 1:
        note = f"Each contract becomes {times}, with a multiplier of {shown(new):f}"
        return Change(clause, note, terms.deliverable, multiplier=new, contracts=int(times), keeps_root=True)
    note = f"No whole number of contracts at {shown(new):f} equals one, so the class keeps its multiplier"
    return Change(clause, note, terms.deliverable)


def _ended(terms: Terms, action: CorporateAction, next_expiry: date) -> Change:
    clause = action.kind.clause
    value = action.net_amount
    if action.type == "termination" and terms.is_future:
        end = action.ex_date
        note = f"The future ends on {action.ex_date}, at a final settlement price of"
    elif action.type == "reference-eliminated" and terms.kind == "relative-performance-option":
        end = action.maturity or next_expiry
        note = f"No series outlives {end}, and the exercise settlement value is fixed at"
    else:
        return Change(clause, "No adjustment: the paragraph does not cover this kind of contract")
    return Change(clause, f"{note} {shown(value):f}", terms.deliverable, keeps_root=True, final_price=value, ends=end)


def _currency(terms: Terms, action: CorporateAction, rule: ContractsRule) -> Change:
    if action.type != "currency-replacement" or not action.quantity:
        return Change(action.kind.clause, f"No adjustment for {action.kind.about}")
    change = _rescaled(terms, 1 / action.quantity, rule, by_count=False)
    note = f"{action.security} replaces {terms.interest}. {change.note}"
    paragraph = "(a)(2)" if terms.is_future else "(a)(1)"
    return replace(change, clause=f"{action.kind.clause}, {paragraph}", note=note, interest=action.security)


def _rescaled(terms: Terms, scale: Fraction, rule: ContractsRule, by_count: bool) -> Change:
    """Multiplies prices by `scale` and divides the size of a position by it, so that its value is kept.

    With `by_count`, the number of contracts changes in place of the multiplier, if that gives a whole number.
    The caller fills in the clause.
    """
    times = 1 / scale
    divided = f"the {terms.price_name} is divided by {shown(times):f}"
    if times == 1 or (by_count and times.denominator == 1):
        note = f"Each contract becomes {times}, and {divided}"
        return Change("", note, terms.deliverable, contracts=int(times), scale=scale, keeps_root=True)
    multiplier = _rounded_down(terms.multiplier * times, rule)
    note = f"The multiplier becomes {shown(multiplier):f}, and {divided}"
    return Change("", note, terms.deliverable, multiplier=multiplier, scale=scale)


def _rounded_down(multiplier: Fraction, rule: ContractsRule) -> Fraction:
    return floor(multiplier / rule.multiplier_increment) * rule.multiplier_increment

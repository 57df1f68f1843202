"""Rule 2803(c)(1): whether a distribution is ordinary. Where the facts do not settle it, nothing is guessed."""

from typing import NamedTuple

from clearledger.domain.contracts.actions import CorporateAction
from clearledger.domain.contracts.rules import ContractsRule
from clearledger.domain.contracts.ruling import Ruling
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.numbers import percent


class Finding(NamedTuple):
    ordinary: bool
    clause: str
    why: str


def finding_on(ruling: Ruling, rule: ContractsRule) -> Finding | None:
    """Whether the distribution is ordinary, and why. None means that an officer must decide."""
    action = ruling.announcement
    if ruling.choices.ordinary is not None:
        return Finding(ruling.choices.ordinary, "2803(c)(1)(v)", "as the officer determined")
    if action.type in ("capital-gain", "fund-distribution", "interest"):
        return Finding(action.type == "interest", action.kind.clause, f"being {action.kind.about}")
    if action.group == "cash":
        return _by_policy(action, "2803(c)(1)(ii)(A)")
    if action.in_lieu_of_cash:
        return Finding(True, "2803(c)(1)(iii)(B)", "being paid in lieu of an ordinary cash dividend")
    if action.group == "property":
        return Finding(bool(action.ordinary), "2803(c)(1)(i)", "as announced")
    clause = "2803(c)(1)(iii)(A)"
    if action.declared_ratio - 1 > rule.ordinary_stock_dividend:
        return Finding(False, clause, f"being more than {percent(rule.ordinary_stock_dividend)} of the shares")
    if action.ordinary is None and action.frequency == "other-regular":
        return Finding(False, clause, "as only a quarterly stock dividend is")
    return _by_policy(action, clause)


def _by_policy(action: CorporateAction, clause: str) -> Finding | None:
    """Weighs the factors of Rule 2803(c)(1)(i). The issuer's description of a payment never settles it alone."""
    if action.ordinary is not None:
        return Finding(action.ordinary, clause if action.ordinary else "2803(c)(1)(iv)(A)", "as announced")
    if action.frequency == "one-off" and action.described_as in (None, "special"):
        return Finding(False, "2803(c)(1)(iv)(A)", "as its like will not be paid regularly")
    if action.frequency in ("quarterly", "other-regular") and action.described_as != "special":
        moved = f", and {action.described_as}" if action.described_as in ("accelerated", "deferred") else ""
        return Finding(True, clause, f"being paid under a regular policy{moved}")
    return None


def undetermined(action: CorporateAction) -> Refusal:
    factors = []
    if action.described_as:
        factors.append(f"The issuer calls it {action.described_as}.")
    if action.frequency:
        factors.append(f"Its frequency is {action.frequency}.")
    return Refusal(
        Code.NEEDS_DETERMINATION,
        f"Rule 2803(c)(1): the record does not settle whether the {action} is ordinary.",
        f"Determine it: `clearledger contracts adjust --action {action.action} --ordinary yes` (or `no`).",
        factors,
    )

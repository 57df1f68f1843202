"""Rule 2803: which paragraph an action falls under, for one class of stock options or futures."""

from dataclasses import replace
from fractions import Fraction

from clearledger.domain.contracts import distributions
from clearledger.domain.contracts.actions import CorporateAction, per_share
from clearledger.domain.contracts.ordinary import Finding, finding_on, undetermined
from clearledger.domain.contracts.rules import ContractsRule
from clearledger.domain.contracts.ruling import Change, Ruling, StrikeStaysPositive
from clearledger.domain.contracts.splits import split
from clearledger.domain.contracts.terms import STANDARD_UNIT, Terms


def stock_change(
    terms: Terms, ruling: Ruling, rule: ContractsRule, stays_positive: StrikeStaysPositive, outlives_rights: bool
) -> Change | None:
    """What the ruling does to one class. None means that the action does not reach it.

    `outlives_rights` is true of futures that mature too late for distributed rights to be used.
    """
    action = ruling.action
    if action.type == "reported-dividend":
        return distributions.reported(terms, action) if terms.designated else None
    if action.group in ("index", "currency"):
        return None
    new_symbol = action.new_symbol
    if not new_symbol:
        return _general_rule(terms, ruling, rule, stays_positive, outlives_rights)
    renamed = terms.deliverable.renamed(action.underlying, new_symbol)
    if action.group == "property":
        # The underlying is renamed first, since what is distributed may take its old ticker.
        terms = terms.model_copy(update={"deliverable": renamed})
        change = _general_rule(terms, ruling.on(new_symbol), rule, stays_positive, outlives_rights)
    else:
        change = _general_rule(terms, ruling, rule, stays_positive, outlives_rights)
        if change.deliverable is not None:
            change = replace(change, deliverable=change.deliverable.renamed(action.underlying, new_symbol))
    if change.deliverable is None:
        return replace(change, note=f"{change.note}; only the ticker changes", deliverable=renamed, keeps_root=True)
    return change


def _general_rule(
    terms: Terms, ruling: Ruling, rule: ContractsRule, stays_positive: StrikeStaysPositive, outlives_rights: bool
) -> Change:
    action = ruling.action
    if action.type == "rename":
        return Change(action.kind.clause, f"{action.underlying} is renamed {action.new_symbol}")
    if action.type == "payment-in-kind":
        return _citing_tax(replace(distributions.in_kind(terms, action), clause=action.kind.clause), action)
    if action.group in ("unadjusted", "other"):
        return Change(action.kind.clause, f"No adjustment for {action.kind.about}")
    if action.type == "split":
        return split(terms, ruling)
    if action.group == "conversion":
        return _citing_election(_citing_tax(distributions.conversion(terms, action), action), action)
    finding = finding_on(ruling, rule)
    if unadjusted := _no_adjustment(terms, action, rule, finding):
        return unadjusted
    if not finding:
        raise undetermined(action)
    if action.group == "shares":
        change = split(terms, ruling)
    elif action.group == "cash" or action.method == "strike":
        change = distributions.by_value(terms, action, stays_positive)
    elif outlives_rights:
        change = distributions.undelivered(terms, action)
    else:
        change = distributions.in_kind(terms, action)
    if action.group != "property":
        change = replace(change, note=f"{change.note}; not ordinary under {finding.clause}, {finding.why}")
    return _citing_election(_citing_tax(change, action), action)


def _no_adjustment(
    terms: Terms, action: CorporateAction, rule: ContractsRule, finding: Finding | None
) -> Change | None:
    """The finding of no adjustment under Rule 2803(c) or (o), or None if neither paragraph applies."""
    if action.group == "cash" and terms.designated:
        return Change("2803(o)", "No adjustment here: this future follows the dividends that its exchange reports")
    if finding and finding.ordinary:
        change = Change(finding.clause, f"No adjustment: ordinary, {finding.why}")
        if action.alternatives:
            return change.citing("(c)(3)(v)", "holders' choice of form changes nothing")
        return change
    if action.group != "cash" or terms.is_future:
        return None
    amount, threshold, per = _against_threshold(terms, action, rule)
    if amount >= threshold:
        return None
    return Change("2803(c)(2)", f"No adjustment: {per_share(amount)} a {per} is under {per_share(threshold)}")


def _against_threshold(terms: Terms, action: CorporateAction, rule: ContractsRule) -> tuple[Fraction, Fraction, str]:
    """A cash distribution and its threshold, and whether both are for a share or for a contract."""
    amount = action.net_amount
    if rule.threshold_on == "gross" and action.amount:
        amount = action.amount
    if terms.listed_unit > STANDARD_UNIT:
        return amount * terms.deliverable.holding(action.underlying), rule.threshold_per_contract, "contract"
    return amount, rule.threshold_per_share, "share"


def is_under_threshold(terms: Terms, ruling: Ruling, rule: ContractsRule) -> bool:
    """Whether the general rule leaves the class unadjusted on the ex-date under Rule 2803(c)(2)."""
    ticker = terms.spelling_of(ruling.action.underlying)
    if not ticker or ruling.action.group != "cash":
        return False
    if terms.is_future or terms.interest or terms.designated:
        return False
    finding = finding_on(ruling, rule)
    if finding and finding.ordinary:
        return False
    amount, threshold, _ = _against_threshold(terms, ruling.on(ticker).action, rule)
    return amount < threshold


def _citing_tax(change: Change, action: CorporateAction) -> Change:
    if not action.withholding:
        return change
    return change.citing("(l)", "a ruling exempts US holders from tax" if action.exempt else "net of withholding tax")


def _citing_election(change: Change, action: CorporateAction) -> Change:
    if not action.alternatives:
        return change
    return change.citing("(i)", f"as for a holder who makes no election among {action.alternatives}")

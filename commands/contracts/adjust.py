"""Determining what an action does to contracts under the general rules."""

from collections.abc import Iterator
from typing import Annotated

from clearledger.commands import fields
from clearledger.commands.command import Command, Result
from clearledger.commands.context import Context
from clearledger.commands.contracts.recording import Determination, family_of
from clearledger.domain.access.roles import ADJUSTERS
from clearledger.domain.contracts.actions import CorporateAction, Method
from clearledger.domain.contracts.roots import Root
from clearledger.domain.contracts.rules import ContractsRule
from clearledger.domain.contracts.ruling import Choices, Ruling
from clearledger.domain.contracts.stock import is_under_threshold
from clearledger.domain.contracts.symbols import root_of
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.wording import count, listing
from clearledger.projections.contracts.chain import first_ruling


class Adjust(Command):
    """Determine what an action does to every class that it reaches. Preview it with `show notice`, or --dry-run.

    "No adjustment" is recorded too, with its clause. Later actions that depend on this one are determined again.
    """

    name = "contracts adjust"
    roles = ADJUSTERS
    clause = "2801"
    example = "--action isrg-2021-3for1"

    action: fields.Id
    """The action's id in its actions file."""
    ordinary: fields.YesNo | None = None
    """Your determination of whether the distribution is ordinary."""
    method: Annotated[Method, *fields.one_of(Method)] | None = None
    """Whether a distribution cuts the strike or joins the deliverable."""
    root: fields.Root | None = None
    """The adjusted root, in place of the lowest free digit."""
    roots: fields.Roots | None = None
    """The same for each of several classes, such as XYZ=NEW1,XYZ1=NEW2."""
    maturity: fields.Date | None = None
    """When a future that becomes all cash matures, or options on an index that has lost its security expire."""
    share_price: fields.Price | None = None
    """The share price after a split, to make good a lost fraction under 2803(h)(4)."""
    factors: fields.Factors | None = None
    """The factors of 2801(b) that you weighed."""
    last: bool = False
    """Apply it after the other actions with its ex-date, even if it was determined before them."""
    reason: fields.Text | None = None
    """Needed to replace an earlier determination. Give again any of the options above that should stay."""

    def run(self, context: Context) -> Result:
        family = family_of(context, self.action)
        ruling = first_ruling(family, self.action, context.log.position)
        before = ruling.choices
        chosen = {name: getattr(self, name) for name in Choices.model_fields if getattr(self, name) is not None}
        kept = Choices() if self.reason else before
        ruling = ruling.model_copy(update={"choices": kept.model_copy(update=chosen)})
        others = [e.event.ruling for key, e in family.standing.items() if key.action != self.action]
        same_day = [each for each in others if each.stage == "ex-date" and each.effective == ruling.effective]
        if self.last and any(each.order > ruling.order for each in same_day):
            ruling = ruling.model_copy(update={"sequence": context.log.position})
        _require_possible(ruling, [each.announcement for each in same_day])
        determination = Determination(context, family, ruling)
        self._require_roots_used(determination)
        result = determination.record(self.reason)
        if context.positions:
            context.notes += _remarks(determination, before, [each.announcement for each in same_day])
        return result

    def _require_roots_used(self, determination: Determination) -> None:
        moves = [(each.before.root, each.after.root) for each in determination.asked.outcomes if each.after]
        unused = []
        for old, new in self.roots or ():
            if not any(before == old and after.endswith(new) for before, after in moves):
                unused.append(new)
        if self.root and not any(after.endswith(self.root) for _, after in moves):
            unused.append(self.root)
        if unused:
            cause = f"No class that {self.action} adjusts can become {listing(unused)}."
            raise Refusal(Code.IMPOSSIBLE_TERMS, cause, "Leave that root out, or name its class as in --roots OLD=NEW.")


def _require_possible(ruling: Ruling, same_day: list[CorporateAction]) -> None:
    action = ruling.action
    choices = ruling.choices
    problems = [f"{name} {problem}." for name, problem in action.problems()]
    if choices.ordinary and "ordinary" not in action.kind.may:
        problems.append(f"ordinary has no meaning for this {action.type}.")
    if choices.share_price is not None and (action.group != "shares" or action.ratio <= 1):
        problems.append("share_price has a meaning only for a forward split or a stock dividend.")
    if problems:
        raise Refusal(Code.IMPOSSIBLE_TERMS, f"That cannot apply to the {action}.", "Check the options.", problems)
    reports = [each for each in _similar_actions(action, same_day) if not each.reported_too_late]
    if action.type == "reported-dividend" and reports and not (action.cancelled or action.reported_too_late):
        raise Refusal(
            Code.ALREADY_DECIDED,
            f"Rule 2803(o): {reports[0].action} already gives the aggregate dividend for {action.ex_date}.",
            f"Import the new amount under the id {reports[0].action} with --correct, and determine that again.",
        )


def _similar_actions(action: CorporateAction, same_day: list[CorporateAction]) -> list[CorporateAction]:
    """Returns the day's other actions of the same type on the same underlying. All cash actions are one type."""

    def kind(each: CorporateAction) -> tuple[str, str]:
        if each.group == "cash":
            return each.underlying, "cash"
        return each.underlying, each.type

    return [each for each in same_day if kind(each) == kind(action) and not each.cancelled]


def _remarks(determination: Determination, before: Choices, same_day: list[CorporateAction]) -> Iterator[str]:
    ruling = determination.ruling
    outcomes = determination.asked.outcomes
    action = ruling.action
    if not outcomes and not action.cancelled:
        yield f"No series outstanding on {ruling.effective} is reached by a {action.type} on {action.underlying}."
    lapsed = [name for name, value in before if value is not None and getattr(ruling.choices, name) is None]
    if lapsed:
        yield f"The earlier choice of {listing(lapsed)} no longer applies."
    if ruling.exceptions:
        yield f"It keeps {count(len(ruling.exceptions), 'exception')}. See `contracts withdraw-exception`."
    others = _similar_actions(action, same_day)
    if others and _misses_threshold(determination):
        yield f"{others[0].action} has the same ex-date. If the two are one distribution, enter them as one action."
    if action.type == "rights" and not action.expires and any(each.before.is_future for each in outcomes):
        yield "The action has no `expires`, so every future is taken to deliver the rights. See Rule 2803(d)(5)."
    if action.fractions not in (None, "drop") and action.group == "shares" and action.ratio > 1:
        yield "Rule 2803(h)(3) rounds a forward split down, with no cash in lieu. See --share-price."
    if not action.is_consolidation:
        yield from _root_remarks(determination)
    if action.announced and action.announced > action.ex_date and not action.reported_too_late:
        yield f"It was announced after its ex-date. Terms change from {action.ex_date} all the same."


def _misses_threshold(determination: Determination) -> bool:
    ruling = determination.ruling
    rule = determination.context.facts.rules.on(ContractsRule, ruling.effective)
    unadjusted = [each.before for each in determination.asked.outcomes if each.after is None and each.scope is None]
    return any(is_under_threshold(terms, ruling, rule) for terms in unadjusted)


def _root_remarks(determination: Determination) -> Iterator[str]:
    action = determination.ruling.action
    ticker = action.new_ticker
    for outcome in determination.asked.outcomes:
        before = outcome.before
        after = outcome.after
        if not after:
            continue
        if before.root == after.root:
            root = Root.of(before)
            is_left_behind = ticker and root.stem == root_of(action.underlying) != root_of(ticker)
            if is_left_behind and not (action.new_symbol or root.is_standard or root.future):
                yield (
                    f"{before.root} is adjusted already, and keeps its root. To move it, give --roots {before.root}=..."
                )
            continue
        for entry in determination.family.listings:
            listed = entry.event
            live = listed.columns.integers("expiration").max() >= action.ex_date.toordinal()
            if live and listed.terms.root == after.root and str(listed.terms) != str(after):
                yield f"A class is also listed as {listed.terms}. If that is not this one, give another --root."

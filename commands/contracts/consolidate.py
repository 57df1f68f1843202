"""Putting a class under the root of another that has the same terms."""

from collections import Counter
from collections.abc import Iterable, Iterator

from clearledger.commands import fields
from clearledger.commands.command import Command, Result
from clearledger.commands.context import Context
from clearledger.commands.contracts.recording import Determination, family_of
from clearledger.domain.access.roles import ADJUSTERS
from clearledger.domain.contracts.actions import CorporateAction
from clearledger.domain.contracts.consolidation import classes_on, obstacles
from clearledger.domain.contracts.events import ActionAnnounced, ContractsDetermined, symbol_subject
from clearledger.domain.contracts.ruling import Ruling, RulingKey
from clearledger.domain.contracts.terms import Series
from clearledger.domain.refusal import Code, Refusal, suggestion
from clearledger.domain.values.wording import count
from clearledger.projections.contracts.chain import first_ruling
from clearledger.projections.contracts.family import Family, adjusted


class Consolidate(Command):
    """Put a class under the root of another that has come to have the same terms. Its FLEX classes follow it.

    It is recorded as an action, so `show notice` describes it and `contracts cancel` undoes it.
    """

    name = "contracts consolidate"
    roles = ADJUSTERS
    clause = "2801"
    example = '--root 2QQQ --into QQQ --effective 2024-01-02 --reason "They have the same terms"'

    root: fields.Root
    """The class that gives up its root."""
    into: fields.Root
    """The root that it goes under."""
    effective: fields.Date
    """Its first day under that root."""
    reason: fields.Text
    """Why."""

    def run(self, context: Context) -> Result:
        if self.root == self.into:
            raise Refusal(Code.BAD_VALUE, f"{self.root} cannot go into itself.", "Give another root with --into.")
        name = f"{self.root}-into-{self.into}-{self.effective}".lower()
        family = Family.of(context.log, [symbol_subject(self.root), symbol_subject(self.into)])
        done = self._done_by_another(family, name)
        if done:
            return Result(f"{self.root} is under {self.into} already, by {done.ruling.key.action}.")
        action = CorporateAction(
            action=name, type="consolidation", underlying=self.root, security=self.into, ex_date=self.effective
        )
        held = context.log.latest(ActionAnnounced, stream=f"action/{name}")
        context.state(ActionAnnounced(announcement=action), held, self.reason)
        family = family_of(context, name)
        ruling = first_ruling(family, name, context.log.position)
        earlier = [entry.event for entry in family.standing.values() if entry.event.ruling.order < ruling.order]
        book = adjusted(family.as_listed(), earlier)
        try:
            self._require_same_terms(book.values(), earlier, ruling)
        except Refusal as refusal:
            raise _naming_actions_left_out(refusal, family, ruling) from None
        determination = Determination(context, family, ruling)
        result = determination.record(self.reason)
        if context.positions:
            determination.asked.apply_to(book)
            context.notes += _remarks(determination.asked, book)
        return result

    def _done_by_another(self, family: Family, name: str) -> ContractsDetermined | None:
        """The consolidation that has made this move on this day already, as a FLEX class follows its standard class."""
        for entry in family.standing.values():
            ruling = entry.event.ruling
            is_another = ruling.announcement.is_consolidation and ruling.key.action != name
            if is_another and ruling.effective == self.effective and _moves(entry.event).get(self.root) == self.into:
                return entry.event
        return None

    def _require_same_terms(self, book: Iterable[Series], earlier: list[ContractsDetermined], ruling: Ruling) -> None:
        day = ruling.effective
        # Like any other change, it leaves alone a series that is first listed on the day.
        series = [each for each in book if each.terms.root != self.root or each.is_outstanding_on(day)]
        classes = classes_on(day, series)
        for root in (self.root, self.into):
            if root not in classes:
                raise self._no_class(root, classes, earlier)
        found = obstacles(self.root, self.into, classes)
        if found:
            raise Refusal(
                Code.IMPOSSIBLE_TERMS,
                f"{self.root} and {self.into} do not have the same terms on {day}. {'. '.join(found)}.",
                "Check the roots and the date, and see `clearledger show due` for a fraction that awaits its price.",
            )

    def _no_class(self, root: str, live: Iterable[str], earlier: list[ContractsDetermined]) -> Refusal:
        cause = f"No series outstanding on {self.effective} has the root {root}."
        for determined in reversed(earlier):
            moved_to = _moves(determined).get(root, root)
            if moved_to != root:
                ruling = determined.ruling
                cause += f" It became {moved_to} on {ruling.effective}, by {ruling.key.action}."
                fix = f"If that was a mistake, run `clearledger contracts cancel --action {ruling.key.action} ...`."
                return Refusal(Code.NOT_FOUND, cause, f"Check the root and the date. {fix}")
        fix = f"Check the root and the date with `clearledger show terms --as-of {self.effective}`."
        return Refusal(Code.NOT_FOUND, cause + suggestion(root, set(live)), fix)


def _naming_actions_left_out(refusal: Refusal, family: Family, ruling: Ruling) -> Refusal:
    """The likeliest cause of a refusal is an earlier action that is not determined as it is now announced."""
    announced = [entry.event.announcement for entry in family.announcements.values()]
    for action in sorted(announced, key=lambda each: each.ex_date):
        if action.action == ruling.key.action or action.ex_date > ruling.effective:
            continue
        command = f"clearledger contracts adjust --action {action.action}"
        standing = family.standing.get(RulingKey(action.action))
        if not standing and not action.cancelled:
            fix = f"{action.action} is not determined. First run `{command}`."
            return Refusal(refusal.code, refusal.cause, fix)
        if standing and standing.event.ruling.announcement != action:
            fix = f"{action.action} has been amended. First run `{command} --reason ...`."
            return Refusal(refusal.code, refusal.cause, fix)
    return refusal


def _moves(determined: ContractsDetermined) -> dict[str, str]:
    return {each.before.root: each.after.root for each in determined.outcomes if each.after}


def _remarks(determined: ContractsDetermined, book: dict[str, Series]) -> Iterator[str]:
    day = determined.ruling.effective
    live = Counter((each.symbol, each.expiration) for each in book.values() if each.is_live_on(day))
    moved = [book[identity] for identity, *_ in determined.changes()]
    shared = [each.symbol for each in moved if live[each.symbol, each.expiration] > 1]
    if shared:
        yield (
            f"{count(len(shared), 'series', 'series')} will share a symbol with another, such as '{shared[0]}'. "
            "Each keeps its own row and lineage."
        )
    yield f"It is recorded as the action {determined.ruling.key.action}."

"""Records a determination, along with any later determinations that it changes."""

from clearledger.commands.command import Result
from clearledger.commands.context import Context, already_decided
from clearledger.domain.contracts.events import ContractsDetermined
from clearledger.domain.contracts.ruling import Ruling, RulingKey
from clearledger.domain.events import Entry, subject
from clearledger.domain.refusal import Code, Refusal
from clearledger.projections.contracts.chain import determinations, outdated
from clearledger.projections.contracts.family import Family, announcement_of
from clearledger.projections.figures import differences
from clearledger.projections.subject import FigureChange
from clearledger.projections.view import Row


def family_of(context: Context, action: str) -> Family:
    announcement_of(context.log, action)
    return Family.of(context.log, [subject("action", action)])


class Determination:
    """The calculated outcome of a ruling, which a command may check before it is recorded."""

    def __init__(self, context: Context, family: Family, ruling: Ruling) -> None:
        self.context = context
        self.family = family
        self.ruling = ruling
        self.made = list(determinations(context.facts, family, [ruling]))
        self.asked = next(each for each in self.made if each.ruling.key == ruling.key)

    def record(self, reason: str | None) -> Result:
        context = self.context
        action = self.ruling.key.action
        before = len(self.context.positions)
        for determined in self.made:
            standing = self.family.standing.get(determined.ruling.key)
            if standing and determined.same_outcome(standing.event):
                continue
            if determined is self.asked:
                if standing and not reason:
                    raise already_decided(standing)
                context.record(determined, reason=reason)
            elif standing:
                context.record(determined, reason=f"Follows from the determination of {action}")
                context.notes.append(f"A later determination changed with it. {_described(determined)}.")
            else:
                context.record(determined, reason=reason)
        if len(context.positions) > before:
            self._check_order()
        own = [each for each in self.made if each.ruling.key.action == action]
        return Result(f"{self.asked.describe()}.", [row for each in own for row in _class_rows(each)])

    def _check_order(self) -> None:
        """Terms must not be built on a determination that is known to have missed some series."""
        ruling = self.ruling
        family = self.family
        earlier = {key.action for key, entry in family.standing.items() if entry.event.ruling.order < ruling.order}
        earlier.discard(ruling.key.action)
        stale = [each for each in outdated(self.context.facts, family) if each in earlier]
        if stale:
            raise Refusal(
                Code.OUT_OF_ORDER,
                f"Rule 2803(g): series or prices from before {stale[0]} were recorded after it was determined.",
                f"First run `clearledger contracts adjust --action {stale[0]} --reason ...`.",
            )
        for entry in family.announcements.values():
            action = entry.event.announcement
            # A consolidation names roots, so any action of the family may bear on it.
            is_related = action.underlying == ruling.action.underlying or ruling.action.is_consolidation
            before = is_related and action.ex_date < ruling.effective
            if before and not action.cancelled and RulingKey(action.action) not in family.standing:
                note = f"{action.action} comes earlier, and is not determined. These terms leave it out."
                self.context.notes.append(note)


def determine_again(context: Context, entry: Entry[ContractsDetermined], reason: str) -> list[FigureChange]:
    """For `redecide`: makes one determination again, on those before it as they now stand."""
    ruling = entry.event.ruling
    family = Family.of(context.log, [subject("action", ruling.key.action)])
    again = next(each for each in determinations(context.facts, family, [ruling]) if each.ruling.key == ruling.key)
    changes = differences(entry.event, again)
    if changes:
        context.record(again, reason=reason)
    return changes


def _described(determined: ContractsDetermined) -> str:
    """A consolidation that no longer holds says why."""
    if determined.ruling.announcement.is_consolidation and determined.outcomes and not determined.outcomes[0].after:
        return f"{determined.describe()}. {determined.outcomes[0].note}"
    return determined.describe()


def _class_rows(determined: ContractsDetermined) -> list[Row]:
    return [
        {
            "effective": determined.ruling.effective,
            "root": outcome.before.root,
            "series": outcome.series,
            "new_root": (outcome.after or outcome.before).root,
            "deliverable": (outcome.after or outcome.before).components(),
            "clause": outcome.clause,
            "note": outcome.note,
        }
        for outcome in determined.outcomes
    ]

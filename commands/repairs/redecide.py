"""Dealing with decisions that are out of date: making them again, or letting one stand."""

from collections.abc import Iterable

from clearledger.commands import fields
from clearledger.commands.command import Command, Result
from clearledger.commands.context import Context
from clearledger.commands.due_before import out_of_date_now
from clearledger.commands.group import record_again
from clearledger.commands.repair_roles import require_authority, roles_for, roles_in_force
from clearledger.commands.subjects import all_groups
from clearledger.domain.access.roles import ADJUSTERS
from clearledger.domain.events import Decision, Entry
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.repairs.events import DecisionUpheld
from clearledger.domain.values.times import day_of
from clearledger.domain.values.wording import count, listing
from clearledger.projections.access.users import grants
from clearledger.projections.log import entry_at
from clearledger.projections.restatement import Restatement, change_rows
from clearledger.projections.restater import Restater
from clearledger.projections.subject import REDECIDE
from clearledger.projections.view import Row

# Deciding one thing again can show that another is out of date, but only so many times.
MOST_ROUNDS = 5


class Redecide(Command):
    """Decide again, in order, every calculated decision that is out of date. All of it is recorded, or none.

    It never issues or cancels a call. --dry-run shows each figure that would change.
    """

    name = "redecide"
    roles = ADJUSTERS
    example = '--reason "A shortfall was corrected" --dry-run'

    reason: fields.Text
    """What was corrected."""

    def run(self, context: Context) -> Result:
        rows: list[Row] = []
        tried: set[int] = set()
        for _ in range(MOST_ROUNDS):
            due = out_of_date_now(context)
            ready = [each for each, command in due if command == REDECIDE and _may_decide(context, each)]
            ready = [each for each in ready if each.entry.position not in tried and not each.refusal]
            if not ready:
                break
            for restatement in ready:
                tried.add(restatement.entry.position)
                rows += self._decide_again(context, restatement.entry)
        _tell_what_is_left(context, due)
        made = {row["position"] for row in rows}
        if not context.positions:
            return Result("No decision is made again.")
        return Result(f"{count(len(made), 'decision')} made again.", _with_members(context, rows))

    def _decide_again(self, context: Context, entry: Entry[Decision]) -> list[Row]:
        event = type(entry.event)
        own = [group.redecisions[event] for group in all_groups() if event in group.redecisions]
        redecide = own[0] if own else record_again
        try:
            return list(change_rows(entry, redecide(context, entry, self.reason)))
        except Refusal as refusal:
            raise refusal.at(f"Deciding position {entry.position} again") from None


def _may_decide(context: Context, restatement: Restatement) -> bool:
    held = {role for _, role in grants(context.log, context.request.actor)}
    return bool(held & roles_for(restatement.entry, roles_in_force(context)))


def _tell_what_is_left(context: Context, left: Iterable[tuple[Restatement, str]]) -> None:
    for restatement, command in left:
        position = restatement.entry.position
        uphold = f"let it stand with `clearledger uphold --position {position} --reason ...`"
        retract = f"take it back with `clearledger retract --position {position} --reason ...`"
        refusal = restatement.refusal
        if refusal and not context.positions and command == REDECIDE:
            cause = f"Position {position} is out of date, and cannot be made again. {refusal.cause}"
            raise Refusal(refusal.code, cause, f"{refusal.fix} Or {retract}, or {uphold}.")
        if refusal:
            context.notes.append(
                f"Position {position} cannot be made again. {refusal.cause} Mend that, {retract}, or {uphold}."
            )
        elif command != REDECIDE:
            what = restatement.entry.event.describe()
            context.notes.append(f"An officer must deal with {what}. Run `clearledger {command}`, or {uphold}.")
        else:
            roles = listing(sorted(roles_for(restatement.entry, roles_in_force(context))), "or")
            context.notes.append(f"Position {position} is still out of date. Deciding it needs the role {roles}.")


def _with_members(context: Context, rows: list[Row]) -> list[Row]:
    """Says whose each figure is, where it is one member's or one account's."""
    facts = context.facts
    owners = {name: account.member for name, account in facts.accounts.on(day_of(context.now)).by_id.items()}
    owners |= {member: member for member in facts.members.rows}
    return [row | {"member": owners.get(row["of"])} for row in rows]


class Uphold(Command):
    """Let a decision that is out of date stand as it is, until something more changes."""

    name = "uphold"
    roles = ADJUSTERS
    example = '--position 833 --reason "The difference is too small to bill"'

    position: fields.Count
    """The decision's position, as `show due` gives it."""
    reason: fields.Text
    """Why it may stand."""

    def run(self, context: Context) -> Result:
        entry = entry_at(context.log, self.position)
        restatements = Restater(context.facts, None).restatements()
        restatement = next((each for each in restatements if each.entry.position == self.position), None)
        if not restatement:
            cause = f"Position {self.position} is not a decision that is out of date: {entry.event.describe()}."
            raise Refusal(Code.NOT_FOUND, cause, "See those that are with `clearledger show restatements`.")
        require_authority(context, entry, "upholding")
        upheld = DecisionUpheld(
            position=self.position, what=entry.event.describe(), tags=(), against=restatement.digest
        )
        if not restatement.upheld:
            context.record(upheld, reason=self.reason)
        return Result(f"{upheld.describe()}.", list(change_rows(restatement.entry, restatement.changes)))

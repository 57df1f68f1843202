"""Taking back any entry."""

from clearledger.commands import fields
from clearledger.commands.authority import require_role
from clearledger.commands.command import Command, Result
from clearledger.commands.context import Context
from clearledger.commands.due_before import DueBefore
from clearledger.commands.repair_roles import require_authority, roles_for, roles_in_force
from clearledger.commands.repairs.chains import chain_of_approval, companions, steps_without_a_person
from clearledger.commands.repairs.supposing import supposing
from clearledger.commands.retraction import (
    how_retracted,
    require_consistent,
    retraction_of,
)
from clearledger.domain.access.roles import STAFF, Role
from clearledger.domain.events import Entry, Event
from clearledger.domain.repairs.events import EntryRetracted, RetractionRequested
from clearledger.domain.values.wording import listing
from clearledger.projections.log import Log, entry_at
from clearledger.projections.repairs.due import open_requests
from clearledger.projections.subject import ApprovalChain
from clearledger.projections.view import Row

_ByPosition = dict[int, EntryRetracted]


class Retract(Command):
    """Take back a fact, an officer's entry, a decision, a call or a payment. Nothing is erased.

    It needs a role that the entry itself needed. An approved override or an adopted rule is taken back once
    a different person in each role of its approval has run this. To put an entry back, retract its retraction.
    --dry-run lists what would fall out of date.
    """

    name = "retract"
    roles = tuple(role for role in STAFF if role != Role.AUDITOR)
    example = '--position 852 --reason "The exposure was keyed wrongly" --dry-run'

    position: fields.Positions
    """Its position, as `history` shows it. Give several with commas between."""
    reason: fields.Text
    """What was wrong."""

    def run(self, context: Context) -> Result:
        log = context.log
        entries = {}
        for position in self.position:
            entry = _asked_for(log, entry_at(log, position))
            entries[entry.position] = entry
        before = DueBefore.of(context)
        retractions: _ByPosition = {}
        waiting: _ByPosition = {}
        messages = [self._consider(context, log, entry, retractions, waiting) for entry in entries.values()]
        context.record(*retractions.values(), reason=self.reason)
        require_consistent(context, retractions.values())
        for each in retractions.values():
            if each.along_with:
                context.notes.append(f"Position {each.position} goes with it: {each.what}.")
        rows = before.report_changes(context) if retractions else []
        if waiting:
            rows = _once_all_agree(context, waiting, before)
        return Result(" ".join(messages), rows)

    def _consider(
        self, context: Context, log: Log, entry: Entry[Event], retractions: _ByPosition, waiting: _ByPosition
    ) -> str:
        """Adds the entry's retractions, to `waiting` if they need other people too. Returns what to tell of it."""
        how = how_retracted(entry)
        if log.retractions.hides(entry.position):
            return f"Position {entry.position} is retracted already."
        chain = chain_of_approval(log, entry)
        who_is_missing = None
        if chain:
            who_is_missing = self._request(context, entry, chain)
        else:
            require_authority(context, entry)
        found = waiting if who_is_missing else retractions
        found[entry.position] = retraction_of(entry)
        for each in companions(log, entry, how, chain):
            found.setdefault(each.position, retraction_of(each, along_with=entry.position))
        return who_is_missing or f"{found[entry.position].describe()}."

    def _request(self, context: Context, entry: Entry[Event], chain: ApprovalChain) -> str | None:
        """Records the actor's part in undoing an approval. Returns None once everyone has taken theirs."""
        log = context.log
        roles = roles_in_force(context)
        accepted = sorted({role for step in chain.steps for role in roles_for(step, roles)})
        require_role(context, f"retracting position {entry.position}", [Role(role) for role in accepted], None)
        requests = open_requests(log).get(entry.position, [])
        people = [request.envelope.actor for request in requests]
        for earlier in requests:
            if earlier.envelope.actor != context.request.actor:
                context.require_separation(earlier)
        missing = steps_without_a_person(log, chain, [*people, context.request.actor], roles)
        if not missing:
            return None
        if len(missing) < len(steps_without_a_person(log, chain, people, roles)):
            request = RetractionRequested(position=entry.position, what=entry.event.describe(), tags=())
            context.record(request, reason=self.reason)
        others = listing(
            f"another person with the role {listing(sorted(roles_for(step, roles)), 'or')}" for step in missing
        )
        return (
            f"Position {entry.position} took several people to approve, so nothing changes yet. "
            f"It is retracted once {others} {'has' if len(missing) == 1 else 'have'} run this too."
        )


def _once_all_agree(context: Context, waiting: _ByPosition, before: DueBefore) -> list[Row]:
    """Each person in a chain sees what would follow, and nobody is asked to agree to what would be refused."""
    supposed = supposing(context, waiting.values())
    require_consistent(supposed, waiting.values())
    rows = before.report_changes(supposed)
    if rows:
        context.notes.append("These figures will be out of date once everyone has agreed.")
    return rows


def _asked_for(log: Log, entry: Entry[Event]) -> Entry[Event]:
    """Any step of a completed approval stands for the approval, and so does the retraction of any step."""
    chain = chain_of_approval(log, entry)
    if not chain or log.retractions.hides(entry.position):
        return entry
    if not isinstance(entry.event, EntryRetracted):
        return chain.steps[-1]
    together = log.retractions.run_of(entry.position)
    return next((each for each in together if each.event.position == entry.event.along_with), entry)

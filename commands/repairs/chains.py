"""What is retracted together, and the people that undoing an approval takes. `retract` and `verify` share this."""

from collections.abc import Iterable
from itertools import permutations

from clearledger.commands.repair_roles import Roles, roles_for
from clearledger.commands.retraction import how_retracted
from clearledger.domain.events import Entry, Event
from clearledger.domain.repairs.events import EntryRetracted
from clearledger.projections.access.users import grants
from clearledger.projections.log import Log
from clearledger.projections.subject import ApprovalChain, Retractable
from clearledger.projections.subjects import event_kinds


def chain_of_approval(log: Log, entry: Entry[Event]) -> ApprovalChain | None:
    """The completed approval that retracting the entry would undo, or put back."""
    while isinstance(entry.event, EntryRetracted):
        # A chain is retracted in one run of events, so it was whole just before that run.
        log = before_its_run(log, entry)
        entry = log.entry(entry.event.position)
    how = event_kinds()[type(entry.event)].retraction
    if isinstance(how, Retractable) and how.approval_chain:
        return how.approval_chain(log, entry)
    return None


def before_its_run(log: Log, retraction: Entry[Event]) -> Log:
    return log.at(log.retractions.run_of(retraction.position)[0].position - 1)


def steps_without_a_person(
    log: Log, chain: ApprovalChain, people: Iterable[str], roles_by_command: Roles
) -> list[Entry[Event]]:
    """The fewest steps that are left when each person stands for one step whose role they hold."""
    by_name = {person.casefold(): person for person in people}
    held = [{str(role) for _, role in grants(log, person)} for person in by_name.values()]
    nobody: list[set[str]] = [set() for _ in chain.steps]
    needed = [roles_for(step, roles_by_command) for step in chain.steps]
    choices = []
    for chosen in permutations([*held, *nobody], len(needed)):
        choices.append([step for step, roles, own in zip(chain.steps, needed, chosen, strict=True) if not roles & own])
    return min(choices, key=len)


def companions(log: Log, entry: Entry[Event], how: Retractable, chain: ApprovalChain | None) -> list[Entry[Event]]:
    """The other entries that are retracted with this one."""
    if isinstance(entry.event, EntryRetracted):
        together = log.retractions.run_of(entry.position)
        found: list[Entry[Event]] = [each for each in together if each.event.along_with == entry.event.position]
    elif chain:
        found = [*chain.steps, *chain.results]
    else:
        found = list(how.goes_with_it(log, entry))
        for each in list(found):
            found += how_retracted(each).goes_with_it(log, each)
    distinct = {each.position: each for each in found if each.position != entry.position}
    return [each for position, each in sorted(distinct.items()) if not log.retractions.hides(position)]

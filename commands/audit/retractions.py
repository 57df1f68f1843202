"""Checks that each retraction on record is one that the command would have allowed."""

from clearledger.commands.repair_roles import authority_of, is_anothers_request, roles_for
from clearledger.commands.repairs.chains import before_its_run, chain_of_approval, companions, steps_without_a_person
from clearledger.commands.retraction import how_retracted
from clearledger.domain.access.release import ReleaseRecorded
from clearledger.domain.events import Entry
from clearledger.domain.refusal import Refusal
from clearledger.domain.repairs.events import EntryRetracted
from clearledger.projections.access.users import grants
from clearledger.projections.log import Log
from clearledger.projections.repairs.due import open_requests


def retraction_fault(log: Log, entry: Entry[EntryRetracted]) -> str | None:
    """Why a retraction on record could not have been made by the command."""
    retraction = entry.event
    if not 0 < retraction.position < entry.position:
        return f"It retracts position {retraction.position}, which did not come before it."
    target = log.entry(retraction.position)
    if (retraction.of_kind, retraction.dated) != (target.envelope.kind, target.envelope.effective):
        return f"It gives another kind or time than position {target.position} has."
    before = before_its_run(log, entry)
    asked_for = log.entry(retraction.along_with or retraction.position)
    try:
        how = how_retracted(asked_for)
        how_retracted(target)
    except Refusal as refusal:
        return refusal.cause
    release = log.at(entry.position).latest(ReleaseRecorded)
    roles = release.event.roles if release else {}
    chain = chain_of_approval(before, asked_for)
    if retraction.along_with and target.position not in [e.position for e in companions(before, asked_for, how, chain)]:
        return f"Position {target.position} does not go with position {asked_for.position}."
    together = [each.event for each in log.retractions.run_of(entry.position)]
    if asked_for.position not in [each.position for each in together if not each.along_with]:
        return f"It goes with position {asked_for.position}, which was not retracted."
    actor = entry.envelope.actor
    if chain:
        requests = open_requests(before).get(asked_for.position, [])
        if steps_without_a_person(before, chain, [actor, *(each.envelope.actor for each in requests)], roles):
            return "It undoes an approval without everyone whom the approval needed."
    elif is_anothers_request(authority_of(log, asked_for), actor):
        return f"{actor} did not make the request that it withdraws or puts back."
    elif not roles_for(authority_of(log, asked_for), roles) & {role for _, role in grants(before, actor)}:
        return f"{actor} held no role that position {asked_for.position} needed."
    return None

"""Recording retractions, and checking that the ledger still makes sense without what they take back."""

from collections.abc import Iterable, Iterator
from itertools import islice

from clearledger.commands.context import Context
from clearledger.commands.due_before import MOST_LISTED
from clearledger.domain.events import Entry, Event
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.repairs.events import EntryRetracted
from clearledger.projections.facts import Facts
from clearledger.projections.log import Log
from clearledger.projections.subject import NotRetractable, Retractable
from clearledger.projections.subjects import event_kinds, event_types
from clearledger.projections.task import command_line


def retraction_of(entry: Entry[Event], along_with: int | None = None) -> EntryRetracted:
    return EntryRetracted(
        position=entry.position,
        what=entry.event.describe(),
        tags=tuple(sorted(entry.event.subjects())),
        of_kind=entry.event.kind,
        dated=entry.envelope.effective,
        along_with=along_with,
    )


def how_retracted(entry: Entry[Event]) -> Retractable:
    """Refuses an entry that cannot be retracted."""
    how = event_kinds()[type(entry.event)].retraction
    cause = f"Position {entry.position} cannot be retracted: {entry.event.describe()}."
    if isinstance(how, NotRetractable):
        raise Refusal(Code.NOT_RETRACTABLE, cause, how.instead)
    if entry.envelope.command == "init":
        fix = "It is part of the ledger's opening. To change a rule, propose another with `clearledger rules propose`."
        raise Refusal(Code.NOT_RETRACTABLE, cause, fix)
    return how


def require_consistent(context: Context, recorded: Iterable[EntryRetracted]) -> None:
    """Runs after all of a command's retractions, so that entries which rest on each other can go together."""
    log = context.log
    for retraction in recorded:
        first = log.retractions.first(retraction)
        entry = log.entry(first.position)
        if any(each.event == first for each in log.retractions.of(first.position)):
            _require_nothing_rests_on(context.facts, entry)
        else:
            _require_fit_to_put_back(context.facts, entry, retraction)


def _require_nothing_rests_on(facts: Facts, entry: Entry[Event]) -> None:
    resting = list(islice(how_retracted(entry).rests_on_it(facts, entry), MOST_LISTED + 1))
    if not resting:
        return
    details = [f"position {each.position}: {each.event.describe()}" for each in resting[:MOST_LISTED]]
    if len(resting) > MOST_LISTED:
        details.append("and more")
    raise Refusal(
        Code.STILL_NEEDED,
        f"Other entries rest on position {entry.position}: {entry.event.describe()}.",
        "If they are mistaken too, retract them first, or name them all in one --position. "
        f"If they are not, {how_retracted(entry).otherwise}.",
        details,
    )


def _require_fit_to_put_back(facts: Facts, entry: Entry[Event], undoing: EntryRetracted) -> None:
    log = facts.log
    cause = f"Position {entry.position} cannot be put back: {entry.event.describe()}."
    for rival in how_retracted(entry).in_its_place(log, entry):
        if rival.position > undoing.position:
            fix = f"Position {rival.position} has been recorded in its place. Retract that first, or leave it."
            raise Refusal(Code.CONTRADICTION, cause, fix)
    for position in _still_retracted(log):
        retracted = log.entry(position)
        if any(each.position == entry.position for each in how_retracted(retracted).rests_on_it(facts, retracted)):
            retraction = log.retractions.of(position)[0].position
            command = command_line("retract", position=retraction, reason="...")
            fix = f"It rests on position {position}, which is retracted. Put that back first: `clearledger {command}`."
            raise Refusal(Code.STILL_NEEDED, cause, fix)


def _still_retracted(log: Log) -> Iterator[int]:
    """The positions of retracted entries that others could rest on."""
    for entry in log.retractions.entries:
        how = event_kinds()[event_types()[entry.event.of_kind]].retraction
        is_standing = entry in log.retractions.of(entry.event.position)
        if is_standing and isinstance(how, Retractable) and how.rests_on_it is not Retractable().rests_on_it:
            yield entry.event.position

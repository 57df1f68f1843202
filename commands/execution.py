"""Runs one command: authority first, then the command itself."""

from clearledger.commands.authority import require_role
from clearledger.commands.carrying import carry_if_due
from clearledger.commands.clock.confirm import ConfirmClock
from clearledger.commands.clock.jumps import check_jump
from clearledger.commands.command import Command
from clearledger.commands.context import Context, Files, NetWriter, Progress, Request, StoredWriter
from clearledger.commands.outcome import Outcome
from clearledger.commands.release import release_to_record
from clearledger.projections.clock.warning import ahead_notes


def execute(command: Command, request: Request, writer: StoredWriter, files: Files, progress: Progress) -> Outcome:
    context = Context(NetWriter(writer), files, progress, request, command.name)
    require_role(context, f"`{command.name}`", command.roles, command.clause)
    if context.log.position:
        context.release = release_to_record(context.log)
    before = context.log
    result = command.run(context)
    if not isinstance(command, ConfirmClock):
        # Only now is it known whether the command writes. A refusal undoes its transaction.
        context.notes += check_jump(before, request, bool(context.positions))
    context.notes += ahead_notes(context.log, request.clock)
    if context.positions and not (request.dry_run or command.is_urgent):
        is_a_repair = context.log.entry(context.positions[-1]).envelope.reason is not None
        carry_if_due(writer, progress, is_a_repair)
    positions = tuple(context.positions)
    notes = tuple(context.notes)
    return Outcome(command.name, result.message, positions, tuple(result.rows), notes, preview=result.preview)

"""Runs one command: authority first, then the command itself."""

from collections.abc import Sequence
from dataclasses import dataclass

from clearledger.commands.command import Command
from clearledger.commands.context import Context, Files, Progress, Request, Writer
from clearledger.domain.access.roles import Role
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.wording import listing
from clearledger.projections.access.users import grants
from clearledger.projections.view import Row


@dataclass(frozen=True)
class Outcome:
    """What a command did. No positions means that the ledger already held it all."""

    command: str
    message: str
    positions: tuple[int, ...] = ()
    rows: tuple[Row, ...] = ()
    notes: tuple[str, ...] = ()
    dry_run: bool = False


def execute(command: Command, request: Request, writer: Writer, files: Files, progress: Progress) -> Outcome:
    context = Context(writer, files, progress, request, command.name)
    require_role(context, f"`{command.name}`", command.roles, command.clause)
    result = command.run(context)
    return Outcome(command.name, result.message, tuple(context.positions), tuple(result.rows), tuple(context.notes))


def require_role(context: Context, doing: str, roles: Sequence[Role], clause: str | None) -> None:
    actor = context.request.actor
    held = [role for _, role in grants(context.log, actor)]
    if roles and not set(held) & set(roles):
        rule = f"Rule {clause}: " if clause else ""
        raise Refusal(
            Code.MISSING_ROLE,
            f"{rule}{doing} needs the role {listing(roles, 'or')}, and {actor} holds {listing(held) or 'no role'}.",
            "Name someone who holds it with --actor, or have an administrator run "
            f"`clearledger user grant --user {actor} --role {roles[0]}`.",
        )

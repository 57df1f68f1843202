"""What a subject declares about the commands that record its events."""

from dataclasses import dataclass
from typing import Any

from clearledger.commands.command import Command
from clearledger.commands.imports.loading import FileKind
from clearledger.commands.replay.declaration import Replay


@dataclass(frozen=True, kw_only=True)
class CommandGroup:
    commands: tuple[type[Command], ...]
    files: tuple[FileKind, ...]
    replay: Replay[Any] | None
    """With none, a study restates each of the subject's decisions under both rulebooks."""

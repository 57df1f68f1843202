"""A command is declared once. The command line, journals, Python and the reference follow from it."""

from abc import abstractmethod
from dataclasses import dataclass, field
from typing import Any, ClassVar

from clearledger.commands.context import Context
from clearledger.domain.access.roles import Role
from clearledger.domain.values.model import Model
from clearledger.projections.view import Row


@dataclass(frozen=True)
class Result:
    message: str
    rows: list[Row] = field(default_factory=list)
    """What was decided, so that a dry run can be read before it is made real."""
    preview: dict[str, Any] | None = None
    """In a dry run of an import, how the file was read."""


class Command(Model):
    """The class docstring is the command's help, and each field's docstring is its option's."""

    name: ClassVar[str]
    roles: ClassVar[tuple[Role, ...]]
    """Any one of these allows it."""
    former_names: ClassVar[tuple[str, ...]] = ()
    """The names that it had in earlier releases, oldest first. They still work."""
    former_roles: ClassVar[tuple[Role, ...]] = ()
    """Roles that an earlier release accepted. `verify` accepts them for the events that such a release recorded."""
    clause: ClassVar[str | None] = None
    is_urgent: ClassVar[bool] = False
    """Whether a deadline waits on it, so that it leaves carrying work forward to another command."""
    example: ClassVar[str]
    """The words that follow the command's name."""

    @classmethod
    def first_name(cls) -> str:
        """The command's original name. Ids of journal lines and idempotent requests use it, to survive a rename."""
        if cls.former_names:
            return cls.former_names[0]
        return cls.name

    @property
    def safe_to_repeat(self) -> bool:
        """Whether the ledger can tell a repeat of it from a new command."""
        return True

    @abstractmethod
    def run(self, context: Context) -> Result: ...

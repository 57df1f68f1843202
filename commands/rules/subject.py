"""The commands of the rulebook."""

from clearledger.commands.group import CommandGroup
from clearledger.commands.rules.adoption import Adopt, Propose, RejectProposal

COMMANDS = CommandGroup(commands=(Propose, Adopt, RejectProposal), files=(), replay=None)

"""The commands of users, roles and tokens."""

from clearledger.commands.access.separation import SeparateDuties
from clearledger.commands.access.tokens import RevokeToken
from clearledger.commands.access.users import Grant, Revoke
from clearledger.commands.group import CommandGroup

COMMANDS = CommandGroup(commands=(Grant, Revoke, RevokeToken, SeparateDuties), files=(), replay=None)

"""The commands and files of members, accounts and elections."""

from clearledger.commands.group import CommandGroup
from clearledger.commands.members.accounts_file import ACCOUNTS
from clearledger.commands.members.elections import Elect, WithdrawElection
from clearledger.commands.members.members_file import MEMBERS

COMMANDS = CommandGroup(commands=(Elect, WithdrawElection), files=(MEMBERS, ACCOUNTS), replay=None)

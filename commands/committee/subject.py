"""The commands of the Securities Committee."""

from clearledger.commands.committee.meetings import AdoptFuturesPolicy, Panel, VoteOnStatement
from clearledger.commands.committee.seats import Appoint, Declare, Vacate
from clearledger.commands.group import CommandGroup

COMMANDS = CommandGroup(
    commands=(AdoptFuturesPolicy, Appoint, Vacate, Declare, VoteOnStatement, Panel), files=(), replay=None
)

"""The commands and files of contract adjustments."""

from clearledger.commands.contracts.actions_file import ACTIONS
from clearledger.commands.contracts.adjust import Adjust
from clearledger.commands.contracts.cancel import CancelAction
from clearledger.commands.contracts.consolidate import Consolidate
from clearledger.commands.contracts.discretion import Except, WithdrawException
from clearledger.commands.contracts.later_stages import Expire, FixValue, PriceFraction
from clearledger.commands.contracts.prices_file import PRICES
from clearledger.commands.contracts.recording import determine_again
from clearledger.commands.contracts.replay import CONTRACTS_REPLAY
from clearledger.commands.contracts.series_file import SERIES
from clearledger.commands.group import CommandGroup
from clearledger.domain.contracts.events import ContractsDetermined

COMMANDS = CommandGroup(
    commands=(Adjust, PriceFraction, FixValue, Expire, Except, WithdrawException, CancelAction, Consolidate),
    files=(SERIES, PRICES, ACTIONS),
    replay=CONTRACTS_REPLAY,
    redecisions={ContractsDetermined: determine_again},
)

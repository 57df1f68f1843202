"""Workbooks whose live formulas work a decision out from its inputs, so that an auditor can check us in Excel."""

from dataclasses import dataclass

from clearledger.adapters.audit.formulas.charges import accounts_for, charges_workbook
from clearledger.adapters.audit.formulas.contributions import contributions_workbook
from clearledger.adapters.audit.formulas.size import increase_workbook, size_workbook
from clearledger.domain.events import Decision, Entry
from clearledger.domain.fund.allocation_events import Allocation
from clearledger.domain.fund.size_events import FundSized, ResizeTested
from clearledger.domain.intraday.events import ChargesSet
from clearledger.domain.members.events import Account
from clearledger.projections.facts import Facts
from clearledger.projections.fund.methods import allocator_for
from clearledger.projections.fund.resizing import Resizer
from clearledger.projections.fund.size import SizingFacts
from clearledger.projections.intraday.methods import charger_for
from clearledger.projections.log import Log
from clearledger.projections.subjects import decision_kinds


@dataclass(frozen=True)
class Scope:
    """Which accounts' charges. A month of all of them may not fit a sheet."""

    members: tuple[str, ...] = ()
    accounts: tuple[str, ...] = ()


def reperformance(log: Log, entry: Entry[Decision], scope: Scope) -> tuple[bytes | None, list[Account], list[str]]:
    """The workbook, if the decision has one; the accounts in it; and anything that it leaves out."""
    event = entry.event
    title = f"Position {entry.position}: {entry.event.describe()}"
    # The charges' workbook takes its days and its floors from the method that made the decision.
    if not isinstance(event, ChargesSet) and event.method != decision_kinds()[type(event)].methods.number:
        title += f". It was made by method {event.method}, and these formulas follow the current one."
    if isinstance(event, Allocation):
        data, notes = contributions_workbook(allocator_for(Facts(log), event), event.periods[0], title)
        return data, [], notes
    if isinstance(event, ChargesSet):
        charger = charger_for(Facts(log), event)
        accounts, notes = accounts_for(charger, event, scope.members, scope.accounts)
        return charges_workbook(charger, event, accounts, [title, *notes]), accounts, notes
    if isinstance(event, FundSized):
        return size_workbook(SizingFacts(Facts(log.at(event.basis)), event.month), event, title), [], []
    if isinstance(event, ResizeTested):
        return increase_workbook(Resizer.for_decision(Facts(log.at(event.basis)), event), event, title), [], []
    return None, [], []

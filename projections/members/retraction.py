"""What must be retracted before a member or an account can be, and what keeps one from being put back."""

from collections.abc import Collection, Iterator

from clearledger.domain.calls.events import BreachRecorded
from clearledger.domain.events import MANY_ACCOUNTS, Decision, Entry, Event, subject
from clearledger.domain.fund.stress import StressRecorded
from clearledger.domain.members.events import AccountsRecorded, AccountTransferred, MemberMerged, MemberRecorded
from clearledger.domain.repairs.events import DecisionUpheld, EntryRetracted, RetractionRequested
from clearledger.projections.access.users import grants
from clearledger.projections.facts import Facts
from clearledger.projections.log import Log, Search


def _tagged(log: Log, tags: Collection[str]) -> Iterator[Entry[Event]]:
    """Calculated decisions fall out of date instead, except for a breach, which is against someone."""
    for entry in log.search(Search(subjects=(tags,))):
        is_calculated = isinstance(entry.event, Decision) and not isinstance(entry.event, BreachRecorded)
        if not is_calculated and not isinstance(entry.event, EntryRetracted | RetractionRequested | DecisionUpheld):
            yield entry


def needs_the_member(facts: Facts, entry: Entry[MemberRecorded]) -> Iterator[Entry[Event]]:
    member = entry.event.member
    if not facts.log.latest(MemberRecorded, stream=entry.event.stream):
        yield from _tagged(facts.log, [subject("member", member)])
        yield from (grant for grant in grants(facts.log).values() if grant.event.member == member)
    group = entry.event.group or member
    if group not in {each.event.group or each.event.member for each in facts.log.select(MemberRecorded)}:
        for stress in facts.log.search(Search([StressRecorded.kind])):
            if isinstance(stress.event, StressRecorded) and group in stress.event.columns.texts("group"):
                yield stress


def needs_the_accounts(facts: Facts, entry: Entry[AccountsRecorded]) -> Iterator[Entry[Event]]:
    standing = {account.number for each in facts.log.select(AccountsRecorded) for account in each.event.accounts}
    gone = [account for account in entry.event.accounts if account.number not in standing]
    if not gone:
        return
    for each in _tagged(facts.log, [subject("account", account.account) for account in gone]):
        if not isinstance(each.event, AccountsRecorded):
            yield each
    for bulk in _tagged(facts.log, [MANY_ACCOUNTS]):
        if any(bulk.event.covers(account.account, account.number) for account in gone):
            yield bulk


def accounts_recorded_afresh(log: Log, entry: Entry[AccountsRecorded]) -> Iterator[Entry[Event]]:
    """An account that is imported after its retraction has a new number, and one id cannot have two."""
    own = entry.event.by_id
    for other in log.select(AccountsRecorded):
        if any(each.account in own and each.number != own[each.account].number for each in other.event.accounts):
            yield other


def rival_moves(log: Log, entry: Entry[MemberMerged | AccountTransferred]) -> Iterator[Entry[Event]]:
    """The other mergers of either member, or the other transfers of the account."""
    if isinstance(entry.event, MemberMerged):
        return log.search(Search([MemberMerged.kind], (entry.event.subjects(),)))
    return log.search(Search(stream=entry.event.stream))

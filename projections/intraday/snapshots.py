"""A day's snapshots, raw and verified."""

from datetime import date, datetime

from clearledger.domain.intraday.snapshots import Snapshot, SnapshotObserved, fold_snapshots, snapshots_stream
from clearledger.domain.intraday.verification import ValueVerified, verification_stream
from clearledger.domain.members.events import Account
from clearledger.domain.values.columns import Flags
from clearledger.projections.facts import Facts


def snapshots_on(
    facts: Facts, day: date, since: datetime | None = None, until: datetime | None = None
) -> list[Snapshot]:
    observed = facts.log.select(SnapshotObserved, stream=snapshots_stream(day), since=since, until=until)
    verified = facts.log.select(ValueVerified, stream=verification_stream(day), since=since, until=until)
    return fold_snapshots(observed, verified, len(facts.accounts))


def chargeable_flags(facts: Facts, day: date) -> Flags:
    """By account number: open, and not cross-margin."""
    flags = facts.accounts.open_flags(day, facts.members)
    flags[[facts.accounts.by_id[name].number for name in facts.elections.on("cross-margin", day)]] = False
    return flags


def chargeable_on(facts: Facts, day: date) -> list[Account]:
    return facts.accounts.on(day).flagged(chargeable_flags(facts, day))

"""Snapshots and verifications, for testing the rules with no ledger."""

from rule_inputs import at, entries, usd

from clearledger.domain.intraday.snapshots import SnapshotObserved, fold_snapshots
from clearledger.domain.intraday.verification import ValueVerified
from clearledger.domain.values.columns import ABSENT, Columns, integers


def cents(*amounts):
    """An array by account number, in which None is no value."""
    return integers([ABSENT if amount is None else usd(amount).cents for amount in amounts])


def observed(time, *increases, baseline=None):
    """The increases of accounts 0, 1 and so on. An account whose increase is None is left out."""
    numbers = [number for number, increase in enumerate(increases) if increase is not None]
    columns = {"number": integers(numbers), "risk_increase": cents(*increases)[numbers]}
    if baseline is not None:
        columns["baseline"] = cents(*[baseline] * len(numbers))
    return SnapshotObserved(time=at(time), columns=Columns.pack(**columns))


def verified(time, raw, value=None, ground="partial-trade", number=0):
    """Excludes the value, unless another is given."""
    corrected = None if value is None else usd(value)
    return ValueVerified(
        account=f"A{number}", number=number, member="A", time=at(time), raw=usd(raw), ground=ground, value=corrected
    )


def snapshots_of(*events, accounts=1):
    log = entries(*events)
    observations = [each for each in log if isinstance(each.event, SnapshotObserved)]
    verifications = [each for each in log if isinstance(each.event, ValueVerified)]
    return fold_snapshots(observations, verifications, accounts)

"""How far the clock and the ledger may differ before anything is said."""

from datetime import datetime, timedelta

# Machines that share a ledger never agree exactly.
SKEW = timedelta(minutes=5)
# This is longer than any month, so that a monthly job is quiet.
NOTED_JUMP = timedelta(days=45)
REFUSED_JUMP = timedelta(days=730)


def is_ahead(known: datetime, clock: datetime) -> bool:
    return known - clock > SKEW

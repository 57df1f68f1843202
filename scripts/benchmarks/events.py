"""`event` on the first and the last event of each kind, and on the first and last of each kind that gave a reason."""

import sqlite3
import statistics
import time
from collections.abc import Callable
from contextlib import closing
from functools import partial
from pathlib import Path

from clearledger import Ledger

MEMBER = "M013"
# A repair gives a reason, and reaches further back than other events of its kind.
_POSITIONS = """
SELECT kind, instr(substr(state, 1, 600), CAST('"reason":"' AS BLOB)) > 0 AS is_reasoned, min(position), max(position)
FROM event_index JOIN events ON id = position WHERE kind <> 'breach.monitored' GROUP BY kind, is_reasoned
UNION ALL SELECT kind, 0, min(position), max(position) FROM event_index WHERE kind = 'breach.monitored'
"""


def median_time(work: Callable[[], object], runs: int) -> float:
    seconds = []
    for _ in range(runs):
        start = time.process_time()
        work()
        seconds.append(time.process_time() - start)
    return statistics.median(seconds)


def time_events(file: Path, runs: int) -> None:
    print(f"  {'event, in process':<46}{'first':>8}{'last':>11}{'one member':>14}", flush=True)
    with closing(sqlite3.connect(file)) as peer, Ledger(file) as ledger:
        for kind, is_reasoned, first, last in peer.execute(_POSITIONS).fetchall():
            asked = (
                partial(ledger.event, first),
                partial(ledger.event, last),
                partial(ledger.event, last, member=MEMBER),
            )
            figures = "".join(f"{median_time(work, runs) * 1000:8,.0f} ms" for work in asked)
            name = f"{kind}, with a reason" if is_reasoned else kind
            print(f"  {name:<46}{figures}   at {first:,} and {last:,}", flush=True)
        seconds = median_time(partial(ledger.show, "charges"), runs)
        print(f"  {'Peer: `show charges`, for every account':<46}{seconds * 1000:8,.0f} ms", flush=True)

"""An examiner's work on the ledger that was operated for five years. Times are processor time."""

from argparse import Namespace

from benchmarks import events, operated, whole_log
from benchmarks.timing import apart


def main(options: Namespace) -> None:
    long = apart(operated.build, options.keep, options.accounts, options.months)
    short = long.with_name(f"{operated.SHORT_MONTHS}-months.db")
    apart(events.time_events, long, options.runs)
    works = whole_log.peers, whole_log.verify, whole_log.export_and_restore, whole_log.rebuild, whole_log.migrate
    whole_log.compare(short, long, *works)

"""The same million snapshot values as a clean file, and as a risk engine might write them."""

import statistics
from argparse import Namespace
from collections import defaultdict
from pathlib import Path
from shutil import copyfile

from benchmarks.timing import apart, program, show

from clearledger.domain.values.times import Month

DAYS = 3
OWN_HEADERS = {"time": "Snap", "account": "Acct", "risk_increase": "Delta IM"}
FEEDS = {
    "clean.csv": (),
    "floats.csv": (),
    "unrounded.csv": ("--round",),
    "scaled.csv": ("--scale=millions",),
    "mapped.csv": tuple(f"--column={field}={header}" for field, header in OWN_HEADERS.items()),
    "clean.parquet": (),
    "floats.parquet": (),
}


def write_feeds(accounts: int) -> int:
    import polars as pl
    from benchmarks import market

    market.write_roster(accounts)
    days = market.days_of(Month(2026, 4))[:DAYS]
    value = pl.col("risk_increase")
    clean = pl.concat(market.snapshots(accounts, day, market.MINUTES) for day in days).with_columns(value.round(2))
    clean.write_csv("clean.csv", float_precision=2)
    clean.write_parquet("clean.parquet")
    clean.rename(OWN_HEADERS).write_csv("mapped.csv", float_precision=2)
    # A forecast less its baseline, each in whole cents, as a data frame would work it out.
    baseline = value.reverse().abs() + 1_000_000
    floats = clean.with_columns((value + baseline).round(2) - baseline)
    floats.write_csv("floats.csv")
    floats.write_parquet("floats.parquet")
    clean.with_columns(value + 0.00123456).write_csv("unrounded.csv")
    rows = clean.with_columns(value / 1e6).write_csv(include_header=False, float_precision=8)
    Path("scaled.csv").write_text(f"time,account,risk_increase\nCT,,$m\n{rows}All amounts in USD millions\n")
    return len(clean)


def main(options: Namespace) -> None:
    show("values", f"{apart(write_feeds, options.accounts):,}")
    program("init", ledger="roster.db")
    program("import", "members.csv", "accounts.csv", ledger="roster.db")
    seconds = defaultdict(list)
    for _ in range(options.runs):
        for feed, flags in FEEDS.items():
            copyfile("roster.db", "ledger.db")
            seconds[feed].append(program("import", feed, *flags)[0])
    for feed, flags in FEEDS.items():
        clean = f"clean{Path(feed).suffix}"
        copyfile("roster.db", "ledger.db")
        program("import", clean)
        # This would be refused if any figure differed from the clean file's.
        program("import", feed, *flags)
        median = statistics.median(seconds[feed])
        show(feed, f"{median:8.2f} s  {median / statistics.median(seconds[clean]):5.2f} times {clean}")

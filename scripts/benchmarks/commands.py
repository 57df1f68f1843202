"""Small work: starting the program, and durable single commands beside plain `eventsourcing`."""

import statistics
from argparse import Namespace
from functools import partial
from itertools import count
from pathlib import Path

from benchmarks import plain
from benchmarks.timing import program, show, show_times, timed, whole_process
from eventsourcing.application import Application

from clearledger import Ledger

COMMITS = 300
LIBRARIES = "import sqlalchemy; from pydantic import BaseModel"


def commit(application: Application, account: plain.Account) -> None:
    account.observe("2026-04-01T12:10", "1.00")
    application.save(account)


def main(options: Namespace) -> None:
    program("demo")
    works = {
        "Python alone": partial(whole_process, "-c", ""),
        "clearledger --help": partial(program, "--help"),
        "show contributions, on the demo": partial(program, "show", "contributions"),
        "Importing SQLAlchemy and pydantic": partial(whole_process, "-c", LIBRARIES),
    }
    rounds = [[work()[0] for work in works.values()] for _ in range(3 * options.runs)]
    for name, seconds in zip(works, zip(*rounds, strict=True), strict=True):
        show_times(name, seconds)
    single_commands("single.db", plain.STORES)


def single_commands(location: str, peers: dict[str, dict[str, str]]) -> None:
    Path("one.csv").write_text("member,name,admitted\nM,Synthetic,2010-01-04\n")
    with Ledger(location) as ledger:
        ledger.init()
        ledger.import_files("one.csv")
        amounts = count(1)
        commits = {"Record a deposit": lambda: ledger.run("fund deposit", member="M", amount=next(amounts))}
        for store, settings in peers.items():
            commits[f"Plain eventsourcing, by {store}"] = partial(commit, Application(settings), plain.Account())
        # In turns, so that each meets the same load on the machine.
        rounds = [[timed(work) for work in commits.values()] for _ in range(COMMITS)]
        for name, seconds in zip(commits, zip(*rounds, strict=True), strict=True):
            show(name, f"{1 / statistics.median(seconds):8,.0f} a second")
        assert len(ledger.history(kind="fund").rows) == COMMITS

"""The reference month and single commands in PostgreSQL, on a server of its own on this machine."""

import sys
from argparse import Namespace
from pathlib import Path

from benchmarks import month
from benchmarks.timing import apart, show_processes, show_times, whole_process


def main(options: Namespace) -> None:
    # The server is started as the tests start theirs.
    sys.path.append(str(Path(__file__).parents[2] / "tests" / "support"))
    from postgres_server import new_database, postgres_server, programs

    if programs() is None:
        print("PostgreSQL is not installed, so this part is left out.")
        return
    apart(month.write_month, options.accounts)
    with postgres_server(durable=True) as server:
        urls = [new_database(server) for _ in range(options.runs)]
        ours, peer = zip(*((month.load_month(url), whole_process("-c", month.PEER)) for url in urls), strict=True)
        show_processes("Import the month and record its charges", ours)
        show_processes("DuckDB, CSV to charges", peer)
        show_times("Restate the charges, in process", apart(month.restate_often, options.runs, urls[-1]))
        # Loaded last, since a child that is measured starts with its parent's peak memory.
        from benchmarks.commands import single_commands

        alchemy = new_database(server).replace("postgresql:", "postgresql+psycopg:")
        settings = {"PERSISTENCE_MODULE": "eventsourcing_sqlalchemy", "SQLALCHEMY_URL": alchemy}
        single_commands(new_database(server), {"SQLAlchemy": settings})

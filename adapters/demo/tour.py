"""What the demo shows: about a screen, all of it asked through the public interface."""

from collections.abc import Iterator
from pathlib import Path

from clearledger.adapters.api.ledger import Ledger
from clearledger.adapters.demo.market import CORRECTED_DAY, CORRECTED_MEMBER
from clearledger.adapters.output.text import table, tree
from clearledger.adapters.output.values import to_text
from clearledger.projections.view import Row

DAY = "2026-01-15"
FIRST_FILED = "proposal-first-filed.toml"
AFTER_CORRECTION = "2026-01-21"
ADJUSTED = {"ISRG  221216C00200000": "2021-10-05", "PCAR": "2023-02-08", "XONE": "2021-11-26", "BX": "2015-10-01"}


def tour(ledger: Ledger, folder: Path) -> Iterator[str]:
    (fund,) = ledger.show("fund", as_of=DAY, known_at=DAY).rows
    contributions = ledger.show("contributions", as_of=DAY, known_at=DAY).rows
    yield f"1. Rule 1003: who paid what into a fund of ${to_text(fund['size'])} on {DAY} (synthetic members)"
    yield from _indented(table(contributions, ("member", "share", "contribution"), ["contribution"]))

    charges = ledger.show("charges", as_of=DAY, known_at=DAY).rows
    largest = sorted(charges, key=lambda row: -row["charge"])[:3]
    yield f"2. Rule 601(i): the largest of {len(charges)} Intraday Risk Charges that day (synthetic accounts)"
    yield from _indented(table(largest, ("account", "type", "charge", "threshold")))

    terms = [ledger.show("terms", symbol=symbol, as_of=day).rows[0] for symbol, day in ADJUSTED.items()]
    yield "3. Rule 2803: contracts after real corporate actions"
    yield from _indented(table(terms, ("listed_as", "root", "strike", "contracts", "deliverable")))

    yield f"4. Why {CORRECTED_MEMBER} paid that"
    working = ledger.explain("contributions", CORRECTED_MEMBER, as_of=DAY, known_at=DAY).working
    yield from _indented(tree(working, 2))

    yield f"5. A late correction to {CORRECTED_MEMBER}'s shortfall of {CORRECTED_DAY}: its contribution on {DAY}"
    rows: list[Row] = []
    for known_at, restated in ((DAY, True), (AFTER_CORRECTION, True), (AFTER_CORRECTION, False)):
        answer = ledger.show("contributions", member=CORRECTED_MEMBER, as_of=DAY, known_at=known_at, restated=restated)
        figure = "restated" if restated else "of record"
        rows += [{"known_at": known_at, "figure": figure, **row} for row in answer.rows]
    yield from _indented(table(rows, ("known_at", "figure", "contribution")))

    study = ledger.replay(folder / FIRST_FILED, from_month="2026-01", to_month="2026-02")
    yield f"6. Replay: {study.about['name']}, over January and February"
    rows = [row for row in study.tables["summary"].rows if row["measure"] in ("charges_average", "calls")]
    yield from _indented(table(rows, ("what", "baseline", "proposed", "percent")))

    for retraction in ledger.history(kind="repair.retracted").rows[:1]:
        yield f"7. A slip and its repair. {retraction['what']}"
        yield ""


def suggestions() -> list[str]:
    return [
        "show due --as-of 2026-02-05",
        f"explain charges M05-M --as-of {DAY}",
        "serve --open",
    ]


def _indented(lines: list[str]) -> list[str]:
    """Indents a table, drops the rule under its headings, and ends it with a blank line."""
    indented = [f"   {line}" for line in lines if line.strip("- ")]
    return [*indented, ""]

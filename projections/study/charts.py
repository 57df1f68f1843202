"""A study's charts. Each shows something that moved."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Literal

from clearledger.domain.values.times import Month
from clearledger.projections.document import Chart, Table
from clearledger.projections.view import Row

MOST_NAMED = 12
MOST_READINGS = 8
_SIDES = {"Baseline": "baseline", "Proposed": "proposed"}
# The figures of a sweep, each with its name and its unit.
_SWEPT = {
    "charges": ("Monthly charges", "Dollars"),
    "fund": ("Fund size", "Dollars"),
    "calls": ("Margin calls", "Calls"),
    "percent_covered": ("Coverage", "Percent of days"),
    "mean_call": ("Mean size of a call", "Dollars"),
}
_COSTS = ("charges", "fund")


def monthly_charts(tables: Mapping[str, Table], months: Sequence[Month], moved: set[str]) -> Iterator[Chart]:
    for name, caption in (("fund", "Fund size"), ("charges", "Intraday Risk Charges")):
        if name in moved:
            yield _monthly(caption, tables[name].rows)
    if "calls" in moved:
        yield _calls(tables["calls"].rows, [str(month) for month in months])


def _monthly(caption: str, rows: Sequence[Row]) -> Chart:
    """As each month opened, unless only its close has moved."""
    suffix = "" if any(row["change"] for row in rows) else "_closing"
    totals: dict[str, dict[str, Decimal]] = {side: defaultdict(Decimal) for side in _SIDES}
    for side, column in _SIDES.items():
        for row in rows:
            totals[side][row["month"]] += row[column + suffix]
    labels = list(totals["Baseline"])
    series = {side: list(own.values()) for side, own in totals.items()}
    when = "at the end of each month" if suffix else "as set each month"
    style: Literal["bars", "lines"] = "bars" if len(labels) < 5 else "lines"
    return Chart(f"{caption}, {when}", "Month", "Dollars", labels, series, style, by_month=True)


def _calls(rows: Sequence[Row], months: list[str]) -> Chart:
    counts: dict[str, Counter[str]] = {side: Counter() for side in _SIDES}
    amounts: dict[str, dict[str, Decimal]] = {side: defaultdict(Decimal) for side in _SIDES}
    for row in rows:
        for side, column in _SIDES.items():
            if row[f"{column}_status"] in ("called", "potential"):
                counts[side][f"{row['date']:%Y-%m}"] += 1
                amounts[side][f"{row['date']:%Y-%m}"] += row[column]
    if counts["Baseline"] == counts["Proposed"]:
        called = {side: [own[month] for month in months] for side, own in amounts.items()}
        return Chart("Margin called in each month", "Month", "Dollars", months, called, "bars", by_month=True)
    series = {side: [own[month] for month in months] for side, own in counts.items()}
    return Chart("Margin calls in each month", "Month", "Calls", months, series, "bars", by_month=True)


def spread_charts(members: Sequence[Row]) -> Iterator[Chart]:
    if not any(row["change"] for row in members):
        return
    in_order = sorted(members, key=lambda row: -row["change"])
    labels = [row["member"] for row in in_order]
    axis = "Member"
    if len(labels) > MOST_NAMED:
        labels = [str(rank) for rank in range(1, len(labels) + 1)]
        axis = "Members, from the largest rise to the largest fall"
    series = {"Change": [row["change"] for row in in_order]}
    yield Chart("Change for each member, in an average month", axis, "Dollars", labels, series, "bars")


def sweep_charts(rows: Sequence[Row], parameter: str) -> Iterator[Chart]:
    """Sets what is collected against what it buys, if both move. Any other figure is set against the value."""
    whole = [row for row in rows if not row["left_out"]]
    varying = [name for name in _SWEPT if len({row[name] for row in whole} - {None}) > 1]
    cost = next((name for name in varying if name in _COSTS), None)
    gain = next((name for name in varying if name not in _COSTS), None)
    if cost and gain:
        points = sorted(whole, key=lambda row: row[cost])
        words, unit = _SWEPT[gain]
        yield Chart(
            f"{words} against what is collected, at each value",
            f"{_SWEPT[cost][0]}, in dollars",
            unit,
            [row["value"] for row in points],
            {words: [row[gain] for row in points]},
            "points",
            [float(row[cost]) for row in points],
        )
        varying = [name for name in varying if name not in (cost, gain)]
    for name in varying:
        words, unit = _SWEPT[name]
        series = {words: [row[name] for row in rows]}
        yield Chart(f"{words}, at each value", parameter, unit, [row["value"] for row in rows], series)


def readings_charts(rows: Sequence[Row]) -> Iterator[Chart]:
    largest = [row for row in rows[:MOST_READINGS] if row["dollars"]]
    if largest:
        ranks = [str(rank) for rank in range(1, len(largest) + 1)]
        series = {"Dollars": [row["dollars"] for row in largest]}
        yield Chart("Dollars that turn on each reading", "Rank in the table", "Dollars", ranks, series, "bars")

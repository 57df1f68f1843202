"""A study's charts."""

from collections.abc import Iterator, Mapping

from clearledger.projections.document import Chart, Table
from clearledger.projections.study.aggregates import summed
from clearledger.projections.study.comparison import Comparison
from clearledger.projections.study.effects import Amounts


def _monthly(caption: str, amounts: Amounts) -> Chart:
    totals = [summed(own.values()) for own in amounts.values()]
    series = {"Baseline": [old.dollars for old, _ in totals], "Proposed": [new.dollars for _, new in totals]}
    months = [str(month) for month in amounts]
    return Chart(caption, "Month", "Dollars", months, series, "bars" if len(amounts) < 5 else "lines")


def study_charts(comparison: Comparison, tables: Mapping[str, Table], parameter: str) -> Iterator[Chart]:
    if comparison.amounts("fund"):
        yield _monthly("Fund size", comparison.amounts("fund"))
    if comparison.amounts("charges"):
        yield _monthly("Intraday Risk Charges", comparison.amounts("charges"))
    rows = tables["most_affected"].rows
    if rows:
        changes = {"Change": [row["change"] for row in rows]}
        yield Chart(
            "Most affected members: average monthly change",
            "Member",
            "Dollars",
            [r["member"] for r in rows],
            changes,
            "bars",
        )
    calls = tables["calls"].rows
    if calls:
        months = list(map(str, comparison.months))
        counts = {}
        for side in ("baseline", "proposed"):
            called = [f"{row['date']:%Y-%m}" for row in calls if row[f"{side}_status"] in ("called", "potential")]
            counts[side.capitalize()] = [called.count(month) for month in months]
        yield Chart("Margin calls", "Month", "Calls", months, counts, "bars")
    if not parameter:
        return
    rows = tables["sweep"].rows
    for column, unit in (
        ("charges", "Dollars"),
        ("calls", "Calls"),
        ("percent_covered", "Percent"),
        ("fund", "Dollars"),
    ):
        if len({row[column] for row in rows}) > 1:
            name = column.replace("_", " ")
            yield Chart(
                f"Sweep: {name}", parameter, unit, [r["value"] for r in rows], {name: [r[column] or 0 for r in rows]}
            )

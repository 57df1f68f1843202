"""A study's charts."""

from collections.abc import Iterator, Mapping

from clearledger.projections.document import Chart, Table
from clearledger.projections.study.aggregates import summed
from clearledger.projections.study.comparison import Comparison
from clearledger.projections.study.effects import Amounts


def _monthly(caption: str, amounts: Amounts) -> Chart:
    old, new = zip(*(summed(own.values()) for own in amounts.values()), strict=True)
    series = {"Baseline": [each.dollars for each in old], "Proposed": [each.dollars for each in new]}
    return Chart(caption, "Month", "Dollars", list(map(str, amounts)), series, "bars" if len(amounts) < 5 else "lines")


def study_charts(comparison: Comparison, tables: Mapping[str, Table], parameter: str) -> Iterator[Chart]:
    if comparison.amounts("fund"):
        yield _monthly("Fund size", comparison.amounts("fund"))
    if comparison.amounts("charges"):
        yield _monthly("Intraday Risk Charges", comparison.amounts("charges"))
    if rows := tables["most_affected"].rows:
        changes = {"Change": [row["change"] for row in rows]}
        yield Chart(
            "Most affected members: average monthly change",
            "Member",
            "Dollars",
            [r["member"] for r in rows],
            changes,
            "bars",
        )
    if calls := tables["calls"].rows:
        months = list(map(str, comparison.months))
        counts = {
            side.capitalize(): [
                sum(
                    f"{row['date']:%Y-%m}" == month and row[f"{side}_status"] in ("called", "potential")
                    for row in calls
                )
                for month in months
            ]
            for side in ("baseline", "proposed")
        }
        yield Chart("Margin calls", "Month", "Calls", months, counts, "bars")
    for column, unit in (
        ("charges", "Dollars"),
        ("calls", "Calls"),
        ("percent_covered", "Percent"),
        ("fund", "Dollars"),
    ):
        rows = tables["sweep"].rows if parameter else ()
        if len({row[column] for row in rows}) > 1:
            name = column.replace("_", " ")
            yield Chart(
                f"Sweep: {name}", parameter, unit, [r["value"] for r in rows], {name: [r[column] or 0 for r in rows]}
            )

"""Says why the fund and the sum of the contributions differ, where they do."""

from collections.abc import Iterator

from clearledger.domain.values.money import Money
from clearledger.domain.values.wording import count
from clearledger.projections.study.aggregates import average
from clearledger.projections.study.comparison import Comparison


def reconciliation(comparison: Comparison) -> Iterator[str]:
    sized = comparison.amounts("fund").keys()
    allocated = comparison.amounts("contributions").keys()
    if not sized or not allocated:
        return
    if sized != allocated:
        months = f"{count(len(sized), 'month')}, and the contributions over {len(allocated):,}"
        yield f"The fund is averaged over {months}, so the two averages need not agree."
        return
    opening, closing = _reasons(comparison), _reasons(comparison.at_close)
    explained = {"As the month opens, the": opening, "At month end, the": closing}
    if opening == closing:
        explained = {"The": opening}
    for start, reasons in explained.items():
        if reasons:
            yield f"{start} contributions differ from the fund, since they count what it leaves out: {reasons}."


def _reasons(side: Comparison) -> str:
    fund, contributions, temporary = (average(side.amounts(name)) for name in ("fund", "contributions", "temporary"))
    rest = [paid - size - more for size, paid, more in zip(fund, contributions, temporary, strict=True)]
    reasons = []
    if any(temporary):
        reasons.append(f"temporary increases, which add {_on_each_side(*temporary)}")
    if any(rest):
        others = "Rule 1004 adjustments or other amounts outside that size"
        reasons.append(f"{others}, which add {_on_each_side(*rest)}")
    return "; and ".join(reasons)


def _on_each_side(baseline: Money, proposed: Money) -> str:
    if baseline == proposed:
        return f"{baseline} on average"
    return f"{baseline} on average in the baseline and {proposed} in the proposal"

"""What a study found, in a few sentences that are made from its own tables."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal

from clearledger.domain.rules.in_words import in_a_sentence
from clearledger.domain.values.prose import period_name, short_amount, short_percent
from clearledger.domain.values.times import Month
from clearledger.domain.values.wording import count, listing
from clearledger.projections.document import Table
from clearledger.projections.view import Row

Tables = Mapping[str, Table]
# What can move, by the table that holds it.
_SUBJECTS = {"fund": "the fund's size", "contributions": "contributions", "charges": "Intraday Risk Charges"}
_SIDES = (("baseline", "proposed"), ("baseline_closing", "proposed_closing"))


def has_moved(row: Row) -> bool:
    return any(row.get(old) != row.get(new) for old, new in _SIDES)


def what_moved(tables: Tables) -> set[str]:
    """The names of the tables in which any figure differs, and `thresholds` if any of those do."""
    found = {
        name for name in (*_SUBJECTS, "calls", "contracts", "decisions") if any(map(has_moved, _rows(tables, name)))
    }
    if any(row["baseline_threshold"] != row["proposed_threshold"] for row in _rows(tables, "charges")):
        found.add("thresholds")
    return found


def _rows(tables: Tables, name: str) -> Sequence[Row]:
    return tables[name].rows if name in tables else ()


def finding(tables: Tables, months: Sequence[Month], moved: set[str], swept: str | None) -> list[str]:
    sentences = []
    if tables["changes"].rows or "facts" in tables or not ("sweep" in tables or "readings" in tables):
        sentences = _comparison(tables, months, moved)
    if swept:
        sentences += _sweep(tables["sweep"].rows, swept)
    if "readings" in tables:
        sentences += _readings(tables["readings"].rows, months)
    if "limits" in tables:
        sentences.append(_limits(tables["limits"].rows))
    left_out = tables["left_out"].rows
    if left_out:
        what = listing(dict.fromkeys(row["subject"] for row in left_out), most=3)
        partial = len({row["month"] for row in left_out})
        when = "in every month" if partial == len(months) else f"in {partial} of the {len(months)} months"
        sentences.append(f"The study is incomplete {when}: it leaves out {what}.")
    return sentences


def _comparison(tables: Tables, months: Sequence[Month], moved: set[str]) -> list[str]:
    summary = {row["measure"]: row for row in tables["summary"].rows}
    how = "under the proposal"
    if "facts" in tables:
        how = "under the proposal and on the other facts" if tables["changes"].rows else "on the other facts"
    when = f"{'In' if len(months) == 1 else 'Over'} {period_name(months)}"
    effects = list(_effects(tables, summary, moved))
    if effects:
        first, *others = effects
        if not first.startswith(_SUBJECTS["charges"]):
            first = first[0].lower() + first[1:]
        return [f"{when}, {how}, {first}", *others, *_unmoved(tables, moved)]
    if not {"fund_average", "charges_average"} & summary.keys() and tables["left_out"].rows:
        return [f"{when}, nothing could be compared."]
    return [f"{when}, no figure changes {how}."]


def _by(row: Row, rises: str, falls: str, unit: str = "") -> str:
    """Such as `rise by $89.3m a month (56%), from $158.1m to $247.3m`."""
    percent = "" if row["percent"] is None else f" ({short_percent(row['percent'])})"
    verb = rises if row["change"] > 0 else falls
    ends = short_amount(row["baseline"]), short_amount(row["proposed"])
    from_to = "" if ends[0] == ends[1] else f", from {ends[0]} to {ends[1]}"
    return f"{verb} by {short_amount(row['change'])}{unit}{percent}{from_to}"


def _effects(tables: Tables, summary: Mapping[str, Row], moved: set[str]) -> Iterator[str]:
    if "fund" in moved:
        yield from _fund(summary)
    if "contributions" in moved:
        yield _contributions(tables["members"].rows)
    if "charges" in moved:
        row = summary["charges_average"]
        if row["change"]:
            yield f"Intraday Risk Charges {_by(row, 'rise', 'fall', ' a month')}."
        else:
            yield "Some Intraday Risk Charges change, but their monthly average at the start of the month does not."
    elif "thresholds" in moved:
        accounts = {
            row["account"] for row in tables["charges"].rows if row["baseline_threshold"] != row["proposed_threshold"]
        }
        yield f"The thresholds of {count(len(accounts), 'account')} change."
    if "calls" in moved:
        yield _calls(summary["calls"], summary["calls_mean"])
    coverage = summary.get("coverage")
    if coverage and coverage["change"]:
        yield _coverage(coverage)
    if "add_ons_average" in summary:
        yield f"Extended-hours add-ons {_by(summary['add_ons_average'], 'rise', 'fall', ' a month')}."
    if "contracts" in moved:
        yield f"The terms of {count(len(tables['contracts'].rows), 'series', 'series')} change."
    if "decisions" in moved:
        yield "Some other decisions come out differently."


def _fund(summary: Mapping[str, Row]) -> Iterator[str]:
    as_set = summary["fund_average"]
    closing = summary.get("fund_closing_average", as_set)
    if as_set["change"]:
        yield f"The fund, as it is set each month, {_by(as_set, 'rises', 'falls', ' on average')}."
    if closing["change"] and closing["change"] != as_set["change"]:
        yield f"With its increases within the month, the fund {_by(closing, 'rises', 'falls', ' on average')}."
    if not as_set["change"] and not closing["change"]:
        yield "The fund's size changes in some months, but its average does not."


def _contributions(members: Sequence[Row]) -> str:
    changes = [row["contribution_change"] for row in members if row["contribution_change"]]
    parts = []
    for verb, own in (
        ("more", [each for each in changes if each > 0]),
        ("less", [each for each in changes if each < 0]),
    ):
        if own:
            who = "1 member contributes" if len(own) == 1 else f"{len(own):,} members contribute"
            parts.append(f"{who} {short_amount(sum(own, Decimal(0)))} {verb}")
    if not parts:
        return "Contributions change within the month, but not as it opens."
    return f"{' and '.join(parts)}, in an average month."


def _calls(number: Row, size: Row) -> str:
    old, new = f"{number['baseline']:,f}", f"{number['proposed']:,f}"
    if not number["change"] and not size["change"]:
        return f"Some margin calls change, but their number stays at {old}, and their mean size stays the same."
    if not number["change"]:
        return f"The number of margin calls stays at {old}, and their mean size {_by(size, 'rises', 'falls')}."
    sentence = f"Margin calls go from {old} to {new}"
    if not number["baseline"]:
        return f"{sentence}, with a mean size of {short_amount(size['proposed'])}."
    if not number["proposed"] or not size["change"]:
        return f"{sentence}."
    return f"{sentence}, and their mean size from {short_amount(size['baseline'])} to {short_amount(size['proposed'])}."


def _coverage(row: Row) -> str:
    old, new = short_percent(row["baseline"]), short_percent(row["proposed"])
    if old == new:
        old, new = f"{row['baseline']}%", f"{row['proposed']}%"
    return f"Coverage, the share of days on which an account's charge covered its peak, goes from {old} to {new}."


def _unmoved(tables: Tables, moved: set[str]) -> Iterator[str]:
    still = [words for name, words in _SUBJECTS.items() if _rows(tables, name) and name not in moved]
    if "calls" not in moved and (_rows(tables, "fund") or _rows(tables, "charges")):
        still.append("margin calls")
    if still:
        yield f"There is no change in {listing(still, 'or')}."


def _sweep(rows: Sequence[Row], parameter: str) -> Iterator[str]:
    first, last = rows[0], rows[-1]
    moves = []
    for column, words in (("fund", "the fund"), ("charges", "monthly charges")):
        if None not in (first[column], last[column]) and first[column] != last[column]:
            moves.append(f"{words} from {short_amount(first[column])} to {short_amount(last[column])}")
    if None not in (first["calls"], last["calls"]) and first["calls"] != last["calls"]:
        moves.append(f"calls from {first['calls']:,f} to {last['calls']:,f}")
    tried = f"The sweep tries {count(len(rows), 'value')} of {in_a_sentence(parameter)}"
    if moves:
        yield f"{tried}. Going from {first['value']} to {last['value']} takes {listing(moves)}."
    else:
        yield f"{tried}. Its first and last values give the same fund, charges and number of calls."


def _readings(rows: Sequence[Row], months: Sequence[Month]) -> Iterator[str]:
    moving = [row for row in rows if row["dollars"]]
    tried = count(sum(row["dollars"] is not None for row in rows), "other reading")
    yield f"Of {tried} that could be tried, {len(moving)} would have moved money in {period_name(months)}."
    if moving:
        most = moving[0]
        yield f"The largest sum, {short_amount(most['dollars'])}, turns on {in_a_sentence(most['key'])}."


def _limits(rows: Sequence[Row]) -> str:
    broken = [row["limit"].replace("_", " ") for row in rows if not row["held"]]
    if not broken:
        return "Every limit that was set holds."
    return f"{count(len(broken), 'limit')} did not hold: {listing(broken)}."

"""What one heading means: one of our fields, another name for one, or something that divides a row into parts."""

import re
from collections.abc import Iterable
from dataclasses import replace
from difflib import get_close_matches
from functools import lru_cache

from clearledger.commands.sheets.layout import Column, Division

LONGEST_HEADING = 200
_CHANGE_SIGNS = re.compile(r"[Δ∆δ±▲]|\+ ?/ ?-")
_RATE_SIGNS = re.compile(r"[%\uff05‰]")
_DOLLARS = re.compile(r"[$€£]|usd|dollar", re.IGNORECASE)
# A heading with one of these words is about a figure, and is not the figure.
_DERIVED = frozenset(
    re.findall(
        r"\w+",
        """pct percent percentage bp bps ratio rate share rank count num chg change delta diff difference move var
        variation prior prev previous yesterday avg average mean min max limit excess call mtd ytd""",
    )
)
_FILLERS = frozenset(("id", "no", "nbr", "num", "number", "code", "ref", "amt", "amount", "usd", "the", "of"))
# Other names for our fields. They are only ever suggested, and never taken without the user's word.
_SYNONYMS = {
    "date": "business_date trade_date as_of as_of_date asof cob cob_date day dt bus_date val_date value_date",
    "time": "timestamp datetime date_time ts snapshot snap_time as_of as_of_time",
    "member": "clearing_member cm cmo firm participant mbr clearing_firm clearer",
    "account": "acct acc a_c acnt accnt portfolio",
    "name": "member_name firm_name legal_name",
    "admitted": "admission_date joined join_date start_date member_since since",
    "withdrawn": "withdrawal_date end_date left resigned terminated",
    "group": "cmg family parent affiliate_group",
    "net_capital": "capital net_cap",
    "type": "category class",
    "opened": "open_date start_date",
    "closed": "close_date end_date",
    "margin": "initial_margin im requirement margin_req req",
    "shortfall": "uncovered_loss uncovered deficiency deficit sloim",
    "stress_loss": "stressed_loss",
    "volume": "vol contracts contracts_cleared",
    "open_interest": "oi",
    "scenario": "scen scn stress_test shock",
    "purpose": "use usage scenario_type scenario_set",
    "exposure": "loss stress_loss shortfall uncovered_loss",
    "deposit": "balance collateral cf_balance on_deposit",
    "risk_increase": "increase intraday_risk risk_change",
    "forecast": "projected current_requirement",
    "baseline": "base start_of_day sod",
    "symbol": "osi osi_symbol ticker contract instrument root series",
    "underlying": "underlier ul und",
    "listed": "list_date listing_date first_trade_date",
    "expiration": "expiry expiry_date exp exp_date maturity",
    "multiplier": "mult contract_size",
    "settlement_price": "settle settlement price settle_price close",
    "quantity": "qty position contracts net_qty",
    "action": "event corporate_action",
    "ex_date": "ex ex_dt effective_date",
}
_ID = r"(?:_?(?:id|no|nbr|num|number|code|name|type|class|ref|key|desc|description)){0,3}"
_ACCOUNT = "(?:account|acct|accnt|acnt|acc|a_c)"
_DIVISIONS: dict[Division, str] = {
    "account": rf"(?:(?:margin|clearing|member|cm|occ|tier|position|trading|collateral|customer|client|house|firm)_?)?"
    rf"{_ACCOUNT}|portfolio|book|desk|origin|seg|segregation|c_f_m|house_client|client_house",
    "sub-account": rf"sub_?{_ACCOUNT}|sub_?portfolio",
    "member": r"(?:clearing_?)?member|cm|mbr|participant|firm",
    "scenario": r"(?:stress_?)?(?:scenario|scen|scn)|shock|stress_test",
    "time": r"(?:(?:snap|snapshot|as_?of|calc|valuation)_?)?time(?:_?stamp|_of_day)?(?:_(?:utc|gmt|[ec][sd]?t))?"
    r"|snap|snapshot|hour",
    "run": r"(?:(?:model|calc|margin)_?)?(?:run|version|ver|revision|rev|cycle)",
    "collateral": r"(?:collateral|asset|deposit|security)_?(?:type|class|kind|form|category)|collateral|cusip|isin",
    "product": r"product(?:_group)?|asset_?class|symbol|ticker|underlying|instrument"
    r"|business_line|clearing_service",
    "expiration": r"(?:expiry|exp|maturity|expiration)(?:_?(?:date|dt|month))?|(?:contract|delivery)_?month",
}
_TYPES_OF_ACCOUNT = {"customer", "client", "house", "firm", "market_maker", "omnibus", "proprietary"}


def plain_name(cell: str) -> str:
    """Turns a heading such as `Net Capital` or `netCapital` into `net_capital`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", "_", cell.strip())
    return re.sub(r"[^a-z0-9]+", "_", spaced.lower()).strip("_")


def on_one_line(cell: str) -> str:
    return " ".join(cell.split())


def as_headed(column: Column, cell: str) -> Column:
    """Marks a column of ratios whose heading, such as `Withholding %`, says that they are in percent."""
    words = plain_name(cell[:LONGEST_HEADING]).split("_")
    if column.type == "ratio" and ("%" in cell or not {"pct", "percent", "percentage"}.isdisjoint(words)):
        return replace(column, in_percent=True)
    return column


def has_another_sign(column: Column, cell: str) -> bool:
    """`Margin %` is a rate, `Δ margin` a change, `# margin` a count, and `Volume $` is not in contracts."""
    if column.type not in ("number", "hundredths", "ratio"):
        return False
    if _CHANGE_SIGNS.search(cell):
        return True
    if column.type == "ratio":
        return False
    if _RATE_SIGNS.search(cell):
        return True
    if column.unit:
        return "#" in cell
    return bool(_DOLLARS.search(cell))


def likeness(column: Column, cell: str) -> float:
    """How likely a heading that is not the column's own is to mean it, from 0 to 1."""
    score = _likeness(column.name, _gist(cell[:LONGEST_HEADING]))
    if score and is_derived(column, cell):
        return 0
    return score


@lru_cache(maxsize=1000)
def _gist(cell: str) -> str:
    """Turns `Member No. (new)` into `member`."""
    words = plain_name(re.sub(r"\(.*?\)|\[.*?\]", " ", cell)).split("_")
    return "_".join(word for word in words if word not in _FILLERS)


def _likeness(field: str, name: str) -> float:
    synonyms = _SYNONYMS.get(field, "").split()
    if name.replace("_", "") == field.replace("_", ""):
        return 1
    if name in synonyms:
        return 0.9
    if f"_{name}".endswith(f"_{field}"):
        return 0.8
    if f"_{field}_" in f"_{name}_":
        return 0.7
    if any(f"_{each}_" in f"_{name}_" for each in synonyms):
        return 0.6
    if abs(len(name) - len(field)) < 3 and get_close_matches(name, [field], cutoff=0.75):
        return 0.5
    return 0


def is_derived(column: Column, cell: str) -> bool:
    """Whether a heading such as `Margin chg` shows a figure worked out from the column's, and not its own."""
    if column.type not in ("number", "hundredths"):
        return False
    name = plain_name(cell[:LONGEST_HEADING])
    if name in _SYNONYMS.get(column.name, "").split():
        return has_another_sign(column, cell)
    return has_another_sign(column, cell) or not _DERIVED.isdisjoint(name.split("_"))


@lru_cache(maxsize=1000)
def division_named(cell: str) -> Division | None:
    """What a heading such as `Acct No` or `Scenario` would divide the rows by."""
    name = plain_name(cell[:LONGEST_HEADING])
    for division, pattern in _DIVISIONS.items():
        if re.fullmatch(f"(?:{pattern}){_ID}", name):
            return division
    return None


def holds_types_of_account(heading: str, cells: Iterable[str]) -> bool:
    """Whether a column's cells are words such as `Customer` and `House`, under a heading that is not the member's."""
    words = {plain_name(cell[:LONGEST_HEADING]) for cell in cells} - {"", "total"}
    if re.search("member|firm|participant", heading.lower()):
        return False
    return words <= _TYPES_OF_ACCOUNT and not words.isdisjoint(("customer", "client", "house"))

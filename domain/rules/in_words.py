"""Each parameter and its values, in the words of a filing."""

from collections.abc import Callable
from fractions import Fraction

from clearledger.domain.rules.readings import CHOICES
from clearledger.domain.values.numbers import percent, shown
from clearledger.domain.values.wording import count, listing


def _percent(text: str) -> str:
    return percent(Fraction(text))


def _dollars(text: str) -> str:
    amount = shown(Fraction(text), 6)
    return f"${amount:,f}" if amount == int(amount) else f"${shown(Fraction(text), 6, least=2):,f}"


def _window(text: str) -> str:
    return text.replace(", ", "–")


def _weights(text: str) -> str:
    pairs = [each.split(" ") for each in text.split(", ")]
    pairs.sort(key=lambda pair: -Fraction(pair[1]))
    return listing(f"{_percent(weight)} {name.replace('_', ' ')}" for name, weight in pairs)


def _so_many(noun: str) -> Callable[[str], str]:
    return lambda text: count(int(text), noun) if int(text) else "none"


def _one_of(**words: str) -> Callable[[str], str]:
    return lambda text: words[text.replace("-", "_")]


_YES_OR_NO = _one_of(true="yes", false="no")
# By key: what it is called, and how its value reads.
PARAMETERS: dict[str, tuple[str, Callable[[str], str]]] = {
    "calendar.add_trading_days": ("Trading days added", str),
    "calendar.remove_trading_days": ("Trading days removed", str),
    "calendar.add_settlement_days": ("Settlement days added", str),
    "calendar.remove_settlement_days": ("Settlement days removed", str),
    "sizing.peak_days": ("The largest days that are averaged for the fund's size", _so_many("day")),
    "sizing.lookback_months": ("The look-back for the fund's size", _so_many("month")),
    "sizing.buffer": ("The buffer added to the fund's size", _dollars),
    "sizing.limit_decrease": ("Whether a monthly decrease in the fund is limited", _YES_OR_NO),
    "sizing.largest_decrease": ("The most that the fund may fall in a month", _percent),
    "sizing.liquidity_multiple": ("The multiple in the liquidity floor", _percent),
    "sizing.liquidity_multiple_of": ("The liquidity floor", str),
    "sizing.prior_month": ("The prior month's size, for the limit on a decrease", str),
    "sizing.cover": ("The formula for a scenario's exposure", str),
    "sizing.formula": ("The formula for the fund's size", str),
    "resizing.trigger": ("The share of the fund at which it is increased", _percent),
    "resizing.minimum_increase": ("The least increase within a month", _dollars),
    "resizing.gap_multiple": ("The increase, as a share of the exposure over the fund", _percent),
    "resizing.nets_calls": ("The margin netted in the test for an increase", str),
    "resizing.netting": ("The netting in the test for an increase", str),
    "resizing.fund": ("What the test for an increase is run against", str),
    "resizing.formula": ("The formula for an increase within a month", str),
    "allocation.fixed_amount": ("Each member's fixed amount", _dollars),
    "allocation.minimum": (
        "The fixed amount",
        _one_of(added="an amount added to each member's share", floor="a floor under each member's share"),
    ),
    "allocation.measures": ("The measures defined by formulas", str),
    "allocation.weights": ("The weights of a member's share", _weights),
    "allocation.lookback_months": ("The look-back for members' shares", _so_many("month")),
    "allocation.shortfall": ("A shortfall that is derived from stress loss and margin", str),
    "allocation.zero_measure": ("A measure that totals zero", str),
    "allocation.stock_loan_divisor": ("The stock loan shares that count as one contract", str),
    "allocation.listed_contract_units": ("The OTC units that count as one contract", str),
    "allocation.deficit_due_days": ("The time allowed to meet a deficit", _so_many("settlement day")),
    "allocation.deficit_due_time": ("The hour at which a deficit is due", str),
    "intraday.in_force": ("Whether there is an Intraday Risk Charge", _YES_OR_NO),
    "intraday.charge_window": ("The window for the charge", _window),
    "intraday.threshold_window": ("The window for the threshold", _window),
    "intraday.lookback_months": ("The look-back for the charge", _so_many("month")),
    "intraday.lookback_days": ("The look-back for the charge in trading days", _so_many("trading day")),
    "intraday.deviations": ("The standard deviations in the threshold", str),
    "intraday.standard_deviation": ("The standard deviation", str),
    "intraday.count_quiet_days": ("The treatment of days with no increase", str),
    "intraday.noon": ("The time of the snapshot that can lead to a call", str),
    "intraday.noon_tolerance_minutes": ("How far from noon that snapshot may be", _so_many("minute")),
    "intraday.call_snapshots": (
        "The snapshots that can lead to a call",
        _one_of(noon="the one at noon", regular_hours="any in regular hours"),
    ),
    "intraday.regular_hours": ("Regular hours", _window),
    "intraday.review_months": ("The time between reviews of the thresholds", _so_many("month")),
    "intraday.per_account": ("The level at which thresholds are set", str),
    "intraday.charge_formula": ("The formula for the charge", str),
    "intraday.threshold_formula": ("The formula for the threshold", str),
    "calls.due_minutes": ("The time allowed to pay a call", _so_many("minute")),
    "calls.minimum_call": ("The smallest call on an account", _dollars),
    "calls.standard_window": ("The hours in which a call needs no senior approval", _window),
    "calls.revaluation_trigger": ("The loss that leads to a revaluation call, as a share of risk charges", _percent),
    "calls.extended_hours_trigger": (
        "The loss that leads to an extended-hours call, as a share of risk charges",
        _percent,
    ),
    "calls.extended_hours_deadline": ("The deadline for an extended-hours call", str),
    "calls.sufficiency_trigger": ("The share of the fund at which a stress test leads to a call", _percent),
    "calls.cash_funding_days": ("The usual notice for required cash", _so_many("settlement day")),
    "calls.cash_funding_days_at_most": ("The longest notice for required cash", _so_many("settlement day")),
    "calls.cash_funding_time": ("The hour at which required cash is due", str),
    "calls.extended_hours_add_on": ("The limit of the extended-hours add-on", _dollars),
    "calls.extended_hours_capital_share": ("The extended-hours add-on, as a share of net capital", _percent),
    "calls.sufficiency_amount": ("The amount of a call on a stress test", str),
    "calls.sufficiency_split": ("How two groups share a call on a stress test", str),
    "calls.members_parts": ("How a group's members share its call", str),
    "calls.losses": ("The amount of a call on a loss", str),
    "contracts.strike_increment": ("The step to which strikes are rounded", _dollars),
    "contracts.futures_increment": ("The step to which futures prices are rounded", _dollars),
    "contracts.multiplier_increment": ("The step to which multipliers are rounded", str),
    "contracts.index_floor": ("The least value of a relative performance index", str),
    "contracts.saturday_expirations_until": ("The end of Saturday expirations", str),
    "contracts.threshold_per_share": ("The least distribution that is adjusted for, for each share", _dollars),
    "contracts.threshold_per_contract": ("The least distribution that is adjusted for, for each contract", _dollars),
    "contracts.threshold_on": (
        "The distribution that is compared with the threshold",
        _one_of(gross="the amount declared", net="the amount after fees and tax"),
    ),
    "contracts.ordinary_stock_dividend": ("The largest stock dividend that can be ordinary", _percent),
}


def parameter_name(key: str) -> str:
    if key in PARAMETERS:
        return PARAMETERS[key][0]
    return f"The formula for the measure {key.rpartition('.')[2]}"


def in_a_sentence(key: str) -> str:
    name = parameter_name(key)
    return name[0].lower() + name[1:]


def value_in_words(key: str, text: str | None) -> str:
    """`text` is the value as `rules show` prints it."""
    if text is None or text == "none" or key not in PARAMETERS:
        return text or "none"
    meanings = {str(value).lower(): words for value, words in CHOICES.get(key, {}).items()}
    if text in meanings and not text[0].isdigit():
        return meanings[text]
    return PARAMETERS[key][1](text)

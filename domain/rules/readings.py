"""For each reading of ours: the other readings that a replay can try, or why it is fixed."""

from typing import Any

# By parameter: each value that a reasonable reader might choose, with what it would mean.
CHOICES: dict[str, dict[Any, str]] = {
    "sizing.peak_days": {1: "the largest day sets the size", 5: "the mean of the five largest days sets the size"},
    "sizing.lookback_months": {3: "the size looks back three months", 12: "the size looks back a year"},
    "sizing.buffer": {"0": "no buffer is added", "500000000": "a buffer of $500 million is added"},
    "sizing.liquidity_multiple_of": {
        "facilities": "110% of the facilities, plus the cash requirement",
        "sum": "110% of the facilities and the cash requirement together",
    },
    "sizing.prior_month": {
        "closing": "its closing size, with increases under (c) but not temporary ones",
        "as-set": "its size as it was set, with no increases",
        "with-temporary": "its closing size, with the temporary increases then in force",
    },
    "resizing.nets_calls": {"issued": "calls issued, paid or not", "paid": "only what has been paid"},
    "resizing.netting": {
        "before-ranking": "calls are netted before the two largest groups are picked",
        "after-ranking": "the two largest groups are picked first, and then their calls are netted",
        "trigger-only": "calls are netted for the trigger, but the increase rests on the exposure before calls",
    },
    "resizing.fund": {
        "with-temporary": "the fund with its temporary increases",
        "without-temporary": "the fund without its temporary increases",
    },
    "allocation.shortfall": {
        "by-member": "one account's excess margin covers another's loss",
        "by-account": "each account's loss is set against its own margin alone",
    },
    "allocation.zero_measure": {
        "spread": "its weight is spread over the other measures",
        "equal": "its weight is shared equally among the members",
    },
    "allocation.stock_loan_divisor": {
        "100": "100 shares count as one contract",
        "1000": "1,000 shares count as one contract",
    },
    "intraday.standard_deviation": {"sample": "that of a sample", "population": "that of a population"},
    "intraday.count_quiet_days": {
        True: "a day with no increase counts as zero",
        False: "a day with no increase is left out",
    },
    "intraday.noon_tolerance_minutes": {
        20: "the noon value is the nearest within 20 minutes",
        5: "the noon value is the nearest within five minutes",
    },
    "intraday.per_account": {
        True: "each account has its own threshold",
        False: "each member has one threshold, for the sum of its accounts' increases",
    },
    "calls.minimum_call": {"500000": "no call under $500,000 is issued", "0": "a call of any size is issued"},
    "calls.losses": {"whole": "the whole loss", "excess": "only the loss in excess of the trigger"},
    "calls.sufficiency_amount": {
        "over-threshold": "the exposure over the threshold",
        "over-fund": "only the exposure over the whole fund less deficits",
        "grossed-up": "enough that the exposure is back at the trigger of the fund and the call together",
    },
    "calls.sufficiency_split": {
        "larger-first": "the larger group pays until the two are level, and then both pay",
        "pro-rata": "the two groups pay in proportion to their exposures",
        "larger-only": "the larger group pays all",
    },
    "calls.members_parts": {"shortfall": "in proportion to their shortfalls", "equal": "in equal parts"},
}

_OFFICER = "An officer can set another amount for the member, which is then on record with its reason."
_ONE_ACTION = "An officer can determine otherwise for any one action, and the adjustment is meant to move no value."
_NAME = "It decides a name, and moves no money."
FIXED = {
    "sizing.liquidity": "Any other day would set a floor on facilities that had lapsed, or were not yet known.",
    "resizing.once": "A second increase on the same results would cover one exposure twice.",
    "allocation.hold": _OFFICER,
    "allocation.membership": _OFFICER,
    "allocation.set_contribution": "The amount is the officer's own, so there is nothing to calculate otherwise.",
    "allocation.adjustment": "The amount is the officer's own, so there is nothing to calculate otherwise.",
    "intraday.early_close": "The ledger holds no calendar of early closes. An officer can exclude such a day.",
    "intraday.empty_window": "Counting a day with no data as zero would lower charges because a feed had failed.",
    "intraday.cross_margin": "Counting those days would charge for risk that the rule exempts.",
    "intraday.some_members": "Otherwise a change of parameters would get round the four grounds of Rule 601(i)(3).",
    "intraday.override": "Otherwise an old override would lower a charge with none of the four grounds.",
    "intraday.closed": "It says how a date in your own file is read. Give the next day for the other meaning.",
    "calls.same_day": "Adding the calls together would collect for the same exposure twice.",
    "calls.lock_up": "It decides how an amount is met, and not how large it is.",
    "calls.required_cash": "The officer enters the forecast, and can call any other amount under Rule 609(a).",
    "contracts.plain_lot": _ONE_ACTION,
    "contracts.strike_floor": "A strike cannot be zero or less.",
    "contracts.further_adjustment": "It applies only if the officer gives a share price.",
    "contracts.listed_on_ex_date": "Adjusting such a series would apply the action to it twice.",
    "contracts.same_day": "The officer chooses the order, and can enter several parts as one action.",
    "contracts.ordinary": _ONE_ACTION,
    "contracts.withholding": "The officer enters the rate and the fees, and so can enter the net amount instead.",
    "contracts.minis": _NAME,
    "contracts.rights": _ONE_ACTION,
    "contracts.reported_dividends": "Otherwise one dividend would count twice.",
    "contracts.new_multiplier": _ONE_ACTION,
    "contracts.fees": _ONE_ACTION,
    "contracts.committee": "It decides who may act, and moves no money.",
    "contracts.rename": _NAME,
    "contracts.one_for_one": _NAME,
    "contracts.long_tickers": _NAME,
    "contracts.index_rename": _NAME,
    "contracts.rounded_fractions": "The actions file says how fractions are treated, for each action.",
    "contracts.consolidation": "It joins only classes that are worth the same.",
    "contracts.acceleration": "The officer can give any date.",
}

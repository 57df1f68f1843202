"""The slips. Each takes a step of the routine wrongly, or adds to it, and returns what will put it right."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import timedelta
from decimal import Decimal

from twins.history import MILLION, MONTHS, account_row
from twins.officer import DAYS, WHY

FIGURES = {
    "daily": "shortfall",
    "sizing": "exposure",
    "sufficiency": "exposure",
    "peaks": "risk_increase",
    "noon": "risk_increase",
    "deposits": "deposit",
}


@dataclass(eq=False)
class Slip:
    mend: Callable[[], object]
    is_found_today: bool = False
    """For a slip whose repair issues a call again, which cannot be done once the true one would have been released."""
    is_found_by_month_end: bool = False
    """For a slip that the next month's routine would take for its own work."""
    books_x1_to: str | None = None


def _miskeyed(amount, chance):
    return round(amount * Decimal(chance.choice(["0.1", "0.8", "1.25", "10"])))


def wrong_figure(officer, step, chance):
    column = FIGURES[step.topic]
    # The largest figures are the ones that move decisions.
    true = max(chance.sample(step.rows, max(1, len(step.rows) // 2)), key=lambda row: row[column])
    wrong = true | {column: _miskeyed(true[column], chance)}
    officer.take(replace(step, rows=[wrong if row is true else row for row in step.rows]))
    return Slip(lambda: officer.do("import", [officer.as_booked(true)], correct=WHY))


def stray_row(officer, step, chance):
    row = chance.choice(step.rows)
    if "scenario" in row:
        stray = row | {"scenario": "trial", "exposure": chance.randint(7000, 16000) * MILLION}
    elif "time" in row:
        stray = row | {"time": f"{row['time'][:10]}T12:00", "risk_increase": chance.choice([1, 90]) * MILLION}
    else:
        stray = row | {"date": row["date"] + timedelta(days=1), "deposit": MILLION}
    officer.take(replace(step, rows=[*step.rows, stray]))
    return Slip(lambda: officer.do("import", [stray], retract=WHY))


def stray_stress_date(officer, step, chance):
    """Results for a day that had none are loaded, tested and acted on."""
    officer.take(step)
    day = DAYS[DAYS.index(step.time.date()) - 1]
    if day.month != step.time.month or day in officer.stress_dates:
        return None
    exposure = chance.randint(9000, 15000) * MILLION
    row = {"date": day, "scenario": "trial", "purpose": "sufficiency", "group": "G1", "exposure": exposure}
    officer.do("import", [row])
    officer.do("fund test", date=day)
    officer.do("fund resize", date=day)
    officer.decide_breaches()
    return Slip(lambda: officer.do("import", [row], retract=WHY))


def stray_entry(officer, step, chance):
    officer.take(step)
    day = step.time.date()
    month = f"{day:%Y-%m}"
    amount = chance.randint(100, 3000) * MILLION
    entries = {
        "fund increase": {"amount": amount, "until": day + timedelta(days=20)},
        "member elect": {"member": "C", "account": "C1", "election": "cross-margin", "effective": day},
        "day exclude": {"date": chance.choice([each for each in DAYS if each.month == 12])},
        "fund liquidity": {"effective": day - timedelta(days=400), "facilities": 9 * amount, "cash_requirement": 0},
        "fund set-contribution": {"member": "A", "month": month, "amount": amount},
        "fund adjust": {"member": "E", "month": month, "amount": amount},
        "fund deposit": {"member": "C", "amount": amount},
        "account transfer": {"account": "C1", "to": "A", "effective": day},
        "member merge": {"member": "C", "into": "E", "effective": day},
    }
    if month != MONTHS[0] and not officer.has_holds:
        entries["fund hold"] = {"month": month}
    command = chance.choice(sorted(entries))
    positions = officer.do(command, reason="Meant for another ledger", **entries[command]).positions
    return Slip(lambda: officer.retract(positions[:1])) if positions else None


def stray_size(officer, step, chance):
    """This month is sized again, or the next one too soon."""
    officer.take(step)
    if officer.rows("fund")[0]["month"] != f"{step.time:%Y-%m}":
        return None
    month = f"{step.time + timedelta(days=chance.choice([0, 28])):%Y-%m}"
    amount = chance.randint(8000, 30000) * MILLION
    positions = officer.do("fund size", month=month, amount=amount, reason="Meant for another month").positions
    if month == f"{step.time:%Y-%m}" and chance.random() < 0.5:
        officer.do("fund allocate", month=month, reason="It follows the size")
    is_early = month != f"{step.time:%Y-%m}"
    return Slip(lambda: officer.retract(positions[:1]), is_found_by_month_end=is_early) if positions else None


def wrong_size(officer, step, chance):
    true = step.fields.get("amount")
    wrong = _miskeyed(true or 10_000 * MILLION, chance)
    officer.take(replace(step, fields=step.fields | {"amount": wrong}))
    return Slip(lambda: officer.do("fund size", reason=WHY, **step.fields))


def wrong_liquidity(officer, step, chance):
    wrong = _miskeyed(step.fields["facilities"], chance)
    officer.take(replace(step, fields=step.fields | {"facilities": wrong}))
    return Slip(lambda: officer.take(step))


def wrong_owner(officer, step, chance):
    owner = chance.choice("AC")
    rows = [account_row("X1", owner) if row["account"] == "X1" else row for row in step.rows]
    officer.take(replace(step, rows=rows))
    return Slip(lambda: officer.do("import", step.rows, correct=WHY), books_x1_to=owner)


def wrong_due_time(officer, step, chance):
    positions = officer.take(replace(step, fields={"due_in": 24}))
    return Slip(lambda: officer.retract(positions), is_found_today=True) if positions else None


def wrong_decline(officer, step, chance):
    breaches = officer.rows("breaches", status="open")
    declined = [officer.do("call decline", breach=each["id"], reason="Meant for another") for each in breaches[:1]]
    officer.take(step)
    return Slip(lambda: officer.retract(declined[0].positions), is_found_today=True) if declined else None


def payment_on_the_wrong_call(officer, step, chance):
    calls = sorted(officer.unpaid_calls(), key=lambda call: call["amount"])
    if len(calls) < 2:
        officer.take(step)
        return None
    paid = officer.do("call pay", call=calls[-1]["id"], amount=calls[0]["amount"] - calls[0]["paid"])
    return Slip(lambda: officer.retract(paid.positions))


def forgotten_entry(officer, step, chance):
    """It is keyed later, with the date that it should have had."""
    return Slip(lambda: officer.take(step))


def mistaken_retraction(officer, step, chance):
    positions = officer.take(step)
    if not positions:
        return None
    is_a_feed = step.topic in FIGURES
    retractions = officer.retract([chance.choice(positions) if is_a_feed else positions[0]])
    if step.topic == "payments":
        # A payment that stays missing is soon keyed again, and then the first cannot be put back.
        officer.retract(retractions)
        return Slip(lambda: None)
    return Slip(lambda: officer.retract(retractions))


_OF_A_FEED = (wrong_figure, wrong_figure, stray_row, mistaken_retraction)
SLIPS = {
    "accounts": (wrong_owner,),
    "daily": (wrong_figure, mistaken_retraction),
    "sizing": _OF_A_FEED,
    "peaks": _OF_A_FEED,
    "noon": _OF_A_FEED,
    "sufficiency": (wrong_figure, wrong_figure, stray_row),
    "deposits": _OF_A_FEED,
    "release": (stray_entry, stray_entry, stray_entry, stray_size),
    "pause": (stray_entry, stray_stress_date),
    "month": (wrong_size,),
    "liquidity": (wrong_liquidity, forgotten_entry, mistaken_retraction),
    "entry": (mistaken_retraction,),
    "exclusion": (forgotten_entry, mistaken_retraction),
    "hold": (mistaken_retraction,),
    "transfer": (forgotten_entry, mistaken_retraction),
    "merger": (mistaken_retraction,),
    "close resize": (mistaken_retraction,),
    "calls": (wrong_due_time, wrong_decline),
    "payments": (payment_on_the_wrong_call, mistaken_retraction),
}

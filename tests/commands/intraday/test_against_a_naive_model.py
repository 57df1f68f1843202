"""Random months, with late data and overrides, judged by the rules written the plainest way."""

import statistics
from decimal import ROUND_HALF_UP, Decimal, localcontext
from random import Random

import pytest
from house import trading_days
from intraday import PEOPLE, approved

from clearledger.domain.values.times import clock_text

TIMES = ("00:10", "09:10", "11:10", "11:50", "12:10", "14:10")
JANUARY, WEEK = [str(day) for day in trading_days("2026-01")], [str(day) for day in trading_days("2026-02")[1:6]]


def cents(value):
    return value.quantize(Decimal("0.01"), ROUND_HALF_UP)


def naive_limits(verified, account, opened, deviations):
    def peaks(first, last):
        values = (
            [verified.get((day, t, account), 0) for t in TIMES if first <= t <= last]
            for day in JANUARY
            if day >= opened
        )
        return [Decimal(max(0, *each)) for each in values]

    with localcontext(prec=60):
        wide = peaks("00:30", "15:15")
        spread = statistics.stdev(wide) if len(wide) > 1 else 0
        return cents(statistics.mean(peaks("11:00", "12:30"))), cents(statistics.mean(wide) + deviations * spread)


def observe(house, chance, days, accounts, largest):
    """Imports random values in shuffled batches, verifies some, and gives the raw and the verified ones."""
    raw = {
        (day, time, account): Decimal(chance.randint(-largest // 3, largest)) / 100
        for day in days
        for time in TIMES
        for account in accounts
        if chance.random() < 0.8
    }
    keys, verified = chance.sample(sorted(raw), len(raw)), dict(raw)
    for batch in (keys[::2], keys[1::2]):
        house.snapshots(*((f"{day}T{time}", account, raw[day, time, account]) for day, time, account in batch))
    for key in chance.choices(keys[: len(keys) // 6], k=len(keys) // 12):
        value = {"account": key[2], "time": f"{key[0]}T{key[1]}", "reason": "Checked"}
        if verified.get(key) != raw[key] and chance.random() < 0.5:
            house.do("intraday restore", **value)
            verified[key] = raw[key]
        elif chance.random() < 0.5:
            house.do("intraday exclude", **value, ground="other")
            verified.pop(key, None)
        else:
            verified[key] = Decimal(chance.randint(0, largest)) / 100
            house.do("intraday correct", **value, ground="other", value=verified[key])
    return raw, verified


@pytest.mark.parametrize("run", range(3))
def test_charges_breaches_and_calls_agree_with_a_naive_model(past, run):
    chance = Random(run)
    opened = {f"{member}{n}": chance.choice(["2020-01-02", *JANUARY[::6]]) for member in "MN" for n in range(3)}
    past.members("M", "N")
    for account, day in opened.items():
        past.accounts(account[0], account, opened=day)
    for user, role in PEOPLE.items():
        past.do("user grant", user=user, role=role)
    _, january = observe(past, chance, JANUARY, opened, 5 * 10**7)
    past.at = "2026-02-02T08:00"
    approved(past, "override recommend-parameters", member="N", deviations="1.5")
    past.do("intraday charge", month="2026-02")
    limits = {a: naive_limits(january, a, day, Decimal("1.5") if a[0] == "N" else 3) for a, day in opened.items()}

    expected = []
    for day in WEEK:
        past.at = f"{day}T00:00"
        account, amount = chance.choice(sorted(opened)), Decimal(chance.randint(0, 5 * 10**7)) / 100
        approved(past, account=account, amount=amount, ground="business-reduction")
        limits[account] = amount, limits[account][1]
        assert {r["account"]: (r["charge"], r["threshold"]) for r in past.show("charges", as_of=day).rows} == limits

        past.at = f"{day}T15:00"
        _, verified = observe(past, chance, [day], opened, 15 * 10**7)
        for breach in past.do("intraday review", date=day).rows:
            if breach["status"] == "open":
                past.do("call approve", breach=breach["id"], reason="Late", actor="senior")
                past.do("call issue", breach=breach["id"])
        for (_, time, account), value in verified.items():
            charge, threshold = limits[account]
            noon = "12:10" if (day, "12:10", account) in verified else "11:50"
            status = "monitored" if time != noon else "called" if value - charge >= 500_000 else "below-minimum"
            expected += [(f"{day} {time}", account, max(0, value - charge), status)] if value > threshold else []

    for restated in (False, True):
        rows = past.show("breaches", restated=restated).rows
        assert sorted((clock_text(r["time"]), r["account"], r["amount"], r["status"]) for r in rows) == sorted(expected)
    called = sorted(amount for _, _, amount, status in expected if status == "called")
    assert sorted(row["amount"] for row in past.show("calls").rows) == called
    assert {status for *_, status in expected} >= {"monitored", "called"}

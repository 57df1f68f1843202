"""The figures on which two ledgers, or one ledger before and after a repair, must agree."""

from collections import Counter

from twins.history import MONTHS

MINIMUM_CALL = 500_000
STANDING = ("issued", "paid", "overdue")


def decided(officer, **question):
    """What the calculated decisions give now, and at the start of each month so far.

    Other past days are left out: those before a repair keep the increase that they had.
    """
    figures = {}
    now = officer.now
    starts = [f"{month}-01T00:00" for month in MONTHS if month <= f"{now:%Y-%m}"]
    for time in (*starts, now):
        fund = officer.rows("fund", as_of=time, **question)
        if time != now and not any(time.startswith(row["month"]) for row in fund):
            continue
        figures[time, "fund"] = fund
        for row in officer.rows("contributions", as_of=time, **question):
            figures[time, "contribution", row["member"]] = row["share"], row["contribution"]
        for row in officer.rows("charges", as_of=time, **question):
            figures[time, "charge", row["account"]] = row["charge"], row["threshold"]
            # A past day's charges name the owner that the ledger then knew of.
            if time == now:
                figures["owner", row["account"]] = row["member"]
    return figures


def breaches(officer, **question):
    """Every day's breaches that still hold. A restated one may have the status of the one that it would replace."""
    rows = officer.rows("breaches", **question)
    if not question.get("restated"):
        lapsed = {row["what"].split()[0] for row in officer.house.history(kind="breach.superseded").rows}
        rows = [row for row in rows if row["status"] != "void" and row["id"] not in lapsed]
    return {(row["time"], row["account"] or row["group"]): row["amount"] for row in rows}


def called(officer, **question):
    """The total standing. How it is divided into calls depends on the way that it was reached."""
    totals = Counter()
    for call in officer.rows("calls", **question):
        if call["status"] in STANDING:
            totals[call["account"] or call["group"]] += call["amount"]
    return totals


def outstanding(due):
    """The routine reviews only some days, so there are always others to review."""
    tasks = [task for task in due if task["kind"] != "not-reviewed"]
    return Counter((task["kind"], task["amount"]) for task in tasks)


def differences(first, second):
    return {key: (first.get(key), second.get(key)) for key in {**first, **second} if first.get(key) != second.get(key)}

"""The house in which slips are made. Amounts are in billions, and dates are in 2026.

Members A to E have one account each, and A and B form group G1. Every measure stands at 30 : 20 : 25 : 15 : 10.
"""

from house import billions, trading_days
from stress import stress_rows

PARTS = {"A": 30, "B": 20, "C": 25, "D": 15, "E": 10}


def measures(size):
    return {"shortfall": size, "margin": size, "volume": size}


def open_house(house, through="2026-03"):
    house.members("A", "B", group="G1")
    house.members("C", "D", "E")
    for member in PARTS:
        house.accounts(member, f"{member}1")
    house.daily(trading_days("2025-10", through), **{member: measures(part) for member, part in PARTS.items()})
    return house


def on(house, time):
    house.at = f"2026-{time}"
    return house


def open_month(house, month, size="10", **fields):
    """Gives the position of the size."""
    sized = house.do("fund size", month=f"2026-{month}", amount=billions(size), **fields)
    house.do("fund allocate", month=f"2026-{month}", **fields)
    return sized.positions[0]


def january(house, size="10", through="2026-03"):
    open_month(on(open_house(house, through), "01-02T08:00"), "01", size)
    return house


def exposure(house, day, g1, **options):
    """C's exposure is always $2bn."""
    return house.load(stress_rows(f"2026-{day}", "sufficiency", G1=g1, C="2"), **options)


def run_test(house, day, **fields):
    return house.do("fund test", date=f"2026-{day}", **fields)


def resize(house, day, **fields):
    return house.do("fund resize", date=f"2026-{day}", **fields)


def call_g1(house, day, g1, **fields):
    """Imports the exposure, tests it and calls G1. Gives the call's row."""
    exposure(house, day, g1)
    (breach,) = run_test(house, day).rows
    return call_row(house, house.do("call issue", breach=breach["id"], **fields).rows[0]["call"])


def call_row(house, call, **question):
    (row,) = [row for row in shown(house, "calls", **question) if row["id"] == call]
    return row


def shown(house, view, **question):
    return house.show(view, **{"as_of": house.at, **question}).rows


def size(house, **question):
    return shown(house, "fund", **question)[0]["size"]


def due(house, *kinds):
    return [row for row in shown(house, "due") if row["kind"] in kinds]


def contributions(house, **question):
    return {row["member"]: row["contribution"] for row in shown(house, "contributions", **question)}


def shares(house, **question):
    return {row["member"]: row["share"] for row in shown(house, "contributions", **question)}


def position_of(house, kind):
    """The latest event of that kind."""
    return [row["position"] for row in house.history(last=200).rows if row["kind"] == kind][-1]


def retract(house, *positions, **fields):
    return house.do("retract", position=",".join(map(str, positions)), reason="A slip", **fields)


def redecide(house, **fields):
    return house.do("redecide", reason="A slip was put right", **fields)


def nothing_is_out_of_date(house):
    return not due(house, "out-of-date", "size-again", "allocate-again") and not redecide(house).positions

"""Whatever is recorded later, a question asked again at its position gets the same answer."""

from contextlib import suppress
from random import Random

import pytest
from contracts import option, special, split
from house import trading_days
from intraday import PEOPLE, approved
from stress import breaches_of, call_on, sufficiency, with_january_measures
from worked import QUARTER, three_members

from clearledger import Refusal
from clearledger.projections.audit.views import all_views

DECEMBER = trading_days("2025-12")
DAYS = ["2025-12-15", "2026-01-05", "2026-01-20", "2026-03-02", "2026-04-01"]


REQUIRED = {
    "lineage": {"symbol": "XYZ"},
    "exercise": {"symbol": "XYZ", "prices": "XYZ=70"},
    "notice": {"action": "first"},
}


def open_breaches(house):
    return [row["id"] for row in house.show("breaches", status="open").rows if row["kind"] == "sufficiency"]


def random_command(house, chance):
    member, account, day = chance.choice("ABC"), chance.choice(["A1", "A2"]), chance.choice(DAYS)
    number, name = chance.randint(2, 9), chance.choice(["first", "second"])
    month, fix = {"month": "2026-01", "reason": "Again"}, {"correct": "Late"}
    election = {"member": "A", "election": "cross-margin", "account": account, "effective": day}
    commands = [
        lambda: house.load([{"date": chance.choice(QUARTER), "member": member, "shortfall": number**5}], **fix),
        lambda: house.snapshots((f"{chance.choice(DECEMBER)}T11:30", account, number**5), **fix),
        lambda: house.members(member, group=f"G{number}", effective=day),
        lambda: house.members(f"N{number}", admitted=day),
        lambda: house.accounts("B", f"B{number}", opened=day),
        lambda: house.do("member elect", **election),
        lambda: house.do("member withdraw-election", **election),
        lambda: house.do("day exclude", date=chance.choice(DECEMBER), reason="Outage"),
        lambda: house.do("fund size", amount=number * 10**9, **month),
        lambda: house.do("fund allocate", **month),
        lambda: house.do("intraday charge", **month),
        lambda: sufficiency(house, day, correct="Late", **{member: str(number)}),
        lambda: house.snapshots((f"{day}T12:10", account, number**7), **fix),
        lambda: house.do("intraday review", date=day),
        lambda: house.do(
            "intraday exclude", account="A1", time=f"{chance.choice(DECEMBER)}T11:30", ground="other", reason="Odd"
        ),
        lambda: approved(house, account=account, amount=number**7, month="2026-01"),
        lambda: approved(house, "override recommend-parameters", deviations=number, month="2026-01"),
        lambda: house.do("fund test", date=day, reason="Again"),
        lambda: house.do("fund resize", date=day),
        lambda: house.do("fund increase", amount=number**8, until=day, reason="Volatility"),
        lambda: house.do("fund deposit", member=member, amount=number**9, effective=day, reason="Again"),
        lambda: house.do("fund adjust", member=member, amount=number, **month),
        lambda: house.do("month run", month="2026-02", amount=number * 10**9),
        lambda: house.do("call issue", breach=chance.choice(open_breaches(house) or ["none"])),
        lambda: house.do("call pay", call="C-S-20260105-A", amount=number),
        lambda: house.load([option(number * 10)]),
        lambda: house.load([split(number, 3, "first", ex_date=day), special(number, "second", ex_date=day)], **fix),
        lambda: house.do("contracts adjust", action=name, reason="Again"),
        lambda: house.do("contracts price-fraction", action="first", price=number, effective=day, reason="Again"),
    ]
    with suppress(Refusal):
        chance.choice(commands)()


@pytest.mark.parametrize("run", range(4))
def test_no_later_event_changes_an_answer_given_at_an_earlier_position(past, run):
    chance = Random(run)
    three_members(past)
    for user, role in PEOPLE.items():
        past.do("user grant", user=user, role=role)
    past.accounts("A", "A1", "A2")
    past.snapshots(*((f"{day}T11:30", "A1", 100) for day in trading_days("2025-12", "2026-01")))
    past.load([option()])
    past.load([split(1, 3)])
    past.do("fund size", month="2026-01", amount=10**9)
    for command in ("fund allocate", "intraday charge"):
        past.do(command, month="2026-01")
    past.do("contracts adjust", action="first")

    with_january_measures(past)
    past.at = "2026-01-05T08:00"
    call_on(past, "2026-01-05", A="2")
    breaches_of(past, "2026-01-02", B="3", C="3")

    asked = []
    for day in trading_days("2026-01", "2026-03")[1:]:
        past.at = f"{day}T09:00"
        random_command(past, chance)
        for view in chance.sample(sorted(all_views()), 4):
            question = {"view": view, "restated": chance.random() < 0.4, **REQUIRED.get(view, {})}
            if "control" in all_views()[view].filters:
                question["from_month"] = "2026-01"
            asked.append((question, past.show(**question, as_of=chance.choice([*DAYS, None]))))

    outdated = 0
    for question, answer in asked:
        assert past.show(**question, as_of=answer.as_of, known_at=answer.position).rows == answer.rows
        outdated += past.show(**question, as_of=answer.as_of).rows != answer.rows
    assert outdated > 10, "the later events must be ones that would have changed the answers"

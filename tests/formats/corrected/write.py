"""Writes the ledgers beside it, which hold decisions that later methods correct. All of their data is synthetic.

Run it with format 1's release, commit 721e04e, and tests/support on the path. The ledgers are never replaced.
"""

import lzma
import os
import tempfile
from pathlib import Path

from contracts import action, adjust, future, option, split
from five_members import PARTS, exposure, january, measures, on, open_house, open_month, run_test
from freezegun import freeze_time
from house import NOW, House, billions, trading_days

QUARTER = trading_days("2025-10", "2025-12")


def wrong_owner(house):
    def rows(member, account, size):
        return [{"date": day, "member": member, "account": account, **measures(size)} for day in QUARTER]

    house.members(*PARTS)
    for member, part in PARTS.items():
        house.accounts(member, f"{member}1")
        house.load(rows(member, f"{member}1", part))
    house.accounts("D", "X1")
    house.load(rows("D", "X1", 100))
    house.load([{"account": "X1", "member": "E", "type": "firm", "opened": "2015-01-02"}], correct="It is E's")
    house.load(rows("E", "X1", 100))
    open_month(on(house, "01-02T08:00"), "01")


def leaver(house):
    row = {"member": "C", "name": "Member C", "admitted": "2015-01-02", "withdrawn": "2026-01-12"}
    on(january(house, through="2025-12"), "01-12T08:00").load([row], correct="Notice of withdrawal")
    on(house, "01-20T08:00").do("fund increase", amount=billions("2"), until="2026-01-30", reason="Volatility")


def month_end(house):
    open_month(on(january(house, through="2026-01"), "02-02T07:00"), "02", "14")
    exposure(on(house, "02-02T08:00"), "01-30", "6.8")
    run_test(house, "01-30")


def hold(house):
    january(house, through="2025-12").do("fund hold", month="2026-02", reason="Volatility")
    open_month(on(house, "02-02T08:00"), "02")
    corrected = {"A": measures(10), "E": measures(30)}
    house.load([{"date": d, "member": m, **each} for d in QUARTER for m, each in corrected.items()], correct="Swapped")
    house.do("fund allocate", month="2026-01", reason="Corrected")
    open_month(on(house, "03-02T08:00"), "03")


def set_in_a_hold(house):
    on(open_house(house, through="2025-12"), "01-02T08:00")
    house.do("fund set-contribution", member="A", month="2026-01", until="2026-01", amount=billions("3"), reason="New")
    open_month(house, "01")
    house.do("fund hold", month="2026-02", reason="Volatility")
    open_month(on(house, "02-02T08:00"), "02")


def nights(house):
    def breach(time, account, millions):
        fields = {"account": account, "loss": millions * 10**6, "risk_charges": 10**8, "member_result": -1}
        return on(house, time).do("call extended-hours", **fields).rows[-1]["id"]

    def call(name):
        house.do("user grant", user="senior", role="senior-officer")
        house.run("call approve", breach=name, reason="Overnight", actor="senior", at=house.at)
        house.do("call issue", breach=name)

    on(open_house(house, through="2025-10"), "01-02T08:00")
    for member in "ABC":
        house.do("member elect", member=member, election="extended-hours", effective="2026-01-02")
    # A1's two breaches are of one night. B1's are of two nights, and so are C1's.
    call(breach("01-14T22:00", "A1", 30))
    for account, millions in (("A1", 40), ("B1", 30), ("C1", 30)):
        call(breach("01-15T03:00", account, millions))
    call(breach("01-15T22:00", "B1", 45))
    breach("01-15T22:00", "C1", 28)


def roots(house):
    on(house, "02-02T08:00")
    nbg = {"underlying": "NBG"}
    house.load([option(root="NBG", **nbg), option(root="NBG1", deliverable="6 NBG", **nbg)])
    house.load([option(root="BFT", underlying="BFT"), option(root="ABCDE", underlying="ABCDE")])
    house.load([future(symbol="MER1C", underlying="MER")])
    house.load([option(root=root, underlying="IDX", kind="index-option") for root in ("IDX", "IDXW")])
    adjust(house, action("rename", "nbg", new_symbol="NBGGY", **nbg))
    adjust(house, action("merger", "bft", underlying="BFT", security="PSFE", quantity=1))
    adjust(house, action("merger", "mer", underlying="MER", security="BAC", quantity="0.8595"))
    house.do("contracts price-fraction", action="mer", price=14, effective="2026-03-05")
    adjust(house, action("rename", "idx", underlying="IDX", new_symbol="NDX"))
    adjust(house, split(1, 4, "abcde", underlying="ABCDE"))


if __name__ == "__main__":
    here = Path(__file__).resolve().parent
    for history in (wrong_owner, leaver, month_end, hold, set_in_a_hold, nights, roots):
        if (here / f"{history.__name__}.db.xz").exists():
            continue
        with tempfile.TemporaryDirectory() as folder, freeze_time(NOW):
            os.chdir(folder)
            with House(backfill_from="2025-09-01") as house:
                history(house)
            with (here / f"{history.__name__}.db.xz").open("xb") as kept:
                kept.write(lzma.compress(Path("ledger.db").read_bytes()))

from decimal import Decimal
from fractions import Fraction
from uuid import uuid4

from house import House, trading_days
from hypothesis import given, settings
from hypothesis import strategies as st

from clearledger.adapters.files.rulebook import read_rulebook
from clearledger.domain.fund.contributions import contributions
from clearledger.domain.values.money import Money
from clearledger.domain.working import figure

RULE = [rule for rule in read_rulebook(None) if rule.section == "allocation"][-1]
FIXED = Money.parse(500_000)
WEIGHTS = {"total_risk": Fraction(70, 100), "open_interest": Fraction(15, 100), "volume": Fraction(15, 100)}


@given(st.lists(st.integers(0, 10**15), min_size=1, max_size=30).filter(any), st.integers(1, 10**15))
def test_contributions_sum_to_the_fund_and_none_is_under_the_fixed_amount(sizes, cents):
    shares = {f"M{n}": Fraction(size, sum(sizes)) for n, size in enumerate(sizes)}
    found = contributions(figure("Fund", Money(cents)), shares, {}, [], (), RULE).allocated
    assert Money.total(found.values()) == max(Money(cents), FIXED * len(sizes))
    assert min(found.values()) >= FIXED


@settings(max_examples=8)
@given(st.randoms(use_true_random=True), st.integers(2, 6))
def test_row_order_changes_nothing_and_a_naive_model_agrees(chance, count):
    names, fund = [f"M{n}" for n in range(count)], Decimal(chance.randint(10**9, 10**12)) / 100
    rows = [
        {"date": day, "member": member, **{measure: chance.randint(1, 10**9) for measure in WEIGHTS}}
        for day in trading_days("2025-11")
        for member in names
        if member == "M0" or chance.random() < 0.8
    ]
    results = []
    for _ in range(2):
        chance.shuffle(rows)
        chance.shuffle(names)
        cut = chance.randint(1, len(rows) - 1)
        with House(f"{uuid4().hex}.db") as house:
            house.members(*names)
            house.load(rows[:cut])
            house.load(rows[cut:])
            house.do("month run", month="2025-12", amount=fund)
            results.append(house.show("contributions").rows)
    assert results[0] == results[1]
    assert sum(row["contribution"] for row in results[0]) == fund
    for found in results[0]:
        own = [row for row in rows if row["member"] == found["member"]]
        share = sum(w * Fraction(sum(r[m] for r in own), sum(r[m] for r in rows)) for m, w in WEIGHTS.items())
        exact = 500_000 + share * (Fraction(fund) - 500_000 * count)
        assert abs(Fraction(found["contribution"]) - exact) < Fraction(1, 100)

import pytest
from intraday import DAY, MILLION, breach_at, charged, review, statuses


@pytest.fixture
def house(past):
    return charged(past)


def requirement(house, as_of):
    (row,) = house.show("requirements", as_of=as_of).rows
    assert house.explain("requirements", "M", as_of=as_of).working.value == row["total"]
    return row["total"] / MILLION


@pytest.mark.parametrize(("increase", "status"), [("499999.99", "below-minimum"), ("500000", "open")])
def test_a_call_under_the_minimum_is_refused(house, increase, status):
    house.snapshots((f"{DAY}T12:10", "QUIET", increase))
    (breach,) = review(house).rows
    assert breach["status"] == status
    if status == "open":
        assert house.do("call issue", breach=breach["id"]).positions
    else:
        with house.refuses("below-minimum", "$500,000.00"):
            house.do("call issue", breach=breach["id"])


@pytest.mark.parametrize(
    ("snapshot", "issued"), [("12:10", f"{DAY}T13:31"), ("12:10", "2026-02-06T12:30"), ("11:10", f"{DAY}T12:30")]
)
def test_a_call_outside_the_window_or_not_on_noon_needs_another_persons_senior_approval(house, snapshot, issued):
    breach = breach_at(house, snapshot)
    house.at = issued
    with house.refuses("needs-approval", "call approve"):
        house.do("call issue", breach=breach)
    with house.refuses("missing-role", "senior-officer"):
        house.do("call approve", breach=breach, reason="Growing", actor="frm")
    house.do("call approve", breach=breach, reason="Growing")
    with house.refuses("same-person"):
        house.do("call issue", breach=breach)
    house.do("call issue", breach=breach, actor="frm")
    assert statuses(house) == ["called"]


def test_a_later_call_the_same_day_only_tops_up(house):
    house.do("call issue", breach=breach_at(house), at=f"{DAY}T13:30")
    house.at = f"{DAY}T14:15"
    later = breach_at(house, "14:10", 32 * MILLION)
    house.do("call approve", breach=later, reason="Growing", actor="senior")
    house.do("call issue", breach=later)
    assert [row["amount"] / MILLION for row in house.show("calls").rows] == [20, 7]


@pytest.mark.parametrize(
    ("day", "too_early", "released"), [(DAY, DAY, "2026-02-06"), ("2026-10-09", "2026-10-12", "2026-10-13")]
)
def test_a_call_is_released_on_the_next_settlement_day_paid_or_not(house, day, too_early, released):
    house.at = f"{day}T12:15"
    house.do("call issue", breach=breach_at(house, day=day))
    assert house.do("call release", date=too_early, at=f"{too_early}T16:00").positions == ()
    assert (statuses(house, "calls", as_of=too_early), requirement(house, too_early)) == (["overdue"], 25)
    assert "release" in house.column("due", "kind", "subject", as_of=released)
    house.do("call release", date=released, at=f"{released}T08:00")
    (call,) = house.show("calls").rows
    assert (call["status"], call["was_overdue"], requirement(house, released)) == ("released", True, 5)


def test_a_lock_up_counts_in_the_requirement_and_needs_no_payment(house):
    breach = breach_at(house)
    for _ in range(2):
        house.do("call lock-up", breach=breach, reason="Ample excess")
    assert (statuses(house), statuses(house, "calls"), requirement(house, DAY)) == (["locked-up"], ["locked-up"], 25)
    with house.refuses("overpayment"):
        house.do("call pay", call=f"C-{breach}")
    with house.refuses("already-decided"):
        house.do("call issue", breach=breach)


@pytest.mark.parametrize(
    ("command", "fields", "decision"),
    [
        ("decline", {"ground": "corporate-action"}, "declined"),
        ("protect", {}, "protective-measures"),
        ("lock-up", {}, "locked-up"),
    ],
)
def test_every_decision_not_to_call_needs_a_basis_and_goes_in_the_register(house, command, fields, decision):
    breach = breach_at(house)
    for basis in (None, "  "):
        with house.refuses("bad-value", "reason"):
            house.do(f"call {command}", breach=breach, reason=basis)
    house.do(f"call {command}", breach=breach, reason="As minuted", actor="frm", **fields)
    (row,) = house.show("declined").rows
    assert (row["decision"], row["ground"], row["reason"], row["decided_by"]) == (
        decision,
        fields.get("ground"),
        "As minuted",
        "frm",
    )


@pytest.mark.parametrize(("loss", "called"), [("5000000", []), ("5000000.01", ["5000000.01"])])
def test_a_revaluation_loss_above_half_the_risk_charges_is_called_whole(house, loss, called):
    for breach in house.do("call revaluation", account="X", loss=loss, risk_charges=10 * MILLION).rows:
        house.do("call issue", breach=breach["id"])
    assert house.do("call revaluation", account="X", loss=loss, risk_charges=10 * MILLION).positions == ()
    assert [str(row["amount"]) for row in house.show("calls").rows] == called


def test_an_extended_hours_call_needs_the_election_an_overall_loss_and_to_come_before_nine(house):
    house.at = "2026-02-06T08:00"
    loss = {"account": "X", "loss": 3 * MILLION, "risk_charges": 10 * MILLION, "member_result": -1}
    with house.refuses("out-of-order", "has not elected"):
        house.do("call extended-hours", **loss)
    house.do("member elect", member="M", election="extended-hours", effective="2026-02-06")
    for harmless in ({"member_result": 0}, {"loss": 2_500_000}):
        assert house.do("call extended-hours", **loss | harmless).rows == ()
    (breach,) = house.do("call extended-hours", **loss).rows
    with house.refuses("needs-approval", "09:00"):
        house.do("call issue", breach=breach["id"], at="2026-02-06T09:00")
    house.do("call issue", breach=breach["id"], at="2026-02-06T08:59")
    assert requirement(house, "2026-02-06") == 5 + 10 + 3


def test_a_discretionary_call_names_its_paragraph_and_has_no_minimum(house):
    finding = {"account": "X", "paragraph": 4, "amount": 1000, "reason": "Capital has fallen", "release": "2026-02-20"}
    for _ in range(2):
        house.do("call discretionary", **finding)
    (call,) = house.show("calls").rows
    assert house.explain("calls", call["id"]).working.clause == "609(a)(4)"
    assert house.do("call release", date="2026-02-19").positions == ()
    assert house.do("call release", date="2026-02-20").positions

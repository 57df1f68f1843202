"""Whatever a slip leaves wrong shows in `due`, and the command that `due` gives puts it right."""

from five_members import due, nothing_is_out_of_date, redecide
from intraday import MILLION, breach_at, charged


def test_a_called_noon_breach_that_proves_larger_is_topped_up(past):
    past.do("call issue", breach=breach_at(charged(past), increase=25 * MILLION))
    past.snapshots(("2026-02-05T12:10", "X", 45 * MILLION), correct="It was keyed wrongly")
    assert [task["amount"] for task in due(past, "out-of-date")] == [20 * MILLION]

    redecide(past)
    (task,) = due(past, "open-breach")
    assert task["amount"] == 40 * MILLION
    assert past.do("call issue", breach=task["subject"]).rows[0]["part"] == 20 * MILLION
    assert nothing_is_out_of_date(past)

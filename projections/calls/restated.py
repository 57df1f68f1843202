"""The breaches that each test, run again on the facts as now known, would find."""

from collections.abc import Iterator
from datetime import date, datetime

from clearledger.domain.calls.events import SufficiencyTested
from clearledger.domain.events import Entry
from clearledger.domain.intraday.events import DayReviewed
from clearledger.domain.values.times import end_of, start_of
from clearledger.projections.fund.sufficiency import SufficiencyTester, place_of
from clearledger.projections.intraday.review import Review
from clearledger.projections.intraday.schedule import Schedule
from clearledger.projections.log import E, Log
from clearledger.projections.moment import Moment
from clearledger.projections.restater import restated_facts
from clearledger.projections.view import Filters, Row

RETESTED = ("sufficiency", "intraday-risk")


def restated_breaches(moment: Moment, recorded: list[Row], filters: Filters, with_reviews: bool = True) -> list[Row]:
    """A breach that only the corrected facts show has no id. One that they no longer show is left out."""

    def key(row: Row) -> tuple[object, ...]:
        return row["kind"], row["time"], row.get("account"), row.get("group")

    held = {key(row): row for row in recorded if row["status"] != "void"}
    rows = [row for row in recorded if row["kind"] not in RETESTED]
    retested = list(_sufficiency(moment, filters))
    if with_reviews:
        retested += _intraday_risk(moment, filters)
    for found in retested:
        row = held.get(key(found), found | {"status": "not-recorded"})
        rows.append(row | {"amount": found["amount"]})
    return sorted(rows, key=lambda row: row["time"])


def _on_the_date(log: Log, kind: type[E], until: datetime, filters: Filters) -> list[Entry[E]]:
    if "date" not in filters:
        return log.select(kind, until=until)
    day = date.fromisoformat(filters["date"])
    return log.select(kind, since=start_of(day), until=min(until, end_of(day)))


def _sufficiency(moment: Moment, filters: Filters) -> Iterator[Row]:
    restated = restated_facts(moment, SufficiencyTested)
    tests = {entry.event.date: entry for entry in _on_the_date(moment.log, SufficiencyTested, moment.as_of, filters)}
    for day, test in tests.items():
        own = {each.group for each in moment.facts.members.on(day) if each.member == filters.get("member")}
        # A test whose outcome holds is not restated, though its fund and deficits may have been corrected.
        facts = restated.under_rules_at(test.event.basis)
        again = SufficiencyTester(facts, day).at(place_of(facts.log, test))
        for group, amount in again.amounts.items():
            if "member" not in filters or group in own:
                when = {"date": day, "time": test.envelope.effective}
                yield {"kind": "sufficiency", "group": group, "amount": amount.dollars, **when}


def _intraday_risk(moment: Moment, filters: Filters) -> Iterator[Row]:
    reviews = {entry.event.date: entry for entry in _on_the_date(moment.log, DayReviewed, end_of(moment.day), filters)}
    schedules: dict[int, Schedule] = {}
    for day, reviewed in reviews.items():
        if not Schedule.in_force(moment.facts_behind(reviewed), end_of(day)):
            # The charges were retracted, so there is no threshold to breach.
            continue
        review = Review.of(
            moment.facts_behind(reviewed), day, min(moment.as_of, reviewed.envelope.known), restated=True
        )
        # A month's charges are restated once, however many of its days were reviewed.
        review.schedule = schedules.setdefault(review.schedule.decisions[0].position, review.schedule)
        for snapshot in review.snapshots:
            for breach in review.breaches(snapshot):
                (member,) = breach.party.members
                if filters.get("member", member) == member:
                    yield {
                        "kind": "intraday-risk",
                        "date": day,
                        "time": breach.time,
                        "amount": breach.amount.dollars,
                        "account": breach.party.account,
                        "member": member,
                    }

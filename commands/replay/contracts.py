"""The determinations of a study's months, made again under each rulebook."""

from dataclasses import replace

from clearledger.commands.replay.sides import Scenario
from clearledger.domain.contracts.events import ActionAnnounced
from clearledger.domain.contracts.ruling import RulingKey
from clearledger.domain.events import subject
from clearledger.domain.refusal import Refusal
from clearledger.domain.values.times import Month, end_of
from clearledger.projections.contracts.chain import determinations, first_ruling
from clearledger.projections.contracts.family import Family, adjusted
from clearledger.projections.contracts.workings import summary_of
from clearledger.projections.facts import Facts
from clearledger.projections.view import Row

COLUMNS = ("listed_as", "listed", "baseline", "proposed")


def contract_rows(
    facts: Facts, baseline: Scenario, proposed: Scenario
) -> tuple[list[Row], dict[tuple[str, Month], str]]:
    """Each series whose terms differ at the end of the study, and what could not be worked out."""
    rows: list[Row] = []
    left_out, done = {}, set[str]()
    if not any(rule.section in ("contracts", "calendar") for rule in proposed.rules):
        return rows, {}
    first, last = baseline.months[0].start, baseline.months[-1].last_day
    for action in (e.event.announcement for e in facts.log.select(ActionAnnounced, since=first, until=end_of(last))):
        if action.action in done:
            continue
        family = Family.of(facts.log, [subject("action", action.action)])
        done |= family.announcements.keys()
        announced = [each.event.announcement for each in family.announcements.values()]
        for each in (
            each for each in announced if RulingKey(each.action) not in family.standing and not each.cancelled
        ):
            left_out[f"action {each.action}", Month.of(each.ex_date)] = "Nobody has determined it."
        rulings = [first_ruling(family, key.action, 0) for key in family.standing if key.stage == "ex-date"]
        try:
            old, new = (
                adjusted(family.as_listed(), determinations(replace(facts, other_rules=rules), family, rulings), last)
                for rules in (baseline.rulebook, proposed.rulebook)
            )
        except Refusal as refusal:
            left_out[f"contracts on {action.underlying}", Month.of(action.ex_date)] = refusal.cause
            continue
        for series, other in ((old[name], new[name]) for name in sorted(old) if old[name] != new[name]):
            terms = (f"{summary_of(each)}, to {each.expiration}" for each in (series, other))
            rows.append(dict(zip(COLUMNS, (series.listed_as, series.listed, *terms), strict=True)))
    return rows, {key: why for key, why in left_out.items() if key[1] in baseline.months}

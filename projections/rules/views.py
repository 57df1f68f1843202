"""Each parameter in force."""

import re
from collections.abc import Iterator
from datetime import date

from clearledger.domain.rule import Rule
from clearledger.domain.rules.proposal import parameters_of
from clearledger.domain.rules.rulebook import SECTIONS, Rulebook
from clearledger.domain.working import Step, step
from clearledger.projections.moment import Moment
from clearledger.projections.schema import DATE, POSITION, TEXT, Schema
from clearledger.projections.view import PUBLIC, Row, View, nothing_to_explain, who_decided


def value_text(value: object) -> str:
    if value is None:
        return "none"
    if isinstance(value, dict):
        return ", ".join(f"{key} {each}" for key, each in sorted(value.items())) or "none"
    if isinstance(value, list):
        return ", ".join(map(value_text, value)) or "none"
    if isinstance(value, bool):
        return str(value).lower()
    return re.sub(r"^(\d\d:\d\d):00$", r"\1", str(value))


def rule_rows(rule: Rule) -> Iterator[Row]:
    """Yields a row for each parameter, and for each reading that belongs to no parameter."""
    values = rule.model_dump(mode="json")
    names = parameters_of(rule.section)
    for place in rule.formula_places:
        if isinstance(values[place], dict):
            # Each formula of a table has a row of its own.
            own = {f"{place}.{name}": text for name, text in sorted(values[place].items())}
            values |= own | {place: sorted(values[place])}
            names += own
    # A parameter that was added after this version was stored keeps the place that its reading had.
    stored = [name for name in names if name.partition(".")[0] in rule.model_fields_set]
    for name in dict.fromkeys((*stored, *rule.readings, *names)):
        yield {
            "key": f"{rule.section}.{name}",
            "section": rule.section,
            "parameter": name,
            "value": value_text(values[name]) if name in names else None,
            "reading": rule.readings.get(name),
            "clause": rule.clause,
            "effective": rule.effective,
            "source": rule.source,
            "position": rule.position,
        }


def _in_force(rulebook: Rulebook, day: date) -> Iterator[Row]:
    for kind in SECTIONS.values():
        started = [rule for rule in rulebook.versions(kind) if rule.effective <= day]
        if started:
            yield from rule_rows(started[-1])


def _explain(moment: Moment, key: str) -> Step:
    rows = {row["key"]: row for row in _in_force(moment.facts.rules, moment.day)}
    if key not in rows:
        raise nothing_to_explain(moment, "rules", key, rows)
    own = rows[key]
    versions = (
        step(
            f"From {row['effective']}: {row['source']}",
            row["value"],
            who_decided(moment.log.entry(rule.position), "Adopted"),
        )
        for rule in moment.facts.rules.versions(SECTIONS[own["section"]])
        for row in rule_rows(rule)
        if row["key"] == key
    )
    reading = step("Our reading", own["reading"]) if own["reading"] else None
    return step(key, own["value"], reading, *versions, clause=own["clause"])


RULES = View(
    "rules",
    "Each parameter of the rules in force, with its clause, its source and any reading of ours.",
    Schema.of(
        key=TEXT,
        section=TEXT,
        parameter=TEXT,
        value=TEXT,
        clause=TEXT,
        effective=DATE,
        source=TEXT,
        reading=TEXT,
        position=POSITION,
    ),
    lambda moment, _: _in_force(moment.facts.rules, moment.day),
    identity=("key",),
    about=(("rules", "section"),),
    filters=("section",),
    brief=("key", "value", "clause", "effective", "reading"),
    explain=_explain,
    key="a parameter, such as allocation.weights",
    access=PUBLIC,
)

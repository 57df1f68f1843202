"""A proposal names only the parameters that it changes. Each holds from its date on, over later versions too."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from pydantic import ValidationError

from clearledger.domain.calendar.rules import CalendarRule
from clearledger.domain.ranges import range_problems
from clearledger.domain.refusal import Code, Refusal, suggestion
from clearledger.domain.rule import Rule
from clearledger.domain.rules.rulebook import SECTIONS, Rulebook
from clearledger.domain.values.model import Day, Model, problems_in
from clearledger.domain.values.numbers import MOST_PLACES
from clearledger.domain.values.text import parse_text
from clearledger.domain.values.time_text import parse_day
from clearledger.domain.values.wording import listing

# Tables of a proposal's file that are about a study of it, and not about the rules.
FOR_REPLAY = ("limits", "sweep")


class Amendment(Model):
    section: str
    effective: Day
    parameters: dict[str, Any]

    def __str__(self) -> str:
        names = listing(self.parameters) or "nothing"
        return f"{names} of the {self.section} rule from {self.effective}"


class Proposal(Model):
    name: str
    amendments: tuple[Amendment, ...]

    @classmethod
    def parse(cls, document: Mapping[str, Any], file: str, default_date: date | None) -> "Proposal":
        problems: list[str] = []
        amendments = []
        for section, value in document.items():
            tables = value if isinstance(value, list) else [value]
            if section in ("name", *FOR_REPLAY):
                continue
            if section not in SECTIONS or not all(isinstance(table, dict) for table in tables):
                problems.append(f"{section} is not a section.{suggestion(section, ['name', *SECTIONS, *FOR_REPLAY])}")
                continue
            for table in tables:
                amendment = _parse_amendment(section, table, default_date, problems)
                if amendment:
                    amendments.append(amendment)
        try:
            name = parse_text(str(document.get("name", file)))
        except ValueError as error:
            problems.append(f"name {error}.")
        if problems:
            raise _unusable(file, problems)
        amendments.sort(key=lambda amendment: amendment.effective)
        return cls(name=name, amendments=tuple(amendments))

    def versions(self, rulebook: Rulebook) -> list[Rule]:
        """The rule versions that adopting it would add, or replace. Only its own values must be in range."""
        problems: list[str] = []
        changed: dict[tuple[str, date], Rule] = {}
        for amendment in self.amendments:
            if not amendment.parameters:
                continue
            out_of_range = range_problems(SECTIONS[amendment.section], amendment.parameters)
            if out_of_range:
                problems += [f"[{amendment.section}] {problem}" for problem in out_of_range]
                continue
            try:
                for day, rule in _versions_to_amend(amendment, rulebook, changed):
                    amended = self._amended(rule, day, amendment)
                    changed[amendment.section, day] = amended
                    problems += _backdated_calendar_changes(rule, amended, amendment.effective)
                    problems += _months_emptied(rule, amended)
            except ValidationError as error:
                problems += [f"[{amendment.section}] {field} {problem}." for field, problem in problems_in(error)]
        if problems:
            raise _unusable(f"The proposal {self.name!r}", list(dict.fromkeys(problems)))
        return list(changed.values())

    def notes(self, rulebook: Rulebook) -> list[str]:
        """Warns of each change to a parameter that a formula has replaced."""
        notes = []
        for rule in self.versions(rulebook):
            for each in self.amendments:
                if each.section == rule.section and each.effective <= rule.effective:
                    notes += idle_notes(rule, each.parameters)
        return list(dict.fromkeys(notes))

    def _amended(self, rule: Rule, day: date, amendment: Amendment) -> Rule:
        # A reading lapses when its parameter is set again.
        lapsed = set(amendment.parameters)
        if day == amendment.effective:
            lapsed.add("effective")
        readings = {topic: text for topic, text in rule.readings.items() if topic not in lapsed}
        heading = {"effective": day, "source": self.name, "readings": readings}
        return rule.model_validate(rule.overlaid(rule.model_dump(mode="json") | heading, amendment.parameters))


def _versions_to_amend(
    amendment: Amendment, rulebook: Rulebook, changed: Mapping[tuple[str, date], Rule]
) -> list[tuple[date, Rule]]:
    """The version in force on the amendment's date, and every later one, each with the date that it will have.

    `changed` holds the versions that the proposal's earlier amendments made. They replace the rulebook's.
    """
    by_date = {rule.effective: rule for rule in rulebook.versions(SECTIONS[amendment.section])}
    for (section, day), rule in changed.items():
        if section == amendment.section:
            by_date[day] = rule
    since = amendment.effective
    # An amendment dated before every version starts from the first one.
    in_force_from = max((day for day in by_date if day <= since), default=min(by_date))
    by_date[since] = by_date[in_force_from]
    return [(day, by_date[day]) for day in sorted(by_date) if day >= since]


def idle_notes(rule: Rule, changed: Iterable[str]) -> list[str]:
    idle = rule.idle_parameters()
    return [
        f"{idle[name].key} does not name {name}, so changing {rule.section}.{name} does not move its result."
        for name in changed
        if name in idle
    ]


def parameters_of(section: str) -> list[str]:
    return [name for name in SECTIONS[section].model_fields if name not in Rule.model_fields]


def _parse_amendment(
    section: str, table: dict[str, Any], default: date | None, problems: list[str]
) -> Amendment | None:
    known = ["effective", "source", "clause", *parameters_of(section)]
    for key in table:
        if key not in known:
            problems.append(f"[{section}] {key} is not a parameter.{suggestion(key, known)}")
    if "effective" not in table and not default:
        problems.append(f"[{section}] effective is missing: a rule is adopted from a date.")
        return None
    try:
        effective = parse_day(str(table.get("effective", default)))
    except ValueError as error:
        problems.append(f"[{section}] effective {error}.")
        return None
    parameters = {key: plain(value) for key, value in table.items() if key != "effective"}
    return Amendment(section=section, effective=effective, parameters=parameters)


def plain(value: Any) -> Any:
    """Converts a TOML value to one that JSON can hold. A decimal becomes text, so that no digit is lost."""
    if isinstance(value, dict):
        return {key: plain(each) for key, each in value.items()}
    if isinstance(value, list):
        return [plain(each) for each in value]
    if isinstance(value, bool | int):
        return value
    # A huge exponent stays as it is, since writing it out would take a digit for each power of ten.
    if isinstance(value, Decimal) and abs(value.adjusted()) <= MOST_PLACES:
        return f"{value:f}"
    return str(value)


def _backdated_calendar_changes(before: Rule, after: Rule, since: date) -> Iterator[str]:
    """The newest calendar serves for all dates, so a change to it must name no earlier day."""
    if not isinstance(before, CalendarRule):
        return
    for name in parameters_of(before.section):
        added_or_dropped = set(getattr(before, name)).symmetric_difference(getattr(after, name))
        earlier = sorted(day for day in added_or_dropped if day < since)
        if earlier:
            yield f"[calendar] {name} adds or drops {listing(earlier)}, before its date. List the days held too."


def _months_emptied(before: Rule, after: Rule) -> list[str]:
    """A month that was already empty does not stand in the way of another change."""
    if not isinstance(before, CalendarRule) or not isinstance(after, CalendarRule):
        return []
    already = set(before.empty_months())
    return [f"[calendar] {problem}" for problem in after.empty_months() if problem not in already]


def _unusable(what: str, problems: list[str]) -> Refusal:
    fix = "Mend each place. `clearledger rules show` lists every parameter."
    return Refusal(Code.BAD_RULEBOOK, f"{what} is not a usable proposal.", fix, problems)

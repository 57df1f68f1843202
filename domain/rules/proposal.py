"""A proposal names only the parameters that it changes. Each holds from its date on, over later versions too."""

from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from pydantic import ValidationError

from clearledger.domain.calendar.rules import CalendarRule
from clearledger.domain.refusal import Code, Refusal, suggestion
from clearledger.domain.rule import Rule
from clearledger.domain.rules.rulebook import SECTIONS, Rulebook
from clearledger.domain.values.model import Day, Model, problems_in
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
        return f"{listing(self.parameters) or 'nothing'} of the {self.section} rule from {self.effective}"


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
            amendments += [each for table in tables if (each := _amendment(section, table, default_date, problems))]
        try:
            name = parse_text(str(document.get("name", file)))
        except ValueError as error:
            problems.append(f"name {error}.")
        if problems:
            raise _unusable(file, problems)
        return cls(name=name, amendments=tuple(sorted(amendments, key=lambda each: each.effective)))

    def versions(self, rulebook: Rulebook) -> list[Rule]:
        """The rule versions that adopting it would add, or replace."""
        problems: list[str] = []
        changed: dict[tuple[str, date], Rule] = {}
        for amendment in (each for each in self.amendments if each.parameters):
            kind, since = SECTIONS[amendment.section], amendment.effective
            held = {rule.effective: rule for rule in rulebook.versions(kind)}
            held |= {day: rule for (section, day), rule in changed.items() if section == amendment.section}
            held[since] = held[max((day for day in held if day <= since), default=min(held))]
            try:
                for day in sorted(day for day in held if day >= since):
                    changed[amendment.section, day] = self._amended(held[day], day, amendment)
                    problems += _reaching_back(held[day], changed[amendment.section, day], since)
            except ValidationError as error:
                problems += [f"[{amendment.section}] {field} {problem}." for field, problem in problems_in(error)]
        if problems:
            raise _unusable(f"The proposal {self.name!r}", list(dict.fromkeys(problems)))
        return list(changed.values())

    def _amended(self, rule: Rule, day: date, amendment: Amendment) -> Rule:
        # A reading lapses when its parameter is set again.
        lapsed = {*amendment.parameters, *(["effective"] if day == amendment.effective else [])}
        readings = {topic: text for topic, text in rule.readings.items() if topic not in lapsed}
        own = {"effective": day, "source": self.name, "readings": readings}
        return rule.model_validate(rule.model_dump(mode="json") | own | amendment.parameters)


def parameters_of(section: str) -> list[str]:
    return [name for name in SECTIONS[section].model_fields if name not in Rule.model_fields]


def _amendment(section: str, table: dict[str, Any], default: date | None, problems: list[str]) -> Amendment | None:
    known = ["effective", "source", "clause", *parameters_of(section)]
    problems += [f"[{section}] {key} is not a parameter.{suggestion(key, known)}" for key in table if key not in known]
    try:
        if "effective" not in table and not default:
            raise ValueError("is missing: a rule is adopted from a date")
        effective = parse_day(str(table.get("effective", default)))
    except ValueError as error:
        problems.append(f"[{section}] effective {error}.")
        return None
    parameters = {key: plain(value) for key, value in table.items() if key != "effective"}
    return Amendment(section=section, effective=effective, parameters=parameters)


def plain(value: Any) -> Any:
    """As JSON can hold it, with no digit lost."""
    if isinstance(value, dict):
        return {key: plain(each) for key, each in value.items()}
    if isinstance(value, list):
        return [plain(each) for each in value]
    return value if isinstance(value, bool | int) else f"{value:f}" if isinstance(value, Decimal) else str(value)


def _reaching_back(before: Rule, after: Rule, since: date) -> Iterator[str]:
    """The newest calendar serves for all dates, so a change to it must name no earlier day."""
    for name in parameters_of(before.section) if isinstance(before, CalendarRule) else ():
        if earlier := sorted(day for day in {*getattr(before, name)} ^ {*getattr(after, name)} if day < since):
            yield f"[calendar] {name} adds or drops {listing(earlier)}, before its date. List the days held too."


def _unusable(what: str, problems: list[str]) -> Refusal:
    fix = "Mend each place. `clearledger rules show` lists every parameter."
    return Refusal(Code.BAD_RULEBOOK, f"{what} is not a usable proposal.", fix, problems)

"""Every version of every rule, and which one is in force on a date."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any, TypeVar

from pydantic import ValidationError

from clearledger.domain.calendar.rules import CalendarRule
from clearledger.domain.calls.rules import CallsRule
from clearledger.domain.contracts.rules import ContractsRule
from clearledger.domain.events import Entry, Event
from clearledger.domain.fund.rules import AllocationRule, ResizingRule, SizingRule
from clearledger.domain.intraday.rules import IntradayRule
from clearledger.domain.ranges import range_problems
from clearledger.domain.refusal import Code, Refusal, suggestion
from clearledger.domain.rule import Rule
from clearledger.domain.values.model import Day, problems_in
from clearledger.domain.values.times import start_of

R = TypeVar("R", bound=Rule)

SECTIONS: dict[str, type[Rule]] = {
    rule.section: rule
    for rule in (CalendarRule, SizingRule, ResizingRule, AllocationRule, IntradayRule, CallsRule, ContractsRule)
}


class RuleAdopted(Event):
    """The ledger's own copy of a rule version, whole, so that no later release can move it."""

    kind = "rule.adopted"
    read_often = True
    section: str
    effective: Day
    parameters: dict[str, Any]

    @classmethod
    def of(cls, rule: Rule) -> "RuleAdopted":
        parameters = rule.model_dump(mode="json", exclude={"effective"})
        return cls(section=rule.section, effective=rule.effective, parameters=parameters)

    @property
    def stream(self) -> str:
        return f"rules/{self.section}"

    def takes_effect(self) -> datetime:
        return start_of(self.effective)

    def describe(self) -> str:
        return f"The {self.section} rule in force from {self.effective} adopted"


@dataclass(frozen=True)
class Rulebook:
    adopted: Sequence[Entry[RuleAdopted]]
    _versions: dict[type[Rule], list[Any]] = field(default_factory=dict, init=False, compare=False, repr=False)

    def versions(self, kind: type[R]) -> list[R]:
        """The rule's versions, oldest first. A later adoption replaces one with the same date."""
        if kind not in self._versions:
            entries = {entry.event.effective: entry for entry in self.adopted if entry.event.section == kind.section}
            self._versions[kind] = [
                kind(effective=day, position=entry.position, **entry.event.parameters)
                for day, entry in sorted(entries.items())
            ]
        return list(self._versions[kind])

    def on(self, kind: type[R], day: date) -> R:
        versions = self.versions(kind)
        for rule in reversed(versions):
            if rule.effective <= day:
                return rule
        first = f" The first takes effect on {versions[0].effective}." if versions else ""
        raise Refusal(
            Code.NO_RULE,
            f"No version of the {kind.section} rule is in force on {day}.{first}",
            "Check the date. Earlier history needs a ledger opened with `init --rulebook FILE`.",
        )

    @property
    def calendars(self) -> CalendarRule:
        """Each change names its own day, so the newest version serves for all dates."""
        return self.on(CalendarRule, date.max)


def parse_rulebook(document: Mapping[str, Any], name: str) -> list[Rule]:
    """Each version names only what differs from the one before it."""
    problems = []
    for section in document:
        if section not in SECTIONS:
            problems.append(f"[[{section}]] is not a section.{suggestion(section, SECTIONS)}")
    rules: list[Rule] = []
    for section, kind in SECTIONS.items():
        tables = document.get(section)
        if tables and isinstance(tables, list) and all(isinstance(table, dict) for table in tables):
            rules += _parse_versions(kind, tables, problems)
        else:
            problems.append(f"[[{section}]] needs at least one version.")
    if problems:
        raise Refusal(Code.BAD_RULEBOOK, f"{name} is not a usable rulebook.", "Mend each place.", problems)
    return rules


def _parse_versions(kind: type[Rule], tables: Iterable[dict[str, Any]], problems: list[str]) -> list[Rule]:
    rules: list[Rule] = []
    for number, table in enumerate(tables, 1):
        place = f"[[{kind.section}]] version {number}"
        earlier = rules[-1].model_dump(mode="json", exclude={"effective"}) if rules else {}
        # A reading lapses when its parameter is set again.
        readings = {key: text for key, text in earlier.get("readings", {}).items() if key not in table}
        out_of_range = range_problems(kind, table)
        if out_of_range:
            problems += [f"{place}: {problem}" for problem in out_of_range]
            break
        try:
            rule = kind.model_validate(kind.overlaid(earlier, table))
        except ValidationError as error:
            problems += [f"{place}: {key} {problem}." for key, problem in problems_in(error)]
            break
        if rules and rule.effective <= rules[-1].effective:
            problems.append(f"{place}: {rule.effective} is not after the date of the version before it.")
        if isinstance(rule, CalendarRule):
            problems += [f"{place}: {problem}" for problem in rule.empty_months()]
        readings |= table.get("readings", {})
        rules.append(rule.model_copy(update={"readings": readings}))
    return rules

"""Runs each subject's replay under each rulebook, and compares every proposal with the baseline."""

from collections.abc import Sequence
from typing import Any

from clearledger.commands import subjects as command_groups
from clearledger.commands.replay.declaration import AddedRules, Replay, ReplayJob, rules_only
from clearledger.projections import subjects
from clearledger.projections.study.comparison import Comparison
from clearledger.projections.study.decisions import RestatedDecisions
from clearledger.projections.study.effects import Effects


def compare_with_baseline(job: ReplayJob, proposals: Sequence[AddedRules]) -> list[Comparison]:
    rulebooks = [[], *proposals]
    by_subject = [_effects_of(name, job, rulebooks) for name in subjects.NAMES]
    comparisons = []
    for index, rules in enumerate(proposals):
        effects = [each for subject in by_subject for each in subject[index]]
        comparisons.append(Comparison(job.moment.facts, job.months, effects, {rule.section for rule in rules}))
    return comparisons


def _effects_of(name: str, job: ReplayJob, rulebooks: Sequence[AddedRules]) -> list[list[Effects]]:
    """One subject's effects under each rulebook after the first."""
    replay = command_groups.group_named(name).replay if name in command_groups.NAMES else None
    replayed = replay.decisions if replay else ()
    declared = [event for kind in subjects.subject_named(name).decisions for event in kind.events]
    restated = [event for event in declared if event not in replayed]
    if not replay and not restated:
        return [[] for _ in rulebooks[1:]]
    baseline, *others = _runs(replay, job, rulebooks) if replay else rules_only(job, rulebooks)
    found = []
    for run, rules in zip(others, rulebooks[1:], strict=True):
        effects = [replay.compare(job, baseline, run)] if replay else []
        if restated:
            # A run may be shared with a rulebook that differs in other sections, so the rules are given afresh.
            proposed = run.scratch.under(rules).facts
            effects.append(RestatedDecisions(job.moment.log, job.months, restated, baseline.scratch.facts, proposed))
        found.append(effects)
    return found


def _runs(replay: Replay[Any], job: ReplayJob, rulebooks: Sequence[AddedRules]) -> list[Any]:
    relevant = [[rule for rule in rules if rule.section in replay.sections] for rules in rulebooks]
    keys = ["".join(rule.model_dump_json() for rule in rules) for rules in relevant]
    distinct = dict(zip(keys, relevant, strict=True))
    runs = dict(zip(distinct, replay.run(job, list(distinct.values())), strict=True))
    return [runs[key] for key in keys]

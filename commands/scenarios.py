"""Runs each subject's replay under each rulebook, and compares every proposal with the baseline."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from clearledger.commands import subjects as command_groups
from clearledger.commands.replay.declaration import AddedRules, OtherFacts, Replay, ReplayJob, rules_only
from clearledger.domain.values.times import Month
from clearledger.projections import subjects
from clearledger.projections.study.comparison import Comparison
from clearledger.projections.study.decisions import RestatedDecisions
from clearledger.projections.study.effects import Effects


def compare_with_baseline(
    job: ReplayJob, proposals: Sequence[AddedRules], other: OtherFacts | None = None
) -> list[Comparison]:
    """Every proposal is run on the `other` facts, if there are any."""
    by_subject = [_effects_of(name, job, proposals, other) for name in subjects.NAMES]
    comparisons = []
    for index, rules in enumerate(proposals):
        effects = [each for subject in by_subject for each in subject[index]]
        comparisons.append(Comparison(job.moment.facts, job.months, effects, {rule.section for rule in rules}))
    return comparisons


def _effects_of(
    name: str, job: ReplayJob, proposals: Sequence[AddedRules], other: OtherFacts | None
) -> list[list[Effects]]:
    """One subject's effects under each proposal."""
    replay = None
    if name in command_groups.NAMES:
        replay = command_groups.group_named(name).replay
    restated = [event for kind in subjects.subject_named(name).decisions for event in kind.events]
    if replay:
        restated = [event for event in restated if event not in replay.decisions]
        baseline, *others = _runs(replay, job, proposals, other)
    elif restated:
        baseline, *others = [*rules_only(job, [[]]), *rules_only(job.on(other), proposals)]
    else:
        return [[] for _ in proposals]
    found = []
    for run, rules in zip(others, proposals, strict=True):
        effects = []
        if replay:
            effects.append(replay.compare(job, baseline, run))
        if restated:
            # A run may be shared with a rulebook that differs in other sections, so the rules are given afresh.
            proposed = run.scratch.under(rules).facts
            effects.append(RestatedDecisions(job.moment.log, job.months, restated, baseline.scratch.facts, proposed))
        found.append(effects)
    return found


def _runs(replay: Replay[Any], job: ReplayJob, proposals: Sequence[AddedRules], other: OtherFacts | None) -> list[Any]:
    """Returns the baseline's run, and then one for each proposal."""
    relevant = [[rule for rule in rules if rule.section in replay.sections] for rules in proposals]
    changes = [Month.of(rule.effective) for rules in relevant for rule in rules]
    if other and other.since:
        changes.append(other.since)
    job = replace(job, first_changed=min(changes, default=None))
    if other:
        return [*replay.run(job, [[]]), *_shared_runs(replay, job.on(other), relevant)]
    return _shared_runs(replay, job, [[], *relevant])


def _shared_runs(replay: Replay[Any], job: ReplayJob, rulebooks: Sequence[AddedRules]) -> list[Any]:
    """Rulebooks that are alike share a run."""
    keys = ["".join(rule.model_dump_json() for rule in rules) for rules in rulebooks]
    distinct = dict(zip(keys, rulebooks, strict=True))
    runs = dict(zip(distinct, replay.run(job, list(distinct.values())), strict=True))
    return [runs[key] for key in keys]

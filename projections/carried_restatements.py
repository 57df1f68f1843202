"""Restatements as plain JSON values, to be carried forward."""

import json
from base64 import b64decode, b64encode
from collections.abc import Collection
from decimal import Decimal
from functools import cache
from typing import Any, cast

from clearledger.domain.events import Decision, Entry
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.repairs.events import DecisionUpheld
from clearledger.domain.values.columns import Columns
from clearledger.projections.log import Log
from clearledger.projections.restatement import Restatement
from clearledger.projections.subject import FigureChange, FigureValue
from clearledger.projections.subjects import event_types

NAME = "restatements"
_Json = dict[str, Any]


def to_json(restatement: Restatement) -> _Json:
    refusal = restatement.refusal
    # No later decision takes an upheld one as restated.
    restated = None if restatement.upheld else restatement.restated
    return {
        "position": restatement.entry.position,
        "kind": restatement.entry.event.kind,
        "restated": restated and _decision_to_json(restated, restatement.entry.event.basis),
        "changes": [[of, figure, _plain(before), _plain(after)] for of, figure, before, after in restatement.changes],
        "causes": list(restatement.causes),
        "corrections": list(restatement.corrections),
        "refusal": refusal and [str(refusal.code), refusal.cause, refusal.fix, list(refusal.details)],
        "upheld": restatement.upheld and restatement.upheld.position,
    }


class Held:
    """Those carried forward for some types of decision. Upheld ones pile up, so each is read only if it is needed."""

    def __init__(self, log: Log, carried: list[_Json], events: Collection[type[Decision]]) -> None:
        kinds = {event.kind for event in events}
        self._carried = {each["position"]: each for each in carried if each["kind"] in kinds}
        self._read = cache(lambda position: _restatement(log, self._carried[position]))

    def of(self, position: int) -> Restatement | None:
        return self._read(position) if position in self._carried else None

    def decisions(self, with_upheld: bool) -> list[Entry[Decision]]:
        wanted = [position for position, each in self._carried.items() if with_upheld or not each["upheld"]]
        return [self._read(position).entry for position in wanted]


def _restatement(log: Log, carried: _Json) -> Restatement:
    refusal = upheld = None
    if carried["refusal"]:
        code, cause, fix, details = carried["refusal"]
        refusal = Refusal(Code(code), cause, fix, details)
    if carried["upheld"]:
        upheld = cast("Entry[DecisionUpheld]", log.entry(carried["upheld"]))
    return Restatement(
        cast("Entry[Decision]", log.entry(carried["position"])),
        carried["restated"] and _decision_from_json(carried["restated"]),
        [FigureChange(of, figure, _value(before), _value(after)) for of, figure, before, after in carried["changes"]],
        tuple(carried["causes"]),
        tuple(carried["corrections"]),
        refusal,
        upheld,
    )


def _decision_to_json(decision: Decision, basis: int) -> _Json:
    carried = {"kind": decision.kind, "body": json.loads(decision.model_dump_json()) | {"basis": basis}}
    if hasattr(decision, "columns"):
        carried["columns"] = b64encode(decision.columns.packed).decode()
    # A restated figure may be too large to be read back, and then nothing is carried forward.
    _decision_from_json(carried)
    return carried


def _decision_from_json(carried: _Json) -> Decision:
    body = carried["body"]
    if "columns" in carried:
        body = body | {"columns": Columns(b64decode(carried["columns"]))}
    return cast("Decision", event_types()[carried["kind"]].model_validate(body))


def _plain(value: FigureValue) -> object:
    """A number goes in a list, which tells it from text."""
    return [str(value)] if isinstance(value, Decimal) else value


def _value(plain: Any) -> FigureValue:
    return Decimal(plain[0]) if isinstance(plain, list) else plain

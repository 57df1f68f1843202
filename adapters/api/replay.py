"""Trying a proposal, which never changes the ledger."""

import json
import os
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from hashlib import sha256
from typing import TYPE_CHECKING, Any

from clearledger.adapters.api.handle import File, Handle, When, about
from clearledger.adapters.api.questions import ReplayQuestion, Times
from clearledger.adapters.output.answers import Document, with_frames
from clearledger.commands.validation import validated
from clearledger.domain.refusal import Code, Refusal
from clearledger.projections.moment import moment_in

if TYPE_CHECKING:
    from clearledger.commands.context import Source
    from clearledger.commands.other_facts import Supposed


class Replay(Handle):
    def replay(
        self, proposal: File | Mapping[str, Any] | None = None, *, from_month: str, to_month: str, **options: object
    ) -> Document:
        """An impact study, with the options of `clearledger replay`. If it has limits, see `passed`.

        The proposal is a TOML file, or a mapping of the same shape. With `with_files` or `readings` it may be left out.
        """
        from clearledger.commands.study import Study

        asked = validated(ReplayQuestion, "replay", {**options, "from_month": from_month, "to_month": to_month})
        document, source = self._proposal(proposal)
        if not source and not (asked.with_files or asked.readings or asked.sweep):
            raise Refusal(Code.BAD_VALUE, "There is nothing to study.", "Give a proposal, --with FILE or --readings.")
        _add_options(document, asked)
        name = source.name if source and not isinstance(proposal, Mapping) else _name_of(asked, bool(document))
        study = Study(document, name, asked.from_month, asked.to_month, asked.readings, asked.anonymise)
        now = datetime.now(UTC)
        with self._store.reading() as log:
            moment = moment_in(log, now, None, asked.known_at)
            made_from = {"known_at": about(moment)["known_at"], "position": moment.log.position}
            made_from |= {"proposal": source and str(source), "proposal_text": source and source.text}
            if asked.sweep:
                made_from["sweep_option"] = asked.sweep
            if not asked.with_files:
                return Document.of(study.run(moment, made_from, self._progress))
            from clearledger.adapters.store.dry_run import dry_run_on
            from clearledger.commands.other_facts import Supposer

            study.check(moment)
            with dry_run_on(log.at(moment.log.position)) as writer:
                other = Supposer(writer, self._files, self._progress, now).other_facts(moment, self._supposed(asked))
                return Document.of(study.run(moment, made_from, self._progress, other))

    def preview(self, proposal: File, *, as_of: When = None, known_at: When | int = None) -> Document:
        """What a proposal would change in the rules. A section with no date is taken from the as-of day."""
        from clearledger.domain.rules.proposal import Proposal
        from clearledger.projections.rules.preview import proposed_changes

        asked = validated(Times, "rules diff", {"as_of": as_of, "known_at": known_at})
        document, source = self._files.document(os.fspath(proposal))
        with self._moment(asked) as moment:
            change = Proposal.parse(document, source.name, moment.day)
            tables = with_frames({"rows": proposed_changes(change, moment.facts.rules)})
            notes = tuple(change.notes(moment.facts.rules))
            return Document(change.name, about(moment) | {"proposal": str(source)}, tables, notes)

    def _proposal(self, proposal: File | Mapping[str, Any] | None) -> "tuple[dict[str, Any], Source | None]":
        if proposal is None:
            return {}, None
        if isinstance(proposal, Mapping):
            return _from_mapping(proposal)
        return self._files.document(os.fspath(proposal))

    def _supposed(self, asked: ReplayQuestion) -> "Sequence[Supposed]":
        """Members come before their accounts, and accounts before their data."""
        from clearledger.commands.other_facts import REASON, Supposed

        options = {"correct": REASON, **({"mapping": asked.mapping} if asked.mapping else {})}
        imports = {file: validated(Supposed, "replay", {**options, "file": file}) for file in asked.with_files}
        shared = imports[asked.with_files[0]].with_mapping(self._files).options
        return [imports[file] for file in self._files.in_loading_order(list(imports), shared)]


def _add_options(document: dict[str, Any], asked: ReplayQuestion) -> None:
    limits_in_file = document.get("limits", {})
    if asked.limits and isinstance(limits_in_file, dict):
        document["limits"] = limits_in_file | dict(asked.limits)
    if asked.sweep:
        parameter, _, values = asked.sweep.partition("=")
        document["sweep"] = {"parameter": parameter, "values": values}


def _name_of(asked: ReplayQuestion, has_content: bool) -> str:
    if asked.with_files:
        return "The history on other facts"
    if asked.readings and not has_content:
        return "Other readings of the rules"
    return "A proposal"


def _from_mapping(proposal: Mapping[str, Any]) -> "tuple[dict[str, Any], Source]":
    """It goes through JSON, which gives it a text to be hashed, and the limits that any other document has."""
    from clearledger.adapters.files.json_object import parse_object
    from clearledger.commands.context import Source

    def plain(value: object) -> object:
        return dict(value) if isinstance(value, Mapping) else str(value)

    try:
        text = json.dumps(proposal, indent=2, default=plain, ensure_ascii=False)
        return parse_object(text), Source("a mapping", sha256(text.encode()).hexdigest(), text)
    except (ValueError, TypeError, RecursionError) as error:
        fix = "Give tables of parameters, as a proposal's TOML does."
        raise Refusal(Code.BAD_RULEBOOK, f"The proposal cannot be read: {error}.", fix) from None

"""Trying a proposal, which never changes the ledger."""

import os

from clearledger.adapters.api.handle import File, Handle, When, about
from clearledger.adapters.api.questions import ReplayQuestion, Times
from clearledger.adapters.output.answers import Document, with_frames
from clearledger.commands.validation import validated


class Replay(Handle):
    def replay(self, proposal: File, *, from_month: str, to_month: str, **options: object) -> Document:
        """An impact study, with the options of `clearledger replay`. If it has limits, see `passed`."""
        from clearledger.commands.study import Study

        asked = validated(ReplayQuestion, "replay", {**options, "from_month": from_month, "to_month": to_month})
        document, source = self._files.document(os.fspath(proposal))
        limits_in_file = document.get("limits", {})
        if asked.limits and isinstance(limits_in_file, dict):
            document["limits"] = limits_in_file | dict(asked.limits)
        if asked.sweep:
            parameter, _, values = asked.sweep.partition("=")
            document["sweep"] = {"parameter": parameter, "values": values}
        with self._moment(Times.model_construct(known_at=asked.known_at)) as moment:
            study = Study(document, source.name, asked.from_month, asked.to_month)
            made_from = {"known_at": about(moment)["known_at"], "position": moment.log.position}
            made_from |= {"proposal": str(source), "proposal_text": source.text}
            if asked.sweep:
                made_from["sweep_option"] = asked.sweep
            return Document.of(study.run(moment, made_from, self._progress))

    def preview(self, proposal: File, *, as_of: When = None, known_at: When | int = None) -> Document:
        """What a proposal would change in the rules. A section with no date is taken from the as-of day."""
        from clearledger.domain.rules.proposal import Proposal
        from clearledger.projections.rules.preview import proposed_changes

        asked = validated(Times, "rules diff", {"as_of": as_of, "known_at": known_at})
        document, source = self._files.document(os.fspath(proposal))
        with self._moment(asked) as moment:
            change = Proposal.parse(document, source.name, moment.day)
            tables = {"rows": proposed_changes(change, moment.facts.rules)}
            return Document(change.name, about(moment) | {"proposal": str(source)}, with_frames(tables))

"""What a proposal would change in the rulebook."""

from collections.abc import Iterator

from clearledger.domain.rules.proposal import Proposal
from clearledger.domain.rules.rulebook import SECTIONS, Rulebook
from clearledger.projections.document import Table
from clearledger.projections.rules.views import rule_rows
from clearledger.projections.schema import DATE, TEXT, Schema
from clearledger.projections.view import Row

COLUMNS = Schema.of(key=TEXT, effective=DATE, clause=TEXT, baseline=TEXT, proposed=TEXT)


def proposed_changes(proposal: Proposal, rulebook: Rulebook) -> Table:
    return Table(COLUMNS, list(_rows(proposal, rulebook)), "What the proposal changes.")


def _rows(proposal: Proposal, rulebook: Rulebook) -> Iterator[Row]:
    for rule in proposal.versions(rulebook):
        earlier = [each for each in rulebook.versions(SECTIONS[rule.section]) if each.effective <= rule.effective]
        before = {}
        if earlier:
            before = {row["key"]: row["value"] for row in rule_rows(earlier[-1])}
        for row in rule_rows(rule):
            if row["value"] not in (None, before.get(row["key"])):
                values = row | {"baseline": before.get(row["key"]), "proposed": row["value"]}
                yield {column: values[column] for column in COLUMNS}

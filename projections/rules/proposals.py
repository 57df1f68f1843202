"""Each proposal to change the rules, and who decided it."""

from collections.abc import Iterator
from datetime import datetime

from clearledger.domain.events import Entry
from clearledger.domain.rules.events import (
    FilingRecorded,
    ProposalApproved,
    ProposalEvent,
    ProposalRejected,
    RuleProposed,
)
from clearledger.projections.log import Log
from clearledger.projections.moment import Moment
from clearledger.projections.schema import DATE, TEXT, Schema
from clearledger.projections.task import Task, command_line
from clearledger.projections.view import STAFF_ONLY, Filters, Row, View


def proposals(log: Log, until: datetime | None = None) -> dict[str, list[Entry[ProposalEvent]]]:
    chains: dict[str, list[Entry[ProposalEvent]]] = {}
    kinds: tuple[type[ProposalEvent], ...] = RuleProposed, ProposalApproved, ProposalRejected
    for entry in log.select(*kinds, until=until):
        chains.setdefault(entry.event.proposal, []).append(entry)
    return chains


def filing_of(log: Log, proposal: str, until: datetime | None = None) -> Entry[FilingRecorded] | None:
    return log.latest(FilingRecorded, stream=f"filing/{proposal}", until=until)


def status_of(chain: list[Entry[ProposalEvent]]) -> str:
    return {ProposalApproved: "adopted", ProposalRejected: "rejected"}.get(type(chain[-1].event), "proposed")


def _proposals(moment: Moment, _: Filters) -> Iterator[Row]:
    for name, chain in proposals(moment.log, moment.as_of).items():
        first = chain[0]
        if isinstance(first.event, RuleProposed):
            filing = filing_of(moment.log, name, moment.as_of)
            yield {
                "id": name,
                "name": first.event.change.name,
                "changes": "; ".join(map(str, first.event.change.amendments)),
                "status": status_of(chain),
                "proposed_by": first.envelope.actor,
                "decided_by": chain[1].envelope.actor if chain[1:] else None,
                "reason": first.envelope.reason,
                "filing": filing.event.filing if filing else None,
                "approved": filing.event.approved if filing else None,
            }


def proposal_tasks(moment: Moment) -> Iterator[Task]:
    for row in _proposals(moment, {}):
        if row["status"] != "proposed":
            continue
        command = command_line("rules adopt", proposal=row["id"], reason="...")
        what = f"A change of rules awaits a decision: {row['name']}"
        yield Task("pending-proposal", row["id"], what, command, explained_by=PROPOSALS)


PROPOSALS = View(
    "proposals",
    "Proposed changes to the rules, and who decided each.",
    Schema.of(
        id=TEXT,
        name=TEXT,
        changes=TEXT,
        status=TEXT,
        proposed_by=TEXT,
        decided_by=TEXT,
        reason=TEXT,
        filing=TEXT,
        approved=DATE,
    ),
    _proposals,
    identity=("id",),
    about=(("proposal", "id"),),
    statuses=("proposed", "adopted", "rejected"),
    key="a proposal's id",
    access=STAFF_ONLY,
)

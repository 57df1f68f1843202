"""A change to the rules is proposed by one person, and adopted or rejected by another."""

from clearledger.commands import fields
from clearledger.commands.command import Command, Result
from clearledger.commands.context import Context
from clearledger.domain.access.roles import ADJUSTERS, Role
from clearledger.domain.events import Entry
from clearledger.domain.refusal import Code, Refusal, suggestion
from clearledger.domain.rules.events import (
    FilingRecorded,
    ProposalApproved,
    ProposalEvent,
    ProposalRejected,
    RuleProposed,
)
from clearledger.domain.rules.proposal import Proposal
from clearledger.domain.rules.rulebook import RuleAdopted
from clearledger.domain.values.times import start_of
from clearledger.domain.values.wording import count
from clearledger.projections.log import Search, times_recorded
from clearledger.projections.rules.preview import proposed_changes
from clearledger.projections.rules.proposals import filing_of, proposals, status_of
from clearledger.projections.subjects import decision_kinds


class Propose(Command):
    """Put a proposal forward for adoption. No rule changes until another person adopts it."""

    name = "rules propose"
    roles = ADJUSTERS
    example = '--file clearledger-demo/proposal-two-deviations.toml --effective 2027-01-01 --reason "See the study"'

    file: fields.Path
    """The proposal, in TOML. In a journal, relative to the journal."""
    reason: fields.Text
    """Why."""
    effective: fields.Date | None = None
    """The date for each section that gives none."""

    def run(self, context: Context) -> Result:
        document, source = context.files.document(self.file)
        change = Proposal.parse(document, source.name, self.effective)
        held = proposals(context.log)
        rows = list(proposed_changes(change, context.facts.rules).rows)
        for name, chain in held.items():
            if chain[0].event == RuleProposed(proposal=name, change=change):
                status = status_of(chain)
                if status == "proposed" or (status == "adopted" and not rows):
                    return Result(f"{chain[0].event.describe()}. It is {status}.", rows)
        if not rows:
            raise Refusal(Code.BAD_RULEBOOK, f"{source.name} changes no rule.", "See `clearledger rules show`.")
        context.notes += change.notes(context.facts.rules)
        event = RuleProposed(proposal=f"R{times_recorded(context.log, RuleProposed) + 1}", change=change)
        context.record(event, reason=self.reason, source=str(source))
        return Result(f"{event.describe()}. Nothing changes until it is adopted.", rows)


class _Verdict(Command):
    roles = (Role.RISK_COMMITTEE,)

    proposal: fields.Id
    """Its id, such as R1."""
    reason: fields.Text
    """The grounds, or where the approval is minuted."""

    def pending(self, context: Context, outcome: str) -> Entry[ProposalEvent] | None:
        """Returns the entry that made the proposal, or None if the proposal already has this outcome."""
        held = proposals(context.log)
        chain = held.get(self.proposal)
        if not chain:
            cause = f"No proposal {self.proposal} is on record.{suggestion(self.proposal, held)}"
            raise Refusal(Code.NOT_FOUND, cause, "See the ids with `clearledger show proposals`.")
        status = status_of(chain)
        if status == outcome:
            return None
        if status != "proposed":
            cause = f"{self.proposal} was {status} by {chain[-1].envelope.actor}."
            raise Refusal(Code.ALREADY_DECIDED, cause, "Make a new proposal.")
        return chain[0]


class Adopt(_Verdict):
    """Approve a proposal, and adopt it from its date. Decisions already made stand, under the rules that made them."""

    name = "rules adopt"
    example = '--proposal R2 --reason "Approved at the December meeting" --actor risk.committee'

    filing: fields.Text | None = None
    """The number of the rule filing that covers it. Run the command again to add or correct it later."""
    approved: fields.Date | None = None
    """The day on which the regulator approved that filing."""

    def run(self, context: Context) -> Result:
        proposed = self.pending(context, "adopted")
        if not proposed or not isinstance(proposed.event, RuleProposed):
            self._record_filing(context)
            return Result(f"{self.proposal} is adopted.")
        context.require_another_person(proposed, None)
        change = proposed.event.change
        rows = list(proposed_changes(change, context.facts.rules).rows)
        adopted = [RuleAdopted.of(rule) for rule in change.versions(context.facts.rules)]
        since = start_of(min(each.effective for each in adopted))
        kinds = [event.kind for event in decision_kinds()]
        made = context.log.index_entries(Search(kinds, effective_since=since))
        if made:
            context.notes.append(f"{count(len(made), 'decision')} dated since then will stand until made again.")
        context.record(ProposalApproved(proposal=self.proposal), *adopted, reason=f"{self.proposal}: {self.reason}")
        self._record_filing(context)
        if self.approved and start_of(self.approved) > since:
            context.notes.append(
                "It takes effect before the regulator's approval, which `show exceptions` will report."
            )
        return Result(f"{self.proposal} is adopted: {change.name}.", rows)

    def _record_filing(self, context: Context) -> None:
        if not (self.filing or self.approved):
            return
        held = filing_of(context.log, self.proposal)
        filing = self.filing or (held.event.filing if held else None)
        if not filing:
            raise Refusal(Code.BAD_VALUE, "An approval is of a rule filing.", "Give its number with --filing.")
        if self.approved:
            context.require_past(self.approved)
        kept = held.event.approved if held and held.event.filing == filing else None
        event = FilingRecorded(proposal=self.proposal, filing=filing, approved=self.approved or kept)
        context.state(event, held, self.reason)


class RejectProposal(_Verdict):
    """Reject a proposal."""

    name = "rules reject"
    example = '--proposal R1 --reason "The study is too short" --actor risk.committee'

    def run(self, context: Context) -> Result:
        if self.pending(context, "rejected"):
            context.record(ProposalRejected(proposal=self.proposal), reason=self.reason)
        return Result(f"{self.proposal} is rejected.")

"""The determinations of a study's months, made again under each rulebook."""

from collections.abc import Iterator

from clearledger.commands.replay.declaration import Replay, ReplayJob, RulesOnly, rules_only
from clearledger.domain.contracts.actions import CorporateAction
from clearledger.domain.contracts.events import ActionAnnounced, ContractsDetermined
from clearledger.domain.contracts.ruling import RulingKey
from clearledger.domain.contracts.terms import Series
from clearledger.domain.events import subject
from clearledger.domain.refusal import Refusal
from clearledger.domain.values.times import Month, end_of
from clearledger.projections.contracts.chain import determinations, first_rulings
from clearledger.projections.contracts.family import Family, adjusted
from clearledger.projections.contracts.workings import summary_of
from clearledger.projections.document import Table
from clearledger.projections.facts import Facts
from clearledger.projections.schema import DATE, TEXT, Schema
from clearledger.projections.study.effects import Calls, Effects, LeftOut
from clearledger.projections.view import Row

COLUMNS = Schema.of(listed_as=TEXT, listed=DATE, baseline=TEXT, proposed=TEXT)


class ContractEffects(Effects):
    def __init__(self, job: ReplayJob, baseline: RulesOnly, proposed: RulesOnly) -> None:
        self._job = job
        self._rows: list[Row] = []
        self._left_out: LeftOut = {}
        if proposed.added:
            for action, family in self._families():
                self._note_undetermined(family)
                self._compare(action, family, baseline, proposed)

    def _families(self) -> Iterator[tuple[CorporateAction, Family]]:
        """Each family that has an action in the study's months, once, with the first such action."""
        log = self._job.moment.log
        months = self._job.months
        done: set[str] = set()
        for entry in log.select(ActionAnnounced, since=months[0].start, until=end_of(months[-1].last_day)):
            action = entry.event.announcement
            if action.action not in done:
                family = Family.of(log, [subject("action", action.action)])
                done.update(family.announcements)
                yield action, family

    def _note_undetermined(self, family: Family) -> None:
        for entry in family.announcements.values():
            action = entry.event.announcement
            if RulingKey(action.action) not in family.standing and not action.cancelled:
                self._left_out[f"action {action.action}", Month.of(action.ex_date)] = "Nobody has determined it."

    def _compare(self, action: CorporateAction, family: Family, baseline: RulesOnly, proposed: RulesOnly) -> None:
        try:
            old = self._book_at_the_end(family, baseline)
            new = self._book_at_the_end(family, proposed)
        except Refusal as refusal:
            self._left_out[f"contracts on {action.underlying}", Month.of(action.ex_date)] = refusal.cause
            return
        for name, series in sorted(old.items()):
            if series != new[name]:
                values = series.listed_as, series.listed, _terms_text(series), _terms_text(new[name])
                self._rows.append(dict(zip(COLUMNS, values, strict=True)))

    def _book_at_the_end(self, family: Family, run: RulesOnly) -> dict[str, Series]:
        facts = Facts(self._job.moment.log, run.scratch.facts.rules)
        chain = determinations(facts, family, first_rulings(family))
        return adjusted(family.as_listed(), chain, self._job.months[-1].last_day)

    def left_out(self) -> tuple[LeftOut, LeftOut]:
        return self._left_out, self._left_out

    def tables(self, calls: tuple[Calls, Calls]) -> dict[str, Table]:
        return {"contracts": Table(COLUMNS, self._rows, "Series whose terms differ at the end.", detail=not self._rows)}


def _terms_text(series: Series) -> str:
    return f"{summary_of(series)}, to {series.expiration}"


CONTRACTS_REPLAY = Replay(
    sections=("contracts", "calendar"),
    decisions=(ContractsDetermined,),
    run=rules_only,
    compare=ContractEffects,
    tables={"contracts": COLUMNS},
    takes_other_facts=False,
)

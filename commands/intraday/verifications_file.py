"""The verifications file: many exclusions and corrections at once."""

from functools import cache, partial
from typing import get_args

from clearledger.commands.imports.loading import FileKind, Loading
from clearledger.commands.intraday.snapshots_file import ACCOUNT, TIME
from clearledger.commands.intraday.verification import note_months_set, snapshot_taken_at, verified_value
from clearledger.commands.sheets.layout import Column, Printed
from clearledger.domain.access.roles import FRM
from clearledger.domain.intraday.verification import Ground, ValueVerified
from clearledger.domain.values.columns import ABSENT
from clearledger.domain.values.money import Money
from clearledger.domain.values.text import parse_choice, parse_text
from clearledger.domain.values.times import clock_text, day_of
from clearledger.domain.values.wording import listing
from clearledger.projections.intraday import observation_views


def _load(loading: Loading) -> None:
    loading.require_accounts()
    snapshot_at = cache(partial(snapshot_taken_at, loading.facts))
    times = set()
    records = loading.distinct(loading.sheet.records(), lambda record: (record["time"], record["account"]))
    for row, record in sorted(records, key=lambda item: (item[1]["time"], item[1]["account"])):
        account = loading.facts.accounts.on(day_of(record["time"])).by_id[record["account"]]
        time = record["time"]
        snapshot = snapshot_at(time)
        what = f"{account.account} at {clock_text(time)}"
        if not snapshot or snapshot.raw[account.number] == ABSENT:
            loading.faults.add(row, "time", f"there is no snapshot value for {what}")
            continue
        own = snapshot.verifications.get(account.number)
        raw = snapshot.raw[account.number]
        held = None
        if own and own[-1].event.raw.cents == raw:
            last = own[-1].event
            held = {"ground": last.ground, "verified": last.value}
        if loading.merged(row, what, held, {"ground": record["ground"], "verified": record.get("verified")}):
            loading.record(
                verified_value(account, snapshot, record["ground"], record.get("verified")), reason=record["reason"]
            )
            times.add(time)
    note_months_set(loading.context, times)


VERIFICATIONS = FileKind(
    "verifications",
    "Snapshot values that FRM excludes or corrects. Importing it needs the role `frm-officer` or `frm-analyst`.",
    (
        TIME,
        ACCOUNT,
        Column(
            "ground",
            listing((f"`{g}`" for g in get_args(Ground)), "or") + ".",
            parse=partial(parse_choice, choices=get_args(Ground)),
        ),
        Column("reason", "What was found.", parse=parse_text),
        Column(
            "verified",
            "The corrected value. Empty excludes it.",
            "number",
            Money.parse,
            required=False,
            signed=True,
            unit="money",
        ),
    ),
    _load,
    FRM,
    event=ValueVerified,
    not_divided_by=("sub-account",),
    may_quote=("snapshots", "forecasts"),
    printed=Printed(observation_views.VERIFICATIONS.columns, "verified_by"),
    example={
        "account": "EXAMPLE-F",
        "time": "2026-01-15T12:10",
        "ground": "partial-trade",
        "reason": "One leg was booked late",
    },
)

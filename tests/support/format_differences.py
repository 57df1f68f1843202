"""Each way in which today's answers on a kept ledger differ from those of the release that wrote it, with the reason.

Only `due`, `restatements`, `rules` and `--restated` may be listed: the record itself reads the same for ever.
"""

from dataclasses import dataclass


def matching(rows, wanted):
    return [row for row in rows if wanted.items() <= row.items()]


@dataclass
class Gained:
    reason: str
    count: int
    wanted: dict

    def undone(self, rows):
        gained = matching(rows, self.wanted)
        assert len(gained) == self.count, self.reason
        return [row for row in rows if row not in gained]


@dataclass
class Changed:
    reason: str
    now: dict
    then: dict

    def undone(self, rows):
        changed = matching(rows, self.now)
        assert changed, self.reason
        return [row | self.then if row in changed else row for row in rows]


@dataclass
class Lost:
    reason: str
    index: int
    row: dict

    def undone(self, rows):
        return [*rows[: self.index], self.row, *rows[self.index :]]


THEN = "--as-of 2026-02-05T12:30 --known-at 2026-02-05T12:30 --format json"
RESTATED = "--as-of 2026-03-02 --restated --format json"
FOLLOWED = "February was sized again at $12.5bn, and that is followed through to the 75% test run against its fund"
NEW_PARAMETERS = [
    Gained("A parameter that has been added, whose default is what was done before", 1, {"key": key})
    for key in (
        "sizing.cover",
        "sizing.formula",
        "resizing.formula",
        "allocation.minimum",
        "allocation.measures",
        "intraday.charge_formula",
        "intraday.threshold_formula",
    )
]
NEW_PARAMETERS += [
    Changed("A reading has become a parameter, whose default is that reading", {"key": key}, {"value": None})
    for key in (
        "sizing.prior_month",
        "resizing.netting",
        "resizing.fund",
        "allocation.shortfall",
        "allocation.zero_measure",
        "intraday.per_account",
        "calls.losses",
        "calls.sufficiency_amount",
        "calls.sufficiency_split",
        "calls.members_parts",
    )
]

DIFFERENCES = {
    1: {
        f"show rules {THEN}": NEW_PARAMETERS,
        f"show rules {RESTATED}": NEW_PARAMETERS,
        f"show due {THEN}": [
            Gained("A corrected shortfall leaves January's three allocations out of date", 3, {"kind": "out-of-date"}),
        ],
        f"show due {RESTATED}": [Gained(FOLLOWED, 2, {"kind": "out-of-date"})],
        f"show restatements {RESTATED}": [
            Gained(FOLLOWED, 1, {"kind": "fund.tested"}),
            Gained(FOLLOWED, 1, {"kind": "breach.recorded"}),
            Changed(
                "A decision that was made again is named as a cause",
                {"kind": "fund.allocated", "corrections": [1627, 1628, 1630]},
                {"corrections": [1627, 1628]},
            ),
        ],
        f"show breaches {RESTATED}": [
            Lost(
                FOLLOWED,
                4,
                {
                    "id": "S-20260203-G2",
                    "kind": "sufficiency",
                    "date": "2026-02-03",
                    "time": "2026-02-03T00:00:00-06:00",
                    "account": None,
                    "group": "G2",
                    "member": None,
                    "amount": "904328991.40",
                    "status": "open",
                    "call": None,
                    "reason": None,
                },
            ),
        ],
        f"show charges {RESTATED}": [
            Changed(
                "Method 3 of the charges: days on which an account is cross-margined leave the denominator",
                {"account": "M02-X", "days": 0, "note": "no history"},
                {"days": 20, "note": None},
            ),
        ],
    },
}

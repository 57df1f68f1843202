"""Unread columns in which one word changes a row: a status such as `Cancelled`, a sign, or `PM`."""

import re
from typing import NamedTuple

from clearledger.adapters.files.headings import LONGEST_HEADING, plain_name
from clearledger.adapters.files.matching import Match


class Qualifier(NamedTuple):
    heading: str
    """The pattern of the column's plain name."""
    cell: str
    """The pattern of a cell that changes its row."""
    effect: str
    fix: str


QUALIFIERS = {
    "status": Qualifier(
        r"(?:(?:row|record|data|run|calc)_)?(?:status|state|action)|(?:row|record)_type|env|environment",
        r"cancel+ed|deleted?|void(?:ed)?|rejected|reversed|reversal|superseded|failed|error|invalid"
        r"|prelim(?:inary)?|provisional|draft|test|uat",
        "the row does not seem to be a final figure",
        "Leave out the rows that are not final.",
    ),
    "deleted": Qualifier(
        r"(?:is_?)?(?:deleted|cancel+ed|void|voided|superseded)(?:_(?:flag|ind))?",
        r"true|t|yes|y|x|1",
        "the row seems to have been withdrawn",
        "Leave out those rows.",
    ),
    "sign": Qualifier(
        r"(?:\w+_)?sign|direction|(?:dr_?cr|cr_?dr|debit_credit|credit_debit|d_c)(?:_(?:flag|ind|indicator))?",
        r"-1?|neg(?:ative)?|minus|c|cr|credit|down|decrease",
        "the row's figure may be negative",
        "Write each figure with its own sign.",
    ),
    "half of the day": Qualifier(
        r"am_?pm|meridiem",
        r"p\.?m\.?",
        "the row's time seems to be after noon",
        "Write each time with its AM or PM, or by the 24-hour clock.",
    ),
}


def qualifiers(match: Match) -> dict[int, str]:
    """The name of each such column in a file of figures, by place."""
    if not match.kind.has_figures or match.kind.carries_others:
        return {}
    found = {}
    for place in match.unused:
        heading = plain_name(match.row.cells[place][:LONGEST_HEADING])
        for name, qualifier in QUALIFIERS.items():
            if re.fullmatch(qualifier.heading, heading):
                found[place] = name
    return found

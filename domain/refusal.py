"""The exception that the ledger raises when it declines a request, and the codes that say why."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from enum import StrEnum
from typing import Self


class Code(StrEnum):
    """Programs match on these, so a released code is never renamed."""

    meaning: str

    def __new__(cls, code: str, meaning: str = "") -> Self:
        member = str.__new__(cls, code)
        member._value_ = code
        member.meaning = meaning
        return member

    NO_LEDGER = "no-ledger", "There is no ledger at that place."
    LEDGER_EXISTS = "ledger-exists", "A different ledger is already at that place."
    NOT_A_LEDGER = "not-a-ledger", "The file or database holds something else."
    NEWER_LEDGER = "newer-ledger", "The ledger was written by a newer release."
    DAMAGED_LEDGER = "damaged-ledger", "Stored events or their index are not as they were written."
    LEDGER_BUSY = "ledger-busy", "Another writer held the ledger for longer than the wait allows."
    SERVER_BUSY = "server-busy", "The server has too much of that kind of work in hand, or is stopping."
    STORAGE_FAILED = "storage-failed", "The database could not be read or written."
    MISSING_ROLE = "missing-role", "The actor holds none of the roles that the command needs."
    NOT_SIGNED_IN = "not-signed-in", "The request has no token, or one that is unknown, expired or revoked."
    FORGED_REQUEST = "forged-request", "A form was not sent from the console's own page."
    KEY_REUSED = "key-reused", "An idempotency key came again with other content."
    TOO_LARGE = "too-large", "A request or a file is past a stated limit."
    FAULT = "fault", "The server failed in a way that it should not. Its own log has the details."
    LAST_ADMINISTRATOR = "last-administrator", "The change would leave nobody able to grant roles."
    BAD_TIME = "bad-time", "A time is in the future, or `at` is before the previous entry."
    CLOCK_JUMP = "clock-jump", "The clock is years past the last entry, and nobody has confirmed the date."
    BACKFILL_CLOSED = "backfill-closed", "`at` was given, but the ledger is not loading history."
    BAD_VALUE = "bad-value", "A field of a command or question is missing, unknown or unreadable."
    BAD_FILE = "bad-file", "A file cannot be read, or has bad cells."
    BAD_JOURNAL = "bad-journal", "A journal line is not a command."
    BAD_RULEBOOK = "bad-rulebook", "A rulebook has a misspelt key or an impossible value."
    FORMULA_FAILED = "formula-failed", "A rule's formula has no value, or a negative or absurd one, on these facts."
    BAD_KEY = "bad-key", "A key or checkpoint file is missing from the command, or is not one."
    BAD_ARCHIVE = "bad-archive", "An archive, evidence pack or proof is damaged, oversized or something else."
    BAD_SQL = "bad-sql", "A statement cannot be run, or would do more than read the ledger's tables."
    NOT_INSTALLED = "not-installed", "The work needs an optional package that is not installed."
    NO_TIMESTAMP = "no-timestamp", "The time-stamping authority could not be reached, or gave no stamp."
    CANNOT_WRITE = "cannot-write", "An output file cannot be written."
    CONTRADICTION = "contradiction", "A row disagrees with one already held, and no correction was declared."
    UNKNOWN_MEMBER = "unknown-member", "No such member is on record."
    UNKNOWN_ACCOUNT = "unknown-account", "No such account is on record."
    UNKNOWN_ACTION = "unknown-action", "No such corporate action is on record."
    UNKNOWN_GROUP = "unknown-group", "No member has ever been in that group."
    NOT_FOUND = "not-found", "The position, figure or item asked about does not exist."
    NO_RULE = "no-rule", "No version of the rule is in force on that date."
    MISSING_DAYS = "missing-days", "A trading day that the calculation needs has no data."
    MISSING_MEASURE = "missing-measure", "A measure that the rule weights was not supplied."
    NOTHING_TO_ALLOCATE = "nothing-to-allocate", "There are no members, or every measure totals zero."
    OUT_OF_ORDER = "out-of-order", "An earlier step has not been taken."
    ALREADY_DECIDED = "already-decided", "A different decision stands, and no reason was given to replace it."
    UNDER_FIXED_AMOUNT = "under-fixed-amount", "A contribution would fall under the fixed amount."
    MONTH_CLOSED = "month-closed", "A later month is already in force."
    NOTHING_TO_CALL = "nothing-to-call", "Calls standing cover the breach, or it has been superseded."
    BELOW_MINIMUM = "below-minimum", "The call would be under the minimum."
    NEEDS_APPROVAL = "needs-approval", "A call outside the standard window has no senior approval."
    SAME_PERSON = "same-person", "The actor took an earlier step that a different person must follow."
    GROUND_NOT_ALLOWED = (
        "ground-not-allowed",
        "A charge would fall on no ground, or on one that the rule does not list.",
    )
    NOT_RETRACTABLE = "not-retractable", "That kind of entry cannot be taken back."
    STILL_NEEDED = "still-needed", "Another entry rests on the one that would be retracted."
    OVERPAYMENT = "overpayment", "The payment is more than is owed."
    NEEDS_DETERMINATION = "needs-determination", "The facts leave a question that an officer must settle."
    VOTE_NOT_ALLOWED = "vote-not-allowed", "Someone voted who may not, or on a matter that is not theirs."
    NO_QUORUM = "no-quorum", "Too few of the exchanges that trade the contract were present."
    CONFLICT_OF_INTEREST = "conflict-of-interest", "A person with a declared conflict would serve on a panel."
    IMPOSSIBLE_TERMS = "impossible-terms", "The adjustment would give terms that no contract can have."


class Refusal(Exception):
    """The ledger declined, and wrote nothing. `cause` says why, and `fix` says what to do."""

    def __init__(self, code: Code, cause: str, fix: str, details: Sequence[str] = ()) -> None:
        super().__init__(code, cause, fix, tuple(details))
        self.code = code
        self.cause = cause
        self.fix = fix
        self.details = tuple(details)

    def __str__(self) -> str:
        return "\n".join(self.lines())

    def lines(self) -> list[str]:
        details = [f"  {detail}" for detail in self.details]
        return [f"Refused ({self.code}): {self.cause}", *details, f"What to do: {self.fix}"]

    def at(self, place: str) -> "Refusal":
        """A copy whose cause begins with where it arose, such as a line of a file."""
        return Refusal(self.code, f"{place}: {self.cause}", self.fix, self.details)


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or nothing."""
    folded = {each.casefold(): each for each in known}
    close = get_close_matches(word.casefold(), folded, n=1, cutoff=0.75)
    return f" Did you mean {folded[close[0]]}?" if close else ""

"""How the store reports a damaged ledger."""

from clearledger.domain.refusal import Code, Refusal

RESTORE = (
    "Run `clearledger verify` to list every fault. Then restore the ledger to a new place, "
    "with `clearledger restore ARCHIVE --ledger NEW` or from a backup."
)
REBUILD_OR_RESTORE = (
    "Run `clearledger verify`. If only the index is at fault, run `clearledger rebuild`; if not, restore a backup."
)
REHASH_OR_RESTORE = (
    "Run `clearledger verify`. If only leaves are missing, run `clearledger rebuild` and verify against a checkpoint; "
    "if not, restore a backup."
)


def damaged(cause: str, fix: str = REBUILD_OR_RESTORE) -> Refusal:
    return Refusal(Code.DAMAGED_LEDGER, cause, fix)


class DamagedEventError(Exception):
    """An event is not as it was written. The store turns this into `damaged-ledger` as the transaction ends.

    It is not a `Refusal`, because reports and replays catch those and carry on without the figure concerned.
    """

    def __init__(self, cause: str, fix: str) -> None:
        super().__init__(cause, fix)
        self.refusal = damaged(cause, fix)

"""The terms that can set a month's size, and the words that name each."""

from typing import Literal

SizeTerm = Literal["given", "stress", "decrease", "liquidity"]

# A sizing stores these words. To reword a term, put the new words last: ledgers still hold the earlier ones.
WORDINGS: dict[SizeTerm, tuple[str, ...]] = {
    "given": ("the officer's amount",),
    "stress": ("stress exposure",),
    "decrease": ("the limit on a decrease",),
    "liquidity": ("the liquidity floor",),
}


def words_for(term: SizeTerm) -> str:
    return WORDINGS[term][-1]


def term_named(words: str) -> SizeTerm | None:
    return next((term for term, known in WORDINGS.items() if words in known), None)

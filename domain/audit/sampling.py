"""Draws a sample by SHA-256 alone, so that anyone can draw it again. The method is in docs/examining.md.

A released sample must come out the same for ever, so nothing here may change.
"""

from bisect import bisect_right
from collections import Counter
from collections.abc import Sequence
from hashlib import sha256
from itertools import accumulate


def _hash(*lines: object) -> int:
    text = "\n".join(map(str, lines))
    return int.from_bytes(sha256(text.encode()).digest(), "big")


def shuffled(keys: Sequence[str], seed: str) -> list[int]:
    """The indexes of the keys, in the order of their hashes. A key that repeats is numbered from its second time."""
    seen: Counter[str] = Counter()
    hashes = []
    for key in keys:
        seen[key] += 1
        hashes.append(_hash(seed, key) if seen[key] == 1 else _hash(seed, key, seen[key]))
    return sorted(range(len(keys)), key=hashes.__getitem__)


def at_random(keys: Sequence[str], size: int, seed: str) -> list[int]:
    return shuffled(keys, seed)[:size]


def in_proportion(keys: Sequence[str], weights: Sequence[int], size: int, seed: str) -> list[int]:
    """Each draw picks one unit among those of the rows not yet drawn. A row of no weight is never drawn."""
    left = [index for index in shuffled(keys, seed) if weights[index]]
    units = [weights[index] for index in left]
    drawn: list[int] = []
    while left and len(drawn) < size:
        running = list(accumulate(units))
        place = bisect_right(running, _hash(seed, "draw", len(drawn) + 1) % running[-1])
        drawn.append(left.pop(place))
        del units[place]
    return drawn

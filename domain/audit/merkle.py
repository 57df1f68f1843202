"""The Merkle tree of RFC 6962. Leaf 0 is the event at position 1."""

from collections.abc import Iterable, Sequence
from hashlib import sha256

HASH_BYTES = 32


def leaf_hash(stored: bytes) -> bytes:
    """The hash of one event. Give it the bytes as stored, and never an object serialised again."""
    digest = sha256(b"\x00")
    digest.update(stored)
    return digest.digest()


def _node_hash(left: bytes, right: bytes) -> bytes:
    return sha256(b"\x01" + left + right).digest()


class Tree:
    """Holds every level, so that a root or a proof at any size takes a few steps."""

    def __init__(self, leaves: Iterable[bytes]) -> None:
        level = list(leaves)
        self._levels = [level]
        while len(level) > 1:
            level = [_node_hash(level[at], level[at + 1]) for at in range(0, len(level) - 1, 2)]
            self._levels.append(level)

    def __len__(self) -> int:
        return len(self._levels[0])

    def root(self, size: int | None = None) -> bytes:
        size = len(self) if size is None else size
        return self._subtree_hash(0, size) if size else sha256().digest()

    def inclusion(self, index: int, size: int) -> list[bytes]:
        """The proof that the leaf at `index` is in the tree of the first `size` leaves."""
        start, end = 0, size
        path = []
        while end - start > 1:
            middle = _split_point(start, end)
            if index < middle:
                path.append(self._subtree_hash(middle, end))
                end = middle
            else:
                path.append(self._subtree_hash(start, middle))
                start = middle
        return path[::-1]

    def consistency(self, earlier: int, size: int) -> list[bytes]:
        """The proof that the tree of the first `size` leaves extends the tree of the first `earlier`."""
        start, end = 0, size
        path = []
        while end != earlier:
            middle = _split_point(start, end)
            if earlier <= middle:
                path.append(self._subtree_hash(middle, end))
                end = middle
            else:
                path.append(self._subtree_hash(start, middle))
                start = middle
        # Where the earlier tree is a whole subtree, the verifier has its root already.
        if start:
            path.append(self._subtree_hash(start, end))
        return path[::-1]

    def _subtree_hash(self, start: int, end: int) -> bytes:
        width = end - start
        if _is_power_of_two(width):
            return self._levels[width.bit_length() - 1][start // width]
        middle = _split_point(start, end)
        return _node_hash(self._subtree_hash(start, middle), self._subtree_hash(middle, end))


def _is_power_of_two(number: int) -> bool:
    return number & (number - 1) == 0


def _split_point(start: int, end: int) -> int:
    """The left subtree takes the largest power of two that leaves something for the right."""
    exponent = (end - start - 1).bit_length() - 1
    return start + (1 << exponent)


def _roots_from_path(index: int, last: int, seed: bytes, path: Sequence[bytes]) -> tuple[bytes, bytes] | None:
    """Hashes up a proof from the node `seed`, which is at `index` in a level that ends at `last`.

    Returns the root of the tree that ends with that node and the root of the whole tree, or None if the path
    does not fit a tree of this size.
    """
    left = whole = seed
    for sibling in path:
        if last == 0 or len(sibling) != HASH_BYTES:
            return None
        if index % 2 or index == last:
            left = _node_hash(sibling, left)
            whole = _node_hash(sibling, whole)
            while index and index % 2 == 0:
                index, last = index // 2, last // 2
        else:
            whole = _node_hash(whole, sibling)
        index, last = index // 2, last // 2
    return None if last else (left, whole)


def is_included(leaf: bytes, index: int, size: int, path: Sequence[bytes], root: bytes) -> bool:
    if not 0 <= index < size or len(leaf) != HASH_BYTES:
        return False
    roots = _roots_from_path(index, size - 1, leaf, path)
    return roots is not None and roots[1] == root


def is_consistent(earlier: int, earlier_root: bytes, size: int, root: bytes, path: Sequence[bytes]) -> bool:
    """Whether the later tree only adds to the earlier. An empty tree proves nothing, so it is never accepted."""
    if not 0 < earlier <= size:
        return False
    if earlier == size:
        return not path and earlier_root == root
    if not path:
        return False
    if _is_power_of_two(earlier):
        path = [earlier_root, *path]
    seed, *rest = path
    index, last = earlier - 1, size - 1
    while index % 2:
        index, last = index // 2, last // 2
    return _roots_from_path(index, last, seed, rest) == (earlier_root, root)

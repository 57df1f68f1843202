"""Reads the stored bytes of events, and checks each against the leaf that was recorded with it."""

from collections.abc import Iterator, Sequence

from sqlalchemy import Connection, LargeBinary, bindparam, cast, select

from clearledger.adapters.store.damage import REBUILD_OR_RESTORE, REHASH_OR_RESTORE, RESTORE, DamagedEventError, damaged
from clearledger.adapters.store.schema import events, merkle_leaves
from clearledger.domain.audit.merkle import leaf_hash

# The casts are for SQLite, where a damaged row may hold text or a number.
_STATE = cast(events.c.state, LargeBinary)
_LEAF = cast(merkle_leaves.c.leaf, LargeBinary)
_STATES = select(events.c.id, _STATE).where(events.c.id.in_(bindparam("positions", expanding=True)))
_STATES_AND_LEAVES = _STATES.add_columns(_LEAF).outerjoin(merkle_leaves, merkle_leaves.c.position == events.c.id)
_LEAVES = (
    select(merkle_leaves.c.position, _LEAF)
    .where(merkle_leaves.c.position.between(1, bindparam("last")))
    .order_by(merkle_leaves.c.position)
)


def read_checked(connection: Connection, positions: Sequence[int]) -> Iterator[tuple[int, bytes]]:
    """Yields each position with its stored bytes, in any order, once they have matched their leaf."""
    unread = set(positions)
    for position, state, leaf in connection.execute(_STATES_AND_LEAVES, {"positions": positions}).all():
        require_leaf(position, state, leaf)
        unread.discard(position)
        yield position, state
    if unread:
        raise DamagedEventError(f"The event at position {min(unread)} is missing.", REBUILD_OR_RESTORE)


def read_unchecked(connection: Connection, positions: Sequence[int]) -> Iterator[tuple[int, bytes]]:
    """The same without the leaves, for a caller that has hashed the events itself."""
    unread = set(positions)
    for position, state in connection.execute(_STATES, {"positions": positions}).all():
        unread.discard(position)
        yield position, state
    if unread:
        raise damaged(f"The event at position {min(unread)} is missing.")


def require_leaf(position: int, state: bytes | None, leaf: bytes | None) -> None:
    if leaf is None:
        raise _missing_leaf(position)
    if not isinstance(state, bytes) or leaf_hash(state) != leaf:
        raise DamagedEventError(f"The event at position {position} is not as it was written.", RESTORE)


def read_leaves(connection: Connection, last: int) -> list[bytes]:
    """Returns the leaves of positions 1 to `last`, all of which must be there."""
    leaves: list[bytes] = []
    for position, leaf in connection.execute(_LEAVES, {"last": last}):
        if position != len(leaves) + 1:
            break
        leaves.append(leaf)
    if len(leaves) < last:
        raise _missing_leaf(len(leaves) + 1)
    return leaves


def _missing_leaf(position: int) -> DamagedEventError:
    cause = f"The event at position {position} has no leaf to be checked against."
    return DamagedEventError(cause, REHASH_OR_RESTORE)

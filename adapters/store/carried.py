"""Reads and writes the table of what is carried forward. Rows are only ever added to it."""

import json
import zlib
from collections.abc import Mapping
from datetime import datetime
from hashlib import sha256
from typing import Any

from sqlalchemy import Connection, LargeBinary, bindparam, cast, select

from clearledger.adapters.store.damage import damaged
from clearledger.adapters.store.schema import carried_forward, instant, microseconds
from clearledger.projections.log import CarriedForward
from clearledger.projections.subjects import all_carries, current_methods

# Raise this whenever the same log would have something else carried forward, other than by a new method.
REVISION = 1
# No position or time is later than this.
END = 2**63 - 1

_row = carried_forward.c
_body = carried_forward.alias("bodies").c
_BODY = select(cast(_body.body, LargeBinary)).where(
    _body.edition == _row.edition, _body.name == _row.name, _body.position == _row.body_at
)
_LAST = (
    select(_row.position, _row.time, _row.body_at, _BODY.scalar_subquery().label("body"))
    .where(_row.edition == bindparam("edition"), _row.name == bindparam("name"))
    .where(_row.position <= bindparam("end"), _row.time <= bindparam("until"))
    .order_by(_row.position.desc())
    .limit(1)
)
_INSERT = carried_forward.insert()


def edition() -> str:
    """Names this release's calculations. What another edition carried forward is never read."""
    parts = REVISION, sorted(current_methods().items()), [carry.name for carry in all_carries()]
    return sha256(json.dumps(parts).encode()).hexdigest()[:16]


def read_carried(connection: Connection, name: str, end: int, until: datetime | None) -> CarriedForward | None:
    """Returns the last that is at or before both that position and that time."""
    row = _last_row(connection, name, end, until)
    if row is None:
        return None
    try:
        return CarriedForward(row.position, instant(row.time), json.loads(zlib.decompress(row.body)))
    except (zlib.error, ValueError, TypeError, OverflowError):
        raise damaged(f"What was carried forward at position {row.position} cannot be read.") from None


def write_carried(connection: Connection, position: int, time: datetime, parts: Mapping[str, Any]) -> None:
    """A part that has not changed points to the row that holds it."""
    rows = []
    for name, part in parts.items():
        body = zlib.compress(json.dumps(part, separators=(",", ":")).encode())
        row = {"edition": edition(), "name": name, "position": position, "time": microseconds(time)}
        last = _last_row(connection, name, position, None)
        if last is not None and last.body == body:
            rows.append(row | {"body_at": last.body_at, "body": None})
        else:
            rows.append(row | {"body_at": position, "body": body})
    connection.execute(_INSERT, rows)


def carried_positions(connection: Connection) -> list[Any]:
    """Returns each position at which this edition has a row."""
    query = select(_row.position).distinct().where(_row.edition == edition()).order_by(_row.position)
    return list(connection.scalars(query))


def _last_row(connection: Connection, name: str, end: int, until: datetime | None) -> Any:
    bounds = {"end": end, "until": microseconds(until) if until else END}
    return connection.execute(_LAST, {"edition": edition(), "name": name, **bounds}).first()

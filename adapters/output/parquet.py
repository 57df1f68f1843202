"""Rows as Parquet. Money is a decimal, and a time is an instant in UTC."""

import io
import json
from collections.abc import Sequence
from datetime import UTC, date, datetime
from decimal import Decimal
from typing import Any

import polars as pl

from clearledger.adapters.output.values import decimal_places, to_json
from clearledger.domain.values.columns import ABSENT, Integers
from clearledger.projections.view import Row

INSTANT = pl.Datetime("us", "UTC")


def to_parquet(rows: Sequence[Row], columns: Sequence[str]) -> bytes:
    data = io.BytesIO()
    pl.DataFrame([_series(name, [row[name] for row in rows]) for name in columns]).write_parquet(data)
    return data.getvalue()


def _series(name: str, values: list[Any]) -> pl.Series:
    given = [value for value in values if value is not None]

    def all_are(kind: type) -> bool:
        return bool(given) and all(isinstance(value, kind) for value in given)

    if all_are(Decimal):
        return pl.Series(name, values, pl.Decimal(38, max(map(decimal_places, given))))
    if all_are(datetime):
        texts = pl.Series(name, [_iso_text(value) for value in values])
        return texts.str.to_datetime("%Y-%m-%dT%H:%M:%S%.6f", time_unit="us", time_zone="UTC")
    if all_are(date):
        return pl.Series(name, [_iso_text(value) for value in values]).str.to_date("%Y-%m-%d")
    if all_are(bool) or all_are(int):
        return pl.Series(name, values)
    return pl.Series(name, [_cell_text(value) for value in values], pl.String)


def _iso_text(value: date | None) -> str | None:
    if value is None:
        return None
    if isinstance(value, datetime):
        return value.astimezone(UTC).replace(tzinfo=None).isoformat(timespec="microseconds")
    return value.isoformat()


def _cell_text(value: Any) -> str | None:
    plain = to_json(value)
    if isinstance(plain, str | None):
        return plain
    return json.dumps(plain)


def hundredths(name: str, values: Integers) -> pl.Series:
    whole = pl.Series(name, values).replace(ABSENT, None).cast(pl.Decimal(38, 2))
    return (whole * pl.Series([Decimal("0.01")])).cast(pl.Decimal(18, 2)).alias(name)

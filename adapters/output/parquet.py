"""Rows as Parquet. Money is a decimal, and a time is an instant in UTC."""

import io
import json
from collections.abc import Sequence
from datetime import UTC, date, datetime
from decimal import Decimal
from typing import Any

import polars as pl

from clearledger.adapters.output.values import to_json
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
        return pl.Series(name, values, pl.Decimal(38, max(len(f"{value:f}".partition(".")[2]) for value in given)))
    if all_are(datetime):
        seconds = [
            value and value.astimezone(UTC).replace(tzinfo=None).isoformat(timespec="microseconds") for value in values
        ]
        return pl.Series(name, seconds).str.to_datetime("%Y-%m-%dT%H:%M:%S%.6f", time_unit="us", time_zone="UTC")
    if all_are(date):
        return pl.Series(name, [value and value.isoformat() for value in values]).str.to_date("%Y-%m-%d")
    if all_are(bool) or all_are(int):
        return pl.Series(name, values)
    plain = (to_json(value) for value in values)
    return pl.Series(name, [each if isinstance(each, str | None) else json.dumps(each) for each in plain], pl.String)


def hundredths(name: str, values: Integers) -> pl.Series:
    whole = pl.Series(name, values).replace(ABSENT, None).cast(pl.Decimal(38, 2))
    return (whole * pl.Series([Decimal("0.01")])).cast(pl.Decimal(18, 2)).alias(name)

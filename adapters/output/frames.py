"""Rows as a data frame. Its types come from the declared columns, so they are the same whatever the rows hold."""

import json
from collections.abc import Sequence
from datetime import UTC, date, datetime
from decimal import Decimal
from typing import Any

import polars as pl

from clearledger.adapters.output.values import decimal_places, to_json
from clearledger.domain.refusal import Code, Refusal
from clearledger.projections.schema import COUNT, DATE, FLAG, POSITION, TIME, ColumnType, Types
from clearledger.projections.view import Row

INSTANT = pl.Datetime("us", "UTC")
DIGITS = 38


def to_polars(rows: Sequence[Row], types: Types) -> pl.DataFrame:
    return pl.DataFrame([_series(name, each, [row[name] for row in rows]) for name, each in types.items()])


def to_pandas(rows: Sequence[Row], types: Types) -> Any:
    """The columns are Arrow's, because NumPy's have no decimals, and no empty flags or whole numbers."""
    try:
        return to_polars(rows, types).to_pandas(use_pyarrow_extension_array=True)
    except ModuleNotFoundError:
        fix = "Install them with `pip install pandas pyarrow`, or use `to_polars`."
        raise Refusal(Code.BAD_VALUE, "A pandas frame needs the packages pandas and pyarrow.", fix) from None


def _series(name: str, column_type: ColumnType, values: list[Any]) -> pl.Series:
    if column_type.places is not None:
        return _decimals(name, column_type.places, values)
    if column_type is TIME:
        texts = pl.Series(name, [_iso_text(value) for value in values], pl.String)
        return texts.str.to_datetime("%Y-%m-%dT%H:%M:%S%.6f", time_unit="us", time_zone="UTC")
    if column_type is DATE:
        texts = pl.Series(name, [_iso_text(value) for value in values], pl.String)
        return texts.str.to_date("%Y-%m-%d")
    if column_type is FLAG:
        return pl.Series(name, values, pl.Boolean)
    if column_type in (COUNT, POSITION):
        return pl.Series(name, values, pl.Int64)
    return pl.Series(name, [_cell_text(value) for value in values], pl.String)


def _decimals(name: str, places: int, values: list[Any]) -> pl.Series:
    """A program may have put longer figures into the rows. Their column is widened, since Polars would round them."""
    longest = max((decimal_places(value) for value in values if isinstance(value, Decimal)), default=0)
    return pl.Series(name, values, pl.Decimal(DIGITS, max(places, longest)))


def _iso_text(value: date | None) -> str | None:
    if value is None:
        return None
    if isinstance(value, datetime):
        return value.astimezone(UTC).replace(tzinfo=None).isoformat(timespec="microseconds")
    return value.isoformat()


def _cell_text(value: Any) -> str | None:
    """A list or a mapping is written as its JSON, so that every column can go on to CSV or SQL."""
    plain = to_json(value)
    if isinstance(plain, str | None):
        return plain
    return json.dumps(plain)

"""Rows as Parquet. Money is a decimal, and a time is an instant in UTC."""

import io
from decimal import Decimal

import polars as pl

from clearledger.adapters.output.frames import to_polars
from clearledger.domain.values.columns import ABSENT, Integers
from clearledger.projections.document import Table


def to_parquet(table: Table) -> bytes:
    data = io.BytesIO()
    to_polars(table.rows, table.types).write_parquet(data)
    return data.getvalue()


def hundredths(name: str, values: Integers) -> pl.Series:
    whole = pl.Series(name, values).replace(ABSENT, None).cast(pl.Decimal(38, 2))
    return (whole * pl.Series([Decimal("0.01")])).cast(pl.Decimal(18, 2)).alias(name)

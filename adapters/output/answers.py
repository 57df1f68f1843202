"""The results that queries return."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import TYPE_CHECKING, Any, Self

from clearledger.domain.working import Step
from clearledger.projections import document
from clearledger.projections.schema import Schema, Types, types_of
from clearledger.projections.view import Row

if TYPE_CHECKING:
    import polars


class _AsFrame:
    """Polars is loaded only when a frame is asked for."""

    columns: Schema
    rows: Sequence[Row]

    def to_polars(self) -> "polars.DataFrame":
        """The rows as a Polars frame, whose types are those of the columns even if there are no rows."""
        from clearledger.adapters.output import frames

        return frames.to_polars(self.rows, types_of(self.columns, self.rows))

    def to_pandas(self) -> Any:
        """The same as a pandas frame. It needs the packages pandas and pyarrow."""
        from clearledger.adapters.output import frames

        return frames.to_pandas(self.rows, types_of(self.columns, self.rows))


@dataclass(frozen=True)
class Answer(_AsFrame):
    """Asking again with `known_at=position` and this `as_of` gives the same rows for ever."""

    as_of: datetime
    known_at: datetime
    position: int
    columns: Schema
    rows: list[Row]
    notes: tuple[str, ...] = ()
    """Lines of text that go with the rows."""
    restated: bool = False
    headings: Mapping[str, str | None] = field(default_factory=dict)
    """For each column carried from a user's file, its header there. It is None for a second key to the same cells."""
    about: Mapping[str, Any] = field(default_factory=dict)
    """For a sample, how it was drawn and from what."""

    @property
    def types(self) -> Types:
        return types_of(self.columns, self.rows)


@dataclass(frozen=True)
class Explanation:
    as_of: datetime
    known_at: datetime
    position: int
    working: Step
    restated: bool = False
    notes: tuple[str, ...] = ()


class Table(document.Table, _AsFrame):
    """One table of a document."""


class Document(document.Document):
    """An answer made of several tables."""

    tables: Mapping[str, Table]

    @classmethod
    def of(cls, made: document.Document) -> Self:
        values: dict[str, Any] = {**vars(made), "tables": with_frames(made.tables)}
        return cls(**values)


def with_frames(tables: Mapping[str, document.Table]) -> dict[str, Table]:
    """The layers below know nothing of Polars, so their tables gain its methods here."""
    return {name: Table(**vars(table)) for name, table in tables.items()}

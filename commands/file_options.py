"""The options that say how a file is to be read, given one by one or together in a mapping file."""

import re
import shlex
from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import BeforeValidator

from clearledger.commands import fields
from clearledger.commands.context import Files
from clearledger.commands.sheets.layout import DecimalMark, ReadOptions, Scale
from clearledger.commands.validation import validated
from clearledger.domain.refusal import Code, Refusal, suggestion
from clearledger.domain.values.model import Model
from clearledger.domain.values.text import parse_id, parse_text
from clearledger.domain.values.time_text import DateOrder, RepeatedHour
from clearledger.domain.values.wording import listing, quoted
from clearledger.domain.values.zones import parse_zone

MOST_HEADERS = 100


def _items(value: object) -> list[Any]:
    """One text is one item, since a header may hold commas."""
    items = [value]
    if isinstance(value, Mapping):
        items = list(value.items())
    elif isinstance(value, list | tuple):
        items = list(value)
    if len(items) > MOST_HEADERS:
        raise ValueError(f"names over {MOST_HEADERS} columns")
    return items


def _header(value: object) -> str:
    if not isinstance(value, str):
        raise ValueError("must give each header as text")
    # A header that wraps in its cell can then be typed on one line.
    return " ".join(parse_text(value).split())


def _headers(value: object) -> tuple[str, ...]:
    return tuple(sorted({_header(each) for each in _items(value)}))


def _columns(value: object) -> tuple[tuple[str, str], ...]:
    headers: dict[str, str] = {}
    for item in _items(value):
        pair = item.split("=", 1) if isinstance(item, str) else item
        if not isinstance(pair, list | tuple) or len(pair) != 2:
            raise ValueError(f"{quoted(str(item))} is not FIELD=HEADER, such as margin=Initial Margin")
        field = "_".join(parse_id(str(pair[0])).lower().replace("-", " ").split())
        header = _header(pair[1])
        if headers.setdefault(field, header) != header:
            raise ValueError(f"gives two headers for {field}")
    return tuple(sorted(headers.items()))


def _zone(value: object) -> str:
    text = str(value).strip()
    parse_zone(text)
    return text


Columns = Annotated[
    tuple[tuple[str, str], ...], BeforeValidator(_columns), fields.Placeholder("FIELD=HEADER", repeated=True)
]
Zone = Annotated[str, BeforeValidator(_zone), fields.Placeholder("ZONE")]
Headers = Annotated[tuple[str, ...], BeforeValidator(_headers), fields.Placeholder("HEADER", repeated=True)]


class ReadingOptions(Model):
    """What a mapping file may hold."""

    kind: Annotated[fields.Id, fields.Placeholder("KIND")] | None = None
    """The kind of file, where its header fits more than one."""
    column: Columns = ()
    """The file's own header for one of our fields. Give it once for each."""
    ignore: Headers = ()
    """A column that is not to be read, and that does not change what a row means. Give it once for each."""
    dates: Annotated[DateOrder, *fields.one_of(DateOrder)] | None = None
    """How to read 01/02/2026 or 25/10/01, where the file does not show it."""
    decimal: Annotated[DecimalMark, *fields.one_of(DecimalMark)] | None = None
    """How to read 1.234 or 1,234, where the file does not show it."""
    encoding: fields.Id | None = None
    """The file's code page, such as cp1252, if it is not Unicode."""
    sheet: fields.Id | None = None
    """Which sheet of a workbook."""
    repeated_hour: Annotated[RepeatedHour, *fields.one_of(RepeatedHour)] | None = None
    """Which is meant by a time with no offset, in the hour that repeats in November."""
    scale: Annotated[Scale, *fields.one_of(Scale)] | None = None
    """The unit of the file's amounts of money. By default, dollars."""
    zone: Zone | None = None
    """The zone of times that have no offset, such as UTC or America/New_York. By default, Central."""
    round: bool = False
    """Round amounts half up to the cent."""
    distinct: fields.Ids = ()
    """Ids that look like others, and really are different."""


class FileOptions(ReadingOptions):
    mapping: fields.Path | None = None
    """A TOML file of options for reading. Those given beside it override it. In a journal, relative to the journal."""

    @property
    def options(self) -> ReadOptions:
        """Take these from the result of `with_mapping`, or they leave out what the mapping file holds."""
        return ReadOptions(**{name: getattr(self, name) for name in ReadingOptions.model_fields})

    def with_mapping(self, files: Files) -> Self:
        """Returns a copy in which the mapping file fills in each option that was not given."""
        if not self.mapping:
            return self
        saved = _read_mapping(self.mapping, files)
        filled = {name: getattr(saved, name) for name in saved.model_fields_set - self.model_fields_set}
        # Columns are overridden one at a time, so that a day's change does not need all of them typed again.
        overridden = {*self.ignore, *(header for _, header in self.column)}
        kept = {field: header for field, header in saved.column if header not in overridden}
        filled["column"] = tuple(sorted((kept | dict(self.column)).items()))
        filled["ignore"] = tuple(sorted({*self.ignore, *(set(saved.ignore) - overridden)}))
        return self.model_copy(update=filled)

    def as_typed(self) -> str | None:
        """Returns the options for reading as they would be typed on the command line, or None if there are none."""
        words = []
        for name in ReadingOptions.model_fields:
            flag = f"--{name.replace('_', '-')}"
            value = getattr(self, name)
            if name == "column":
                for field, header in self.column:
                    words += [flag, f"{field}={header}"]
            elif name == "ignore":
                for header in self.ignore:
                    words += [flag, header]
            elif value is True:
                words.append(flag)
            elif value and isinstance(value, tuple):
                words += [flag, ",".join(value)]
            elif value:
                words += [flag, value]
        if self.mapping:
            name = re.split(r"[/\\]", self.mapping)[-1]
            words += ["--mapping", name]
        return shlex.join(words) or None


def _read_mapping(file: str, files: Files) -> ReadingOptions:
    try:
        document, source = files.document(file)
    except Refusal as refusal:
        if refusal.code != Code.BAD_RULEBOOK:
            raise
        raise Refusal(Code.BAD_FILE, refusal.cause, refusal.fix, refusal.details) from None
    known = list(ReadingOptions.model_fields)
    values = {}
    for key, value in document.items():
        name = key.replace("-", "_")
        if name not in known:
            cause = f"{source.name}: a mapping file has no key {quoted(key)}.{suggestion(name[:100], known)}"
            raise Refusal(Code.BAD_VALUE, cause, f"Use {listing(known, 'or')}. Headers go under [column].")
        if name in values:
            raise Refusal(Code.BAD_VALUE, f"{source.name} gives {name} twice.", "Give it once.")
        values[name] = value
    return validated(ReadingOptions, "mapping", values, f"The mapping in {source.name}")

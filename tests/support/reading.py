"""Reading a file into values, with no ledger."""

from pathlib import Path

import pytest

from clearledger import Refusal
from clearledger.adapters.files.reader import LocalFiles
from clearledger.commands.sheets.layout import ReadOptions


def read_file(name, **options):
    """Each column's values, with bulk figures in hundredths, and the notes."""
    (sheet,) = LocalFiles().read(name, ReadOptions(**options), lambda *_: None)
    columns = {name: column.tolist() for name, column in {**sheet.coded, **sheet.hundredths}.items()}
    return columns | {"notes": " ".join(sheet.notes)}


def read_text(text, **options):
    Path("feed.csv").write_text(text, encoding="utf-8")
    return read_file("feed.csv", **options)


def refusal_of(read, source, **options):
    with pytest.raises(Refusal) as raised:
        read(source, **options)
    return " ".join([raised.value.cause, *raised.value.details, raised.value.fix])

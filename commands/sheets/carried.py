"""The columns of a file that its kind does not name, and that go through to the answer as they are written."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from clearledger.commands.sheets.layout import Column
from clearledger.commands.sheets.sheet import Sheet


def carried_columns(cells: Sequence[str], taken: Collection[int]) -> dict[Column, int]:
    """A column for each header cell that is not taken. It is named by its place, as headers may repeat or be empty."""
    return {
        Column(f"column {place + 1}", "", required=False, carried_as=cell.strip()): place
        for place, cell in enumerate(cells)
        if place not in taken
    }


@dataclass(frozen=True)
class Carried:
    """The keys under which an answer's rows hold the carried cells."""

    keys: Mapping[str, str]
    """By the column's name in the sheet. A key is the header, with a number if that repeats."""
    headings: Mapping[str, str]
    """By key."""
    plain_keys: Mapping[str, str]
    """Second keys such as `net_capital` for `Net Capital`, which programs rely on, by the name in the sheet."""

    @classmethod
    def of(cls, sheet: Sheet, own: Collection[str]) -> "Carried":
        """A header that is also one of the answer's `own` columns holds the old value, and is marked so."""
        keys = {}
        headings = {}
        written = {name: header for name, header in sheet.carried.items() if header or any(sheet.coded[name].values)}
        for name, header in written.items():
            heading = header
            while heading.lower() in own:
                heading = f"old_{heading.lower()}"
            key = heading or name
            number = 1
            while key in headings:
                number += 1
                key = f"{heading or name} ({number})"
            keys[name] = key
            headings[key] = heading
        plain_keys: dict[str, str] = {}
        for name, header in written.items():
            plain = _plain(header)
            if plain in own:
                plain = f"old_{plain}"
            if plain and plain not in (*own, *headings, *plain_keys.values()):
                plain_keys[name] = plain
        return cls(keys, headings, plain_keys)

    def cells(self, record: Mapping[str, Any]) -> dict[str, Any]:
        return {key: record[name] for name, key in self.keys.items()}

    def plain_cells(self, record: Mapping[str, Any]) -> dict[str, Any]:
        return {key: record[name] and record[name].strip() for name, key in self.plain_keys.items()}


def _plain(header: str) -> str:
    """The key that the first release gave this header. It must not follow later changes to how headers are matched."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", "_", header)
    return re.sub(r"[^a-z0-9]+", "_", spaced.lower()).strip("_")

"""Replaces the names and ids of members, accounts and groups in a study, so that it can be published."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from hashlib import sha256

from clearledger.projections.document import Table
from clearledger.projections.facts import Facts
from clearledger.projections.view import Row

_ID_COLUMNS = ("member", "account", "group", "of")
# These may name anyone among other words.
_PROSE_COLUMNS = ("why", "where", "file", "what")
# Rows in these tables come in the order of the ids, which would give the ids away.
_SORTED_BY = {
    "contributions": ("month", "member"),
    "charges": ("month", "account"),
    "calls": ("time", "kind", "account", "group"),
    "record": ("month", "figure", "of"),
    "decisions": ("month", "position", "of"),
}


class Pseudonyms:
    def __init__(self, sides: Sequence[Facts], members: Sequence[Row], secret: str) -> None:
        """`members` are numbered from the most affected. `secret` orders the rest, and must not be published."""

        def shuffled(names: Iterable[str]) -> list[str]:
            return sorted(set(names), key=lambda name: sha256(f"{secret} {name}".encode()).digest())

        roster = [entry.event for facts in sides for entries in facts.members.rows.values() for entry in entries]
        change = {row["member"]: abs(row["change"]) for row in members}
        in_order = sorted(shuffled(each.member for each in roster), key=lambda name: -change.get(name, 0))
        self._members = _numbered("Member", in_order)
        self._accounts = _numbered("Account", shuffled(name for facts in sides for name in facts.accounts.by_id))
        self._groups = _numbered(
            "Group", shuffled(each.group for each in roster if each.group and each.group not in self._members)
        )
        names = {each.name: self._members[each.member] for each in roster}
        self._any = names | self._groups | self._accounts | self._members
        longest_first = sorted(filter(None, self._any), key=len, reverse=True)
        self._pattern = re.compile(rf"(?<![^\W_])(?:{'|'.join(map(re.escape, longest_first)) or '(?!)'})(?![^\W_])")

    def in_text(self, text: str) -> str:
        return self._pattern.sub(lambda found: self._any[found[0]], text)

    def in_tables(self, tables: Mapping[str, Table]) -> dict[str, Table]:
        found = {}
        for name, table in tables.items():
            prose = [each for each in _PROSE_COLUMNS if each in table.columns and name != "summary"]
            ids = [each for each in _ID_COLUMNS if each in table.columns]
            rows = [self._in_row(row, ids, prose) for row in table.rows]
            if name in _SORTED_BY:
                rows.sort(key=lambda row, columns=_SORTED_BY[name]: [row[each] or "" for each in columns])  # type: ignore[misc]
            elif name == "members":
                rows.sort(key=lambda row: row["member"])
            found[name] = replace(table, rows=rows)
        return found

    def _in_row(self, row: Row, ids: Sequence[str], prose: Sequence[str]) -> Row:
        own: Row = {name: self.in_text(row[name]) for name in prose if row[name]}
        for name in ids:
            known = self._accounts if name == "account" else self._any
            own[name] = known.get(row[name], row[name])
        return row | own


def _numbered(kind: str, names: Sequence[str]) -> dict[str, str]:
    """The numbers have one width, so that they sort as text."""
    width = len(str(len(names)))
    return {name: f"{kind} {number:0{width}}" for number, name in enumerate(names, 1)}

"""What a statement reads, found from DuckDB's own parse of it."""

from collections.abc import Collection, Iterator
from copy import deepcopy
from dataclasses import dataclass
from typing import Any

from clearledger.adapters.sql.engine import Engine
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.wording import listing

Node = dict[str, Any]
# The others read files, settings or further SQL.
TABLE_FUNCTIONS = ("generate_series", "range", "unnest")
_ONE_SELECT = "Give one SELECT statement. To record something, use a command."


@dataclass(frozen=True)
class Mention:
    """One place where a statement reads a table, with the conditions that each row from there must meet."""

    table: Node
    conditions: list[Node]

    @property
    def name(self) -> str:
        return str(self.table["table_name"]).lower()

    def conditions_on(self, columns: Collection[str]) -> list[Node]:
        """Those that name some of these columns, and nothing else."""
        return [each for each in self.conditions if self._names_only(each, columns)]

    def equal_to(self, column: str) -> str | None:
        """The text that a condition such as `member = 'M03'` gives the column."""
        for each in self.conditions_on([column]):
            if each["type"] == "COMPARE_EQUAL" and {each["left"]["class"], each["right"]["class"]} == _PLAIN_EQUALITY:
                literal = each["left"].get("literal") or each["right"].get("literal") or {}
                return str(literal["text"]) if literal.get("kind") == "STRING" else None
        return None

    def _names_only(self, condition: Node, columns: Collection[str]) -> bool:
        nodes = list(_nodes(condition))
        if any(node.get("class") in ("SUBQUERY", "STAR", "LAMBDA", "POSITIONAL_REFERENCE") for node in nodes):
            return False
        own = (self.table["alias"] or self.name).lower()
        named = [[part.lower() for part in node["column_names"]] for node in nodes if "column_names" in node]
        return bool(named) and all(name[-1] in columns and name[:-1] in ([], [own]) for name in named)


_PLAIN_EQUALITY = {"COLUMN_REF", "CONSTANT"}


def mentions_in(engine: Engine, sql: str, tables: Collection[str]) -> list[Mention]:
    parsed = engine.ask("parse", sql=sql)
    if parsed["kinds"] != ["SELECT"] or parsed["tree"]["error"]:
        raise Refusal(Code.BAD_SQL, "Only a single statement that reads can be run.", _ONE_SELECT)
    nodes = list(_nodes(parsed["tree"]))
    for node in nodes:
        if node.get("type") == "TABLE_FUNCTION" and _function_name(node) not in TABLE_FUNCTIONS:
            cause = f"A statement reads only the ledger's tables, and so cannot call {_function_name(node)}."
            raise Refusal(Code.BAD_SQL, cause, f"After FROM, name a table, or call {listing(TABLE_FUNCTIONS, 'or')}.")
    conditions: dict[int, list[Node]] = {}
    for node in nodes:
        if node.get("type") == "SELECT_NODE" and node.get("where_clause") and not node.get("sample"):
            conditions |= {id(table): _parts(node["where_clause"]) for table in _filtered(node["from_table"])}
    defined = {each["key"].lower() for node in nodes for each in node.get("cte_map", {}).get("map", ())}
    mentions = [Mention(node, conditions.get(id(node), [])) for node in nodes if node.get("type") == "BASE_TABLE"]
    # A name that WITH defines may also be that of one of our tables, which its own definition may read.
    return [each for each in mentions if each.name in tables or each.name not in defined]


def selecting(engine: Engine, column: str, table: str, mention: Mention, conditions: list[Node]) -> str:
    """A statement that gives the column's values in those rows of a stand-in table that meet the conditions."""
    tree = engine.ask("parse", sql=f'SELECT DISTINCT "{column}" FROM {table} WHERE true AND true')["tree"]
    node = tree["statements"][0]["node"]
    node["from_table"]["alias"] = mention.table["alias"] or mention.name
    node["where_clause"]["children"] += deepcopy(conditions)
    return str(engine.ask("unparse", tree=tree))


def _function_name(node: Node) -> str:
    return str(node["function"].get("function_name", "")).lower()


def _nodes(tree: Any) -> Iterator[Node]:
    waiting = [tree]
    while waiting:
        each = waiting.pop()
        if isinstance(each, dict):
            yield each
            waiting += each.values()
        elif isinstance(each, list):
            waiting += each


def _parts(condition: Node) -> list[Node]:
    if condition["type"] != "CONJUNCTION_AND":
        return [condition]
    return [part for child in condition["children"] for part in _parts(child)]


def _filtered(source: Node) -> Iterator[Node]:
    """The tables whose rows can be left out before the join, with the same result as after it."""
    if source.get("sample") or source.get("column_name_alias"):
        return
    if source["type"] == "BASE_TABLE":
        yield source
    elif source["type"] == "JOIN" and source["ref_type"] in ("REGULAR", "CROSS", "NATURAL") and not source["alias"]:
        if source["join_type"] in ("INNER", "LEFT"):
            yield from _filtered(source["left"])
        if source["join_type"] == "INNER":
            yield from _filtered(source["right"])

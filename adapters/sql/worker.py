"""The process in which DuckDB runs. It is a script that imports nothing of ours, so that it starts quickly.

Each line of its input is a request in JSON, and each line of its output is the answer.
"""

import json
import sys
from typing import Any

import duckdb

_SETTINGS = {
    "autoinstall_known_extensions": "false",
    "autoload_known_extensions": "false",
    "allow_community_extensions": "false",
    "python_enable_replacements": "false",
    "temp_directory": "",
}


class Worker:
    def __init__(self, folder: str, megabytes: int, threads: int) -> None:
        _limit_memory(megabytes)
        settings: dict[str, Any] = _SETTINGS | {"memory_limit": f"{megabytes}MiB", "threads": str(threads)}
        self._db = duckdb.connect(":memory:", config=settings)
        self._db.execute("SET TimeZone = 'America/Chicago'")
        # The one folder that it may read holds nothing but this statement's own tables.
        self._db.execute("SET allowed_directories = $1", [[folder]])
        self._db.execute("SET enable_external_access = false")
        self._db.execute("SET lock_configuration = true")

    def parse(self, sql: str) -> Any:
        kinds = [statement.type.name for statement in self._db.extract_statements(sql)]
        return {"kinds": kinds, "tree": json.loads(self._value("SELECT json_serialize_sql($1::VARCHAR)", sql))}

    def unparse(self, tree: Any) -> Any:
        return self._value("SELECT json_deserialize_sql($1::JSON)", json.dumps(tree))

    def define(self, name: str, files: str) -> None:
        self._db.read_parquet(files).create_view(name)

    def run(self, sql: str, most_rows: int, most_bytes: int) -> Any:
        """Every value is sent as text, so that none passes through a float."""
        result = self._db.sql(sql)
        types = [str(each) for each in result.types]
        texts = ", ".join(f"{_as_text(f'#{place}', each)} AS c{place}" for place, each in enumerate(types, 1))
        rows = result.project(texts).limit(most_rows + 1).fetchall()
        if len(rows) > most_rows or sum(len(cell) for row in rows for cell in row if cell) > most_bytes:
            return {"too_large": True}
        return {"names": result.columns, "types": types, "rows": rows}

    def _value(self, sql: str, argument: str) -> Any:
        return self._db.execute(sql, [argument]).fetchall()[0][0]


def _as_text(column: str, column_type: str) -> str:
    if column_type == "TIMESTAMP WITH TIME ZONE":
        return f"epoch_us({column})::VARCHAR"
    return f"{column}::VARCHAR"


def _limit_memory(megabytes: int) -> None:
    """DuckDB's own limit does not count single large values. This one is wider, to leave room for the program."""
    if sys.platform == "linux":
        import resource

        most = (megabytes + 1024) * 2**20
        _, allowed = resource.getrlimit(resource.RLIMIT_DATA)
        if allowed == resource.RLIM_INFINITY or allowed > most:
            resource.setrlimit(resource.RLIMIT_DATA, (most, most))


def main() -> None:
    worker = Worker(**json.loads(sys.stdin.readline()))
    for line in sys.stdin:
        request = json.loads(line)
        try:
            answer = {"result": getattr(worker, request.pop("do"))(**request)}
        except (duckdb.OutOfMemoryException, MemoryError):
            answer = {"out_of_memory": True}
        except (duckdb.Error, RecursionError) as error:
            answer = {"error": str(error)}
        print(json.dumps(answer), flush=True)


if __name__ == "__main__":
    main()
